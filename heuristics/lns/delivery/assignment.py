"""Moves that give voyages other ships, loading ports or turns."""

from __future__ import annotations

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import below, uniform

from .costs import fees_with, hire_cost, measure, sailing_with
from .solution import TINY, Solution, class_of, has_spare_voyage, remove_calls, set_option
from .stowing import can_stow, keep_stowage

# The chances that a voyage swaps ships although the other class has one to spare, and that a whole ship hands over.
SWAP, HAND_OVER = 0.2, 0.2


@kernel
def random_voyage(solution: Solution, ship_class: int, touched: bool) -> int:
    """One of this class, or of any if that is NONE; if `touched`, one that this move has changed. There may be NONE."""
    chosen, seen = NONE, 0
    for voyage in range(solution.tally[0].laden, solution.tally[0].end):
        trip = solution.voyages[voyage]
        if trip.last == 0 or (touched and not trip.touched):
            continue
        if ship_class == NONE or class_of(solution, voyage) == ship_class:
            seen += 1
            if below(solution.rng, seen) == 0:
                chosen = voyage
    return chosen


@kernel
def _force_option(solution: Solution, voyage: int, option: int) -> None:
    """Remove the calls that the new ship may not make, and then others until it holds the cargo."""
    trip, ship = solution.voyages[voyage], solution.fleet.options[option].ship
    for stop in range(trip.last, 0, -1):
        if not solution.data.terms[ship, solution.stops[voyage, stop]].admitted:
            remove_calls(solution, voyage, stop, 1)
    stop = 1 + below(solution.rng, trip.last)
    while trip.last > 0 and not can_stow(solution, voyage, option):
        remove_calls(solution, voyage, min(stop, trip.last), 1)
    keep_stowage(solution, voyage)
    set_option(solution, voyage, option)


@kernel
def _hand_over(solution: Solution, ship_class: int, option: int) -> None:
    """A fixed cost is saved only when all of a ship's voyages leave it."""
    left = (solution.usage[ship_class].voyages - 1) % solution.data.max_voyages + 1
    for _ in range(left):
        voyage = random_voyage(solution, ship_class, False)
        if voyage == NONE or not has_spare_voyage(solution, solution.fleet.options[option].ship_class):
            return
        _force_option(solution, voyage, option)


@kernel
def change_ship(solution: Solution, voyage: int) -> None:
    """Give a voyage another turn and a random option, whatever that costs."""
    rng, trip, options = solution.rng, solution.voyages[voyage], solution.fleet.options
    option, former = below(rng, len(options)), trip.option
    own, other = options[former].ship_class, options[option].ship_class
    trip.turn, trip.touched = uniform(rng), True
    if options[option].laden:
        return
    if other != own and (not has_spare_voyage(solution, other) or uniform(rng) < SWAP):
        partner = random_voyage(solution, other, True)
        if partner == NONE:
            partner = random_voyage(solution, other, False)
        if partner != NONE:
            _force_option(solution, partner, former)
            _force_option(solution, voyage, option)
        return
    _force_option(solution, voyage, option)
    if other != own and solution.data.max_voyages > 1 and uniform(rng) < HAND_OVER:
        _hand_over(solution, own, option)


@kernel
def _take_cheapest_spare_ship(solution: Solution, voyage: int) -> None:
    trip, options, own = solution.voyages[voyage], solution.fleet.options, class_of(solution, voyage)
    best, least = NONE, sailing_with(solution, voyage, trip.option) + trip.fees + hire_cost(solution, own, own) - TINY
    for option in range(len(options)):
        choice = options[option]
        if choice.laden or choice.capacity < trip.load - TINY:
            continue
        if choice.ship_class == own or has_spare_voyage(solution, choice.ship_class):
            cost = sailing_with(solution, voyage, option) + hire_cost(solution, choice.ship_class, own)
            if cost < least:
                cost += fees_with(solution, voyage, option)
                if cost < least and can_stow(solution, voyage, option):
                    keep_stowage(solution, voyage)
                    best, least = option, cost
    if best != NONE:
        set_option(solution, voyage, best)
        measure(solution, voyage)


@kernel
def _swap_ships_if_cheaper(solution: Solution, voyage: int) -> None:
    """Only with a class that has no ship to spare, since the voyage could simply have taken one of those."""
    trip, options = solution.voyages[voyage], solution.fleet.options
    for partner in range(solution.tally[0].laden, solution.tally[0].end):
        other = solution.voyages[partner]
        mine, theirs = trip.option, other.option
        if other.last == 0 or mine == theirs or has_spare_voyage(solution, options[theirs].ship_class):
            continue
        if trip.load > options[theirs].capacity + TINY or other.load > options[mine].capacity + TINY:
            continue
        saving = sailing_with(solution, voyage, mine) + sailing_with(solution, partner, theirs) + trip.fees + other.fees
        saving -= sailing_with(solution, voyage, theirs) + sailing_with(solution, partner, mine)
        if saving <= TINY or saving - fees_with(solution, voyage, theirs) - fees_with(solution, partner, mine) <= TINY:
            continue
        if can_stow(solution, voyage, theirs) and can_stow(solution, partner, mine):
            _force_option(solution, partner, mine)
            _force_option(solution, voyage, theirs)
            measure(solution, partner)
            measure(solution, voyage)


@kernel
def choose_cheaper_ships(solution: Solution) -> None:
    """For the voyages that this move has changed, and have been measured since."""
    for voyage in range(solution.tally[0].laden, solution.tally[0].end):
        if solution.voyages[voyage].touched and solution.voyages[voyage].last > 0:
            _take_cheapest_spare_ship(solution, voyage)
            _swap_ships_if_cheaper(solution, voyage)
