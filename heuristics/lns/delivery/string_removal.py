"""Ruin and recreate for deliveries, with compartments and split deliveries.

The scheme is SISR: Christiaens and Vanden Berghe, Transportation Science 54(2), 2020.
"""

from __future__ import annotations

import numpy as np

from ...core.trade import NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import Array, by_reference, entry, inlined, kernel
from .rounds import TINY, Rounds, copy_round, fits, stow_round, total_cost, voyages_to_spare

MEAN_REMOVED, LONGEST_STRING, BLINK = 10, 10, 0.01
PRESENT = 0
FEW_PORTS = 16


@inlined
def _open_at(rounds: Rounds, port: int) -> float:
    quantity = 0.0
    for product in range(rounds.loads.shape[1]):
        quantity += rounds.open[PRESENT, port, product]
    return quantity


@kernel
def _remove(rounds: Rounds, voyage: int, first: int, count: int) -> None:
    trip, stops, tally = rounds.voyages[voyage], rounds.stops[voyage], rounds.tally[0]
    for stop in range(first, first + count):
        port = stops[stop]
        was_served = _open_at(rounds, port) <= TINY
        for product in range(rounds.loads.shape[1]):
            quantity = rounds.drops[voyage, port, product]
            rounds.open[PRESENT, port, product] += quantity
            rounds.loads[voyage, product] -= quantity
            trip.load -= quantity
        rounds.calls[voyage, port] = False
        if was_served and _open_at(rounds, port) > TINY:
            rounds.waiting[tally.waiting].port = port
            tally.waiting += 1
    trip.last, trip.touched = trip.last - count, True
    for stop in range(first, trip.last + 2):
        stops[stop] = stops[stop + count]


@kernel
def _ruin(rounds: Rounds) -> None:
    """Take strings of calls out of the voyages that pass near one port."""
    dice, end, calls, voyages = rounds.dice, rounds.tally[0].end, 0, 0
    for voyage in range(end):
        calls, voyages = calls + rounds.voyages[voyage].last, voyages + (rounds.voyages[voyage].last > 0)
    longest = min(LONGEST_STRING * (3 if voyages == 1 else 1), calls / max(voyages, 1))
    strings = 1 + int(uniform(dice) * max(1.0, 4 * min(MEAN_REMOVED, 0.5 * calls + 1) / (1 + longest) - 1))
    for port in rounds.neighbours[below(dice, len(rounds.neighbours))]:
        for voyage in range(end):
            trip = rounds.voyages[voyage]
            if rounds.calls[voyage, port] and not trip.touched:
                stop = 1
                while rounds.stops[voyage, stop] != port:
                    stop += 1
                count, kept = 1 + int(uniform(dice) * min(trip.last, longest + 0.5)), 0
                if 1 < count < trip.last and uniform(dice) < 0.5:
                    kept = 1
                    while count + kept < trip.last and uniform(dice) > 0.1:
                        kept += 1
                low = max(1, stop - count - kept + 1)
                first = low + below(dice, min(stop, trip.last - count - kept + 1) - low + 1)
                head = 1 + below(dice, count - 1) if kept else count
                _remove(rounds, voyage, first + head + kept, count - head)
                _remove(rounds, voyage, first, head)
                strings -= 1
        if strings <= 0:
            return


@kernel
def _most_taken(rounds: Rounds, voyage: int, opening: int, port: int) -> tuple[float, int]:
    """How much of a port's open demand a voyage can add, and with which stowage. NONE is a new voyage."""
    most, best, choices = 0.0, NONE, rounds.openings[opening]
    count = choices.end - choices.first
    shift = below(rounds.dice, count) if count > 1 else 0
    for turn in range(count):
        stowage = choices.first + (turn + shift if turn + shift < count else turn + shift - count)
        if count == 1 or voyage == NONE or fits(rounds, voyage, stowage):
            taken = 0.0
            for product in range(rounds.loads.shape[1]):
                taken += _taken(rounds, voyage, stowage, port, product)
            if taken > most + TINY:
                most, best = taken, stowage
    return most, best


@inlined
def _taken(rounds: Rounds, voyage: int, stowage: int, port: int, product: int) -> float:
    room = rounds.spaces[stowage, product] - (0.0 if voyage == NONE else rounds.loads[voyage, product])
    wanted = rounds.open[PRESENT, port, product]
    if wanted <= room + TINY:
        return wanted
    # Both parts of a split must be large enough for a call.
    part = min(room, wanted - rounds.trade.least_call)
    return part if rounds.splits and part > max(TINY, rounds.trade.least_call - TINY) else 0.0


@kernel
def _cheapest_stop(rounds: Rounds, voyage: int, port: int) -> tuple[int, float]:
    """Now and then a place is overlooked, so that the same greedy choice is not made every time."""
    trip, stops, distance = rounds.voyages[voyage], rounds.stops[voyage], rounds.distance
    ship = rounds.trade.ships[rounds.openings[trip.opening].ship]
    before, home = stops[trip.last], stops[trip.last + 1]
    best = trip.last + 1
    least = distance[before, port] * ship.rate + (distance[port, home] - distance[before, home]) * ship.ballast_rate
    if rounds.linked and uniform(rounds.dice) < 0.2:
        least = distance[before, port] * ship.rate  # It may be the ship's last voyage, with no return.
    for stop in range(1, trip.last + 1):
        before, after = stops[stop - 1], stops[stop]
        cost = (distance[before, port] + distance[port, after] - distance[before, after]) * ship.rate
        if cost < least and uniform(rounds.dice) > BLINK:
            best, least = stop, cost
    return best, least


@kernel
def _insert(rounds: Rounds, voyage: int, stop: int, port: int) -> None:
    trip, stops = rounds.voyages[voyage], rounds.stops[voyage]
    for later in range(trip.last + 1, stop - 1, -1):
        stops[later + 1] = stops[later]
    stops[stop], trip.last, trip.touched, rounds.calls[voyage, port] = port, trip.last + 1, True, True
    for product in range(rounds.loads.shape[1]):
        rounds.drops[voyage, port, product] = 0.0


@kernel
def _open_voyage(rounds: Rounds, opening: int) -> int:
    tally = rounds.tally[0]
    for voyage in range(tally.laden, rounds.rows):
        trip = rounds.voyages[voyage]
        if trip.last == 0:
            trip.opening, trip.load, trip.turn = opening, 0.0, uniform(rounds.dice) if rounds.linked else 0.0
            rounds.stops[voyage, 0] = rounds.stops[voyage, 1] = rounds.openings[opening].source
            for product in range(rounds.loads.shape[1]):
                rounds.loads[voyage, product] = 0.0
            tally.end = max(tally.end, voyage + 1)
            return voyage
    return NONE


@kernel
def _serve(rounds: Rounds, port: int, thrift: float, noise: float) -> bool:
    """Give the cheapest voyage as much of a port's open demand as it takes.

    A part counts as costing 1 / share ** thrift times as much, so a high `thrift` avoids splitting.
    """
    trade, dice, wanted = rounds.trade, rounds.dice, _open_at(rounds, port)
    best, least = (NONE, NONE, 0, NONE), np.inf
    whole_only = not rounds.splits and rounds.loads.shape[1] == 1
    for voyage in range(rounds.tally[0].end):
        trip = rounds.voyages[voyage]
        opening = rounds.openings[trip.opening]
        if (trip.last == 0 and voyage >= rounds.tally[0].laden) or opening.capacity - trip.load < (
            wanted - TINY if whole_only else TINY
        ):
            continue
        terms, calls = trade.terms[opening.ship, port], rounds.calls[voyage, port]
        if terms.admitted and (calls or trip.last < rounds.stops.shape[1] - 2):
            taken, stowage = _most_taken(rounds, voyage, trip.opening, port)
            if stowage != NONE:
                stop, cost = (0, 0.0) if calls else _cheapest_stop(rounds, voyage, port)
                cost += terms.freight * taken + (0.0 if calls else terms.call_cost)
                cost *= 1e-3 if opening.laden or trade.full_loads else 1.0 + noise * uniform(dice) if noise else 1.0
                if cost < least:
                    cost = cost if taken >= wanted - TINY else (cost + TINY) * (wanted / taken) ** thrift
                    if cost < least:
                        best, least = (voyage, trip.opening, stop, stowage), cost
    for number in range(len(rounds.openings)):
        opening = rounds.openings[number]
        ship, terms = trade.ships[opening.ship], trade.terms[opening.ship, port]
        if terms.admitted and not opening.laden:
            cost = (
                rounds.distance[opening.source, port] * ship.rate
                + rounds.distance[port, opening.source] * ship.ballast_rate
            )
            cost += terms.call_cost + trade.terms[opening.ship, opening.source].call_cost
            if len(rounds.openings) > 1 or rounds.linked:
                cost = (min(cost, rounds.penalty) + ship.fixed * (uniform(dice) < 0.5)) * (0.4 + 1.2 * uniform(dice))
            if cost < least and voyages_to_spare(rounds, opening.ship) > 0:
                taken, stowage = _most_taken(rounds, NONE, number, port)
                cost = (
                    np.inf if stowage == NONE else (cost + terms.freight * taken) * (wanted / taken) ** min(thrift, 1.0)
                )
                if cost < least:
                    best, least = (NONE, number, 1, stowage), cost
    voyage, opening_number, stop, stowage = best
    voyage = _open_voyage(rounds, opening_number) if voyage == NONE and stowage != NONE else voyage
    if voyage == NONE:
        return False
    if stop > 0:
        _insert(rounds, voyage, stop, port)
    for product in range(rounds.loads.shape[1]):
        quantity = _taken(rounds, voyage, stowage, port, product)
        rounds.open[PRESENT, port, product] -= quantity
        rounds.drops[voyage, port, product] += quantity
        rounds.loads[voyage, product] += quantity
        rounds.voyages[voyage].load += quantity
    rounds.voyages[voyage].touched = True
    return True


@kernel
def _recreate(rounds: Rounds) -> None:
    """Serve the waiting ports at random, or the largest, farthest or nearest first."""
    waiting, tally, dice, order = rounds.waiting, rounds.tally[0], rounds.dice, below(rounds.dice, 11)
    for n in range(tally.waiting):
        port = waiting[n].port
        reach = rounds.distance[rounds.openings[0].source, port]
        key = uniform(dice) if order < 4 else -_open_at(rounds, port) if order < 8 else -reach if order < 10 else reach
        while n > 0 and waiting[n - 1].key > key:
            waiting[n] = waiting[n - 1]
            n -= 1
        waiting[n].port, waiting[n].key = port, key
    thrift = 2.5 * uniform(dice)
    noise = uniform(dice) if (rounds.splits or rounds.loads.shape[1] > 1) and uniform(dice) < 0.3 else 0.0
    tally.unserved = 0
    for n in range(tally.waiting):
        while _open_at(rounds, waiting[n].port) > TINY:
            if not _serve(rounds, waiting[n].port, thrift, noise):
                tally.unserved += 1
                break


@kernel
def _call_on_the_way(rounds: Rounds, voyage: int) -> None:
    """Where a leg is missing or, among few ports, longer than a way round, call at a port that lies on the way."""
    trade, trip, stops = rounds.trade, rounds.voyages[voyage], rounds.stops[voyage]
    ship = rounds.openings[trip.opening].ship
    for stop in range(trip.last + 1, 0, -1):
        via, least = NONE, trade.distance[stops[stop - 1], stops[stop]] - TINY
        looking = (least == np.inf or len(trade.ports) <= FEW_PORTS) and trip.last < rounds.stops.shape[1] - 2
        for port in range(len(trade.ports) if looking else 0):
            length = trade.distance[stops[stop - 1], port] + trade.distance[port, stops[stop]]
            if (
                length < least
                and trade.terms[ship, port].admitted
                and not (trade.ports[port].loading or rounds.calls[voyage, port])
            ):
                via, least = port, length
        if via != NONE:
            _insert(rounds, voyage, stop, via)


@kernel
def _reassign(rounds: Rounds) -> None:
    """Give one voyage another turn and, if its cargo allows, another ship or loading port."""
    tally = rounds.tally[0]
    if tally.end == tally.laden:
        return
    voyage, number = (
        tally.laden + below(rounds.dice, tally.end - tally.laden),
        below(rounds.dice, len(rounds.openings)),
    )
    trip, opening, possible = rounds.voyages[voyage], rounds.openings[number], False
    trip.turn, trip.touched = uniform(rounds.dice), True
    for stowage in range(opening.first, opening.end):
        possible |= not opening.laden and fits(rounds, voyage, stowage)
    for stop in range(1, trip.last + 1):
        possible &= rounds.trade.terms[opening.ship, rounds.stops[voyage, stop]].admitted
    if possible:
        trip.opening = number
        rounds.stops[voyage, 0] = rounds.stops[voyage, trip.last + 1] = opening.source


@kernel
def _settle(rounds: Rounds, keep: bool) -> None:
    tally = rounds.tally[0]
    for voyage in range(tally.end):
        if rounds.voyages[voyage].touched:
            rounds.voyages[voyage].touched = False
            saved = rounds.rows + voyage
            copy_round(rounds, voyage if keep else saved, saved if keep else voyage)
    waiting, tally.waiting = tally.waiting, 0
    for n in range(waiting):
        port = rounds.waiting[n].port
        for product in range(rounds.loads.shape[1]):
            rounds.open[int(keep), port, product] = rounds.open[1 - int(keep), port, product]
        if _open_at(rounds, port) > TINY:
            rounds.waiting[tally.waiting].port = port
            tally.waiting += 1


@entry
def anneal_rounds(rounds: Rounds, moves: int, temperature: float, halt: Array) -> None:
    """The first move of all only completes the plan, and is always made."""
    rounds = by_reference(rounds)
    tally, dice = rounds.tally[0], rounds.dice
    for _ in range(moves):
        if tally.cost < np.inf and (halt[0] or rounds.neighbours.shape[1] == 0):
            break
        if tally.cost < np.inf and (rounds.linked or len(rounds.openings) > 1) and uniform(dice) < 0.2:
            for _ in range(1 + below(dice, 2)):
                _reassign(rounds)
        elif tally.cost < np.inf:
            _ruin(rounds)
        _recreate(rounds)
        for voyage in range(
            tally.end if uniform(dice) < (0.7 if rounds.linked else 0.1) and rounds.trade.least_call == 0 else 0
        ):
            if rounds.voyages[voyage].touched and rounds.voyages[voyage].last > 0:
                _call_on_the_way(rounds, voyage)
        cost = total_cost(rounds)
        keep = cost < tally.cost - temperature * np.log(1.0 - uniform(dice))
        _settle(rounds, keep)
        tally.cost = cost if keep else tally.cost
        if keep and cost < tally.best - 1e-9:
            tally.best = cost
            for voyage in range(tally.end):
                if not (rounds.trade.washing or rounds.voyages[voyage].last == 0):
                    stow_round(rounds, voyage)
                copy_round(rounds, voyage, 2 * rounds.rows + voyage)
