"""Plans between the evaluator's tables and plain Python."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.silos import PINNED_SLACK
from mirp.data.tables import Array
from mirp.methods.voyages import Voyage, nearest_port

from .routes import Routes, Solution, dummy_calls, new_solution


def solution_in(routes: Routes) -> Solution:
    """A view, not a copy."""
    return Solution(routes.calls, routes.lots["quantity"], routes.voyages, routes.stowage["product"])


def voyages_of(data: ProblemData, solution: Solution) -> list[Voyage]:
    found, calls = [], solution.calls[["port", "start", "end", "next", "voyage", "commitment"]].tolist()
    quantities, counts = solution.quantities.tolist(), solution.voyages["loads"].tolist()
    for ship, vessel in enumerate(data.ships):
        row = calls[2 * ship][3]
        while row >= dummy_calls(data):
            number = calls[row][4]
            loads = counts[number]
            voyage = Voyage(ship, not loads, solution.stowage[number].tolist(), [], [], [], max(loads, 1))
            if not loads:
                voyage.ports, voyage.cargo = [int(vessel.start_port)], [data.aboard[ship].tolist()]
                voyage.times = [(float(vessel.start_time),) * 2]
            while calls[row][4] == number:
                if (lock := calls[row][5] - data.commitments.first_lock) >= 0:
                    voyage.locks[len(voyage.ports)] = lock
                voyage.ports.append(calls[row][0])
                voyage.times.append(calls[row][1:3])
                voyage.cargo.append(quantities[row])
                row = calls[row][3]
            found.append(voyage)
    return found


def solution_of(data: ProblemData, voyages: Sequence[Voyage], kept: bool = False, fresh: bool = False) -> Solution:
    """Each route begins with what its ship is bound to do, whether or not the voyages do.

    Voyages that are `kept` have their times and quantities fixed until a search changes them. In a `fresh` plan, one
    with no cargo is still to be stowed.
    """
    by_ship: list[list[Voyage]] = [[] for _ in data.ships]
    for voyage in voyages:
        by_ship[voyage.ship].append(voyage)
    # Writing whole columns at the end takes a fraction of the time.
    calls: list[tuple[int, int, float, float, int]] = []
    written: list[tuple[int, ...]] = []
    cargo, stowage = list[Any](), []
    first, following = dummy_calls(data), {}
    for ship, route in enumerate(by_ship):
        previous = 2 * ship
        for voyage, committed, given, intact in _with_commitments(data, ship, route):
            row, skipped, number = first + len(calls), int(voyage.laden), len(data.ships) + len(written)
            count, loads = len(voyage.ports) - skipped, voyage.loads - skipped
            bound = {place: data.commitments.first_lock + lock for place, lock in voyage.locks.items()}
            if committed != NONE:
                bound |= dict(
                    enumerate(range(*data.commitments.voyages[["first", "end"]][committed].tolist()), skipped)
                )
            for place in range(skipped, len(voyage.ports)):
                calls.append((voyage.ports[place], number, *voyage.times[place], bound.get(place, NONE)))
                firm = place in voyage.locks and data.commitments.calls[bound[place]].firm
                cargo.append(data.commitments.cargo[bound[place]] if firm else voyage.cargo[place])
            unstowed = fresh and set(voyage.stowage) == {NONE}
            flags = kept and intact and not unstowed, unstowed or not given
            written.append((ship, row, row + count - 1, loads, count - loads, committed, *flags))
            stowage.append([*voyage.stowage, *[NONE] * (data.holds.shape[1] - len(voyage.stowage))])
            following[previous], previous = row, row + count - 1
        following[previous] = 2 * ship + 1
    solution = new_solution(data, first + len(calls) + len(written) + 1)
    rows, numbers = slice(first, first + len(calls)), slice(len(data.ships), len(data.ships) + len(written))
    if calls:
        _write_columns(solution.calls[rows], ("port", "voyage", "start", "end", "commitment"), calls)
        columns = "ship", "first", "last", "loads", "drops", "committed", "kept", "restow"
        _write_columns(solution.voyages[numbers], columns, written)
        solution.quantities[rows], solution.stowage[numbers] = cargo, stowage
    solution.calls["next"][rows] = np.arange(rows.start, rows.stop) + 1
    solution.calls["next"][list(following)] = list(following.values())
    return solution


def _write_columns(table: Array, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    plain = table.view(np.ndarray)
    for column, values in zip(columns, zip(*rows, strict=True), strict=True):
        plain[column] = values


def _with_commitments(data: ProblemData, ship: int, route: list[Voyage]) -> Iterator[tuple[Voyage, int, bool, bool]]:
    """Each voyage; the committed voyage that it is, or NONE; whether it was given; and whether it stands as given."""
    for committed in range(data.ships["first_committed"][ship], data.ships["end_committed"][ship]):
        made = _voyage_for(data, committed)
        bound = data.commitments.voyages[committed]
        calls = data.commitments.calls[bound.first : bound.end]
        count, skipped = len(calls), int(made.laden)
        given = bool(route) and route[0].laden == made.laden
        given = given and route[0].ports[skipped : skipped + count] == calls["port"].tolist()
        given = given and not (bound.closed and len(route[0].ports) > skipped + count)
        voyage = route.pop(0) if given else made
        times, cargo, intact = voyage.times[skipped : skipped + count], list(voyage.cargo), given
        for place, (call, (start, end)) in enumerate(zip(calls, times, strict=True)):
            pairs = [(fixed, time) for fixed, time in ((call.start, start), (call.end, end)) if fixed >= 0]
            if call.firm:
                cargo[skipped + place] = data.commitments.cargo[bound.first + place].tolist()
                pairs += zip(cargo[skipped + place], voyage.cargo[skipped + place], strict=True)
            intact = intact and all(abs(one - other) <= PINNED_SLACK for one, other in pairs)
        yield replace(voyage, cargo=cargo), committed, given, intact
    yield from ((voyage, NONE, True, True) for voyage in route if not voyage.laden)


def _voyage_for(data: ProblemData, committed: int) -> Voyage:
    """Its committed calls and, if none of them discharges, the nearest port that takes most of its cargo."""
    bound = data.commitments.voyages[committed]
    vessel, loads = data.ships[bound.ship], int(bound.first_drop - bound.first)
    ports = ([int(vessel.start_port)] if not loads else []) + data.commitments.calls["port"][
        bound.first : bound.end
    ].tolist()
    if bound.first_drop == bound.end:
        carried = data.commitments.least[committed] if loads else data.aboard[bound.ship]
        ports.append(nearest_port(data, int(bound.ship), ports[-1], carried, loading=False))
    cargo = [[0.0] * len(data.clashes) for _ in ports]
    stowage = data.commitments.stowage[committed].tolist()
    return Voyage(int(bound.ship), not loads, stowage, ports, cargo, [(0.0, 0.0)] * len(ports), max(loads, 1))
