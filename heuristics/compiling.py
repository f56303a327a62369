"""Compile the inventory search ahead of its use, on more than one core."""

from __future__ import annotations

import math
import subprocess
from contextlib import ExitStack, suppress
from functools import cache

import numpy as np

from mirp.data import problem_data
from mirp.methods import Run
from mirp.methods.contract import available_cores
from mirp.runtime.ahead import Part, start_compiling
from mirp.runtime.budget import Budget
from mirp.runtime.jit import kernel_cache
from mirp.runtime.warm_up import compiling, toy_like


@cache
def compile_moves() -> None:
    from .lns.inventory.replica import Problem, Replica
    from .lns.starting import Start

    Replica(Problem(problem_data(toy_like(delivery=False)), Start(), np.zeros(1, np.bool_)), (0,)).load([])


@cache
def compile_services() -> None:
    from .lns.neighbours import neighbours_of
    from .lns.services.design import Designer
    from .lns.services.pricing import seek_services

    toy = problem_data(toy_like(delivery=False))
    designer = Designer(toy, neighbours_of(toy), (0,), Budget(1, math.inf, np.zeros(1, np.bool_)))
    designer.set_weights(np.ones(len(toy.silos)))
    designer.design_all(0, 1.0, dive=False)
    seek_services(designer.services, np.zeros(0, np.int64), 0, 0.0)


@cache
def compile_linear_program() -> None:
    from .core.linear.writing import compile_program

    compile_program()


def compile_inventory_search(run: Run, *others: Part) -> None:
    """If the search is not in the cache, another process compiles its other parts meanwhile, and any `others`."""
    with ExitStack() as stack:
        helpers: list[subprocess.Popen[bytes]] = []

        def start_helper() -> None:
            if available_cores() > 1 and kernel_cache():
                # Whatever the helper fails to do is done here afterwards.
                with suppress(OSError):
                    parts: list[Part] = [compile_services, compile_linear_program, *others]
                    helpers.append(stack.enter_context(start_compiling(parts)))
                    stack.callback(helpers[0].kill)

        with compiling(run, start_helper):
            compile_moves()
        for helper in helpers:
            helper.communicate()
    with compiling(run):
        compile_services()
        compile_linear_program()
