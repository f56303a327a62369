"""Cut a stretch of time at a port's closures or a ship's outages."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable

Span = tuple[float, float]


class Spans:
    """The union of some spans, which may overlap."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.joined: list[Span] = []
        for since, until in sorted(spans):
            if self.joined and since <= self.joined[-1][1]:
                self.joined[-1] = self.joined[-1][0], max(until, self.joined[-1][1])
            elif until > since:
                self.joined.append((since, until))

    def inside(self, start: float, end: float) -> list[Span]:
        first = bisect_right(self.joined, start, key=lambda span: span[1])
        last = bisect_right(self.joined, end, key=lambda span: span[0])
        clipped = ((max(since, start), min(until, end)) for since, until in self.joined[first:last])
        return [(since, until) for since, until in clipped if since < until]

    def outside(self, start: float, end: float) -> list[Span]:
        edges = [start, *(edge for span in self.inside(start, end) for edge in span), end]
        return [(since, until) for since, until in zip(edges[::2], edges[1::2], strict=True) if since < until]


def length(spans: Iterable[Span]) -> float:
    return sum(until - since for since, until in spans)
