"""Each port's side of a plan: who lies at which berth, and how much of its open time that takes."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from ..problem import Instance, Port
from ..verifier.measures import exceeds
from ..verifier.verdict import OrderOutcome, Verdict, VerifiedCall
from .spans import Spans, length


@dataclass(frozen=True)
class Stay:
    ship: str
    call: VerifiedCall
    berth: int
    """From 0: the first that is free. A plan does not choose berths."""


@dataclass(frozen=True)
class BerthUse:
    """`alongside` and `closed` count up to the horizon."""

    port: Port
    stays: list[Stay]
    orders: list[OrderOutcome]
    alongside: float
    closed: float
    open: float

    @property
    def most_at_once(self) -> int:
        return max((stay.berth + 1 for stay in self.stays), default=0)

    @property
    def share(self) -> float | None:
        """Of the berths' open time; None where there is no limit to the berths."""
        limit = self.port.berth_limit
        return self.alongside / (limit * self.open) if limit and self.open > 0 else None


def berth_use(instance: Instance, verdict: Verdict) -> list[BerthUse]:
    """Of the ports where anything happens. Empty unless some port has berths, closures, orders or a berth cost."""
    if not any(port.berths or port.closures or port.orders or port.berth_cost for port in instance.ports):
        return []
    horizon, calls, orders = instance.horizon or 0.0, defaultdict(list), defaultdict(list)
    for voyage in verdict.voyages:
        for call in voyage.stops:
            calls[call.port].append((voyage.ship, call))
    for order in verdict.orders:
        orders[order.port].append(order)
    found, planned = [], Spans([(0.0, horizon)])
    for port in (port for port in instance.ports if calls[port.name] or port.closures or port.orders):
        stays = _shared_out(calls[port.name])
        alongside = sum(length(planned.inside(stay.call.start or 0.0, stay.call.end or 0.0)) for stay in stays)
        closed = length(Spans(port.closures).inside(0.0, horizon))
        found.append(BerthUse(port, stays, orders[port.name], alongside, closed, horizon - closed))
    return found


def _shared_out(calls: list[tuple[str, VerifiedCall]]) -> list[Stay]:
    stays: list[Stay] = []
    free_from: dict[int, float] = {}
    for ship, call in sorted(calls, key=lambda pair: (pair[1].start or 0.0, pair[1].end or 0.0)):
        berth = next((n for n, time in free_from.items() if not exceeds(time, call.start or 0.0)), len(free_from))
        free_from[berth] = call.end or 0.0
        stays.append(Stay(ship, call, berth))
    return stays
