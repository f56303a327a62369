"""The best times and quantities for a plan's calls, by its linear program."""

from __future__ import annotations

from collections.abc import Sequence

from mirp.methods.voyages import Voyage

from ...core.linear.highs import exchange, solve_with_highs
from ...core.linear.program import new_program
from ...core.plans import count_calls, schedule_with, voyages_of
from ...core.trade import Trade
from ...runtime.jit import Array


def polish(data: Trade, voyages: Sequence[Voyage], hard_price: float, seconds: float, halt: Array) -> list[Voyage] | None:
    schedule = schedule_with(data, voyages)
    program = new_program(schedule, count_calls(schedule))
    program.outline[0].hard_price = hard_price
    if not (voyages and exchange(schedule, program, True) and solve_with_highs(program, seconds, halt)):
        return None
    exchange(schedule, program, False)
    return voyages_of(schedule)
