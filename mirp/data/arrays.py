"""An instance as arrays, with its fields interpreted. Ports, ships, compartments and products are numbered from 0."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeVar

import numpy as np

from .calendars import Calendar
from .commitments import Commitments
from .curves import DrainingSilo, Piece
from .rows import OrderRow, SiloRow, SlowingRow
from .tables import Array, rows_of

Distance = TypeVar("Distance", float, Array)
EPSILON = 1e-7
NO_LIMIT = 2**31
# A quantity may pass a limit by this much, which is half of what the verifier forgives.
SIZE_SLACK = 5e-5


class Sailing(NamedTuple):
    """The terms on which a ship sails. A distance may be an array."""

    speed: float
    price: float
    """For each unit of distance, with its fuel."""
    burn: float = 0.0

    def time(self, distance: Distance) -> Distance:
        return distance / self.speed

    def cost(self, distance: Distance) -> Distance:
        return distance * self.price


class ProblemData(NamedTuple):
    """rows.py describes the tables. Kernels read the fields, and the methods are for Python."""

    horizon: float  # 0 in a delivery problem
    is_delivery: bool
    max_calls: int
    max_loads: int  # 1 unless there is a second loading port
    max_voyages: int
    full_loads: bool
    return_to_load: bool
    split_deliveries: bool
    washing: bool
    clashing: bool
    missing_legs: bool
    straight_legs: bool  # so that no way by another port is shorter
    empty_calls: bool  # whether a call may always move nothing
    fuel_price: float  # with the carbon price of its CO2
    ports: Array
    ships: Array
    silos: Array
    holds: Array  # [ship, compartment]
    slowings: Array  # [ship, in ballast, step]
    terms: Array  # [ship, port]
    goods: Array  # [port, product]
    distance: Array  # [port, port]; infinite where there is no leg
    room: Array  # [ship, compartment, product]; 0 if it may not carry the product
    densities: Array
    clashes: Array  # [product, product]
    aboard: Array  # [ship, product]: the cargo that it starts with
    pieces: Array  # of the silos' curves
    orders: Array
    calendars: Array  # each port's, and then each ship's
    spans: Array  # the calendars' windows and closures
    commitments: Commitments

    def sailing(self, ship: int, ballast: bool = False) -> Sailing:
        """At the highest speed."""
        columns = ["speed", "burn", "cost_per_distance"]
        speed, burn, price = (float(self.ships[ship]["ballast_" * ballast + column]) for column in columns)
        return Sailing(speed, price + self.fuel_price * burn / speed, burn)

    def slowings_of(self, ship: int, ballast: bool) -> list[SlowingRow]:
        return [step for step in rows_of(SlowingRow, self.slowings[ship, int(ballast)]) if step.share]

    def cheapest_sailing(self, ship: int, ballast: bool, time_price: float) -> Sailing:
        """At the speed that costs least where each unit of time has a price."""
        top = self.sailing(ship, ballast)
        steps = [step for step in self.slowings_of(ship, ballast) if self.fuel_price * step.burn + time_price < 0]
        time, fuel = 1 + sum(step.share for step in steps), sum(step.share * step.burn for step in steps)
        return Sailing(top.speed / time, top.price + self.fuel_price * fuel / top.speed, (top.burn + fuel) / time)

    def ideal_sailing(self, ship: int, ballast: bool, time_price: float) -> Sailing:
        """For bounds: as fast as the highest speed and, with the price of its time, as cheap as the cheapest."""
        top, cheapest = self.sailing(ship, ballast), self.cheapest_sailing(ship, ballast, time_price)
        return Sailing(top.speed, cheapest.price + time_price * (cheapest.time(1.0) - top.time(1.0)))

    def best_sailing(self, ship: int) -> Sailing:
        """The ideal for a way on hire that may be sailed laden, in ballast, or partly each."""
        laden, ballast = (self.ideal_sailing(ship, kind, self.ships["charter"][ship]) for kind in (False, True))
        return Sailing(max(laden.speed, ballast.speed), min(laden.price, ballast.price))

    def paces(self, ship: int) -> Array:
        """[port, product]: the slower of the ship's and the port's, and 0 for what the port does not handle."""
        return np.maximum(self.goods["pace"], self.ships["pace"][ship]) * self.goods["handled"]

    def unit_costs(self, ship: int) -> Array:
        """[port, product]: of moving one unit, with the berth and the hire for its time."""
        terms = self.terms[ship, :, None]
        price = np.where(self.ports["loading"][:, None], self.goods["price"], terms["freight"])
        return price + (self.ships["charter"][ship] + terms["berth_cost"]) * self.paces(ship)

    def takes_first_cargo(self, ship: int, port: int) -> bool:
        """Whether a port is deep enough for what a ship starts with."""
        return bool(self.aboard[ship].sum() <= self.terms["most_aboard"][ship, port] + SIZE_SLACK)

    def port_calendar(self, port: int) -> Calendar:
        return Calendar.at(self.calendars[port], self.spans)

    def ship_calendar(self, ship: int) -> Calendar:
        return Calendar.at(self.calendars[len(self.ports) + ship], self.spans)

    def working_time(self, ship: int) -> float:
        """The most time on hire until a ship's last pumping ends. That call need only start within the horizon."""
        discharges = self.terms["admitted"][ship] & ~self.ports["loading"]
        pumping = self.ships["capacity"][ship] * self.paces(ship)[discharges].max(initial=0)
        calendar, end_time = self.ship_calendar(ship), self.ships["end_time"][ship]
        most = calendar.time_available(self.horizon) + pumping
        return float(most if end_time == math.inf else min(most, calendar.time_available(end_time)))

    def silos_at(self, port: int) -> dict[int, DrainingSilo]:
        """By product. Orders are not among them."""
        return {row.product: self._draining(row) for row in self._silo_rows(port) if not row.ordered}

    def orders_at(self, port: int) -> dict[int, list[OrderRow]]:
        """By product, the earliest first."""
        ordered = [row for row in self._silo_rows(port) if row.ordered]
        return {row.product: rows_of(OrderRow, self.orders[row.first_order : row.end_order]) for row in ordered}

    def _silo_rows(self, port: int) -> list[SiloRow]:
        return rows_of(SiloRow, self.silos[self.ports["first_silo"][port] : self.ports["end_silo"][port]])

    def _draining(self, row: SiloRow) -> DrainingSilo:
        pieces = tuple(rows_of(Piece, self.pieces[row.first_piece : row.end_piece]))
        price = None if row.hard else row.price
        return DrainingSilo(row.span, row.initial, row.final, pieces, price, row.capacity, row.safety, row.safety_price)
