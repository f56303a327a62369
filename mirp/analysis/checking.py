"""`check`: what an instance asks of its fleet, what makes it impossible, and what looks like a slip."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from ..problem import Instance, Silo
from ..problem.instance import doubts_about
from ..problem.kinds import AnyInstance
from ..problem.mirplib import MirplibInstance
from ..verifier.measures import figure
from .causes import find_causes, needed
from .facts import handling_pace, sailing_terms
from .findings import Cover, Findings
from .mirplib import check_mirplib
from .needs import DrainingSilo
from .reach import Reach


def check(instance: AnyInstance) -> Findings:
    """Summarise an instance, and name the plain causes that make it impossible."""
    if isinstance(instance, MirplibInstance):
        return check_mirplib(instance)
    reach = Reach(instance)
    covers = [_cover(instance, reach, p, silo) for p, port in enumerate(instance.ports) for silo in port.silos]
    covers.sort(key=lambda cover: cover.lasts_until)
    needs = needed(instance)
    demand = dict(zip(instance.products, needs[~reach.loading].sum(axis=0).tolist(), strict=True))
    capacity = _fleet_capacity(instance, reach, needs)
    warnings = tuple(_warnings(instance, reach, covers, sum(demand.values()), capacity))
    return Findings(find_causes(instance, reach), warnings, tuple(covers), demand, capacity)


def _cover(instance: Instance, reach: Reach, p: int, silo: Silo) -> Cover:
    draining, soonest = DrainingSilo.of(silo), float(reach.soonest[p, instance.products.index(silo.product)])
    lasts, arrival = draining.runs_out(), soonest if soonest < math.inf else None
    need = draining.need(instance.horizon or 0)
    return Cover(instance.ports[p].name, silo.product, lasts, arrival, need, draining.price is None)


def _fleet_capacity(instance: Instance, reach: Reach, needs: np.ndarray) -> float | None:
    out_and_back = (reach.from_source + reach.to_source).min(axis=0, initial=math.inf)
    weights = np.where(np.isfinite(out_and_back) & ~reach.loading, needs.sum(axis=1), 0)
    if instance.horizon is None or not weights.any():
        return None
    distance, total = np.nan_to_num(out_and_back, posinf=0) @ weights / weights.sum(), 0.0
    for ship in instance.ships:
        at_sea = sailing_terms(instance, ship, ballast=False).time(distance)
        cycle = at_sea + 2 * ship.capacity / (ship.handling_rate or math.inf)
        total += ship.capacity * max(0.0, instance.horizon - ship.start_time) / cycle if cycle else math.inf
    return float(total) if total < math.inf else None


def _warnings(
    instance: Instance, reach: Reach, covers: list[Cover], demand: float, capacity: float | None
) -> Iterator[str]:
    horizon, ships = instance.horizon, instance.ships
    yield from doubts_about(instance)
    if horizon is None:
        return
    slowest_first = np.argsort([ship.handling_rate or math.inf for ship in ships])
    for p, port in enumerate(instance.ports):
        for silo, v in product(port.silos, slowest_first[reach.admitted[slowest_first, p]][:1]):
            if (pace := handling_pace(port, ships[v], silo.product)) * silo.peak_rate > 1:
                yield (
                    f"at {port.name}, {silo.product} is handled at {figure(1 / pace)}, below the silo's own "
                    f"rate of {figure(silo.peak_rate)}; cargo counts from the start of a call, so plans will "
                    "look too good"
                )
    units = "check that distances, speeds, rates and the horizon use the same units"
    if late := [c for c in covers if c.first_arrival is not None and c.first_arrival > horizon]:
        yield f"no ship can reach {len(late)} of the {len(covers)} silos by the horizon; {units}"
    if unserved := [c for c in covers if c.first_arrival is None and not c.hard and c.need]:
        yield f"no ship can ever serve {', '.join(f'{c.product} at {c.port}' for c in unserved[:5])}"
    if capacity is not None and demand > capacity:
        hint = f"; {units}" if demand > 10 * capacity else ""
        yield f"demand is about {demand / max(capacity, 1e-9):.1f} times what the fleet can deliver{hint}"
    if covers and all(cover.lasts_until > 20 * horizon for cover in covers):
        yield "every silo lasts more than 20 horizons; check that rates and the horizon use the same unit of time"
    sizes = [silo.capacity for port in instance.ports for silo in port.silos]
    if ships and sizes and not 0.005 < np.median([ship.capacity for ship in ships]) / np.median(sizes) < 200:
        yield "ships and silos differ in size by more than 200 times; check that they use the same unit of quantity"
    if slow := [s.name for s in ships if s.handling_rate and s.capacity / s.handling_rate > horizon]:
        yield f"filling {slow[0]} takes longer than the horizon; check its handling rate"
    if idle := [ship.name for ship in ships if ship.start_time > horizon]:
        yield f"{idle[0]} becomes free only after the horizon"
