"""The cheapest voyage through each set of ports, by Held and Karp's dynamic program."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

from mirp.analysis.facts import admits, leg
from mirp.problem import Instance, Port, Ship

Way = tuple[float, tuple[int, ...]]
"""The cost of some legs and calls, and the ports called at."""


@dataclass(frozen=True)
class Tour:
    served: tuple[int, ...]
    ports: tuple[int, ...]
    """The loading port and every call, including any that are made only because they lie on the way."""
    cost: float
    is_last: bool
    """It does not return."""


def cheapest_tours(instance: Instance, ship: Ship, source: Port, wanted: list[int]) -> Iterator[Tour]:
    limit, origin = instance.rules.max_calls_per_voyage, instance.ports.index(source)
    wanted = [p for p in wanted if admits(instance.ports[p], ship)]
    on_the_way = not instance.rules.min_call_quantity
    ways = {p: _ways_from(instance, ship, p, on_the_way) for p in (origin, *wanted)}
    # For each set served: the best way for each last port and, if that is limited, number of calls.
    layer: dict[frozenset[int], dict[tuple[int, int], Way]] = {
        frozenset(): {(origin, 0): (source.call_cost_for(ship.name), (origin,))}
    }
    while layer:
        following: dict[frozenset[int], dict[tuple[int, int], Way]] = {}
        for served, ends in layer.items():
            for port in (port for port in wanted if port not in served):
                for (last, _), (cost, calls) in ends.items():
                    for extra, onward in ways[last].get(port, ()):
                        if limit is None or len(calls) + len(onward) - 1 <= limit:
                            best = following.setdefault(served | {port}, {})
                            key = port, len(calls) + len(onward) if limit else 0
                            if key not in best or cost + extra < best[key][0]:
                                best[key] = cost + extra, calls + onward
        layer = following
        for served, ends in layer.items():
            closed = [
                (cost + extra, calls + onward[:-1])
                for (last, _), (cost, calls) in ends.items()
                for extra, onward in ways[last].get(origin, ())
                if limit is None or len(calls) + len(onward) - 2 <= limit
            ]
            for options, is_last in (
                (closed, False),
                ([] if instance.rules.return_to_load else list(ends.values()), True),
            ):
                if options:
                    yield Tour(tuple(sorted(served)), min(options)[1], min(options)[0], is_last)


def has_shortcuts(instance: Instance, ship: Ship) -> bool:
    """Whether a call on the way makes some leg cheaper."""
    ways = (_ways_from(instance, ship, origin, True) for origin in range(len(instance.ports)))
    return any(len(own[0][1]) > 1 for found in ways for own in found.values())


def _ways_from(instance: Instance, ship: Ship, origin: int, on_the_way: bool) -> dict[int, list[Way]]:
    """To each port, the cheapest way and, if calls are limited, the dearer ones that have fewer."""
    limit = instance.rules.max_calls_per_voyage
    found: dict[int, list[Way]] = {}
    queue: list[tuple[float, int, tuple[int, ...]]] = [(0.0, 0, ())]
    while queue:
        cost, count, calls = heapq.heappop(queue)
        here = calls[-1] if calls else origin
        if here in found and (limit is None or count >= len(found[here][-1][1])):
            continue
        found.setdefault(here, []).append((cost, calls))
        for p, port in enumerate(
            instance.ports if not calls or (on_the_way and not instance.ports[here].is_loading) else ()
        ):
            if admits(port, ship) and (way := leg(instance, ship, instance.ports[here].name, port)):
                charge = 0.0 if port.is_loading else port.call_cost_for(ship.name)
                heapq.heappush(queue, (cost + way.cost + charge, count + 1, (*calls, p)))
    return found
