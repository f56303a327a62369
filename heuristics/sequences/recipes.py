"""Which searches each method is made of, and their parameters. This file does not import numba."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from mirp.method import Parameters

Share = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=0, le=100)]
Size = Annotated[int, Field(ge=1, le=100_000)]


@dataclass(frozen=True)
class Recipe:
    main: str | None = None
    neh: bool = False
    early_three_opt: bool = False
    final_three_opt: bool = False


class SwarmParameters(Parameters):
    population: Size = 20
    """Particles in the swarm."""
    inertia: Weight = 0.9
    """Weight w of a particle's own velocity."""
    cognitive: Weight = 1.0
    """Pull c1 towards the particle's own best."""
    social: Weight = 1.0
    """Pull c2 towards the swarm's best."""


class GeneticParameters(Parameters):
    population: Size = 20
    """Members of a generation."""
    crossover: Share = 0.8
    """Chance that a child has two parents."""
    mutation: Share = 0.3
    """Chance that a child has two items swapped."""


class TabuParameters(Parameters):
    population: Size = 20
    """Swaps weighed for each move."""
    tenure: Size = 7
    """Moves for which a swap stays forbidden."""
