"""Openings, and the ways to add one delivery to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from mirp.analysis.needs import Need

from .fleet import Fleet

Item = TypeVar("Item")


class Call(NamedTuple):
    """A discharge call, and the silos that it is known to deliver to."""

    number: int
    port: int
    silos: tuple[int, ...]


Voyage = tuple[Call, ...]
Route = tuple[Voyage, ...]
"""The first voyage is that of the cargo aboard at the start, and may have no calls."""


class Opening(NamedTuple):
    routes: tuple[Route, ...]
    deliveries: tuple[tuple[int, ...], ...]
    """For each silo, the numbers of the calls that make its first deliveries, in order."""
    closed: frozenset[int]
    """The silos that get no others."""

    @classmethod
    def empty(cls, ships: int, silos: int) -> Opening:
        return cls((((),),) * ships, ((),) * silos, frozenset())


def products_of(voyage: Voyage, silos: Sequence[Need]) -> frozenset[int]:
    return frozenset(silos[s].product for call in voyage for s in call.silos)


def branches(fleet: Fleet, silos: Sequence[Need], opening: Opening, s: int) -> Iterator[Opening]:
    """Silo s gets no further delivery, or gets its next one at some place in some ship's route."""
    yield opening._replace(closed=opening.closed | {s})
    new = Call(sum(len(voyage) for route in opening.routes for voyage in route), silos[s].port, (s,))
    for v in (v for v in range(len(opening.routes)) if fleet.reach.admitted[v, new.port]):
        for route, number in _placings(opening.routes[v], new, fleet.data.max_calls):
            own = [call.number for voyage in route for call in voyage if s in call.silos]
            aboard, *loaded = (products_of(voyage, silos) for voyage in route)
            if own[-1] == number and fleet.starts_with(v, aboard) and all(fleet.loading(v, some) for some in loaded):
                deliveries = _replaced(opening.deliveries, s, (*opening.deliveries[s], number))
                yield Opening(_replaced(opening.routes, v, route), deliveries, opening.closed)


def _placings(route: Route, new: Call, most_calls: int) -> Iterator[tuple[Route, int]]:
    """In a voyage of its own, in a call already named, or as a new call of a voyage; with that call's number."""
    for n, voyage in enumerate(route):
        yield (*route[: n + 1], (new,), *route[n + 1 :]), new.number
        for c, call in enumerate(voyage):
            if call.port == new.port and new.silos[0] not in call.silos:
                shared = call._replace(silos=call.silos + new.silos)
                yield _replaced(route, n, _replaced(voyage, c, shared)), call.number
        if len(voyage) < most_calls:
            for c in range(len(voyage) + 1):
                yield _replaced(route, n, (*voyage[:c], new, *voyage[c:])), new.number


def _replaced(items: tuple[Item, ...], place: int, item: Item) -> tuple[Item, ...]:
    return (*items[:place], item, *items[place + 1 :])
