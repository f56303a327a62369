"""Which calls of a plan count as made at a given moment.

Those that have started do. So do the few later ones that no instance could leave to be made: see `_cannot_wait`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile

from ..problem import Instance, Plan, Route, Ship
from ..problem.dates import show_time
from ..verifier.measures import exceeds, figure
from ..verifier.spans import Span, Stoppages
from ..verifier.verdict import HARD_LIMIT_RULE, Verdict, VerifiedCall, Violation
from .clock import Clock

# A route that breaks one of the rules up to this is not a chain of voyages, so it leaves its ship nowhere.
LAST_RULE_OF_VOYAGES = 3
OUTAGE_RULE = 20


class History:
    def __init__(self, instance: Instance, plan: Plan, verdict: Verdict, clock: Clock) -> None:
        self.instance, self.verdict, self.clock = instance, verdict, clock
        routes = {route.ship: route.calls for route in plan.routes}
        self.calls = {ship.name: routes.get(ship.name, ()) for ship in instance.ships}
        self.stops: dict[str, list[VerifiedCall]] = {ship.name: [] for ship in instance.ships}
        for voyage in verdict.voyages:
            self.stops[voyage.ship] += voyage.stops
        self.made = {
            name: max((n for n, stop in enumerate(stops, 1) if clock.has_passed(_span(stop)[0])), default=0)
            for name, stops in self.stops.items()
        }
        self._add_calls_that_cannot_wait()
        self.notes = list(self._unfinished_calls())

    def routes_made(self) -> list[Route]:
        return [Route(ship=name, calls=calls[: self.made[name]]) for name, calls in self.calls.items()]

    def routes_remaining(self) -> list[Route]:
        remaining = {name: calls[self.made[name] :] for name, calls in self.calls.items()}
        return [Route(ship=name, calls=calls) for name, calls in remaining.items() if calls]

    def next_stop(self, ship: Ship) -> VerifiedCall | None:
        stops, made = self.stops[ship.name], self.made[ship.name]
        return stops[made] if made < len(stops) else None

    def under_way(self, ship: Ship) -> list[VerifiedCall]:
        """The discharge calls that remain of a voyage that has begun."""
        made = self.made[ship.name]
        begun = made or self.clock.has_passed(ship.start_time)
        return list(takewhile(lambda stop: not stop.loading, self.stops[ship.name][made:])) if begun else []

    def drops_done(self, ship: Ship) -> int:
        """The discharge calls made since the ship last loaded."""
        made = self.stops[ship.name][: self.made[ship.name]]
        return len(list(takewhile(lambda stop: not stop.loading, reversed(made))))

    def slack(self, ship: Ship, stop: VerifiedCall) -> float:
        """The time to spare before a call, if its setup and washing were to begin now."""
        preparing = self.instance.port(stop.port).setup_time + stop.wash_time
        paused = Stoppages(ship.outages).pause(self.clock.now, preparing) if stop.loading else 0.0
        return _span(stop)[0] - self.clock.now - preparing - paused

    def faults(self) -> list[Violation]:
        """The broken rules that can no longer be mended. Whether a silo has lost stock yet is left to its log."""

        def is_fault(violation: Violation) -> bool:
            if violation.rule <= LAST_RULE_OF_VOYAGES:
                return True
            if violation.time is None or violation.rule == HARD_LIMIT_RULE:
                return False
            if violation.ship is None or self.clock.has_passed(violation.time):
                return self.clock.has_passed(violation.time)
            stops = self.stops[violation.ship][: self.made[violation.ship]]
            # A clash with an outage is dated at the voyage's last call, wherever in the voyage it falls.
            stops += self.under_way(self.instance.ship(violation.ship)) if violation.rule == OUTAGE_RULE else []
            return bool(stops) and violation.time <= _span(stops[-1])[0]

        return list(filter(is_fault, self.verdict.violations))

    def _add_calls_that_cannot_wait(self) -> None:
        """A silo's calls are made in their order, so each call that is added may draw in other ships' calls."""
        before = None
        while before != self.made:
            before, last_made = dict(self.made), self._last_made_at_silos()
            for ship in self.instance.ships:
                for number, stop in enumerate(self.stops[ship.name], 1):
                    if any(_span(stop) < last_made.get(silo, _span(stop)) for silo in self._silos(stop)):
                        self.made[ship.name] = max(self.made[ship.name], number)
                while (following := self.next_stop(ship)) and self._cannot_wait(ship, following):
                    self.made[ship.name] += 1

    def _last_made_at_silos(self) -> dict[tuple[str, str], Span]:
        made = (stop for name, stops in self.stops.items() for stop in stops[: self.made[name]])
        return {silo: _span(stop) for stop in sorted(made, key=_span) for silo in self._silos(stop)}

    def _silos(self, stop: VerifiedCall) -> list[tuple[str, str]]:
        moved = {transfer.product for transfer in stop.transfers if transfer.quantity}
        return [(stop.port, silo.product) for silo in self.instance.port(stop.port).silos if silo.product in moved]

    def _cannot_wait(self, ship: Ship, stop: VerifiedCall) -> bool:
        """Whether a ship's next call could not be the first of a route."""
        now, departure, arrival = self.clock.now, stop.passage.departure or 0.0, stop.passage.arrival or 0.0
        if stop.loading and not stop.passage.ballast:
            return True  # A ship that starts with cargo cannot load more.
        if (drops := self.under_way(ship)) and not _moves_cargo(drops):
            return True  # One that starts empty cannot make a discharge call.
        free = max(arrival, now) if self.clock.has_passed(departure) else departure
        if drops and any(not exceeds(since, free) and exceeds(until, free) for since, until in ship.outages):
            return True  # Nor can one start with cargo just as an outage begins.
        return arrival < now and exceeds(0, self.slack(ship, stop))  # Setup and washing would begin again.

    def _unfinished_calls(self) -> Iterator[str]:
        for name, stops in self.stops.items():
            for stop in (stop for stop in stops[: self.made[name]] if _span(stop)[1] > self.clock.now):
                start, end = (show_time(self.instance, time) for time in _span(stop))
                note = f"{name}'s call at {stop.port} from {start} to {end} counts as made."
                stored = {product: 0.0 for _, product in self._silos(stop)}
                for transfer in (transfer for transfer in stop.transfers if transfer.product in stored):
                    stored[transfer.product] += transfer.quantity
                if cargo := " and ".join(f"{figure(quantity)} of {product}" for product, quantity in stored.items()):
                    note += f" The stock there already {'lacks' if stop.loading else 'includes'} its {cargo}."
                yield note


def _span(stop: VerifiedCall) -> Span:
    return stop.start or 0.0, stop.end or 0.0


def _moves_cargo(stops: Sequence[VerifiedCall]) -> bool:
    return any(exceeds(transfer.quantity, 0) for stop in stops for transfer in stop.transfers)
