"""A verified plan added up by voyage and by ship, for the report and the workbook."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

from ..problem import Instance
from ..verifier.verdict import Passage, Verdict, VerifiedCall, Voyage


@dataclass(frozen=True)
class Totals:
    voyages: int = 0
    calls: tuple[VerifiedCall, ...] = ()
    passages: tuple[Passage, ...] = ()
    cost: float = 0.0

    @classmethod
    def of(cls, parts: Sequence[Totals]) -> Totals:
        calls = tuple(call for part in parts for call in part.calls)
        passages = tuple(way for part in parts for way in part.passages)
        return cls(sum(part.voyages for part in parts), calls, passages, sum(part.cost for part in parts))

    @property
    def distance(self) -> float:
        return sum(way.distance for way in self.passages)

    @property
    def by_product(self) -> dict[str, float]:
        """What is discharged."""
        delivered = defaultdict[str, float](float)
        for transfer in (transfer for call in self.calls if not call.loading for transfer in call.transfers):
            delivered[transfer.product] += transfer.quantity
        return delivered

    @property
    def delivered(self) -> float:
        return sum(self.by_product.values())

    def time_at_sea(self, ballast: bool) -> float:
        ways = (way for way in self.passages if way.ballast == ballast)
        return sum((way.arrival or 0) - (way.departure or 0) - way.off_hire for way in ways)

    @property
    def handling_time(self) -> float:
        return sum(call.handling_time for call in self.calls)

    @property
    def idle_time(self) -> float:
        return sum(call.idle_time for call in self.calls)


def by_voyage(verdict: Verdict) -> Iterator[tuple[Voyage, Totals]]:
    """Like its cost, a voyage's passages run on to the next loading, and a ship's first has the way there too."""
    for _, group in groupby(verdict.voyages, lambda voyage: voyage.ship):
        voyages = list(group)
        for voyage, following in zip_longest(voyages, voyages[1:]):
            ways = [call.passage for call in voyage.stops[voyage.number > 1 :]]
            onward = following.stops[0].passage if following else voyage.homeward
            yield voyage, Totals(1, voyage.stops, (*ways, onward) if onward else tuple(ways), voyage.cost)


def by_ship(instance: Instance, verdict: Verdict) -> dict[str, Totals]:
    parts: dict[str, list[Totals]] = {ship.name: [] for ship in instance.ships}
    for voyage, totals in by_voyage(verdict):
        parts[voyage.ship].append(totals)
    return {ship: Totals.of(own) for ship, own in parts.items()}


def route_of(voyage: Voyage) -> str:
    return " → ".join(call.port for call in voyage.stops)
