"""A planner's week and season: the cases with the operating rules."""

from argparse import Namespace
from itertools import product

import numpy as np
from harness import (
    CASES,
    SEEDS,
    Case,
    Lines,
    Target,
    by_seed,
    cases,
    cost_of,
    in_parallel,
    main,
    money,
    solve,
    table,
)

import mirp
from mirp.problem.plan import calls_by_port


def _planted(case: Case) -> mirp.Plan:
    return mirp.read_plan(CASES / f"{case.name}.plan.json")


def _exact_and_searched(case: Case) -> tuple[str, float, float, float]:
    instance, calls = case.instance, calls_by_port(_planted(case))
    exact = solve(instance, "milp", 60, {"visits": {port.name: calls[port.name] for port in instance.ports}})
    return (
        exact.status.value,
        cost_of(exact),
        exact.seconds,
        max(cost_of(solve(instance, "lns", 3, seed=seed)) for seed in SEEDS),
    )


def weeks(_: Namespace) -> Lines:
    return against_exact("week")


def against_exact(prefix: str) -> Lines:
    chosen = cases("planted", prefix=prefix)
    found = in_parallel(_exact_and_searched, [(case,) for case in chosen])
    rows = [
        (case.name, status, money(case.cost), money(exact), f"{seconds:.1f}", money(searched))
        for case, (status, exact, seconds, searched) in zip(chosen, found, strict=True)
    ]
    return [
        table(["Case", "milp", "Planted", "Optimum", "Seconds", "lns in 3 s, worst seed"], rows, 2),
        Target("milp proves each within 60 s", all(status == "optimal" for status, *_ in found)),
        Target("lns matches or beats each optimum", all(searched <= exact + 0.01 for _, exact, _, searched in found)),
    ]


def _replan(price: float, seed: int) -> tuple[int, int, float]:
    instance = mirp.generate("tramp", ports=20, horizon=1500, seed=1, operations=True)
    first = mirp.solve(instance, "lns", iterations=100_000, threads=1)
    advanced = mirp.advance(instance, first.plan, 168)
    ports = [
        port.replace(silos=[silo.replace(initial=max(silo.minimum, 0.9 * silo.initial)) for silo in port.silos])
        for port in advanced.instance.ports
    ]
    later = advanced.instance.replace(ports=ports)
    result = mirp.solve(later, "lns", time_limit=10, threads=1, seed=seed, initial=advanced.plan, change_price=price)
    return len(result.verdict.voyages), len(result.changes or ()), cost_of(result)


def replanning(_: Namespace) -> Lines:
    prices = (0, 100, 1000, 10_000)
    means = np.mean(by_seed(in_parallel(_replan, product(prices, SEEDS))), axis=1)
    rows = [[f"{figure:,.0f}" for figure in (price, *own)] for price, own in zip(prices, means, strict=True)]
    return [table(["Change price", "Voyages", "Changes", "Cost"], rows, 0)]


if __name__ == "__main__":
    main(weeks, replanning)
