"""A verified plan added up by voyage and by ship, for the report and the workbook."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

from ..problem import Instance, Units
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

    @property
    def fuel(self) -> float:
        return sum(way.fuel for way in self.passages) + sum(call.fuel for call in self.calls)

    @property
    def co2(self) -> float:
        return sum(way.co2 for way in self.passages) + sum(call.co2 for call in self.calls)

    @property
    def transport_work(self) -> float:
        """Cargo times distance, as in tonne-miles."""
        return sum(way.cargo * way.distance for way in self.passages)

    def burnt(self, units: Units) -> dict[str, float | None]:
        """By heading. Tonnes per million tonne-miles are grams per tonne-mile."""
        work = (
            f"million {units.quantity}·{units.distance}" if units.quantity and units.distance else "million tonne-miles"
        )
        totals = {"fuel": self.fuel, "CO2": self.co2}
        rates = {
            f"{name} per {work}": 1e6 * total / self.transport_work if self.transport_work else None
            for name, total in totals.items()
        }
        return {units.titled(name, "fuel"): figure for name, figure in (totals | rates).items()}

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


def passages_of(voyage: Voyage) -> list[Passage]:
    """Those that lead to its calls, and home."""
    ways = [call.passage for call in voyage.stops]
    return [*ways, voyage.homeward] if voyage.homeward else ways


def speed_heading(units: Units) -> str:
    unit = f"{units.distance}/{units.time}" if units.distance and units.time else ""
    return f"speed ({'knots' if unit == 'nmi/h' else unit})" if unit else "speed"
