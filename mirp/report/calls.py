"""The report's table of calls, with the outages and closures among them."""

from __future__ import annotations

from typing import NamedTuple

from ..io.remarks import remarks
from ..problem import Instance
from ..verifier.verdict import Verdict
from .views import cargo_totals


class Entry(NamedTuple):
    start: float
    end: float
    ship: str | None
    port: str | None
    what: str
    remark: str = ""


def entries(instance: Instance, verdict: Verdict) -> list[Entry]:
    """In the order of time."""
    calls = ((voyage.ship, call) for voyage in verdict.voyages for call in voyage.stops)
    found = [
        Entry(
            *(call.start or 0.0, call.end or 0.0, ship, call.port),
            f"{'load' if call.loading else 'discharge'} {cargo_totals(instance, call)}",
            "; ".join(filter(None, ("locked" if call.locked else "", remark))),
        )
        for (ship, call), remark in zip(calls, remarks(instance, verdict), strict=True)
    ]
    found += [Entry(*span, ship.name, None, "off hire") for ship in instance.ships for span in ship.outages]
    found += [Entry(*span, None, port.name, "closed") for port in instance.ports for span in port.closures]
    return sorted(found, key=lambda entry: entry[:2])
