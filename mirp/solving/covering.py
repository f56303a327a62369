"""Cover that is asked for: the instance on which a method seeks it, and the account of what a plan has."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

from ..analysis.cover import arrivals, tightest
from ..data.curves import DrainingSilo
from ..problem import Instance, Plan, Silo
from ..problem.dates import show_time
from ..verifier import verify
from ..verifier.measures import figure
from ..verifier.verdict import Verdict
from .relaxing import with_soft_limits

# A reserve takes no more than this share of a silo, since a ship must still find room for its cargo.
LARGEST_RESERVE = 0.5
# In the search, a unit drawn from a reserve costs this many times the dearest carriage.
DEARER = 10
# A call has its cover if it lacks less than this share.
NEARLY = 1e-4
MOST_NAMED = 10


@dataclass(frozen=True)
class ThinSilo:
    """A silo's thinnest call."""

    port: str
    product: str
    start: float
    cover: float


@dataclass(frozen=True)
class Cover:
    """What became of the cover that was asked for."""

    asked: float
    cost_without: float
    """Of the cheapest plan found in the same run, whatever its cover."""
    extra_cost: float
    thin: tuple[ThinSilo, ...]
    """The silos at which some call has less, the thinnest first."""

    @classmethod
    def of(cls, instance: Instance, verdict: Verdict, asked: float, cheapest: float) -> Cover:
        thin = (found for found in tightest(instance, verdict) if found.cover < asked * (1 - NEARLY))
        cheapest = min(cheapest, verdict.cost)
        silos = tuple(ThinSilo(found.port, found.product, found.call.start, found.cover) for found in thin)
        return cls(asked, cheapest, verdict.cost - cheapest, silos)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"thin": [asdict(silo) for silo in self.thin]}

    def summary(self, instance: Instance) -> list[str]:
        units = instance.units
        share = f" ({self.extra_cost / self.cost_without:.1%})" if self.cost_without else ""
        asked, extra = units.after(figure(self.asked), "time"), units.after(f"{self.extra_cost:,.2f}", "money")
        lines = [
            f"Cover of {asked} costs {extra}{share} more than the cheapest plan found. "
            + ("No plan was found that has it at these silos:" if self.thin else "Every call at a silo has it.")
        ]
        lines += [
            f"  - {silo.port}, {silo.product}: {units.after(figure(round(silo.cover, 2)), 'time')}"
            f" at {show_time(instance, silo.start)}"
            for silo in self.thin[:MOST_NAMED]
        ]
        return lines + ([f"  and {len(self.thin) - MOST_NAMED} more"] if len(self.thin) > MOST_NAMED else [])


def cover_lacking(instance: Instance, verdict: Verdict, asked: float) -> float:
    """Summed over the calls, with any loss as the time for which it lasts. It is rounded, so that plans can tie."""
    lacking = math.fsum(max(0.0, asked - found.cover) for found in arrivals(instance, verdict))
    lacking += math.fsum(until - since for stock in verdict.stocks for since, until in stock.outages)
    return round(lacking / asked, 3)


def with_reserves(instance: Instance, asked: float) -> Instance:
    """Each silo keeps back what it draws in that time, at a high price where it cannot."""
    instance, horizon = _with_final_minimums(instance), instance.horizon or 0.0
    ports = [port.replace(silos=[_with_reserve(s, asked, horizon) for s in port.silos]) for port in instance.ports]
    return with_soft_limits(instance.replace(ports=ports), DEARER)


def _with_final_minimums(instance: Instance) -> Instance:
    """In place of `final_cover`, which would change with the reserves."""
    if not instance.rules.final_cover:
        return instance
    due = {(stock.port, stock.product): stock.due for stock in verify(instance, Plan(routes=())).stocks}
    ports = [
        port.replace(silos=[s.replace(final_minimum=due[port.name, s.product]) for s in port.silos])
        if not port.is_loading
        else port
        for port in instance.ports
    ]
    return instance.with_rules(final_cover=0).replace(ports=ports)


def _with_reserve(silo: Silo, asked: float, horizon: float) -> Silo:
    draining = DrainingSilo.of(silo)
    reserve = min(asked * silo.peak_rate, LARGEST_RESERVE * draining.span)
    changes: dict[str, Any] = {
        "capacity": silo.capacity - reserve,
        "initial": min(silo.initial, silo.capacity - reserve),
    }
    if silo.consumption:
        levels = {field: getattr(silo, field) for field in ("minimum", "initial", "final_minimum", "safety_stock")}
        changes = {field: max(level, silo.minimum + reserve) for field, level in levels.items() if level is not None}
    # The reserve may be used up by the horizon, when no call is due. So the flow stops short by that much.
    if (spare := reserve - draining.final) > 0:
        stops = draining.runs_out(max(0.0, draining.flowed_by(horizon) - spare) - draining.initial)
        steps = [*(step for step in silo.steps if step[0] < stops), (stops, 0.0)]
        changes |= {"consumption" if silo.consumption else "production": steps if stops < horizon else silo.steps}
        changes |= {"loss_cost": draining.price, "stockout_cost": None, "overflow_cost": None}
    return silo.replace(**changes)
