"""What a cell's number format adds to its value, as `#,##0,"kt"` shows 4700 as 5kt."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

_SIGNS = "$€£¥₹"
_PARTS = re.compile(rf'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([%{_SIGNS}])')
# A comma after the last digit hides three digits.
_HIDES = re.compile(r"[0#?],[^0#?]*$")


class ShownUnit(str):
    """A unit that comes from a number format, and not from a heading."""


class NumberFormat(NamedTuple):
    unit: ShownUnit
    hides_thousands: bool

    @property
    def is_currency(self) -> bool:
        return re.fullmatch(rf"[A-Z]{{0,2}}[{_SIGNS}]|USD|EUR|GBP", self.unit) is not None


@lru_cache(maxsize=1024)
def read_format(code: str) -> NumberFormat | None:
    """As it is for positive numbers. None if it shows just the number."""
    positive = code[:255].split(";")[0]
    text = " ".join("".join(part for parts in _PARTS.findall(positive) for part in parts).split())
    unit = ShownUnit(text if re.search(rf"[^\W\d_]|[%{_SIGNS}]", text) else "")
    shown = NumberFormat(unit, _HIDES.search(_PARTS.sub("", positive)) is not None)
    return shown if any(shown) else None
