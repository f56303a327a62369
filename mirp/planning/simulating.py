"""`simulate`: sail a plan many times under random delays and demand. docs/delays.md states the policy."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from ..methods import Progress, Run
from ..methods.contract import why_refused
from ..methods.scaling import Scale
from ..problem import Instance, Plan
from ..problem.errors import InputError, Problem, UnsupportedError
from ..problem.schema import Model
from ..verifier import verify
from .spread import CallRisk, Noise, SiloRisk, Simulation, Spread

# A call adds to the loss if it does so by more than this share of the whole.
NOTICEABLE = 1e-6


class _Repeats(Model):
    runs: Annotated[int, Field(ge=1, le=10**6)]
    seed: Annotated[int, Field(ge=0, lt=2**63)]


def simulate(
    instance: Instance,
    plan: Plan,
    *,
    sailing: float = 0.0,
    handling: float = 0.0,
    demand: float = 0.0,
    runs: int = 1000,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Simulation:
    """`sailing`, `handling` and `demand` are standard deviations as shares, so 0.1 is 10%.

    The plan must keep every rule, except that it may fall short at hard limits.
    """
    from mirp.heuristics.methods import EVALUATOR

    from .sampling import run_trials

    if not isinstance(instance, Instance) or instance.is_delivery:
        raise InputError(f"simulate is for an inventory problem, with a horizon and times, and {instance.name} is none")
    if why := why_refused(EVALUATOR, instance):
        raise UnsupportedError(f"simulate {why}")
    noise, repeats = Noise(sailing=sailing, handling=handling, demand=demand), _Repeats(runs=runs, seed=seed)
    verdict = verify(instance, plan)
    if broken := [Problem(f"the plan cannot be sailed: {v}") for v in verdict.violations if not v.is_shortfall]:
        raise InputError(broken)
    run = Run(seed=repeats.seed, listener=progress)
    scale = Scale.of(instance)
    scaled, back = (scale.instance(instance), scale.plan(plan)), scale.inverse
    calm = run_trials(*scaled, Noise(), 1, run)
    sums = run_trials(*scaled, noise, repeats.runs, run)
    runs, lost = repeats.runs, math.fsum([*(s.lost for s in verdict.stocks), *(o.missing for o in verdict.orders)])
    silos = [
        SiloRisk(*silo, own.dry / runs, back.quantity * own.lost / runs, own.short / runs)
        for silo, own in sums.silos.items()
    ]
    calls = [
        CallRisk(
            *(route.ship, number, call.port, call.start or 0.0),
            *(own.failures / runs, back.quantity * (own.lost / runs - planned.lost), back.time * own.delay / runs),
        )
        for route in plan.routes
        for number, (call, own, planned) in enumerate(
            zip(route.calls, sums.calls.get(route.ship, ()), calm.calls.get(route.ship, ()), strict=True), 1
        )
    ]
    calls = [call for call in calls if call.added_loss > NOTICEABLE * back.quantity * sums.losses.mean()]
    return Simulation(
        instance,
        plan,
        noise,
        runs,
        repeats.seed,
        Spread.of(math.fsum(verdict.costs.values()), back.money * sums.costs),
        Spread.of(lost, back.quantity * sums.losses),
        float(sums.sound.mean()),
        tuple(sorted(silos, key=lambda silo: (-silo.chance, -silo.mean_loss))),
        tuple(sorted(calls, key=lambda call: -call.added_loss)),
        float(sums.dry.mean()),
        float(sums.short.mean()),
    )
