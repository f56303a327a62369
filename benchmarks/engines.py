"""What each engine and move of lns contributes, our simplex against HiGHS, and each shortcut through numba."""

import math
import os
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Sequence

import highspy
import numpy as np
from harness import Lines, Target, in_parallel, main, measured, table

import mirp
from mirp.heuristics.core.linear.highs import as_lp, exchange
from mirp.heuristics.core.trade import trade_of
from mirp.heuristics.lns.moves import MOVES
from mirp.heuristics.lns.search import search_whole_plan
from mirp.heuristics.lns.services.design import Designer
from mirp.heuristics.lns.starting import Start, read_start
from mirp.heuristics.lns.structures.annealing import new_structures
from mirp.heuristics.lns.structures.simplex import SOLVED, solve_program
from mirp.heuristics.lns.tuning import Tuning
from mirp.heuristics.lns.worker import Worker
from mirp.heuristics.runtime.budget import Budget
from mirp.heuristics.runtime.jit import by_reference, entry
from mirp.heuristics.runtime.shortcuts import SHORTCUTS, VARIABLE
from mirp.methods.registry import load_method

# (family, discharge ports, horizon)
Shape = tuple[str, int, int | None]
ISLANDS = [("islands", 24, 1080), ("islands", 36, 1080), ("islands-soft", 24, 1080)]
SHARED = [("tramp", 14, None), ("tramp", 20, None), ("tramp", 26, 1080)]
SMALL = [("tramp", 5, 700), ("stockout", 4, 300), ("tanker", 6, 300), ("producer", 5, 400)]
TINY = [("stockout", 3, 200), ("tanker", 3, 240), ("producer", 3, 240)]
SEEDS = (11, 12)


def whole_search(instance: mirp.Instance, seconds: float | None, tuning: Tuning, moves: int | None = None) -> float:
    outcome = search_whole_plan(instance, mirp.Run(time_limit=seconds, iterations=moves), tuning)
    return math.inf if outcome.cost is None else mirp.verify(instance, outcome.plan).cost


def short_search(instance: mirp.Instance, _: float, tuning: Tuning) -> float:
    return whole_search(instance, None, tuning, 5000)


def designed(instance: mirp.Instance, tuning: Tuning) -> tuple[Worker, Designer]:
    worker = Worker(trade_of(instance), Start(), (0,), Budget(10**9, math.inf, np.zeros(1, bool)), quiet, tuning)
    designer = Designer(worker.search, worker.new_schedule(), tuning, worker.budget, worker.unit)
    designer.set_weights(tuning.design_weight * worker.carrying)
    designer.design_all(tuning.first_rounds, 1.0)
    return worker, designer


def voyages(instance: mirp.Instance, seconds: float, tuning: Tuning) -> float:
    """Annealing from one and the same design, with a fine for any shortfall."""
    worker, designer = designed(instance, tuning)
    worker.take_design(designer)
    worker.budget = Budget(None, seconds, worker.budget.halt)
    return worker.anneal(0.95, tuning.mild)


def services(instance: mirp.Instance, _: float, tuning: Tuning) -> float:
    """The first design, with its losses priced."""
    return designed(instance, tuning)[1].cost


def quiet(*_: object) -> None:
    pass


def cost_without(measure: Callable[..., float], shape: Shape, seed: int, seconds: float, without: str) -> float:
    for name in ("cement", "islands-30"):
        load_method("lns")[1].prepare(mirp.read(name), mirp.Run())
    instance = mirp.generate(shape[0], ports=shape[1], horizon=shape[2], seed=seed)
    return measure(instance, seconds, Tuning(without=frozenset(without.split())))


def costs_without(
    measure: Callable[..., float], shapes: list[Shape], seeds: Sequence[int], seconds: float, names: list[str]
) -> np.ndarray:
    """[name, instance]"""
    runs = [(measure, shape, seed, seconds, name) for name in names for shape in shapes for seed in seeds]
    return np.reshape(in_parallel(cost_without, runs), (len(names), -1))


def change(ratios: np.ndarray) -> str:
    """The mean and its standard error."""
    valid, failed = ratios[np.isfinite(ratios)] - 1, np.count_nonzero(~np.isfinite(ratios))
    mean = f"{100 * valid.mean():+z.1f} ± {100 * valid.std() / len(valid) ** 0.5:.1f}" if len(valid) else ""
    return f"{mean} ({failed} no plan)".strip() if failed else mean


def engines(_: Namespace) -> Lines:
    columns = []
    for shapes, seconds, names in (
        (ISLANDS, 3, ["services", "program"]),
        (SHARED, 3, ["services", "program"]),
        (SMALL, 1, ["structures", "voyages"]),
        (TINY, 0.5, ["structures"]),
    ):
        costs = costs_without(whole_search, shapes, SEEDS, seconds, ["", *names])
        columns.append(dict(zip(names, map(change, costs[1:] / costs[0]), strict=True)))
    rows = [
        (name, *(own.get(name, "") for own in columns)) for name in ("services", "program", "voyages", "structures")
    ]
    return [table(["Left out", "Islands", "Shared ports", "Small", "Tiny"], rows)]


def moves(_: Namespace) -> Lines:
    columns = []
    for engine, measure, shapes, seeds, seconds in (
        ("voyages", voyages, ISLANDS, SEEDS, 0.7),
        ("voyages", voyages, SHARED, SEEDS, 0.7),
        ("services", services, ISLANDS + SHARED, range(11, 15), 0),
        ("structures", short_search, TINY, range(11, 21), 0),
    ):
        names = [move.name for move in MOVES if getattr(move, engine)]
        costs = costs_without(measure, shapes, seeds, seconds, ["", *(f"{engine}.{name}" for name in names)])
        columns.append(dict(zip(["nothing", *names], map(change, costs / np.median(costs, axis=0)), strict=True)))
    rows = [(name, *(own.get(name, "") for own in columns)) for name in ["nothing"] + [move.name for move in MOVES]]
    return [table(["Left out", "Voyages: islands", "Voyages: shared ports", "Services", "Structures"], rows)]


@entry
def solve_repeatedly(structures, times):
    structures, solved = by_reference(structures), True
    for _ in range(times):
        trade, nudge = structures.search.plan.trade, structures.nudge
        solved &= solve_program(trade, structures.program, structures.tableau, np.inf, nudge) == SOLVED
    return solved


def simplex(_: Namespace) -> Lines:
    """HiGHS has the best case: the same model, already solved, with one bound changed and changed back."""
    rows, ratios, times = [], [], 300
    for family, ports, horizon in [("direct", 3, None), ("producer", 3, None), *SMALL]:
        instance = mirp.generate(family, ports=ports, horizon=horizon, seed=SEEDS[0])
        start = read_start(instance, mirp.solve(instance, "lns", iterations=20_000, threads=1).plan)
        trade, budget = trade_of(instance), Budget(1, math.inf, np.zeros(1, bool))
        worker = Worker(trade, start, (0,), budget, quiet, Tuning())
        worker.begin()
        structures = new_structures(worker.search, 1e-8 * worker.unit)
        program = structures.program
        program.outline[0].hard_price, program.outline[0].as_at_present = 20 * worker.carrying.max(), True
        assert exchange(worker.plan, program, True) and solve_repeatedly(structures, 1)
        began = time.perf_counter()
        solve_repeatedly(structures, times)
        ours = (time.perf_counter() - began) / times
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("presolve", "off")
        highs.passModel(as_lp(program))
        highs.run()
        values = np.array(highs.getSolution().col_value)
        moved = np.flatnonzero(~program.variables["defined"][: len(values)] & (values > 1)).tolist()
        began = time.perf_counter()
        for turn in range(times):
            column = moved[turn // 2 % len(moved)]
            highs.changeColBounds(column, 0, np.inf if turn % 2 else 0.9 * values[column])
            highs.run()
        theirs = (time.perf_counter() - began) / times
        lp, began = as_lp(program), time.perf_counter()
        for _turn in range(times):
            highs.passModel(lp)
            highs.run()
        anew = (time.perf_counter() - began) / times
        ratios.append(theirs / ours)
        calls = sum(len(voyage.ports) - voyage.laden for voyage in start.voyages)
        rows.append(
            (instance.name, calls, f"{1e6 * ours:.0f}", f"{1e6 * theirs:.0f}", f"{ratios[-1]:.1f}", f"{1e6 * anew:.0f}")
        )
    return [
        table(["Instance", "Calls", "Ours, cold (µs)", "HiGHS, warm (µs)", "Ratio", "HiGHS, new program (µs)"], rows),
        Target("our simplex is at least twice as fast on each", min(ratios) >= 2),
    ]


def shortcut_figures(names: str) -> list[float]:
    code = """
import time
instance, began = mirp.read("tanker-11"), time.process_time()
mirp.solve(instance, "lns", iterations=1, threads=1)
compiled = time.process_time()
mirp.solve(instance, "lns", iterations=100_000, threads=1)
print(compiled - began, time.process_time() - compiled)
"""
    with tempfile.TemporaryDirectory() as cache:
        return measured(code, os.environ | {VARIABLE: names, "NUMBA_CACHE_DIR": cache})


def shortcuts(_: Namespace) -> Lines:
    left_out = {"nothing": (), **{name: (name,) for name in SHORTCUTS}}
    chosen = [(",".join(name for name in SHORTCUTS if name not in out) or "none",) for out in left_out.values()]
    figures = in_parallel(shortcut_figures, chosen)
    rows = [(name, f"{a:.0f}", f"{b:.2f}", f"{mb:.0f}") for name, (a, b, mb) in zip(left_out, figures, strict=True)]
    return [table(["Left out", "Compiling (s)", "100,000 moves (s)", "Peak MB"], rows)]


if __name__ == "__main__":
    main(engines, moves, simplex, shortcuts)
