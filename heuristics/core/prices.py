"""The scale of an instance, from which searches set their sizes, temperatures and prices for loss at hard limits."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import Array
from .trade import Trade

# A unit's cost of carriage includes this share of a ship's fixed cost; and this share of it grows with distance.
FIXED_SHARE, BY_DISTANCE = 0.2, 0.7
# No silo is taken to be smaller than this share of a ship.
SMALLEST_DROP = 0.01


def calls_needed(trade: Trade) -> float:
    """About how many calls the silos would need from the smallest ship."""
    smallest = trade.ships["capacity"].min()
    drops = np.clip(trade.silos["span"], SMALLEST_DROP * smallest, smallest)
    return float(np.maximum(trade.silos["total"] / drops, trade.silos["end_order"] - trade.silos["first_order"]).sum())


def typical_voyage_cost(trade: Trade) -> float:
    """An average ship's round trip to an average port, with a cargo."""
    ships, loading = trade.ships, trade.ports["loading"]
    reach = trade.distance[loading][:, ~loading].min(axis=0, initial=np.inf)
    if not len(ships) or not np.isfinite(reach).any():
        return 1.0
    round_trip = 2 * reach[np.isfinite(reach)].mean()
    hire = ships["charter"] * (round_trip / ships["speed"] + 2 * ships["pace"] * ships["capacity"])
    extras = 2 * trade.terms["call_cost"].mean() + trade.terms["freight"].max() * _typical_drop(trade)
    extras += 2 * (trade.terms["berth_cost"].mean(axis=1) * ships["pace"] * ships["capacity"]).mean()
    extras += trade.goods["price"].max() * _typical_drop(trade)
    return float((round_trip * ships["rate"] + hire).mean() + extras + trade.holds["wash_cost"].mean()) or 1.0


def typical_voyage_time(trade: Trade) -> float:
    """Of the same round trip, but no longer than the horizon."""
    ships, loading = trade.ships, trade.ports["loading"]
    reach = trade.distance[loading][:, ~loading].min(axis=0, initial=np.inf)
    sailing = 2 * reach[np.isfinite(reach)].mean() / ships["speed"] if np.isfinite(reach).any() else 0.0
    pace = np.maximum(ships["pace"], np.median(trade.goods["pace"][trade.goods["handled"]]))
    time = (sailing + 2 * pace * ships["capacity"]).mean() + 2 * trade.ports["setup"].mean()
    return float(min(time, trade.horizon) or trade.horizon)


def _typical_drop(trade: Trade) -> float:
    silos = trade.silos[trade.silos["span"] > 0]
    if not len(silos) or not len(trade.ships):
        return 1.0
    return float(np.median(np.minimum(silos["span"], np.median(trade.ships["capacity"]))))


def carrying_costs(trade: Trade) -> Array:
    """About what it costs to bring one unit to each silo: more for a silo far from any loading port."""
    loading = trade.ports["loading"]
    reach = trade.distance[loading].min(axis=0, initial=np.inf)[trade.silos["port"]]
    known = np.isfinite(reach) & (reach > 0)
    relative = np.where(known, reach, 0) / reach[known].mean() + ~known if known.any() else np.ones(len(reach))
    fixed = trade.ships["fixed"].mean() if len(trade.ships) else 0.0
    return (
        (typical_voyage_cost(trade) + FIXED_SHARE * fixed)
        / _typical_drop(trade)
        * (1 - BY_DISTANCE + BY_DISTANCE * relative)
    )


def hard_loss_price(trade: Trade) -> float:
    """What carrying one unit costs, or the dearest priced loss if that is more. Methods use multiples of it."""
    return float(max(carrying_costs(trade).mean(), trade.silos["price"].max()))


def prohibitive_cost(trade: Trade) -> float:
    """More than any sensible delivery plan costs: a voyage, at the worst prices, for each part of each demand."""
    ships, demand, terms = trade.ships, trade.goods["demand"], trade.terms
    longest = trade.distance[np.isfinite(trade.distance)].max()
    voyage = longest * (ships["rate"] + ships["ballast_rate"]) + trade.holds["wash_cost"].sum(axis=1)
    voyage = voyage.max(initial=0) + 2 * terms["call_cost"].max(initial=0)
    smallest = trade.holds["capacity"][trade.holds["capacity"] > 0].min(initial=np.inf)
    voyages = np.count_nonzero(demand) + demand.sum() / smallest + len(ships)
    return float(3 * voyages * voyage + ships["fixed"].sum() + terms["freight"].max(initial=0) * demand.sum() + 1)
