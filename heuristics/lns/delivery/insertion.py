"""The recreate step of SISR: greedy insertion with blinks, extended to compartments, splits and mixed ships."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE
from mirp.runtime.jit import inlined, kernel
from mirp.runtime.rng import below, uniform

from .costs import fees_with, hire_cost, measure, sailing_with
from .solution import (
    PRESENT,
    TINY,
    Solution,
    class_of,
    demands_at,
    has_spare_call,
    has_spare_voyage,
    insert_call,
    open_at,
    set_option,
)
from .stowing import keep_stowage, space_for, try_loads_of

BLINK = 0.01
# The chance that a call at the end is priced as if the ship did not return, where that may be so.
NO_RETURN = 0.2
# A voyage that must be filled looks this much cheaper.
MUST_FILL = 1e-3
MOST_SPLIT_AVERSION, NOISY_MOVES = 2.5, 0.3
# The cost of a new voyage is misjudged by up to this share, since it is not known what will join it.
NEW_VOYAGE_NOISE = 0.6
# The share of moves in which a full voyage may go to a larger ship, and how many options it looks at.
UPGRADING_MOVES, MOST_UPGRADES = 0.5, 8
FEW_PORTS = 16


class Policy(NamedTuple):
    """How one move judges its insertions."""

    split_aversion: float  # a part of a demand counts as costing 1 / share ** this times as much
    noise: float
    upgrades: bool
    first: int  # which of a port's demands is stowed first


class Insertion(NamedTuple):
    cost: float
    voyage: int  # NONE for a new one
    option: int
    stop: int  # 0 if the voyage calls there already


@kernel
def _take(solution: Solution, voyage: int, option: int, port: int, first: int) -> float:
    """How much of a port's open demand a voyage can add. The scratch has the parts, and their stowage."""
    scratch, total = solution.scratch, 0.0
    least_call = solution.data.terms[solution.fleet.options[option].ship, port].least_moved
    begin, count = solution.first_demand[port], solution.first_demand[port + 1] - solution.first_demand[port]
    try_loads_of(solution, voyage)
    for turn in range(count):
        demand = begin + (first + turn) % count if count > 1 else begin
        product, wanted, taken = solution.products[demand], solution.open[PRESENT, demand], 0.0
        if wanted > TINY:
            # Both parts of a split must be large enough for a call.
            least = max(least_call, 10 * TINY)
            if not solution.data.split_deliveries or wanted < least + least_call:
                least = wanted
            load = scratch.loads[product]
            room = space_for(solution, option, product, load + least, load + wanted) - load
            if room > 0 and room >= least - 2 * TINY:
                taken = wanted if wanted <= room + 2 * TINY else min(room, wanted - least_call)
        scratch.taken[demand] = taken
        scratch.loads[product] += taken
        total += taken
    return total


@kernel
def _cheapest_stop(solution: Solution, voyage: int, option: int, port: int) -> tuple[int, float]:
    """Now and then a place is overlooked, so that the same greedy choice is not made every time."""
    trip, stops, distance = solution.voyages[voyage], solution.stops[voyage], solution.distance
    ship = solution.data.ships[solution.fleet.options[option].ship]
    before, home = stops[trip.last], stops[trip.last + 1]
    best, least = trip.last + 1, distance[before, port] * ship.cost_per_distance
    if not (solution.fleet.linked and uniform(solution.rng) < NO_RETURN):
        least += (distance[port, home] - distance[before, home]) * ship.ballast_cost_per_distance
    for stop in range(1, trip.last + 1):
        before, after = stops[stop - 1], stops[stop]
        cost = (distance[before, port] + distance[port, after] - distance[before, after]) * ship.cost_per_distance
        if cost < least and uniform(solution.rng) > BLINK:
            best, least = stop, cost
    return best, least


@kernel
def _into_voyage(
    solution: Solution, voyage: int, option: int, port: int, extra: float, policy: Policy, best: Insertion
) -> Insertion:
    """The better of `best` and this voyage, where sailing it with `option` costs `extra`."""
    choice, calls = solution.fleet.options[option], solution.calls[voyage, port]
    terms = solution.data.terms[choice.ship, port]
    if not terms.admitted or not (calls or has_spare_call(solution, voyage)):
        return best
    stop, cost, weight = 0, extra, 1.0
    if not calls:
        stop, detour = _cheapest_stop(solution, voyage, option, port)
        cost += detour + terms.call_cost
    if choice.laden or solution.data.full_loads:
        weight = MUST_FILL
    elif policy.noise:
        weight += policy.noise * uniform(solution.rng)
    # Stowing takes longest, so it comes last.
    if cost * weight >= best.cost:
        return best
    taken, wanted = _take(solution, voyage, option, port, policy.first), open_at(solution, port)
    if taken == 0:
        return best
    cost = (cost + terms.freight * taken) * weight
    if taken < wanted - TINY:
        cost = (cost + TINY) * (wanted / taken) ** policy.split_aversion
    return Insertion(cost, voyage, option, stop) if cost < best.cost else best


@kernel
def _into_larger_ship(solution: Solution, voyage: int, port: int, policy: Policy, best: Insertion) -> Insertion:
    trip, options, own = solution.voyages[voyage], solution.fleet.options, class_of(solution, voyage)
    load = trip.load + open_at(solution, port)
    present = sailing_with(solution, voyage, trip.option) + trip.fees + hire_cost(solution, own, own)
    option = below(solution.rng, len(options))
    for _ in range(min(len(options), MOST_UPGRADES)):
        option = option + 1 if option + 1 < len(options) else 0
        choice = options[option]
        if choice.capacity < load - TINY or choice.laden or choice.source != options[trip.option].source:
            continue
        if has_spare_voyage(solution, choice.ship_class):
            extra = sailing_with(solution, voyage, option) + hire_cost(solution, choice.ship_class, own) - present
            if extra < best.cost:
                extra += fees_with(solution, voyage, option)
                best = _into_voyage(solution, voyage, option, port, extra, policy, best)
    return best


@kernel
def _into_new_voyage(solution: Solution, port: int, policy: Policy, best: Insertion) -> Insertion:
    data, options, wanted = solution.data, solution.fleet.options, open_at(solution, port)
    for option in range(len(options)):
        choice = options[option]
        ship, terms = data.ships[choice.ship], data.terms[choice.ship, port]
        if choice.laden or not terms.admitted or not has_spare_voyage(solution, choice.ship_class):
            continue
        cost = solution.distance[choice.source, port] * ship.cost_per_distance
        cost += solution.distance[port, choice.source] * ship.ballast_cost_per_distance
        cost += terms.call_cost + data.terms[choice.ship, choice.source].call_cost
        cost = min(cost, solution.penalty) + hire_cost(solution, choice.ship_class, NONE)
        if len(options) > 1 or solution.fleet.linked:
            cost *= 1 + NEW_VOYAGE_NOISE * (2 * uniform(solution.rng) - 1)
        if cost < best.cost:
            taken = _take(solution, NONE, option, port, policy.first)
            if taken > 0:
                cost = (cost + terms.freight * taken) * (wanted / taken) ** min(policy.split_aversion, 1.0)
                if cost < best.cost:
                    best = Insertion(cost, NONE, option, 1)
    return best


@kernel
def _new_voyage(solution: Solution, option: int) -> int:
    tally = solution.tally[0]
    for voyage in range(tally.laden, solution.rows):
        trip = solution.voyages[voyage]
        if trip.last == 0:
            trip.load, trip.turn = 0.0, uniform(solution.rng)
            set_option(solution, voyage, option)
            for product in range(solution.loads.shape[1]):
                solution.loads[voyage, product] = 0.0
            tally.end = max(tally.end, voyage + 1)
            return voyage
    return NONE


@inlined
def _best_insertion(solution: Solution, port: int, policy: Policy) -> Insertion:
    tally, options, wanted = solution.tally[0], solution.fleet.options, open_at(solution, port)
    whole_only = (
        not solution.data.split_deliveries and solution.first_demand[port + 1] - solution.first_demand[port] == 1
    )
    least_room = wanted - TINY if whole_only else TINY
    best = Insertion(np.inf, NONE, NONE, 0)
    for voyage in range(tally.end):
        trip = solution.voyages[voyage]
        if (trip.last > 0 or voyage < tally.laden) and options[trip.option].capacity - trip.load >= least_room:
            best = _into_voyage(solution, voyage, trip.option, port, 0.0, policy, best)
    best = _into_new_voyage(solution, port, policy, best)
    if policy.upgrades:
        for voyage in range(tally.laden, tally.end):
            trip = solution.voyages[voyage]
            if trip.last > 0 and options[trip.option].capacity - trip.load < wanted - TINY:
                best = _into_larger_ship(solution, voyage, port, policy, best)
    return best


@kernel
def _serve(solution: Solution, port: int, policy: Policy) -> bool:
    """Give the cheapest voyage as much of a port's open demand as it takes."""
    _, voyage, option, stop = _best_insertion(solution, port, policy)
    if option == NONE:
        return False
    if voyage == NONE:
        voyage = _new_voyage(solution, option)
        if voyage == NONE:
            return False
    solution.voyages[voyage].load += _take(solution, voyage, option, port, policy.first)
    keep_stowage(solution, voyage)
    set_option(solution, voyage, option)
    if stop > 0:
        insert_call(solution, voyage, stop, port)
    for demand in demands_at(solution, port):
        quantity = solution.scratch.taken[demand]
        solution.open[PRESENT, demand] -= quantity
        solution.drops[voyage, demand] += quantity
        solution.loads[voyage, solution.products[demand]] += quantity
    if policy.upgrades:
        measure(solution, voyage)
    return True


@kernel
def _sort_waiting(solution: Solution) -> None:
    """At random, or the largest, farthest or nearest first, in the paper's proportions of 4, 4, 2 and 1."""
    waiting, order = solution.waiting, below(solution.rng, 11)
    for place in range(solution.tally[0].waiting):
        port = waiting[place].port
        if order < 4:
            key = uniform(solution.rng)
        elif order < 8:
            key = -open_at(solution, port)
        else:
            key = solution.distance[solution.fleet.options[0].source, port] * (-1 if order < 10 else 1)
        while place > 0 and waiting[place - 1].key > key:
            waiting[place] = waiting[place - 1]
            place -= 1
        waiting[place].port, waiting[place].key = port, key


@kernel
def serve_waiting_ports(solution: Solution) -> None:
    tally, rng, products = solution.tally[0], solution.rng, solution.loads.shape[1]
    noise = uniform(rng) if (solution.data.split_deliveries or products > 1) and uniform(rng) < NOISY_MOVES else 0.0
    upgrades = len(solution.fleet.classes) > 1 and uniform(rng) < UPGRADING_MOVES
    split_aversion = MOST_SPLIT_AVERSION * uniform(rng)
    if upgrades:
        for voyage in range(tally.end):
            if solution.voyages[voyage].touched:
                measure(solution, voyage)
    _sort_waiting(solution)
    tally.unserved = 0
    for place in range(tally.waiting):
        port = solution.waiting[place].port
        while open_at(solution, port) > TINY:
            if not _serve(solution, port, Policy(split_aversion, noise, upgrades, below(rng, products))):
                tally.unserved += 1
                break


@kernel
def call_on_the_way(solution: Solution, voyage: int) -> None:
    """Where a leg is missing or, among few ports, longer than a way round, call at a port that lies on the way."""
    data, trip, stops = solution.data, solution.voyages[voyage], solution.stops[voyage]
    ship = solution.fleet.options[trip.option].ship
    for stop in range(trip.last + 1, 0, -1):
        via, least = NONE, data.distance[stops[stop - 1], stops[stop]] - TINY
        if (least < np.inf and len(data.ports) > FEW_PORTS) or not has_spare_call(solution, voyage):
            continue
        for port in range(len(data.ports)):
            length = data.distance[stops[stop - 1], port] + data.distance[port, stops[stop]]
            if (
                length < least
                and data.terms[ship, port].admitted
                and not (data.ports[port].loading or solution.calls[voyage, port])
            ):
                via, least = port, length
        if via != NONE:
            insert_call(solution, voyage, stop, via)
