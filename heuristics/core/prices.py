"""The scale of an instance, from which searches set their sizes, temperatures and prices for loss at hard limits."""

from __future__ import annotations

import numpy as np

from mirp.data import ProblemData
from mirp.data.tables import Array

# A unit's cost of carriage includes this share of a ship's fixed cost; and this share of it grows with distance.
FIXED_SHARE, BY_DISTANCE = 0.2, 0.7
# No silo is taken to be smaller than this share of a ship.
SMALLEST_DROP = 0.01


def needs_of(silos: Array) -> Array:
    """The least that ships must move for each silo to lose nothing."""
    return np.maximum(silos["total"] - silos["initial"], 0)


def calls_needed(data: ProblemData) -> float:
    """About how many calls the silos would need from the smallest ship."""
    smallest = data.ships["capacity"].min()
    drops = np.clip(data.silos["span"], SMALLEST_DROP * smallest, smallest)
    return float(np.maximum(data.silos["total"] / drops, data.silos["end_order"] - data.silos["first_order"]).sum())


def typical_voyage_cost(data: ProblemData) -> float:
    """An average ship's round trip to an average port, with a cargo."""
    ships, loading = data.ships, data.ports["loading"]
    reach = data.distance[loading][:, ~loading].min(axis=0, initial=np.inf)
    if not len(ships) or not np.isfinite(reach).any():
        return 1.0
    round_trip = 2 * reach[np.isfinite(reach)].mean()
    fuel = data.fuel_price * ships["burn"] * round_trip / ships["speed"]
    hire = fuel + ships["charter"] * (round_trip / ships["speed"] + 2 * ships["pace"] * ships["capacity"])
    extras = 2 * data.terms["call_cost"].mean() + data.terms["freight"].max() * _typical_drop(data)
    extras += 2 * (data.terms["berth_cost"].mean(axis=1) * ships["pace"] * ships["capacity"]).mean()
    extras += data.goods["price"].max() * _typical_drop(data)
    return (
        float((round_trip * ships["cost_per_distance"] + hire).mean() + extras + data.holds["wash_cost"].mean()) or 1.0
    )


def typical_voyage_time(data: ProblemData) -> float:
    """Of the same round trip, but no longer than the horizon."""
    ships, loading = data.ships, data.ports["loading"]
    reach = data.distance[loading][:, ~loading].min(axis=0, initial=np.inf)
    sailing = 2 * reach[np.isfinite(reach)].mean() / ships["speed"] if np.isfinite(reach).any() else 0.0
    pace = np.maximum(ships["pace"], np.median(data.goods["pace"][data.goods["handled"]]))
    time = (sailing + 2 * pace * ships["capacity"]).mean() + 2 * data.ports["setup"].mean()
    return float(min(time, data.horizon) or data.horizon)


def _typical_drop(data: ProblemData) -> float:
    silos = data.silos[data.silos["span"] > 0]
    if not len(silos) or not len(data.ships):
        return 1.0
    return float(np.median(np.minimum(silos["span"], np.median(data.ships["capacity"]))))


def carrying_costs(data: ProblemData) -> Array:
    """About what it costs to bring one unit to each silo: more for a silo far from any loading port."""
    loading = data.ports["loading"]
    reach = data.distance[loading].min(axis=0, initial=np.inf)[data.silos["port"]]
    known = np.isfinite(reach) & (reach > 0)
    relative = np.where(known, reach, 0) / reach[known].mean() + ~known if known.any() else np.ones(len(reach))
    fixed = data.ships["fixed"].mean() if len(data.ships) else 0.0
    return (
        (typical_voyage_cost(data) + FIXED_SHARE * fixed)
        / _typical_drop(data)
        * (1 - BY_DISTANCE + BY_DISTANCE * relative)
    )


def hard_loss_price(data: ProblemData) -> float:
    """What carrying one unit costs, or the dearest priced loss if that is more. Methods use multiples of it."""
    return float(max(carrying_costs(data).mean(), data.silos["price"].max()))


def prohibitive_cost(data: ProblemData) -> float:
    """More than any sensible delivery plan costs: a voyage, at the worst prices, for each part of each demand."""
    ships, demand, terms = data.ships, data.goods["demand"], data.terms
    longest = data.distance[np.isfinite(data.distance)].max()
    voyage = longest * (ships["cost_per_distance"] + ships["ballast_cost_per_distance"]) + data.holds["wash_cost"].sum(
        axis=1
    )
    voyage = voyage.max(initial=0) + 2 * terms["call_cost"].max(initial=0)
    smallest = data.holds["capacity"][data.holds["capacity"] > 0].min(initial=np.inf)
    voyages = np.count_nonzero(demand) + demand.sum() / smallest + len(ships)
    return float(3 * voyages * voyage + ships["fixed"].sum() + terms["freight"].max(initial=0) * demand.sum() + 1)
