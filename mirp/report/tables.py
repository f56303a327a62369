"""Tables of a plan that the terminal and the report share."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..analysis.ending import Ending
from ..analysis.totals import Totals, by_ship, by_voyage, passages_of, route_of, speed_heading
from ..problem import Instance
from ..problem.dates import show_time, time_heading
from ..verifier.verdict import Verdict


class Table(NamedTuple):
    title: str
    header: list[str]
    numbers: list[str]
    """The headings of the columns of numbers."""
    rows: list[list[str]]


def capital(heading: str) -> str:
    return heading[0].upper() + heading[1:]


def shown(figure: float | None, decimals: int = 1) -> str:
    return "" if figure is None or figure == math.inf else f"{figure:z,.{decimals}f}"


def _burnt(instance: Instance, totals: Totals) -> list[str]:
    return [shown(figure, 2) for figure in totals.burnt(instance.units).values()]


def _burnt_headings(instance: Instance) -> list[str]:
    return [capital(heading) for heading in Totals().burnt(instance.units)]


def fuel_by_ship(instance: Instance, verdict: Verdict) -> Table:
    ships, numbers = by_ship(instance, verdict), _burnt_headings(instance)
    rows = [[ship, *_burnt(instance, totals)] for ship, totals in ships.items() if totals.voyages]
    whole = ["all ships", *_burnt(instance, Totals.of(list(ships.values())))]
    return Table("Fuel and CO2 by ship", ["Ship", *numbers], numbers, [*rows, whole])


def _fuel_by_voyage(instance: Instance, verdict: Verdict) -> Table:
    numbers = _burnt_headings(instance)
    rows = [[v.ship, str(v.number), route_of(v), *_burnt(instance, totals)] for v, totals in by_voyage(verdict)]
    return Table("Fuel and CO2 by voyage", ["Ship", "Voyage", "Route", *numbers], ["Voyage", *numbers], rows)


def _speeds(instance: Instance, verdict: Verdict) -> Table:
    units, times = instance.units, [time_heading(instance, name) for name in ("Leaves", "Arrives")]
    numbers = [units.titled("Distance", "distance"), capital(speed_heading(units)), units.titled("Fuel", "fuel")]
    rows = [
        [
            *(voyage.ship, way.origin, way.destination),
            *(show_time(instance, time or 0.0) for time in (way.departure, way.arrival)),
            *(shown(way.distance), shown(way.speed), shown(way.fuel, 2)),
        ]
        for voyage in verdict.voyages
        for way in passages_of(voyage)
        if way.distance
    ]
    return Table("Speed to order on each leg", ["Ship", "From", "To", *times, *numbers], numbers, rows)


def fuel_tables(instance: Instance, verdict: Verdict) -> list[Table]:
    if not (instance.burns_fuel and verdict.voyages):
        return []
    return [table(instance, verdict) for table in (fuel_by_ship, _fuel_by_voyage, _speeds)]


def ending_table(instance: Instance, ending: Ending) -> Table:
    titled = instance.units.titled
    numbers = [titled("At the start", "quantity"), titled("At the horizon", "quantity")]
    numbers += [titled("Cover", "time"), titled("A ship needs", "time")]
    rows = [
        [silo.port, silo.product, *map(shown, (silo.initial, silo.final, silo.cover, silo.lead_time))]
        for silo in ending.silos
    ]
    return Table("Stock left at the horizon", ["Port", "Product", *numbers], numbers, rows)
