"""What each ship does when: the bars of the Gantt chart, and the shares of the horizon that they add up to."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..io.remarks import calls_by_ship
from ..problem import Instance, Ship
from ..verifier.spans import Stoppages
from ..verifier.verdict import Passage, Verdict, VerifiedCall
from .spans import Span, Spans, length
from .views import cargo_totals

_USUAL = {
    "sailing": "#4a7fb5",
    "ballast": "#b9d0e6",
    "loading": "#2e8b57",
    "discharging": "#e8912d",
    "waiting": "#d9d2c5",
    "setup": "#7d7d7d",
    "washing": "#9b59b6",
}
CLOSED, OFF_HIRE, GONE = "port closed", "off hire", "no longer available"
ACTIVITIES = _USUAL | {CLOSED: "#eba3a3", OFF_HIRE: "#5d4037", GONE: "#b39b91"}
ABSENT = (OFF_HIRE, GONE)
"""The ship is not ours to use. These may lie under other bars, since the sailing home ignores them."""
SHORTEST_BAR = 1e-3
MOST_SHOWN_PAST_HORIZON = 0.2


@dataclass(frozen=True)
class Bar:
    ship: str
    activity: str
    start: float
    end: float
    detail: str
    port: str | None = None
    """Only for the handling at a call."""
    committed: bool = False


def bars(instance: Instance, verdict: Verdict) -> list[Bar]:
    """In the order of drawing. A call that takes no time still has its bar."""
    if instance.is_delivery:
        return []
    closures = {port.name: Spans(port.closures) for port in instance.ports}
    found = [bar for ship in instance.ships for bar in _absences(ship)]
    for name, calls in calls_by_ship(verdict).items():
        lane = _Lane(instance, instance.ship(name), closures)
        for number, call in enumerate(calls):
            found += [*lane.approach(call), *lane.alongside(call, committed=number < len(lane.ship.committed))]
    found += [_sailing(voyage.ship, voyage.homeward) for voyage in verdict.voyages if voyage.homeward]
    return [bar for bar in found if bar.end - bar.start > SHORTEST_BAR or bar.port]


def _absences(ship: Ship) -> Iterator[Bar]:
    if ship.end_time is not None:
        yield Bar(ship.name, GONE, ship.end_time, math.inf, "")
    yield from (Bar(ship.name, OFF_HIRE, since, until, "") for since, until in ship.outages)


def _sailing(ship: str, way: Passage, span: Span | None = None) -> Bar:
    span = span or (way.departure or 0, way.arrival or 0)
    speed = f" at {way.speed:.3g}" if way.fuel and way.speed else ""
    return Bar(ship, "ballast" if way.ballast else "sailing", *span, f"{way.origin} to {way.destination}{speed}")


class _Lane:
    def __init__(self, instance: Instance, ship: Ship, closures: dict[str, Spans]) -> None:
        self.instance, self.ship, self.closures = instance, ship, closures
        self.off_hire, self.pauses = Spans(ship.outages), Stoppages(ship.outages)

    def approach(self, call: VerifiedCall) -> Iterator[Bar]:
        """From the last port to the start of the call. On the way to load, it all pauses for an outage."""
        name, way, closed = self.ship.name, call.passage, self.closures[call.port]
        departure, arrival, ready, start = (
            time or 0.0 for time in (way.departure, way.arrival, call.ready, call.start)
        )
        setup = self.instance.port(call.port).setup_time
        set_up = arrival + setup + (self.pauses.pause(arrival, setup) if way.ballast else 0.0)
        on_hire = (self.off_hire if way.ballast else Spans(())).outside
        washed = f"compartments {', '.join(map(str, call.washed))} at {call.port}"
        yield from (_sailing(name, way, span) for span in on_hire(departure, arrival))
        yield from (Bar(name, "setup", *span, call.port) for span in on_hire(arrival, set_up))
        yield from (Bar(name, "washing", *span, washed) for span in on_hire(set_up, ready))
        for wait in on_hire(ready, start):
            yield from (Bar(name, "waiting", *span, f"at {call.port}") for span in closed.outside(*wait))
            yield from (Bar(name, CLOSED, *span, f"at {call.port}") for span in closed.inside(*wait))

    def alongside(self, call: VerifiedCall, committed: bool) -> Iterator[Bar]:
        name, start, end = self.ship.name, call.start or 0.0, call.end or 0.0
        pumped = min(start + call.handling_time, max(start, end))
        reasons = [
            "cargo" if call.loading else "room",
            *(["a window"] if self.instance.port(call.port).leave_in_window else []),
        ]
        yield Bar(name, "waiting", pumped, end, f"for {' or '.join(reasons)} at the berth in {call.port}")
        detail = f"{call.port}{(' (committed)' if committed else '')}: {cargo_totals(self.instance, call)}"
        yield Bar(name, "loading" if call.loading else "discharging", start, pumped, detail, call.port, committed)


def legend(all_bars: Iterable[Bar], until: float) -> dict[str, str]:
    """The usual activities, and those of the others that are to be seen."""
    seen = {bar.activity for bar in all_bars if bar.start < until}
    return {activity: colour for activity, colour in ACTIVITIES.items() if activity in _USUAL or activity in seen}


def time_shown(instance: Instance, all_bars: list[Bar]) -> float:
    """A last call may linger far past the horizon, and must not squeeze the rest of the chart."""
    horizon = instance.horizon or 1.0
    last = max([horizon, *(bar.end for bar in all_bars if bar.activity not in ABSENT)])
    return min(last, (1 + MOST_SHOWN_PAST_HORIZON) * horizon)


def fleet_use(instance: Instance, all_bars: list[Bar]) -> dict[str, dict[str, float]]:
    """For each ship, the share of the horizon spent on each activity."""
    horizon = instance.horizon or 1.0
    use = {ship.name: dict.fromkeys(ACTIVITIES, 0.0) for ship in instance.ships}
    spans: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for bar in all_bars:
        start, end = max(bar.start, 0), min(bar.end, horizon)
        spans[bar.ship, bar.activity if bar.activity in ABSENT else "present"].append((start, end))
        if bar.activity not in ABSENT:
            use[bar.ship][bar.activity] += max(0.0, end - start) / horizon
    for ship, shares in use.items():
        counted = spans[ship, "present"]
        for activity in ABSENT:
            taken = Spans(counted)
            shares[activity] = sum(length(taken.outside(*span)) for span in spans[ship, activity]) / horizon
            counted += spans[ship, activity]
    return use


def busy_share(shares: dict[str, float]) -> float:
    return sum(share for activity, share in shares.items() if activity not in ("waiting", CLOSED, *ABSENT))
