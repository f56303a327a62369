"""What a schedule says beside a call, in the terminal and in tables."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from ..problem import Instance, Ship
from ..problem.dates import show_time
from ..verifier.measures import differs, exceeds, figure
from ..verifier.spans import Stoppages
from ..verifier.verdict import OrderOutcome, Verdict, VerifiedCall


def calls_by_ship(verdict: Verdict) -> dict[str, list[VerifiedCall]]:
    calls: dict[str, list[VerifiedCall]] = defaultdict(list)
    for voyage in verdict.voyages:
        calls[voyage.ship] += voyage.stops
    return calls


def remarks(instance: Instance, verdict: Verdict) -> Iterator[str]:
    """One for each call in the order of the voyages, and most are empty."""
    closures = {port.name: Stoppages(port.closures) for port in instance.ports}
    for name, calls in calls_by_ship(verdict).items():
        yield from map("; ".join, _on_route(instance, instance.ship(name), calls, closures))


def _on_route(
    instance: Instance, ship: Ship, calls: list[VerifiedCall], closures: dict[str, Stoppages]
) -> list[list[str]]:
    found = [(["committed"] if number < len(ship.committed) else []) for number in range(len(calls))]
    for since, until in sorted(ship.outages):
        following = bisect_left(calls, True, key=lambda call: exceeds(call.end or 0.0, since))
        when = "after" if following < len(calls) else "then"
        found[min(following, len(calls) - 1)].append(f"{when} off hire {show_span(instance, since, until)}")
    for call, words in zip(calls, found, strict=True):
        early = [str(t.compartment) for t in call.transfers if not t.quantity and t.compartment in call.washed]
        if early:
            words.append(f"washes compartment {' and '.join(early)} for a later cargo")
        ready, start = call.ready or 0.0, call.start or 0.0
        if (closure := closures[call.port].clash(ready, start)) and not differs(closure[1], start):
            words.append("waits for the port to reopen")
    if ship.end_time is not None:
        found[-1].append(f"available until {show_time(instance, ship.end_time)}")
    return found


def show_span(instance: Instance, since: float, until: float) -> str:
    return f"{show_time(instance, since)} to {show_time(instance, until)}"


def deliveries_text(instance: Instance, order: OrderOutcome) -> str:
    return "; ".join(f"{figure(moved)} by {ship} at {show_time(instance, at)}" for ship, at, moved in order.deliveries)
