"""A study's charts. They draw on the axes given, and leave pyplot alone."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..report.views import PALETTE, literal
from .references import Reference
from .statistics import Summary, best_cost, grouped
from .tasks import Record

References = Mapping[str, Reference]


def _styles(labels: Sequence[str]) -> dict[str, dict[str, Any]]:
    looks = cycle({"color": colour, "linestyle": line} for line in ("-", "--", ":") for colour in PALETTE)
    return dict(zip(dict.fromkeys(labels), looks, strict=False))


def _legend(ax: Axes, labels: Sequence[str]) -> None:
    ax.legend(ax.get_lines(), map(literal, labels), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)


def _with_reference(records: Sequence[Record], references: References) -> dict[str, list[tuple[Record, float]]]:
    """Each method's runs, each with its instance's reference or, if that is missing or 0, the best cost found."""
    runs: dict[str, list[tuple[Record, float]]] = {}
    for instance, methods in grouped(records).items():
        cost = (references[instance].cost if instance in references else 0) or best_cost(methods)
        for label, own in methods.items():
            runs.setdefault(label, []).extend((record, cost or 1e-12) for record in own)
    return runs


def _title(records: Sequence[Record], references: References) -> str:
    names = {references[name].name if name in references else "best found" for name in grouped(records)}
    return literal(f"gap to {names.pop() if len(names) == 1 else 'the reference'} (%)")


def convergence(records: Sequence[Record], references: References, ax: Axes) -> None:
    """A line begins when half of the method's runs have a valid plan."""
    runs = _with_reference(records, references)
    longest = max((record.get("seconds") or 0 for record in records), default=0)
    times = np.geomspace(1e-3, max(longest, 2e-3) * 1.01, 150)
    for label, style in _styles(list(runs)).items():
        curves = []
        for record, best in runs[label]:
            seconds, costs = np.array(record.get("history") or np.zeros((0, 2))).T
            curves.append(np.append(np.inf, 100 * (costs - best) / abs(best))[np.searchsorted(seconds, times, "right")])
        median = np.sort(curves, axis=0)[(len(curves) - 1) // 2]
        ax.step(times, np.where(np.isfinite(median), median, np.nan), where="post", **style)
    ax.set_yscale("symlog", linthresh=1)
    ax.set(xscale="log", xlabel="seconds", ylabel=f"median {_title(records, references)}")
    ax.set_ylim(min(0.0, ax.dataLim.ymin) - 0.1, None)
    _legend(ax, list(runs))


def profile(records: Sequence[Record], references: References, ax: Axes) -> None:
    """Dolan and Moré's performance profile, of cost."""
    runs = _with_reference(records, references)
    excess = {
        label: sorted(100 * (r["cost"] - best) / abs(best) for r, best in own if r.get("cost") is not None)
        for label, own in runs.items()
    }
    widest = 1.1 * max([1.0, *(values[-1] for values in excess.values() if values and math.isfinite(values[-1]))])
    for label, style in _styles(list(runs)).items():
        shares = 100 * np.arange(len(excess[label]) + 1) / len(runs[label])
        ax.step([0, *np.clip(excess[label], 0, None), widest], [*shares, shares[-1]], where="post", **style)
    ax.set_xscale("symlog", linthresh=1)
    ax.set(xlabel=_title(records, references), ylabel="runs within that (%)", xlim=(0, widest), ylim=(-2, 102))
    _legend(ax, list(runs))


def fleet(rows: Sequence[Summary], variants: Mapping[str, tuple[str, str, float]], field: str, ax: Axes) -> None:
    """`variants` gives each instance's series, what was varied, and its value. `field` is mean or fleet_use."""
    series: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        base, _, value = variants[row.instance]
        figure = getattr(row, field)
        series.setdefault(f"{base}, {row.method}", []).append(
            (value, np.nan if figure is None else figure * (100 if field == "fleet_use" else 1))
        )
    for label, style in _styles(list(series)).items():
        ax.plot(*zip(*sorted(series[label]), strict=True), marker="o", **style)
    ax.set(xlabel=next(iter(variants.values()))[1], xticks=sorted({value for _, _, value in variants.values()}))
    ax.set_ylabel("mean cost" if field == "mean" else "ships' time in use (%)")
    _legend(ax, list(series))
