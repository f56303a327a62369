"""The MHPSO paper's Table 7 protocol on generated data, and the throughput of two workers."""

import time
from argparse import Namespace
from statistics import fmean

from harness import Lines, Target, main, table

import mirp

METHODS = ("ga", "ts", "pso", "hga", "hts", "mhpso")


def table_7(_: Namespace) -> Lines:
    began, lines = time.perf_counter(), []
    instances = [mirp.generate("cement", ports=cities - 1).replace(name=f"C{cities}") for cities in range(10, 29, 2)]
    ours = {row.instance: row.best for row in mirp.compare(instances, ["lns"], runs=30, time_limit=0.25).summary}
    for fitness in ("paper", "net"):
        study = mirp.compare(instances, {method: (method, {"fitness": fitness}) for method in METHODS}, runs=30)
        found = {(row.instance, row.method): row for row in study.summary}
        rows = [
            (
                name,
                *(f"{found[name, method].best:,.0f}" for method in METHODS),
                f"{found[name, 'mhpso'].effectiveness:+z.2%}",
                f"{cost:,.0f}",
            )
            for name, cost in ours.items()
        ]
        tests = [test for test in study.comparisons if test.second == "mhpso"]
        verdicts = "; ".join(f"{t.first} {-t.difference:+z.2%} (p = {t.p_corrected:.2g})" for t in tests)
        wins, losses = ([t.first for t in tests if t.better and (t.better == "mhpso") == won] for won in (True, False))
        lines += [
            f"With `fitness={fitness}`, the best of 30 runs, and Eq. 9 on the means:\n",
            table(["Cities", *METHODS, "Ef of mhpso", "lns"], rows),
            f"mhpso's mean cost against each, with Holm's corrected p: {verdicts}. At 5% it is better than "
            f"{', '.join(wins) or 'none'}, and worse than {', '.join(losses) or 'none'}.\n",
        ]
    fleets = mirp.compare(instances, ["mhpso"], runs=5, ships=[3, 4, 5]).summary
    means = [
        (
            ships,
            f"{fmean(r.mean for r in fleets[ships - 3 :: 3]):,.0f}",
            f"{fmean(r.fleet_use for r in fleets[ships - 3 :: 3]):.0%}",
        )
        for ships in (3, 4, 5)
    ]
    minutes = (time.perf_counter() - began) / 60
    return [
        *lines,
        "Figure 7, with `mhpso` and the net fitness, over the ten instances:\n",
        table(["Ships", "Mean cost", "Ships' time in use"], means, 0),
        Target(f"the whole protocol in under 10 minutes ({minutes:.1f})", minutes < 10),
    ]


def throughput(_: Namespace) -> Lines:
    seconds = []
    for jobs in (1, 2):
        began = time.perf_counter()
        mirp.compare(["stockout-1"], ["lns"], runs=40, iterations=30_000, jobs=jobs)
        seconds.append(time.perf_counter() - began)
    ratio = seconds[0] / seconds[1]
    return [
        f"One worker takes {seconds[0]:.0f} s and two take {seconds[1]:.0f} s: {ratio:.2f} times the throughput.",
        Target("two workers give at least 1.7 times one's throughput", ratio >= 1.7),
    ]


if __name__ == "__main__":
    main(table_7, throughput)
