"""A silo as it will stand: its stock, and what is left of its forecast."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..data.curves import DrainingSilo
from ..problem import Port, Silo
from ..verifier.measures import exceeds
from ..verifier.ports import PortCall
from ..verifier.silos import SiloLog
from ..verifier.verdict import Findings
from .clock import Clock, rounded


def advance_silo(clock: Clock, port: Port, silo: Silo, made: Sequence[PortCall], findings: Findings) -> Silo:
    """The stock has all the cargo of the calls `made`. Its losses until the last of them go to `findings`."""
    settled = max([clock.now, *(call.start for call in made if call.quantities.get(silo.product))])
    _, stock = SiloLog(port, silo.replace(final_minimum=None), settled, findings).follow(made).points[-1]
    draining, flows_from = DrainingSilo.of(silo), clock.now
    if silo.safety_stock is not None and stock <= silo.safety_stock:
        flows_from = settled  # The demand until then has been charged already.
    meanwhile = draining.drawn(flows_from, settled)
    stock += meanwhile if silo.consumption else -meanwhile
    initial = min(max(rounded(stock), silo.minimum), silo.capacity)
    if exceeds(abs(stock - initial), 0):
        # A ship is still pumping, which keeps the silo at its limit until the rest of the cargo has flowed.
        flows_from = draining.runs_out(draining.flowed_by(flows_from) + abs(stock - initial) - draining.initial)
    return silo.replace(initial=initial, **_flow(clock, silo, flows_from))


def _flow(clock: Clock, silo: Silo, flows_from: float) -> dict[str, Any]:
    """The fields for a flow that stands still until `flows_from`, and then goes on as it would have."""
    rates = {0.0: 0.0}
    if flows_from < math.inf:
        for since, rate in silo.steps:
            rates[clock.shift(max(since, flows_from))] = rate
    field, is_constant = "consumption" if silo.consumption else "production", len(rates) == 1 and rates[0.0] > 0
    if is_constant:
        return {field: rates[0.0]}
    # Steps take only a price per quantity, which comes to the same.
    prices = {"loss_cost": DrainingSilo.of(silo).price, "stockout_cost": None, "overflow_cost": None}
    return {field: list(rates.items()), **prices}
