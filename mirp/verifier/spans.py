"""Rules 18 and 20: spans of time that are ruled out, which are a port's closures or a ship's outages."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate

from .measures import Measure

Span = tuple[float, float]


def _ending_later(one: Span, other: Span) -> Span:
    return one if one[1] > other[1] else other


class Stoppages:
    """Sorted once, so that thousands of them are still quick."""

    def __init__(self, spans: Iterable[Span], time: Measure | None = None) -> None:
        self.spans, self.exceeds = sorted(spans), (time or Measure()).exceeds
        self.last_to_end = list(accumulate(self.spans, _ending_later))

    def clash(self, start: float, end: float) -> Span | None:
        """A span that neither begins at or after `end`, nor ends by `start`."""
        begun = bisect_left(self.spans, True, key=lambda span: not self.exceeds(end, span[0]))
        return self.last_to_end[begun - 1] if begun and self.exceeds(self.last_to_end[begun - 1][1], start) else None

    def pause(self, start: float, duration: float) -> float:
        """How long work that takes `duration` from `start` on is held up. The spans must not overlap."""
        paused = 0.0
        for since, until in self.spans[bisect_left(self.spans, start, key=lambda span: span[1]) :]:
            if not duration or not self.exceeds(start + duration + paused, since):
                break
            paused += until - max(since, start)
        return paused

    def time_between(self, start: float, end: float) -> float:
        """How much of it is outside the spans, which must not overlap."""
        ahead = self.spans[bisect_left(self.spans, start, key=lambda span: span[1]) :]
        return end - start - sum(max(0.0, min(until, end) - max(since, start)) for since, until in ahead)
