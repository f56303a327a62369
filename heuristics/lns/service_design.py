"""Anneal the division of ports into tours and of tours among ships, and turn it into voyages."""

from __future__ import annotations

import numpy as np

from ..dice import below, uniform
from ..jit import Array, entry, inlined, kernel
from ..reference import by_reference
from ..trade import NONE
from ..voyages.routing import insert_stop
from ..voyages.schedule import Schedule
from .services import Services, begin_service, measure, next_voyage, sail_tour, simulate, unserved_cost


@kernel
def _copy_tour(services: Services, ship: int, number: int, to_ship: int, to_number: int) -> None:
    services.tours[to_ship, to_number] = services.tours[ship, number]
    for stop in range(services.tours[ship, number].stops):
        services.calls[to_ship, to_number, stop] = services.calls[ship, number, stop]


@kernel
def _copy_tours(services: Services, ship: int, to_ship: int) -> None:
    services.fleet[to_ship].tours = services.fleet[ship].tours
    for number in range(services.fleet[ship].tours):
        _copy_tour(services, ship, number, to_ship, number)


@kernel
def _find(services: Services, port: int) -> tuple[int, int]:
    ship = services.owner[port]
    for number in range(services.fleet[ship].tours):
        for stop in range(services.tours[ship, number].stops):
            if services.calls[ship, number, stop] == port:
                return number, stop
    return NONE, NONE


@kernel
def _drop_tour(services: Services, ship: int, number: int) -> None:
    services.fleet[ship].tours -= 1
    _copy_tour(services, ship, services.fleet[ship].tours, ship, number)


@kernel
def _take_out(services: Services, ship: int, number: int, stop: int) -> None:
    tour = services.tours[ship, number]
    tour.stops -= 1
    for later in range(stop, tour.stops):
        services.calls[ship, number, later] = services.calls[ship, number, later + 1]


@kernel
def _put_in(services: Services, ship: int, number: int, port: int, dice: Array) -> bool:
    """Add a port to a tour where it adds least distance, give or take."""
    tour, calls, distance = services.tours[ship, number], services.calls, services.trade.distance
    if tour.stops == calls.shape[2]:
        return False
    best, least = 0, np.inf
    for stop in range(tour.stops + 1):
        before = tour.source if stop == 0 else calls[ship, number, stop - 1]
        after = tour.source if stop == tour.stops else calls[ship, number, stop]
        detour = (distance[before, port] + distance[port, after] - distance[before, after]) * (1 + 0.3 * uniform(dice))
        if detour < least:
            best, least = stop, detour
    for stop in range(tour.stops, best, -1):
        calls[ship, number, stop] = calls[ship, number, stop - 1]
    calls[ship, number, best] = port
    tour.stops += 1
    return True


@inlined
def _new_tour(services: Services, ship: int, source: int) -> int:
    number = services.fleet[ship].tours
    if number == services.tours.shape[1] or source == NONE:
        return NONE
    services.fleet[ship].tours += 1
    services.tours[ship, number].source, services.tours[ship, number].stops = source, 0
    return number


@kernel
def _move_tour(services: Services, ship: int, number: int, to_ship: int) -> bool:
    slot = _new_tour(services, to_ship, services.tours[ship, number].source)
    if slot != NONE:
        _copy_tour(services, ship, number, to_ship, slot)
        services.tours[ship, number].stops = 0
    return slot != NONE


@kernel
def _rearrange(services: Services, dice: Array, port: int, ship: int, number: int, source: int) -> bool:
    """Change the tour of `port`, and tour `number` of `ship`, which may be NONE."""
    home, calls, kind = services.owner[port], services.calls, uniform(dice)
    own, stop = (NONE, NONE) if home == NONE else _find(services, port)
    if home == NONE or kind < 0.25:
        if home != NONE:
            _take_out(services, home, own, stop)
        if number == NONE or uniform(dice) < 0.2 or services.tours[ship, number].stops == calls.shape[2]:
            number = _new_tour(services, ship, source)
        return number != NONE and _put_in(services, ship, number, port, dice)
    tour = services.tours[home, own]
    if kind < 0.30:
        for n in range(tour.stops // 2):
            m = tour.stops - 1 - n
            calls[home, own, n], calls[home, own, m] = calls[home, own, m], calls[home, own, n]
        return tour.stops > 1
    if kind < 0.35:
        changed, tour.source = source != NONE and source != tour.source, max(source, 0)
        return changed
    if kind < 0.45 or number == NONE:
        return ship != home and _move_tour(services, home, own, ship)
    if kind < 0.55:
        return ship != home and _move_tour(services, home, own, ship) and _move_tour(services, ship, number, home)
    if kind < 0.62:
        spare = len(services.trade.ships)
        _copy_tours(services, spare + 1, home)
        _copy_tours(services, spare, ship)
        return ship != home
    if ship == home and number == own:
        return False
    # Exchange one port for one, one for two, or two for two.
    other_stop = below(dice, services.tours[ship, number].stops)
    other, second, other_second = calls[ship, number, other_stop], NONE, NONE
    _take_out(services, home, own, stop)
    _take_out(services, ship, number, other_stop)
    if kind > 0.88 and tour.stops > 0:
        stop = below(dice, tour.stops)
        second = calls[home, own, stop]
        _take_out(services, home, own, stop)
    if kind > 0.95 and services.tours[ship, number].stops > 0:
        stop = below(dice, services.tours[ship, number].stops)
        other_second = calls[ship, number, stop]
        _take_out(services, ship, number, stop)
    fits = _put_in(services, ship, number, port, dice) and _put_in(services, home, own, other, dice)
    fits = fits and (second == NONE or _put_in(services, ship, number, second, dice))
    return fits and (other_second == NONE or _put_in(services, home, own, other_second, dice))


@kernel
def _tidy(services: Services, ship: int) -> bool:
    """Drop the empty tours, and say whether every port admits the ship."""
    admitted = True
    for number in range(services.fleet[ship].tours - 1, -1, -1):
        tour = services.tours[ship, number]
        for stop in range(tour.stops):
            admitted &= services.trade.terms[ship, services.calls[ship, number, stop]].admitted
            admitted &= services.trade.terms[ship, tour.source].admitted
        if tour.stops == 0:
            _drop_tour(services, ship, number)
    return admitted


@kernel
def _claim_ports(services: Services, ship: int) -> None:
    for number in range(services.fleet[ship].tours):
        for stop in range(services.tours[ship, number].stops):
            services.owner[services.calls[ship, number, stop]] = ship


@kernel
def _try_move(services: Services, neighbours: Array, sources: Array, dice: Array, allowance: float) -> None:
    trade, fleet, spare = services.trade, services.fleet, len(services.trade.ships)
    silo = below(dice, len(trade.silos))
    port = trade.silos[silo].port
    if trade.ports[port].loading:
        return
    other = neighbours[port, int(uniform(dice) ** 2 * neighbours.shape[1])]
    home, ship = services.owner[port], services.owner[other]
    if ship == NONE or uniform(dice) < 0.15:
        ship = below(dice, spare)
        number = below(dice, fleet[ship].tours) if fleet[ship].tours else NONE
    else:
        number = _find(services, other)[0] if uniform(dice) < 0.85 else below(dice, fleet[ship].tours)
    limit = allowance + (unserved_cost(services, port) if home == NONE else 0.0) + fleet[ship].cost
    both = home != NONE and home != ship
    _copy_tours(services, ship, spare + 1)
    _copy_tours(services, home if both else ship, spare)
    limit += fleet[home].cost if both else 0.0
    source = sources[silo, int(uniform(dice) ** 3 * sources.shape[1])]
    if (
        _rearrange(services, dice, port, ship, number, source)
        and _tidy(services, ship)
        and (not both or _tidy(services, home))
    ):
        least = measure(services, home) if both else 0.0
        if least + measure(services, ship) < limit:
            cost = simulate(services, ship, limit - least)
            home_cost = simulate(services, home, limit - cost) if both and cost < np.inf else 0.0
            if cost + home_cost < limit:
                fleet[ship].cost = cost
                _claim_ports(services, ship)
                if both:
                    fleet[home].cost = home_cost
                    _claim_ports(services, home)
                return
    _copy_tours(services, spare + 1, ship)
    _copy_tours(services, spare, home if both else ship)


@entry
def design(
    services: Services, neighbours: Array, sources: Array, dice: Array, moves: int, temperature: float, halt: Array
) -> None:
    """Costs are worked out afresh first, since the prices of loss may have changed."""
    services = by_reference(services)
    for ship in range(len(services.trade.ships)):
        measure(services, ship)
        services.fleet[ship].cost = simulate(services, ship, np.inf)
    for stock in services.stocks:
        stock.short = stock.lost > 1e-3
    for _ in range(moves):
        if halt[0]:
            break
        _try_move(services, neighbours, sources, dice, -temperature * np.log(1.0 - uniform(dice)))


@entry
def write_voyages(services: Services, drafts: Schedule) -> int:
    """Write each ship's voyages in turn as drafts, as far as there are rows. Returns how many."""
    services = by_reference(services)
    drafts = by_reference(drafts)
    trade, first = services.trade, len(services.trade.ships)
    draft = first
    for ship in range(first):
        measure(services, ship)
        begin_service(services, ship)
        position, clock = services.fleet[ship].port, services.fleet[ship].free
        while draft < len(drafts.voyages):
            number, count, departure = next_voyage(services, ship, position, clock)
            if number == NONE:
                break
            _, clock, position = sail_tour(services, ship, number, count, departure)
            drafts.voyages[draft].ship, drafts.voyages[draft].last, drafts.voyages[draft].laden = (ship, NONE, False)
            insert_stop(drafts, draft, 0, services.tours[ship, number].source)
            drafts.stops[draft, 0].start = departure
            for hold in range(trade.ships[ship].holds):
                drafts.stowage[draft, hold].product = services.stowage[hold]
            for n in range(count):
                drop, store = services.drops[n], trade.silos[services.drops[n].silo]
                if drop.quantity > 1e-4:
                    if drafts.stops[draft, drafts.voyages[draft].last].port != store.port:
                        insert_stop(drafts, draft, drafts.voyages[draft].last + 1, store.port)
                    drafts.cargo[draft, drafts.voyages[draft].last, store.product] = drop.quantity
                    drafts.cargo[draft, 0, store.product] += drop.quantity
            draft += drafts.voyages[draft].last > 0
    return draft - first
