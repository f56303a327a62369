"""Regular services: each port belongs to one tour, which one ship repeats as often as its silos need.

Ships then share no port, so each is simulated alone in microseconds, and one move changes a pattern over
the whole horizon. The simulation leaves out washing, berths and finite production. It only proposes
voyages: the voyage builder makes them exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Array, kernel, table
from ..trade import NONE, Trade, can_carry, need_after, next_opening

TINY = 1e-4
# Loss before a first call weighs more: every ship is busy then, so later search can seldom mend it.
FIRST_LOSS = 2.5


class Services(NamedTuple):
    """Two more rows than there are ships keep copies for undoing a move."""

    trade: Trade
    price: Array  # [silo]: of loss
    fleet: Array  # [ship]: where and when it is free, its number of tours, and their cost
    tours: Array  # [ship, tour]
    calls: Array  # [ship, tour, stop]: the port
    owner: Array  # [port]: its ship, or NONE
    stocks: Array  # [silo]: how long it is covered at the start, and in the simulation
    drops: Array  # the silos on the voyage being simulated
    lots: Array  # [product] on that voyage
    stowage: Array  # [compartment] on that voyage


def new_services(trade: Trade, price: Array, longest_tour: int) -> Services:
    ships, products = len(trade.ships), len(trade.clashes)
    most_tours = min(int(2 * len(trade.ports) / max(ships, 1)) + 3, len(trade.ports))
    services = Services(
        trade,
        price,
        table(ships + 2, port=int, free=float, tours=int, cost=float),
        table((ships + 2, most_tours), source=int, stops=int, cost=float, duration=float, due=float),
        np.zeros((ships + 2, most_tours, longest_tour), np.int64),
        np.full(len(trade.ports), NONE),
        table(len(trade.silos), opening=float, covered=float, offset=float, lost=float, open=bool, short=bool),
        table(longest_tour * products, silo=int, stop=int, level=float, wanted=float, quantity=float),
        table(products, due=float, wanted=float, rate=float, fits=float, space=float, chosen=bool),
        np.zeros(trade.holds.shape[1], np.int64),
    )
    services.fleet["port"][:ships], services.fleet["free"][:ships] = (
        trade.ships["start_port"],
        trade.ships["start_time"],
    )
    services.stocks["opening"] = trade.silos["initial"] / trade.silos["rate"]
    return services


@kernel
def unserved_cost(services: Services, port: int) -> float:
    trade, place, cost = services.trade, services.trade.ports[port], 0.0
    for silo in range(place.first_silo, place.end_silo):
        cost += services.price[silo] * need_after(trade, silo, services.stocks[silo].opening)
    return cost


@kernel
def measure(services: Services, ship: int) -> float:
    """Time and price a ship's tours, and return about the least that its service can cost."""
    trade, vessel = services.trade, services.trade.ships[ship]
    least, busy, worth = 0.0, 0.0, 0.0
    for number in range(services.fleet[ship].tours):
        tour, rate, need, trips = services.tours[ship, number], 0.0, 0.0, 0.0
        origin, clock, passed = tour.source, vessel.capacity * vessel.pace, 0.0
        tour.cost = trade.terms[ship, origin].call_cost
        for stop in range(tour.stops):
            port = services.calls[ship, number, stop]
            place = trade.ports[port]
            tour.cost += trade.distance[origin, port] * vessel.rate + trade.terms[ship, port].call_cost
            clock += trade.distance[origin, port] / vessel.speed + place.setup
            origin, passed = port, passed + 1
            for silo in range(place.first_silo, place.end_silo):
                store, stock = trade.silos[silo], services.stocks[silo]
                stock.covered, stock.offset, stock.lost = stock.opening, clock, 0.0
                stock.open = trade.goods[tour.source, store.product].handled and can_carry(trade, ship, store.product)
                own = need_after(trade, silo, stock.opening)
                need, trips, rate = need + own, max(trips, own / (store.span + TINY)), rate + store.rate
                worth += own * services.price[silo]
                least += own * min(trade.terms[ship, port].freight, services.price[silo])
            clock += vessel.capacity * vessel.pace / tour.stops
        back = trade.distance[origin, tour.source]
        tour.duration = clock + back / vessel.ballast_speed + trade.ports[tour.source].setup
        tour.cost += back * vessel.ballast_rate + vessel.charter * tour.duration
        if tour.cost == np.inf or tour.cost != tour.cost:
            return np.inf
        trips = max(0.0, max(trips, need / vessel.capacity) - 0.3)
        least, busy = least + trips * tour.cost, busy + trips * tour.duration
    served = min(1.0, 1.1 * trade.horizon / (busy + TINY))
    return min(least * served + worth * (1 - served), worth)


@kernel
def _set_due(services: Services, ship: int, number: int) -> None:
    """The latest departure that is in time for every silo on a tour; infinite if none needs cargo."""
    trade, tour = services.trade, services.tours[ship, number]
    tour.due = np.inf
    for stop in range(tour.stops):
        place = trade.ports[services.calls[ship, number, stop]]
        for silo in range(place.first_silo, place.end_silo):
            stock = services.stocks[silo]
            if stock.open and need_after(trade, silo, stock.covered) > TINY:
                tour.due = min(tour.due, min(stock.covered, trade.horizon) - stock.offset)


@kernel
def next_tour(services: Services, ship: int) -> tuple[int, float]:
    """The most urgent tour, and the latest departure that leaves time for the others."""
    tours, count, first = services.tours, services.fleet[ship].tours, NONE
    for number in range(count):
        if tours[ship, number].due < np.inf and (first == NONE or tours[ship, number].due < tours[ship, first].due):
            first = number
    latest = np.inf
    for number in range(count):
        start = tours[ship, number].due
        for earlier in range(count):
            if tours[ship, earlier].due < tours[ship, number].due:
                start -= tours[ship, earlier].duration
        latest = min(latest, start)
    return first, latest


@kernel
def _list_drops(services: Services, ship: int, number: int) -> int:
    """The tour's silos that need cargo, and for each product what they would take when the tour is due."""
    trade, tour, count = services.trade, services.tours[ship, number], 0
    for product in range(len(services.lots)):
        lot = services.lots[product]
        lot.due, lot.wanted, lot.rate, lot.fits, lot.space, lot.chosen = np.inf, 0.0, 0.0, 0.0, 0.0, False
    for stop in range(tour.stops):
        place = trade.ports[services.calls[ship, number, stop]]
        for silo in range(place.first_silo, place.end_silo):
            store, stock = trade.silos[silo], services.stocks[silo]
            need = need_after(trade, silo, stock.covered)
            if stock.open and (need > TINY or trade.full_loads):
                drop, lot = services.drops[count], services.lots[store.product]
                drop.silo, drop.stop, count = silo, stop, count + 1
                room_at_zero = store.span - (stock.covered - stock.offset) * store.rate
                lot.due = min(lot.due, stock.covered - stock.offset) if need > TINY else lot.due
                lot.wanted += max(0.0, min(need, store.span, room_at_zero + tour.due * store.rate))
                lot.rate, lot.fits = lot.rate + store.rate, lot.fits + room_at_zero
    return count


@kernel
def _stow(services: Services, ship: int) -> None:
    """The most urgent products get a compartment each, and the larger compartments go to the larger wants."""
    trade, lots, holds, waiting = services.trade, services.lots, services.trade.ships[ship].holds, 0
    for _ in range(holds):
        urgent = NONE
        for product in range(len(lots)):
            if not lots[product].chosen and lots[product].due < (np.inf if urgent == NONE else lots[urgent].due):
                urgent = product
        if urgent == NONE:
            break
        lots[urgent].chosen, waiting = True, waiting + 1
        for product in range(len(lots)):
            if trade.clashes[urgent, product]:
                lots[product].due = np.inf
    for turn in range(holds):
        hold, best = trade.holds[ship, turn].turn, NONE
        for product in range(len(lots)):
            lot = lots[product]
            allowed = lot.chosen and trade.carries[ship, hold, product] and (lot.space == 0 or waiting < holds - turn)
            if allowed and (best == NONE or lot.wanted - lot.space > lots[best].wanted - lots[best].space):
                best = product
        services.stowage[hold] = best
        if best != NONE:
            waiting -= lots[best].space == 0
            lots[best].space += trade.holds[ship, hold].capacity


@kernel
def _share(services: Services, count: int, product: int, departure: float) -> float:
    """Share a product so that its silos will run dry together. Returns the quantity."""
    trade, space, level, total = services.trade, services.lots[product].space, np.inf, 0.0
    for n in range(count):
        drop = services.drops[n]
        store, stock = trade.silos[drop.silo], services.stocks[drop.silo]
        if store.product == product:
            drop.level = max(stock.covered - stock.offset, departure)
            room = store.span - (drop.level - departure) * store.rate
            need = np.inf if trade.full_loads else need_after(trade, drop.silo, drop.level + stock.offset)
            drop.quantity = drop.wanted = max(0.0, min(need, room)) if space > 0 else 0.0
            level, total = min(level, drop.level), total + drop.wanted
    if total <= space:
        return total
    for _ in range(4):
        total, rate = 0.0, TINY
        for n in range(count):
            drop, store = services.drops[n], trade.silos[services.drops[n].silo]
            if store.product == product:
                drop.quantity = max(0.0, min(drop.wanted, (level - drop.level) * store.rate))
                total, rate = total + drop.quantity, rate + store.rate * (drop.quantity < drop.wanted)
        if total > space - TINY:
            break
        level += (space - total) / rate
    for n in range(count):
        drop = services.drops[n]
        if trade.silos[drop.silo].product == product:
            extra = max(0.0, min(space - total, drop.wanted - drop.quantity))
            drop.quantity, total = drop.quantity + extra, total + extra
    return total


@kernel
def load_tour(services: Services, ship: int, number: int, soonest: float, latest: float) -> tuple[int, float]:
    """Fill `drops` and `stowage`. The ship leaves once a full cargo would fit, if it can wait that long.

    Returns the number of drops and the departure.
    """
    trade, lots = services.trade, services.lots
    count, full_at = _list_drops(services, ship, number), -np.inf
    _stow(services, ship)
    for product in range(len(lots)):
        if lots[product].space > 0:
            full_at = max(full_at, (lots[product].space - lots[product].fits) / lots[product].rate)
    departure = next_opening(trade, services.tours[ship, number].source, max(soonest, min(latest, full_at)))
    for product in range(len(lots)):
        left = lots[product].space - (_share(services, count, product, departure) if lots[product].rate else 0.0)
        for n in range(count - 1, -1, -1):
            if trade.full_loads and trade.silos[services.drops[n].silo].product == product:
                services.drops[n].quantity, left = services.drops[n].quantity + left, 0.0
    return count, departure


@kernel
def sail_tour(services: Services, ship: int, number: int, count: int, departure: float) -> tuple[float, float, int]:
    """Deliver the drops. Returns the cost with any loss on the way, and when and where the ship is free."""
    trade, vessel, drops = services.trade, services.trade.ships[ship], services.drops
    origin, clock = services.tours[ship, number].source, departure
    cost, first = trade.terms[ship, origin].call_cost, 0
    for n in range(count):
        clock += drops[n].quantity * max(vessel.pace, trade.goods[origin, trade.silos[drops[n].silo].product].pace)
    while first < count:
        end, handling, moved = first, 0.0, 0.0
        port = services.calls[ship, number, drops[first].stop]
        while end < count and drops[end].stop == drops[first].stop:
            handling += drops[end].quantity * max(
                vessel.pace, trade.goods[port, trade.silos[drops[end].silo].product].pace
            )
            moved, end = moved + drops[end].quantity, end + 1
        ready = clock + trade.distance[origin, port] / vessel.speed + trade.ports[port].setup
        start = next_opening(trade, port, ready) if ready <= trade.horizon else np.inf
        if moved > TINY and start <= trade.horizon + 1e-7:
            clock = start + handling
            for n in range(first, end):
                store, stock = trade.silos[drops[n].silo], services.stocks[drops[n].silo]
                lost = store.rate * max(0.0, start - stock.covered)
                stock.lost += lost
                cost += (
                    services.price[drops[n].silo]
                    * lost
                    * (FIRST_LOSS if store.hard and stock.covered == stock.opening else 1.0)
                )
                stock.covered = max(stock.covered, start) + drops[n].quantity / store.rate
                if trade.full_loads:
                    clock = max(clock, stock.covered - store.span / store.rate)
                stock.covered = min(
                    stock.covered, (clock if trade.ports[port].single_berth else start) + store.span / store.rate
                )
            terms = trade.terms[ship, port]
            cost += trade.distance[origin, port] * vessel.rate + terms.call_cost + terms.freight * moved
            cost += vessel.demurrage * (clock - ready - handling)
            origin = port
        else:
            for n in range(first, end):
                services.stocks[drops[n].silo].open &= drops[n].quantity <= TINY
                drops[n].quantity = 0.0
        first = end
    _set_due(services, ship, number)
    return cost + vessel.charter * (clock - departure), clock, origin


@kernel
def next_voyage(services: Services, ship: int, position: int, clock: float) -> tuple[int, int, float]:
    """Load the ship's next voyage that is worth sailing: (tour or NONE, number of drops, departure)."""
    trade = services.trade
    while True:
        number, latest = next_tour(services, ship)
        if number == NONE:
            return NONE, 0, clock
        tour = services.tours[ship, number]
        soonest = clock + trade.distance[position, tour.source] / trade.ships[ship].ballast_speed
        soonest += trade.ports[tour.source].setup
        if soonest < trade.horizon:
            count, departure = load_tour(services, ship, number, soonest, latest)
            worth = 0.0
            for n in range(count):
                drop = services.drops[n]
                covered = max(services.stocks[drop.silo].covered, departure + services.stocks[drop.silo].offset)
                worth += services.price[drop.silo] * min(drop.quantity, need_after(trade, drop.silo, covered))
            if worth > 0.7 * tour.cost + TINY:
                return number, count, departure
        tour.due = np.inf


@kernel
def begin_service(services: Services, ship: int) -> None:
    """Call after `measure`."""
    for number in range(services.fleet[ship].tours):
        _set_due(services, ship, number)


@kernel
def simulate(services: Services, ship: int, limit: float) -> float:
    """The cost of a measured ship's service with its ports' losses, or infinity once it is over `limit`."""
    trade, vessel = services.trade, services.trade.ships[ship]
    position, clock, cost, voyages = services.fleet[ship].port, services.fleet[ship].free, 0.0, 0
    begin_service(services, ship)
    while cost <= limit and voyages < 1000:
        number, count, departure = next_voyage(services, ship, position, clock)
        if number == NONE:
            break
        ballast = trade.distance[position, services.tours[ship, number].source]
        cost += ballast * (vessel.ballast_rate + vessel.charter / vessel.ballast_speed)
        spent, clock, position = sail_tour(services, ship, number, count, departure)
        cost, voyages = cost + spent, voyages + 1
    if voyages > 0:
        cost += vessel.fixed + trade.terms[ship, position].home * (vessel.ballast_rate + 1e-12)
    for number in range(services.fleet[ship].tours):
        for stop in range(services.tours[ship, number].stops):
            place = trade.ports[services.calls[ship, number, stop]]
            for silo in range(place.first_silo, place.end_silo):
                cost += services.price[silo] * need_after(trade, silo, services.stocks[silo].covered)
    return cost if cost <= limit else np.inf
