"""An iteration limit for a plug-in that only asks `should_stop`."""

from __future__ import annotations

from dataclasses import replace

from .contract import GivenInstance, Method, Outcome, Run


class _CountingRun(Run):
    """Each look at `should_stop` is an iteration, unless the method has read `iterations` and so counts its own."""

    _looks, _counts = 0, True

    @property
    def iterations(self) -> int | None:
        self._counts = False
        return self._limit

    @iterations.setter
    def iterations(self, limit: int | None) -> None:
        self._limit = limit

    def __repr__(self) -> str:
        """Printing it must not count as reading `iterations`."""
        return f"Run(iterations={self._limit}, seed={self.seed}, threads={self.threads})"

    @property
    def should_stop(self) -> bool:
        self._looks += 1
        return super().should_stop or bool(self._counts and self._limit and self._looks > self._limit)


def with_iterations_counted(method: Method) -> Method:
    """Ours count for themselves, and a method with a time limit stops by that."""
    if getattr(method.solve, "__module__", "").startswith("mirp."):
        return method

    def solve(instance: GivenInstance, run: Run) -> Outcome:
        is_endless = run.iterations and run.time_limit is None
        return method.solve(instance, _CountingRun(**vars(run)) if is_endless else run)

    return replace(method, solve=solve)
