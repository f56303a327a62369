"""A MIRPLib instance, and a verdict on its plan, as text."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..analysis.findings import Findings
from ..cli.terminal import say, say_table
from ..verifier.measures import figure
from .problem import MirplibInstance
from .report import operations_text, spot_trades, tanks_by_spot
from .verifier.verdict import MirplibVerdict


def say_needs(instance: MirplibInstance, findings: Findings) -> None:
    say(str(instance), f"Demand to meet by vessel or spot: {figure(sum(findings.demand.values()))} kt", "")
    header = ["Port", "Lasts until period", "Earliest vessel", "To move (kt)"]
    rows = [
        [
            cover.port,
            "the end" if cover.lasts_until == math.inf else f"{cover.lasts_until:g}",
            *(f"{cover.first_arrival:g}", figure(cover.need)),
        ]
        for cover in findings.covers
    ]
    say_table(header, rows, header[1:])


def say_calls(instance: MirplibInstance, verdict: MirplibVerdict) -> None:
    header = ["Vessel", "Port", "Work", "Arrive", "Depart", "Aboard after (kt)", "Operations (kt in period)"]
    say("")
    say_table(header, _call_rows(instance, verdict), header[3:6])


def _call_rows(instance: MirplibInstance, verdict: MirplibVerdict) -> Iterator[list[str]]:
    for vessel, stays in enumerate(verdict.stays):
        for number, (call, load) in enumerate(stays):
            port = instance.ports[call.port]
            work = "pass" if not call.operations else "load" if port.is_loading else "discharge"
            figures = str(call.arrive), str(call.depart), figure(round(load, 3))
            yield ["" if number else str(vessel), port.name, work, *figures, operations_text(call)]


def say_spot(instance: MirplibInstance, verdict: MirplibVerdict) -> None:
    rows = [
        [tank.port, "sold" if port.is_loading else "bought", f"{sum(tank.spot):,.2f}", f"{tank.cost:,.2f}", when]
        for port, tank in tanks_by_spot(instance, verdict)
        if (when := spot_trades(tank))
    ]
    say("", "Spot market" if rows else "No port uses the spot market.")
    if rows:
        numbers = "Quantity (kt)", f"Cost ({instance.units.money})"
        say_table(["Port", "Trade", *numbers, "Periods"], rows, numbers)
