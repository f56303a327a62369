"""The report's charts as Matplotlib functions. Each takes an optional `ax`, and returns the axes.

`subject` is a Result, or an instance and a plan as a pair.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle, groupby
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..methods.scaling import Scale
from ..problem import Instance, Silo
from ..problem.dates import Calendar
from ..problem.errors import InputError, unknown
from ..problem.kinds import AnyInstance, AnyPlan
from ..solving.result import Result
from ..verifier import verify
from ..verifier.verdict import Verdict
from . import activities, views
from .views import literal

Subject = Result | tuple[AnyInstance, AnyPlan]
RATES_HEIGHT = 0.2
"""The share of a stock chart's height that its highest rate takes."""
STAGE_TITLES, STAGE_WIDTH = {"random": "random", "neh": "NEH", "3-opt": "3-Opt"}, 0.15


def _judged(subject: Subject) -> tuple[AnyInstance, Verdict]:
    instance, verdict = (
        (subject.instance, subject.verdict) if isinstance(subject, Result) else (subject[0], verify(*subject))
    )
    if verdict is None:
        raise InputError("the result has no plan to draw")
    return instance, verdict


def _axes(ax: Axes | None) -> Axes:
    return ax or plt.subplots(figsize=(9, 4.5), layout="constrained")[1]


def _begin(subject: Subject, ax: Axes | None, timed: bool = False) -> tuple[Instance, Verdict, Axes]:
    instance, verdict = _judged(subject)
    if not isinstance(instance, Instance):
        raise InputError("for a MIRPLib instance, draw costs or convergence; write_report has the schedule and stocks")
    if timed and instance.is_delivery:
        raise InputError("a delivery problem has no times; draw route_map, stowage or costs")
    return instance, verdict, _axes(ax)


def _time_axis(ax: Axes, instance: Instance, until: float) -> None:
    ax.set_xlim(0, until)
    if calendar := Calendar.of(instance):
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{calendar.date(time):%d %b\n%H:%M}"))
    else:
        ax.set_xlabel(literal(instance.units.titled("time", "time")))


def _rows(ax: Axes, names: list[str]) -> None:
    ax.set_yticks(range(len(names)), [literal(name) for name in names], fontsize=10 if len(names) < 25 else 5)
    ax.set_ylim(len(names) - 0.4, -0.7)


def _legend(ax: Axes, colours: dict[str, str], committed: bool = False) -> None:
    keys = [(Patch(color=colour), literal(name)) for name, colour in colours.items()]
    keys += [(Patch(fill=False), "committed")] if committed else []
    ax.legend(*zip(*keys, strict=True), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def gantt(subject: Subject, ax: Axes | None = None) -> Axes:
    """What each ship does when, and below the ships, when ports are closed."""
    instance, verdict, ax = _begin(subject, ax, timed=True)
    bars, rows = activities.bars(instance, verdict), {ship.name: n for n, ship in enumerate(instance.ships)}
    until = activities.time_shown(instance, bars)
    colours = activities.legend(bars, until)
    for ship, row in rows.items():
        own = [bar for bar in bars if bar.ship == ship and bar.start <= until]
        _lane(ax, own, row, until, labels=len(rows) <= views.MOST_LABELLED_SHIPS)
    closing = [port for port in instance.ports if any(since < until for since, _ in port.closures)]
    for row, port in enumerate(closing, len(rows)):
        colour = colours[activities.CLOSED] = activities.ACTIVITIES[activities.CLOSED]
        ax.broken_barh([(since, to - since) for since, to in port.closures], (row - 0.25, 0.5), facecolors=colour)
    for violation in (v for v in verdict.violations if v.ship and v.time is not None):
        ax.plot(violation.time or 0, rows[violation.ship or ""], "o", color=views.TROUBLE)
    ax.axvline(instance.horizon or 0, color="black", linestyle="--", linewidth=1)
    _time_axis(ax, instance, until)
    _rows(ax, [*rows, *(port.name for port in closing)])
    _legend(ax, colours, committed=any(bar.committed for bar in bars))
    return ax


def _lane(ax: Axes, bars: list[activities.Bar], row: int, until: float, labels: bool) -> None:
    def draw(chosen: list[activities.Bar], height: float, **style: Any) -> None:
        spans = [(bar.start, max(min(bar.end, until) - bar.start, until / 1000)) for bar in chosen]
        colours = [activities.ACTIVITIES[bar.activity] for bar in chosen]
        ax.broken_barh(spans, (row - height / 2, height), facecolors=colours, **style)

    draw([bar for bar in bars if bar.activity in activities.ABSENT], 0.62, hatch="////", edgecolor="white", linewidth=0)
    draw([bar for bar in bars if bar.activity not in activities.ABSENT], 0.5)
    draw([bar for bar in bars if bar.committed], 0.5, edgecolor="black")
    labelled = -np.inf
    if labels:
        for bar in bars:
            if bar.port and labelled <= bar.start:
                ax.text(bar.start, row - 0.28, literal(bar.port), fontsize=8)
                labelled = bar.start + 0.012 * until * len(bar.port)


def stock(subject: Subject, port: str | None = None, product: str | None = None, ax: Axes | None = None) -> Axes:
    """One silo against its limits: the worst of those at `port` and with `product`, where these are given."""
    instance, verdict, ax = _begin(subject, ax, timed=True)
    silos = [(each.silo, each.stock) for each in views.silos_worst_first(instance, verdict)]
    if not silos:
        raise InputError("the instance has no silos, so there is no stock to draw")
    chosen = [(silo, line) for silo, line in silos if port in (None, line.port) and product in (None, line.product)]
    if not chosen:
        raise InputError(unknown("silo", f"{port} {product}", (f"{line.port} {line.product}" for _, line in silos)))
    silo, line = chosen[0]
    ax.plot(*zip(*line.points, strict=True), color=views.colours(instance.products)[line.product])
    for level in (silo.minimum, silo.capacity):
        ax.axhline(level, color="grey", linestyle="--", linewidth=1)
    if silo.safety_stock is not None:
        ax.axhline(silo.safety_stock, color=views.CAUTION, linestyle=":", linewidth=1.5)
        ax.text(0, silo.safety_stock, " safety stock", color=views.CAUTION, fontsize=9, va="bottom")
    for since, until, colour in views.shaded(line):
        ax.axvspan(since, until, color=colour, linewidth=0, zorder=0)
    if steps := views.rate_steps(instance, silo):
        _rates(ax.twinx(), instance, silo, steps)
    ax.set(title=literal(f"{line.port}, {line.product}"), ylabel=literal(instance.units.titled("stock", "quantity")))
    _time_axis(ax, instance, instance.horizon or 1)
    return ax


def _rates(ax: Any, instance: Instance, silo: Silo, steps: list[tuple[float, float, float]]) -> None:
    """Along the foot of the stock chart, on a scale of their own."""
    rates, units = [rate for _, _, rate in steps], instance.units
    ax.stairs(rates, [0, *(until for _, until, _ in steps)], fill=True, color="grey", alpha=0.25)
    unit = f" ({units.quantity}/{units.time})" if units.quantity and units.time else ""
    ax.set(ylim=(0, max(rates) / RATES_HEIGHT or 1), yticks=sorted({0, max(rates)}))
    ax.set_ylabel(literal(("consumption" if silo.consumption else "production") + unit), loc="bottom")


def route_map(subject: Subject, ax: Axes | None = None) -> Axes:
    """The legs sailed. Without coordinates, ports are laid out to fit the distances."""
    instance, verdict, ax = _begin(subject, ax)
    places, legs = views.positions(instance)[0], views.legs_sailed(instance, verdict)
    colours = views.colours([key[0] for key in legs])
    for (owner, a, b, ballast), count in legs.items():
        style: dict[str, Any] = {"color": colours[owner], "linewidth": count**0.5, "linestyle": ":" if ballast else "-"}
        ax.add_line(Line2D(*places[[a, b]].T, alpha=0.7, **style))
    troubled = views.troubled_ports(verdict)
    for port, (x, y) in zip(instance.ports, places, strict=True):
        colour = views.TROUBLE if port.name in troubled else "black"
        ax.plot(x, y, "s" if port.is_loading else "o", color=colour, markersize=7 if port.is_loading else 4)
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
        left = 0.0
        for hold in views.stowed(instance, voyage):
            if hold.product:
                ax.barh(row, hold.filled * hold.capacity, left=left, color=colours[hold.product])
            ax.barh(row, hold.capacity, left=left, fill=False, linewidth=0.6)
            left += hold.capacity
    ax.set_xlabel(literal(instance.units.titled("capacity", "volume" if instance.densities else "quantity")))
    _rows(ax, [f"{voyage.ship} #{voyage.number}" for voyage in verdict.voyages])
    _legend(ax, colours)
    return ax


def costs(subject: Subject, ax: Axes | None = None) -> Axes:
    """The cost by part."""
    instance, verdict = _judged(subject)
    ax, parts = _axes(ax), views.costs_shown(verdict)
    ax.bar_label(ax.barh(range(len(parts)), list(parts.values()), color=views.PALETTE[0]), fmt="{:,.0f}", padding=3)
    ax.set(xlabel=literal(instance.units.titled("cost", "money")), xmargin=0.15)
    _rows(ax, list(parts))
    return ax


def fleet_use(subject: Subject, ax: Axes | None = None) -> Axes:
    """The share of the horizon that each ship spends on each activity."""
    instance, verdict, ax = _begin(subject, ax, timed=True)
    bars, left = activities.bars(instance, verdict), np.zeros(len(instance.ships))
    use, colours = activities.fleet_use(instance, bars), activities.legend(bars, instance.horizon or 0)
    for activity, colour in colours.items():
        shares = np.array([100 * shares[activity] for shares in use.values()])
        ax.barh(range(len(use)), shares, left=left, color=colour)
        left = left + shares
    ax.set(xlim=(0, 100), xlabel="share of the horizon (%)")
    _rows(ax, list(use))
    _legend(ax, colours)
    return ax


def convergence(result: Result, ax: Axes | None = None) -> Axes:
    """The best cost by running time, and any bound.

    A paper's method that has no cost until its end shows `stages` instead, unless `ax` may hold other runs' costs.
    """
    instance, _ = _judged(result)
    if ax is None and len(result.history) < 2 and _searches(result):
        return stages(result)
    ax = _axes(ax)
    points = [*result.history, *((result.seconds, cost) for _, cost in result.history[-1:])]
    seconds, costs = [second for second, _ in points], [cost for _, cost in points]
    ax.step(seconds, costs, where="post", marker=".", label=literal(result.method))
    if result.bound is not None:
        ax.axhline(result.bound, color="black", linestyle="--", linewidth=1, label="bound")
    ax.set(xlabel="seconds", ylabel=literal(instance.units.titled("best cost", "money")))
    ax.legend(frameon=False)
    return ax


def _searches(result: Result) -> list[Mapping[str, Any]]:
    """The searches over sequences that a paper's method made: one for each voyage, or one in all."""
    searches = result.details.get("dispatches", [result.details])
    return [each for each in searches if isinstance(each, Mapping) and each.get("convergence") and "iterations" in each]


def stages(result: Result, dispatch: int = 1, ax: Axes | None = None) -> Axes:
    """The best fitness by iteration, with a band for each stage. `dispatch` is the voyage's turn, from 1."""
    searches = _searches(result)
    if not searches:
        raise InputError(f"{result.method} made no search over sequences here; draw convergence, or use mhpso")
    if not 1 <= dispatch <= len(searches):
        raise InputError(f"dispatch must be from 1 to {len(searches)}, not {dispatch}")
    search, ax = searches[dispatch - 1], _axes(ax)
    iterations, scale = search["iterations"], Scale(**result.details.get("scale", {}))
    # A stage that has no iterations is drawn this wide, before iteration 0 or after the last.
    width, trace = STAGE_WIDTH * max(iterations, 1), [(s, n, v / scale.money) for s, n, v in search["convergence"]]
    main = next((stage for stage, _, _ in trace if stage not in STAGE_TITLES), None)
    groups = [list(group) for _, group in groupby(trace, lambda point: point[0] if point[0] in STAGE_TITLES else main)]
    left = -width * next((n for n, group in enumerate(groups) if group[0][0] == main), len(groups))
    points = []
    for group, colour in zip(groups, cycle(views.PALETTE)):
        stage = group[0][0]
        right = left + (max(iterations, width) if stage == main else width)
        points += [(iteration if stage == main else (left + right) / 2, fitness) for _, iteration, fitness in group]
        ax.axvspan(left, right, color=colour, alpha=0.15, linewidth=0)
        title = STAGE_TITLES.get(stage, stage.upper())
        ax.text((left + right) / 2, 0.98, title, ha="center", va="top", transform=ax.get_xaxis_transform())
        left = right
    ax.step(*zip(*points, (left, points[-1][1]), strict=True), where="post", marker="o", markevery=slice(len(points)))
    ax.set_xticks([tick for tick in MaxNLocator(integer=True).tick_values(0, iterations) if 0 <= tick <= iterations])
    ax.margins(x=0, y=0.15)
    whose = f": {search['ship']} at time {search['time'] / scale.time:,.6g}" if "ship" in search else ""
    ax.set(xlabel="iteration", ylabel="best fitness", title=literal(result.method + whose))
    return ax
