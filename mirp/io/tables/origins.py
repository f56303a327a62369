"""Where in the tables each part of an instance was typed."""

from __future__ import annotations

from typing import Any

from ...problem.errors import Location, Problem
from .reading import Row


class Origins(dict[Location, str]):
    def note(self, at: Location, row: Row) -> None:
        self[at] = row.place
        self.update({(*at, name): row.cell(name) for name in row.places})

    def append(self, items: list[Any], at: Location, row: Row, item: Any) -> None:
        """Add `item`, which came from `row`, to the list at `at`."""
        self.note((*at, len(items)), row)
        items.append(item)

    def place(self, at: Location) -> str | None:
        """The cell, or else the row, that holds `at`."""
        known = next((at[:depth] for depth in range(len(at), 0, -1) if at[:depth] in self), None)
        if known is None:
            return None
        return self[known] + "".join(f" ({step})" for step in at[len(known) :] if isinstance(step, str))

    def in_cells(self, problem: Problem) -> Problem:
        return Problem(problem.message, problem.location, self.place(problem.location) or problem.place)
