"""Solve a whole plan's linear program with HiGHS: the best times and quantities for its present structure."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from ..jit import Array, entry
from ..reference import by_reference
from ..trade import NONE, Trade
from ..voyages.schedule import Schedule
from .program import Program, new_program, read_solution, write_program


@entry
def _exchange(trade: Trade, plan: Schedule, program: Program, hard_price: float, writing: bool) -> bool:
    """Write the plan's program, with each start held to its present window, or read its solution back."""
    trade, plan, program = by_reference(trade), by_reference(plan), by_reference(program)
    if not writing:
        read_solution(trade, plan, program)
        return True
    if not write_program(trade, plan, program, hard_price, np.inf):
        return False
    for voyage in range(len(trade.ships), len(program.times) if len(trade.windows) else 0):
        trip = plan.voyages[voyage]
        for stop in range(int(trip.laden), trip.last + 1 if trip.ship != NONE else 0):
            start, time = program.variables[program.times[voyage, stop].start], plan.stops[voyage, stop].start
            place = trade.ports[plan.stops[voyage, stop].port]
            for window in range(place.first_window, place.end_window):
                opens, closes = trade.windows[window, 0], trade.windows[window, 1]
                shift = place.period * np.floor((time + 1e-6 - opens) / place.period) if place.period else 0.0
                if opens + shift - 1e-6 <= time <= closes + shift + 1e-6:
                    start.lower, start.upper = opens + shift, min(closes + shift, trade.horizon)
    return True


def polish(trade: Trade, plan: Schedule, rows: int, hard_price: float, seconds: float, halt: Array) -> bool:
    """Retime the plan in the schedule's first `rows` rows. False if it is left as it was."""
    live = plan.voyages[:rows][plan.voyages["ship"][:rows] != NONE]
    program = new_program(trade, plan, rows, int(live["last"].sum()) + len(live))
    if not _exchange(trade, plan, program, hard_price, True):
        return False
    variables = program.variables[: program.outline[0].variables]
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", max(seconds, 1e-3))
    highs.passModel(_as_lp(variables, program.terms[: program.outline[0].terms]))

    def stop_if_asked(event: Any) -> None:
        if halt[0]:
            event.interrupt()

    highs.cbSimplexInterrupt += stop_if_asked
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return False
    variables["value"] = highs.getSolution().col_value
    return _exchange(trade, plan, program, hard_price, False)


def _as_lp(variables: Array, terms: Array) -> highspy.HighsLp:
    """Every variable is a column, and each definition is a row: terms - variable = -constant."""
    defined = np.flatnonzero(variables["defined"])
    ends = variables["end"][defined]
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(variables), len(defined)
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (variables[field].copy() for field in ("cost", "lower", "upper"))
    lp.row_lower_ = lp.row_upper_ = -variables["constant"][defined]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.append(0, ends + np.arange(1, len(defined) + 1))
    matrix.index_ = np.insert(terms["variable"], ends, defined)
    matrix.value_ = np.insert(terms["coefficient"], ends, -1.0)
    return lp
