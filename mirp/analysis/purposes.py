"""Why each voyage is made, and how late it may begin. The rest of the plan is taken as it is."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby, zip_longest
from typing import NamedTuple

from ..data import problem_data
from ..data.calendars import Calendar
from ..data.curves import DrainingSilo
from ..problem import Instance, Port, Silo
from ..problem.dates import show_time
from ..verifier.measures import exceeds
from ..verifier.verdict import StockTimeline, Verdict, VerifiedCall, Voyage
from .cover import arrivals


class Need(NamedTuple):
    """What would happen to a silo or an order without a voyage, and when."""

    time: float
    port: str
    product: str
    event: str


class Purpose(NamedTuple):
    voyage: Voyage
    needs: tuple[Need, ...]
    """The earliest first."""
    latest_start: float
    """For its first call, at the highest speed. It counts its ship's later voyages, but no wait for a berth."""

    @property
    def leeway(self) -> float:
        return self.latest_start - (self.voyage.stops[0].start or 0.0)

    def in_words(self, instance: Instance) -> str:
        said = (f"{need.product} at {need.port} {need.event} {show_time(instance, need.time)}" for need in self.needs)
        return "; ".join(said) or "nothing runs dry"


def purposes(instance: Instance, verdict: Verdict) -> list[Purpose]:
    """In the order of the voyages; none for a delivery problem."""
    if instance.is_delivery:
        return []
    stocks: dict[str, list[tuple[Silo, DrainingSilo, StockTimeline]]] = {port.name: [] for port in instance.ports}
    for stock in verdict.stocks:
        silo = next(silo for silo in instance.port(stock.port).silos if silo.product == stock.product)
        stocks[stock.port].append((silo, DrainingSilo.of(silo), stock))
    ordered: dict[tuple[str, float], list[Need]] = {}
    for order in verdict.orders:
        for ship, start, _ in order.deliveries:
            need = Need(order.latest, order.port, order.product, "misses its order by")
            ordered.setdefault((ship, start), []).append(need)

    def needs(voyage: Voyage) -> Iterator[Need]:
        own = {(voyage.ship, call.start or 0.0) for call in voyage.stops}
        yield from (need for call in own for need in ordered.get(call, ()))
        for port in {call.port for call in voyage.stops}:
            yield from filter(None, (_without(*silo, own, instance.horizon or 0.0) for silo in stocks[port]))

    latest = _latest_starts(instance, verdict)
    return [Purpose(each, tuple(sorted(set(needs(each)))), latest[each.ship, each.number]) for each in verdict.voyages]


def _without(
    silo: Silo, draining: DrainingSilo, stock: StockTimeline, own: set[tuple[str, float]], horizon: float
) -> Need | None:
    removed = 0.0
    for call, following in zip_longest(stock.calls, stock.calls[1:]):
        removed += abs(call.after - call.before) * ((call.ship, call.start) in own)
        if removed > stock.negligible:
            level = (call.after - silo.minimum if silo.consumption else silo.capacity - call.after) - removed
            dry = max(call.start, draining.runs_out(draining.flowed_by(call.start) + level - draining.initial))
            if exceeds(following.start if following else horizon, dry):
                return Need(dry, stock.port, stock.product, "runs dry at" if silo.consumption else "overflows at")
    if silo.consumption and removed and stock.points[-1][1] - removed < stock.due - stock.negligible:
        return Need(horizon, stock.port, stock.product, "is under its final stock at")
    return None


def _latest_starts(instance: Instance, verdict: Verdict) -> dict[tuple[str, int], float]:
    """Backwards along each route."""
    data, horizon, latest = problem_data(instance), instance.horizon or 0.0, {}
    due: dict[tuple[str, float], float] = {}
    limits = [(a.call.ship, a.call.start, a.call.start + a.cover) for a in arrivals(instance, verdict)]
    limits += [(ship, start, order.latest) for order in verdict.orders for ship, start, _ in order.deliveries]
    for name, start, limit in limits:
        due[name, start] = min(due.get((name, start), horizon), limit)
    numbers = {ship.name: number for number, ship in enumerate(instance.ships)}
    calendars = {port.name: data.port_calendar(number) for number, port in enumerate(instance.ports)}
    for name, group in groupby(verdict.voyages, lambda voyage: voyage.ship):
        ship, voyages, leave_by = instance.ship(name), list(group), math.inf
        committed = iter(ship.committed)
        bound = {id(call): next(committed, None) for voyage in voyages for call in voyage.stops}
        for voyage in reversed(voyages):
            docks = (since for since, _ in ship.outages if not exceeds(voyage.stops[-1].end or 0.0, since))
            leave_by = min(leave_by, *docks, math.inf if ship.end_time is None else ship.end_time)
            for call in reversed(voyage.stops):
                planned, way, given = call.start or 0.0, call.passage, bound[id(call)]
                last = planned if given and given.start is not None else due.get((name, planned), horizon)
                leave_by = min(leave_by, given.end) if given and given.end is not None else leave_by
                port, calendar = instance.port(call.port), calendars[call.port]
                start = max(planned, _last_start(port, calendar, call, min(last, horizon), leave_by))
                sailing = data.sailing(numbers[name], way.ballast).time(way.distance) + way.off_hire
                leave_by = start - sailing - ((call.ready or 0.0) - (way.arrival or 0.0))
            latest[name, voyage.number] = start
    return latest


def _last_start(port: Port, calendar: Calendar, call: VerifiedCall, time: float, leave_by: float) -> float:
    while time > (call.start or 0.0):
        end = min(leave_by, time + call.handling_time)
        end = calendar.last_window(end) if port.leave_in_window else end
        start = calendar.last_window(min(time, end - call.handling_time))
        closed = [
            since for since, until in port.closures if since < start + call.handling_time - 1e-9 and until > start
        ]
        if not closed and start >= time - 1e-9:
            break
        time = min(closed) - call.handling_time if closed else start
    return time
