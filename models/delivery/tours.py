"""The cheapest voyage through each set of ports, by Held and Karp's dynamic program."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mirp.data import NO_LIMIT, ProblemData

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


def cheapest_tours(data: ProblemData, ship: int, origin: int, wanted: list[int]) -> Iterator[Tour]:
    limit, terms = data.max_calls, data.terms[ship]
    wanted = [p for p in wanted if terms["admitted"][p]]
    ways = {p: _ways_from(data, ship, p, terms["least_moved"] == 0) for p in (origin, *wanted)}
    # For each set served: the best way for each last port and, if that is limited, number of calls.
    layer: dict[frozenset[int], dict[tuple[int, int], Way]] = {
        frozenset(): {(origin, 0): (float(terms["call_cost"][origin]), (origin,))}
    }
    while layer:
        following: dict[frozenset[int], dict[tuple[int, int], Way]] = {}
        for served, ends in layer.items():
            for port in (port for port in wanted if port not in served):
                for (last, _), (cost, calls) in ends.items():
                    for extra, onward in ways[last].get(port, ()):
                        if len(calls) + len(onward) - 1 <= limit:
                            best = following.setdefault(served | {port}, {})
                            key = port, len(calls) + len(onward) if limit < NO_LIMIT else 0
                            if key not in best or cost + extra < best[key][0]:
                                best[key] = cost + extra, calls + onward
        layer = following
        for served, ends in layer.items():
            closed = [
                (cost + extra, calls + onward[:-1])
                for (last, _), (cost, calls) in ends.items()
                for extra, onward in ways[last].get(origin, ())
                if len(calls) + len(onward) - 2 <= limit
            ]
            for options, is_last in (
                (closed, False),
                ([] if data.return_to_load else list(ends.values()), True),
            ):
                if options:
                    yield Tour(tuple(sorted(served)), min(options)[1], min(options)[0], is_last)


def has_shortcuts(data: ProblemData, ship: int) -> bool:
    """Whether a call on the way makes some leg cheaper."""
    ways = (_ways_from(data, ship, origin, np.ones(len(data.ports), bool)) for origin in range(len(data.ports)))
    return any(len(own[0][1]) > 1 for found in ways for own in found.values())


def _ways_from(data: ProblemData, ship: int, origin: int, on_the_way: np.ndarray) -> dict[int, list[Way]]:
    """To each port, the cheapest way and, if calls are limited, the dearer ones that have fewer.

    `on_the_way` says at which ports the ship may call in passing.
    """
    loading, terms = data.ports["loading"], data.terms[ship]
    prices = np.where(loading, data.sailing(ship, ballast=True).price, data.sailing(ship).price).tolist()
    charges = np.where(loading, 0.0, terms["call_cost"]).tolist()
    found: dict[int, list[Way]] = {}
    queue: list[tuple[float, int, tuple[int, ...]]] = [(0.0, 0, ())]
    while queue:
        cost, count, calls = heapq.heappop(queue)
        here = calls[-1] if calls else origin
        if here in found and (data.max_calls == NO_LIMIT or count >= len(found[here][-1][1])):
            continue
        found.setdefault(here, []).append((cost, calls))
        if calls and (loading[here] or not on_the_way[here]):
            continue
        distances = data.distance[here].tolist()
        for p in np.flatnonzero(terms["admitted"] & np.isfinite(distances)).tolist():
            heapq.heappush(queue, (cost + distances[p] * prices[p] + charges[p], count + 1, (*calls, p)))
    return found
