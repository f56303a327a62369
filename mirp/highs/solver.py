"""HiGHS itself: silent, with its options checked, and on no more threads than it is given."""

from __future__ import annotations

import warnings
from typing import Any

import highspy


class Solver(highspy.Highs):
    def __init__(self, threads: int = 1, **options: float | str) -> None:
        """Only branch and bound gains from more than one thread."""
        super().__init__()
        self.silent()
        for option, value in {"threads": threads, **options}.items():
            if self.setOptionValue(option, value) != highspy.HighsStatus.kOk:
                message = f"HiGHS {self.version()} rejects the option {option}={value}"
                warnings.warn(message, RuntimeWarning, stacklevel=2)

    def run(self) -> Any:
        # HiGHS keeps workers for each calling thread, and refuses to run there with another number of them.
        # The user's own solves may come before or after ours.
        self.resetGlobalScheduler(True)
        try:
            return super().run()
        finally:
            self.resetGlobalScheduler(True)
