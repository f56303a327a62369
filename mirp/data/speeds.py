"""A fuel table as its highest speed, and the steps by which a ship can slow down from that."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..problem import FuelUse, Ship
from .rows import SlowingRow
from .tables import Array, columns_of, table


def burn_of(row: FuelUse, ballast: bool) -> float:
    return row.ballast if ballast and row.ballast is not None else row.laden


def _slowings(fuel: Sequence[FuelUse], ballast: bool) -> Iterator[tuple[float, float]]:
    """Along the lower convex hull: each step goes to the lower speed that saves most fuel for its time."""
    top = fuel[-1].speed
    # Over the distance that takes one unit of time at the highest speed.
    *slower, (time, burnt) = [(top / row.speed, burn_of(row, ballast) * top / row.speed) for row in fuel]
    while slower:
        slopes = [(other_burnt - burnt) / (other_time - time) for other_time, other_burnt in slower]
        steepest = slopes.index(min(slopes))
        yield slower[steepest][0] - time, slopes[steepest]
        slower, (time, burnt) = slower[:steepest], slower[steepest]


def slowings_of(ships: Sequence[Ship]) -> Array:
    """[ship, in ballast, step]. A ship's steps that are left over have no length."""
    most = max((len(ship.fuel) - 1 for ship in ships if ship.fuel), default=0)
    slowings = table((len(ships), 2, most), **columns_of(SlowingRow))
    for v, ship in enumerate(ships):
        for ballast in (False, True) if ship.fuel else ():
            for step, row in enumerate(_slowings(ship.fuel or (), ballast)):
                slowings[v, int(ballast), step] = row
    return slowings
