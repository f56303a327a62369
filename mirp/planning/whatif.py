"""`whatif`: a base beside variants, which search from each other's plans and share every plan that is found."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ..methods import Progress
from ..methods.starting import judge_start
from ..problem import Instance, Plan, Port, Silo
from ..problem.errors import InputError, InputWarning, unknown
from ..problem.fields import COSTS_BY_SHIP
from ..solving import Limits, solve
from ..solving.result import Result, Status
from .scenarios import Scenario, WhatIf

DEFAULT_SECONDS = 10.0
# The shares of each scenario's limit: for a search of its own, for one from another's plan, and for one from the best.
ALONE, FROM_ANOTHER, FROM_THE_BEST = 0.4, 0.3, 0.3
# However well two searches agree, a cost that is not proven is uncertain by this share.
LEAST_NOISE = 0.005


def whatif(
    instance: Instance,
    variants: Mapping[str, Instance] | Sequence[Instance] = (),
    *,
    plan: Plan | None = None,
    without: Sequence[str] | str = (),
    demand: Sequence[float] | float = (),
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> WhatIf:
    """Each ship in `without` makes one more variant, and so does each change of `demand`, where 0.1 is 10% more.

    The limits are for each scenario. `plan` is one to start from. Every scenario gets the cheapest of all the plans
    that are valid in it, so a variant that only adds freedom never costs more than the base.
    """
    named = list(variants.items()) if isinstance(variants, Mapping) else [(each.name, each) for each in variants]
    if not all(isinstance(each, Instance) for each in (instance, *(variant for _, variant in named))):
        raise InputError("whatif needs instances of our own schema; it does not apply to MIRPLib")
    ships, changes = (
        [without] if isinstance(without, str) else without,
        demand if isinstance(demand, Sequence) else [demand],
    )
    named += [(f"without {ship}", without_ship(instance, ship)) for ship in ships]
    named += [(f"demand {100 * change:+g}%", with_demand(instance, change)) for change in changes]
    if not named:
        raise InputError("there is nothing to set beside the base; give a variant, --without SHIP or --demand 10%")
    for name, variant in named:
        _require_comparable(instance, name, variant)
    limits = Limits(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    names, instances = zip((instance.name, instance), *named, strict=True)
    return _Comparison(_distinct(names), instances, plan, limits, progress).carry_out()


def without_ship(instance: Instance, name: str) -> Instance:
    """Any cargo aboard goes with it."""
    if name not in (names := [ship.name for ship in instance.ships]):
        raise InputError(unknown("ship", name, names))

    def forgetting(port: Port) -> Port:
        by_ship = {field: getattr(port, field) for field in COSTS_BY_SHIP}
        maps = {field: costs for field, costs in by_ship.items() if isinstance(costs, Mapping)}
        return port.replace(**{field: {k: v for k, v in costs.items() if k != name} for field, costs in maps.items()})

    ships = [ship for ship in instance.ships if ship.name != name]
    return instance.replace(ships=ships, ports=[forgetting(port) for port in instance.ports])


def with_demand(instance: Instance, change: float) -> Instance:
    """Consumption, orders and delivery demand change alike. Production stays."""
    if not -1 < change <= 100:
        raise InputError(f"demand cannot change by {100 * change:g}%; give a change above -100%, such as 10% or -5%")
    factor = 1 + change

    def drawn(silo: Silo) -> Silo:
        if not silo.consumption:
            return silo
        steps = [(since, factor * rate) for since, rate in silo.steps]
        return silo.replace(consumption=steps if isinstance(silo.consumption, tuple) else steps[0][1])

    def scaled(port: Port) -> Port:
        if port.demand:
            return port.replace(demand={product: factor * due for product, due in port.demand.items()})
        orders = [order.replace(quantity=factor * order.quantity) for order in port.orders]
        return port.replace(silos=[*map(drawn, port.silos)], orders=orders) if port.silos or orders else port

    return instance.replace(ports=[scaled(port) for port in instance.ports])


def _require_comparable(base: Instance, name: str, variant: Instance) -> None:
    own, other = base.units.to_dict(), variant.units.to_dict()
    if kinds := [kind for kind in own if other.get(kind, own[kind]) != own[kind]]:
        raise InputError(f"{name} has {kinds[0]} in {other[kinds[0]]}, and the base in {own[kinds[0]]}; use the same")
    if (base.horizon, base.calendar_start) != (variant.horizon, variant.calendar_start):
        warnings.warn(f"{name} covers another period than the base, so their costs differ by that.", InputWarning, 3)


def _distinct(names: Sequence[str]) -> list[str]:
    return [name if name not in names[:place] else f"{name} ({place + 1})" for place, name in enumerate(names)]


class _Comparison:
    def __init__(
        self,
        names: list[str],
        instances: Sequence[Instance],
        plan: Plan | None,
        limits: Limits,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self.names, self.instances, self.given, self.limits, self.progress = names, instances, plan, limits, progress
        self.plans = [plan] if plan else []
        self.results: list[list[Result]] = [[] for _ in instances]
        self.interrupted = False

    def carry_out(self) -> WhatIf:
        numbers = range(len(self.instances))
        for number in numbers:
            self.search(number, "auto", ALONE, self.given)
        for number in filter(self.is_open, numbers):
            others = [results[0].plan for other, results in enumerate(self.results) if other != number]
            plans = [plan for plan in others if isinstance(plan, Plan)]
            self.search(number, "lns", FROM_ANOTHER, self.cheapest(number, plans) or next(iter(plans), self.given))
        for number in filter(self.is_open, numbers):
            self.search(number, "lns", FROM_THE_BEST, self.cheapest(number, self.plans) or self.given)
        best = [self.best(number) for number in numbers]
        noise = [self.noise(number, result) for number, result in enumerate(best)]
        scenarios = []
        for name, result, own_noise in zip(self.names, best, noise, strict=True):
            if result.cost is None or best[0].cost is None:
                scenarios.append(Scenario(name, result, None, None))
            else:
                luck = max(own_noise, noise[0]) if scenarios else 0.0
                scenarios.append(Scenario(name, result, result.cost - best[0].cost, luck))
        return WhatIf(tuple(scenarios))

    def is_open(self, number: int) -> bool:
        return not self.interrupted and self.results[number][0].status not in (Status.OPTIMAL, Status.INFEASIBLE)

    def search(self, number: int, method: str, share: float, start: Plan | None) -> None:
        instance, limits, results = self.instances[number], self.limits, self.results[number]
        seconds = limits.time_limit or (None if limits.iterations else DEFAULT_SECONDS)
        ships = {ship.name for ship in instance.ships}

        def report(progress: Progress) -> None:
            if self.progress:
                self.progress(replace(progress, stage=f"{self.names[number]}: {progress.stage}"))

        result = solve(
            instance,
            method,
            time_limit=seconds and share * seconds,
            iterations=1 if self.interrupted else limits.iterations and max(1, int(share * limits.iterations)),
            seed=limits.seed + len(results),
            threads=limits.threads,
            initial=start and start.replace(routes=[route for route in start.routes if route.ship in ships]),
            progress=report,
        )
        results.append(result)
        self.interrupted |= result.interrupted
        self.plans += [result.plan] if isinstance(result.plan, Plan) else []

    def cheapest(self, number: int, plans: Sequence[Plan]) -> Plan | None:
        costs = [judge_start(self.instances[number], plan)[0] for plan in plans]
        valid = [(cost, place) for place, cost in enumerate(costs) if cost is not None]
        return plans[min(valid)[1]] if valid else None

    def best(self, number: int) -> Result:
        """The first search has the bound, and any proof."""
        instance, results = self.instances[number], self.results[number]
        first, plan = results[0], self.cheapest(number, self.plans)
        seconds = sum(result.seconds for result in results)
        if plan is None:
            notes = first.notes if first.status is Status.INFEASIBLE else ()
            return replace(results[-1], notes=notes, seconds=seconds, interrupted=self.interrupted)
        verdict = judge_start(instance, plan)[2]
        assert verdict is not None
        return Result(
            instance,
            Status.OPTIMAL if first.status is Status.OPTIMAL else Status.FEASIBLE,
            "whatif",
            self.limits.seed,
            seconds,
            plan.replace(instance=instance.name),
            verdict=verdict,
            bound=first.bound and min(first.bound, verdict.cost),
            bound_kind=first.bound_kind,
            interrupted=self.interrupted,
        )

    def noise(self, number: int, best: Result) -> float:
        """How far apart its two searches from different starts ended."""
        if best.cost is None or best.status is Status.OPTIMAL:
            return 0.0
        costs = [result.cost for result in self.results[number][:2] if result.cost is not None] or [best.cost]
        return max(max(costs) - min(costs), LEAST_NOISE * best.cost)
