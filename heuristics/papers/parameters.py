"""The heuristics' parameters. Defaults are the papers' where the papers give one."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from mirp.methods import Parameters

Share = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=0, le=1e6)]
Size = Annotated[int, Field(ge=1, le=100_000)]


class Sequence(Parameters):
    fitness: Literal["net", "paper"] = "net"
    """With a horizon. net: a voyage's cost less the loss that it prevents; paper: as printed."""
    max_ports: Annotated[int, Field(ge=1, le=24)] | None = None
    """With a horizon: most ports in a voyage. Default: the instance's limit, or else 3."""


class ThreeOpt(Sequence):
    start: Literal["random", "neh"] = "random"
    """The sequence to improve."""


class Swarm(Sequence):
    population: Size = 20
    """Particles in the swarm."""
    inertia: Weight = 0.9
    """Weight w of a particle's own velocity."""
    cognitive: Weight = 1.0
    """Pull c1 towards the particle's own best."""
    social: Weight = 1.0
    """Pull c2 towards the swarm's best."""


class QuantumSwarm(Swarm):
    quantum_after: Size = 30
    """Iterations without a better swarm best before the quantum step."""


class Genetic(Sequence):
    population: Size = 20
    """Members of a generation."""
    crossover: Share = 0.8
    """Chance that a child has two parents."""
    mutation: Share = 0.3
    """Chance that a child has two items swapped."""


class _Tabu(Parameters):
    population: Size = 20
    """Swaps weighed for each move."""
    tenure: Size = 7
    """Moves for which a swap stays forbidden."""


class Tabu(_Tabu, Sequence):
    pass


class Stages(Parameters):
    neh: bool = True
    """Start from M-NEH's sequences. Otherwise they are random."""
    first_3opt: bool = True
    """Improve those by 3-Opt."""
    search: bool = True
    """Run the main search: the swarm, the genetic algorithm or the tabu search."""
    last_3opt: bool = True
    """Improve the best sequence by 3-Opt."""


class HybridSwarm(Stages, Swarm):
    pass


class HybridGenetic(Stages, Genetic):
    pass


class HybridTabu(Stages, Tabu):
    pass


class AssignmentGa(Parameters):
    population: Annotated[int, Field(ge=6, le=100_000)] = 300
    """Chromosomes in a generation."""
    crossover: Share = 0.4
    """Chance of two-point crossover."""
    mutation: Share = 0.4
    """Chance of mutation."""
    completion: Weight = 50.0
    """Penalty for demand left unfinished, in multiples of the cost of carrying it."""
    patience: Size = 500
    """Generations without improvement after which a valid plan is final."""


class HyperGa(Parameters):
    assignments: Annotated[int, Field(ge=1, le=3)] = 3
    """Assignments added in each step."""
    population: Annotated[int, Field(ge=2, le=100_000)] = 100
    """Chromosomes in a generation."""
    elite: Share = 0.2
    """Share of a generation that is kept."""
    patience: Size = 10
    """Generations without improvement that end a step."""
    repetitions: Size = 10
    """Times that the chromosome is grown from nothing; the best plan is kept."""


class Cega(Parameters):
    population: Size = 1000
    """Samples N in each iteration."""
    elite: Share = 0.9
    """Share rho of the samples that are elite."""
    smoothing: Share = 0.2
    """Weight alpha of the latest elite in the mutation rate."""


class CegaTabu(_Tabu):
    population: Size = 100
    """Swaps weighed for each move."""
