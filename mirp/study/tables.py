"""A study's tables as text, for the terminal, Markdown, LaTeX and HTML."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .statistics import Comparison, Overall, Summary

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}


@dataclass(frozen=True)
class TextTable:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: Sequence[str] = ()
    note: str = ""

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return "| " + " | ".join(re.sub(r"([\\|*`<>\[\]$]|\b_|_\b)", r"\\\1", cell) for cell in cells) + " |"

        rule = "|" + "|".join("--:" if name in self.numbers else "---" for name in self.header) + "|"
        return "\n".join([line(self.header), rule, *map(line, self.rows)])

    def latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return (
                " & ".join(
                    re.sub(r"[\\~^<>|\[\]&%$#_{}]", lambda m: _LATEX.get(m[0], "\\" + m[0]), cell) for cell in cells
                )
                + r" \\"
            )

        columns = "".join("r" if name in self.numbers else "l" for name in self.header)
        body = [r"\hline", line(self.header), r"\hline", *map(line, self.rows), r"\hline"]
        return "\n".join([f"% {self.title}. {self.note}", rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}"])


def _shown(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def summary_table(rows: Sequence[Summary]) -> TextTable:
    header = ["Instance", "Method", "Runs", "Valid", "Best", "Mean", "SD", "Seconds", "Gap", "Gap to", "Ef"]
    cells = [
        [
            *(
                row.instance,
                row.method,
                f"{row.runs}" + (f" ({row.failed} failed)" if row.failed else ""),
                f"{row.valid:.0%}",
            ),
            *(_shown(value, "z,.2f") for value in (row.best, row.mean, row.spread, row.seconds)),
            *(_shown(row.gap, "z.2%"), row.gap_to or "", _shown(row.effectiveness, "z.2%")),
        ]
        for row in rows
    ]
    note = "Costs are over the valid runs. Gap is the mean's. Ef is the saving on the best other method's mean."
    return TextTable("Results", header, cells, [*header[2:9], "Ef"], note)


def overall_table(rows: Sequence[Overall], references: Sequence[str]) -> TextTable:
    header = ["Method", "Runs", "Valid", "Mean gap", "Worst gap", "Reached", "Seconds"]
    cells = [
        [
            *(row.method, str(row.runs), f"{row.valid:.0%}"),
            *(
                _shown(row.mean_gap, "z.2%"),
                _shown(row.worst_gap, "z.2%"),
                str(row.reached),
                _shown(row.seconds, ",.2f"),
            ),
        ]
        for row in rows
    ]
    named = ", ".join(f"{name} ({count})" for name, count in Counter(references).items()) or "none"
    note = f"Gaps are over the valid runs. Reached counts the runs at or below the reference. References: {named}."
    return TextTable("By method", header, cells, header[1:], note)


def comparison_table(rows: Sequence[Comparison]) -> TextTable:
    header = ["First", "Second", "Pairs", "Difference", "p", "Corrected p", "Better"]
    cells = [
        [
            row.first,
            row.second,
            str(row.pairs),
            _shown(row.difference, "+z.2%"),
            f"{row.p:.3g}",
            f"{row.p_corrected:.3g}",
            row.better or "not shown",
        ]
        for row in rows
    ]
    pairing = f", paired by {rows[0].paired_by}" if rows else ""
    note = f"Wilcoxon signed-rank tests{pairing}, with Holm's correction, at 5%. An invalid run counts as worst."
    return TextTable("Paired tests", header, cells, header[2:6], note)
