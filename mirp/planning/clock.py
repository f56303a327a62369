"""Times and calendars, restated from a later moment on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from ..problem import Call, CommittedCall, Port
from ..verifier.measures import exceeds
from ..verifier.spans import Span

AnyCall = TypeVar("AnyCall", Call, CommittedCall)

# Far below what the rules forgive, and enough to keep 137.26700000000001 out of a workbook.
DECIMALS = 9
# Too short to matter to a plan, and longer than the rules forgive.
MOMENT = 0.001
# A port cannot have an empty list of windows. One whose windows are all past gets this one, inside this closure.
DEAD_WINDOW, ITS_CLOSURE = (MOMENT, MOMENT), (0.0, 2 * MOMENT)


def rounded(value: float) -> float:
    return round(value, DECIMALS)


@dataclass(frozen=True)
class Clock:
    """`now` is the old time that becomes time 0."""

    now: float

    def has_passed(self, time: float) -> bool:
        return exceeds(self.now - time, 0)

    def shift(self, time: float) -> float:
        return max(0.0, rounded(time - self.now))

    def call(self, call: AnyCall) -> AnyCall:
        times = {"start": call.start, "end": call.end}
        return call.replace(**{edge: self.shift(time) for edge, time in times.items() if time is not None})

    def spans(self, spans: Iterable[Span]) -> list[Span]:
        """What is left of closures or outages."""
        return [(self.shift(since), self.shift(until)) for since, until in spans if self.shift(until) > 0]

    def opening_times(self, port: Port, closures: Iterable[Span]) -> dict[str, Any]:
        """What is left of a port's windows, and of these closures."""
        fields: dict[str, Any] = {"closures": self.spans(closures)}
        if port.windows and (period := port.window_period):
            repeats = (((opens - self.now) % period, closes - opens) for opens, closes in port.windows)
            fields["windows"] = [(rounded(opens), rounded(opens + length)) for opens, length in repeats]
        elif port.windows:
            left = [(self.shift(a), self.shift(b)) for a, b in port.windows if not self.has_passed(b)]
            fields["windows"] = left or [DEAD_WINDOW]
            fields["closures"] += [] if left else [ITS_CLOSURE]
        return fields
