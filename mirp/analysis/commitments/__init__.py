"""Committed calls that no plan can make. Each finding is a proof, and names the call and a fix."""

from __future__ import annotations

from collections.abc import Iterator

from ...data import ProblemData
from ...data.named import NamedData
from ...problem import Instance
from ...problem.errors import Problem
from ...problem.schema import describe
from .ports import port_conflicts
from .stops import Conflict, Stop
from .times import Timetable
from .voyages import committed_voyages


def impossible_commitments(instance: Instance, data: ProblemData | None = None) -> Iterator[Problem]:
    """The first on each ship's route, since the rest may follow from it, and then those between ships."""
    if not any(ship.committed for ship in instance.ships):
        return
    named = NamedData(instance, data)
    conflicts: list[Conflict] = []
    sound: list[Stop] = []
    for ship in (ship for ship in named.ships.values() if ship.committed):
        try:
            voyages = committed_voyages(instance, named, ship)
            Timetable(instance, named, ship).follow(voyages)
            sound += (stop for voyage in voyages for stop in voyage)
        except Conflict as conflict:
            conflicts.append(conflict)
    for found in (*conflicts, *port_conflicts(instance, sound)):
        at = ("ships", found.stop.ship.number, "committed", found.stop.number)
        yield Problem(str(found), at, describe(at, instance))
