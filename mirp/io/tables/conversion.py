"""A unit in a heading, such as `(t/h)`, against the instance's own. A known one is converted, any other refused."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...problem.dates import unit_length
from ...problem.dimensions import POWERS, Powers
from ...problem.distances import KILOMETRES
from .currencies import is_currency, may_be_the_same
from .number_formats import NumberFormat, ShownUnit
from .units import TIME_WORDS


class Known(NamedTuple):
    kind: str
    """One of the instance's units."""
    family: str
    """Only units of one family can be converted, so not tonnes and cubic metres."""
    size: float


def _family(kind: str, family: str, sizes: Mapping[str, float]) -> dict[str, Known]:
    return {word: Known(kind, family, size) for words, size in sizes.items() for word in words.split("|")}


# `miles` could be statute or nautical, and `Mt` a million tonnes or one, so each agrees only with itself.
_KNOWN = {
    **_family("quantity", "mass", {"t|mt|ton|tons|tonne|tonnes|metric tons|metric tonnes": 1, "kg": 1e-3, "kt": 1e3}),
    **_family("quantity", "volume", {"m3|m³|cbm|kl": 1, "l|litres|liters": 1e-3, "bbl|bbls|barrels": 0.158987294928}),
    **_family("distance", "length", {name: km for name, km in KILOMETRES.items() if name != "miles"} | {"m": 1e-3}),
    **_family("distance", "miles", {"miles|mile": 1}),
    **_family("time", "months", {"month|months": 1, "year|years|yr": 12}),
}
_SPEEDS = {**dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), "nmi/h"), "kph": "km/h", "mph": "mi/h"}
_RATES = {"tph": "t/h", "tpd": "t/day", "hourly": "/h", "daily": "/day", "weekly": "/week", "monthly": "/month"}
_MULTIPLES = {"'?000s?|1,?000s?|thousands?|k(?= |$|usd|eur|gbp|[$€£])": 1e3, "millions?|mn|m(?=usd|eur|gbp|[$€£])": 1e6}
# Words that say nothing of the size of a figure.
_COUNTED = "call|ship|vessel|port|compartment|wash|unit"
_REMARKS = re.compile(
    r"\b(optional|required|approx\.?|estimated?|forecast|planned|average|avg\.?|max\.?|total|each|laden|ballast|in|of"
    rf"|{_COUNTED}|units|number|co2|co₂|fuel|from (the )?start|or date)(?!\w)|,"
)
_PER_COUNTED = re.compile(rf"(?:/|\bper\b|\beach\b) ?({_COUNTED})\b")
# What these columns are counted by. Any other column is for whatever its row is about.
_EACH = {"call_cost": "call port ship vessel", "setup_time": "call port ship vessel", "fixed_cost": "ship vessel"}
_EACH |= dict.fromkeys(("wash_cost", "wash_time"), "wash compartment")
_COST_FOR_EACH = {"call": "call_cost", "ship": "fixed_cost"}
_OF_COLUMNS = POWERS | dict.fromkeys(("from", "to", "open", "close", "date"), Powers(time=1))
_OF_COLUMNS |= dict.fromkeys(("cargo_quantity", "rate", "figures"), Powers(quantity=1))
_OF_COLUMNS["density"] = Powers(quantity=1, volume=-1)
_ONE_UNIT = dict.fromkeys(("draft", "max_draft", "empty_draft"), "draft") | dict.fromkeys(
    ("dwt", "max_dwt"), "deadweight"
)
# Immersion as stability books give it; and for each small unit, the unit of draft and how many make one.
_IMMERSIONS = {"tpc": "t/cm", "tpi": "t/inch"}
_PARTS_OF_DRAFT = {"cm": ("m", 100), "inch": ("ft", 12), "in": ("ft", 12)}
_SPELLINGS = {"metre": "m", "metres": "m", "meter": "m", "meters": "m", "feet": "ft", "dwt": "t"}


class Conversion:
    def __init__(self, declared: Mapping[str, str]) -> None:
        self.declared = declared
        self.seen: dict[str, str] = {}
        """For what has no declared unit, the first that a heading has named."""
        self.capacity_is_volume = False

    def factor(self, column: str, unit: str, own_period: bool = False) -> float:
        """The factor on a figure under this heading. With `own_period`, any unit of time is left to the caller."""
        if column in _ONE_UNIT:
            return self._undeclared(_ONE_UNIT[column], _SPELLINGS.get(unit.lower(), unit), unit)
        if column == "immersion":
            return self._immersion(unit)
        powers = _OF_COLUMNS.get(column.removeprefix("exact_"))
        if column == "capacity" and self.capacity_is_volume:
            powers = Powers(volume=1)
        if powers is None:
            return 1.0
        factor, named = 1.0, set()
        for word, multiple, power in self._terms(unit, column.endswith("speed")):
            kind = self._kind(word, power, powers) if word else None
            named.add(kind)
            if own_period and kind == "time":
                continue
            if kind and getattr(powers, kind) != power:
                raise ValueError(f"{said(unit)}, but {column} is in {self._wanted(powers)}; correct it")
            factor *= (multiple * (self._size(word, kind, unit) if kind else 1.0)) ** power
        self._check_remarks(column, unit, powers, named)
        return factor

    def _immersion(self, unit: str) -> float:
        cargo, _, depth = _IMMERSIONS.get(unit.casefold(), unit).replace(" per ", "/").partition("/")
        draft_unit, parts = _PARTS_OF_DRAFT.get(depth.strip().casefold(), (depth.strip(), 1))
        return self.factor("max_cargo", cargo) * parts * (self.factor("draft", draft_unit) if depth else 1.0)

    def _check_remarks(self, column: str, unit: str, powers: Powers, named: set[str | None]) -> None:
        """Words that say nothing of a figure's size may still say that it belongs in another column."""
        words, in_ballast = unit.casefold(), column.startswith("ballast_")
        if column.endswith(("speed", "per_distance")) and ("laden" if in_ballast else "ballast") in words:
            other = column.removeprefix("ballast_") if in_ballast else f"ballast_{column}"
            if not ("laden" in words and "ballast" in words):
                raise ValueError(f"{said(unit)}, and that column is named {other}; rename it")
        unnamed = {kind for kind in Powers._fields if getattr(powers, kind) < 0} - named
        for counted in _PER_COUNTED.findall(words):
            fits = counted in _EACH.get(column, counted).split() and not unnamed
            if not (fits or (counted == "unit" and unnamed)):
                wanted = f"for each {_EACH[column].split()[0]}" if column in _EACH else f"in {self._wanted(powers)}"
                fix = "convert the figures, and correct it"
                if powers.money and counted in _COST_FOR_EACH:
                    fix = f"a cost for each {counted} goes under {_COST_FOR_EACH[counted]}"
                raise ValueError(f"{said(unit)}, but {column} is {wanted}; {fix}")

    def understands(self, column: str, unit: str) -> bool:
        """Whether all that stands in brackets after a heading is a unit that is looked at, or a mere remark."""
        measures = column in _ONE_UNIT or column.removeprefix("exact_") in _OF_COLUMNS
        return measures or not _REMARKS.sub("", unit.casefold()).strip()

    def is_about_dates(self, unit: str) -> bool:
        """Whether it says nothing of a date beyond how one is written."""
        words = re.findall(r"[^\W\d_]+", _REMARKS.sub("", unit.casefold()))
        return all(_known(word) or re.fullmatch(r"[dmyhs]+|dates?|times?|and|or|iso", word) for word in words)

    def is_own(self, word: str) -> bool:
        """Whether it is one of the instance's units, however it is spelt."""
        known = _known(word)
        return any(
            may_be_the_same(word, own) or (known is not None and known == _known(own)) for own in self.declared.values()
        )

    def unit_of(self, column: str, headed: str, shown: NumberFormat) -> str:
        """Of a heading's unit and a number format's, the one that says all that the other does."""
        own = "" if shown.is_currency else shown.unit
        if "%" in own:
            raise ValueError(f"is a percentage, and {column} is no share; type the figure itself, as a Number")
        if shown.misleads:
            raise ValueError(f"its format {shown.misleads}; format it as a Number, and check the figure")
        if shown.hides_thousands and (headed or own):
            raise ValueError(f"its format hides thousands, so it may not be in {own or headed}; format it as a Number")
        one, other = (
            {(_known(word) or word, multiple, power) for word, multiple, power in terms if word or multiple != 1}
            for terms in (self._terms(unit, column.endswith("speed")) for unit in (headed, own))
        )
        if not (one <= other or other <= one):
            raise ValueError(f"{said(own)}, but {said(headed)}; make them the same")
        return headed if other <= one else own

    def check_currency(self, sign: str) -> None:
        """Apart from the headings, where none is declared: `$` may go with USD or with CAD."""
        if "money" in self.declared:
            self._size(sign, "money", sign)
        else:
            self._undeclared("currency", sign, sign)

    def differs(self, text: str) -> bool:
        """Whether a remark such as `all in kt` names a multiple, or a known unit that is not the instance's."""
        for word, multiple, _ in self._terms(text, False):
            known = _known(word)
            foreign = is_currency(word) and not may_be_the_same(word, self.declared.get("money", word))
            if multiple != 1 or foreign or (known and known != _known(self.declared.get(known.kind, word))):
                return True
        return False

    def _terms(self, unit: str, is_speed: bool) -> Iterator[tuple[str, float, int]]:
        """(word, multiple, power) for each side of the stroke."""
        own = {name.casefold() for name in self.declared.values()}
        unit = (_SPEEDS if is_speed else _RATES).get(unit.casefold(), unit)
        for number, word in enumerate(re.split(r"(?i)/|\bper\b", unit)):
            word, multiple = word.strip(), 1.0
            if word.casefold() not in own:
                word = word if word == "Mt" else word.casefold()
                for pattern, size in _MULTIPLES.items():
                    word, found = re.subn(rf"(?<![\w.,])({pattern})(?![\d,])", " ", word)
                    multiple *= size**found
                word = " ".join(_REMARKS.sub(" ", word).split())
            yield word, multiple, -1 if number else 1

    def _kind(self, word: str, power: int, powers: Powers) -> str:
        """An unknown word is taken for the unit that belongs in its place."""
        own = [kind for kind, name in self.declared.items() if name.casefold() == word.casefold()]
        placed = [kind for kind in Powers._fields if getattr(powers, kind) == power]
        if fitting := [kind for kind in own if kind in placed]:
            return fitting[0]
        known = _known(word)
        if (
            known
            and known.kind == "quantity"
            and ("fuel" in placed or ("volume" in placed and known.family == "volume"))
        ):
            return "fuel" if "fuel" in placed else "volume"
        return known.kind if known else "money" if is_currency(word) else (own or placed or ["time"])[0]

    def _size(self, word: str, kind: str, unit: str) -> float:
        own = self.declared.get(kind)
        if own is None:
            return self._undeclared(kind, word, unit)
        given, target = _known(word), _known(own)
        if given and target and given.family == target.family:
            return given.size / target.size
        if word.casefold() == own.casefold() and not (given or target):
            return 1.0
        if kind == "money" and may_be_the_same(word, own):
            return 1.0
        message = f"{said(unit)}, but the {kind}_unit is {own}, and {word} cannot be converted to that"
        is_tank = kind == "quantity" and given is not None and given.family == "volume"
        other_fix = "; or, for compartments, give each product a density" if is_tank else ""
        raise ValueError(f"{message}; convert the figures, and correct it{other_fix}")

    def _undeclared(self, kind: str, word: str, unit: str) -> float:
        first = self.seen.setdefault(kind, word)
        if (_known(first) or first.casefold()) != (_known(word) or word.casefold()) and not may_be_the_same(
            first, word
        ):
            fix = f"set {kind}_unit in settings" if kind in Powers._fields else "convert one of them"
            raise ValueError(f"{said(unit)}, and another gives the {kind} in {first}; {fix}")
        return 1.0

    def _wanted(self, powers: Powers) -> str:
        named = [(power, self.declared.get(kind, kind)) for kind, power in powers._asdict().items()]
        return " per ".join(name for power, name in sorted(named, reverse=True) if power)


def said(unit: str) -> str:
    return f"the {'number format' if isinstance(unit, ShownUnit) else 'heading'} says {unit}"


def _known(word: str) -> Known | None:
    word = word if word == "Mt" else word.casefold()
    if length := unit_length(TIME_WORDS.get(word, word)):
        return Known("time", "clock", length.total_seconds())
    return _KNOWN.get(word)


def is_length(unit: str) -> bool:
    return (known := _known(unit)) is not None and known.kind == "distance"
