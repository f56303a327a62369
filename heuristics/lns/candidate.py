"""What one thread's search gives back."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from mirp.methods.voyages import Voyage


@dataclass(order=True)
class Candidate:
    """A plan with its exact cost. It is valid if its shortfall is 0."""

    shortfall: float = math.inf
    cost: float = math.inf
    voyages: list[Voyage] = field(default_factory=list, compare=False)
    steering: float = field(default=0.0, compare=False)
    """The part of the cost that is the price of changes."""
