"""The instance: its fields once they agree with each other, and look-ups in them."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from .consistency import find_problems
from .dates import with_numeric_times
from .distances import Matrix, by_sea, distance_table, is_by_sea
from .errors import Problem, counted
from .fields import InstanceFields, Port, Ship
from .rules import find_rules_used

# Times are taken for timestamps if all that ships can do lies in this last share of a horizon that is this large.
LATE_START, LEAST_TIMESTAMP = 0.05, 10_000


class Instance(InstanceFields):
    """A problem to solve. Without a horizon it is a delivery problem."""

    @model_validator(mode="before")
    @classmethod
    def _dates_as_times(cls, data: Any) -> Any:
        return with_numeric_times(data)

    def _problems(self) -> list[Problem]:
        return find_problems(self)

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"format": self.format, "name": self.name} | super().to_dict()
        for ship in data["ships"]:
            ship["compartments"] = [c["capacity"] if len(c) == 1 else c for c in ship["compartments"]]
        return data

    def replace(self, **changes: Any) -> Self:
        copy = super().replace(**changes)
        copy.habits.update(self.habits)
        return copy

    @cached_property
    def habits(self) -> dict[str, Any]:
        """How its tables said that dates and decimals are typed, for reading a plan by the same author."""
        return {}

    def with_rules(self, **changes: Any) -> Self:
        """A copy with some of `rules` changed."""
        return self.replace(rules=self.rules.to_dict() | changes)

    @cached_property
    def rules_used(self) -> dict[str, str]:
        """The optional rules that it uses, by name, each with its first use."""
        return find_rules_used(self)

    @cached_property
    def _port_numbers(self) -> dict[str, int]:
        return {port.name: number for number, port in enumerate(self.ports)}

    @cached_property
    def _ships(self) -> dict[str, Ship]:
        return {ship.name: ship for ship in self.ships}

    @cached_property
    def smallest_capacity(self) -> float:
        """Of any compartment or silo. It says what counts as a small quantity."""
        lightest = min(map(self.density, self.products))
        holds = (hold.capacity * lightest for ship in self.ships for hold in ship.compartments)
        return min([*holds, *(silo.capacity for port in self.ports for silo in port.silos)], default=100.0)

    @cached_property
    def burns_fuel(self) -> bool:
        return any(ship.fuel or ship.port_fuel for ship in self.ships)

    @cached_property
    def chooses_speeds(self) -> bool:
        return any(ship.fuel for ship in self.ships)

    @cached_property
    def has_varying_drafts(self) -> bool:
        return any(ship.immersion for ship in self.ships)

    def port(self, name: str) -> Port:
        return self.ports[self._port_numbers[name]]

    def ship(self, name: str) -> Ship:
        return self._ships[name]

    @cached_property
    def distance_table(self) -> Matrix | None:
        """The matrix as given, or worked out from the legs or by sea. None means straight lines."""
        return distance_table(self)

    def distance(self, origin: str, destination: str) -> float | None:
        """The length of the leg between two ports, or None if there is none."""
        if origin == destination:
            return 0.0
        if self.distance_table is not None:
            return self.distance_table[self._port_numbers[origin]][self._port_numbers[destination]]
        a, b = self.port(origin), self.port(destination)
        return math.hypot((a.x or 0) - (b.x or 0), (a.y or 0) - (b.y or 0))

    def __str__(self) -> str:
        span = "delivery problem" if self.horizon is None else f"horizon {self.horizon:g}"
        return f"{self.name}: {counted(len(self.ports), 'port')}, {counted(len(self.ships), 'ship')}, {span}"


def doubts_about(instance: Instance) -> list[str]:
    """What may not mean what its author thinks, and is said whenever the instance is read."""
    doubts = list(by_sea(instance).warnings) if is_by_sea(instance) else []
    if instance.distance_table is None and any(port.lat is not None for port in instance.ports):
        doubts.append("distances are straight lines between x and y. Remove x and y to go by sea from lat and lon.")
    first = min((ship.start_time for ship in instance.ships), default=0.0)
    if instance.horizon and first >= LEAST_TIMESTAMP and 0 <= instance.horizon - first < LATE_START * first:
        doubts.append(
            f"no ship is free until time {first:.12g}, which looks like a timestamp. Silos drain from time 0, and the "
            "rules forgive a millionth of each time. Count from the plan's start, and give that as calendar_start."
        )
    return doubts
