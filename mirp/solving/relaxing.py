"""Turn hard limits into very dear ones, to find the least shortfall where no valid plan exists."""

from __future__ import annotations

import numpy as np

from ..analysis.facts import distance_matrix, require_horizon
from ..analysis.needs import DrainingSilo
from ..problem import Instance

DEARER = 1000


def with_soft_limits(instance: Instance) -> Instance:
    """One price for each unit lost, far above the cost of carrying it or of any priced loss."""
    horizon = require_horizon(instance, "relaxing the hard limits")
    silos = [silo for port in instance.ports for silo in port.silos]
    distances = distance_matrix(instance)
    voyage = (
        2 * distances[np.isfinite(distances)].max() * max((s.cost_per_distance or 0 for s in instance.ships), default=0)
    )
    voyage += max(
        (s.fixed_cost + s.wash_cost + (s.charter_cost + s.demurrage_cost) * horizon for s in instance.ships), default=0
    )
    pairs = [(port, ship.name) for port in instance.ports for ship in instance.ships]
    voyage += 2 * max((port.call_cost_for(ship) for port, ship in pairs), default=0)
    drop = min([silo.capacity for silo in silos] + [ship.capacity for ship in instance.ships], default=1)
    unit = voyage / drop + max((port.freight_cost_for(ship) for port, ship in pairs), default=0)
    price = DEARER * max(unit, *(DrainingSilo.of(silo).price or 0 for silo in silos), 1e-3)
    data = instance.to_dict()
    for silo in (silo for port in data["ports"] for silo in port.get("silos", ())):
        field, rate = ("stockout_cost", "consumption") if "consumption" in silo else ("overflow_cost", "production")
        silo.setdefault(field, float(price * silo[rate]))
    return Instance.from_dict(data)
