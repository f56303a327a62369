"""The distances sheet."""

from __future__ import annotations

from typing import Any

from ...problem.errors import InputError, Problem
from . import cells, layout
from .conversion import is_length
from .grids import Grid, is_blank
from .reading import HEADER_WITHIN, Reader
from .titles import heading, is_note, stated_unit
from .units import bracketed

NO_LEG = "-"
_NO_LEG_WORDS = (NO_LEG, "–", "—", "x", "none", "null", "n/a", "na")


def read_matrix(reader: Reader, grid: Grid | None, ports: list[str]) -> list[list[float | None]] | None:
    """In the order of `ports`. None if the sheet holds no distances."""
    if grid is None or len(grid.rows) < 2:
        return None
    known = {cells.folded(name) for name in ports}

    def names_in(line: list[Any]) -> int:
        return len(known & {cells.folded(str(cell).removesuffix(".0")) for cell in line})

    top = max(range(min(HEADER_WITHIN, len(grid.rows) - 1)), key=lambda n: names_in(grid.rows[n][1]))
    number, header, body = grid.rows[top][0], grid.own_cells(*grid.rows[top]), grid.rows[top + 1 :]
    if top and names_in(header) == 1 < len(ports):
        # The only name is that of the first row of figures.
        message = f"needs the ports' names along the top, such as {ports[0]}; type them in place of any codes"
        raise InputError([Problem(message, place=f"{grid.name}, row {grid.rows[top - 1][0]}")])
    width = max(len(line) for _, line in body)
    # The names down the side are in the first column that holds any and is not itself headed by a port.
    sides = (
        c
        for c in range(width)
        if not names_in(header[c : c + 1]) and names_in([line[c] for _, line in body if c < len(line)])
    )
    side = next(sides, 0)
    titles = {c: cell for c, cell in enumerate(header) if c != side and not is_blank(cell)}
    notes = {c for c, cell in titles.items() if is_note(heading(cell)) and not names_in([cell])}
    for c in notes:
        reader.account.ignore(grid.name, f"the column {str(titles[c])[:40]!r}")
    for c in (c for c in range(width) if c not in (side, *notes) and not names_in(header[c : c + 1])):
        held = [line[c] for _, line in body if c < len(line) and not is_blank(line[c])]
        # A column of figures is more likely that of a port whose name is mistyped.
        if c < side or (held and c in titles and not any(map(_may_be_distance, held))):
            notes.add(c)
            if held:
                reader.account.leave_out(
                    grid.place(number, c), "this extra column", "Begin its name with # to confirm."
                )
    # The unit may stand in the sheet's name, in a title or in the corner.
    above = [
        grid.name.removesuffix(".csv"),
        *(cell for _, line in grid.rows[:top] for cell in line),
        *header[side : side + 1],
    ]
    unit = next((unit for unit in map(_unit_in, reversed(above)) if unit), "")
    reader.note_titles(grid, top)
    reader.titles[grid.name] += [
        (cell, grid.place(number, side)) for cell in header[side : side + 1] if stated_unit(cell)
    ]
    reader.check_titles(grid, unit)
    columns = _ports(
        reader,
        {c: (cell, grid.place(number, c)) for c, cell in titles.items() if c not in notes},
        ports,
        grid,
        "column",
    )
    rows = _ports(
        reader, {n: ((line + [None] * width)[side], grid.place(n, side)) for n, line in body}, ports, grid, "row"
    )
    reader.stop_if_wrong()
    filled = [
        (n, c, raw)
        for n, line in body
        for c, raw in enumerate(line)
        if c != side and c not in notes and not is_blank(raw) and (c in columns or (n, c) not in grid.merged)
    ]
    habits, given = reader.habits_in(grid, (raw for _, _, raw in filled)), {}
    for n, c, raw in filled:
        try:
            if c not in columns:
                raise ValueError("is in a column with no port's name; name the column, or clear it")
            no_leg = isinstance(raw, str) and raw.strip().lower() in _NO_LEG_WORDS
            length = None if no_leg else reader.value(layout.NUMBER, raw, habits, grid)
            own_unit = reader.unit_of(grid, n, c, "distance", unit)
            given[rows[n], columns[c]] = reader.converted(length, "distance", own_unit, grid.name)
            if rows[n] == columns[c] and length:
                reader.account.leave_out(grid.place(n, c), "the distance from a port to itself", "Type 0 to confirm.")
            if not 0 <= (given[rows[n], columns[c]] or 0) <= 1e15:
                raise ValueError(f"must be at least 0 and of a sensible size, not {raw}")
        except ValueError as error:
            reader.complain(grid.place(n, c), str(error))
    reader.stop_if_wrong()
    row_of, column_of = {port: n for n, port in rows.items()}, {port: c for c, port in columns.items()}
    lone = [(a, b) for a, b in given if (b, a) not in given]
    # A blank is its mirror's value only if no pair is given both ways. Otherwise it might mean no leg.
    if len(lone) < sum(a != b for a, b in given):
        for b, a in lone:
            reader.complain(
                grid.place(row_of[a], column_of[b]),
                f"is empty, although {b} to {a} is given; type the distance, or {NO_LEG} for no leg",
            )
    given |= {(b, a): given[a, b] for a, b in lone}
    if not any(a != b for a, b in given):
        return None
    if absent := next(((a, b) for a in ports for b in ports if a != b and (a, b) not in given), None):
        message = f"pairs that are empty both ways, such as {' and '.join(absent)}, have no leg."
        reader.warn(grid.name, f"{message} Type {NO_LEG} to confirm.")
    for n, a in rows.items():
        reader.take(grid, n, {"from": a} | {f"to {b}": given.get((a, b), NO_LEG) for b in ports if b != a})
    return [[0.0 if a == b else given.get((a, b)) for b in ports] for a in ports]


def _may_be_distance(cell: Any) -> bool:
    return not isinstance(cell, str) or cell.strip().lower() in _NO_LEG_WORDS or not any(map(str.isalpha, cell))


def _unit_in(title: Any) -> str | None:
    """As in `km`, `Distances in km` or `from \\ to (km)`."""
    text = stated_unit(title) or str(title)[:200].strip()
    return text if is_length(text) or bracketed(title).isalpha() else None


def _ports(
    reader: Reader, labels: dict[int, tuple[Any, str]], ports: list[str], grid: Grid, line: str
) -> dict[int, str]:
    found: dict[int, str] = {}
    seen = set()
    for index, (raw, place) in labels.items():
        try:
            if is_blank(raw):
                raise ValueError("is empty; name the port")
            found[index] = reader.name(layout.PORT, cells.to_text(raw))
            if found[index] in seen:
                raise ValueError(f"{found[index]} has a {line} already; keep one")
            seen.add(found[index])
        except ValueError as error:
            hint = " (To have the column ignored, begin its name with #.)" if line == "column" else ""
            reader.complain(place, f"{error}{hint if 'unknown' in str(error) else ''}")
    if missing := [port for port in ports if port not in seen]:
        reader.complain(grid.name, f"has no {line} for {', '.join(missing[:5])}; add one")
    return found
