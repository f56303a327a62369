"""Divide a run among its stages, by moves if there is an iteration limit and otherwise by time."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from mirp.methods.trips import Trip

from .jit import Array


@dataclass(order=True)
class Candidate:
    """A plan with its exact cost. It is valid if its shortfall is 0."""

    shortfall: float = math.inf
    cost: float = math.inf
    trips: list[Trip] = field(default_factory=list, compare=False)


@dataclass
class Budget:
    moves: int | None
    seconds: float
    halt: Array
    moves_made: int = 0
    began: float = field(default_factory=time.perf_counter)

    @property
    def seconds_left(self) -> float:
        return self.seconds - (time.perf_counter() - self.began)

    @property
    def in_seconds(self) -> float:
        """The whole budget, at a typical pace if it is in moves."""
        return self.moves / 100_000 if self.moves else max(self.seconds, 1e-9)

    @property
    def spent(self) -> float:
        """The share used so far. The clock plays no part if moves are counted, so that runs repeat."""
        if self.halt[0]:
            return 1.0
        return self.moves_made / self.moves if self.moves else 1 - self.seconds_left / max(self.seconds, 1e-9)

    def stage(self, share: float, batch: int, most_moves: float = math.inf) -> Iterator[tuple[float, int]]:
        """(progress from 0 to 1, moves to make now) until `share` of the whole is used, or `most_moves`."""
        begin, made = self.spent, 0
        share = min(share, 1 - begin)
        if self.moves:
            batch = max(1, min(batch, int(self.moves * share / 20)))
        while share > 0 and not self.halt[0] and (progress := max((self.spent - begin) / share, made / most_moves)) < 1:
            yield progress, batch
            self.moves_made, made = self.moves_made + batch, made + batch
