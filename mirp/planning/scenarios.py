"""What comes out of `whatif`: each scenario's best plan, and how it differs from the base's."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..analysis.totals import by_ship
from ..problem import Instance
from ..solving.result import Result, Status
from ..verifier.measures import amount


@dataclass(frozen=True)
class Scenario:
    """Its figures are None where it has no valid plan."""

    name: str
    result: Result
    difference: float | None
    """Its cost less the base's."""
    noise: float | None
    """A difference up to this may be the search's luck. It is 0 where both costs are proven."""

    @property
    def status(self) -> Status:
        return self.result.status

    @property
    def cost(self) -> float | None:
        return self.result.cost

    @property
    def costs(self) -> dict[str, float] | None:
        return self.result.costs

    @property
    def trusted(self) -> bool | None:
        if self.difference is None or self.noise is None:
            return None
        return not self.noise or abs(self.difference) > self.noise

    @property
    def loss(self) -> float | None:
        if not (self.result.plan and (verdict := self.result.verdict)):
            return None
        lost = (stock.lost for stock in verdict.stocks if stock.lost > stock.negligible)
        return math.fsum([*lost, *(order.missing for order in verdict.orders if order.is_short)])

    @property
    def fuel(self) -> float | None:
        return self.result.verdict.fuel if self.result.plan and self.result.verdict else None

    @property
    def co2(self) -> float | None:
        return self.result.verdict.co2 if self.result.plan and self.result.verdict else None

    @cached_property
    def ships(self) -> dict[str, dict[str, float]]:
        instance, verdict = self.result.instance, self.result.verdict
        if not (self.result.plan and verdict and isinstance(instance, Instance)):
            return {}
        return {
            ship: {"voyages": used.voyages, "distance": used.distance, "delivered": used.delivered, "cost": used.cost}
            for ship, used in by_ship(instance, verdict).items()
        }

    def to_dict(self) -> dict[str, Any]:
        fields = ("cost", "costs", "difference", "noise", "trusted", "loss", "fuel", "co2", "ships")
        figures = {field: getattr(self, field) for field in fields}
        return {"name": self.name, "status": self.status.value, **figures, "notes": list(self.result.notes)}


@dataclass(frozen=True)
class WhatIf:
    scenarios: tuple[Scenario, ...]
    """The base, and then the variants in the order given."""

    def to_dict(self) -> dict[str, Any]:
        """What `mirp whatif --json` prints."""
        return {"scenarios": [scenario.to_dict() for scenario in self.scenarios]}

    def __str__(self) -> str:
        return "\n".join(self.summary())

    def summary(self) -> list[str]:
        lines, base = [], self.scenarios[0]

        def money(cost: float) -> str:
            return base.result.instance.units.after(amount(abs(round(cost, 2))), "money")

        for each in self.scenarios:
            if each.cost is None:
                lines.append(f"{each.name}: {'infeasible' if each.status == 'infeasible' else 'no valid plan found'}")
                lines += [f"  {line}" for line in (*each.result.notes, *map(str, each.result.violations[:3]))]
                continue
            line = f"{each.name}: {money(each.cost)}{', optimal' if each.status == 'optimal' else ''}"
            if each is not base and each.difference is not None and each.noise is not None:
                change = f"{money(each.difference)} {'more' if each.difference > 0 else 'less'} than"
                line += f", {change if round(each.difference, 2) else 'the same as'} the base"
                if not each.trusted:
                    line += f". That is too small to trust: the search's luck may be worth {money(each.noise)}"
            lines.append(line)
        if any(each.result.interrupted for each in self.scenarios):
            lines.append("Interrupted: these are the best found so far.")
        return lines
