"""The exact cost of a delivery plan, and quick estimates of what a change of ship would cost."""

from __future__ import annotations

import numpy as np

from mirp.runtime.jit import inlined, kernel

from .solution import TINY, Solution, class_of, demands_at
from .stowing import stow_with_least_washing


@inlined
def _leg_cost(solution: Solution, origin: int, port: int, rate: float) -> float:
    distance = solution.data.distance[origin, port]
    return solution.penalty if distance == np.inf else distance * rate


@inlined
def _dropped_at(solution: Solution, voyage: int, port: int) -> float:
    quantity = 0.0
    for demand in demands_at(solution, port):
        quantity += solution.drops[voyage, demand]
    return quantity


@kernel
def fees_with(solution: Solution, voyage: int, option: int) -> float:
    """The costs of a voyage's calls and freight; infinite if one of its ports does not admit the ship."""
    choice, last = solution.fleet.options[option], solution.voyages[voyage].last
    fees = 0.0 if choice.laden or last == 0 else solution.data.terms[choice.ship, choice.source].call_cost
    for stop in range(1, last + 1):
        port = solution.stops[voyage, stop]
        terms = solution.data.terms[choice.ship, port]
        if not terms.admitted:
            return np.inf
        fees += terms.call_cost
        if terms.freight:
            fees += terms.freight * _dropped_at(solution, voyage, port)
    return fees


@kernel
def measure(solution: Solution, voyage: int) -> None:
    """Bring up to date what the estimates need: the fees, and the length from the first discharge to the last."""
    trip, stops = solution.voyages[voyage], solution.stops[voyage]
    trip.length, trip.fees = 0.0, fees_with(solution, voyage, trip.option)
    for stop in range(1, trip.last):
        trip.length += solution.distance[stops[stop], stops[stop + 1]]


@inlined
def sailing_with(solution: Solution, voyage: int, option: int) -> float:
    """The cost of sailing a measured voyage as a round trip."""
    trip, choice = solution.voyages[voyage], solution.fleet.options[option]
    ship = solution.data.ships[choice.ship]
    laden = solution.distance[choice.source, solution.stops[voyage, 1]] + trip.length
    return (
        laden * ship.cost_per_distance
        + solution.distance[solution.stops[voyage, trip.last], choice.source] * ship.ballast_cost_per_distance
    )


@inlined
def hire_cost(solution: Solution, ship_class: int, leaving: int) -> float:
    """The fixed cost that one more voyage causes in a class, once a voyage has left the class `leaving`."""
    voyages, most = solution.usage[ship_class].voyages - (ship_class == leaving), solution.data.max_voyages
    if voyages == 0 or most == 1 or (voyages >= most and voyages % most == 0):
        return solution.data.ships[solution.fleet.classes[ship_class].ship].fixed
    return 0.0


@kernel
def _voyage_cost(solution: Solution, voyage: int) -> float:
    """From loading to the last call and, where the order of voyages does not matter, back again."""
    data, trip, stops = solution.data, solution.voyages[voyage], solution.stops[voyage]
    choice = solution.fleet.options[trip.option]
    ship, cost = data.ships[choice.ship], fees_with(solution, voyage, trip.option)
    for stop in range(1, trip.last + 1):
        cost += _leg_cost(solution, stops[stop - 1], stops[stop], ship.cost_per_distance)
        least = data.terms[choice.ship, stops[stop]].least_moved
        if least > 0 and _dropped_at(solution, voyage, stops[stop]) < least - TINY:
            cost += solution.penalty
    if not solution.fleet.linked:
        cost += _leg_cost(solution, stops[trip.last], choice.source, ship.ballast_cost_per_distance)
    if (choice.laden or (data.full_loads and trip.last > 0)) and trip.load < choice.capacity - 100 * TINY:
        cost += solution.penalty * (2 - trip.load / choice.capacity)
    return cost


@kernel
def _sort_by_turn(solution: Solution, ship_class: int) -> int:
    """Put a class's voyages in `scratch.sequence`, and return their number."""
    sequence, count = solution.scratch.sequence, 0
    for voyage in range(solution.tally[0].end):
        if solution.voyages[voyage].last > 0 and class_of(solution, voyage) == ship_class:
            place = count
            while place > 0 and solution.voyages[sequence[place - 1]].turn > solution.voyages[voyage].turn:
                sequence[place] = sequence[place - 1]
                place -= 1
            sequence[place] = voyage
            count += 1
    return count


@kernel
def _route_cost(solution: Solution, ship: int, first: int, end: int) -> float:
    """What a ship pays before, between and after these voyages of `scratch.sequence`."""
    data, vessel = solution.data, solution.data.ships[ship]
    position, cost = vessel.start_port, vessel.fixed
    for hold in range(vessel.holds):
        solution.scratch.residues[hold] = data.holds[ship, hold].residue
    for place in range(first, end):
        voyage = solution.scratch.sequence[place]
        cost += _leg_cost(solution, position, solution.stops[voyage, 0], vessel.ballast_cost_per_distance)
        if data.washing and voyage >= solution.tally[0].laden:
            cost += stow_with_least_washing(solution, voyage)
        position = solution.stops[voyage, solution.voyages[voyage].last]
    home = data.terms[ship, position].home
    return cost + (home * vessel.ballast_cost_per_distance if home < np.inf else solution.penalty)


@kernel
def _class_cost(solution: Solution, ship_class: int) -> float:
    """What a class pays besides its voyages, which are shared among as few of its ships as may be."""
    ship, most = solution.fleet.classes[ship_class].ship, solution.data.max_voyages
    if not solution.fleet.linked:
        return solution.data.ships[ship].fixed * ((solution.usage[ship_class].voyages + most - 1) // most)
    count, cost = _sort_by_turn(solution, ship_class), 0.0
    for first in range(0, count, most):
        cost += _route_cost(solution, ship, first, min(first + most, count))
    return cost


@kernel
def total_cost(solution: Solution) -> float:
    """Only what was touched is priced again. The plan is valid if this is below the penalty."""
    cost = solution.penalty * solution.tally[0].unserved
    for voyage in range(solution.tally[0].end):
        trip = solution.voyages[voyage]
        if trip.touched:
            trip.cost = _voyage_cost(solution, voyage)
            solution.usage[class_of(solution, voyage)].touched = True
            solution.usage[class_of(solution, solution.rows + voyage)].touched = True
        cost += trip.cost
    for ship_class in range(len(solution.usage)):
        usage = solution.usage[ship_class]
        usage.cost = _class_cost(solution, ship_class) if usage.touched else usage.accepted_cost
        usage.touched = False
        cost += usage.cost
    return cost
