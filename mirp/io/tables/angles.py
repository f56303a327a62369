"""Latitudes and longitudes: signed degrees, or degrees and minutes with a hemisphere."""

from __future__ import annotations

import re

HEMISPHERES = {"lat": ("north", "south"), "lon": ("east", "west")}
_FIGURE = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[nsew])? ?(?P<sign>[+-])?(?P<degrees>{_FIGURE})"
    rf"(?:(?: ?[°º] ?|[ -])(?P<minutes>{_FIGURE})"
    rf"(?:(?: ?['′] ?|[ -])(?P<seconds>{_FIGURE}) ?(?:\"|″|'')?| ?['′])?| ?[°º])?"
    r" ?(?P<after>[nsew])?"
)
_DEGREES = re.compile(r"[°º,]|\b(decimal|degrees?|deg\.?|dd|wgs ?84|optional|required|positive)(?!\w)")


def to_degrees(text: str, column: str) -> float | None:
    """Of 004°54'W, N 53 24.5 or 4.9°; None if the text is no such angle."""
    found = _ANGLE.fullmatch(text.lower())
    if not found or (found["before"] and found["after"]):
        return None
    *whole, last = (part.replace(",", ".") for part in found.group("degrees", "minutes", "seconds") if part)
    figures, letter = [float(part) for part in (*whole, last)], found["before"] or found["after"]
    if not all(part.isdigit() for part in whole) or any(figure >= 60 for figure in figures[1:]):
        return None
    if whole and not (letter or found["sign"] or re.search("[°º]", text)):
        return None
    degrees = sum(figure / 60**place for place, figure in enumerate(figures))
    return round(signed(-degrees if found["sign"] == "-" else degrees, letter or "", column), 9)


def names_hemisphere(text: str) -> bool:
    return re.search("[nsew]$|^[nsew]", text.strip().lower()) is not None


def signed(degrees: float, unit: str, column: str) -> float:
    """A figure in a unit such as °W."""
    word, (positive, negative) = " ".join(_DEGREES.sub(" ", unit.lower()).split()), HEMISPHERES[column]
    if positive.startswith(word) or word == f"{positive[0]}/{negative[0]}":
        return degrees
    if not negative.startswith(word):
        raise ValueError(f"{unit!r} does not go with {column}; give degrees {positive} or {negative}")
    if degrees < 0:
        raise ValueError(f"{degrees:g} {negative} could be {positive} or {negative}; keep the minus or the {unit}")
    return -degrees
