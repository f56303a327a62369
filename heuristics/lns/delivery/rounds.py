"""A delivery plan as a set of voyages, and its exact cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.analysis.stowages import stowages
from mirp.problem import Instance
from mirp.problem.errors import UnsupportedError

from ...core.trade import NO_LIMIT, NONE, Trade
from ...runtime.dice import new_dice
from ...runtime.jit import Array, inlined, kernel, table

TINY = 1e-7
MOST_STOWAGES = 400
MOST_CELLS = 2 * 10**7


class Rounds(NamedTuple):
    """Voyages lie in three layers of `rows`: the present plan, the last accepted and the best.

    A voyage with no stops is not in the plan. The first rows are kept for ships with cargo aboard.
    """

    trade: Trade
    splits: bool
    linked: bool  # whether the order of a ship's voyages affects the cost
    penalty: float
    rows: int
    dice: Array
    distance: Array  # with a prohibitive length where there is no leg
    neighbours: Array  # [port]: the ports with demand, nearest first
    openings: Array  # each ship and loading port that a voyage may have, and its range of stowages
    spaces: Array  # [stowage, product]
    products: Array  # [stowage, compartment]
    voyages: Array
    stops: Array  # [voyage, stop]: the port; stop 0 is the loading port, and so is the one after the last
    drops: Array  # [voyage, port, product]
    calls: Array  # [voyage, port]: whether it calls there
    loads: Array  # [voyage, product]
    open: Array  # [port, product]: demand that no voyage brings
    waiting: Array  # the ports with open demand
    residues: Array  # [compartment]: scratch
    tally: Array  # one row


def new_rounds(instance: Instance, trade: Trade, penalty: float, seed: tuple[int, ...], at_least: int) -> Rounds:
    demand, ships = trade.goods["demand"], trade.ships
    openings, spaces, products = _openings(instance, trade)
    needy = np.flatnonzero((demand > 0).any(axis=1))
    smallest = trade.holds["capacity"][trade.holds["capacity"] > 0].min(initial=np.inf)
    by_calls = np.count_nonzero(demand) / min(trade.max_calls, 4)
    rows = int(2.2 * demand.sum() / smallest + by_calls) + 2 * len(ships) + demand.shape[1] + at_least + 4
    if rows * demand.size > MOST_CELLS:
        raise UnsupportedError(
            f"{instance.name} could need {rows:,} voyages, which is too many for lns; check the units"
        )
    rate = min(ships["rate"].min(initial=1), ships["ballast_rate"].min(initial=1))
    distance = np.where(np.isfinite(trade.distance), trade.distance, penalty / max(rate, 1e-9))
    neighbours = needy[np.argsort(np.minimum(distance, distance.T)[:, needy], axis=1, kind="stable")[:, :200]]
    sources = np.flatnonzero(trade.ports["loading"])
    plain = instance.rules.return_to_load and len(sources) == 1 and (ships["start_port"] == sources[0]).all()
    plain = plain and not (
        trade.washing or ships["laden"].any() or ships["fixed"].any() or np.isinf(trade.distance).any()
    )
    voyages = table(3 * rows, opening=int, last=int, turn=float, cost=float, load=float, stowage=int, touched=bool)
    rounds = Rounds(
        *(trade, instance.rules.split_deliveries, not plain, penalty, rows, new_dice(*seed), distance),
        *(np.ascontiguousarray(neighbours), openings, spaces, products, voyages),
        np.zeros((3 * rows, min(trade.max_calls, len(trade.ports)) + 2), np.int64),
        np.zeros((3 * rows, *demand.shape)),
        np.zeros((3 * rows, len(trade.ports)), np.bool_),
        np.zeros((3 * rows, demand.shape[1])),
        np.zeros((2, *demand.shape)),
        table(len(trade.ports), port=int, key=float),
        np.zeros(trade.holds.shape[1], np.int64),
        table(1, laden=int, end=int, waiting=int, unserved=int, cost=float, best=float),
    )
    laden = np.flatnonzero(openings["laden"])
    voyages["opening"][: len(laden)], voyages["turn"][: len(laden)] = laden, -np.inf
    rounds.stops[: len(laden), :2] = openings["source"][laden, None]
    rounds.tally[0] = (len(laden), len(laden), 0, 0, np.inf, np.inf)
    rounds.open[:] = demand
    return rounds


def _openings(instance: Instance, trade: Trade) -> tuple[Array, Array, Array]:
    rows, products = [], []
    spaces: list[Array] = []
    for v, ship in enumerate(instance.ships):
        holds = trade.holds[v]
        if ship.starts_laden:
            rows.append((v, trade.ships[v].start_port, len(spaces), len(spaces) + 1, holds["cargo"].sum(), True))
            spaces.append(np.bincount(holds["residue"].clip(0), holds["cargo"], len(instance.products)))
            products.append(np.where(holds["cargo"] > 0, holds["residue"], NONE))
        for p, port in enumerate(instance.ports):
            if port.is_loading and trade.terms[v, p].admitted:
                found = stowages(instance, ship, list(port.supplies), MOST_STOWAGES)[0]
                rows.append((v, p, len(spaces), len(spaces) + len(found), ship.capacity, False))
                spaces += [np.array(stowage.space) for stowage in found]
                products += [np.array([*s.products, *[NONE] * (len(holds) - len(s.products))]) for s in found]
    openings = table(len(rows), ship=int, source=int, first=int, end=int, capacity=float, laden=bool)
    openings[:] = rows or np.zeros(0, openings.dtype)
    shape = len(spaces), trade.holds.shape[1]
    return (openings, np.array(spaces).reshape(-1, len(instance.products)), np.array(products, np.int64).reshape(shape))


@kernel
def copy_round(rounds: Rounds, origin: int, target: int) -> None:
    for stop in range(1, rounds.voyages[target].last + 1):
        rounds.calls[target, rounds.stops[target, stop]] = False
    rounds.voyages[target] = rounds.voyages[origin]
    for stop in range(rounds.voyages[origin].last + 2):
        rounds.stops[target, stop] = rounds.stops[origin, stop]
    for stop in range(1, rounds.voyages[origin].last + 1):
        port = rounds.stops[origin, stop]
        rounds.calls[target, port] = True
        for product in range(rounds.loads.shape[1]):
            rounds.drops[target, port, product] = rounds.drops[origin, port, product]
    for product in range(rounds.loads.shape[1]):
        rounds.loads[target, product] = rounds.loads[origin, product]


@inlined
def fits(rounds: Rounds, voyage: int, stowage: int) -> bool:
    for product in range(rounds.loads.shape[1]):
        if rounds.loads[voyage, product] > rounds.spaces[stowage, product] + TINY:
            return False
    return True


@inlined
def leg_cost(rounds: Rounds, origin: int, port: int, rate: float) -> float:
    return rounds.penalty if rounds.trade.distance[origin, port] == np.inf else rounds.distance[origin, port] * rate


@inlined
def dropped_at(rounds: Rounds, voyage: int, port: int) -> float:
    quantity = 0.0
    for product in range(rounds.loads.shape[1]):
        quantity += rounds.drops[voyage, port, product]
    return quantity


@kernel
def voyages_to_spare(rounds: Rounds, ship: int) -> int:
    """How many more the ship may make."""
    spare = rounds.trade.max_voyages
    for voyage in range(rounds.tally[0].end if spare < NO_LIMIT else 0):
        spare -= rounds.voyages[voyage].last > 0 and rounds.openings[rounds.voyages[voyage].opening].ship == ship
    return spare


@kernel
def price_round(rounds: Rounds, voyage: int) -> None:
    """From loading to the last call and, where the order of voyages does not matter, back again."""
    trade, trip = rounds.trade, rounds.voyages[voyage]
    opening = rounds.openings[trip.opening]
    ship, stops = trade.ships[opening.ship], rounds.stops[voyage]
    cost = 0.0 if opening.laden or trip.last == 0 else trade.terms[opening.ship, opening.source].call_cost
    for stop in range(1, trip.last + 1):
        terms = trade.terms[opening.ship, stops[stop]]
        cost += leg_cost(rounds, stops[stop - 1], stops[stop], ship.rate) + terms.call_cost
        for product in range(rounds.loads.shape[1] if terms.freight else 0):
            cost += terms.freight * rounds.drops[voyage, stops[stop], product]
        if trade.least_call > 0 and dropped_at(rounds, voyage, stops[stop]) < trade.least_call - TINY:
            cost += rounds.penalty
    if not rounds.linked:
        cost += leg_cost(rounds, stops[trip.last], opening.source, ship.ballast_rate)
    if (opening.laden or (trade.full_loads and trip.last > 0)) and trip.load < opening.capacity - 100 * TINY:
        cost += rounds.penalty * (2 - trip.load / opening.capacity)
    trip.cost = cost


@kernel
def stow_round(rounds: Rounds, voyage: int) -> float:
    """Choose the stowage that needs least washing, given `residues`, and return that cost."""
    trip, least = rounds.voyages[voyage], np.inf
    opening = rounds.openings[trip.opening]
    holds, count = rounds.trade.holds[opening.ship], rounds.trade.ships[opening.ship].holds
    for stowage in range(opening.first, opening.end):
        if least > 0 and fits(rounds, voyage, stowage):
            cost = 0.0
            for hold in range(count):
                if is_loaded(rounds, voyage, stowage, hold):
                    residue = rounds.residues[hold]
                    cost += holds[hold].wash_cost * (residue != NONE and residue != rounds.products[stowage, hold])
            if cost < least:
                trip.stowage, least = stowage, cost
    for hold in range(count):
        if is_loaded(rounds, voyage, trip.stowage, hold):
            rounds.residues[hold] = rounds.products[trip.stowage, hold]
    return least


@kernel
def is_loaded(rounds: Rounds, voyage: int, stowage: int, hold: int) -> bool:
    """Whether a compartment gets cargo, when each product fills its compartments in order."""
    product, before = rounds.products[stowage, hold], 0.0
    holds = rounds.trade.holds[rounds.openings[rounds.voyages[voyage].opening].ship]
    for earlier in range(hold):
        before += holds[earlier].capacity * (rounds.products[stowage, earlier] == product)
    return product != NONE and rounds.loads[voyage, product] > before + TINY


@kernel
def _links_of(rounds: Rounds, ship: int) -> float:
    """What a ship pays between its voyages, which it sails in the order of their turns."""
    trade, vessel = rounds.trade, rounds.trade.ships[ship]
    position, cost, previous = vessel.start_port, 0.0, NONE
    for hold in range(vessel.holds):
        rounds.residues[hold] = trade.holds[ship, hold].residue
    while True:
        after, following = ((-np.inf, NONE) if previous == NONE else (rounds.voyages[previous].turn, previous), NONE)
        for voyage in range(rounds.tally[0].end):
            trip = rounds.voyages[voyage]
            later = trip.last > 0 and rounds.openings[trip.opening].ship == ship and (trip.turn, voyage) > after
            if later and (following == NONE or trip.turn < rounds.voyages[following].turn):
                following = voyage
        if following == NONE:
            break
        cost += leg_cost(rounds, position, rounds.stops[following, 0], vessel.ballast_rate)
        cost += stow_round(rounds, following) if trade.washing else 0.0
        position, previous = rounds.stops[following, rounds.voyages[following].last], following
    if previous == NONE:
        return 0.0
    home = trade.terms[ship, position].home
    return cost + vessel.fixed + (home * vessel.ballast_rate if home < np.inf else rounds.penalty)


@kernel
def total_cost(rounds: Rounds) -> float:
    """The plan is valid if this is below the penalty."""
    cost = rounds.penalty * rounds.tally[0].unserved
    for voyage in range(rounds.tally[0].end):
        if rounds.voyages[voyage].touched:
            price_round(rounds, voyage)
        cost += rounds.voyages[voyage].cost
    for ship in range(len(rounds.trade.ships) if rounds.linked else 0):
        cost += _links_of(rounds, ship)
    for ship in range(len(rounds.trade.ships) if rounds.trade.max_voyages < NO_LIMIT else 0):
        cost += rounds.penalty * max(0, -voyages_to_spare(rounds, ship))
    return cost
