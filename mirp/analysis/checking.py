"""`check`: what an instance asks of its fleet, what makes it impossible, and what looks like a slip."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..problem import Instance, Silo
from ..problem.instance import distance_warning
from ..verifier.verdict import figure
from .facts import best_terms, handling_pace, sailing_terms
from .needs import DrainingSilo
from .reach import Reach


@dataclass(frozen=True)
class Cover:
    """How long a silo lasts with no ship, and how soon one could come (None if never)."""

    port: str
    product: str
    lasts_until: float
    first_arrival: float | None
    need: float
    hard: bool


@dataclass(frozen=True)
class Findings:
    """Each of `causes` proves that no valid plan exists. Having none does not prove that one does."""

    causes: tuple[str, ...]
    warnings: tuple[str, ...]
    covers: tuple[Cover, ...]
    demand: dict[str, float]
    """By product: the least that ships must deliver for nothing to be lost."""
    fleet_capacity: float | None
    """About what the fleet can deliver by the horizon, in full ships on voyages of average length."""

    def to_dict(self) -> dict[str, Any]:
        return {"impossible": bool(self.causes)} | asdict(self)


def check(instance: Instance) -> Findings:
    """Summarise an instance, and name the plain causes that make it impossible."""
    reach = Reach(instance)
    covers = [_cover(instance, reach, p, silo) for p, port in enumerate(instance.ports) for silo in port.silos]
    covers.sort(key=lambda cover: cover.lasts_until)
    needs = _needs(instance)
    demand = dict(zip(instance.products, needs[~reach.loading].sum(axis=0).tolist(), strict=True))
    capacity = _fleet_capacity(instance, reach, needs)
    warnings = tuple(_warnings(instance, reach, covers, sum(demand.values()), capacity))
    return Findings(find_causes(instance, reach), warnings, tuple(covers), demand, capacity)


def find_causes(instance: Instance, reach: Reach) -> tuple[str, ...]:
    causes = [*_stranded_cargo(instance, reach)]
    causes += _unreachable_demand(instance, reach) if instance.is_delivery else _late_arrivals(instance, reach)
    return tuple(causes or (() if instance.is_delivery else _shortages(instance, reach)))


def _needs(instance: Instance, hard_only: bool = False) -> np.ndarray:
    """[port, product]"""
    needs = np.zeros((len(instance.ports), len(instance.products)))
    for p, port in enumerate(instance.ports):
        for product, quantity in (port.demand or {}).items():
            needs[p, instance.products.index(product)] = quantity
        for silo in (silo for silo in port.silos if silo.is_hard or not hard_only):
            need = DrainingSilo.of(silo).need(instance.horizon or 0) - hard_only * _forgiven(silo)
            needs[p, instance.products.index(silo.product)] = max(0.0, need)
    return needs


def _forgiven(silo: Silo) -> float:
    """More than the verifier's tolerances could excuse."""
    return 1e-4 * silo.capacity + 1e-2 * (1 + silo.peak_rate)


def _cover(instance: Instance, reach: Reach, p: int, silo: Silo) -> Cover:
    draining, soonest = DrainingSilo.of(silo), float(reach.soonest[p, instance.products.index(silo.product)])
    lasts, arrival = draining.runs_out(), soonest if soonest < math.inf else None
    need = draining.need(instance.horizon or 0)
    return Cover(instance.ports[p].name, silo.product, lasts, arrival, need, draining.price is None)


def moment(instance: Instance, time: float) -> str:
    unit = (instance.units.time or "time").lower()
    return f"{'hour' if unit in ('h', 'hr', 'hours') else 'day' if unit in ('d', 'days') else unit} {figure(time)}"


def _why_never(instance: Instance, reach: Reach, p: int, k: int) -> str:
    port, product = instance.ports[p].name, instance.products[k]
    able = reach.admitted[:, p] & (reach.capacity[:, k] > 0)
    sources = reach.loading & reach.handled[:, k]
    if not reach.admitted[:, p].any():
        return f"no ship is admitted at {port}"
    if not able.any():
        return f"no ship admitted at {port} has a compartment for {product}"
    if not sources.any():
        return f"no port supplies {product}"
    if not reach.admitted[able][:, sources].any():
        return f"no ship that can bring it is admitted at a port that supplies {product}"
    return f"no ship can get there with {product}: legs are missing or the windows have closed"


def _late_arrivals(instance: Instance, reach: Reach) -> Iterator[str]:
    horizon = instance.horizon or 0.0
    for p, port in enumerate(instance.ports):
        for silo in (silo for silo in port.silos if silo.is_hard):
            k, cover = instance.products.index(silo.product), _cover(instance, reach, p, silo)
            soonest = reach.soonest[p, k] * (1 - 1e-5)
            if DrainingSilo.of(silo).lost_before(soonest, horizon) > _forgiven(silo):
                state = "runs out of" if silo.consumption else "is full of"
                loss = f"{state} {silo.product} at {moment(instance, cover.lasts_until)}"
                if cover.lasts_until >= horizon:
                    loss = f"ends below its final minimum of {silo.product}"
                arrival = f"the earliest ship arrives at {moment(instance, reach.soonest[p, k])}"
                yield f"{port.name} {loss}; {arrival if soonest < math.inf else _why_never(instance, reach, p, k)}"


def _unreachable_demand(instance: Instance, reach: Reach) -> Iterator[str]:
    needs = _needs(instance)
    for p, k in zip(*np.nonzero(needs > 1e-3), strict=True):
        wants = f"{instance.ports[p].name} needs {figure(needs[p, k])} of {instance.products[k]}"
        largest = reach.capacity[reach.admitted[:, p], k].max(initial=0)
        if not _can_deliver(reach, p, k):
            yield f"{wants}; {_why_never(instance, reach, p, k)}"
        elif not instance.rules.split_deliveries and needs[p, k] > largest * (1 + 1e-5) + 1e-2:
            yield f"{wants} in a single call; the largest ship admitted holds {figure(largest)}"


def _can_deliver(reach: Reach, p: int, k: int) -> bool:
    linked = reach.handled[reach.sources, k] & np.isfinite(reach.from_source[:, p])
    can_load = (reach.admitted[:, reach.sources] & linked & np.isfinite(reach.from_start[:, reach.sources])).any(axis=1)
    return bool((reach.admitted[:, p] & (reach.capacity[:, k] > 0) & (can_load | (reach.aboard[:, k] > 0))).any())


def _stranded_cargo(instance: Instance, reach: Reach) -> Iterator[str]:
    for v, k in zip(*np.nonzero(reach.aboard > 1e-3), strict=True):
        ship, horizon = instance.ships[v], math.inf if instance.horizon is None else instance.horizon
        takers = reach.admitted[v] & reach.handled[:, k] & ~reach.loading & np.isfinite(reach.from_start[v])
        arrival = ship.start_time + best_terms(instance, ship).time(reach.from_start[v, takers].min(initial=math.inf))
        if not takers.any() or arrival > horizon * (1 + 1e-5) + 1e-3:
            by = " by the horizon" if takers.any() else ""
            yield f"{ship.name} starts with {instance.products[k]} aboard, and can reach no port that takes it{by}"


def _shortages(instance: Instance, reach: Reach) -> Iterator[str]:
    """Totals over all the silos with hard limits."""
    horizon, needs = instance.horizon or 0.0, _needs(instance, hard_only=True)
    for k, product in enumerate(instance.products):
        silos = [(port, silo) for port in instance.ports for silo in port.silos if silo.product == product]
        demand, surplus = needs[~reach.loading, k].sum(), needs[reach.loading, k].sum()
        made = sum(DrainingSilo.of(s).most_moved(horizon) + _forgiven(s) for _, s in silos if s.production)
        if not any(product in port.supplies for port in instance.ports) and demand > made + reach.aboard[:, k].sum():
            supply = figure(made + reach.aboard[:, k].sum())
            yield f"the silos need {figure(demand)} of {product}, and only {supply} is produced or aboard"
        # A ship's last call may go on past the horizon, so each ship can take one more cargo away.
        room = sum(DrainingSilo.of(s).most_moved(horizon) + _forgiven(s) for _, s in silos if s.consumption)
        room += reach.capacity[:, k].sum() * any(s.consumption and not port.is_concurrent for port, s in silos)
        room += sum(order.quantity for port in instance.ports for order in port.orders_by_product.get(product, ()))
        if surplus > room:
            yield f"{figure(surplus)} of {product} must be lifted, and the discharge ports can take only {figure(room)}"
    most = sum(ship.capacity * reach.most_voyages(v) for v, ship in enumerate(instance.ships)) * (1 + 1e-5)
    if (demand := needs[~reach.loading].sum()) > most + reach.aboard.sum():
        most += reach.aboard.sum()
        yield f"the silos need {figure(demand)} in all; on the shortest voyages the fleet could carry {figure(most)}"
    elif (surplus := needs[reach.loading].sum()) > most:
        yield f"{figure(surplus)} must be lifted in all; on the shortest voyages the fleet could carry {figure(most)}"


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
    if warning := distance_warning(instance):
        yield warning
    if horizon is None:
        return
    for p, port in enumerate(instance.ports):
        for silo in port.silos:
            paces = [handling_pace(port, ship, silo.product) for v, ship in enumerate(ships) if reach.admitted[v, p]]
            if max(paces, default=0) * silo.peak_rate > 1:
                yield (
                    f"at {port.name}, {silo.product} is handled at {figure(1 / max(paces))}, below the silo's own "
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
