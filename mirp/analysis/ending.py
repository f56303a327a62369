"""The stock that a plan leaves at the horizon. The cheapest plan leaves none, unless the instance asks for some."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..data import problem_data
from ..data.curves import DrainingSilo
from ..problem import Instance
from ..verifier.measures import Timing, figure
from ..verifier.verdict import Verdict
from .reach import Reach

MOST_NAMED = 3


@dataclass(frozen=True)
class FinalStock:
    """Of a consumption silo."""

    port: str
    product: str
    initial: float
    final: float
    cover: float | None
    """How long it lasts after the horizon; None if for ever."""
    lead_time: float | None
    """The least time in which a ship that lies at a loading port can be ready here; None if none can."""


@dataclass(frozen=True)
class Ending:
    drawn_down: dict[str, float]
    """By product: the consumption silos' stock at the start, less that at the horizon."""
    silos: tuple[FinalStock, ...]
    """The least cover first."""
    exposed: tuple[FinalStock, ...]
    """Those whose cover is less than their lead time."""

    @classmethod
    def of(cls, instance: Instance, verdict: Verdict) -> Ending | None:
        """None if there is no consumption silo."""
        stocks = {(stock.port, stock.product): stock.points[-1][1] for stock in verdict.stocks}
        stored = [(p, port, silo) for p, port in enumerate(instance.ports) for silo in port.silos if silo.consumption]
        if not stored:
            return None
        lead_times, horizon, silos = _lead_times(instance), instance.horizon or 0.0, []
        drawn_down = dict.fromkeys((silo.product for _, _, silo in stored), 0.0)
        for p, port, silo in stored:
            final, curve = stocks[port.name, silo.product], DrainingSilo.of(silo)
            cover = max(0.0, curve.runs_out(curve.flowed_by(horizon) + final - silo.minimum - curve.initial) - horizon)
            times = (
                time if time < math.inf else None
                for time in (cover, float(lead_times[p, instance.products.index(silo.product)]))
            )
            silos.append(FinalStock(port.name, silo.product, silo.initial, final, *times))
            drawn_down[silo.product] += silo.initial - final
        silos.sort(key=lambda silo: math.inf if silo.cover is None else round(silo.cover, 2))
        exceeds = Timing.of(instance).exceeds
        exposed = (
            s for s in silos if s.cover is not None and s.lead_time is not None and exceeds(s.lead_time, s.cover)
        )
        return cls(drawn_down, tuple(silos), tuple(exposed))

    def to_dict(self) -> dict[str, Any]:
        return {"drawn_down": self.drawn_down, "silos": [asdict(silo) for silo in self.silos]}

    def summary(self, instance: Instance) -> list[str]:
        """What is drawn down, and then any warning."""
        units, total = instance.units, math.fsum(self.drawn_down.values())
        opening = math.fsum(silo.initial for silo in self.silos)
        change = units.after(figure(round(abs(total), 2)), "quantity") + (
            f" ({abs(total) / opening:.0%})" if opening else ""
        )
        lines = [f"The plan {'draws stock down' if total >= 0 else 'builds stock up'} by {change} over the horizon."]
        if self.exposed:
            named = ", ".join(f"{silo.product} at {silo.port}" for silo in self.exposed[:MOST_NAMED])
            longest = units.after(figure(max(silo.lead_time or 0.0 for silo in self.exposed)), "time")
            lines.append(
                f"{len(self.exposed)} of {len(self.silos)} silos end with less cover than a ship needs to get there "
                f"({named}{', ...' if self.exposed[MOST_NAMED:] else ''}). "
                f"To leave enough, set the rule final_cover to {longest} or more."
            )
        return lines


def _lead_times(instance: Instance) -> np.ndarray:
    """[port, product]"""
    reach = Reach(problem_data(instance))
    data, sources = reach.data, reach.sources
    setups, times = data.ports["setup"], np.full(reach.handled.shape, math.inf)
    for v in range(len(data.ships)):
        ways = setups[sources, None] + data.sailing(v).time(reach.from_source) + setups
        ways = np.where(reach.admitted[v, sources, None] & reach.admitted[v], ways, math.inf)
        for k in np.flatnonzero(reach.capacity[v]):
            times[:, k] = np.minimum(times[:, k], ways[reach.handled[sources, k]].min(axis=0, initial=math.inf))
    return times
