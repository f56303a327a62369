"""Speed, lift and the horizon's end: the cases with rules 24 to 27."""

import json
from argparse import Namespace
from statistics import fmean

from harness import SEEDS, Case, Lines, Target, by_seed, cases, cost_of, in_parallel, main, measured, solve, table
from operations import against_exact

import mirp

SECONDS = 30


def steam(_: Namespace) -> Lines:
    return against_exact("steam")


def _at_top_speed(case: Case, seed: int) -> float:
    """A plan for ships that have only their highest speed, priced with their whole tables."""
    instance = case.instance
    hurried = instance.replace(ships=[ship.replace(fuel=ship.fuel[-1:]) for ship in instance.ships])
    result = solve(hurried, "lns", SECONDS, seed=seed)
    return mirp.verify(instance, result.plan).cost if result.plan else cost_of(result)


def _with_speeds(case: Case, seed: int) -> list[float]:
    """The cost, the seconds until a valid plan, and the peak MB."""
    return measured(
        f"r = mirp.solve(mirp.read({json.dumps(case.source)}), 'lns', time_limit={SECONDS}, threads=1, seed={seed})\n"
        "print(r.cost or 'inf', r.history[0][0] if r.history else 'inf')"
    )


def fleets(_: Namespace) -> Lines:
    chosen = cases("planted", prefix="fleet")
    runs = [(case, seed) for case in chosen for seed in SEEDS]
    ours, hurried = in_parallel(_with_speeds, runs), by_seed(in_parallel(_at_top_speed, runs))
    rows, changes = [], []
    for case, own, other in zip(chosen, by_seed(ours), hurried, strict=True):
        costs, waits, _ = zip(*own, strict=True)
        changes.append(fmean(costs) / fmean(other) - 1)
        rows.append(
            (
                case.name,
                *(f"{c:,.0f}" for c in (case.cost, fmean(other), fmean(costs))),
                f"{changes[-1]:+.1%}",
                f"{max(waits):.1f}",
            )
        )
    peak = max(run[2] for run in ours)
    return [
        table(["Case", "Planted", "At the highest speed", "lns", "Change", "Longest wait for a valid plan (s)"], rows),
        f"The mean change is {fmean(changes):+.1%}, and no run took more than {peak:.0f} MB.",
        Target("valid within 10 s", max(run[1] for run in ours) <= 10),
        Target("5% cheaper on average", fmean(changes) <= -0.05),
        Target("under 500 MB", peak < 500),
    ]


if __name__ == "__main__":
    main(steam, fleets)
