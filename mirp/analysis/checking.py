"""`check`: what an instance asks of its fleet, what makes it impossible, and what looks like a slip."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..data import ProblemData, problem_data
from ..data.arrays import SIZE_SLACK
from ..mirplib.analysis import check_mirplib
from ..mirplib.problem import MirplibInstance
from ..problem import Instance
from ..problem.instance import doubts_about
from ..problem.kinds import AnyInstance
from ..verifier.measures import figure
from .causes import find_causes
from .findings import Cover, Findings
from .needs import Need, needs_of
from .reach import Reach
from .wording import between, moment

# A full cargo adds less than this many times the empty draft.
LIKELY_SINKAGE = 10


def check(instance: AnyInstance) -> Findings:
    """Summarise an instance, and name the plain causes that make it impossible."""
    if isinstance(instance, MirplibInstance):
        return check_mirplib(instance)
    reach = Reach(problem_data(instance))
    needs, quantities = needs_of(reach), np.zeros(reach.handled.shape)
    for need in needs:
        quantities[need.port, need.product] += need.quantity
    silos = [] if instance.is_delivery else [need for need in needs if need.order is None]
    covers = sorted((_cover(instance, reach, need) for need in silos), key=lambda cover: cover.lasts_until)
    demand = dict(zip(instance.products, quantities[~reach.loading].sum(axis=0).tolist(), strict=True))
    capacity, warnings = None, doubts_about(instance)
    if not instance.is_delivery:
        capacity = _fleet_capacity(reach, quantities)
        warnings += _unlikely_spans(instance, reach.data)
        warnings += _unlikely_ships(instance, reach.data)
        warnings += _slow_pumping(instance, reach, silos)
        warnings += _slips(instance, reach.data, covers, sum(demand.values()), capacity)
    return Findings(find_causes(instance, reach), tuple(warnings), tuple(covers), demand, capacity)


def _cover(instance: Instance, reach: Reach, need: Need) -> Cover:
    port, product = instance.ports[need.port].name, instance.products[need.product]
    soonest = float(reach.soonest[need.port, need.product])
    arrival = soonest if soonest < math.inf else None
    return Cover(port, product, need.silo.runs_out(), arrival, need.quantity, need.silo.price is None)


def _fleet_capacity(reach: Reach, quantities: np.ndarray) -> float | None:
    """An estimate, from the mean round trip and the mean pace, each weighted by what the ports need."""
    data, out_and_back = reach.data, (reach.from_source + reach.to_source).min(axis=0, initial=math.inf)
    weights = np.where((np.isfinite(out_and_back) & ~reach.loading)[:, None], quantities, 0)
    if not weights.any():
        return None
    weights /= weights.sum()
    distance, total = np.nan_to_num(out_and_back, posinf=0) @ weights.sum(axis=1), 0.0
    for v, ship in enumerate(data.ships):
        paces, supplied = data.paces(v), reach.handled[reach.sources]
        loading = np.where(supplied, paces[reach.sources], math.inf).min(axis=0)
        pace = (weights * (paces + np.nan_to_num(loading, posinf=ship.pace))).sum()
        cycle = data.sailing(v).time(distance) + ship.capacity * pace
        total += ship.capacity * max(0.0, data.horizon - ship.start_time) / cycle if cycle else math.inf
    return float(total) if total < math.inf else None


def _unlikely_ships(instance: Instance, data: ProblemData) -> Iterator[str]:
    if instance.burns_fuel and not data.fuel_price:
        yield "fuel costs nothing, so no ship has a reason to slow down; set fuel_price"
    if data.fuel_price and not instance.burns_fuel:
        yield "fuel has a price, but no ship burns any; give the ships their fuel tables"
    if instance.carbon_price and not instance.co2_per_fuel:
        yield "carbon_price has no effect without co2_per_fuel; set that too"
    if instance.densities and (lacking := [k for k in instance.products if k not in instance.densities]):
        yield f"{', '.join(lacking[:5])}: with no density given, one unit of capacity holds one unit of cargo"
    for ship, row in zip(instance.ships, data.ships, strict=True):
        if 0 < ship.dwt < row["capacity"] and not ship.max_cargo:
            most = f"{ship.name} may load {figure(row['capacity'])}, and its dwt is {figure(ship.dwt)}"
            yield f"{most}, which only decides where it is admitted; to limit its cargo, set max_cargo"
        if ship.immersion and row["capacity"] / ship.immersion > LIKELY_SINKAGE * (ship.empty_draft or math.inf):
            sinkage = f"a full cargo adds {figure(row['capacity'] / ship.immersion)} to {ship.name}'s draft"
            yield f"{sinkage}; immersion is for a whole unit of draft, such as a metre, and not for a centimetre"
        if instance.rules.full_loads and row["full_load"] > row["capacity"] + SIZE_SLACK:
            yield f"{ship.name} can never load, since loads must be full and that is more than its max_cargo"


def _unlikely_spans(instance: Instance, data: ProblemData) -> Iterator[str]:
    """Of each kind, the first at each port or ship."""
    after = f"lies wholly after the horizon, {moment(instance, data.horizon)}; check its dates and their unit"
    for p, port in enumerate(instance.ports):
        calendar = data.port_calendar(p)
        shut = any(since <= 0 and until >= data.horizon for since, until in calendar.closures)
        if shut or calendar.next_opening(0.0) > data.horizon:
            yield f"{port.name} never opens within the horizon; check its windows and closures"
            continue
        laycans = [(order.earliest, order.latest) for order in port.orders]
        windows = () if calendar.period else calendar.windows
        for kind, spans in (("window", windows), ("closure", calendar.closures), ("order", laycans)):
            if late := [span for span in spans if span[0] > data.horizon]:
                yield f"{port.name}'s {kind} {between(instance, *min(late))} {after}"
    for ship in instance.ships:
        if late := [span for span in ship.outages if span[0] > data.horizon]:
            yield f"{ship.name}'s outage {between(instance, *min(late))} {after}"
        if ship.end_time is not None and ship.end_time <= ship.start_time:
            yield f"{ship.name} can never be used, since its end_time is not after its start_time"


def _slow_pumping(instance: Instance, reach: Reach, silos: list[Need]) -> Iterator[str]:
    data = reach.data
    for need in silos:
        paces = data.ships["pace"][reach.admitted[:, need.port]]
        pace = np.maximum(paces, data.goods["pace"][need.port, need.product]).max(initial=0)
        if pace * need.silo.rate > 1:
            yield (
                f"at {instance.ports[need.port].name}, {instance.products[need.product]} is handled at "
                f"{figure(1 / pace)}, below the silo's own rate of {figure(need.silo.rate)}; cargo counts from the "
                "start of a call, so plans will look too good"
            )


def _slips(
    instance: Instance, data: ProblemData, covers: list[Cover], demand: float, capacity: float | None
) -> Iterator[str]:
    horizon, ships = data.horizon, data.ships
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
    sizes = data.silos["capacity"][~data.silos["ordered"]]
    if len(ships) and len(sizes) and not 0.005 < np.median(ships["capacity"]) / np.median(sizes) < 200:
        yield "ships and silos differ in size by more than 200 times; check that they use the same unit of quantity"
    for v in np.flatnonzero(ships["capacity"] * ships["pace"] > horizon)[:1]:
        yield f"filling {instance.ships[v].name} takes longer than the horizon; check its handling rate"
    for v in np.flatnonzero(ships["start_time"] > horizon)[:1]:
        yield f"{instance.ships[v].name} becomes free only after the horizon"
