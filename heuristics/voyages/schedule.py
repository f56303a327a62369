"""A plan under construction: each ship's chain of voyages, and each port's ledger of calls.

Stock is kept in units of time. A silo is "covered until" the moment at which it would run empty (or, if
it produces, full) with no further call, and a quantity q extends that by q / rate.

The cargo of a *flexible* voyage is an offer: each silo takes what fits, and the rest is never loaded.
Its neighbours in time can then change without it. `firm_up` turns offers into quantities.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..jit import Array, inlined, kernel, table
from ..trade import EPSILON, NONE, Trade

LONGEST_VOYAGE = 24
MOST_VOYAGES = 50_000


class Schedule(NamedTuple):
    """Voyage number `ship` is not a voyage but the head of that ship's chain: its start port and time.

    Stop 0 is the loading call, or the start of a ship that has cargo aboard. Voyages that are not in
    any chain serve as drafts and copies.
    """

    voyages: Array
    stops: Array  # [voyage, stop]
    cargo: Array  # [voyage, stop, product]
    stowage: Array  # [voyage, compartment]: the product loaded, and the last product after the voyage
    books: Array  # [port]: where its ledger lies in `ledger`
    ledger: Array
    stocks: Array  # [silo]: its loss, the price of loss, and where its spells lie in `spells`
    spells: Array  # for each silo, the time before each call in its port's ledger and after the last
    totals: Array  # one row


def new_schedule(trade: Trade, spare_voyages: int, at_least: int = 0, stops: int = 0, layers: int = 1) -> Schedule:
    """An empty schedule with room for several times the calls that the silos need."""
    silos, ships = trade.silos, trade.ships
    load = float(np.median(ships["capacity"])) if len(ships) else 1.0
    smallest = ships["capacity"].min(initial=load)
    drops = np.clip(silos["span"], 0.01 * smallest, smallest)
    needed = np.bincount(silos["port"], (silos["rate"] * trade.horizon + silos["final"]) / drops, len(trade.ports))
    capacity = len(ships) + at_least + min(math.ceil(2 * needed.sum()) + 50, MOST_VOYAGES)
    if len(silos):
        stops = max(stops, min(trade.max_calls, int(np.clip(2 * load / np.median(drops), 6, LONGEST_VOYAGE))))
    books = table(len(trade.ports), first=int, lines=int, count=int)
    sizes = np.where(trade.ports["loading"], capacity, np.minimum(4 * needed + 20 + at_least, capacity))
    books["lines"] = np.where((needed > 0) | trade.ports["single_berth"], sizes, 0)
    books["first"] = np.cumsum(books["lines"]) - books["lines"]
    stocks = table(len(silos), first=int, lost=float, price=float, short=bool)
    spells = books["lines"][silos["port"]] + 1
    stocks["first"], stocks["price"] = np.cumsum(spells) - spells, silos["price"]
    capacity = layers * capacity + spare_voyages
    return Schedule(
        table(
            capacity,
            ship=int,
            previous=int,
            next=int,
            last=int,
            cost=float,
            onward=float,
            idle=float,
            laden=bool,
            flexible=bool,
        ),
        table((capacity, max(stops, 1) + 1), port=int, start=float, end=float),
        np.zeros((capacity, max(stops, 1) + 1, len(trade.clashes))),
        table((capacity, trade.holds.shape[1]), product=int, residue=int),
        books,
        table(int(books["lines"].sum()), voyage=int, stop=int, start=float, end=float, flexible=bool),
        stocks,
        table(int(spells.sum()), covered=float, wanted=float, most=float, dry=float),
        table(1, cost=float, penalty=float, short=int),
    )


@kernel
def clear(trade: Trade, plan: Schedule) -> None:
    """Every ship at its start, and no calls."""
    for ship in range(len(trade.ships)):
        head, vessel, start = plan.voyages[ship], trade.ships[ship], plan.stops[ship, 0]
        head.ship, head.previous, head.next, head.last, head.cost, head.onward = ship, NONE, NONE, 0, 0.0, 0.0
        start.port, start.start, start.end = vessel.start_port, vessel.start_time, vessel.start_time
        for hold in range(vessel.holds):
            plan.stowage[ship, hold].residue = trade.holds[ship, hold].residue
    for silo in range(len(trade.silos)):
        plan.stocks[silo].lost, plan.stocks[silo].short = 0.0, False
    totals = plan.totals[0]
    totals.cost, totals.penalty, totals.short = 0.0, 0.0, 0
    for port in range(len(trade.ports)):
        plan.books[port].count = 0
        take_stock(trade, plan, port)


@kernel
def copy_voyage(source: Schedule, voyage: int, target: Schedule, slot: int) -> None:
    target.voyages[slot] = source.voyages[voyage]
    for stop in range(source.voyages[voyage].last + 1):
        target.stops[slot, stop] = source.stops[voyage, stop]
        for product in range(source.cargo.shape[2]):
            target.cargo[slot, stop, product] = source.cargo[voyage, stop, product]
    for hold in range(source.stowage.shape[1]):
        target.stowage[slot, hold] = source.stowage[voyage, hold]


# Ports


@inlined
def calls_before(plan: Schedule, port: int, time: float) -> int:
    """How many calls at the port start by `time`."""
    book = plan.books[port]
    low, high = 0, book.count
    while low < high:
        middle = (low + high) >> 1
        if plan.ledger[book.first + middle].start <= time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def take_stock(trade: Trade, plan: Schedule, port: int) -> None:
    """Work out the port's losses from its ledger, and what one more call could do in each spell.

    covered: until when the earlier calls cover the silo.
    wanted:  until when it must be covered for nothing more to be lost.
    most:    until when it may be covered if the later cargoes are still to fit.
    dry:     when the next loss begins.
    """
    book, place, totals = plan.books[port], trade.ports[port], plan.totals[0]
    for number in range(place.first_silo, place.end_silo):
        silo, stock = trade.silos[number], plan.stocks[number]
        pace = 1 / silo.rate
        covered, idle = silo.initial * pace, 0.0
        for n in range(book.count):
            call = plan.ledger[book.first + n]
            plan.spells[stock.first + n].covered = covered
            idle += max(0.0, call.start - covered)
            covered = max(covered, call.start) + plan.cargo[call.voyage, call.stop, silo.product] * pace
            if call.flexible:
                covered = min(covered, (call.end if place.single_berth else call.start) + silo.span * pace)
        wanted, most = trade.horizon + silo.final * pace, np.inf
        idle += max(0.0, wanted - covered)
        dry = covered if covered < wanted - EPSILON else np.inf
        spell = plan.spells[stock.first + book.count]
        spell.covered, spell.wanted, spell.most, spell.dry = covered, wanted, most, dry
        for n in range(book.count - 1, -1, -1):
            call, spell = plan.ledger[book.first + n], plan.spells[stock.first + n]
            cover = plan.cargo[call.voyage, call.stop, silo.product] * pace
            brim = (call.end if place.single_berth else call.start) + silo.span * pace
            if call.flexible:
                wanted, most = min(wanted, brim), np.inf if brim <= most else most - cover
            elif cover > 0:
                most = min(most, brim) - cover
            wanted = max(call.start, wanted - cover)
            if spell.covered < call.start - EPSILON:
                dry = spell.covered
            spell.wanted, spell.most, spell.dry = wanted, most, dry
        lost = idle * silo.rate
        short = silo.hard and lost > 5e-4
        totals.short += int(short) - int(stock.short)
        totals.cost += (lost - stock.lost) * silo.price
        totals.penalty += (lost - stock.lost) * (stock.price - silo.price)
        stock.short = short
        stock.lost = lost


@kernel
def book_calls(trade: Trade, plan: Schedule, voyage: int) -> None:
    """Enter a voyage's calls in the ledgers."""
    for stop in range(int(plan.voyages[voyage].laden), plan.voyages[voyage].last + 1):
        call = plan.stops[voyage, stop]
        book = plan.books[call.port]
        if book.lines == 0:
            continue
        row = book.first + book.count
        while row > book.first and (plan.ledger[row - 1].start, plan.ledger[row - 1].end) > (call.start, call.end):
            plan.ledger[row] = plan.ledger[row - 1]
            row -= 1
        line = plan.ledger[row]
        line.voyage, line.stop, line.start, line.end = voyage, stop, call.start, call.end
        line.flexible = plan.voyages[voyage].flexible
        book.count += 1
        take_stock(trade, plan, call.port)


@kernel
def cancel_calls(trade: Trade, plan: Schedule, voyage: int) -> None:
    """Strike a voyage's calls from the ledgers."""
    for stop in range(int(plan.voyages[voyage].laden), plan.voyages[voyage].last + 1):
        port = plan.stops[voyage, stop].port
        book = plan.books[port]
        row = book.first
        for line in range(book.first, book.first + book.count):
            if plan.ledger[line].voyage != voyage:
                plan.ledger[row] = plan.ledger[line]
                row += 1
        book.count = row - book.first
        take_stock(trade, plan, port)


@kernel
def firm_up(trade: Trade, plan: Schedule) -> None:
    """Cut each offer down to what its silo takes. The ledgers must be booked afresh after this."""
    for number in range(len(trade.silos)):
        silo, first = trade.silos[number], plan.stocks[number].first
        book = plan.books[silo.port]
        for n in range(book.count):
            call = plan.ledger[book.first + n]
            if call.flexible:
                taken = (
                    plan.spells[first + n + 1].covered - max(plan.spells[first + n].covered, call.start)
                ) * silo.rate
                spilt = max(0.0, plan.cargo[call.voyage, call.stop, silo.product] - max(taken, 0.0))
                plan.cargo[call.voyage, call.stop, silo.product] -= spilt
                plan.cargo[call.voyage, 0, silo.product] -= spilt
                plan.voyages[call.voyage].flexible = False


# Ships


@kernel
def approach(trade: Trade, plan: Schedule, previous: int, voyage: int) -> tuple[float, float]:
    """The cost of going on from one voyage to another, or home if that is NONE, and when the ship is ready.

    The cost is infinite where there is no leg.
    """
    before = plan.voyages[previous]
    ship, origin, at_start = (trade.ships[before.ship], plan.stops[previous, before.last], before.previous == NONE)
    if voyage == NONE and at_start:
        return 0.0, origin.end
    if voyage != NONE and plan.voyages[voyage].laden:
        return ship.fixed, origin.end
    port = NONE if voyage == NONE else plan.stops[voyage, 0].port
    distance = trade.terms[before.ship, origin.port].home if voyage == NONE else trade.distance[origin.port, port]
    if distance == np.inf:
        return np.inf, np.inf
    sailing = distance / ship.ballast_speed
    cost = distance * ship.ballast_rate + (ship.fixed if at_start else sailing * ship.charter)
    if voyage == NONE:
        return cost, origin.end + sailing
    ready = origin.end + sailing + trade.ports[port].setup
    for hold in range(ship.holds if trade.washing else 0):
        product, residue = plan.stowage[voyage, hold].product, plan.stowage[previous, hold].residue
        if product != NONE and residue != NONE and product != residue:
            cost += trade.holds[before.ship, hold].wash_cost
            ready += trade.holds[before.ship, hold].wash_time
    return cost, ready


@kernel
def join(trade: Trade, plan: Schedule, previous: int, voyage: int) -> float:
    """Make `voyage` follow `previous` in its ship's chain. Returns when the ship is ready for it."""
    before = plan.voyages[previous]
    cost, ready = approach(trade, plan, previous, voyage)
    plan.totals[0].cost += cost - before.onward
    before.next, before.onward = voyage, cost
    if voyage != NONE:
        plan.voyages[voyage].previous = previous
        leave_residues(trade, plan, voyage)
    return ready


@inlined
def unlink(plan: Schedule, voyage: int) -> None:
    """Close its ship's chain around a voyage. Costs are left as they are."""
    trip = plan.voyages[voyage]
    plan.voyages[trip.previous].next = trip.next
    if trip.next != NONE:
        plan.voyages[trip.next].previous = trip.previous


@inlined
def leave_residues(trade: Trade, plan: Schedule, voyage: int) -> None:
    previous = plan.voyages[voyage].previous
    for hold in range(trade.ships[plan.voyages[voyage].ship].holds):
        stowed = plan.stowage[voyage, hold]
        stowed.residue = plan.stowage[previous, hold].residue if stowed.product == NONE else stowed.product


@kernel
def append_voyage(trade: Trade, plan: Schedule, voyage: int) -> None:
    """Make a finished draft its ship's last voyage."""
    plan.voyages[voyage].onward = 0.0
    plan.totals[0].cost += plan.voyages[voyage].cost
    join(trade, plan, plan.voyages[voyage].previous, voyage)
    join(trade, plan, voyage, NONE)
    book_calls(trade, plan, voyage)


@inlined
def last_voyage(plan: Schedule, ship: int) -> int:
    voyage = ship
    while plan.voyages[voyage].next != NONE:
        voyage = plan.voyages[voyage].next
    return voyage
