"""What goes into a simulation, and what comes out."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from ..problem import Instance, Plan
from ..problem.schema import Model

Share = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False)]


class Noise(Model):
    """Standard deviations, as shares of the planned figures."""

    sailing: Share = 0.0
    handling: Share = 0.0
    demand: Share = 0.0

    def __str__(self) -> str:
        shares = {"sailing times": self.sailing, "handling times": self.handling, "demand": self.demand}
        return ", ".join(f"{100 * share:g}% noise in {what}" for what, share in shares.items() if share) or "no noise"


class SiloSums(NamedTuple):
    lost: float
    dry: int
    short: int


class CallSums(NamedTuple):
    delay: float
    lost: float
    failures: int


class Sums(NamedTuple):
    """Each run's figures, and sums over the runs by port and product, and by ship and call."""

    costs: np.ndarray
    losses: np.ndarray
    sound: np.ndarray
    dry: np.ndarray
    short: np.ndarray
    silos: dict[tuple[str, str], SiloSums]
    calls: dict[str, list[CallSums]]


@dataclass(frozen=True)
class Spread:
    """A figure as planned, and over the runs. `p5` and `p95` are percentiles."""

    planned: float
    mean: float
    deviation: float
    p5: float
    median: float
    p95: float
    worst: float

    @classmethod
    def of(cls, planned: float, values: np.ndarray) -> Spread:
        return cls(planned, *map(float, (values.mean(), values.std(), *np.percentile(values, (5, 50, 95, 100)))))


@dataclass(frozen=True)
class SiloRisk:
    """`chance` is that of running dry, of overflowing, or of an order that is not met in full."""

    port: str
    product: str
    chance: float
    mean_loss: float
    chance_short: float = 0.0
    """That of ending under the final stock."""


@dataclass(frozen=True)
class CallRisk:
    """A call, by its number from 1 in its ship's route and its planned start.

    `chance` is that it finds a silo dry or full, or misses its laycan or the last window. `added_loss` is the mean of
    what is lost by that, less what the plan itself loses there.
    """

    ship: str
    call: int
    port: str
    start: float
    chance: float
    added_loss: float
    mean_delay: float


@dataclass(frozen=True)
class Simulation:
    """A plan sailed many times. Loss at a hard limit has no price, so it is in `loss` and not in `cost`."""

    instance: Instance = field(repr=False)
    plan: Plan = field(repr=False)
    noise: Noise
    runs: int
    seed: int
    cost: Spread
    loss: Spread
    chance_within_limits: float
    """The share of the runs that lose nothing at a hard limit."""
    silos: tuple[SiloRisk, ...] = field(repr=False)
    """All of them, the likeliest to fail first."""
    calls: tuple[CallRisk, ...] = field(repr=False)
    """Those that add to the loss, the worst first."""
    chance_dry: float = 0.0
    """The share of the runs in which some silo runs dry or overflows, or some order falls short."""
    chance_short: float = 0.0
    """And in which some silo ends under its final stock."""

    def to_dict(self) -> dict[str, Any]:
        """What `mirp simulate --json` prints."""
        return {
            "instance": self.instance.name,
            "runs": self.runs,
            "seed": self.seed,
            "noise": self.noise.model_dump(),
            "cost": asdict(self.cost),
            "loss": asdict(self.loss),
            "chance_within_limits": self.chance_within_limits,
            "chance_dry": self.chance_dry,
            "chance_short": self.chance_short,
            "silos": [asdict(silo) for silo in self.silos],
            "calls": [asdict(call) for call in self.calls],
        }

    def __str__(self) -> str:
        kept = f"{self.chance_within_limits:.1%} of them keep every hard limit"
        return f"{self.instance.name}: {self.runs:,} runs with {self.noise} (seed {self.seed}); {kept}"

    def losses_in_words(self) -> str:
        if not (self.chance_dry or self.chance_short):
            return "In no run does a silo run dry, overflow or end under its final stock, and no order falls short."
        dry = f"A silo runs dry or overflows, or an order falls short, in {self.chance_dry:.1%} of the runs."
        return f"{dry} A silo ends under its final stock in {self.chance_short:.1%}."
