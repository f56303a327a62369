"""lns against an earlier release, side by side on one core each. --release names that release's Python."""

import json
import math
import os
import sys
import tempfile
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from harness import Lines, Target, cases, main, measured, table

SEEDS = (1, 2, 3)


def side_by_side(options: Namespace, code: str, **environment: str) -> np.ndarray:
    """[release or present, figure]"""
    if options.release is None:
        sys.exit("this part needs --release PYTHON, in whose environment the earlier release is installed")
    with ThreadPoolExecutor(2) as pool:
        pythons = (options.release, sys.executable)
        return np.array(list(pool.map(lambda python: measured(code, os.environ | environment, python), pythons)))


def against_release(options: Namespace) -> Lines:
    rows, changes, sooner, peak = [], [], {}, 0.0
    for case in cases("planted"):
        limit = 40 if case.name.endswith("300") else 10
        code = (
            f"r = mirp.solve(mirp.read({case.source!r}), 'lns', time_limit={limit}, threads=1, seed=SEED)\n"
            f"print(r.cost or 'inf', r.history[0][0] if r.plan else {limit})"
        )
        runs = np.array([side_by_side(options, code.replace("SEED", str(seed))) for seed in SEEDS])
        costs, firsts, peak = runs[..., 0], runs[..., 1].mean(axis=0), max(peak, runs[:, 1, 2].max())
        means = [own[np.isfinite(own)].mean() if np.isfinite(own).any() else math.inf for own in costs.T]
        failed = [f" ({n} no plan)" if n else "" for n in np.isinf(costs).sum(axis=0)]
        changes.append(math.inf if failed[1] else means[1] / means[0] - 1)
        sooner[case.name] = firsts[1] / firsts[0]
        worst = np.nanmax(costs[:, 1] / costs[:, 0] - 1)
        cells = [f"{mean:,.0f}{note}" for mean, note in zip(means, failed, strict=True)]
        rows.append((case.name, limit, *cells, f"{changes[-1]:+.1%}", f"{worst:+.1%}", *(f"{s:.2f}" for s in firsts)))
    header = ["Instance", "Limit (s)", "Release", "Now", "Change", "Worst seed", "First valid: release (s)", "Now (s)"]
    slowest = max(sooner["islands-100"], sooner["islands-300"])
    return [
        table(header, rows),
        f"The mean change is {np.mean(changes):+.1%}, and no run took more than {peak:.0f} MB.\n",
        Target("no worse on average, and never 3% worse on a case", np.mean(changes) <= 0 and max(changes) < 0.03),
        Target("the first valid plan in a third of the time on islands-100 and islands-300", slowest <= 1 / 3),
        Target("under 500 MB", peak < 500),
    ]


def first_solve(options: Namespace) -> Lines:
    rows, ratios, peak = [], [], 0.0
    for name in ("cement", "islands-30"):
        code = (
            "import time; began = time.perf_counter()\n"
            f"r = mirp.solve(mirp.read({json.dumps(name)}), iterations=1, threads=1)\n"
            "print(time.perf_counter() - began - r.seconds)"
        )
        with tempfile.TemporaryDirectory() as cache:
            first, later = (side_by_side(options, code, NUMBA_CACHE_DIR=cache) for _ in range(2))
        ratios.append(first[1, 0] / first[0, 0])
        peak = max(peak, first[1, 1])
        rows.append(
            (name, *(f"{s:.0f}" for s in first[:, 0]), f"{ratios[-1]:.0%}", f"{first[1, 1]:.0f}", f"{later[1, 0]:.1f}")
        )
    return [
        table(["Instance", "Release (s)", "Now (s)", "Share", "Peak MB", "Later runs (s)"], rows),
        Target(
            "a first solve in at most 60% of the release's time, in under 500 MB", max(ratios) <= 0.6 and peak < 500
        ),
    ]


if __name__ == "__main__":
    main(against_release, first_solve)
