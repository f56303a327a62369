"""The papers' results beside ours."""

import math
from argparse import Namespace
from statistics import fmean, median

from harness import (
    Lines,
    Target,
    cases,
    cost_of,
    in_parallel,
    main,
    mean_cost,
    money,
    public_folder,
    solve,
    table,
    with_seeds,
)

import mirp

PAPER_1_TABLE_1 = {
    "eil76": (596, 565),
    "st70": (778, 684),
    "berlin52": (8274, 8118),
    "eil51": (466, 455),
    "att48": (35570, 34214),
    "ulysses22": (76, 76),
    "ulysses16": (74, 74),
    "burma14": (31, 31),
}
PAPER_2_TABLE_1 = {
    "eilA76": (2152.86, 1081.11, 982.96, 913.74),
    "eil51": (1135.25, 646.49, 591.64, 569.87),
    "eil33": (1106.16, 904.50, 871.04, 858.03),
    "eil30": (718.27, 613.48, 520.81, 517.02),
    "eil23": (724.02, 643.57, 612.76, 604.84),
    "eil22": (481.32, 460.04, 401.54, 395.11),
}
PAPER_2_TABLE_10 = {
    "neh": (6738.00, 5030.00, 4237.00, 3893.00),
    "pso": (6324.57, 4888.13, 3953.13, 3688.53),
    "3opt": (6526.80, 4908.83, 3982.80, 3711.87),
    "ts": (6521.67, 4998.30, 4149.73, 3939.00),
    "ga": (6423.17, 4934.80, 4001.57, 3791.27),
    "hpso": (6324.53, 4878.00, 3912.00, 3553.00),
}


def beside(printed: float, ours: float, digits: int = 2) -> str:
    ours = round(ours, digits)
    word = "reproduced" if abs(ours - printed) <= 1e-4 * printed else "beaten" if ours < printed else "not reached"
    return f"{printed:,.{digits}f} / {ours:,.{digits}f}, {word}"


def paper_1_table_1(options: Namespace) -> Lines:
    instances = [
        mirp.read(public_folder(options) / "tsplib" / f"{name}.tsp").replace(distances=None) for name in PAPER_1_TABLE_1
    ]
    columns = [
        in_parallel(solve, [(i, *how) for i in instances]) for how in (("neh", None), ("3opt", None, {"start": "neh"}))
    ]
    rows = [
        (name, beside(printed[0], neh.cost, 0), beside(printed[1], both.cost, 0), f"{1 - both.cost / neh.cost:z.2%}")
        for (name, printed), neh, both in zip(PAPER_1_TABLE_1.items(), *columns, strict=True)
    ]
    return [table(["File", "NEH: paper / ours", "NEH + 3-Opt: paper / ours", "Our Ef"], rows)]


def paper_2_table_1(options: Namespace) -> Lines:
    methods, rows = ("pso", "neh", "neh-pso", "hpso"), []
    for name, printed in PAPER_2_TABLE_1.items():
        instance = mirp.read(public_folder(options) / "cvrp" / f"{name}.vrp", unrounded=True).with_rules(
            split_deliveries=True
        )
        means = [mean_cost(*with_seeds([instance], method, None)) for method in methods]
        rows.append((name, *map(beside, printed, means)))
    return [table(["File", *(f"{method}: paper / ours" for method in methods)], rows)]


def paper_2_table_10(_: Namespace) -> Lines:
    names = [f"cement-delivery-v{n}" for n in range(1, 5)]
    means = {
        (row.instance, row.method): row.mean for row in mirp.compare(names, list(PAPER_2_TABLE_10), runs=10).summary
    }
    rows = [
        (method, *(beside(figure, means[name, method]) for name, figure in zip(names, printed, strict=True)))
        for method, printed in PAPER_2_TABLE_10.items()
    ]
    return [table(["Method", *(f"V{n}: paper / ours" for n in range(1, 5))], rows)]


def own_families(_: Namespace) -> Lines:
    rows, met = [], True
    for method, family in (
        ("assignment-ga", "direct"),
        ("hyper-ga", "producer"),
        ("cega", "tanker"),
        ("cega-ts", "tanker"),
    ):
        known = [case for case in cases("optimal", "best known") if case.name.startswith(family)]
        results = with_seeds([case.instance for case in known], method, 3)
        gaps = [cost_of(result) / case.cost - 1 for case, own in zip(known, results, strict=True) for result in own]
        valid = [gap for gap in gaps if gap < math.inf]
        met &= len(valid) >= 0.9 * len(gaps) and median(gaps) < 0.1
        rows.append(
            (
                method,
                family,
                f"{len(valid)} of {len(gaps)}",
                *(f"{gap:+z.1%}" for gap in (min(valid), median(gaps), max(valid))),
            )
        )
    return [
        table(["Method", "Family", "Valid plans", "Best gap", "Median gap", "Worst valid gap"], rows, 2),
        Target("each has a valid plan on at least 90%, and a median gap under 10%", met),
    ]


def paper_3(_: Namespace) -> Lines:
    names = ("cement-direct-15", "cement-direct-30")
    means = map(mean_cost, with_seeds([mirp.read(name) for name in names], "assignment-ga", 20))
    best = [mirp.best_known()[name].cost for name in names]
    rows = [
        (name, printed, money(mean), money(cost), f"{mean / cost - 1:+.1%}")
        for name, printed, mean, cost in zip(names, ("4,392,000", "15,023,000"), means, best, strict=True)
    ]
    return [table(["Instance", "Paper's GA", "assignment-ga", "Our best", "GA above our best"], rows)]


def paper_4(_: Namespace) -> Lines:
    rows = []
    for days in (10, 15, 20, 25, 30):
        instances = [mirp.generate("producer", horizon=24 * days, seed=seed) for seed in range(5)]
        best = [cost_of(result) for result in in_parallel(solve, [(i, "lns", 1) for i in instances])]
        two, three = (
            [cost_of(r) for r in in_parallel(solve, [(i, "hyper-ga", None, {"assignments": n}) for i in instances])]
            for n in (2, 3)
        )
        wins = [sum(a < b * (1 - 1e-6) for a, b in zip(x, y, strict=True)) for x, y in ((three, two), (two, three))]
        gaps = [[cost / floor - 1 for cost, floor in zip(costs, best, strict=True)] for costs in (two, three)]
        rows.append((days, *wins, *(f"{median(own):+z.1%}" for own in gaps), sum(gap < 1e-4 for gap in gaps[1])))
    return [table(["Days", "3 cheaper", "2 cheaper", "Median gap of 2", "Median gap of 3", "3 equals lns"], rows, 0)]


def paper_5(_: Namespace) -> Lines:
    instances = [mirp.generate("tanker", ports=ports, seed=seed) for ports in (3, 5, 8) for seed in (0, 1)]
    study = mirp.compare(instances, ["cega", "cega-ts"], runs=5, time_limit=1)
    rows = [
        (a.instance, *(f"{money(row.mean)} ({row.valid:.0%} valid)" for row in (a, b)))
        for a, b in zip(study.summary[::2], study.summary[1::2], strict=True)
    ]
    [test] = study.comparisons
    ratio = fmean(
        a.mean / b.mean for a, b in zip(study.summary[::2], study.summary[1::2], strict=True) if a.mean and b.mean
    )
    return [
        table(["Instance", "cega: mean cost", "cega-ts: mean cost"], rows),
        f"cega's mean is {ratio - 1:+.1%} from cega-ts's. Paired by instance, p = {test.p:.2g}.",
    ]


if __name__ == "__main__":
    main(paper_1_table_1, paper_2_table_1, paper_2_table_10, own_families, paper_3, paper_4, paper_5)
