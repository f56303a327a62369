"""`mirp check --echo`: an instance as it was read."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from ..io import account_of
from ..problem import Instance
from ..problem.dimensions import POWERS
from .terminal import say, say_table


def echo_of(instance: Instance, source: str, encoding: str | None) -> dict[str, Any]:
    """What is not in tables is shown as the tables that it would make."""
    from ..io.tables.account import Account
    from ..io.tables.instance_out import instance_sheets

    account = account_of(source, encoding)
    if account is None:
        sheets = {name: sheet for name, sheet in instance_sheets(instance).items() if name != "guide"}
        rows = {name: [dict(zip(s.header, row, strict=False)) for row in s.rows] for name, s in sheets.items()}
        rows["settings"] = [
            {"setting": row["setting"], "value": row["value"]} for row in rows["settings"] if row["value"] is not None
        ]
        account = Account({name: own for name, own in rows.items() if own})
    taken = {name: [_plain(row) for row in rows] for name, rows in account.taken.items()}
    return {"taken": taken, "converted": list(account.converted), "ignored": list(account.ignored)}


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    filled = {name: value for name, value in row.items() if value is not None}
    return {name: f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else value for name, value in filled.items()}


def say_echo(instance: Instance, echo: dict[str, Any]) -> None:
    for sheet, rows in echo["taken"].items():
        names = list(dict.fromkeys(name for row in rows for name in row))
        figures = [name for name in names if any(isinstance(row.get(name), float) for row in rows)]
        by_volume = bool(instance.densities) and "compartments" in sheet.casefold()
        header = [_with_unit(instance, name, by_volume) if name in figures else name for name in names]
        say(f"Read from {sheet}:")
        say_table(header, ([_text(row.get(name, "")) for name in names] for row in rows))
        say("")
    for title in ("converted", "ignored"):
        say(f"{title.capitalize()}:", *(f"  - {line}" for line in echo[title] or ["nothing"]), "")


def _with_unit(instance: Instance, name: str, by_volume: bool) -> str:
    if by_volume and name == "capacity":
        return instance.units.titled(name, "volume")
    powers = POWERS[name]._asdict() if name in POWERS else {}
    units = [getattr(instance.units, kind) for sign in (1, -1) for kind, power in powers.items() if power == sign]
    return f"{name} ({'/'.join(units)})" if units and all(units) else name


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else f"{value:,.10g}" if isinstance(value, float) else str(value)
