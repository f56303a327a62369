"""`ProblemData` looked up by the user's names, for models whose variables bear those names, and for messages."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..problem import CommittedCall, Instance
from .arrays import ProblemData, Sailing
from .building import problem_data
from .calendars import Calendar
from .curves import DrainingSilo
from .rows import GoodsRow, HoldRow, OrderRow, PortRow, ShipRow, SlowingRow, TermsRow
from .tables import NONE, Array, Record, rows_of


class Leg(NamedTuple):
    time: float
    cost: float
    """With that of its fuel."""
    fuel: float = 0.0
    distance: float = 0.0


@dataclass(frozen=True)
class NamedPort(PortRow):
    name: str
    number: int
    calendar: Calendar
    products: dict[str, GoodsRow]
    """Those that it handles."""
    silos: dict[str, DrainingSilo]
    orders: dict[str, list[OrderRow]]


@dataclass(frozen=True)
class NamedHold(HoldRow):
    room: dict[str, float]
    """For the products that it may carry."""
    last_product: str | None


@dataclass(frozen=True)
class NamedShip(ShipRow):
    name: str
    number: int
    calendar: Calendar
    compartments: list[NamedHold]
    committed: tuple[CommittedCall, ...]
    """As they are stated."""
    slowings: dict[bool, list[SlowingRow]]
    """Laden, and in ballast."""
    _terms: Array = field(compare=False)

    @cached_property
    def _terms_by_port(self) -> list[TermsRow]:
        return rows_of(TermsRow, self._terms)

    def terms(self, port: NamedPort) -> TermsRow:
        return self._terms_by_port[port.number]

    def pace_at(self, port: NamedPort, product: str) -> float:
        return max(self.pace, port.products[product].pace) if product in port.products else 0.0

    def room_for(self, product: str) -> float:
        return min(self.capacity, sum(hold.room.get(product, 0.0) for hold in self.compartments))


def _columns(row: Record) -> dict[str, Any]:
    return dict(zip(row.dtype.names, row.item(), strict=True))


class NamedData:
    def __init__(self, instance: Instance, data: ProblemData | None = None) -> None:
        self.data = problem_data(instance) if data is None else data
        self.name, self.products, self.horizon = instance.name, instance.products, self.data.horizon
        self.ports = {port.name: self._port(p, port.name) for p, port in enumerate(instance.ports)}
        self.ships = {ship.name: self._ship(v, ship.name, ship.committed) for v, ship in enumerate(instance.ships)}
        self.incompatible = [(self.products[a], self.products[b]) for a, b in np.argwhere(np.triu(self.data.clashes))]

    def _port(self, p: int, name: str) -> NamedPort:
        data, products = self.data, self.products
        return NamedPort(
            **_columns(data.ports[p]),
            name=name,
            number=p,
            calendar=data.port_calendar(p),
            products={products[k]: row for k, row in enumerate(rows_of(GoodsRow, data.goods[p])) if row.handled},
            silos={products[k]: silo for k, silo in data.silos_at(p).items()},
            orders={products[k]: orders for k, orders in data.orders_at(p).items()},
        )

    def _ship(self, v: int, name: str, committed: tuple[CommittedCall, ...]) -> NamedShip:
        return NamedShip(
            **_columns(self.data.ships[v]),
            name=name,
            number=v,
            calendar=self.data.ship_calendar(v),
            compartments=[self._hold(v, c) for c in range(self.data.ships["holds"][v])],
            committed=committed,
            slowings={ballast: self.data.slowings_of(v, ballast) for ballast in (False, True)},
            _terms=self.data.terms[v],
        )

    def _hold(self, v: int, c: int) -> NamedHold:
        row = self.data.holds[v, c]
        return NamedHold(
            **_columns(row),
            room={self.products[k]: room for k, room in enumerate(self.data.room[v, c].tolist()) if room},
            last_product=None if row["residue"] == NONE else self.products[row["residue"]],
        )

    def most_aboard(self, ship: NamedShip, *ports: str) -> float:
        """At these ports, and so on a leg between two."""
        return min(ship.capacity, *(ship.terms(self.ports[port]).most_aboard for port in ports))

    def volume_of(self, product: str) -> float:
        """Of one unit."""
        return 1 / float(self.data.densities[self.products.index(product)])

    def ports_for(self, ship: NamedShip) -> list[NamedPort]:
        """Those that admit it."""
        return [port for port in self.ports.values() if ship.terms(port).admitted]

    def ships_at(self, port: NamedPort) -> list[NamedShip]:
        """Those that it admits."""
        return [ship for ship in self.ships.values() if self.data.terms["admitted"][ship.number, port.number]]

    def leg(self, ship: NamedShip, origin: int, port: NamedPort, ballast: bool) -> Leg | None:
        """From the port with the number `origin`; None if there is none. It is sailed at the highest speed."""
        return _leg(self.data.sailing(ship.number, ballast), float(self.data.distance[origin, port.number]))

    def first_leg(self, ship: NamedShip, port: NamedPort) -> Leg | None:
        """None if its route cannot begin there."""
        if port.loading == ship.laden or not self.data.takes_first_cargo(ship.number, port.number):
            return None
        return self.leg(ship, ship.start_port, port, port.loading)

    def onward_leg(self, ship: NamedShip, origin: NamedPort, port: NamedPort) -> Leg | None:
        """From one call to the next; None if there is no leg, or if no voyage may have the two in a row."""
        in_a_row = self.data.max_loads if origin.loading else self.data.max_calls
        if origin.loading == port.loading and (origin is port or in_a_row == 1):
            return None
        return self.leg(ship, origin.number, port, ballast=port.loading and not origin.loading)

    def last_leg(self, ship: NamedShip, port: NamedPort) -> Leg | None:
        """What it takes to end a route there, at the cheapest speed; None if it cannot."""
        sailing = self.data.cheapest_sailing(ship.number, True, ship.charter)
        return None if port.loading else _leg(sailing, ship.terms(port).home)


def _leg(sailing: Sailing, distance: float) -> Leg | None:
    time = sailing.time(distance)
    return None if distance == math.inf else Leg(time, sailing.cost(distance), sailing.burn * time, distance)
