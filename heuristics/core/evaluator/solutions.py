"""Plans between the evaluator's tables and plain Python."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.silos import PINNED_SLACK
from mirp.methods.voyages import Voyage

from .routes import Routes, Solution, dummy_calls, new_solution


def solution_in(routes: Routes) -> Solution:
    """A view, not a copy."""
    return Solution(routes.calls, routes.lots["quantity"], routes.voyages, routes.stowage["product"])


def voyages_of(data: ProblemData, solution: Solution) -> list[Voyage]:
    found, calls = [], solution.calls[["port", "start", "end", "next", "voyage"]].tolist()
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
                voyage.ports.append(calls[row][0])
                voyage.times.append(calls[row][1:3])
                voyage.cargo.append(quantities[row])
                row = calls[row][3]
            found.append(voyage)
    return found


def solution_of(data: ProblemData, voyages: Sequence[Voyage], kept: bool = False) -> Solution:
    """Each route begins with what its ship is bound to do, whether or not the voyages do.

    Voyages that are `kept` have their times and quantities fixed until a search changes them.
    """
    row, number = dummy_calls(data), len(data.ships)
    added = len(data.commitments.calls) + len(data.commitments.voyages)
    solution = new_solution(data, row + sum(len(voyage.ports) for voyage in voyages) + added + 1)
    by_ship: list[list[Voyage]] = [[] for _ in data.ships]
    for voyage in voyages:
        by_ship[voyage.ship].append(voyage)
    calls = solution.calls
    for ship, route in enumerate(by_ship):
        previous = 2 * ship
        for voyage, committed, given, intact in _with_commitments(data, ship, route):
            skipped = int(voyage.laden)
            count, loads = len(voyage.ports) - skipped, voyage.loads - skipped
            rows = slice(row, row + count)
            calls["next"][previous], calls["next"][rows] = row, np.arange(row + 1, row + count + 1)
            calls["port"][rows], calls["voyage"][rows] = voyage.ports[skipped:], number
            calls["start"][rows], calls["end"][rows] = zip(*voyage.times[skipped:], strict=True)
            calls["commitment"][rows], solution.quantities[rows] = NONE, voyage.cargo[skipped:]
            if committed != NONE:
                first, end = data.commitments.voyages[["first", "end"]][committed].tolist()
                calls["commitment"][row : row + end - first] = np.arange(first, end)
            written = solution.voyages[number]
            written.ship, written.first, written.last = ship, row, row + count - 1
            written.loads, written.drops, written.committed = loads, count - loads, committed
            written.kept, written.restow = kept and intact, not given
            solution.stowage[number] = NONE
            solution.stowage[number, : len(voyage.stowage)] = voyage.stowage
            previous, row, number = row + count - 1, row + count, number + 1
        calls["next"][previous] = 2 * ship + 1
    return solution


def _with_commitments(data: ProblemData, ship: int, route: list[Voyage]) -> Iterator[tuple[Voyage, int, bool, bool]]:
    """Each voyage; the committed voyage that it is, or NONE; whether it was given; and whether it stands as given."""
    for committed in range(data.ships[ship].first_committed, data.ships[ship].end_committed):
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
        taken, sinks = data.goods["handled"] @ carried, np.flatnonzero(~data.ports["loading"])
        distance = np.where(data.terms["admitted"][bound.ship], data.distance[ports[-1]], np.inf)
        ports.append(int(min(sinks, key=lambda port: (np.isinf(distance[port]), -taken[port], distance[port]))))
    cargo = [[0.0] * len(data.clashes) for _ in ports]
    stowage = data.commitments.stowage[committed].tolist()
    return Voyage(int(bound.ship), not loads, stowage, ports, cargo, [(0.0, 0.0)] * len(ports), max(loads, 1))
