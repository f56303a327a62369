"""Fill the templates. Every name is escaped by Jinja."""

from __future__ import annotations

import math
from base64 import b64encode
from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache, partial
from hashlib import sha256
from importlib import resources
from typing import Any

import jinja2
import numpy as np

from ..analysis.cover import tightest
from ..analysis.ending import Ending
from ..analysis.purposes import purposes
from ..analysis.totals import by_ship, by_voyage, route_of
from ..io.remarks import deliveries_text
from ..mirplib import report as mirplib
from ..mirplib.problem import MirplibInstance
from ..planning.spread import Simulation
from ..problem import Instance
from ..problem.dates import Calendar, show_time, unit_length
from ..problem.kinds import AnyInstance
from ..solving.result import Result
from ..verifier.measures import amount, figure
from ..verifier.verdict import Verdict, Violation
from . import activities, views
from .berths import berth_use
from .calls import entries
from .risks import risk_tables
from .tables import ending_table, fuel_tables
from .ticks import round_ticks, time_ticks

# Past this many bars, only calls keep their details, so that the file stays small.
MOST_DETAILED_BARS = 40_000
# A smaller figure is a solver's rounding.
NOISE = 1e-6
# Browsers count time in milliseconds from this date.
_EPOCH, _MILLISECOND = datetime(1970, 1, 1), timedelta(milliseconds=1)


def _seen(value: float) -> float:
    return value if abs(value) > NOISE else 0.0


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mirp.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "money": lambda value: amount(_seen(value)),
        "figure": lambda value: figure(_seen(value)),
        "rough": lambda value: figure(round(value) if abs(value) >= 100 else _seen(value)),
        "number_in": lambda name, numbers: numbers[name],
        "percent": "{:.0%}".format,
        "px": lambda x: f"{x:.1f}",
    }
    return environment


@cache
def _script() -> dict[str, str]:
    """The page's policy names it by its digest, and lets no other script run."""
    text = resources.files("mirp.report").joinpath("templates/charts.js").read_text("utf-8")
    return {"text": text, "digest": b64encode(sha256(text.encode()).digest()).decode()}


def report_page(
    instance: AnyInstance, verdict: Verdict | None, result: Result | None, simulation: Simulation | None
) -> str:
    if verdict and isinstance(instance, Instance):
        verdict = views.without_noise(instance, verdict)
    context: dict[str, Any] = _context(instance, verdict, result) | {"script": _script(), "simulation": simulation}
    if isinstance(instance, MirplibInstance):
        return templates().get_template("mirplib.html").render(context)
    if verdict is not None:
        context |= {
            "silos": views.silos_worst_first(instance, verdict),
            "dry": views.running_dry(verdict),
            "short": views.ending_short(verdict),
            "entries": [] if instance.is_delivery else entries(instance, verdict),
            "purposes": purposes(instance, verdict),
            "dips": views.dips(verdict),
            "orders": views.orders_short_first(verdict),
            "short_orders": sum(order.is_short for order in verdict.orders),
            "deliveries": partial(deliveries_text, instance),
            "berths": berth_use(instance, verdict),
            "map": _map(instance, verdict),
            "fleet": by_ship(instance, verdict),
            "fleet_use": activities.fleet_use(instance, context["bars"]),
            "tightest": [arrival for arrival in tightest(instance, verdict) if arrival.cover < math.inf],
            "week": _first_week(instance, verdict),
            "ending": Ending.of(instance, verdict),
            "ending_table": ending_table,
            "fuel_tables": fuel_tables,
            "route_of": route_of,
            "risk_tables": risk_tables,
            "hovers": sum(len(stock.calls) for stock in verdict.stocks) <= MOST_DETAILED_BARS // 4,
            "product_colours": views.colours(instance.products),
        }
    return templates().get_template("report.html").render(context)


def notebook_view(result: Result) -> str:
    return templates().get_template("notebook.html").render(_context(result.instance, result.verdict, result))


def _context(instance: AnyInstance, verdict: Verdict | None, result: Result | None) -> dict[str, Any]:
    """What the page's frame and the schedule by ship need."""
    own: dict[str, Any]
    if isinstance(instance, MirplibInstance):
        own = mirplib.in_periods(instance, verdict) | {"mirplib": mirplib}
    else:
        own = _in_time(instance, verdict)
    bars = own["bars"]
    lanes, sources = defaultdict(list), {bar.port for bar in bars if bar.activity == "loading"}
    faults: dict[object, list[Violation]] = defaultdict(list)
    for bar in bars:
        if bar.port or len(bars) <= MOST_DETAILED_BARS or bar.activity in ("sailing", *activities.ABSENT):
            lanes[bar.ship].append(bar)
    if verdict:
        for violation in verdict.violations:
            faults[violation.ship].append(violation)
            faults[violation.port, violation.product].append(violation)
    return own | {
        "instance": instance,
        "verdict": verdict,
        "result": result,
        "valid": verdict is not None and verdict.valid,
        "lanes": lanes,
        # Its name would only crowd out those of the ports served.
        "only_source": sources.pop() if len(sources) == 1 else None,
        "ship_numbers": {name: number for number, name in enumerate(own["ships"])},
        "port_numbers": {name: number for number, name in enumerate(own["ports"])},
        "at": lambda time: f"{1000 * time / own['until']:.3f}".rstrip("0").rstrip("."),
        "faults": faults,
        "views": views,
        "activities": activities,
        "round_ticks": round_ticks,
        "unit": partial(instance.units.titled, ""),
    }


def _in_time(instance: Instance, verdict: Verdict | None) -> dict[str, Any]:
    bars = activities.bars(instance, verdict) if verdict else []
    until = activities.time_shown(instance, bars)
    calendar = Calendar.of(instance)
    return {
        "ships": [ship.name for ship in instance.ships],
        "ports": [port.name for port in instance.ports],
        "calendar_ms": calendar and ((calendar.start - _EPOCH) / _MILLISECOND, calendar.unit / _MILLISECOND),
        "bars": bars,
        "activity_colours": activities.legend(bars, until),
        "horizon": instance.horizon,
        "until": until,
        "when": partial(show_time, instance),
        "ticks": partial(time_ticks, instance),
    }


def _map(instance: Instance, verdict: Verdict) -> dict[str, Any]:
    places, true = views.positions(instance)
    extent = np.ptp(places, axis=0)
    scale = min(np.array([960, 480 if len(places) < 40 else 800]) / np.maximum(extent, 1e-9))
    points = (places - places.min(axis=0)) * scale
    height = points[:, 1].max() + 70
    points = np.column_stack([points[:, 0] + (1100 - points[:, 0].max()) / 2, height - 35 - points[:, 1]])
    legs = views.legs_sailed(instance, verdict)
    colours = views.colours([key[0] for key in legs])
    return {
        "points": points.tolist(),
        "height": height,
        "true": true,
        "legs": legs,
        "colours": colours,
        "troubled": views.troubled_ports(verdict),
    }


def _first_week(instance: Instance, verdict: Verdict) -> dict[str, Any]:
    """The voyages that begin in it. With no known unit of time, they are those of the horizon's first quarter."""
    unit, horizon = unit_length(instance.units.time), instance.horizon or 0.0
    until = min(horizon, timedelta(weeks=1) / unit) if unit else horizon / 4
    voyages = [pair for pair in by_voyage(verdict) if (pair[0].stops[0].start or 0.0) <= until]
    voyages.sort(key=lambda pair: pair[0].stops[0].start or 0.0)
    return {"until": until, "is_week": bool(unit), "voyages": voyages}
