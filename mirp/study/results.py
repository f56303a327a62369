"""The outcome of a study."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable
from dataclasses import astuple, dataclass, field, fields
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ..files import replacing
from ..problem.errors import InputError
from .references import Reference
from .statistics import Comparison, Overall, Summary, compare_methods, overall, references_of, summarise
from .tables import TextTable, comparison_table, overall_table, summary_table
from .tasks import Record


@dataclass(frozen=True, repr=False)
class Study:
    runs: list[Record]
    """A dictionary for each finished run, with the columns of runs.csv."""
    complete: bool = True
    """False if Ctrl-C left some runs unmade."""
    _known: dict[str, Reference] = field(default_factory=dict)
    _variants: dict[str, tuple[str, str, float]] = field(default_factory=dict)

    @cached_property
    def summary(self) -> list[Summary]:
        return summarise(self.runs, self._known)

    @cached_property
    def _references(self) -> dict[str, Reference]:
        return references_of(self.runs, self._known)

    @cached_property
    def overall(self) -> list[Overall]:
        return overall(self.runs, self._references)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return compare_methods(self.runs)

    def tables(self) -> list[TextTable]:
        tables = [summary_table(self.summary)]
        if len({run["instance"] for run in self.runs}) > 1:
            tables.append(overall_table(self.overall, [reference.name for reference in self._references.values()]))
        return tables + ([comparison_table(self.comparisons)] if self.comparisons else [])

    def __str__(self) -> str:
        return "\n\n".join(f"## {table.title}\n\n{table.markdown()}\n\n{table.note}" for table in self.tables()) + "\n"

    _repr_markdown_ = __str__

    def _charts(self) -> dict[str, Callable[[Any], None]]:
        from . import curves

        charts: dict[str, Callable[[Any], None]] = {
            "convergence": partial(curves.convergence, self.runs, self._references),
            "profile": partial(curves.profile, self.runs, self._references),
        }
        if self._variants:
            charts["fleet-cost"] = partial(curves.fleet, self.summary, self._variants, "mean")
            charts["fleet-use"] = partial(curves.fleet, self.summary, self._variants, "fleet_use")
        return charts

    def plot(self, chart: str, ax: Any = None) -> Any:
        """Draw `convergence` or `profile` or, if ships or horizons were varied, `fleet-cost` or `fleet-use`."""
        import matplotlib.pyplot as plt

        if chart not in self._charts():
            raise InputError(f"this study has no chart {chart!r}; choose from {', '.join(self._charts())}")
        ax = ax or plt.subplots(figsize=(9, 4.5), layout="constrained")[1]
        self._charts()[chart](ax)
        return ax

    def save(self, folder: Path) -> None:
        """Write summary.csv, .md, .tex and .html, overall.csv, comparisons.csv and the charts."""
        from matplotlib.figure import Figure

        from ..io.tables.grids import csv_text
        from ..report.page import templates
        from .store import view

        texts = {
            f"{name}.csv": csv_text([[f.name for f in fields(kind)], *map(astuple, rows)])
            for name, kind, rows in (
                ("summary", Summary, self.summary),
                ("overall", Overall, self.overall),
                ("comparisons", Comparison, self.comparisons),
            )
        }
        texts |= {"summary.md": str(self), "summary.tex": "\n\n".join(table.latex() for table in self.tables()) + "\n"}
        pictures = {}
        if self.runs:
            for name, draw in self._charts().items():
                figure, picture = Figure(figsize=(9, 4.5), layout="constrained"), io.BytesIO()
                draw(figure.subplots())
                figure.savefig(picture, format="png", dpi=110)
                pictures[name] = picture.getvalue()
        embedded = {name: base64.b64encode(data).decode() for name, data in pictures.items()}
        texts["summary.html"] = templates().get_template("study.html").render(tables=self.tables(), pictures=embedded)
        files = {name: text.encode() for name, text in texts.items()}
        files |= {f"{name}.png": data for name, data in pictures.items()}
        for name, data in files.items():
            with view(path := Path(folder) / name), replacing(path) as scratch:
                scratch.write_bytes(data)
