"""Which engines an inventory instance needs. Only those are compiled."""

from __future__ import annotations

import numpy as np

from ..core.stores import needs_of
from ..core.trade import EPSILON, Trade
from .starting import Start
from .structures.annealing import MOST_CALLS
from .tuning import Tuning

USUAL_DROPS = 3


def _needed(trade: Trade) -> tuple[float, float]:
    """Roughly how many voyages the silos need, and how many calls with their loadings."""
    silos = trade.silos[~trade.ports["loading"][trade.silos["port"]]]
    space = np.einsum("sh,shp->sp", trade.holds["capacity"], trade.carries)
    largest = (space[:, silos["product"]] * trade.terms["admitted"][:, silos["port"]]).max(axis=0)
    drops, calls = np.minimum(silos["span"], largest), np.zeros(len(trade.ports))
    np.maximum.at(calls, silos["port"], np.ceil(needs_of(silos) / np.where(drops > 0, drops, np.inf)))
    full_ships = needs_of(silos).sum() / np.median(trade.ships["capacity"])
    voyages = max(full_ships, calls.sum() / min(trade.max_calls, USUAL_DROPS), calls.max(), 1)
    return voyages, calls.sum() + voyages


def _possible_voyages(trade: Trade) -> float:
    """Roughly how many the fleet has time for. A ship's last voyage need only get there."""
    loading, ships = trade.ports["loading"], trade.ships
    reach = trade.distance[loading][:, ~loading].min(axis=0, initial=np.inf)
    half_voyage = np.median(reach[np.isfinite(reach)] if np.isfinite(reach).any() else 0) / ships["speed"]
    half_voyage += ships["capacity"] * ships["pace"] + EPSILON
    return float((np.maximum(trade.horizon - ships["start_time"], 0) / half_voyage + 1).sum() / 2)


def _may_be_regular(trade: Trade, tuning: Tuning) -> bool:
    """Services leave producers out and take orders for a steady demand. With producers and many orders, they fail."""
    needs, produced = needs_of(trade.silos), trade.ports["loading"][trade.silos["port"]]
    return bool(not produced.any() or needs[trade.silos["ordered"]].sum() <= tuning.few_orders * needs.sum())


def engines_for(trade: Trade, start: Start, tuning: Tuning) -> frozenset[str]:
    voyages, calls = _needed(trade)
    if start.change_price:
        return frozenset({"voyages"})
    if calls * min(1, _possible_voyages(trade) / voyages) > tuning.small_plan or "structures" in tuning.without:
        engines = {"voyages", "program", "services"} if _may_be_regular(trade, tuning) else {"voyages", "program"}
        return frozenset(engines - tuning.without)
    # Only the voyages engine can repair a starting plan, take on a long one, or surely place duties.
    long_start = sum(len(voyage.ports) - voyage.laden for voyage in start.voyages) > MOST_CALLS
    needed = len(trade.duties.voyages) or long_start or (start.voyages and start.cost is None)
    if needed or (calls > tuning.tiny_plan and "voyages" not in tuning.without):
        return frozenset({"voyages", "structures"})
    return frozenset({"structures"})
