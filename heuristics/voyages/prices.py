"""The scale of an instance's costs, from which searches set temperatures and prices for loss at hard limits."""

from __future__ import annotations

import numpy as np

from ..jit import Array
from ..trade import Trade


def typical_voyage_cost(trade: Trade) -> float:
    """An average ship's round trip to an average port, with a cargo."""
    ships, loading = trade.ships, trade.ports["loading"]
    reach = trade.distance[loading][:, ~loading].min(axis=0, initial=np.inf)
    if not len(ships) or not np.isfinite(reach).any():
        return 1.0
    round_trip = 2 * reach[np.isfinite(reach)].mean()
    hire = ships["charter"] * (round_trip / ships["speed"] + 2 * ships["pace"] * ships["capacity"])
    extras = 2 * trade.terms["call_cost"].mean() + trade.terms["freight"].max() * _typical_drop(trade)
    return float((round_trip * ships["rate"] + hire).mean() + extras + trade.holds["wash_cost"].mean()) or 1.0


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
    return (typical_voyage_cost(trade) + 0.2 * fixed) / _typical_drop(trade) * (0.3 + 0.7 * relative)


def hard_loss_price(trade: Trade) -> float:
    """What carrying one unit costs, or the dearest priced loss if that is more. Methods use multiples of it."""
    return float(max(carrying_costs(trade).mean(), trade.silos["price"].max()))
