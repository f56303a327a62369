"""Facts about an instance that methods need. The verifier works these out for itself."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from ..problem import Compartment, Instance, Port, Ship
from ..problem.errors import UnsupportedError

Distance = TypeVar("Distance", float, np.ndarray)
# A time that is only this much past a limit has not passed it.
ROUNDING = 1e-7


@dataclass(frozen=True)
class Leg:
    time: float
    cost: float


class Sailing(NamedTuple):
    """The terms on which a ship sails. A distance may be an array."""

    speed: float
    price: float

    def time(self, distance: Distance) -> Distance:
        return distance / self.speed

    def cost(self, distance: Distance) -> Distance:
        return distance * self.price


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


def admissions(instance: Instance) -> np.ndarray:
    """[ship, port]. Only pairs that some limit concerns are looked at, since a large trade has few."""
    admitted = np.ones((len(instance.ships), len(instance.ports)), bool)
    limited = [(p, port) for p, port in enumerate(instance.ports) if (port.max_dwt, port.max_draft) != (None, None)]
    for v, ship in enumerate(instance.ships):
        for p, port in enumerate(instance.ports) if ship.barred_ports else limited:
            admitted[v, p] = admits(port, ship)
    return admitted


def capacity_for(ship: Ship, product: str) -> float:
    """The most of one product that a ship can hold."""
    return sum(compartment.capacity for compartment in ship.compartments if carries(compartment, product))


def handling_pace(port: Port, ship: Ship, product: str) -> float:
    """Time per quantity moved."""
    return 1 / min(port.rate_for(product), ship.handling_rate or math.inf)


def sailing_terms(instance: Instance, ship: Ship, ballast: bool) -> Sailing:
    price = float(instance.is_delivery) if ship.cost_per_distance is None else ship.cost_per_distance
    if not ballast:
        return Sailing(ship.speed, price)
    ballast_price = price if ship.ballast_cost_per_distance is None else ship.ballast_cost_per_distance
    return Sailing(ship.ballast_speed or ship.speed, ballast_price)


def best_terms(instance: Instance, ship: Ship) -> Sailing:
    """For a way that may be sailed laden, in ballast, or partly each."""
    laden, ballast = (sailing_terms(instance, ship, ballast) for ballast in (False, True))
    return Sailing(max(laden.speed, ballast.speed), min(laden.price, ballast.price))


def outages_of(ship: Ship) -> list[tuple[float, float]]:
    """The outages that are not over when the ship becomes free, in order."""
    return sorted(outage for outage in ship.outages if outage[1] > ship.start_time)


def time_in_service(ship: Ship, until: float) -> float:
    """From its `start_time` to `until`, less its outages."""
    off_hire = sum(max(0.0, min(ends, until) - max(begins, ship.start_time)) for begins, ends in ship.outages)
    return until - ship.start_time - off_hire


def done_by(ship: Ship, since: float, work: Distance) -> Distance:
    """When work that begins at `since` is done, if it pauses during the ship's outages."""
    done = since + work
    for begins, ends in outages_of(ship):
        if ends > since:
            done = done + (done > begins + ROUNDING) * (ends - max(begins, since))
    return done


def working_time(instance: Instance, ship: Ship) -> float:
    """The most time in service until a ship's last pumping ends. That call need only start within the horizon."""
    ports = (port for port in instance.ports if admits(port, ship) and not port.is_loading)
    slowest = max((handling_pace(port, ship, k) for port in ports for k in port.products), default=0.0)
    most = time_in_service(ship, instance.horizon or 0.0) + ship.capacity * slowest
    return most if ship.end_time is None else min(most, time_in_service(ship, ship.end_time))


def distance_matrix(instance: Instance) -> np.ndarray:
    """Infinite where there is no leg."""
    if instance.distance_table is None:
        x, y = np.array([(port.x, port.y) for port in instance.ports], float).T
        return np.hypot(x[:, None] - x, y[:, None] - y)
    distance = np.array(instance.distance_table, float)
    distance[np.isnan(distance)] = np.inf
    np.fill_diagonal(distance, 0)
    return distance


def leg(instance: Instance, ship: Ship, origin: str, destination: Port, laden: bool = False) -> Leg | None:
    """A leg to a loading port is in ballast, unless it is said to be `laden`."""
    distance = instance.distance(origin, destination.name)
    if distance is None:
        return None
    terms = sailing_terms(instance, ship, destination.is_loading and not laden)
    return Leg(terms.time(distance), terms.cost(distance))


def onward_leg(instance: Instance, ship: Ship, origin: Port, destination: Port) -> Leg | None:
    """The leg from one call to the next; None if there is none, or if no voyage may have the two in a row."""
    rules = instance.rules
    in_a_row = rules.max_loads_per_voyage if origin.is_loading else rules.max_calls_per_voyage
    if origin.is_loading == destination.is_loading and (origin is destination or in_a_row == 1):
        return None
    return leg(instance, ship, origin.name, destination, laden=origin.is_loading)


def has_several_loadings(instance: Instance) -> bool:
    """Whether a voyage can load at more than one port."""
    return instance.rules.max_loads_per_voyage > 1 and sum(port.is_loading for port in instance.ports) > 1


def last_leg(instance: Instance, ship: Ship, origin: str) -> Leg | None:
    """What it takes to end a route at `origin`; None if the ship must return and cannot."""
    if not instance.rules.return_to_load:
        return Leg(0.0, 0.0)
    legs = (leg(instance, ship, origin, port) for port in instance.ports if port.is_loading and admits(port, ship))
    return min(filter(None, legs), key=lambda found: found.time, default=None)


def next_opening(port: Port, time: float) -> float:
    """The first moment from `time` on at which a call may start; infinite if there is none."""
    time = next_window(port, time)
    for closes, reopens in sorted(port.closures):
        if closes + ROUNDING < time < reopens:
            time = next_window(port, reopens)
    return time


def next_window(port: Port, time: float) -> float:
    """The same, by the port's windows alone."""
    if port.windows is None or time == math.inf:
        return time
    period = port.window_period
    shifts = [(time // period + turn) * period for turn in (-1, 0, 1)] if period else [0.0]
    spans = ((opens + shift, closes + shift) for opens, closes in windows_of(port) for shift in shifts)
    return min((max(opens, time) for opens, closes in spans if closes >= time - ROUNDING), default=math.inf)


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
