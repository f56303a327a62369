"""The report's charts as Matplotlib functions. Each takes an optional `ax`, and returns the axes.

`subject` is a Result, or an instance and a plan as a pair.
"""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from ..problem import Instance, Plan
from ..problem.dates import Calendar
from ..problem.errors import InputError, unknown
from ..solving.result import Result
from ..verifier import verify
from ..verifier.verdict import Verdict
from . import views
from .views import literal

Subject = Result | tuple[Instance, Plan]


def _begin(subject: Subject, ax: Axes | None, timed: bool = False) -> tuple[Instance, Verdict, Axes]:
    instance, verdict = (
        (subject.instance, subject.verdict) if isinstance(subject, Result) else (subject[0], verify(*subject))
    )
    if verdict is None:
        raise InputError("the result has no plan to draw")
    if timed and instance.is_delivery:
        raise InputError("a delivery problem has no times; draw route_map, stowage or costs")
    return instance, verdict, ax or plt.subplots(figsize=(9, 4.5), layout="constrained")[1]


def _label(name: str, unit: str | None) -> str:
    return literal(f"{name} ({unit})" if unit else name)


def _time_axis(ax: Axes, instance: Instance, until: float) -> None:
    ax.set_xlim(0, until)
    if calendar := Calendar.of(instance):
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{calendar.date(time):%d %b\n%H:%M}"))
    else:
        ax.set_xlabel(_label("time", instance.units.time))


def _rows(ax: Axes, names: list[str]) -> None:
    ax.set_yticks(range(len(names)), [literal(name) for name in names], fontsize=10 if len(names) < 25 else 5)
    ax.set_ylim(len(names) - 0.4, -0.7)


def _legend(ax: Axes, colours: dict[str, str]) -> None:
    handles = [Patch(color=colour) for colour in colours.values()]
    ax.legend(handles, map(literal, colours), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def gantt(subject: Subject, ax: Axes | None = None) -> Axes:
    """What each ship does when."""
    instance, verdict, ax = _begin(subject, ax, timed=True)
    bars, rows = views.bars(instance, verdict), {ship.name: n for n, ship in enumerate(instance.ships)}
    until = views.time_shown(instance, bars)
    for ship, row in rows.items():
        own, labelled = [bar for bar in bars if bar.ship == ship], -np.inf
        spans = [(bar.start, max(bar.end - bar.start, until / 1000)) for bar in own]
        ax.broken_barh(spans, (row - 0.25, 0.5), facecolors=[views.ACTIVITIES[bar.activity] for bar in own])
        for bar in own if len(rows) <= 12 else ():
            if bar.port and labelled <= bar.start <= until:
                ax.text(bar.start, row - 0.28, literal(bar.port), fontsize=8)
                labelled = bar.start + 0.012 * until * len(bar.port)
    for violation in (v for v in verdict.violations if v.ship and v.time is not None):
        ax.plot(violation.time or 0, rows[violation.ship or ""], "o", color=views.TROUBLE)
    ax.axvline(instance.horizon or 0, color="black", linestyle="--", linewidth=1)
    _time_axis(ax, instance, until)
    _rows(ax, list(rows))
    _legend(ax, views.ACTIVITIES)
    return ax


def stock(subject: Subject, port: str | None = None, product: str | None = None, ax: Axes | None = None) -> Axes:
    """One silo against its limits: the worst of those at `port` and with `product`, where these are given."""
    instance, verdict, ax = _begin(subject, ax, timed=True)
    silos = views.silos_worst_first(instance, verdict)
    chosen = [(silo, line) for silo, line in silos if port in (None, line.port) and product in (None, line.product)]
    if not chosen:
        raise InputError(unknown("silo", f"{port} {product}", (f"{line.port} {line.product}" for _, line in silos)))
    silo, line = chosen[0]
    ax.plot(*zip(*line.points, strict=True), color=views.colours(instance.products)[line.product])
    for level in (silo.minimum, silo.capacity):
        ax.axhline(level, color="grey", linestyle="--", linewidth=1)
    for span in line.outages:
        ax.axvspan(*span, color=views.TROUBLE, alpha=0.2, linewidth=0)
    ax.set(title=literal(f"{line.port}, {line.product}"), ylabel=_label("stock", instance.units.quantity))
    _time_axis(ax, instance, instance.horizon or 1)
    return ax


def route_map(subject: Subject, ax: Axes | None = None) -> Axes:
    """The legs sailed. Without coordinates, ports are laid out to fit the distances."""
    instance, verdict, ax = _begin(subject, ax)
    places, legs = views.positions(instance)[0], views.legs_sailed(instance, verdict)
    colours = views.colours([key[0] for key in legs])
    for (owner, a, b, ballast), count in legs.items():
        style: dict[str, Any] = {"color": colours[owner], "linewidth": count**0.5, "linestyle": ":" if ballast else "-"}
        ax.add_line(Line2D(*places[[a, b]].T, alpha=0.7, **style))
    for port, (x, y) in zip(instance.ports, places, strict=True):
        ax.plot(x, y, "s" if port.is_loading else "o", color="black", markersize=7 if port.is_loading else 4)
        if port.is_loading or len(places) <= 60:
            ax.annotate(literal(port.name), (x, y), (4, 4), textcoords="offset points", fontsize=8)
    ax.set(aspect="equal", xticks=[], yticks=[])
    if 0 < len(colours) <= len(views.PALETTE):
        _legend(ax, colours)
    return ax


def stowage(subject: Subject, ax: Axes | None = None) -> Axes:
    """Each voyage's compartments, and what they hold as it sets out."""
    instance, verdict, ax = _begin(subject, ax)
    colours = views.colours(instance.products)
    for row, voyage in enumerate(verdict.voyages):
        left, first = 0.0, voyage.stops[0]
        for number, hold in enumerate(instance.ship(voyage.ship).compartments, 1):
            load = next((t for t in first.transfers if t.compartment == number), None) if first.loading else hold.cargo
            if load:
                ax.barh(row, load.quantity, left=left, color=colours[load.product])
            ax.barh(row, hold.capacity, left=left, fill=False, linewidth=0.6)
            left += hold.capacity
    ax.set_xlabel(_label("capacity", instance.units.quantity))
    _rows(ax, [f"{voyage.ship} #{voyage.number}" for voyage in verdict.voyages])
    _legend(ax, colours)
    return ax


def costs(subject: Subject, ax: Axes | None = None) -> Axes:
    """The cost by part."""
    instance, verdict, ax = _begin(subject, ax)
    parts = {part: cost for part, cost in verdict.costs.items() if cost >= 0.005}
    ax.bar_label(ax.barh(range(len(parts)), list(parts.values()), color=views.PALETTE[0]), fmt="{:,.0f}", padding=3)
    ax.set(xlabel=_label("cost", instance.units.money), xmargin=0.15)
    _rows(ax, list(parts))
    return ax


def fleet_use(subject: Subject, ax: Axes | None = None) -> Axes:
    """The share of the horizon that each ship spends on each activity."""
    instance, verdict, ax = _begin(subject, ax, timed=True)
    use, left = views.fleet_use(instance, views.bars(instance, verdict)), np.zeros(len(instance.ships))
    for activity, colour in views.ACTIVITIES.items():
        shares = np.array([100 * shares[activity] for shares in use.values()])
        ax.barh(range(len(use)), shares, left=left, color=colour)
        left = left + shares
    ax.set(xlim=(0, 100), xlabel="share of the horizon (%)")
    _rows(ax, list(use))
    _legend(ax, views.ACTIVITIES)
    return ax


def convergence(result: Result, ax: Axes | None = None) -> Axes:
    """The best cost by running time, and any bound."""
    instance, _, ax = _begin(result, ax)
    points = [*result.history, *((result.seconds, cost) for _, cost in result.history[-1:])]
    ax.step([second for second, _ in points], [cost for _, cost in points], where="post", label=literal(result.method))
    if result.bound is not None:
        ax.axhline(result.bound, color="black", linestyle="--", linewidth=1, label="bound")
    ax.set(xlabel="seconds", ylabel=_label("best cost", instance.units.money))
    ax.legend(frameon=False)
    return ax
