"""Methods work in usual units. Their tolerances, and HiGHS's, are absolute, so other figures are scaled on the way.

An instance is left alone where its sizes are usual. Any other size is moved by a power of ten.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from statistics import median
from typing import Any, NamedTuple

from ..problem import Instance, Plan
from ..problem.dimensions import POWERS
from .contract import GivenInstance, Method, Outcome, Run, require_honoured


class Usual(NamedTuple):
    """A size from `least` up to `most` is left alone. Any other is brought to between `home` and ten times that."""

    least: float
    most: float
    home: float

    def factor(self, size: float) -> float:
        if not size or self.least <= size < self.most:
            return 1.0
        return float(10.0 ** (round(math.log10(self.home)) - math.floor(math.log10(size) + 1e-9)))


# Of the smallest capacity, the horizon, the longest leg from the first port, and the median of the costs.
QUANTITY, TIME, DISTANCE, MONEY = Usual(100, 1e5, 1e3), Usual(10, 2e4, 100), Usual(1, 1e5, 100), Usual(1, 1e7, 1e3)
# Scaled figures keep this many digits, so that a power of ten leaves no trace in them.
DIGITS = 13


@dataclass(frozen=True)
class Scale:
    """The factors on money, quantities, times and distances."""

    money: float = 1.0
    quantity: float = 1.0
    time: float = 1.0
    distance: float = 1.0

    @classmethod
    def of(cls, instance: Instance) -> Scale:
        """What brings the instance to usual units."""
        first, capacity, horizon = instance.ports[0].name, instance.smallest_capacity, instance.horizon or 0.0
        leg = max(instance.distance(first, port.name) or 0.0 for port in instance.ports)
        # A price is judged by what it comes to for one cargo, one leg or a tenth of the horizon.
        cargo = max((ship.capacity for ship in instance.ships), default=1.0)
        sizes = cls(1.0, 1 / cargo, 10 / (horizon or 1), 1 / (leg or 1))
        costs = [price * sizes.factor(field) for field, price in _prices(instance) if price]
        money = MONEY.factor(median(costs) if costs else 0.0)
        return cls(money, QUANTITY.factor(capacity), TIME.factor(horizon), DISTANCE.factor(leg))

    def __bool__(self) -> bool:
        return self != Scale()

    @property
    def inverse(self) -> Scale:
        return Scale(1 / self.money, 1 / self.quantity, 1 / self.time, 1 / self.distance)

    def factor(self, field: str) -> float:
        factors = self.money, self.quantity, self.time, self.distance, 1.0, 1.0
        return math.prod(factor**power for factor, power in zip(factors, POWERS[field], strict=True))

    def instance(self, instance: Instance) -> Instance:
        if not self:
            return instance
        spent = {"units", "calendar_start", "legs", "waypoints", "fill_legs", "closed_passages", "arctic_open"}
        # With the defaults, since a speed of 1 is scaled too. Pydantic would warn that a default 0 is not a float.
        data = instance.model_dump(exclude=spent, warnings=False)
        data["distances"] = instance.distance_table
        for ship in (ship for ship in data["ships"] if ship["fuel"]):
            del ship["speed"]
        if instance.is_delivery:
            for ship in data["ships"]:
                ship["cost_per_distance"] = 1.0 if ship["cost_per_distance"] is None else ship["cost_per_distance"]
        return Instance.from_dict(self._part(data))

    def plan(self, plan: Plan) -> Plan:
        return Plan.from_dict(self._part(plan.to_dict())) if self else plan

    def _part(self, part: Any) -> Any:
        if isinstance(part, list | tuple):
            return [self._part(item) for item in part]
        if not isinstance(part, Mapping):
            return part
        return {key: self._field(key, value) if key in POWERS else self._part(value) for key, value in part.items()}

    def _field(self, field: str, value: Any) -> Any:
        if field in ("consumption", "production") and isinstance(value, tuple):
            return [[_times(since, self.time), _times(rate, self.factor(field))] for since, rate in value]
        return _times(value, self.factor(field))


def _times(value: Any, factor: float) -> Any:
    if value is None or factor == 1:
        return value
    if isinstance(value, Mapping):
        return {key: _times(item, factor) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_times(item, factor) for item in value]
    return float(f"{value * factor:.{DIGITS}g}")


def _prices(instance: Instance) -> Iterator[tuple[str, float]]:
    details = (part for port in instance.ports for part in (*port.silos, *port.orders[:1]))
    for part in (*instance.ships, *instance.ports, *details):
        for field, value in vars(part).items():
            if field in POWERS and POWERS[field].money:
                yield field, max(value.values(), default=0.0) if isinstance(value, Mapping) else value
    fuel_price = instance.fuel_price + instance.co2_per_fuel * instance.carbon_price
    yield from (("charter_cost", fuel_price * ship.fuel[-1].laden) for ship in instance.ships if ship.fuel)
    yield from (
        ("cost_per_distance", 1.0) for s in instance.ships if instance.is_delivery and s.cost_per_distance is None
    )


def in_usual_units(method: Method) -> Method:
    """The method, with its instance, starting plan and outcome scaled where they need it.

    It refuses what it does not honour even when it is called directly.
    """

    def prepare(instance: GivenInstance, run: Run) -> None:
        if method.prepare:
            method.prepare(*_scaled(instance, run)[1:])

    def solve(instance: GivenInstance, run: Run) -> Outcome:
        require_honoured("this method", method.honours, instance)
        scale, scaled, own_run = _scaled(instance, run)
        found = method.solve(scaled, own_run)
        if not scale:
            return found
        back = scale.inverse
        return replace(
            found,
            plan=run.initial if found.plan is own_run.initial and found.plan else found.plan and back.plan(found.plan),
            attempt=found.attempt and back.plan(found.attempt),
            cost=found.cost and found.cost * back.money,
            bound=found.bound and found.bound * back.money,
            details={**found.details, "scale": asdict(scale)},
        )

    return replace(method, solve=solve, prepare=prepare)


def _scaled(instance: GivenInstance, run: Run) -> tuple[Scale, GivenInstance, Run]:
    scale = Scale.of(instance) if isinstance(instance, Instance) else Scale()
    if not scale:
        return scale, instance, run
    own_run = replace(
        run,
        initial=run.initial and scale.plan(run.initial),
        locks=run.locks and scale.plan(run.locks),
        change_price=run.change_price * scale.money,
        money_unit=run.money_unit / scale.money,
    )
    return scale, scale.instance(instance), own_run
