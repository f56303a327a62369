"""The sheets of a plan's workbook that are only for reading. None of them is read back."""

from __future__ import annotations

import math
from collections import defaultdict
from datetime import timedelta
from itertools import zip_longest
from typing import Any

import numpy as np

from ...analysis.cover import arrivals
from ...analysis.ending import Ending
from ...analysis.purposes import Purpose, purposes
from ...analysis.totals import Totals, by_ship, by_voyage, passages_of, route_of, speed_heading
from ...problem import Instance
from ...problem.dates import Calendar, unit_length
from ...verifier.verdict import Verdict
from ..remarks import deliveries_text
from .grids import Sheet
from .times import DIGITS_SHOWN, for_the_eye

_FOR_INFORMATION = "This sheet is for information, and does not follow later edits."
_NOTES = {
    "cost": "Without stock-outs, overflows and safety costs, which belong to no ship.",
    "route": "A voyage's distance and cost run on to the next loading. A ship's first has its way there too.",
    "cover": "How long the stock, or a producer's room, would have lasted without this call.",
    "stock after": "Cargo counts from the start of its call, so this may pass a limit while the ship is still pumping.",
    "latest start": "Before a silo runs dry or a limit is missed, on this or a later voyage, if no berth is taken.",
    "idle": "The time on which demurrage is due.",
}
# Stocks are listed this many times where the length of a day is not known.
STOCK_TIMES = 30
# A longer table of stocks skips days, and no sheet is wider than Excel allows.
MOST_STOCKS, MOST_COLUMNS, LONGEST_TEXT = 200_000, 16_000, 30_000


def summary_sheets(instance: Instance, verdict: Verdict) -> dict[str, Sheet]:
    return _Summaries(instance, verdict).sheets()


class _Summaries:
    """A row is a dictionary from headings to values."""

    def __init__(self, instance: Instance, verdict: Verdict) -> None:
        self.instance, self.verdict, self.calendar = instance, verdict, Calendar.of(instance)

    def sheets(self) -> dict[str, Sheet]:
        tables = {"orders": self.orders(), "voyages": self.voyages(), "passages": self.passages()}
        tables |= {"arrivals": self.arrivals()} | self.stocks()
        tables |= {"final stocks": self.final_stocks(), "fleet": self.fleet(), "costs": self.costs()}
        return {name: _sheet(rows, name in ("voyages", "arrivals", "fleet")) for name, rows in tables.items() if rows}

    def measured(self, kind: str, values: dict[str, Any]) -> dict[str, Any]:
        return {self.instance.units.titled(name, kind): value for name, value in values.items()}

    def moments(self, **times: float | None) -> dict[str, Any]:
        shown = {name: None if time is None else for_the_eye(self.calendar, time) for name, time in times.items()}
        return {} if self.instance.is_delivery else shown if self.calendar else self.measured("time", shown)

    def totals(self, totals: Totals) -> dict[str, Any]:
        by_product = totals.by_product
        cargo = {f"delivered {k}": by_product[k] for k in self.instance.products if len(self.instance.products) > 1}
        times = {"at sea laden": totals.time_at_sea(False), "at sea in ballast": totals.time_at_sea(True)}
        times |= {"handling": totals.handling_time, "idle": totals.idle_time}
        return {
            "calls": len(totals.calls),
            **self.measured("quantity", cargo | {"delivered": totals.delivered}),
            **self.measured("distance", {"distance": totals.distance}),
            **self.measured("time", {} if self.instance.is_delivery else times),
            **(totals.burnt(self.instance.units) if self.instance.burns_fuel else {}),
            **self.measured("money", {"cost": totals.cost}),
        }

    def orders(self) -> list[dict[str, Any]]:
        return [
            {"port": order.port, "product": order.product}
            | {edge: for_the_eye(self.calendar, getattr(order, edge)) for edge in ("earliest", "latest")}
            | {"ordered": order.quantity, "delivered": order.delivered, "missing": order.missing, "cost": order.cost}
            | {"deliveries": deliveries_text(self.instance, order) or None}
            for order in self.verdict.orders
        ]

    def voyages(self) -> list[dict[str, Any]]:
        voyages = list(by_voyage(self.verdict))
        rows = [
            {"ship": voyage.ship, "voyage": voyage.number, "route": route_of(voyage)}
            | self.moments(start=voyage.stops[0].start, end=voyage.stops[-1].end)
            | self.totals(totals)
            | (self.purpose(purpose) if purpose else {})
            for (voyage, totals), purpose in zip_longest(voyages, purposes(self.instance, self.verdict))
        ]
        return rows and [*rows, {"route": "all voyages"} | self.totals(Totals.of([totals for _, totals in voyages]))]

    def purpose(self, purpose: Purpose) -> dict[str, Any]:
        why = purpose.in_words(self.instance)[:LONGEST_TEXT]
        return self.moments(**{"latest start": purpose.latest_start}) | {"without it": why}

    def passages(self) -> list[dict[str, Any]]:
        return [
            {"ship": voyage.ship, "from": way.origin, "to": way.destination}
            | self.moments(departure=way.departure, arrival=way.arrival)
            | self.measured("distance", {"distance": way.distance})
            | {speed_heading(self.instance.units): way.speed}
            | self.measured("quantity", {"cargo": way.cargo})
            | self.measured("fuel", {"fuel": way.fuel, "CO2": way.co2})
            for voyage in self.verdict.voyages
            for way in passages_of(voyage)
            if way.distance and self.instance.chooses_speeds
        ]

    def final_stocks(self) -> list[dict[str, Any]]:
        ending = Ending.of(self.instance, self.verdict)
        return [
            {"port": silo.port, "product": silo.product}
            | self.measured("quantity", {"at the start": silo.initial, "at the horizon": silo.final})
            | self.measured("time", {"cover": silo.cover, "a ship needs": silo.lead_time})
            for silo in (ending.silos if ending else ())
        ]

    def arrivals(self) -> list[dict[str, Any]]:
        """A row for each product of each call, port by port."""
        at_silos = {(a.port, a.product, a.call.ship, a.call.start): a for a in arrivals(self.instance, self.verdict)}
        rows: dict[str, list[tuple[float, dict[str, Any]]]] = {port.name: [] for port in self.instance.ports}
        for voyage, call in ((each, stop) for each in self.verdict.voyages for stop in each.stops):
            moved: dict[str | None, float] = defaultdict(float)
            for transfer in call.transfers:
                moved[transfer.product] += transfer.quantity
            for product, quantity in (moved or {None: 0.0}).items():
                row = {"port": call.port, "ship": voyage.ship, "voyage": voyage.number}
                row |= self.moments(arrival=call.passage.arrival, start=call.start, end=call.end)
                row |= {"work": "load" if call.loading else "discharge", "product": product}
                row |= self.measured("quantity", {"quantity": quantity})
                if found := at_silos.get((call.port, product or "", voyage.ship, call.start or 0.0)):
                    row |= self.measured(
                        "quantity", {"stock before": found.call.before, "stock after": found.call.after}
                    )
                    row |= self.measured("time", {"cover": found.cover if found.cover < math.inf else None})
                rows[call.port].append((call.start or 0.0, row))
        return [row for at_port in rows.values() for _, row in sorted(at_port, key=lambda pair: pair[0])]

    def stocks(self) -> dict[str, list[dict[str, Any]]]:
        """At the start, at each midnight and at the horizon, with the cargo of calls that start just then."""
        horizon, unit, stocks = self.instance.horizon or 0.0, unit_length(self.instance.units.time), self.verdict.stocks
        step = timedelta(days=1) / unit if unit else horizon / STOCK_TIMES
        step *= math.ceil(horizon * len(stocks) / (step or 1) / MOST_STOCKS)
        first = self.calendar.first_midnight if self.calendar else 0.0
        times = [0.0, *np.arange(first + step, horizon - 1e-6 * step, step or 1).tolist(), horizon]
        sheets = {}
        for since in range(0, len(stocks), MOST_COLUMNS):
            levels = {
                f"{stock.port} · {stock.product}": np.interp(times, *np.array(stock.points).T).tolist()
                for stock in stocks[since : since + MOST_COLUMNS]
            }
            sheets["stocks" + (f" {since // MOST_COLUMNS + 1}" if since else "")] = [
                self.moments(time=time) | self.measured("quantity", {silo: own[n] for silo, own in levels.items()})
                for n, time in enumerate(times)
            ]
        return sheets

    def fleet(self) -> list[dict[str, Any]]:
        ships, capacity_unit = by_ship(self.instance, self.verdict), "volume" if self.instance.densities else "quantity"
        rows = [
            {"ship": ship, **self.measured(capacity_unit, {"capacity": self.instance.ship(ship).capacity})}
            | {"voyages": totals.voyages}
            | self.totals(totals)
            for ship, totals in ships.items()
        ]
        whole = Totals.of(list(ships.values()))
        return rows and [*rows, {"ship": "all ships", "voyages": whole.voyages} | self.totals(whole)]

    def costs(self) -> list[dict[str, Any]]:
        parts = {part: cost for part, cost in self.verdict.costs.items() if cost}
        total = {"total": self.verdict.cost} if self.verdict.valid else {"no total: the plan breaks a rule": None}
        return [{"part": part} | self.measured("money", {"cost": cost}) for part, cost in (parts | total).items()]


def _sheet(rows: list[dict[str, Any]], is_explained: bool) -> Sheet:
    header = list(dict.fromkeys(heading for row in rows for heading in row))
    notes = {title: note for title in header if is_explained and (note := _NOTES.get(title.partition(" (")[0]))}
    cells = [[row.get(heading) for heading in header] for row in rows]
    cells = [[round(cell, DIGITS_SHOWN) + 0.0 if isinstance(cell, float) else cell for cell in row] for row in cells]
    return Sheet(header, cells, notes | {header[0]: _FOR_INFORMATION})
