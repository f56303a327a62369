"""What each part and each move of lns contributes, and each shortcut through numba."""

import math
import os
import tempfile
from argparse import Namespace

import numpy as np
from harness import Lines, bundled_optima, in_parallel, main, measured, table

import mirp
from mirp.heuristics.lns.inventory.moves.choosing import WEIGHTS
from mirp.heuristics.lns.search import search_whole_plan
from mirp.methods.registry import load_method
from mirp.runtime.shortcuts import SHORTCUTS, VARIABLE

# (family, discharge ports, horizon, whether it has the operating rules)
Shape = tuple[str, int, int | None, bool]
ISLANDS = [("islands", 24, 1080, False), ("islands", 36, 1080, False), ("islands-soft", 24, 1080, False)]
SHARED = [("tramp", 14, None, False), ("tramp", 20, None, False), ("tramp", 10, 900, True)]
SMALL = [("tramp", 5, 700, True), ("stockout", 4, 300, False), ("tanker", 6, 300, False), ("producer", 5, 400, False)]
SEEDS = (11, 12)


def search_without(instance: mirp.Instance, seconds: float, without: str, seed: int = 0) -> float:
    load_method("lns")[1].prepare(instance, mirp.Run())
    outcome = search_whole_plan(instance, mirp.Run(time_limit=seconds, seed=seed), frozenset(without.split()))
    return math.inf if outcome.cost is None else mirp.verify(instance, outcome.plan).cost


def cost_without(shape: Shape, seed: int, seconds: float, without: str) -> float:
    instance = mirp.generate(shape[0], ports=shape[1], horizon=shape[2], operations=shape[3], seed=seed)
    return search_without(instance, seconds, without)


def optima_missed(without: str) -> str:
    runs = [(instance, seed, cost) for instance, cost in bundled_optima() for seed in SEEDS]
    found = in_parallel(search_without, [(instance, 2, without, seed) for instance, seed, _ in runs])
    return f"{sum(cost > run[2] for run, cost in zip(runs, found, strict=True))} of {len(runs)}"


def costs_without(shapes: list[Shape], seconds: float, names: list[str]) -> np.ndarray:
    """[name, instance]"""
    runs = [(shape, seed, seconds, name) for name in names for shape in shapes for seed in SEEDS]
    return np.reshape(in_parallel(cost_without, runs), (len(names), -1))


def change(ratios: np.ndarray) -> str:
    """The mean and its standard error."""
    valid, failed = ratios[np.isfinite(ratios)] - 1, np.count_nonzero(~np.isfinite(ratios))
    mean = f"{100 * valid.mean():+z.1f} ± {100 * valid.std() / len(valid) ** 0.5:.1f}" if len(valid) else ""
    return f"{mean} ({failed} no plan)".strip() if failed else mean


def shortcut_figures(names: str) -> list[float]:
    code = """
import time, numpy
from mirp.data import problem_data
from mirp.heuristics.lns.inventory.population import pressure_at
from mirp.heuristics.lns.inventory.replica import Problem, Replica, Start
replica = Replica(Problem(problem_data(mirp.read("coastal")), Start(), numpy.zeros(1, bool)), (0,))
began = time.process_time()
replica.load([])
compiled = time.process_time()
replica.press(pressure_at(1.0))
replica.run(300_000, 0.1)
print(compiled - began, time.process_time() - compiled)
"""
    with tempfile.TemporaryDirectory() as cache:
        return measured(code, os.environ | {VARIABLE: names, "NUMBA_CACHE_DIR": cache})


def parts(_: Namespace) -> Lines:
    names, columns = ["services", "population", "program"], []
    for shapes, seconds in ((ISLANDS, 2), (SHARED, 2), (SMALL, 1)):
        costs = costs_without(shapes, seconds, ["", *names])
        columns.append(map(change, costs[1:] / costs[0]))
    rows = zip(names, *columns, map(optima_missed, names), strict=True)
    return [table(["Left out", "Islands", "Shared ports", "Small", "Optima missed"], rows)]


def moves(_: Namespace) -> Lines:
    """Without services, so that the moves have all the work."""
    names = ["nothing", *(name for name in WEIGHTS if name not in ("revert", "change_speed", "shift_run"))]
    costs = costs_without(SHARED + SMALL, 0.7, [f"services {name}" for name in names])
    return [table(["Left out", "Change"], zip(names, map(change, costs / np.median(costs, axis=0)), strict=True))]


def shortcuts(_: Namespace) -> Lines:
    left_out = {"nothing": (), **{name: (name,) for name in SHORTCUTS}}
    chosen = [(",".join(name for name in SHORTCUTS if name not in out) or "none",) for out in left_out.values()]
    figures = in_parallel(shortcut_figures, chosen)
    rows = [(name, f"{a:.0f}", f"{b:.2f}", f"{mb:.0f}") for name, (a, b, mb) in zip(left_out, figures, strict=True)]
    return [table(["Left out", "Compiling (s)", "300,000 moves (s)", "Peak MB"], rows)]


if __name__ == "__main__":
    main(parts, moves, shortcuts)
