"""What a cell's number format adds to its value, as `#,##0,"kt"` shows 4700 as 5kt."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .currencies import is_currency

# A format is a row of these. Whatever is none of the others is shown as it stands.
_TOKENS = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|(?P<condition>\[[<>=][^\]]*\])'
    r"|(?P<layout>\[[^\]]*\]|[_*].)|(?P<digits>(?i:general)|[eE][+-]|[0#?@,./])|(?P<section>;)|(?P<literal>.)"
)
# A comma after the last digit hides three digits.
_HIDES = re.compile(r"[0#?],[^0#?]*$")
_CLOCKS = ("0000", r"00\:00", '00":"00')


class ShownUnit(str):
    """A unit that comes from a number format, and not from a heading."""


class NumberFormat(NamedTuple):
    unit: ShownUnit
    hides_thousands: bool = False
    misleads: str = ""
    """How else the cell may not show the figure that it holds."""

    @property
    def is_currency(self) -> bool:
        return is_currency(self.unit)


class _Section(NamedTuple):
    digits: str
    text: str
    between_digits: bool
    """Whether a point or a digit is drawn inside the figure."""
    conditional: bool


def _sections(code: str) -> list[_Section]:
    sections, digits, text, drawn, conditional = [], "", "", False, False
    for token in _TOKENS.finditer(f"{code[:255]};"):
        kind = token.lastgroup or ""
        if kind == "section":
            sections.append(_Section(digits, " ".join(text.split()), drawn, conditional))
            digits, text, drawn, conditional = "", "", False, False
        elif kind == "digits":
            drawn |= bool(digits) and text[-1:] in (".", ",", ":") and token[kind] in "0#?"
            digits += token[kind]
        elif kind == "condition":
            conditional = True
        elif kind != "layout":
            text += token[kind]
    return sections


@lru_cache(maxsize=1024)
def read_format(code: str, is_text: bool = False) -> NumberFormat | None:
    """As it is for positive numbers, or for text. None if it shows just the value."""
    sections = _sections(code)
    chosen = [section for section in sections if "@" in section.digits] if is_text else sections
    if not chosen:
        return None
    digits, text, drawn, conditional = chosen[0]
    unit = ShownUnit(text.strip("() ") if re.search(r"[^\s()+:,.'-]", text) and not text.isdigit() else "")
    misleads = ""
    if not digits and not text:
        misleads = "shows nothing"
    elif conditional and len({(s.text, bool(_HIDES.search(s.digits))) for s in sections if s.digits}) > 1:
        misleads = "depends on the figure"
    elif drawn or text.isdigit() or not digits:
        misleads = "shows another figure than the cell holds"
    shown = NumberFormat(unit, _HIDES.search(digits) is not None, misleads)
    return shown if any(shown) else None


def shown_as_clock(value: float, code: str) -> str | None:
    """600 in the format 0000 reads as 0600."""
    return f"{value:04.0f}" if code in _CLOCKS and 0 <= value <= 2400 and value == int(value) else None


def shows_date(code: str) -> bool:
    return re.search("[dy]|mmm", re.sub(r'\[.*?\]|"[^"]*"', "", code.lower())) is not None
