"""Ships that can stand in for each other are searched as one class, so their number costs no time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import ProblemData
from mirp.data.tables import Array, table


class Fleet(NamedTuple):
    linked: bool  # whether a voyage's cost depends on what its ship does before and after
    class_numbers: Array  # [ship]
    classes: Array  # `ship` is the first member, whose figures stand for all
    options: Array  # each ship class and loading port that a voyage may have
    holds: Array  # [ship class, compartment]: the smallest first. Those of one `group` take the same products
    space: Array  # [option, product]: the most that it can carry of that product alone


def fleet_of(data: ProblemData) -> Fleet:
    linked = _is_linked(data)
    class_numbers = _class_numbers(data, linked)
    _, firsts, sizes = np.unique(class_numbers, return_index=True, return_counts=True)
    classes = table(len(firsts), ship=int, most_voyages=int)
    classes["ship"], classes["most_voyages"] = firsts, sizes * data.max_voyages
    holds = table((len(firsts), data.holds.shape[1]), number=int, capacity=float, group=int)
    rows, spaces = [], []
    for number, ship in enumerate(firsts):
        count = data.ships[ship].holds
        capacities, carries = data.holds["capacity"][ship, :count], data.room[ship, :count] > 0
        groups = [row.tobytes() for row in carries]
        for place, hold in enumerate(np.argsort(capacities, kind="stable")):
            holds[number, place] = (hold, capacities[hold], groups.index(groups[hold]))
        if data.ships[ship].laden:
            rows.append((number, ship, data.ships[ship].start_port, data.aboard[ship].sum(), True))
            spaces.append(data.aboard[ship])
        for source in np.flatnonzero(data.ports["loading"] & data.terms["admitted"][ship]):
            rows.append((number, ship, source, capacities.sum(), False))
            spaces.append(capacities @ carries * data.goods["handled"][source])
    options = table(len(rows), ship_class=int, ship=int, source=int, capacity=float, laden=bool)
    options[:] = rows or np.zeros(0, options.dtype)
    space = np.array(spaces, float).reshape(len(rows), len(data.clashes))
    return Fleet(linked, class_numbers, classes, options, holds, space)


def _is_linked(data: ProblemData) -> bool:
    sources, ships = np.flatnonzero(data.ports["loading"]), data.ships
    round_trips = data.return_to_load and len(sources) == 1 and (ships["start_port"] == sources[0]).all()
    return bool(not round_trips or data.washing or data.missing_legs or ships["laden"].any())


def _class_numbers(data: ProblemData, linked: bool) -> Array:
    """Where it matters which voyages share a ship, each ship is a class of its own."""
    if linked and data.max_voyages > 1:
        return np.arange(len(data.ships))
    figures = data.ships[["start_port", "cost_per_distance", "ballast_cost_per_distance", "fixed"]].tolist()
    seen: dict[object, int] = {}
    numbers = np.zeros(len(data.ships), np.int64)
    for ship in range(len(numbers)):
        key = figures[ship], *data.holds[ship].tolist(), *data.terms[ship].tolist(), data.room[ship].tobytes()
        numbers[ship] = seen.setdefault(ship if data.ships[ship].laden else key, len(seen))
    return numbers
