"""What the verifier finds: costs, broken rules, and the timelines of ships and silos."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from ..problem import Instance, Transfer
from .measures import Measure, Timing, figure

COST_PARTS = (
    *("travel", "calls", "freight", "loading", "fixed", "washing", "demurrage", "charter"),
    *("stockout", "overflow", "safety", "fuel", "carbon"),
)
HARD_LIMIT_RULE = 13
ORDER_RULE = 17


@dataclass(frozen=True)
class Violation:
    """A broken rule, numbered as in docs/rules.md. `amount` is how far it is broken, where that has a size."""

    rule: int
    message: str
    ship: str | None = None
    port: str | None = None
    product: str | None = None
    time: float | None = None
    amount: float | None = None
    date: str | None = None
    """`time`, where the instance has a calendar."""

    @property
    def is_shortfall(self) -> bool:
        """Whether it is a loss at a hard silo or a hard order not met, which leaves the plan fit to sail."""
        return self.rule in (HARD_LIMIT_RULE, ORDER_RULE) and self.ship is None

    def __str__(self) -> str:
        place = " at ".join(name for name in (self.ship, self.port) if name)
        when = "" if self.time is None else f", {self.date or 'time ' + figure(self.time)}"
        return f"rule {self.rule}, {place}{when}: {self.message}"


@dataclass(frozen=True)
class Passage:
    """A leg sailed. Times are None in a delivery problem."""

    origin: str
    destination: str
    distance: float
    departure: float | None
    arrival: float | None
    ballast: bool = False
    """Whether it leads to a voyage's first loading, or home."""
    off_hire: float = 0.0
    """The time between departure and arrival that the ship spends in outages."""
    speed: float | None = None
    """The mean while under way; None for a leg of no length."""
    cargo: float = 0.0
    fuel: float = 0.0
    co2: float = 0.0


@dataclass(frozen=True)
class VerifiedCall:
    """A call as it turns out, with the passage that leads to it. Times are None in a delivery problem."""

    port: str
    loading: bool
    passage: Passage
    transfers: tuple[Transfer, ...]
    washed: tuple[int, ...]
    wash_time: float
    ready: float | None
    start: float | None
    end: float | None
    handling_time: float
    idle_time: float
    draft: float = 0.0
    """The deeper of those before and after the call."""
    fuel: float = 0.0
    """Burnt from its start to its end."""
    co2: float = 0.0
    locked: bool = False


@dataclass(frozen=True)
class Voyage:
    """Loading calls and their discharge calls. `homeward` is set on a ship's last voyage, if it returns."""

    ship: str
    number: int
    stops: tuple[VerifiedCall, ...]
    homeward: Passage | None = None
    cost: float = 0.0
    """The ship's own costs until it next comes to load. Its first voyage has the fixed cost and the way there too."""


class SiloCall(NamedTuple):
    """A call that moves a silo's product, with the stock at its start, before and after its cargo counts."""

    ship: str
    start: float
    before: float
    after: float


@dataclass(frozen=True)
class StockTimeline:
    """One silo from 0 to the horizon. `points` are (time, stock), joined by straight lines."""

    port: str
    product: str
    points: tuple[tuple[float, float], ...]
    outages: tuple[tuple[float, float], ...]
    """Spans spent empty (consumption) or full (production)."""
    final_shortfall: float
    lost: float
    """Quantity lost in the outages, plus the final shortfall."""
    cost: float
    """Of what is lost."""
    safety_spans: tuple[tuple[float, float], ...] = ()
    """Spans spent at or below the safety stock."""
    safety_demand: float = 0.0
    """The demand that falls in those spans."""
    safety_cost: float = 0.0
    calls: tuple[SiloCall, ...] = ()
    negligible: float = 0.0
    """A quantity up to this is rounding, and not worth showing."""
    due: float = 0.0
    """The stock that a consumption silo must have at the horizon."""


@dataclass(frozen=True)
class OrderOutcome:
    """An order and what the plan delivers of it. `cost` is that of what is missing."""

    port: str
    product: str
    quantity: float
    earliest: float
    latest: float
    hard: bool
    deliveries: tuple[tuple[str, float, float], ...]
    """(ship, start, quantity) of each call that counts towards it."""
    delivered: float
    missing: float
    cost: float
    is_short: bool = False
    """Whether more is missing than the rules forgive."""


@dataclass(frozen=True)
class Verdict:
    """The verifier's account of a plan. For an invalid plan `costs` prices it as written."""

    costs: dict[str, float]
    violations: tuple[Violation, ...]
    warnings: tuple[str, ...]
    voyages: tuple[Voyage, ...] = field(repr=False)
    stocks: tuple[StockTimeline, ...] = field(repr=False)
    orders: tuple[OrderOutcome, ...] = field(default=(), repr=False)

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        """The total; infinite for an invalid plan, so that it can never pass for a good one."""
        return math.fsum(self.costs.values()) if self.valid else math.inf

    @property
    def fuel(self) -> float:
        return math.fsum(part.fuel for part in self._burning())

    @property
    def co2(self) -> float:
        return math.fsum(part.co2 for part in self._burning())

    def _burning(self) -> Iterator[Passage | VerifiedCall]:
        for voyage in self.voyages:
            yield from (part for call in voyage.stops for part in (call.passage, call))
            yield from filter(None, [voyage.homeward])

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "cost": self.cost if self.valid else None,
            "costs": dict(self.costs) if self.valid else None,
            "fuel": self.fuel,
            "co2": self.co2,
            "violations": [asdict(violation) for violation in self.violations],
            "warnings": list(self.warnings),
        }


@dataclass
class Findings:
    """What has been found so far."""

    costs: dict[str, float] = field(default_factory=lambda: dict.fromkeys(COST_PARTS, 0.0))
    violations: list[Violation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    time: Timing = field(default_factory=Timing)
    cargo: Measure = field(default_factory=Measure)

    @classmethod
    def of(cls, instance: Instance) -> Findings:
        return cls(time=Timing.of(instance), cargo=Measure.of_cargo(instance))

    def in_order(self) -> tuple[dict[str, float], tuple[Violation, ...], tuple[str, ...]]:
        """A verdict's first three fields, with the violations by time."""
        dated = (
            found if found.time is None else replace(found, date=self.time.date(found.time))
            for found in self.violations
        )
        return self.costs, tuple(sorted(dated, key=lambda found: found.time or 0.0)), tuple(self.warnings)
