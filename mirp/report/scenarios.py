"""Scenarios side by side, for the terminal and the page."""

from __future__ import annotations

from collections.abc import Callable

from ..planning.scenarios import Scenario, WhatIf
from .tables import Table, shown

Figure = Callable[[Scenario], float | None]


def scenario_tables(found: WhatIf) -> list[Table]:
    base, titled = found.scenarios[0], found.scenarios[0].result.instance.units.titled
    names = [scenario.name for scenario in found.scenarios]

    def row(title: str, figure: Figure, decimals: int = 0) -> list[str]:
        first, cells = figure(base), []
        for scenario in found.scenarios:
            value = figure(scenario)
            change = None if value is None or first is None else round(value - first, decimals)
            cells.append(shown(value, decimals) + (f" ({change:+,.{decimals}f})" if change else ""))
        return [title, *cells]

    def part_of_cost(part: str) -> Figure:
        return lambda scenario: (scenario.costs or {}).get(part)

    def use(ship: str, measure: str) -> Figure:
        return lambda scenario: scenario.ships.get(ship, {}).get(measure)

    parts = dict.fromkeys(part for each in found.scenarios for part, cost in (each.costs or {}).items() if cost > 0.005)
    costs = [*(row(part, part_of_cost(part), 2) for part in parts), row("total", lambda each: each.cost, 2)]
    effects = [row(titled("loss", "quantity"), lambda each: each.loss, 1)]
    if any(each.fuel for each in found.scenarios):
        effects += [row(titled("fuel", "fuel"), lambda s: s.fuel, 1), row(titled("CO2", "fuel"), lambda s: s.co2, 1)]
    measures = {"voyages": "voyages", "distance": titled("distance", "distance")}
    measures["delivered"] = titled("delivered", "quantity")
    ships = dict.fromkeys(ship for each in found.scenarios for ship in each.ships)
    fleet = [row(f"{ship}: {title}", use(ship, measure)) for ship in ships for measure, title in measures.items()]
    tables = {titled("Cost", "money"): costs, "Effects": effects, "Use of each ship": fleet}
    return [Table(title, ["", *names], names, rows) for title, rows in tables.items() if rows]
