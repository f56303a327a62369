"""Look for services that are worth more than they cost, at the master program's prices for ports and ships."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, kernel
from mirp.runtime.rng import below, chance, exponential, mix, spin

from ..neighbours import near, source_for
from .estimate import estimate
from .rollout import reset_silo, roll_out
from .state import MEMO_SIZE, Services

WEIGHTS = {
    "add_port": 14,
    "drop_port": 8,
    "replace_port": 22,
    "reorder": 5,
    "change_source": 4,
    "change_ship": 10,
    "borrow_tour": 14,
    "add_tour": 6,
}
ADD_PORT, DROP_PORT, REPLACE_PORT, REORDER, CHANGE_SOURCE, CHANGE_SHIP, BORROW_TOUR, ADD_TOUR = range(len(WEIGHTS))
WHEEL = np.cumsum([float(weight) for weight in WEIGHTS.values()])
# A trial is not rolled out if this share of its estimate is already too much.
TRUST = 0.95
# How often a borrowed tour replaces one, and a new tour's port is a near one.
REPLACE_TOUR, NEARBY = 0.7, 0.6


@kernel
def _open_tour(services: Services, source: int) -> int:
    trial = services.trial[0]
    services.tours[trial.tours].source, services.tours[trial.tours].stops = source, 0
    trial.tours += 1
    return trial.tours - 1


@kernel
def _insert(services: Services, tour: int, stop: int, port: int) -> None:
    for later in range(services.tours[tour].stops, stop, -1):
        services.ports[tour, later] = services.ports[tour, later - 1]
    services.ports[tour, stop] = port
    services.tours[tour].stops += 1


@kernel
def _remove(services: Services, tour: int, stop: int) -> None:
    services.tours[tour].stops -= 1
    for later in range(stop, services.tours[tour].stops):
        services.ports[tour, later] = services.ports[tour, later + 1]


@kernel
def _add_port(services: Services, tour: int, port: int) -> bool:
    """Where it adds least distance."""
    data, stops, origin = services.data, services.tours[tour].stops, services.tours[tour].source
    if stops == services.ports.shape[1]:
        return False
    best, least = stops, np.inf
    for stop in range(stops + 1):
        onward = services.ports[tour, stop] if stop < stops else services.tours[tour].source
        length = data.distance[origin, port] + data.distance[port, onward] - data.distance[origin, onward]
        if length < least:
            best, least = stop, length
        origin = onward
    _insert(services, tour, best, port)
    return True


@kernel
def _unpack(services: Services, rows: Array, row: int) -> None:
    """Make a service the trial, without the ports that are taken."""
    services.trial[0].ship, services.trial[0].tours, tour = rows[row, 0], 0, NONE
    for place in range(1, rows.shape[1]):
        if rows[row, place] == NONE:
            break
        source, port = divmod(rows[row, place], len(services.port_prices))
        if port == source:
            tour = NONE
        elif services.port_prices[source, port] > -np.inf:
            tour = _open_tour(services, source) if tour == NONE else tour
            _insert(services, tour, services.tours[tour].stops, port)


@kernel
def _pack(services: Services) -> float:
    """Write the trial in the second working row, without its empty tours. Returns its worth, if it is allowed."""
    data, trial, rows, ports = services.data, services.trial[0], services.working, len(services.port_prices)
    worth, place = services.ship_prices[trial.ship], 1
    rows[1, 0], trial.key = trial.ship, 1
    for number in range(trial.tours):
        tour, key = services.tours[number], trial.ship
        if tour.stops == 0:
            continue
        if place + tour.stops + 1 >= rows.shape[1]:
            return -np.inf
        for stop in range(-1, tour.stops):
            port = tour.source if stop < 0 else services.ports[number, stop]
            if not data.terms[trial.ship, port].admitted:
                return -np.inf
            for earlier in range(1, place):
                if stop >= 0 and rows[1, earlier] % ports == port:
                    return -np.inf
            rows[1, place], place = tour.source * ports + port, place + 1
            worth, key = worth + services.port_prices[tour.source, port], mix(key, port)
        # The tours' order must not matter. Without more mixing, the last ports of two tours could cancel out.
        trial.key ^= mix(mix(key, 0), 0)
    for rest in range(place, rows.shape[1]):
        rows[1, rest] = NONE
    return worth if place > 1 else -np.inf


@kernel
def _source_for_port(services: Services, port: int) -> int:
    data, place = services.data, services.data.ports[port]
    if place.loading or place.first_silo == place.end_silo:
        return NONE
    product = data.silos[place.first_silo + below(services.rng, place.end_silo - place.first_silo)].product
    return source_for(services.rng, data, services.neighbours.sources, port, product)


@kernel
def _near_port(services: Services, port: int) -> int:
    """Another, if a second draw gives one."""
    other = near(services.rng, services.neighbours.sinks, port)
    return other if other != port else near(services.rng, services.neighbours.sinks, port)


@kernel
def _borrow_tour(services: Services, model: int) -> None:
    """Add one of another service's tours to the trial."""
    data, pool, end, ports = services.data, services.pool, 1, len(services.port_prices)
    while pool[model, end] != NONE:
        end += 1
    place = 1 + below(services.rng, end - 1)
    while not data.ports[pool[model, place] % ports].loading:
        place -= 1
    tour = _open_tour(services, pool[model, place] % ports)
    while place + 1 < end and not data.ports[pool[model, place + 1] % ports].loading:
        place += 1
        _insert(services, tour, services.tours[tour].stops, pool[model, place] % ports)


@kernel
def _change(services: Services, move: int, starts: Array) -> bool:
    rng, trial = services.rng, services.trial[0]
    tour, model = below(rng, trial.tours), starts[below(rng, len(starts))]
    stop = below(rng, services.tours[tour].stops)
    port = services.ports[tour, stop]
    if move == CHANGE_SHIP or services.ship_prices[trial.ship] == -np.inf:
        trial.ship = services.pool[model, 0] if below(rng, 2) else below(rng, len(services.ship_prices))
    elif move == BORROW_TOUR:
        if chance(rng, REPLACE_TOUR):
            services.tours[tour].stops = 0
        _borrow_tour(services, model)
    elif move == ADD_TOUR:
        port = _near_port(services, port) if chance(rng, NEARBY) else below(rng, len(services.port_prices))
        source = _source_for_port(services, port)
        return source != NONE and _add_port(services, _open_tour(services, source), port)
    elif move == CHANGE_SOURCE:
        services.tours[tour].source = _source_for_port(services, port)
        return services.tours[tour].source != NONE
    else:
        if move != ADD_PORT:
            _remove(services, tour, stop)
        if move == REORDER:
            _insert(services, tour, below(rng, services.tours[tour].stops + 1), port)
        elif move != DROP_PORT:
            return _add_port(services, tour, _near_port(services, port))
    return True


@kernel
def _cost_under(services: Services, limit: float) -> float:
    """The packed trial's cost, or infinity if that is `limit` or more. A service sailed to the end joins the pool."""
    trial = services.trial[0]
    known = services.memo[trial.key & (MEMO_SIZE - 1)]
    if known.key != trial.key or (not known.exact and known.cost < limit):
        _unpack(services, services.working, 1)
        floor, trial.calls = TRUST * estimate(services), 0
        cost = roll_out(services, limit) if floor < limit else np.inf
        known.key, known.cost, known.exact = trial.key, max(floor, limit) if cost == np.inf else cost, cost < np.inf
        if known.exact and trial.found < len(services.pool):
            for place in range(services.pool.shape[1]):
                services.pool[trial.found, place] = services.working[1, place]
            services.costs[trial.found] = cost
            trial.found += 1
    return known.cost if known.exact and known.cost < limit else np.inf


@kernel
def _walk(services: Services, start: int, starts: Array, moves: int, temperature: float) -> None:
    """Anneal one service's cost less its worth."""
    working, margin = services.working, np.inf
    for place in range(working.shape[1]):
        working[0, place] = services.pool[start, place]
    for move in range(moves):
        _unpack(services, working, 0)
        if services.trial[0].tours == 0:
            break
        worth = _pack(services) if move == 0 or _change(services, spin(services.rng, WHEEL), starts) else -np.inf
        if worth == -np.inf:
            continue
        cost = _cost_under(services, worth + margin + exponential(services.rng, temperature))
        if cost < np.inf:
            margin = cost - worth
            for place in range(working.shape[1]):
                working[0, place] = working[1, place]


@entry
def seek_services(services: Services, starts: Array, moves: int, temperature: float) -> None:
    """Make so many moves from each of some services in the pool."""
    services = by_reference(services)
    for start in starts:
        if not services.halt[0]:
            _walk(services, start, starts, moves, temperature)


@entry
def sail_services(services: Services, chosen: Array, together: bool) -> None:
    """Price services in the pool afresh. If they are sailed `together`, all their calls and losses are left to read."""
    services = by_reference(services)
    trial = services.trial[0]
    trial.calls = 0
    for silo in range(len(services.silos)):
        reset_silo(services, silo)
    for service in chosen:
        _unpack(services, services.pool, service)
        trial.calls *= together
        services.costs[service] = roll_out(services, np.inf) if estimate(services) < np.inf else np.inf


@entry
def work_out_margins(pool: Array, port_prices: Array, ship_prices: Array, margins: Array) -> None:
    """Take each service's worth from its cost, which leaves infinity if its ship or one of its ports is taken."""
    for service in range(len(margins)):
        margins[service] -= ship_prices[pool[service, 0]]
        for place in range(1, pool.shape[1]):
            if pool[service, place] == NONE or margins[service] == np.inf:
                break
            margins[service] -= port_prices[pool[service, place]]
