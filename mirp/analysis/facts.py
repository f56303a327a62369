"""Facts about an instance that methods need. The verifier works these out for itself."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..problem import Compartment, Instance, Port, Ship, Silo
from ..problem.errors import UnsupportedError


@dataclass(frozen=True)
class Leg:
    time: float
    cost: float


@dataclass(frozen=True)
class DrainingSilo:
    """A silo seen as something that runs down and that a call replenishes.

    That is the stock above the minimum in a consumption silo, and the free room in a production silo.
    """

    span: float
    initial: float
    final: float
    rate: float
    price: float | None
    """Cost per quantity lost; None where the limit is hard."""

    @classmethod
    def of(cls, silo: Silo) -> DrainingSilo:
        initial = silo.initial - silo.minimum if silo.consumption else silo.capacity - silo.initial
        final = 0.0 if silo.final_minimum is None else silo.final_minimum - silo.minimum
        price = None if silo.loss_cost is None else silo.loss_cost / silo.rate
        return cls(silo.capacity - silo.minimum, initial, final, silo.rate, price)

    def need(self, horizon: float) -> float:
        """The least quantity that ships must move for nothing to be lost."""
        return max(0.0, self.rate * horizon + self.final - self.initial)

    def most(self, horizon: float) -> float:
        """The most that ships can move by the horizon."""
        return self.rate * horizon + self.span - self.initial


Buffer = DrainingSilo


def require_horizon(instance: Instance, method: str) -> float:
    if instance.horizon is None:
        raise UnsupportedError(
            f"{method} needs a horizon and silos, and {instance.name} is a delivery problem; use lns or hpso"
        )
    return instance.horizon


def admits(port: Port, ship: Ship) -> bool:
    limits = ((ship.dwt, port.max_dwt), (ship.draft, port.max_draft))
    fits = all(limit is None or size - limit <= 1e-6 * size + 1e-4 for size, limit in limits)
    return fits and port.name not in ship.barred_ports


def carries(compartment: Compartment, product: str) -> bool:
    return compartment.products is None or product in compartment.products


def capacity_for(ship: Ship, product: str) -> float:
    """The most of one product that a ship can hold."""
    return sum(compartment.capacity for compartment in ship.compartments if carries(compartment, product))


def handling_pace(port: Port, ship: Ship, product: str) -> float:
    """Time per quantity moved."""
    return 1 / min(port.rate_for(product), ship.handling_rate or math.inf)


def sailing_terms(instance: Instance, ship: Ship, ballast: bool) -> tuple[float, float]:
    """Speed and cost per distance."""
    price = float(instance.is_delivery) if ship.cost_per_distance is None else ship.cost_per_distance
    if not ballast:
        return ship.speed, price
    ballast_price = price if ship.ballast_cost_per_distance is None else ship.ballast_cost_per_distance
    return ship.ballast_speed or ship.speed, ballast_price


def top_speed(ship: Ship) -> float:
    return max(ship.speed, ship.ballast_speed or 0)


def distance_matrix(instance: Instance) -> np.ndarray:
    """Infinite where there is no leg."""
    if instance.distance_table is None:
        x, y = np.array([(port.x, port.y) for port in instance.ports], float).T
        return np.hypot(x[:, None] - x, y[:, None] - y)
    distance = np.array(instance.distance_table, float)
    distance[np.isnan(distance)] = np.inf
    np.fill_diagonal(distance, 0)
    return distance


def leg(instance: Instance, ship: Ship, origin: str, destination: Port) -> Leg | None:
    distance = instance.distance(origin, destination.name)
    if distance is None:
        return None
    speed, price = sailing_terms(instance, ship, destination.is_loading)
    return Leg(distance / speed, distance * price)


def last_leg(instance: Instance, ship: Ship, origin: str) -> Leg | None:
    """What it takes to end a route at `origin`; None if the ship must return and cannot."""
    if not instance.rules.return_to_load:
        return Leg(0.0, 0.0)
    legs = (leg(instance, ship, origin, port) for port in instance.ports if port.is_loading and admits(port, ship))
    return min(filter(None, legs), key=lambda found: found.time, default=None)


def next_opening(port: Port, time: float) -> float:
    """The first moment from `time` on at which a call may start; infinite if there is none."""
    if port.windows is None or time == math.inf:
        return time
    period = port.window_period
    shifts = [(time // period + turn) * period for turn in (-1, 0, 1)] if period else [0.0]
    spans = ((opens + shift, closes + shift) for opens, closes in windows_of(port) for shift in shifts)
    return min((max(opens, time) for opens, closes in spans if closes >= time - 1e-7), default=math.inf)


def windows_of(port: Port) -> list[tuple[float, float]]:
    """The port's windows, merged and in order. If they repeat, each opens within the first period."""
    period = port.window_period
    spans = [(a % period, a % period + b - a) if period else (a, b) for a, b in port.windows or ()]
    merged: list[tuple[float, float]] = []
    for opens, closes in sorted(spans):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        else:
            merged.append((opens, closes))
    return merged
