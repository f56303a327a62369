"""Run as a program: a few small kernels that use every shortcut. The exit code is 0 if their answers are right."""

from __future__ import annotations

import sys
from typing import NamedTuple

from ..data.tables import Array, table
from .jit import by_reference, entry, inlined, kernel, vectorised


class _Hold(NamedTuple):
    lots: Array


class _Ship(NamedTuple):
    limit: float
    hold: _Hold


@inlined
def _room(ship: _Ship, lot: int) -> float:
    return ship.limit - ship.hold.lots[lot].quantity


@vectorised
def _half(quantity: float) -> float:
    return quantity / 2


@kernel
def _load(ship: _Ship, lot: int, quantity: float) -> None:
    ship.hold.lots[lot].quantity += _half(min(quantity, _room(ship, lot)))


@entry
def _load_twice(ship: _Ship) -> None:
    ship = by_reference(ship)
    _load(ship, 0, 4.0)
    _load(ship, 1, 40.0)


if __name__ == "__main__":
    loaded = table(2, quantity=float)
    _load_twice(_Ship(10.0, _Hold(loaded)))
    sys.exit(loaded["quantity"].tolist() != [2, 5])
