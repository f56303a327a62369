"""A closer estimate of a service: its tours sailed one after another, over the whole horizon.

It leaves out all that ties one ship to another (berths, producers and commitments), and safety stocks. The evaluator
has the last word when the chosen services become a plan.
"""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.silos import PINNED_SLACK
from mirp.data.tables import Record
from mirp.runtime.jit import kernel

from ...core.calendars import MOMENT, done_by, earliest_open, has_outages, is_always_open, ship_calendar, time_to_leave
from ...core.curves import flowed_by, time_of_flow
from ...core.sailing import ballast_leg, idle_price, laden_leg, needs_wash, unit_terms
from .loading import come_sooner, lighten, room_in, share_cargo, stow, survey
from .state import TINY, Services

# Loss at a hard limit weighs this many times its price, against a shortfall at the end, which is easier to mend.
# Before a first call it weighs more again: every ship is busy then, so later search can seldom mend it.
HARD_LOSS, OPENING_LOSS = 2.5, 2.0
# A ship leaves in time for its other tours if each takes this many times its estimate.
CAUTION = 1.05
# A voyage is sailed if the loss that it prevents is worth this share of its tour's cost.
WORTHWHILE = 0.9
# The rounds that a tour has left are at least its estimate, less this.
ROUND_SAVED = 0.3


@kernel
def _review(services: Services, number: int) -> None:
    """The latest departure that is in time for every silo on a tour, its loss so far, and what is left to do."""
    data, tour, fine = services.data, services.tours[number], services.trial[0].fine
    tour.due, tour.lost, tour.worth, need = np.inf, 0.0, 0.0, 0.0
    for stop in range(tour.stops):
        place = data.ports[services.ports[number, stop]]
        for index in range(place.first_silo, place.end_silo):
            silo, state = data.silos[index], services.silos[index]
            lacking, lost = max(0.0, silo.total - state.level), state.lost
            if silo.hard:
                lost = HARD_LOSS * (lost + (OPENING_LOSS - 1) * state.lost_at_first)
                tour.lost, tour.worth = tour.lost + fine * (state.lost > TINY), tour.worth + fine * (lacking > TINY)
            tour.lost, tour.worth = tour.lost + lost * state.price, tour.worth + lacking * state.price
            need += lacking
            if lacking > TINY and state.offset < np.inf:
                # An order falls due just after its laycan.
                dry = time_of_flow(data, silo, state.level + TINY * silo.ordered) - PINNED_SLACK * silo.ordered
                tour.due = min(tour.due, min(dry, data.horizon) - state.offset)
    rounds = need / data.ships[services.trial[0].ship].capacity
    tour.least = min(tour.worth, tour.cost * max(0.0, rounds - ROUND_SAVED))


@kernel
def _next_tour(services: Services) -> tuple[int, float]:
    """The most urgent tour, and the latest departure that leaves time for the others."""
    tours, count, first, latest = services.tours, services.trial[0].tours, NONE, np.inf
    for number in range(count):
        start = tours[number].due
        if start < (np.inf if first == NONE else tours[first].due):
            first = number
        for earlier in range(count):
            if tours[earlier].due < tours[number].due:
                start -= tours[earlier].duration * CAUTION
        latest = min(latest, start)
    return first, latest


@kernel
def _approach(services: Services, source: int) -> tuple[float, float]:
    """When the ship is ready to load, with its compartments washed, and what that costs."""
    data, trial = services.data, services.trial[0]
    time, cost = ballast_leg(data, trial.ship, trial.port, source, trial.used)
    for hold in range(data.ships[trial.ship].holds):
        if needs_wash(services.holds[hold].product, services.holds[hold].residue):
            time, cost = time + data.holds[trial.ship, hold].wash_time, cost + data.holds[trial.ship, hold].wash_cost
    return done_by(data, trial.ship, trial.time, time), cost + data.ships[trial.ship].fixed * (not trial.used)


@kernel
def _discharge(services: Services, place: int, source: int, ready: float) -> tuple[float, float]:
    """Time a stop, and note what its silos take. Returns the cost, and the price of the loss that it prevents."""
    data, stop, ship = services.data, services.stops[place], services.trial[0].ship
    first, end, pumping, cost, prevented = (
        data.ports[stop.port].first_silo,
        data.ports[stop.port].end_silo,
        0.0,
        0.0,
        0.0,
    )
    for number in range(first, end):
        product = data.silos[number].product
        pumping += services.asks[place, product].offered * unit_terms(data, ship, stop.port, product)[0]
    stop.start = max(ready, stop.opens)
    if not is_always_open(data, stop.port):
        stop.start = earliest_open(data, stop.port, stop.start, pumping)
    stop.end = stop.start + pumping
    for number in range(first, end):
        silo, state = data.silos[number], services.silos[number]
        ask, level = services.asks[place, silo.product], max(state.level, flowed_by(data, silo, stop.start))
        ask.taken = min(ask.offered, room_in(services, number, stop.start, stop.start + pumping))
        if data.full_loads and ask.taken < ask.offered:
            ask.taken, stop.end = ask.offered, max(stop.end, time_of_flow(data, silo, level + ask.offered - silo.span))
        unit_cost = unit_terms(data, ship, source, silo.product)[1] + unit_terms(data, ship, stop.port, silo.product)[1]
        cost += ask.taken * unit_cost
        prevented += state.price * max(0.0, min(ask.taken, silo.total - level))
    if stop.end < np.inf:
        stop.end = time_to_leave(data, stop.port, stop.end)
    return cost + idle_price(data, ship) * (stop.end - pumping - ready), prevented


@kernel
def _sail(services: Services, source: int, stops: int, departure: float) -> tuple[float, float, float]:
    """A voyage to the first stops: its start, its cost and the price of the loss that it prevents. Or infinities."""
    data, ship, loading = services.data, services.trial[0].ship, 0.0
    for place in range(stops):
        services.stops[place].made = data.missing_legs
        for product in range(len(services.products)):
            if services.asks[place, product].offered > TINY:
                loading += services.asks[place, product].offered * unit_terms(data, ship, source, product)[0]
                services.stops[place].made = True
    ready, approach = _approach(services, source)
    start = max(ready, departure)
    while start <= data.horizon:
        if not is_always_open(data, source):
            start = earliest_open(data, source, start, loading)
        clock, origin, cost, prevented = time_to_leave(data, source, start + loading), source, approach, 0.0
        for place in range(stops):
            stop = services.stops[place]
            if stop.made:
                time, leg_cost = laden_leg(data, ship, origin, stop.port)
                call_cost, worth = _discharge(services, place, source, clock + time)
                if not stop.start <= data.horizon + MOMENT or stop.end == np.inf:
                    return np.inf, np.inf, np.inf
                clock, origin, cost, prevented = stop.end, stop.port, cost + leg_cost + call_cost, prevented + worth
        clear = (
            earliest_open(data, ship_calendar(data, ship), start, clock - start) if has_outages(data, ship) else start
        )
        if clear == start:
            return start, cost, prevented
        start = clear
    return np.inf, np.inf, np.inf


@kernel
def _log_call(services: Services, port: int, start: float, end: float) -> int:
    trial = services.trial[0]
    call = services.sailed[trial.calls]
    call.ship, call.port, call.start, call.end = trial.ship, port, start, end
    trial.port, trial.time, trial.used, trial.calls = port, end, True, trial.calls + 1
    for product in range(len(services.products)):
        services.sailed_cargo[trial.calls - 1, product] = 0.0
    return trial.calls - 1


@kernel
def _keep_voyage(services: Services, source: int, stops: int, start: float) -> None:
    data, loading = services.data, _log_call(services, source, start, start)
    for hold in range(data.ships[services.trial[0].ship].holds):
        stowed = services.holds[hold]
        services.sailed_stowage[loading, hold] = stowed.product
        stowed.residue = stowed.residue if stowed.product == NONE else stowed.product
    for place in range(stops):
        stop = services.stops[place]
        if not stop.made:
            continue
        call = _log_call(services, stop.port, stop.start, stop.end)
        for number in range(data.ports[stop.port].first_silo, data.ports[stop.port].end_silo):
            silo, state = data.silos[number], services.silos[number]
            taken, lost = (
                services.asks[place, silo.product].taken,
                max(0.0, flowed_by(data, silo, stop.start) - state.level),
            )
            state.lost_at_first, state.served = state.lost_at_first if state.served else lost, True
            state.level, state.lost = state.level + lost + taken, state.lost + lost
            services.sailed_cargo[call, silo.product] = taken
            services.sailed_cargo[loading, silo.product] += taken


@kernel
def _sail_tour(services: Services, number: int, latest: float) -> float:
    """A tour's next voyage. The ship leaves once a full cargo would fit, if it can wait that long.

    Returns its cost, which is infinite if it is not worth sailing.
    """
    tour, trial = services.tours[number], services.trial[0]
    for hold in services.holds:
        hold.product = NONE
    soonest = _approach(services, tour.source)[0]
    if soonest >= services.data.horizon or trial.calls + tour.stops >= len(services.sailed):
        return np.inf
    departure = max(soonest, latest)
    survey(services, number, departure)
    if not stow(services):
        return np.inf
    departure -= come_sooner(services, tour.stops, departure - soonest)
    for stops in range(tour.stops, 0, -1):
        share_cargo(services, stops)
        if services.data.ships[trial.ship].has_lift_limit:
            lighten(services, tour.source, stops)
        start, cost, prevented = _sail(services, tour.source, stops, departure)
        if cost == np.inf:
            start, cost, prevented = _sail(services, tour.source, stops, 0.0)
        if cost < np.inf:
            if prevented <= max(0.0, WORTHWHILE * tour.cost - trial.fine) + TINY:
                break
            _keep_voyage(services, tour.source, stops, start)
            return cost
    return np.inf


@kernel
def reset_silo(services: Services, number: int) -> None:
    state = services.silos[number]
    state.level, state.lost, state.lost_at_first, state.served = services.data.silos[number].initial, 0.0, 0.0, False


@kernel
def _set_out(services: Services, trial: Record) -> None:
    data, vessel = services.data, services.data.ships[trial.ship]
    trial.port, trial.time, trial.used = vessel.start_port, vessel.start_time, False
    for hold in range(vessel.holds):
        services.holds[hold].residue = data.holds[trial.ship, hold].residue
    for number in range(trial.tours):
        for stop in range(services.tours[number].stops):
            place = data.ports[services.ports[number, stop]]
            for silo in range(place.first_silo, place.end_silo):
                reset_silo(services, silo)
        _review(services, number)


@kernel
def roll_out(services: Services, limit: float) -> float:
    """The estimated trial's cost with its ports' losses. It is infinite as soon as it looks set to reach `limit`."""
    trial, sailed = services.trial[0], 0.0
    _set_out(services, trial)
    while True:
        number, latest = _next_tour(services)
        cost = sailed + (ballast_leg(services.data, trial.ship, trial.port, NONE, True)[1] if trial.used else 0.0)
        for other in range(trial.tours):
            tour = services.tours[other]
            cost += tour.lost + (tour.worth if tour.due == np.inf else tour.least)
        if number == NONE or cost >= limit:
            return cost if cost < limit else np.inf
        cost = _sail_tour(services, number, latest)
        if cost < np.inf:
            sailed += cost
            _review(services, number)
        else:
            services.tours[number].due = np.inf
