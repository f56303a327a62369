"""Quality and speed of lns on the inventory cases."""

import math
import tempfile
from argparse import Namespace
from itertools import chain, product
from pathlib import Path
from statistics import fmean

import numpy as np
from harness import (
    CASES,
    LONGER,
    SEEDS,
    Lines,
    Target,
    bundled_optima,
    by_seed,
    cases,
    cost_of,
    freight_on_net_demand,
    in_parallel,
    main,
    mean_cost,
    measured,
    money,
    record,
    solve,
    table,
    with_seeds,
)

import mirp
from mirp.generator import FAMILIES
from mirp.methods.registry import load_method

PAPER_1 = ("mhpso", "pso", "ga", "ts", "hga", "hts")
# Where each is, the best cost that any run has found, and how far above that a seed may end.
STEADY = {
    "coastal": ("coastal", 224_030, 0.005),
    "tramp-12": (str(CASES / "tramp-12.json"), 420_374, 0.01),
    "season-10": (str(CASES / "season-10.json"), 379_551, 0.01),
}


def best_of_paper_1(instance: mirp.Instance, seconds: float, seed: int = 0) -> float:
    return min(cost_of(solve(instance, method, seconds, seed=seed)) for method in PAPER_1)


def milp_cost(instance: mirp.Instance, seconds: float) -> float:
    try:
        return cost_of(solve(instance, "milp", seconds))
    except mirp.UnsupportedError:
        return math.inf


def small(options: Namespace) -> Lines:
    listed = cases("optimal", "best known")
    known = [case for case in listed for _ in SEEDS]
    results = list(chain(*with_seeds([case.instance for case in listed], "lns", 2)))
    gaps = np.array([cost_of(result) / (case.cost or 0) - 1 for case, result in zip(known, results, strict=True)])
    families = np.array([case.name.partition("-")[0] for case in known])
    rows = [
        (family, len(own), (own <= 1e-4).sum(), (own < -1e-4).sum(), f"{np.median(own):+z.1%}", f"{own.max():+z.2%}")
        for family in dict.fromkeys(families)
        for own in [gaps[families == family]]
    ]
    for result in results if options.record else ():
        if result.plan and result.instance.name in mirp.best_known():
            record(result.instance.name, result.plan, "lns")
    return [
        table(["Family", "Runs", "At or below", "Below", "Median gap", "Worst gap"], rows),
        Target(
            "at or below the listed cost on 95%, and never 2% above",
            (gaps <= 1e-4).mean() >= 0.95 and gaps.max() <= 0.02,
        ),
    ]


def optima(_: Namespace) -> Lines:
    instances, costs = zip(*bundled_optima(), strict=True)
    runs = zip(with_seeds(instances, "lns", 2), costs, strict=True)
    results = [(result, cost) for own, cost in runs for result in own]
    missed = [result.instance.name for result, cost in results if cost_of(result) > cost]
    return [
        f"Of {len(results)} runs on {len(instances)} cases, {len(results) - len(missed)} reach the optimum.\n",
        Target(f"every run reaches the optimum {', '.join(missed)}".strip(), not missed),
    ]


def seeds(options: Namespace) -> Lines:
    rows, targets = [], []
    for name, (source, known, allowed) in STEADY.items():
        results = in_parallel(solve, [(mirp.read(source), "lns", 10, None, seed) for seed in range(10)])
        costs = np.array([cost_of(result) for result in results])
        if options.record and name in mirp.best_known():
            record(name, results[costs.argmin()].plan, "lns")
        best = min(known, costs.min())
        gaps = costs / best - 1
        rows.append((name, f"{best:,.0f}", *(f"{gap:+.1%}" for gap in (gaps.min(), np.median(gaps), gaps.max()))))
        targets.append(Target(f"every seed within {allowed:.1%} of the best known on {name}", gaps.max() <= allowed))
    return [table(["Instance", "Best known", "Best seed", "Median", "Worst seed"], rows), *targets]


def threads(_: Namespace) -> Lines:
    chosen = cases("planted", prefix=("islands-28", "tramp", "season-20"))
    runs = [(case.instance, "lns", 5, None, seed) for case in chosen for seed in SEEDS]
    one = [cost_of(result) for result in in_parallel(solve, runs)]
    two = [cost_of(mirp.solve(run[0], "lns", time_limit=5, threads=2, seed=run[-1])) for run in runs]
    changes = np.array(two) / one - 1
    valid = changes[np.isfinite(one) & np.isfinite(two)]
    mean, error = valid.mean(), valid.std() / len(valid) ** 0.5
    failed = f" Runs with no plan: {np.isinf(one).sum()} on one thread, and {np.isinf(two).sum()} on two."
    return [
        f"Over {len(valid)} pairs of runs, two threads change the cost by {mean:+.1%} ± {error:.1%}."
        + failed * (len(valid) < len(runs)),
        Target("two threads are better than one by twice the standard error", mean < -2 * error),
    ]


def small_rivals(_: Namespace) -> Lines:
    known = cases("optimal", "best known")
    results = in_parallel(solve, [(case.instance, "lns", 2) for case in known])
    rivals = [in_parallel(rival, [(case.instance, 2) for case in known]) for rival in (best_of_paper_1, milp_cost)]
    beaten = [
        c.name for c, r, *others in zip(known, results, *rivals, strict=True) if min(others) < cost_of(r) * (1 - 1e-6)
    ]
    return [
        Target(
            f"never worse than the MHPSO paper's best method or milp in the same 2 s {', '.join(beaten)}".strip(),
            not beaten,
        ),
    ]


def on_time(seconds: float, limit: float) -> bool:
    return seconds - limit <= max(0.05 * limit, 0.5)


def large(options: Namespace) -> Lines:
    rows, gaps, memory, punctual = [], [], 0.0, True
    for case in cases("planted"):
        limit = 300 if case.name.endswith("300") else 60
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder) / "plan.json")
            code = f"r = mirp.solve(mirp.read({case.source!r}), 'lns', time_limit={limit}, threads=2)\n"
            cost, seconds, peak = measured(code + f"mirp.write(r.plan, {path!r}); print(r.cost, r.seconds)")
            if options.record and case.name in mirp.best_known():
                record(case.name, mirp.read_plan(path), "lns")
        memory, punctual = max(memory, peak), punctual and on_time(seconds, limit)
        gaps.append(cost / case.cost - 1)
        rows.append((case.name, limit, f"{case.cost:,.0f}", f"{cost:,.0f}", f"{gaps[-1]:+.1%}", f"{peak:.0f}"))
    return [
        table(["Instance", "Limit (s)", "Planted", "lns", "Against planted", "Peak MB"], rows),
        Target("at or below the planted cost, in under 1 GB", max(gaps) <= 0 and memory < 1024),
        Target("the aim of 5% below the planted cost on each", max(gaps) <= -0.05),
        Target("every run stops within 5% or half a second of its limit", punctual),
    ]


def _timed(source: str, limit: float, seed: int) -> list[float]:
    return measured(
        f"r = mirp.solve(mirp.read({source!r}), 'lns', time_limit={limit}, threads=1, seed={seed})\n"
        f"print(r.cost or 'inf', r.history[0][0] if r.plan else {limit})"
    )


def large_cases(_: Namespace) -> Lines:
    chosen = [(case, LONGER.get(case.name, 10)) for case in cases("planted", prefix=("islands", "tramp", "season"))]
    runs = np.array(by_seed(in_parallel(_timed, [(c.source, limit, seed) for c, limit in chosen for seed in SEEDS])))
    rows = [
        (case.name, limit, f"{case.cost:,.0f}", f"{own[:, 0].mean():,.0f}", f"{own[:, 1].max():.1f}")
        for (case, limit), own in zip(chosen, runs, strict=True)
    ]
    slowest = chosen[runs[..., 1].max(axis=1).argmax()][0].name
    return [
        table(["Instance", "Limit (s)", "Planted", "Mean cost", "Longest wait for a valid plan (s)"], rows),
        f"{np.isfinite(runs[..., 0]).sum()} of {runs[..., 0].size} runs have a valid plan. The median wait for one is "
        f"{np.median(runs[..., 1]):.1f} s, and the longest {runs[..., 1].max():.1f} s, on {slowest}. "
        f"No run took more than {runs[..., 2].max():.0f} MB.\n",
        Target("every run has a valid plan within 5 s", runs[..., 1].max() <= 5),
    ]


def rivals(options: Namespace) -> Lines:
    instances = [mirp.read(name) for name in ("cement", "islands-28-soft", "islands-100-soft")]
    results = with_seeds(instances, "lns", 10)
    ours = [mean_cost(own) for own in results]
    for result in chain(*results) if options.record else ():
        record(result.instance.name, result.plan, "lns")
    papers = [fmean(own) for own in by_seed(in_parallel(best_of_paper_1, product(instances, [10], SEEDS)))]
    exact = in_parallel(milp_cost, [(instance, 10) for instance in instances])
    rows = [
        (instance.name, money(a), money(b), f"{1 - a / b:.1%}", money(c) if c < math.inf else "no plan or refused")
        for instance, a, b, c in zip(instances, ours, papers, exact, strict=True)
    ]
    return [
        table(["Instance", "lns", "Best of mhpso's family", "Margin", "milp"], rows),
        Target("never worse at equal time", all(a <= min(b, c) for a, b, c in zip(ours, papers, exact, strict=True))),
        Target("cement at or below 109,716.48", ours[0] <= 109_716.48),
    ]


def direct(options: Namespace) -> Lines:
    rows = []
    for results in with_seeds([mirp.read(f"cement-direct-{days}") for days in (15, 30)], "lns", 20):
        result = sorted(results, key=cost_of)[len(results) // 2]
        instance = result.instance
        freight = freight_on_net_demand(instance)
        rows.append(
            (
                instance.name,
                money(result.cost),
                money(result.costs["stockout"]),
                money(freight),
                f"{result.cost / freight - 1:+.1%}",
            )
        )
        if options.record:
            record(instance.name, result.plan, "lns")
    return [table(["Instance", "lns", "Of it, stock-outs", "Freight on net demand", "Distance"], rows)]


def first_valid(family: str, ports: int, seed: int) -> float:
    """Seconds until a plan that the verifier accepts; infinite if there is none within a minute."""
    instance, method = mirp.generate(family, ports=ports, seed=seed), load_method("lns")[1]
    method.prepare(instance, mirp.Run())
    run = mirp.Run(time_limit=60, seed=seed)
    run.listener = lambda progress: None if progress.cost is None else run.interrupt.set()
    return run.history[0][0] if mirp.verify(instance, method.solve(instance, run).plan).valid else math.inf


def families(_: Namespace) -> Lines:
    names, sizes, seeds = [name for name in FAMILIES if name != "delivery"], (30, 100, 300), (1, 2, 3)
    times = in_parallel(first_valid, product(names, sizes, seeds))
    slowest = np.reshape(times, (len(names), len(sizes), -1)).max(axis=2)
    rows = [
        (name, *(f"{s:.1f}" if s < math.inf else "no plan" for s in own))
        for name, own in zip(names, slowest, strict=True)
    ]
    return [
        table(["Family", *(f"{size} ports (s)" for size in sizes)], rows),
        Target("a valid plan within 60 s on every family", slowest.max() <= 60),
    ]


if __name__ == "__main__":
    main(small, optima, seeds, threads, small_rivals, large, large_cases, rivals, direct, families)
