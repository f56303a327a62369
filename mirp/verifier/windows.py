"""Whether a call starts inside one of its port's windows, and keeps clear of its closures."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from ..problem import Port
from .measures import Measure
from .spans import Span, Stoppages


class Openings:
    """Each port's windows and closures, sorted once so that a port with thousands of them is still quick."""

    def __init__(self, time: Measure) -> None:
        self._time = time
        self._sorted: dict[str, tuple[list[float], list[float]]] = {}
        self._closures: dict[str, Stoppages] = {}

    def closure(self, port: Port, start: float, end: float) -> Span | None:
        """A closure that a call overlaps, if any."""
        if port.name not in self._closures:
            self._closures[port.name] = Stoppages(port.closures, self._time)
        return self._closures[port.name].clash(start, end)

    def miss(self, port: Port, time: float) -> float | None:
        """How far `time` is from the nearest window; None if it is inside one."""
        if port.windows is None:
            return None
        if port.name not in self._sorted:
            self._sorted[port.name] = _opens_and_closes(port)
        opens, closes = self._sorted[port.name]
        local = time % port.window_period if port.window_period else time
        opened = bisect_right(opens, local)
        gaps = [opens[opened] - local] if opened < len(opens) else []
        gaps += [local - closes[opened - 1]] if opened else []
        return min(gaps) if self._time.exceeds(time + min(gaps), time) else None


def _opens_and_closes(port: Port) -> tuple[list[float], list[float]]:
    """Opening times in order, each with the latest close so far. Repeats cover one period and its neighbours."""
    windows = list(port.windows or ())
    if period := port.window_period:
        windows = [
            (opens % period + shift, opens % period + shift + closes - opens)
            for opens, closes in windows
            for shift in (-period, 0, period)
        ]
    windows.sort()
    return [opens for opens, _ in windows], list(accumulate((closes for _, closes in windows), max))
