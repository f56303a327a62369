"""What each leg, each unit moved and each idle hour takes."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.runtime.jit import inlined, kernel


@inlined
def laden_leg(data: ProblemData, ship: int, origin: int, port: int) -> tuple[float, float]:
    """The time until a ship is ready at its next call, at its highest speed, and the cost of going and calling."""
    vessel, distance = data.ships[ship], data.distance[origin, port]
    if distance == np.inf:
        return np.inf, np.inf
    time = distance / vessel.speed + data.ports[port].setup
    cost = distance * vessel.cost_per_distance + time * vessel.charter + data.terms[ship, port].call_cost
    return time, cost + data.fuel_price * vessel.burn * distance / vessel.speed


@kernel
def ballast_leg(data: ProblemData, ship: int, origin: int, port: int, on_hire: bool) -> tuple[float, float]:
    """The same for the way to a loading port, or home if that is NONE. Hire ends on arrival."""
    vessel = data.ships[ship]
    distance = data.terms[ship, origin].home if port == NONE else data.distance[origin, port]
    if distance == np.inf:
        return np.inf, np.inf
    time = distance / vessel.ballast_speed
    cost = distance * vessel.ballast_cost_per_distance + time * (
        vessel.charter * on_hire + data.fuel_price * vessel.ballast_burn
    )
    if port == NONE:
        return time, cost
    return time + data.ports[port].setup, cost + data.terms[ship, port].call_cost


@inlined
def slowing_price(data: ProblemData, ship: int, ballast: bool, step: int, on_hire: bool) -> float:
    """Of each unit of time that a step down the fuel table adds to a leg."""
    return data.fuel_price * data.slowings[ship, int(ballast), step].burn + data.ships[ship].charter * on_hire


@inlined
def unit_terms(data: ProblemData, ship: int, port: int, product: int) -> tuple[float, float]:
    """The time and the cost of moving one unit between a ship and a port."""
    goods, terms = data.goods[port, product], data.terms[ship, port]
    pace, price = max(data.ships[ship].pace, goods.pace), goods.price if data.ports[port].loading else terms.freight
    return pace, pace * (data.ships[ship].charter + terms.berth_cost) + price


@inlined
def idle_price(data: ProblemData, ship: int) -> float:
    """The cost of a unit of time in which a ship on a voyage neither sails nor pumps."""
    return data.ships[ship].demurrage + data.ships[ship].charter


@inlined
def needs_wash(product: int, residue: int) -> bool:
    return product != NONE and residue != NONE and product != residue


@inlined
def can_carry(data: ProblemData, ship: int, product: int) -> bool:
    for hold in range(data.ships[ship].holds):
        if data.room[ship, hold, product] > 0:
            return True
    return False
