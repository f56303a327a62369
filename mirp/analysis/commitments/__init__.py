"""Committed calls that no plan can make. Each finding is a proof, and names the call and a fix."""

from __future__ import annotations

from collections.abc import Iterator

from ...problem import Instance
from ...problem.errors import Problem
from ...problem.schema import describe
from .ports import port_conflicts
from .stops import Conflict, Stop
from .times import Timetable
from .voyages import committed_voyages


def impossible_commitments(instance: Instance) -> Iterator[Problem]:
    """The first on each ship's route, since the rest may follow from it, and then those between ships."""
    conflicts: list[Conflict] = []
    sound: list[Stop] = []
    for ship in (ship for ship in instance.ships if ship.committed):
        try:
            voyages = committed_voyages(instance, ship)
            Timetable(instance, ship).follow(voyages)
            sound += (stop for voyage in voyages for stop in voyage)
        except Conflict as conflict:
            conflicts.append(conflict)
    for found in (*conflicts, *port_conflicts(instance, sound)):
        at = ("ships", instance.ships.index(found.stop.ship), "committed", found.stop.number)
        yield Problem(str(found), at, describe(at, instance))
