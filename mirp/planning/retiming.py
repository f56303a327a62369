"""`retime`: the best times, quantities and stowage for routes that are given."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ..data.building import max_loads_of
from ..methods import Progress
from ..methods.registry import load_method
from ..methods.starting import judge_start
from ..problem import Instance, Plan, Route
from ..problem.errors import InputError, Location
from ..problem.plan import misfits, refuse
from ..solving import Limits, follow_pipeline
from ..solving.changes import changes_in_place
from ..solving.locking import require_possible_locks, with_locks_named
from ..solving.result import Result
from ..verifier.measures import amount

# Without a limit it takes so long for each call, within these bounds.
SECONDS_A_CALL, LEAST_SECONDS, MOST_SECONDS = 0.04, 1.0, 10.0


def retime(
    instance: Instance,
    plan: Plan,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    cover: float = 0.0,
    round_to: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Keep each ship's ports in order, and what is locked. The plan need give no times and no transfers.

    If no valid plan is found, `attempt` is the nearest, and `violations` say what stands in the way.
    `changes` lists the voyages that moved. The other arguments are as for `solve`.
    """
    if not isinstance(instance, Instance) or not isinstance(plan, Plan):
        raise TypeError("retime needs an Instance and a Plan; mirp.read and mirp.read_plan read them")
    if instance.is_delivery:
        raise InputError(f"{instance.name} is a delivery problem, so its plans have no times; use solve --initial")
    limits = Limits(
        time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, cover=cover, round_to=round_to
    )
    refuse(plan, misfits(instance, plan, timed=False))
    refuse(plan, _faults_in_routes(instance, plan))
    require_possible_locks(instance, plan)
    seconds = min(max(SECONDS_A_CALL * sum(len(route.calls) for route in plan.routes), LEAST_SECONDS), MOST_SECONDS)
    method = load_method("lns")[1]
    run = limits.run(method.parameters(), seconds, plan, listener=progress, keeps_routes=True)
    result = follow_pipeline(instance, "retime", method, run, limits)
    found = result.plan or result.attempt
    assert isinstance(found, Plan)
    notes, details = _against_the_given(instance, plan, result)
    result = replace(result, changes=changes_in_place(instance, plan, found), notes=notes, details=details)
    return with_locks_named(result, instance, plan) if plan.has_locks else result


def _against_the_given(instance: Instance, plan: Plan, result: Result) -> tuple[tuple[str, ...], dict[str, Any]]:
    """A plan that is not valid is priced as it is written, and one without all its times not at all."""
    verdict = judge_start(instance, plan)[2]
    before = None if verdict is None else sum(verdict.costs.values())
    details = {**result.details, "cost_before": before, "valid_before": verdict is not None and verdict.valid}
    if result.cost is None:
        advice = "A longer time limit may find one, and `solve --initial` may change them."
        return (f"No valid plan with these routes was found. {advice}",), details
    if verdict is None or before is None:
        return (), details
    given, extra = (instance.units.after(amount(abs(round(c, 2))), "money") for c in (before, result.cost - before))
    cost = f"cost {given}" if verdict.valid else f"was not valid, and came to {given} as it was written"
    return (f"The plan given {cost}. This one costs {extra} {'more' if result.cost > before else 'less'}.",), details


def _faults_in_routes(instance: Instance, plan: Plan) -> Iterator[tuple[Location, str]]:
    """Where the calls do not make whole voyages, there is nothing to time."""
    numbers = {route.ship: number for number, route in enumerate(plan.routes)}
    most = max_loads_of(instance)
    for ship in instance.ships:
        route = plan.routes[numbers[ship.name]] if ship.name in numbers else Route(ship=ship.name)
        ports = [call.port for call in route.calls]
        loading = [instance.port(port).is_loading for port in ports]
        at: Location = ("routes", numbers[ship.name], "calls") if ports else ()
        first, committed = (*at, 0) if ports else (), [call.port for call in ship.committed]
        if ports[: len(committed)] != committed:
            yield first, f"{ship.name} is committed to begin with {', '.join(committed)}; put those calls first"
        elif ship.starts_laden and loading[:1] != [False]:
            yield first, f"{ship.name} starts with cargo aboard; begin its route with a discharge call"
        elif not ship.starts_laden and loading[:1] == [False]:
            yield first, f"{ship.name} starts empty; put a loading call before this one"
        in_a_row = 0
        for place, loads in enumerate(loading):
            in_a_row = in_a_row + 1 if loads else 0
            if loads and (place + 1 == len(ports) or (in_a_row == most and loading[place + 1])):
                yield (*at, place), "no discharge call follows this loading; add one, or remove it"
