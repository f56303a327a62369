"""The names of sheets, and the titles above their headers."""

from __future__ import annotations

import re
from typing import Any

from ...problem.errors import InputError, nearest_name, unknown
from .account import TO_CONFIRM, Account
from .cells import folded, tidy
from .conversion import Conversion
from .grids import is_blank
from .layout import TABLES
from .units import bracketed, split_title

_NOTES = re.compile(r"#|(note|comment|remark|description|memo|reason)s?($|_)")
_OTHER_NAMES = {
    "outages": "dry_?dock|docking|off_?hire|maintenance",
    "committed": "commitment|fixture|fixed_call",
    "closures": "closed|holiday",
    "orders": "laycan|nomination",
}
# A title of these words, the tables' names, years and the instance's own units says nothing about the figures.
_PLAIN = re.compile(
    r"(a|all|and|are|by|data|distance|figure|fleet|for|from|in|input|list|matrix|of|our|overview|plan|planning|sailing"
    r"|schedule|sheet|stock|table|the|to|unit|vessel|voyage|q[1-4]|20\d\d)s?"
)
_STATED_UNIT = re.compile(r"(?i)(?:\bin |\bunits? ?[:=] ?)(.*)")


def heading(value: Any) -> str:
    """`Stockout Cost (USD/h)` is stockout_cost."""
    return "" if is_blank(value) else re.sub(r"[\s_-]+", "_", folded(split_title(value)[0]))


def is_note(title: str) -> bool:
    return bool(_NOTES.match(title))


def table_name(title: str, place: str, account: Account, is_empty: bool = False) -> str | None:
    """The table that a sheet or file holds. Any other is named to the user, and refused if it looks like a slip."""
    name = heading(title)
    if name in TABLES:
        return name
    if name in ("guide", "examples") or is_note(name) or is_empty:
        account.ignore(place, "empty" if is_empty else "for people to read")
        return None
    meant = [table for table, others in _OTHER_NAMES.items() if re.search(others, name)]
    if not meant and (close := nearest_name(name, TABLES)) and abs(len(close) - len(name)) <= 2:
        raise InputError(f"{unknown('table', title, TABLES)} (To have it ignored, begin its name with #.)")
    words = {word.removesuffix("s") for word in name.split("_")}
    meant = meant or [table for table in TABLES if table.removesuffix("s") in words]
    advice = f"Name it {' or '.join(meant)} if it is that table" if meant else "Give it a table's name if it is one"
    account.leave_out(place, repr(title), f"{advice}, or begin its name with #.")
    return None


def stated_unit(title: Any) -> str:
    """The unit in `Stocks (kt)`, `All figures in kt` or `Unit: kt`."""
    found = _STATED_UNIT.search(tidy(str(title)[:200]))
    return bracketed(title) or (found[1].strip(" .") if found else "")


def account_for_title(title: Any, place: str, conversion: Conversion, account: Account, unit: str = "") -> None:
    """`unit` is one that has been taken from the title. Raises ValueError if it names any other that would matter."""
    text, stated = tidy(str(title)[:200]), stated_unit(title)
    if stated and stated != unit and conversion.differs(stated) and not text.startswith("#"):
        fix = "move it to the headings of its columns, as in capacity (kt)"
        raise ValueError(f"{text[:60]!r} names a unit that is not the instance's; {fix}")
    words = re.findall(r"[^\s,;:.()\[\]/\\_–—-]+", text.replace(unit, "") if unit else text)
    if text.startswith("#") or all(_is_plain(word, conversion) for word in words):
        account.ignore(place, f"the title {text[:60]!r}")
    else:
        advice = f"If it bears on the figures, say so in their headings. If not, {TO_CONFIRM}."
        account.leave_out(place, f"the title {text[:60]!r}", advice)


def _is_plain(word: str, conversion: Conversion) -> bool:
    names_a_table = any(
        folded(word).removesuffix("s") in (part.removesuffix("s") for part in name.split("_")) for name in TABLES
    )
    return names_a_table or bool(_PLAIN.fullmatch(folded(word))) or conversion.is_own(word)
