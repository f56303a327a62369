"""Divide a run among its stages, by moves if there is an iteration limit and otherwise by time."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ..data.tables import Array
from ..methods import Run

T = TypeVar("T")
# A typical pace, by which a budget in moves is judged; and the fewest batches in a stage.
MOVES_A_SECOND, LEAST_BATCHES = 100_000, 20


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
        return self.moves / MOVES_A_SECOND if self.moves else max(self.seconds, 1e-9)

    @property
    def in_moves(self) -> float:
        return self.moves or self.in_seconds * MOVES_A_SECOND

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
            batch = max(1, min(batch, int(self.moves * share / LEAST_BATCHES)))
        while share > 0 and not self.halt[0] and (progress := max((self.spent - begin) / share, made / most_moves)) < 1:
            yield progress, batch
            self.moves_made, made = self.moves_made + batch, made + batch


def on_all_threads(run: Run, search: Callable[[int, Budget], T]) -> tuple[list[T], int]:
    """What `search(thread, budget)` gives on each of the run's threads, and the moves made in all."""
    budgets = []

    def search_one(thread: int, halt: Array) -> T:
        budgets.append(budget := Budget(run.iterations, run.remaining, halt))
        return search(thread, budget)

    def search_all(halt: Array) -> list[T]:
        with ThreadPoolExecutor(run.threads) as pool:
            return list(pool.map(search_one, range(run.threads), [halt] * run.threads))

    return until_stopped(run, search_all), sum(budget.moves_made for budget in budgets)


def until_stopped(run: Run, work: Callable[[Array], T]) -> T:
    """Call `work(halt)` in a thread, and set `halt[0]` when time is up or on Ctrl-C. Long kernels poll it."""
    halt = np.zeros(1, np.bool_)
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(work, halt)
        try:
            while not (run.should_stop or job.done()):
                wait([job], timeout=min(0.05, run.remaining))
        finally:
            halt[0] = True
        return job.result()
