"""How times and quantities are compared, and how they are shown in a message."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from ..problem import Instance
from ..problem.dates import Calendar, show_time
from ..problem.errors import InputError

# The absolute part of a tolerance shrinks where the smallest capacity, or the horizon, is below these.
USUAL_CAPACITY, USUAL_HORIZON = 100, 1
MINUTE = timedelta(minutes=1)


def figure(value: float) -> str:
    """A number for a message: two decimals at most, unless that would show too little."""
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value + 0.0:,.2f}".rstrip("0").rstrip(".")


def amount(value: float) -> str:
    """The same for a table: always two decimals, or more."""
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value:,.2f}"


@dataclass(frozen=True)
class Measure:
    """Of times or of quantities. `scale` is below 1 where the user's unit makes the figures very small."""

    scale: float = 1.0

    @classmethod
    def of_cargo(cls, instance: Instance) -> Measure:
        return cls(min(1.0, instance.smallest_capacity / USUAL_CAPACITY))

    def tolerance(self, size: float) -> float:
        """What the rules forgive when values of this size are compared."""
        return 1e-6 * size + 1e-4 * self.scale

    def exceeds(self, value: float, limit: float) -> bool:
        """`value > limit`, by more than the rules forgive."""
        return value - limit > self.tolerance(max(abs(value), abs(limit)))

    def differs(self, one: float, other: float) -> bool:
        return self.exceeds(one, other) or self.exceeds(other, one)

    def left_aboard(self, held: float, discharged: float) -> float:
        """A discharge that is within the tolerance of what a compartment holds empties it."""
        return held - discharged if self.exceeds(held, discharged) else 0.0

    def forgiven_loss(self, capacity: float) -> float:
        """In all, at a hard silo."""
        return 1e-6 * capacity + 1e-3 * self.scale


@dataclass(frozen=True)
class Timing(Measure):
    """Times, which are dates in messages where the instance has a calendar."""

    dated: Instance | None = None

    @classmethod
    def of(cls, instance: Instance) -> Timing:
        scale = min(1.0, (instance.horizon or USUAL_HORIZON) / USUAL_HORIZON)
        return cls(scale, instance if Calendar.of(instance) else None)

    def date(self, time: float) -> str | None:
        with suppress(InputError):
            return show_time(self.dated, time) if self.dated else None
        return None

    def moment(self, time: float) -> str:
        return self.date(time) or figure(time)

    def span(self, since: float, until: float) -> str:
        return f"from {self.moment(since)} to {self.moment(until)}"

    def length(self, time: float) -> str:
        if seconds := self._seconds(time):
            return seconds
        return self.dated.units.after(figure(time), "time") if self.dated else figure(time)

    def narrowly(self, miss: float, by_cargo: bool = False) -> str:
        """Dates are shown to the minute, which would hide so small a miss."""
        seconds = self._seconds(miss)
        cause = "a quantity was rounded up" if by_cargo else "a time was rounded to the minute"
        return f" (it misses by {seconds}, perhaps because {cause})" if seconds else ""

    def is_on_the_minute(self, time: float) -> bool:
        calendar = self.dated and Calendar.of(self.dated)
        seconds = time * calendar.unit.total_seconds() + calendar.start.second if calendar else 0.0
        return abs((seconds + 30) % 60 - 30) < 1e-3

    def _seconds(self, time: float) -> str | None:
        calendar = self.dated and Calendar.of(self.dated)
        if calendar and 0 < time < MINUTE / calendar.unit:
            seconds = time * calendar.unit.total_seconds()
            return f"{figure(round(seconds) if seconds > 1.5 else seconds)} seconds"
        return None


# For what is near enough in the usual units.
tolerance, exceeds, differs = Measure().tolerance, Measure().exceeds, Measure().differs
