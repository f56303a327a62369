"""An estimate of a service from its silos' mean rates. It filters trials, and gives the roll-out its first guesses."""

from __future__ import annotations

import numpy as np

from mirp.runtime.jit import kernel

from ...core.sailing import ballast_leg, can_carry, laden_leg, unit_terms
from .state import TINY, Services


@kernel
def _count_rounds(services: Services, number: int) -> None:
    """How often a tour must be sailed, for its silos' sizes and the ship's compartments, and what it pumps in all."""
    data, tour, ship = services.data, services.tours[number], services.trial[0].ship
    for sums in services.products:
        sums.wanted, sums.calls = 0.0, 0.0
    tour.rounds, tour.worth, tour.lost, tour.least, tour.pumping = 1.0, 0.0, 0.0, 0.0, 0.0
    for stop in range(tour.stops):
        port = services.ports[number, stop]
        for silo in range(data.ports[port].first_silo, data.ports[port].end_silo):
            state, product = services.silos[silo], data.silos[silo].product
            if data.goods[tour.source, product].handled and can_carry(data, ship, product):
                sums, state.offset = services.products[product], 0.0
                sums.wanted, sums.calls = sums.wanted + state.need, max(sums.calls, state.calls)
                loading, discharging = (
                    unit_terms(data, ship, tour.source, product),
                    unit_terms(data, ship, port, product),
                )
                tour.pumping += state.need * (loading[0] + discharging[0])
                tour.least += state.need * (loading[1] + discharging[1])
                tour.worth += state.need * state.price
            else:
                state.offset, tour.lost = np.inf, tour.lost + state.need * state.price
    # A product takes up a whole compartment at each of its calls.
    vessel, space = data.ships[ship], 0.0
    hold = data.holds[ship, data.holds[ship, vessel.holds - 1].turn].capacity
    for sums in services.products:
        space, tour.rounds = space + max(sums.wanted, sums.calls * hold), max(tour.rounds, sums.calls)
    tour.rounds = max(tour.rounds, space / vessel.capacity)


@kernel
def _time_round(services: Services, number: int, next_source: int) -> None:
    """The time and cost of sailing a tour once, and on to the one that follows."""
    data, tour, ship = services.data, services.tours[number], services.trial[0].ship
    back, tour.cost = ballast_leg(data, ship, services.ports[number, tour.stops - 1], next_source, True)
    clock = loading = 0.5 * tour.pumping / tour.rounds
    origin = tour.source
    for stop in range(tour.stops):
        port = services.ports[number, stop]
        time, cost = laden_leg(data, ship, origin, port)
        clock, tour.cost = clock + time, tour.cost + cost
        for silo in range(data.ports[port].first_silo, data.ports[port].end_silo):
            services.silos[silo].offset += clock
        clock, origin = clock + loading / tour.stops, port
    tour.duration = clock + back


@kernel
def estimate(services: Services) -> float:
    """About what the trial costs, with the loss of whatever its ship has no time for."""
    data, trial = services.data, services.trial[0]
    vessel, cost, busy, worth, lost = data.ships[trial.ship], 0.0, TINY, 0.0, 0.0
    for number in range(trial.tours):
        tour = services.tours[number]
        _count_rounds(services, number)
        _time_round(services, number, services.tours[(number + 1) % trial.tours].source)
        if tour.cost == np.inf:
            return np.inf
        cost, busy = cost + tour.rounds * tour.cost + tour.least, busy + tour.rounds * tour.duration
        worth, lost = worth + tour.worth, lost + tour.lost
    served = min(1.0, max(0.0, data.horizon - vessel.start_time) / busy)
    return min(vessel.fixed + cost * served + worth * (1 - served), worth) + lost
