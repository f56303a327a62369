"""What a plan changes in an earlier one, voyage by voyage."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..problem import Call, Instance, Plan
from ..problem.dates import show_time
from ..verifier.measures import differs

Calls = tuple[Call, ...]


@dataclass(frozen=True)
class Change:
    """A voyage that is `added`, `dropped` or `altered`, with its calls before and after."""

    ship: str
    kind: str
    differences: tuple[str, ...]
    """Of an altered voyage: `ports`, or else `cargo`, `times` or both."""
    before: Calls
    after: Calls

    def to_dict(self) -> dict[str, Any]:
        before, after = ([call.to_dict() for call in calls] for calls in (self.before, self.after))
        return vars(self) | {"differences": list(self.differences), "before": before, "after": after}

    def cells(self, instance: Instance) -> list[str]:
        """The ship, the change, and the voyage before and after, for a table."""
        what = f"new {' and '.join(self.differences)}" if self.differences else self.kind
        return [self.ship, what, _in_words(instance, self.before), _in_words(instance, self.after)]


def changes_between(instance: Instance, earlier: Plan, plan: Plan) -> tuple[Change, ...]:
    """A voyage takes the place of one of its ship's earlier voyages if it is under way at that one's middle."""
    routes = [{route.ship: route.calls for route in each.routes} for each in (earlier, plan)]
    ships = dict.fromkeys([*(ship.name for ship in instance.ships), *routes[0]])
    return tuple(
        change
        for ship in ships
        for change in _compare(ship, *(_voyages(instance, calls.get(ship, ())) for calls in routes))
    )


def changes_in_place(instance: Instance, earlier: Plan, plan: Plan) -> tuple[Change, ...]:
    """Between two plans with the same routes, whose voyages are paired in order."""
    before = {route.ship: _voyages(instance, route.calls) for route in earlier.routes}
    return tuple(
        Change(route.ship, "altered", differences, old, new)
        for route in plan.routes
        for old, new in zip(before[route.ship], _voyages(instance, route.calls), strict=True)
        if (differences := tuple(_differences(old, new)))
    )


def _voyages(instance: Instance, calls: Calls) -> list[Calls]:
    """An earlier plan may name ports that are gone."""
    sources = {port.name for port in instance.ports if port.is_loading}
    voyages: list[Calls] = []
    for call in calls:
        if not voyages or (call.port in sources and voyages[-1][-1].port not in sources):
            voyages.append(())
        voyages[-1] += (call,)
    return voyages


def _compare(ship: str, earlier: list[Calls], voyages: list[Calls]) -> list[Change]:
    changes = []
    for voyage in voyages:
        same = next((old for old in earlier if not any(_differences(old, voyage))), None)
        old = same or next((old for old in earlier if _takes_place_of(voyage, old)), ())
        if old:
            earlier.remove(old)
        if not same:
            differences = tuple(_differences(old, voyage)) if old else ()
            changes.append(Change(ship, "altered" if old else "added", differences, old, voyage))
    changes += [Change(ship, "dropped", (), old, ()) for old in earlier]
    return sorted(changes, key=lambda change: (change.before or change.after)[0].start or 0.0)


def _takes_place_of(voyage: Calls, old: Calls) -> bool:
    start, end, old_start, old_end = voyage[0].start, voyage[-1].end, old[0].start, old[-1].end
    if start is None or end is None or old_start is None or old_end is None:
        return [call.port for call in voyage] == [call.port for call in old]
    return start <= (old_start + old_end) / 2 <= end


def _differences(old: Calls, new: Calls) -> Iterator[str]:
    if [call.port for call in old] != [call.port for call in new]:
        yield "ports"
        return
    pairs = list(zip(old, new, strict=True))
    cargoes = [(_cargo(one), _cargo(other)) for one, other in pairs]
    if any(differs(one[product], other[product]) for one, other in cargoes for product in {*one, *other}):
        yield "cargo"
    if any(differs(one.start or 0, other.start or 0) or differs(one.end or 0, other.end or 0) for one, other in pairs):
        yield "times"


def _cargo(call: Call) -> defaultdict[str, float]:
    cargo: defaultdict[str, float] = defaultdict(float)
    for transfer in call.transfers:
        cargo[transfer.product] += transfer.quantity
    return cargo


def _in_words(instance: Instance, calls: Calls) -> str:
    stops = ", ".join(f"{call.port} {sum(_cargo(call).values()):,.0f}" for call in calls)
    return stops if not calls or calls[0].start is None else f"{show_time(instance, calls[0].start)}: {stops}"
