"""Which searches a method is made of. This file does not import numba."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    main: str | None = None
    """pso, ga, ts or cega."""
    neh: bool = False
    early_three_opt: bool = False
    final_three_opt: bool = False
