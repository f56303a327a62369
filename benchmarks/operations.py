"""A planner's week and season: the cases with the operating rules."""

import math
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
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
    measured,
    money,
    solve,
    table,
)

import mirp
from mirp.problem.plan import calls_by_port
from mirp.solving import available_cores


def _planted(case: Case) -> mirp.Plan:
    return mirp.read_plan(CASES / f"{case.name}.plan.json")


def _week(case: Case) -> tuple[str, float, float, float]:
    instance, calls = case.instance, calls_by_port(_planted(case))
    exact = solve(instance, "milp", 60, {"visits": {port.name: calls[port.name] for port in instance.ports}})
    return (
        exact.status.value,
        cost_of(exact),
        exact.seconds,
        max(cost_of(solve(instance, "lns", 3, seed=seed)) for seed in SEEDS),
    )


def weeks(_: Namespace) -> Lines:
    chosen = cases("planted", prefix="week")
    found = in_parallel(_week, [(case,) for case in chosen])
    rows = [
        (case.name, status, money(case.cost), money(exact), f"{seconds:.1f}", money(searched))
        for case, (status, exact, seconds, searched) in zip(chosen, found, strict=True)
    ]
    return [
        table(["Case", "milp", "Planted", "Optimum", "Seconds", "lns in 3 s, worst seed"], rows, 2),
        Target("milp proves each within 60 s", all(status == "optimal" for status, *_ in found)),
        Target("lns matches or beats each optimum", all(searched <= exact + 0.01 for _, exact, _, searched in found)),
    ]


def _season(case: Case, seed: int) -> list[float]:
    return measured(
        f"r = mirp.solve(mirp.read({case.source!r}), 'lns', time_limit=60, threads=1, seed={seed})\n"
        "print(r.cost or 'inf', r.history[0][0] if r.plan else 'inf')"
    )


def seasons(_: Namespace) -> Lines:
    chosen = cases("planted", prefix="season")
    for case in chosen:
        mirp.solve(case.instance, "lns", iterations=1, threads=1)  # Compiles, for the runs below to load.
    with ThreadPoolExecutor(available_cores()) as pool:
        runs = np.array(by_seed(list(pool.map(lambda run: _season(*run), product(chosen, SEEDS)))))
    costs, firsts, peaks = runs[..., 0].mean(axis=1), runs[..., 1].max(axis=1), runs[..., 2].max(axis=1)
    savings = [1 - cost / (case.cost or math.nan) for case, cost in zip(chosen, costs, strict=True)]
    rows = [
        (case.name, f"{case.cost:,.0f}", f"{cost:,.0f}", f"{saving:.1%}", f"{first:.1f}", f"{peak:.0f}")
        for case, cost, saving, first, peak in zip(chosen, costs, savings, firsts, peaks, strict=True)
    ]
    return [
        table(["Case", "Planted", "lns in 60 s", "Below planted", "First valid (s)", "Peak MB"], rows),
        Target("a valid plan within 15 s, in under 500 MB", max(firsts) <= 15 and max(peaks) < 500),
        Target("at least 10% below the planted cost", min(savings) >= 0.1),
        Target("the aim of 25% below on each", min(savings) >= 0.25),
    ]


def _replan(price: float, seed: int) -> tuple[int, int, float]:
    instance = mirp.generate("tramp", ports=20, horizon=1500, seed=1, operations=True)
    first = mirp.solve(instance, "lns", iterations=300_000, threads=1)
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
    main(weeks, seasons, replanning)
