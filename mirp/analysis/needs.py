"""What ships must move at each port, and how much of that is lost before any of them can be there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.curves import DrainingSilo
from ..data.rows import OrderRow
from .reach import Reach


@dataclass(frozen=True)
class Need:
    """What ships must move of one product at one port."""

    port: int
    product: int
    silo: DrainingSilo
    quantity: float
    lost: float
    """The part of it that is lost, at a price, before any ship can be there."""
    order: OrderRow | None = None


def needs_of(reach: Reach) -> list[Need]:
    """One for each silo, each demand and each order."""
    needs, data = [], reach.data
    for p, demand in enumerate(data.goods["demand"]):
        demands = {k: DrainingSilo.due(float(demand[k])) for k in np.flatnonzero(demand).tolist()}
        for k, silo in (demands | data.silos_at(p)).items():
            lost = 0.0 if silo.price is None else silo.lost_before(reach.soonest[p, k], data.horizon)
            needs.append(Need(p, k, silo, silo.need(data.horizon), lost))
        for k, orders in data.orders_at(p).items():
            for order in orders:
                silo = DrainingSilo.due(order.quantity, None if order.hard else order.price)
                first, last = max(reach.soonest[p, k], order.earliest), min(data.horizon, order.latest)
                lost = 0.0 if order.hard else silo.lost_before(first, last)
                needs.append(Need(p, k, silo, order.quantity, lost, order))
    return needs
