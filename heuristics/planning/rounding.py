"""Quantities in multiples of a step, by branch and bound, and times on a grid such as the minute.

Times are solved for with a margin wherever an earlier one could break a rule, and are then rounded down.
"""

from __future__ import annotations

import math

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array

from ..core.linear.program import AFTER, EXCESS
from .transfers import Move, Part, Tank, Transfers

# A figure within this share of a step is on it.
ON_STEP = 1e-6
# Branch and bound stops within this share of a part's cost, or after so many nodes.
GAP, MOST_NODES = 2e-4, 200
# The price of a unit of cover lost, in typical prices: where cover is free, and where it was asked for.
FREE_COVER, ASKED_COVER = 1e-3, 100.0


def is_multiple(figure: float, step: float) -> bool:
    return abs(figure / step - round(figure / step)) <= ON_STEP


def on_grid(times: Array, tick: float) -> Array:
    return np.floor(times / tick + ON_STEP) * tick


def _to_next_tick(times: Array, tick: float) -> Array:
    return np.maximum(-on_grid(-times, tick) - times, 0.0)


def round_part(
    transfers: Transfers, owners: Array, step: float, tick: float, reach: float, asked: Array, peaks: Array
) -> bool:
    """Each quantity stays within `reach` steps. `asked` cover and `peaks`, of the rate over its mean, are by silo."""
    part = Part(transfers, owners)
    variables, (columns, covers) = part.variables, part.covers()
    _add_margins(part, owners, tick, peaks)
    integers = [column for tank in part.tanks for column in _add_steps(part, tank, step, reach)]
    prices = variables["cost"][variables["cost"] > 0]
    unit = float(np.median(prices)) if len(prices) else 1.0
    part.highs.changeColsCost(len(variables), np.arange(len(variables)), variables["cost"] / unit)
    if asked.any():
        part.keep_covers(np.minimum(covers, asked[variables["silo"][columns]]), ASKED_COVER, np.zeros(len(covers)))
    first_free = part.highs.getNumCol()
    part.keep_covers(covers, 0.0, np.zeros(len(covers)))
    share = transfers.calls["live"][owners[transfers.calls["ship"]]].sum() / transfers.calls["live"].sum()
    everything = transfers.equations.variables
    cost = abs(transfers.program.outline[0].fixed + everything["cost"] @ everything["value"])
    part.highs.setOptionValue("mip_abs_gap", GAP * share * cost / unit)
    part.highs.setOptionValue("mip_max_nodes", MOST_NODES)
    if (found := part.solve()) is None:
        return False
    # With the quantities settled, the times get back what cover they can.
    whole, free = np.round(found[integers]), np.arange(first_free, part.highs.getNumCol())
    part.highs.changeColsBounds(len(integers), np.array(integers, np.int32), whole, whole)
    part.highs.changeColsIntegrality(len(integers), np.array(integers, np.int32), np.zeros(len(integers), np.uint8))
    part.highs.changeColsCost(len(free), free, np.full(len(free), FREE_COVER))
    part.take(found if (exact := part.solve()) is None else exact)
    for move in part.columns:
        if is_multiple(move.quantity, step):
            move.quantity = round(move.quantity / step) * step
    return True


def _add_margins(part: Part, owners: Array, tick: float, peaks: Array) -> None:
    """For each time of the part's ships that is not fixed. They stay in the program for the parts that follow."""
    program, calls, variables = part.transfers.program, part.transfers.calls, part.transfers.equations.variables
    ours, values = calls["live"] & owners[calls["ship"]], variables["value"]
    moving_starts, moving_ends = ours & (calls["fixed_start"] < 0), ours & (calls["fixed_end"] < 0)
    starts, ends = program.times["start"][moving_starts], program.times["end"][moving_ends]
    # Two times that are both rounded down stay a whole number of ticks apart, if they were at least that.
    previous = calls[calls["previous"][moving_starts]]
    fixed_end = np.where(previous["live"] & (previous["fixed_end"] >= 0), previous["fixed_end"], 0.0)
    added = np.zeros(len(variables))
    added[starts] = _to_next_tick(variables["constant"][starts] + fixed_end, tick)
    data, ending = part.transfers.data, calls[moving_ends]
    pumps = (data.ships["pace"][ending["ship"]] > 0) | data.goods["pace"][ending["port"]].any(axis=1)
    added[ends] = np.where(pumps, tick, _to_next_tick(ending["fixed_start"].clip(0), tick))
    rows = np.flatnonzero(added[part.free & variables["defined"]])
    margins = -added[part.free & variables["defined"]][rows]
    for row, margin in zip(rows.tolist(), margins.tolist(), strict=True):
        part.highs.changeRowBounds(row, margin, margin)

    times = np.append(starts, ends)
    opening = times[np.isfinite(variables["lower"][times])]
    variables["lower"][opening] += _to_next_tick(variables["lower"][opening], tick)
    after = np.flatnonzero(variables["role"] == AFTER)
    after = after[np.isin(program.terms["variable"][variables["first"][after]], times)]
    marks = values[program.terms["variable"][variables["first"][after]]] - values[after]
    variables["lower"][after] = np.where(_to_next_tick(marks, tick) > 0, tick, 0.0)
    by_end = data.ports["single_berth"][calls["port"]]
    moving = np.where(by_end, moving_ends, moving_starts)
    excess = np.flatnonzero((variables["role"] == EXCESS) & moving[variables["call"]])
    variables["upper"][excess] = -tick * peaks[variables["silo"][excess]]
    for number in np.concatenate([opening, after, excess]):
        variable, column = variables[number], int(part.column_of[number])
        if variable.role == EXCESS:
            part.highs.changeColBounds(column, part.lower[column], variable.upper - variable.value)
        else:
            part.highs.changeColBounds(column, variable.lower - variable.value, part.upper[column])


def _meets_odd_order(part: Part, move: Move, step: float) -> bool:
    """Whether it is its call's largest transfer for orders that no multiples could meet."""
    transfers = part.transfers
    data = transfers.data
    number = data.goods[transfers.calls[move.row].port, move.product].silo
    orders = () if number == NONE else data.orders[data.silos[number].first_order : data.silos[number].end_order]
    start = transfers.calls[move.row].start
    odd = any(o.earliest - 1e-3 <= start <= o.latest + 1e-3 and not is_multiple(o.quantity, step) for o in orders)
    alike = (other for other in transfers.moves[move.row] if other.product == move.product)
    return odd and move is max(alike, key=lambda other: other.quantity)


def _add_steps(part: Part, tank: Tank, step: float, reach: float) -> list[int]:
    """Returns the integer columns. Where a compartment has an odd quantity, one other transfer takes up the rest."""
    free = [move for move in tank.moves if not move.firm and not _meets_odd_order(part, move, step)]
    odd = [move for move in tank.moves if move not in free and not (move.firm and is_multiple(move.quantity, step))]
    loads, drops = [move for move in free if move.loading], [move for move in free if not move.loading]
    integers, rest, remainders = [], tank.room % step, {}
    if odd or not is_multiple(tank.aboard, step):
        takers = (loads or drops) if any(not move.loading for move in odd) else (drops or loads)
        free = [move for move in free if move not in takers[-1:]]
    elif loads and drops and not is_multiple(tank.room, step) and tank.carried > tank.room - reach * step:
        integers.append(full := part.column(0.0, 1.0, integer=True))
        remainders = {loads[-1]: {full: -rest}, drops[-1]: {full: -rest}}
        firm = tank.carried - sum(move.quantity for move in loads)
        part.row({**{part.columns[move]: 1.0 for move in loads}, full: firm - tank.room}, 0.0, np.inf)
    for move in free:
        least, most = max(0.0, move.quantity / step - reach), min(move.quantity / step + reach, tank.room / step)
        integers.append(part.column(math.ceil(least - ON_STEP), math.floor(most + ON_STEP), integer=True))
        part.row({part.columns[move]: 1.0, integers[-1]: -step, **remainders.get(move, {})}, 0.0, 0.0)
    return integers
