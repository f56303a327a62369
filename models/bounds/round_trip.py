"""A lower bound at any size: a linear program in the quantity that each ship brings to each port.

A voyage is at least as long as the round trip to any of its ports, and so at least as long as those
round trips weighted by each port's share of the ship. That gives every unit a least cost and a least
share of its ship's time, however many calls there are.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from mirp.analysis.facts import Buffer, handling_pace, sailing_terms
from mirp.analysis.reach import Reach
from mirp.problem import Instance, Port, Ship


@dataclass(frozen=True)
class Need:
    """What ships must move at one silo, or of one demand. `lost` of it is gone before any ship can be there."""

    port: int
    product: int
    quantity: float
    lost: float = 0.0
    buffer: Buffer | None = None

    @property
    def price(self) -> float | None:
        return None if self.buffer is None else self.buffer.price


def needs_of(instance: Instance, reach: Reach) -> list[Need]:
    needs, horizon = [], instance.horizon or 0.0
    for p, port in enumerate(instance.ports):
        needs += [Need(p, instance.products.index(k), quantity) for k, quantity in (port.demand or {}).items()]
        for silo in port.silos:
            k, buffer = instance.products.index(silo.product), Buffer.of(silo)
            soonest, need = reach.soonest[p, k], buffer.need(horizon)
            lost = need if soonest > horizon + 1e-3 else max(0.0, buffer.rate * min(soonest, horizon) - buffer.initial)
            needs.append(Need(p, k, need, 0.0 if buffer.price is None else lost, buffer))
    return needs


def _unit_terms(instance: Instance, reach: Reach, v: int, ship: Ship) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Each port's least cost and time for one unit; the time that the ship has; the most spared by not returning."""
    ports, sources = instance.ports, reach.admitted[v, reach.sources]
    out, back = (way[sources].min(axis=0, initial=math.inf) for way in (reach.from_source, reach.to_source))
    usable = reach.admitted[v] & ~reach.loading & np.isfinite(out)
    out, back = np.where(usable, out, 0), np.where(usable & np.isfinite(back), back, 0)
    # A laden leg may be part of the way back, so the return counts at the better of the two terms.
    (speed, rate), (ballast_speed, ballast_rate) = (sailing_terms(instance, ship, b) for b in (False, True))
    back_time, back_cost = back / max(speed, ballast_speed), back * min(rate, ballast_rate)
    loaders = [ports[p] for p in reach.sources[sources]]
    paces = np.array([min((handling_pace(port, ship, k) for k in port.products), default=0) for port in ports])
    setups = np.array([port.setup_time for port in ports])
    charges = np.array([_call_cost_per_unit(port, ship) for port in ports])
    pumping = paces + min(paces[reach.sources[sources]], default=0)
    hired = (out / speed + setups + back_time) / ship.capacity + pumping
    charter = 0.0 if instance.is_delivery else ship.charter_cost
    cost = (
        out * rate + back_cost + min((port.call_cost_for(ship.name) for port in loaders), default=0)
    ) / ship.capacity
    cost += charges + charter * hired + np.array([port.freight_cost_for(ship.name) for port in ports])
    # Only the start of the last call must lie within the horizon.
    time_left = (instance.horizon or 0) - ship.start_time + back_time.max() + ship.capacity * _slowest(instance, ship)
    spared = 0.0 if instance.rules.return_to_load else (back_cost + charter * back_time).max()
    time = hired + min((port.setup_time for port in loaders), default=0) / ship.capacity
    return np.where(usable, cost, math.inf), time, max(0.0, time_left), spared


def _call_cost_per_unit(port: Port, ship: Ship) -> float:
    """A call moves what the silos hold and draw meanwhile or, at the price of lingering, the whole ship."""
    charge, span = port.call_cost_for(ship.name), sum(silo.capacity - silo.minimum for silo in port.silos)
    if not span or port.is_concurrent:
        return charge / min(span or math.inf, ship.capacity)
    rate, pace = (sum(silo.rate for silo in port.silos), max(handling_pace(port, ship, k) for k in port.products))
    lingering = (ship.capacity - span) / rate - ship.capacity * pace
    if lingering <= 0:
        return charge / ship.capacity
    return min(
        charge * (1 - rate * pace) / span,
        (charge + (ship.demurrage_cost + ship.charter_cost) * lingering) / ship.capacity,
    )


def _slowest(instance: Instance, ship: Ship) -> float:
    return max((handling_pace(port, ship, k) for port in instance.ports for k in port.products), default=0.0)


@dataclass(frozen=True)
class RoundTrips:
    """Any plan costs at least `cost`, plus a need's surcharge for each unit that it loses beyond `lost`.

    The surcharges are reduced costs: the price of a lost unit, less what it would have cost to bring it.
    """

    cost: float
    surcharges: dict[Need, float]


def round_trip_bound(instance: Instance, reach: Reach, seconds: float) -> RoundTrips | None:
    """None if the program is not solved in time, or is infeasible."""
    needs = needs_of(instance, reach)
    unavoidable = sum(need.lost * (need.price or 0) for need in needs)
    needs = [need for need in needs if not reach.loading[need.port] and need.quantity > need.lost]
    if not needs:
        return RoundTrips(unavoidable, {})
    ports, products = np.array([(need.port, need.product) for need in needs]).T
    program = _Program(len(needs), len(instance.ships), len(instance.products))
    for n, need in enumerate(needs):
        if need.price is not None:
            program.add(np.array([n]), np.array([need.price]))
    spared = 0.0
    for v, ship in enumerate(instance.ships):
        cost, time, program.time_left[v], spare = _unit_terms(instance, reach, v, ship)
        served = np.flatnonzero(np.isfinite(cost[ports]) & (reach.capacity[v, products] > 0))
        program.add(served, cost[ports[served]], ship=v, time=time[ports[served]] * (not instance.is_delivery))
        spared += spare
    for k in np.flatnonzero(reach.aboard.any(axis=0)):
        served, holders = (
            np.flatnonzero(products == k),
            [instance.ships[v] for v in np.flatnonzero(reach.aboard[:, k])],
        )
        freight = [min(instance.ports[p].freight_cost_for(ship.name) for ship in holders) for p in ports[served]]
        program.add(served, np.array(freight), cargo=int(k))
    wanted = np.array([need.quantity - need.lost for need in needs])
    if (solved := program.solve(wanted, reach.aboard.sum(axis=0), seconds)) is None:
        return None
    least, unit_costs = solved
    if least < spared:
        least, unit_costs = spared, np.zeros(len(needs))
    surcharges = {need: max(0.0, (need.price or 0) - cost) for need, cost in zip(needs, unit_costs, strict=True)}
    return RoundTrips(unavoidable + least - spared, surcharges)


class _Program:
    """Rows: each need is met, each ship's time suffices, and the cargo aboard at the start is not exceeded."""

    def __init__(self, needs: int, ships: int, products: int) -> None:
        self.needs, self.time_left, self.height = needs, np.zeros(ships), needs + ships + products
        self.blocks: list[sparse.csc_array] = []
        self.costs: list[np.ndarray] = []

    def add(
        self,
        needs: np.ndarray,
        costs: np.ndarray,
        ship: int | None = None,
        time: np.ndarray | None = None,
        cargo: int | None = None,
    ) -> None:
        columns, rows, values = np.arange(len(needs)), [needs], [-np.ones(len(needs))]
        if ship is not None and time is not None:
            rows, values = [needs, np.full(len(needs), self.needs + ship)], [*values, time]
        elif cargo is not None:
            rows, values = (
                [needs, np.full(len(needs), self.needs + len(self.time_left) + cargo)],
                [*values, -values[0]],
            )
        entries = np.concatenate(values), (np.concatenate(rows), np.tile(columns, len(rows)))
        self.blocks.append(sparse.csc_array(entries, shape=(self.height, len(needs))))
        self.costs.append(costs)

    def solve(self, wanted: np.ndarray, aboard: np.ndarray, seconds: float) -> tuple[float, np.ndarray] | None:
        """The least cost, and that of one more unit of each need."""
        if not sum(map(len, self.costs)):
            return None
        limits = np.concatenate([-wanted, self.time_left, aboard])
        options = {"time_limit": min(max(seconds, 0.01), 1e6)}
        solved = linprog(np.concatenate(self.costs), sparse.hstack(self.blocks), limits, options=options)
        return (float(solved.fun), -solved.ineqlin.marginals[: self.needs]) if solved.status == 0 else None
