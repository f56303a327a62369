"""Whether a ship can make its committed calls in time, if it makes each as early as it can."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...data.named import NamedData, NamedShip
from ...problem import Instance
from ...verifier.spans import Span
from ..margins import beyond, leeway
from ..wording import between, moment
from .stops import Conflict, Stop

MOVE_CALL = "move the call, or remove it"


class Earliest(NamedTuple):
    """A time before which a call cannot start, and the reason."""

    time: float
    why: str


class Timetable:
    def __init__(self, instance: Instance, named: NamedData, ship: NamedShip) -> None:
        self.instance, self.named, self.ship, self.outages = instance, named, ship, ship.calendar.outages
        # For each call, the calls since a given end. Tolerances can add up over those.
        self.drift = [1]
        for call in ship.committed:
            self.drift.append(self.drift[-1] + 1 if call.end is None else 1)

    def follow(self, voyages: Sequence[Sequence[Stop]]) -> None:
        """Raises the first Conflict."""
        free = self.ship.start_time
        for voyage in voyages:
            for stop in (stop for stop in voyage if stop.times):
                if outage := self._outage_in(stop.times[0], stop.times[-1], 1):
                    raise self._docked(stop, "during", outage)
            free = self._sail(voyage, free)
        if voyages[-1][-1].port.loading:
            self._check_delivery(voyages[-1][-1], free)

    def _check_delivery(self, stop: Stop, free: float) -> None:
        """Commitments that end with a loading leave a discharge call to be made."""
        instance, ship, drift = self.instance, self.ship, self.drift[-1] + 1
        legs = (self.named.onward_leg(ship, stop.port, port) for port in self.named.ports_for(ship))
        arrival = free + min((leg.time for leg in legs if leg), default=math.inf)
        if arrival == math.inf:
            raise Conflict(stop, f"can reach no discharge port from {stop}", "add a leg, or remove the call")
        limits = {"the horizon": self.named.horizon, "its end_time": ship.end_time}
        if stop.times and (outage := self._outage_in(stop.times[0], arrival, drift)):
            limits[f"its outage {between(instance, *outage)}"] = outage[0]
        for name, limit in limits.items():
            if beyond(arrival, limit, drift):
                raise Conflict(stop, f"has no time to deliver the cargo of {stop} before {name}", MOVE_CALL)

    def _sail(self, voyage: Sequence[Stop], free: float) -> float:
        """The earliest end of a voyage. One that does not fit before an outage has to wait until after it."""
        laden, drift = not voyage[0].opens_voyage, self.drift[voyage[0].number] + len(voyage)
        begun_by = free if laden else min((time for stop in voyage for time in stop.times), default=math.inf)
        waits_for = None
        while True:
            spans = list(self._spans(voyage, free, waits_for))
            waits_for = self._outage_in(free if laden else spans[0][0], spans[-1][1], drift)
            if waits_for is None:
                return spans[-1][1]
            if beyond(waits_for[1], begun_by, drift):
                number = next(n for n, (_, end) in enumerate(spans) if beyond(end, waits_for[0], drift))
                on_the_way = spans[number][0] >= waits_for[1]
                raise self._docked(voyage[number], "on its way to" if on_the_way else "before it can end", waits_for)

    def _outage_in(self, start: float, end: float, drift: int) -> Span | None:
        return next((o for o in self.outages if beyond(end, o[0], drift) and beyond(o[1], start, drift)), None)

    def _docked(self, stop: Stop, when: str, outage: Span) -> Conflict:
        fault = f"is in dry dock {when} {stop}"
        return Conflict(stop, fault, f"move the voyage, or the outage {between(self.instance, *outage)}")

    def _spans(self, voyage: Sequence[Stop], free: float, waits_for: Span | None) -> Iterator[Span]:
        after = f", as its voyage must follow the outage {between(self.instance, *waits_for)}" if waits_for else ""
        for stop in voyage:
            work = stop.sailing + stop.port.setup + stop.washing
            ready = free + work
            if stop.opens_voyage:
                early = leeway(ready, self.drift[stop.number])
                ready = max(self.ship.calendar.done_by(free - early, work) + early, waits_for[1] if waits_for else 0.0)
            start = self._start(stop, Earliest(ready, f"it is not ready before {self._at(ready)}{after}"))
            free = start + stop.handling if stop.call.end is None else stop.call.end
            yield start, free

    def _start(self, stop: Stop, ready: Earliest) -> float:
        given = stop.call.start
        if given is not None and not beyond(ready.time, given, self.drift[stop.number]):
            ready = Earliest(given, f"it starts at {self._at(given)}")
        earliest: Earliest | None = ready
        while earliest:
            self._check_limits(stop, earliest)
            start, earliest = earliest.time, next(self._delays(stop, earliest.time), None)
        return start if given is None else given

    def _delays(self, stop: Stop, start: float) -> Iterator[Earliest]:
        """What in the port's calendars rules this start out."""
        port, drift = stop.port, self.drift[stop.number]
        early = start - leeway(start, drift)
        if beyond(opens := port.calendar.next_window(early), start, drift):
            yield Earliest(opens, f"the port has no window {self._until(start, opens)}")
        end = max(start + stop.handling, stop.call.end or 0.0)
        for since, until in port.calendar.closures:
            if beyond(end, since, drift) and beyond(until, start, drift):
                yield Earliest(until, f"it would overlap the port's closure {between(self.instance, since, until)}")
        for product in (t.product for t in stop.call.transfers or () if t.product in port.orders):
            opens = next((o.earliest for o in port.orders[product] if o.latest >= early), math.inf)
            if beyond(opens, start, drift):
                yield Earliest(opens, f"no order of {product} is open {self._until(start, opens)}")

    def _check_limits(self, stop: Stop, earliest: Earliest) -> None:
        call, drift, (start, why) = stop.call, self.drift[stop.number], earliest
        if stop.port.leave_in_window:
            self._check_leaving(stop, start + stop.handling if call.end is None else call.end)
        end, given_end = start + stop.handling, call.end or 0.0
        pumping = f", and pumping takes until {self._at(end)}" if end > start else ""
        limits = (
            ("start", start, "at", call.start, why),
            ("end", end, "at", call.end, why + pumping),
            ("start", start, "by the horizon of", self.named.horizon, why),
            ("end", end, "by its end_time of", self.ship.end_time, why + pumping),
            ("end", given_end, "by its end_time of", self.ship.end_time, f"it ends at {self._at(given_end)}"),
        )
        for verb, time, by, limit, reason in limits:
            if limit is not None and beyond(time, limit, drift):
                raise Conflict(stop, f"cannot {verb} {stop} {by} {self._at(limit)}: {reason}", MOVE_CALL)

    def _check_leaving(self, stop: Stop, end: float) -> None:
        drift = self.drift[stop.number]
        opens = stop.port.calendar.next_window(end - leeway(end, drift))
        if opens == math.inf or (stop.call.end is not None and beyond(opens, end, drift)):
            raise Conflict(stop, f"cannot leave {stop}: the port has no window {self._until(end, opens)}", MOVE_CALL)

    def _at(self, time: float) -> str:
        return moment(self.instance, time)

    def _until(self, since: float, until: float) -> str:
        return f"from {self._at(since)} on" if until == math.inf else between(self.instance, since, until)
