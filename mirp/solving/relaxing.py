"""Turn hard limits into very dear ones, to find the least shortfall where no valid plan exists."""

from __future__ import annotations

import numpy as np

from ..data import ProblemData, problem_data
from ..problem import Instance

DEARER = 1000


def with_soft_limits(instance: Instance, dearer: float = DEARER) -> Instance:
    """The instance with one price for each unit that a hard silo loses, or a hard order lacks."""
    price, data = dearer * _dearest_unit(problem_data(instance)), instance.to_dict()
    for port, fields in zip(instance.ports, data["ports"], strict=True):
        for order in fields.get("orders", ()):
            order.setdefault("loss_cost", price)
        for silo, silo_fields in zip(port.silos, fields.get("silos", ()), strict=True):
            if silo.is_hard and silo.has_steps:
                silo_fields["loss_cost"] = price
            elif silo.is_hard:
                silo_fields["stockout_cost" if silo.consumption else "overflow_cost"] = price * silo.peak_rate
    return Instance.from_dict(data)


def _dearest_unit(data: ProblemData) -> float:
    """About the most that it costs to carry one unit, or to lose one that has a price."""
    ships, terms, horizon = data.ships, data.terms, data.horizon
    silos, orders = data.silos[~data.silos["ordered"]], data.orders[data.orders["quantity"] > 0]
    dearest = max((data.sailing(v).price for v in range(len(ships))), default=0.0)
    voyage = 2 * data.distance[np.isfinite(data.distance)].max() * dearest
    washing = data.holds["wash_cost"].max(axis=1)
    voyage += (ships["fixed"] + washing + (ships["charter"] + ships["demurrage"]) * horizon).max(initial=0)
    voyage += 2 * (terms["call_cost"] + terms["berth_cost"] * horizon).max(initial=0)
    drop = min([*silos["capacity"], *ships["capacity"], *orders["quantity"]], default=1)
    carrying = voyage / drop + terms["freight"].max(initial=0) + data.goods["price"].max()
    return float(max([carrying, *(silos["price"] + silos["safety_price"]), *orders["price"]])) or 1.0
