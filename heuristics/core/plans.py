"""Plans between the schedule's rows and plain Python."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from mirp.methods.voyages import Voyage

from ..runtime.jit import Array
from .schedule import FORMER, PRESENT, Schedule, new_schedule
from .trade import NONE, Trade


def chained_rows(plan: Schedule, layer: int = PRESENT) -> Iterator[int]:
    """A layer's voyages, ship by ship."""
    following = plan.voyages["next"][layer * plan.rows :][: plan.rows].tolist()
    for ship in range(len(plan.trade.ships)):
        voyage = following[ship]
        while voyage != NONE:
            yield layer * plan.rows + voyage
            voyage = following[voyage]


def count_calls(plan: Schedule) -> int:
    voyages = plan.voyages[list(chained_rows(plan))]
    return int((voyages["end"] - voyages["first"]).sum())


def voyages_of(plan: Schedule, layer: int = PRESENT) -> list[Voyage]:
    voyages, ships = [], plan.trade.ships
    for row in chained_rows(plan, layer):
        ship, first, first_drop, end = plan.voyages[["ship", "first", "first_drop", "end"]][row].tolist()
        calls, cargo = plan.calls[first:end].tolist(), np.abs(plan.cargo[first:end]).tolist()
        if first == first_drop:
            calls.insert(0, (int(ships[ship].start_port), ships[ship].start_time, ships[ship].start_time))
            cargo.insert(0, plan.trade.aboard[ship].tolist())
        ports, times = [call[0] for call in calls], [call[1:3] for call in calls]
        stowage = plan.stowage["product"][row].tolist()
        voyages.append(Voyage(ship, first == first_drop, stowage, ports, cargo, times, max(first_drop - first, 1)))
    return voyages


def write_voyages(plan: Schedule, voyages: Iterable[Voyage]) -> None:
    """Make these the present plan's routes, for the evaluator to work out. Each ship's must come in its order."""
    last = list(range(len(plan.trade.ships)))
    duties = [iter(range(ship.first_duty, ship.end_duty)) for ship in plan.trade.ships]
    plan.voyages["next"][: plan.rows] = NONE
    for row, voyage in enumerate(voyages, len(last)):
        written, first = plan.voyages[row], int(voyage.laden)
        written.ship, written.first_drop = voyage.ship, written.first + voyage.loads - first
        written.duty = next(duties[voyage.ship], NONE)
        written.end, written.flexible = written.first + len(voyage.ports) - first, False
        calls = [(port, *times, False) for port, times in zip(voyage.ports, voyage.times, strict=True)]
        plan.calls[written.first : written.end] = calls[first:]
        plan.cargo[written.first : written.end] = voyage.cargo[first:]
        plan.cargo[written.first : written.first_drop] *= -1
        plan.stowage["product"][row, : len(voyage.stowage)] = voyage.stowage
        plan.voyages[last[voyage.ship]].next, last[voyage.ship] = row, row


def schedule_with(trade: Trade, voyages: Sequence[Voyage]) -> Schedule:
    """Just these voyages, for `link_routes` to complete."""
    calls = Counter(port for voyage in voyages for port in voyage.ports)
    drops = max((len(voyage.ports) - voyage.loads for voyage in voyages), default=0)
    loads = max((voyage.loads for voyage in voyages), default=1)
    plan = new_schedule(trade, 1, max([len(voyages), *calls.values()]), drops, loads)
    write_voyages(plan, voyages)
    return plan


def keep_as_former(plan: Schedule) -> None:
    """Copy the present plan's routes to the layer against which changes are priced."""
    voyages, calls = slice(FORMER * plan.rows, (FORMER + 1) * plan.rows), FORMER * plan.rows * plan.width
    plan.voyages[voyages], plan.stowage[voyages], *by_call = _present(plan)
    plan.calls[calls : calls + len(by_call[0])], plan.cargo[calls : calls + len(by_call[0])] = by_call
    for field in ("first", "first_drop", "end"):
        plan.voyages[field][voyages] += calls


def _present(plan: Schedule) -> tuple[Array, ...]:
    calls = plan.rows * plan.width
    return plan.voyages[: plan.rows], plan.stowage[: plan.rows], plan.calls[:calls], plan.cargo[:calls]


def snapshot(plan: Schedule) -> tuple[Array, ...]:
    return tuple(array.copy() for array in _present(plan))


def paste(plan: Schedule, taken: tuple[Array, ...]) -> None:
    """Make a snapshot, of a schedule of the same shape, the present plan's routes."""
    for array, copy in zip(_present(plan), taken, strict=True):
        array[:] = copy
