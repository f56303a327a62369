"""Ships that can stand in for each other are searched as one class, so their number costs no time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.problem import Instance

from ...core.trade import Trade
from ...runtime.jit import Array, table


class Fleet(NamedTuple):
    linked: bool  # whether a voyage's cost depends on what its ship does before and after
    class_numbers: Array  # [ship]
    classes: Array  # `ship` is the first member, whose figures stand for all
    options: Array  # each ship class and loading port that a voyage may have
    holds: Array  # [ship class, compartment]: the smallest first. Those of one `group` take the same products
    space: Array  # [option, product]: the most that it can carry of that product alone


def fleet_of(instance: Instance, trade: Trade) -> Fleet:
    linked = _is_linked(instance, trade)
    class_numbers = _class_numbers(trade, linked)
    _, firsts, sizes = np.unique(class_numbers, return_index=True, return_counts=True)
    classes = table(len(firsts), ship=int, most_voyages=int)
    classes["ship"], classes["most_voyages"] = firsts, sizes * trade.max_voyages
    holds = table((len(firsts), trade.holds.shape[1]), number=int, capacity=float, group=int)
    rows, spaces = [], []
    for number, ship in enumerate(firsts):
        count = trade.ships[ship].holds
        capacities, carries = trade.holds["capacity"][ship, :count], trade.carries[ship, :count]
        groups = [row.tobytes() for row in carries]
        for place, hold in enumerate(np.argsort(capacities, kind="stable")):
            holds[number, place] = (hold, capacities[hold], groups.index(groups[hold]))
        if trade.ships[ship].laden:
            rows.append((number, ship, trade.ships[ship].start_port, trade.aboard[ship].sum(), True))
            spaces.append(trade.aboard[ship])
        for source in np.flatnonzero(trade.ports["loading"] & trade.terms["admitted"][ship]):
            rows.append((number, ship, source, capacities.sum(), False))
            spaces.append(capacities @ carries * trade.goods["handled"][source])
    options = table(len(rows), ship_class=int, ship=int, source=int, capacity=float, laden=bool)
    options[:] = rows or np.zeros(0, options.dtype)
    space = np.array(spaces, float).reshape(len(rows), len(instance.products))
    return Fleet(linked, class_numbers, classes, options, holds, space)


def _is_linked(instance: Instance, trade: Trade) -> bool:
    sources, ships = np.flatnonzero(trade.ports["loading"]), trade.ships
    round_trips = instance.rules.return_to_load and len(sources) == 1 and (ships["start_port"] == sources[0]).all()
    return bool(not round_trips or trade.washing or trade.missing_legs or ships["laden"].any())


def _class_numbers(trade: Trade, linked: bool) -> Array:
    """Where it matters which voyages share a ship, each ship is a class of its own."""
    if linked and trade.max_voyages > 1:
        return np.arange(len(trade.ships))
    figures = trade.ships[["start_port", "rate", "ballast_rate", "fixed"]].tolist()
    seen: dict[object, int] = {}
    numbers = np.zeros(len(trade.ships), np.int64)
    for ship in range(len(numbers)):
        key = figures[ship], *trade.holds[ship].tolist(), *trade.terms[ship].tolist(), trade.carries[ship].tobytes()
        numbers[ship] = seen.setdefault(ship if trade.ships[ship].laden else key, len(seen))
    return numbers
