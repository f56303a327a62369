"""Turn hard limits into very dear ones, to find the least shortfall where no valid plan exists."""

from __future__ import annotations

import numpy as np

from ..analysis.facts import distance_matrix, require_horizon
from ..analysis.needs import DrainingSilo
from ..problem import Instance

DEARER = 1000


def with_soft_limits(instance: Instance, dearer: float = DEARER) -> Instance:
    """The instance with one price for each unit that a hard silo loses, or a hard order lacks."""
    price, data = dearer * _dearest_unit(instance), instance.to_dict()
    for port, fields in zip(instance.ports, data["ports"], strict=True):
        for order in fields.get("orders", ()):
            order.setdefault("loss_cost", price)
        for silo, silo_fields in zip(port.silos, fields.get("silos", ()), strict=True):
            if silo.is_hard and silo.has_steps:
                silo_fields["loss_cost"] = price
            elif silo.is_hard:
                silo_fields["stockout_cost" if silo.consumption else "overflow_cost"] = price * silo.peak_rate
    return Instance.from_dict(data)


def _dearest_unit(instance: Instance) -> float:
    """About the most that it costs to carry one unit, or to lose one that has a price."""
    horizon, ports, ships = require_horizon(instance, "relaxing the hard limits"), instance.ports, instance.ships
    silos = [silo for port in ports for silo in port.silos]
    orders = [order for port in ports for order in port.orders if order.quantity]
    pairs = [(port, ship.name) for port in ports for ship in ships]
    distances = distance_matrix(instance)
    voyage = 2 * distances[np.isfinite(distances)].max() * max((s.cost_per_distance or 0 for s in ships), default=0)
    voyage += max(
        (s.fixed_cost + s.wash_cost + (s.charter_cost + s.demurrage_cost) * horizon for s in ships), default=0
    )
    voyage += 2 * max((port.call_cost_for(s) + port.berth_cost_for(s) * horizon for port, s in pairs), default=0)
    drop = min([*(s.capacity for s in silos), *(s.capacity for s in ships), *(o.quantity for o in orders)], default=1)
    carrying = voyage / drop + max((port.freight_cost_for(ship) for port, ship in pairs), default=0)
    carrying += max((port.loading_cost_for(product) for port in ports for product in port.products), default=0)
    losses = [(DrainingSilo.of(silo).price or 0) + (silo.safety_cost or 0) for silo in silos]
    return float(max(carrying, *losses, *(order.loss_cost or 0 for order in orders), 0.0)) or 1.0
