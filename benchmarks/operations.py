"""A planner's week and season: the cases with the operating rules."""

import math
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor

from harness import CASES, Case, cases, cost_of, in_parallel, main, measured, money, solve, table, target

import mirp
from mirp.problem.plan import calls_by_port
from mirp.solving import available_cores


def _planted(case: Case) -> mirp.Plan:
    return mirp.read_plan(CASES / f"{case.name}.plan.json")


def _week(case: Case) -> tuple[str, float, float, float]:
    instance, calls = case.instance, calls_by_port(_planted(case))
    exact = solve(instance, "milp", 60, {"visits": {port.name: calls[port.name] for port in instance.ports}})
    return exact.status.value, cost_of(exact), exact.seconds, cost_of(solve(instance, "lns", 3))


def weeks(_: Namespace) -> list[str]:
    chosen = cases("planted", prefix="week")
    found = in_parallel(_week, [(case,) for case in chosen])
    rows = [
        (case.name, status, money(case.cost), money(exact), f"{seconds:.1f}", money(searched))
        for case, (status, exact, seconds, searched) in zip(chosen, found, strict=True)
    ]
    return [
        table(["Case", "milp", "Planted", "Optimum", "Seconds", "lns in 3 s"], rows, 2),
        target("milp proves each within 60 s", all(status == "optimal" for status, *_ in found)),
        target("lns matches or beats each optimum", all(searched <= exact + 0.01 for _, exact, _, searched in found)),
    ]


def _season(case: Case) -> list[float]:
    return measured(
        f"r = mirp.solve(mirp.read({case.source!r}), 'lns', time_limit=60, threads=1)\n"
        "print(r.cost or 'inf', r.history[0][0] if r.plan else 'inf')"
    )


def seasons(_: Namespace) -> list[str]:
    chosen = cases("planted", prefix="season")
    for case in chosen:
        mirp.solve(case.instance, "lns", iterations=1, threads=1)  # Compiles, for the runs below to load.
    with ThreadPoolExecutor(available_cores()) as pool:
        costs, firsts, peaks = zip(*pool.map(_season, chosen), strict=True)
    savings = [1 - cost / (case.cost or math.nan) for case, cost in zip(chosen, costs, strict=True)]
    rows = [
        (case.name, f"{case.cost:,.0f}", f"{cost:,.0f}", f"{saving:.1%}", f"{first:.1f}", f"{peak:.0f}")
        for case, cost, saving, first, peak in zip(chosen, costs, savings, firsts, peaks, strict=True)
    ]
    return [
        table(["Case", "Planted", "lns in 60 s", "Below planted", "First valid (s)", "Peak MB"], rows),
        target("a valid plan within 15 s, in under 500 MB", max(firsts) <= 15 and max(peaks) < 500),
        target("at least 10% below the planted cost", min(savings) >= 0.1),
        target("the aim of 25% below on each", min(savings) >= 0.25),
    ]


def _replan(price: float) -> tuple[int, int, float]:
    instance = mirp.generate("tramp", ports=20, horizon=1500, seed=1, operations=True)
    first = mirp.solve(instance, "lns", iterations=300_000, threads=1)
    advanced = mirp.advance(instance, first.plan, 168)
    ports = [
        port.replace(silos=[silo.replace(initial=max(silo.minimum, 0.9 * silo.initial)) for silo in port.silos])
        for port in advanced.instance.ports
    ]
    later = advanced.instance.replace(ports=ports)
    result = mirp.solve(later, "lns", time_limit=10, threads=1, initial=advanced.plan, change_price=price)
    return len(result.verdict.voyages), len(result.changes or ()), cost_of(result)


def replanning(_: Namespace) -> list[str]:
    prices = (0, 100, 1000, 10_000)
    found = in_parallel(_replan, [(price,) for price in prices])
    rows = [(f"{price:,}", *counts, f"{cost:,.0f}") for price, (*counts, cost) in zip(prices, found, strict=True)]
    return [table(["Change price", "Voyages", "Changes", "Cost"], rows, 0)]


if __name__ == "__main__":
    main(weeks, seasons, replanning)
