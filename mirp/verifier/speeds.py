"""Rule 24: how long a leg takes, and the fuel that it burns."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

from ..problem import FuelUse

# Costs or quantities of fuel that differ by less than this share are tied.
TIE = 1e-12


class Point(NamedTuple):
    """For one unit of distance, or for a whole leg."""

    time: float
    fuel: float


def _between(faster: Point, slower: Point, time: float) -> Point:
    """Part of the way at each of two speeds."""
    return Point(time, faster.fuel + (slower.fuel - faster.fuel) * (time - faster.time) / (slower.time - faster.time))


@lru_cache(maxsize=4096)
def _lower_hull(table: tuple[FuelUse, ...], ballast: bool) -> list[Point]:
    """The listed speeds that no mix of two others beats, the highest first."""
    burns = [row.ballast if ballast and row.ballast is not None else row.laden for row in table]
    points = sorted(Point(1 / row.speed, burn / row.speed) for row, burn in zip(table, burns, strict=True))
    beaten = {b for a, b, c in combinations(points, 3) if _between(a, c, b.time).fuel < b.fuel}
    return [point for point in points if point not in beaten]


def cheapest_passage(
    table: tuple[FuelUse, ...], ballast: bool, distance: float, allowed: float, fuel_price: float, time_price: float
) -> Point:
    """The leg at its least cost within the time `allowed`, or else at the highest speed.

    `time_price` is what a unit of time at sea costs more than one spent waiting. It may be negative.
    """
    hull = [Point(time * distance, fuel * distance) for time, fuel in _lower_hull(table, ballast)]
    choices = [point for point in hull if point.time <= allowed] or hull[:1]
    choices += [_between(a, b, allowed) for a, b in pairwise(hull) if a.time < allowed < b.time]
    costs = [fuel_price * fuel + time_price * time for time, fuel in choices]
    tolerance = TIE * max(fuel_price * fuel + abs(time_price) * time for time, fuel in choices)
    cheapest = [point for point, cost in zip(choices, costs, strict=True) if cost <= min(costs) + tolerance]
    return min(point for point in cheapest if point.fuel <= min(fuel for _, fuel in cheapest) * (1 + TIE))
