"""What each leg, each unit moved and each idle hour takes."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .trade import NONE, Trade


@inlined
def laden_leg(trade: Trade, ship: int, origin: int, port: int) -> tuple[float, float]:
    """The time until a ship is ready at its next call, and the cost of getting there and calling."""
    vessel, distance = trade.ships[ship], trade.distance[origin, port]
    if distance == np.inf:
        return np.inf, np.inf
    time = distance / vessel.speed + trade.ports[port].setup
    return time, distance * vessel.rate + time * vessel.charter + trade.terms[ship, port].call_cost


@kernel
def ballast_leg(trade: Trade, ship: int, origin: int, port: int, on_hire: bool) -> tuple[float, float]:
    """The same for the way to a loading port, or home if that is NONE. Hire ends on arrival."""
    vessel = trade.ships[ship]
    distance = trade.terms[ship, origin].home if port == NONE else trade.distance[origin, port]
    if distance == np.inf:
        return np.inf, np.inf
    time = distance / vessel.ballast_speed
    cost = distance * vessel.ballast_rate + time * vessel.charter * on_hire
    if port == NONE:
        return time, cost
    return time + trade.ports[port].setup, cost + trade.terms[ship, port].call_cost


@inlined
def unit_terms(trade: Trade, ship: int, port: int, product: int) -> tuple[float, float]:
    """The time and the cost of moving one unit between a ship and a port."""
    goods, terms = trade.goods[port, product], trade.terms[ship, port]
    pace, price = max(trade.ships[ship].pace, goods.pace), goods.price if trade.ports[port].loading else terms.freight
    return pace, pace * (trade.ships[ship].charter + terms.berth_cost) + price


@inlined
def idle_price(trade: Trade, ship: int) -> float:
    """The cost of a unit of time in which a ship on a voyage neither sails nor pumps."""
    return trade.ships[ship].demurrage + trade.ships[ship].charter


@inlined
def needs_wash(product: int, residue: int) -> bool:
    return product != NONE and residue != NONE and product != residue
