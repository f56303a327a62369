"""When a port or a ship is open for work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from ..problem import Port, Ship
from .tables import Array, Record, table

Span = tuple[float, float]
Time = TypeVar("Time", float, Array)
# A time that is only this much past a limit has not passed it.
ROUNDING = 1e-7


class Calendar(NamedTuple):
    windows: Sequence[Span] = ()
    """Spans in which a call may start, in order; none means always. If they repeat, each opens in the first period."""
    period: float = 0
    """After which the windows repeat; 0 if they do not."""
    closures: Sequence[Span] = ()
    """Spans that no work may overlap, in order. A ship's are its outages, and the times before and after it is free."""

    @classmethod
    def of_port(cls, port: Port) -> Calendar:
        period = port.window_period or 0
        spans = [(a % period, a % period + b - a) if period else (a, b) for a, b in port.windows or ()]
        # A call may fall on the very moment between two closures, so those that only touch stay apart.
        return cls(_merged(spans, touching=True), period, _merged(port.closures, touching=False))

    @classmethod
    def of_ship(cls, ship: Ship) -> Calendar:
        last = math.inf if ship.end_time is None else ship.end_time
        outages = sorted((since, until) for since, until in ship.outages if until > ship.start_time and since < last)
        afterwards = [] if ship.end_time is None else [(last, math.inf)]
        return cls(closures=[(-math.inf, ship.start_time), *outages, *afterwards])

    @classmethod
    def at(cls, entries: Record, spans: Array) -> Calendar:
        """One that `calendars_of` has stored."""
        period, first_window, first_closure, end_closure = entries.item()
        return cls(spans[first_window:first_closure].tolist(), period, spans[first_closure:end_closure].tolist())

    def next_window(self, time: float) -> float:
        """The first moment from `time` on that lies in a window; infinite if there is none."""
        if not self.windows or time == math.inf:
            return time
        shifts = [(time // self.period + turn) * self.period for turn in (-1, 0, 1)] if self.period else [0.0]
        spans = ((opens + shift, closes + shift) for opens, closes in self.windows for shift in shifts)
        return min((max(opens, time) for opens, closes in spans if closes >= time - ROUNDING), default=math.inf)

    def last_window(self, time: float) -> float:
        """The last moment up to `time` that lies in a window; minus infinity if there is none."""
        if not self.windows:
            return time
        ends = []
        for opens, closes in self.windows:
            shift = (time - opens) // self.period * self.period if self.period else 0.0
            if opens + shift <= time:
                ends.append(min(time, closes + shift))
        return max(ends, default=-math.inf)

    def next_opening(self, time: float) -> float:
        """The first moment from `time` on that lies in a window and outside the closures."""
        time = self.next_window(time)
        for closes, reopens in self.closures:
            if closes + ROUNDING < time < reopens:
                time = self.next_window(reopens)
        return time

    def longest_shut(self) -> float:
        """The longest time from the close of one window until the next opens."""
        again = [(self.windows[0][0] + self.period, math.inf)] if self.period else []
        return max([0.0, *(opens - closes for (_, closes), (opens, _) in pairwise([*self.windows, *again]))])

    @property
    def outages(self) -> list[Span]:
        """A ship's, as far as they fall while it is free."""
        return [(since, until) for since, until in self.closures if math.isfinite(until - since)]

    def time_available(self, until: float) -> float:
        """From when a ship is free to `until`, less its outages."""
        free_from = self.closures[0][1]
        off_hire = sum(max(0.0, min(ends, until) - max(begins, free_from)) for begins, ends in self.outages)
        return until - free_from - off_hire

    def done_by(self, since: float, work: Time) -> Time:
        """When a ship's work that begins at `since` is done, if it pauses during outages."""
        done = since + work
        for begins, ends in self.outages:
            if ends > since:
                done = done + (done > begins + ROUNDING) * (ends - max(begins, since))
        return done


def _merged(spans: Sequence[Span], touching: bool) -> list[Span]:
    merged: list[Span] = []
    for since, until in sorted(spans):
        if merged and (since < merged[-1][1] or (touching and since == merged[-1][1])):
            merged[-1] = merged[-1][0], max(merged[-1][1], until)
        else:
            merged.append((since, until))
    return merged


def calendars_of(calendars: Sequence[Calendar]) -> tuple[Array, Array]:
    """A table that says where each calendar's windows and closures are, and the table of those."""
    entries = table(len(calendars), period=float, first_window=int, first_closure=int, end_closure=int)
    spans: list[Span] = []
    for number, (windows, period, closures) in enumerate(calendars):
        first = len(spans)
        spans += [*windows, *closures]
        entries[number] = (period, first, first + len(windows), len(spans))
    rows = table(len(spans), since=float, until=float)
    rows[:] = spans
    return entries, rows
