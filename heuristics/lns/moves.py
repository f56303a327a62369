"""The moves of lns, and how often each engine draws them.

The three engines share the edits to one or two voyages, and differ in how they price the result.
"""

from __future__ import annotations

from typing import NamedTuple


class Move(NamedTuple):
    name: str
    voyages: float
    services: float
    structures: float


MOVES: list[Move] = []


def _move(name: str, voyages: float, services: float, structures: float) -> int:
    """Kernels know a move by its number."""
    MOVES.append(Move(name, voyages, services, structures))
    return len(MOVES) - 1


# fmt: off
#                                      weight in: voyages, services, structures
# Edits to one voyage
REFIT =         _move("refit",                    14,  0,  0)  # the same ports, with cargo and times chosen again
ADD_CALL =      _move("add_call",                  9, 14,  8)
DROP_CALL =     _move("drop_call",                 5,  8,  6)
REPLACE_CALL =  _move("replace_call",              9, 22,  6)
REVERSE =       _move("reverse",                   3,  0,  0)
REORDER =       _move("reorder",                   0,  5,  4)  # one call goes elsewhere in its voyage
CHANGE_SOURCE = _move("change_source",             3,  4,  4)
# Edits that involve a second voyage
CHANGE_SHIP =   _move("change_ship",               5, 10,  7)
REPEAT =        _move("repeat",                    4, 14,  0)  # take over the ports of another voyage or tour
MOVE_CALL =     _move("move_call",                10,  0,  8)
SPLIT_CALL =    _move("split_call",                0,  0,  4)  # a call gets a voyage of its own
SWAP_CALLS =    _move("swap_calls",               12,  0, 10)
SWAP_SHIPS =    _move("swap_ships",               13,  0,  5)
# Moves that an engine makes in its own way
SWAP_ROUTES =   _move("swap_routes",               0,  0,  5)  # two ships exchange all that they have left to do
RUIN_AREA =     _move("ruin_area",                 3,  0,  0)  # calls close in place and time go; losses are served
RUIN_SHIPS =    _move("ruin_ships",                1,  0,  0)  # the same with voyages in a row on nearby ships
REVERT =        _move("revert",                    8,  0,  0)  # where changes are priced, a former voyage returns
RESTOW =        _move("restow",                    0,  0,  7)
RESTOW_HOLD =   _move("restow_hold",               0,  0,  7)
ADD_VOYAGE =    _move("add_voyage",                0,  6,  6)
DROP_VOYAGE =   _move("drop_voyage",               0,  0,  6)
SHIFT =         _move("shift",                     0,  0,  6)  # calls change their turn at their ports
# fmt: on
