"""A MIRPLib instance as arrays.

Both kinds of port are seen alike. What is *available* is the stock at a loading port and the room at a discharge port.
It grows by the rate, falls by each operation and by spot, and must end each period between 0 and the tank's size.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from mirp.data.tables import Array, table
from mirp.mirplib.problem import MirplibInstance
from mirp.runtime.jit import inlined, kernel

NONE = -1
TINY = 1e-7
# Entries for each period in the table that finds when a quantity has accrued.
MARKS = 8


class Network(NamedTuple):
    periods: int
    shuttles: bool  # Group 2: each call is one operation, of a whole cargo, as the vessel leaves
    ports: Array
    vessels: Array
    legs: Array  # [class, from, to]: periods and cost, with the fee. To stay for another operation takes one period.
    days: Array  # [port, 1 + period]
    marks: Array  # [port, quantity * port.scale]: the first period by which that quantity has accrued
    members: Array  # [region]: its ports, of which `ports.neighbours` says how many
    kinds: Array  # [whether loading]: the ports of that kind, of which `kind_sizes` says how many
    kind_sizes: Array
    exit_reward: float
    grain: float  # random quantities are multiples of this


def network_of(instance: MirplibInstance) -> Network:
    count = len(instance.ports)
    ports, days = _ports_of(instance), _days_of(instance)
    ports["scale"] = MARKS * instance.periods / np.maximum(days["accrued"][:, -1], 1.0)
    steps = np.arange(MARKS * instance.periods + 1)
    marks = [np.searchsorted(days["accrued"][p, 1:], steps / ports["scale"][p] - TINY) for p in range(count)]
    # Sorting a mask puts the ports that it marks first.
    members = np.argsort(ports["region"] != np.arange(count)[:, None], axis=1, kind="stable")
    others = ports["loading"] != np.array([[False], [True]])
    largest = max(kind.capacity for kind in instance.classes)
    return Network(
        instance.periods,
        instance.group == 2,
        ports,
        _vessels_of(instance),
        _legs_of(instance),
        days,
        np.array(marks, np.int32),
        members,
        np.argsort(others, axis=1, kind="stable"),
        (~others).sum(axis=1),
        float(instance.exit_reward),
        10.0 ** (math.floor(math.log10(largest)) - 2),
    )


def _ports_of(instance: MirplibInstance) -> Array:
    amounts = dict.fromkeys(("least", "most", "capacity", "rate", "revenue", "spot_in_all", "scale"), float)
    ports = table(len(instance.ports), region=int, neighbours=int, loading=bool, varies=bool, berths=int, **amounts)
    regions = [port.region for port in instance.ports]
    for p, (row, port) in enumerate(zip(ports, instance.ports, strict=True)):
        row.region, row.neighbours = regions.index(port.region), regions.count(port.region)
        row.loading, row.berths, row.capacity = port.is_loading, port.berths, port.capacity
        row.least, row.most = TINY, math.inf
        if instance.group == 1:
            row.least, row.most = max(port.least, 1e-3), min(port.most, port.capacity + max(port.rates))
        row.rate, row.revenue = np.mean(port.rates), 0.0 if port.is_loading else max(port.revenues)
        row.spot_in_all, row.varies = instance.total_spot_cap(p), min(port.revenues) < row.revenue
    return ports


def _days_of(instance: MirplibInstance) -> Array:
    """`accrued` would be available without operations or spot; `forgone` is the revenue below the port's highest."""
    periods = np.arange(instance.periods)
    columns = dict.fromkeys(("accrued", "spot_cap", "spot_price", "forgone", "attempt"), float)
    days = table((len(instance.ports), instance.periods + 1), **columns)
    for p, port in enumerate(instance.ports):
        days["accrued"][p] = np.cumsum([port.initial if port.is_loading else port.capacity - port.initial, *port.rates])
        days["spot_cap"][p, 1:] = [instance.spot_cap(p, t) for t in range(instance.periods)]
        days["forgone"][p, 1:] = 0 if port.is_loading else max(port.revenues) - np.array(port.revenues)
    days["spot_price"][:, 1:] = instance.spot_price * instance.spot_discount**periods
    days["attempt"][:, 1:] = instance.attempt_cost * periods
    return days


def _vessels_of(instance: MirplibInstance) -> Array:
    """`first_cargo` is what a vessel must load or discharge before it may leave its first region."""
    amounts = dict.fromkeys(("capacity", "first_cargo", "entry_cost"), float)
    vessels = table(len(instance.vessels), kind=int, first_port=int, first_period=int, **amounts)
    for row, vessel in zip(vessels, instance.vessels, strict=True):
        port, row.capacity = instance.ports[vessel.first_port], instance.classes[vessel.vessel_class].capacity
        row.kind, row.first_port, row.first_period = vessel.vessel_class, vessel.first_port, vessel.first_period
        row.first_cargo = row.capacity - vessel.load if port.is_loading else vessel.load
        row.entry_cost = port.fee - instance.exit_reward * (instance.periods - 1)
    return vessels


def _legs_of(instance: MirplibInstance) -> Array:
    legs = table((len(instance.classes), len(instance.ports), len(instance.ports)), periods=int, cost=float)
    legs["periods"] = 1
    for leg in itertools.product(*map(range, legs.shape)):
        if leg[1] != leg[2]:
            legs[leg] = instance.sailing_periods(*leg), instance.sailing_cost(*leg) + instance.ports[leg[2]].fee
    return legs


def typical_leg(network: Network) -> float:
    """The mean cost of a leg between a loading and a discharge port, with its fee."""
    loading = network.ports["loading"]
    return float(network.legs["cost"][:, loading[:, None] != loading].mean()) or 1.0


@inlined
def when_accrued(network: Network, port: int, quantity: float) -> int:
    """The first period by whose end `quantity` has accrued, or the number of periods if there is none."""
    period = network.marks[port, min(int(quantity * network.ports[port].scale), network.marks.shape[1] - 1)]
    while period < network.periods and network.days[port, period + 1].accrued < quantity - TINY:
        period += 1
    return period


@kernel
def buy_spot(network: Network, port: int, excess: float, since: int, before: int) -> tuple[float, float]:
    """Remove an excess by the start of `before`, as late as the caps allow, and no earlier than the period `since`.

    Returns the cost, and what could not be removed.
    """
    cost, available = 0.0, network.ports[port].capacity
    for period in range(before - 1, since - 1, -1):
        day = network.days[port, period + 1]
        rate = day.accrued - network.days[port, period].accrued
        bought = min(excess, day.spot_cap, rate if period > since else excess)
        cost, excess, available = cost + bought * day.spot_price, excess - bought, available + bought - rate
        if excess <= TINY or available < 0:
            break
    return cost, excess
