"""Among plans of one cost, prefer fewer transfers: no remnant is left in a compartment for the next port."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mirp.data.tables import Array

from ..core.linear.program import LOSS
from .transfers import Move, Part, Tank, Transfers

# A transfer is a remnant if it is below this share of its compartment.
REMNANT = 0.15
# To be rid of one, a call may give up this share of its cover, but never so that it becomes the thinnest.
COVER_GIVEN_UP = 0.25


def remnants(tanks: list[Tank]) -> list[Move]:
    """The smallest first."""
    small = (move for tank in tanks for move in tank.moves if 0 < move.quantity < REMNANT * tank.room)
    return sorted((move for move in small if not (move.firm or move.loading)), key=lambda move: move.quantity)


def drop_remnants(transfers: Transfers, owners: Array, should_stop: Callable[[], bool], asked: Array) -> None:
    """Of some ships, each in turn if that costs nothing. No call falls under the cover `asked` for its silo."""
    if not remnants([tank for tank in transfers.tanks if owners[tank.ship]]):
        return
    part = Part(transfers, owners)
    variables, (columns, covers) = part.variables, part.covers()
    costs = np.flatnonzero(variables["cost"])
    unit = np.median(np.abs(variables["cost"][costs])) if len(costs) else 1.0
    part.row(dict(zip(costs.tolist(), variables["cost"][costs] / unit, strict=True)), -np.inf, 0.0)
    for loss in np.flatnonzero(variables["role"] == LOSS):
        part.highs.changeColBounds(int(loss), part.lower[loss], 0.0)
    least = np.maximum((1 - COVER_GIVEN_UP) * covers, asked[variables["silo"][columns]]).clip(
        covers.min(initial=np.inf)
    )
    part.keep_covers(covers, 1.0, np.minimum(least, covers))
    # A call keeps its largest transfer, and with that its purpose.
    largest = {max(moves, key=lambda move: move.quantity) for moves in transfers.moves.values() if moves}
    for move in largest & part.columns.keys():
        part.row({part.columns[move]: 1.0}, 0.5 * move.quantity, np.inf)
    best, rooms = None, {move: tank.room for tank in part.tanks for move in tank.moves}
    # Nor may a new remnant take the place of an old one.
    for move, column in part.columns.items():
        if move.quantity >= REMNANT * rooms[move]:
            part.row({column: 1.0}, REMNANT * rooms[move], np.inf)
    for move in (move for move in remnants(part.tanks) if move not in largest):
        if should_stop():
            break
        part.highs.changeColBounds(part.columns[move], 0.0, 0.0)
        if (found := part.solve()) is None:
            part.highs.changeColBounds(part.columns[move], move.quantity, rooms[move])
        else:
            best = found
    if best is not None:
        part.take(best)
