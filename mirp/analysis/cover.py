"""*Cover* is the time that a silo's stock, or a producer's room, would last without a call."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..data.curves import DrainingSilo
from ..problem import Instance
from ..verifier.verdict import SiloCall, Verdict


class Arrival(NamedTuple):
    port: str
    product: str
    call: SiloCall
    cover: float
    """Infinite if the silo stands still from then on."""


def arrivals(instance: Instance, verdict: Verdict) -> Iterator[Arrival]:
    """Silo by silo."""
    for stock in verdict.stocks:
        silo = next(silo for silo in instance.port(stock.port).silos if silo.product == stock.product)
        draining = DrainingSilo.of(silo)
        for call in stock.calls:
            level = call.before - silo.minimum if silo.consumption else silo.capacity - call.before
            runs_out = draining.runs_out(draining.flowed_by(call.start) + level - draining.initial)
            yield Arrival(stock.port, stock.product, call, max(0.0, runs_out - call.start))


def tightest(instance: Instance, verdict: Verdict) -> list[Arrival]:
    """Each silo's thinnest arrival, the thinnest first."""
    thinnest: dict[tuple[str, str], Arrival] = {}
    for arrival in sorted(arrivals(instance, verdict), key=lambda found: (round(found.cover, 2), found.call.start)):
        thinnest.setdefault((arrival.port, arrival.product), arrival)
    return list(thinnest.values())
