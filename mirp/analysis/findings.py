"""What `check` returns."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Cover:
    """How long a silo lasts with no ship (infinite if its flow stops first), and how soon one could come, if ever."""

    port: str
    product: str
    lasts_until: float
    first_arrival: float | None
    need: float
    hard: bool


@dataclass(frozen=True)
class Findings:
    """Each of `causes` proves that no valid plan exists. Having none does not prove that one does."""

    causes: tuple[str, ...]
    warnings: tuple[str, ...]
    covers: tuple[Cover, ...]
    demand: dict[str, float]
    """By product: the least that ships must deliver for nothing to be lost."""
    fleet_capacity: float | None
    """About what the fleet can deliver by the horizon, in full ships on voyages of average length."""

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"impossible": bool(self.causes)} | asdict(self)
        for cover in (cover for cover in data["covers"] if cover["lasts_until"] == math.inf):
            cover["lasts_until"] = None  # JSON has no infinity.
        return data
