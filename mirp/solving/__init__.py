"""`solve`: instance to method to verifier to result."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from ..analysis.causes import find_causes
from ..analysis.commitments import impossible_commitments
from ..analysis.reach import Reach
from ..data import problem_data
from ..methods import Method, Outcome, Parameters, Progress, Run
from ..methods.contract import available_cores, require_honoured
from ..methods.counting import with_iterations_counted
from ..methods.registry import PlainMethod, load_method, require_mirplib
from ..mirplib.analysis import find_mirplib_causes
from ..mirplib.problem import MirplibInstance, require_fit
from ..problem import Instance, Plan
from ..problem.errors import InputError, Problem, UnsupportedError, unknown
from ..problem.kinds import AnyInstance, AnyPlan, require_same_problem
from ..problem.rules import RULES
from ..problem.schema import Model
from .changes import changes_between
from .judging import judge
from .locking import require_possible_locks, with_locks_named
from .pipeline import Pipeline
from .relaxing import with_soft_limits
from .result import Result
from .signals import signals_stop

DEFAULT_METHOD = "auto"


class Limits(Model):
    time_limit: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    iterations: Annotated[int, Field(ge=1, le=10**15)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    threads: Annotated[int, Field(ge=1, le=256)] | None = None
    change_price: Annotated[float, Field(ge=0, le=1e12)] = 0.0
    cover: Annotated[float, Field(ge=0, le=1e15)] = 0.0
    round_to: Annotated[float, Field(gt=0, le=1e15)] | None = None

    def run(self, parameters: Parameters, default_seconds: float | None, initial: AnyPlan | None, **rest: Any) -> Run:
        """`default_seconds` applies if there is no limit of either kind."""
        return Run(
            parameters=parameters,
            time_limit=self.time_limit or (None if self.iterations else default_seconds),
            iterations=self.iterations,
            seed=self.seed,
            threads=self.threads or available_cores(),
            initial=initial,
            change_price=self.change_price,
            locks=initial if isinstance(initial, Plan) and initial.has_locks else None,
            **rest,
        )


def solve(
    instance: AnyInstance,
    method: str | Method | PlainMethod = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: AnyPlan | None = None,
    change_price: float = 0.0,
    cover: float = 0.0,
    round_to: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    relax: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve an instance, and pass the plan through the verifier.

    `time_limit` is in seconds and leaves out compilation. `threads` defaults to all cores. `parameters`
    are the method's own, as `mirp list` shows them. Ctrl-C ends the search with the best plan so far.
    With `relax`, the hard limits are priced instead, and `attempt` has the least shortfall found.
    `change_price` is charged in the search, but not in the cost, for each voyage that differs from `initial`.
    `cover` asks for that much time's stock to be left at each delivery, and as much room at each producer.
    `round_to` is a step for the quantities, and puts the times on the minute. Locked calls in `initial` are kept.
    """
    if not isinstance(instance, AnyInstance):
        raise TypeError(f"solve needs an Instance, not {type(instance).__name__}; mirp.read reads one")
    name, chosen = load_method(method)
    chosen = with_iterations_counted(chosen)
    limits = Limits(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        change_price=change_price,
        cover=cover,
        round_to=round_to,
    )
    if initial is not None and not chosen.takes_initial:
        raise InputError(f"{name} cannot start from a plan; leave the initial plan out, or use lns")
    if isinstance(initial, AnyPlan):
        require_same_problem(instance, initial)
    run = limits.run(
        check_parameters(name, chosen, parameters or {}), chosen.default_time_limit, initial, listener=progress
    )
    if limits.cover:
        _require_cover_applies(instance, run, relax)
    if limits.round_to:
        _require_rounding_applies(instance, relax)
    if isinstance(instance, MirplibInstance):
        return _solve_mirplib(instance, name, chosen, run, relax)
    if run.change_price:
        _require_pricing_of_changes(instance, name, chosen, run.initial)
    if run.locks:
        _require_keeping_of_locks(instance, name, chosen, run.locks)
    causes = find_causes(instance, Reach(problem_data(instance)))
    # No relaxed limit lets a ship keep a commitment that cannot be sailed.
    if causes and (not relax or any(impossible_commitments(instance))):
        return judge(instance, name, run, _impossible(causes))
    if relax:
        result = _solve_relaxed(instance, name, chosen, run, causes)
    else:
        result = follow_pipeline(instance, name, chosen, run, limits)
    if run.locks:
        result = with_locks_named(result, instance, run.locks)
    if isinstance(result.plan, Plan) and run.initial:
        return replace(result, changes=changes_between(instance, run.initial, result.plan))
    return result


def follow_pipeline(instance: Instance, name: str, method: Method, run: Run, limits: Limits) -> Result:
    _prepare(name, method, instance, run)
    pipeline = Pipeline(instance, name, method, run, limits.cover, limits.round_to or 0.0)
    with _running(run):
        return pipeline.follow()


def _solve_relaxed(instance: Instance, name: str, method: Method, run: Run, causes: tuple[str, ...]) -> Result:
    """The method's cost and bound are those of the relaxed prices, so only its plan is kept."""
    require_honoured("relaxing the hard limits", {"inventory": RULES}, instance)
    relaxed = with_soft_limits(instance)
    _prepare(name, method, relaxed, run)
    with _running(run):
        plan = method.solve(relaxed, run.quietly()).plan
        notes = *_listed(causes), "The hard limits were relaxed, and the shortfall made as small as could be found."
        outcome = Outcome(None if causes else plan, proven=bool(causes), attempt=plan, notes=notes)
        return judge(instance, name, run, outcome)


def _solve_mirplib(instance: MirplibInstance, name: str, method: Method, run: Run, relax: bool) -> Result:
    require_mirplib(name, method)
    if relax:
        raise InputError("the limits of a MIRPLib instance cannot be relaxed; leave the option out")
    if run.change_price:
        raise InputError("a change price does not apply to a MIRPLib instance; leave it out")
    if run.initial is not None:
        require_fit(instance, run.initial)
    if causes := find_mirplib_causes(instance):
        return judge(instance, name, run, _impossible(causes))
    _prepare(name, method, instance, run)
    with _running(run):
        return judge(instance, name, run, method.solve(instance, run))


def _prepare(name: str, method: Method, instance: AnyInstance, run: Run) -> None:
    require_honoured(name, method.honours, instance)
    if method.prepare:
        method.prepare(instance, run)


@contextmanager
def _running(run: Run) -> Iterator[None]:
    """The clock starts here, once all is prepared."""
    run.started = time.perf_counter()
    with signals_stop(run):
        yield


def _impossible(causes: tuple[str, ...]) -> Outcome:
    return Outcome(proven=True, notes=("No valid plan exists:", *_listed(causes)))


def _require_pricing_of_changes(instance: Instance, name: str, method: Method, initial: Plan | None) -> None:
    if initial is None:
        raise InputError("a change price needs the plan to stay close to; give it as the initial plan")
    if not method.takes_change_price:
        raise InputError(f"{name} cannot price changes; leave the change price out, or use lns or auto")
    if instance.is_delivery:
        raise InputError(
            f"a change price is for plans with times, and {instance.name} is a delivery problem; leave it out"
        )


def _require_keeping_of_locks(instance: Instance, name: str, method: Method, plan: Plan) -> None:
    if instance.is_delivery:
        raise UnsupportedError(
            f"locks are for plans with times, and {instance.name} is a delivery problem; unlock the calls"
        )
    if not method.takes_locks:
        raise UnsupportedError(f"{name} cannot honour the locked calls of the starting plan; use lns or auto")
    require_possible_locks(instance, plan)


def _require_rounding_applies(instance: AnyInstance, relax: bool) -> None:
    if not isinstance(instance, Instance) or instance.is_delivery:
        raise InputError(f"rounding does not apply to {instance.name}, a delivery or MIRPLib problem; leave it out")
    if relax:
        raise InputError("rounding does not go with relaxing the hard limits; leave one out")


def _require_cover_applies(instance: AnyInstance, run: Run, relax: bool) -> None:
    if not isinstance(instance, Instance) or instance.is_delivery:
        raise InputError(f"cover is for silos that drain over a horizon, and {instance.name} has none; leave it out")
    if relax or run.change_price:
        other = "relaxing the hard limits" if relax else "a change price, since it retimes every voyage"
        raise InputError(f"cover does not go with {other}; leave one out")


def _listed(causes: tuple[str, ...]) -> list[str]:
    return [f"  - {cause}" for cause in causes]


def check_parameters(name: str, method: Method, given: Mapping[str, Any]) -> Parameters:
    known = method.parameters.model_fields
    if strangers := [key for key in given if key not in known]:
        raise InputError([Problem(unknown(f"{name} parameter", key, known)) for key in strangers])
    return method.parameters.from_dict(given)
