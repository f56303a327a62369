"""lns against an earlier release, side by side on one core each. --release names that release's Python."""

import math
import os
import sys
import tempfile
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from harness import LONGER, Lines, Target, cases, main, measured, table

SEEDS = (1, 2, 3)
# A difference of fewer seconds is within the noise of the clock.
NOTICED = 0.02


def pythons(options: Namespace) -> tuple[str, str]:
    if options.release is None:
        sys.exit("this part needs --release PYTHON, in whose environment the earlier release is installed")
    return options.release, sys.executable


def side_by_side(options: Namespace, code: str) -> np.ndarray:
    """[release or present, figure]"""
    with ThreadPoolExecutor(2) as pool:
        return np.array(list(pool.map(lambda python: measured(code, python=python), pythons(options))))


def against_release(options: Namespace) -> Lines:
    rows, changes, waits, peak = [], [], {}, 0.0
    side_by_side(
        options, "for name in ('islands-30', 'cement'): mirp.solve(mirp.read(name), iterations=1)"
    )  # Compiles.
    for case in cases("planted", prefix=("islands", "tramp", "season")):
        limit = LONGER.get(case.name, 10)
        code = (
            f"r = mirp.solve(mirp.read({case.source!r}), 'lns', time_limit={limit}, threads=1, seed=SEED)\n"
            f"print(r.cost or 'inf', r.history[0][0] if r.plan else {limit})"
        )
        runs = np.array([side_by_side(options, code.replace("SEED", str(seed))) for seed in SEEDS])
        costs, firsts, peak = runs[..., 0], runs[..., 1].mean(axis=0), max(peak, runs[:, 1, 2].max())
        means = [own[np.isfinite(own)].mean() if np.isfinite(own).any() else math.inf for own in costs.T]
        failed = [f" ({n} no plan)" if n else "" for n in np.isinf(costs).sum(axis=0)]
        changes.append(math.inf if failed[1] else means[1] / means[0] - 1)
        waits[case.name] = firsts
        worst = np.nanmax(costs[:, 1] / costs[:, 0] - 1)
        cells = [f"{mean:,.0f}{note}" for mean, note in zip(means, failed, strict=True)]
        rows.append((case.name, limit, *cells, f"{changes[-1]:+.1%}", f"{worst:+.1%}", *(f"{s:.2f}" for s in firsts)))
    header = ["Instance", "Limit (s)", "Release", "Now", "Change", "Worst seed", "First valid: release (s)", "Now (s)"]
    later = [name for name, (before, now) in waits.items() if now > before + NOTICED]
    return [
        table(header, rows),
        f"The mean change is {np.mean(changes):+.1%}, and no run took more than {peak:.0f} MB.\n",
        Target(
            "1% cheaper on average, and never 2% dearer on a case", np.mean(changes) <= -0.01 and max(changes) < 0.02
        ),
        Target("the aim of 3% cheaper on average", np.mean(changes) <= -0.03),
        Target(f"the first valid plan comes no later {', '.join(later)}".strip(), not later),
        Target("the first valid plan of islands-300 within 5 s", waits["islands-300"][1] <= 5),
        Target("under 500 MB", peak < 500),
    ]


def first_solve(options: Namespace) -> Lines:
    """One after the other, since a first solve may use both cores. The release is left out unless it is given."""
    code = (
        "import time; began = time.perf_counter()\n"
        "r = mirp.solve(mirp.read('coastal'), iterations=1, threads=1)\n"
        "print(time.perf_counter() - began - r.seconds)"
    )
    figures = []
    for python in filter(None, (sys.executable, options.release)):
        with tempfile.TemporaryDirectory() as cache:
            first, later = (measured(code, os.environ | {"NUMBA_CACHE_DIR": cache}, python) for _ in range(2))
        figures.append((*first, later[0]))
    (wait, peak, later), *released = figures
    shares = [wait / other[0] for other in released]
    return [
        f"A first solve waits {wait:.0f} s, in a process of {peak:.0f} MB. Later ones wait {later:.1f} s.\n",
        Target("under 500 MB", peak < 500),
        *(Target(f"at most half the release's wait: {share:.0%}", share <= 0.5) for share in shares),
    ]


if __name__ == "__main__":
    main(against_release, first_solve)
