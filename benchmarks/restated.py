"""lns on four public sets, restated as our own instances. --restated names their folder."""

import csv
import sys
from argparse import Namespace
from itertools import product

import numpy as np
from harness import SEEDS, Lines, Target, by_seed, cost_of, in_parallel, main, solve, table

import mirp

SECONDS = 30
MEAN_GAPS, WORST_SHUTTLE, AIM = {"shuttle": 0.03, "regions": 0.0, "long": 0.03, "fleets": 0.02}, 0.1, 0.01


def _cost(path: str, seed: int) -> float:
    return cost_of(solve(mirp.read(path), "lns", SECONDS, seed=seed))


def restated(options: Namespace) -> Lines:
    if options.restated is None:
        sys.exit("this part needs --restated FOLDER, with the instances and targets.csv")
    with (options.restated / "targets.csv").open(newline="") as file:
        known = list(csv.DictReader(file))
    paths = [str(options.restated / f"{case['instance']}.json") for case in known]
    costs = np.array(by_seed(in_parallel(_cost, product(paths, SEEDS))))
    offsets, targets = (np.array([[float(case[column])] for case in known]) for column in ("offset", "target"))
    gaps, rows, means = (costs + offsets) / targets - 1, [], {}
    for case, own in zip(known, gaps, strict=True):
        print(case["instance"], *(f"{gap:+.2%}" for gap in own), file=sys.stderr)
    by_set = {name: gaps[[case["set"] == name for case in known]] for name in MEAN_GAPS}
    for name, own in by_set.items():
        tuned, means[name] = -(-len(own) // 3), own.mean()
        figures = (own[:tuned].mean(), own[tuned:].mean(), own.mean(), own.max())
        rows.append((name, len(own), np.isinf(own).sum(), *(f"{figure:+z.2%}" for figure in figures)))
    return [
        table(["Set", "Cases", "Runs with no plan", "First third", "The rest", "All", "Worst run"], rows),
        Target("a valid plan in every run", np.isfinite(gaps).all()),
        *(
            Target(f"a mean gap of at most {most:.0%} on {name}", means[name] <= most)
            for name, most in MEAN_GAPS.items()
        ),
        Target(f"no shuttle run above {WORST_SHUTTLE:.0%}", by_set["shuttle"].max() <= WORST_SHUTTLE),
        Target(f"the aim of {AIM:.0%} on each set", max(means.values()) <= AIM),
    ]


if __name__ == "__main__":
    main(restated)
