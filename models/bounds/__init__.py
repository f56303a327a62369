"""Bounds that hold for every plan, whatever its number of calls."""

from __future__ import annotations

import math
from collections.abc import Mapping

from mirp.analysis.reach import Reach, bounds_hold
from mirp.data import problem_data
from mirp.data.named import NamedData
from mirp.highs.integer import solve_program
from mirp.methods import Outcome, Run
from mirp.mirplib.problem import MirplibInstance
from mirp.problem import Instance
from mirp.problem.kinds import AnyInstance
from mirp.verifier.verdict import Verdict

from ..mirplib.class_flow import class_flow_bound
from .opening import drains_steadily, least_loss
from .patterns import pattern_bound
from .round_trip import RoundTrips, round_trip_bound
from .traffic import Traffic, is_small

# The verifier's tolerances let a plan cost very slightly less than exact arithmetic would.
SAFETY = 1 - 1e-7
# The share of a plan's cost by which doubling the search over openings must raise the bound.
WORTHWHILE = 5e-4
# The share of the time for that search. The traffic relaxation gets the rest.
OPENING_SHARE = 0.75


def lower_bound(instance: AnyInstance, run: Run) -> Outcome:
    """The best bound that the time allows, with its kind. It is `proven`, with no bound, if there is no valid plan."""
    if isinstance(instance, MirplibInstance):
        return class_flow_bound(instance, run, SAFETY)
    if not bounds_hold(instance):
        return Outcome()
    reach = Reach(problem_data(instance))
    bounds = _linear_bounds(reach, run)
    if is_small(reach.data) and not run.should_stop:
        found, _ = solve_program(Traffic(NamedData(instance, reach.data), reach), run.quietly())
        if found.proven and found.cost is None:
            return Outcome(proven=True)
        bounds["traffic relaxation"] = found.bound
    return _best(bounds)


def linear_bound(reach: Reach, run: Run) -> Outcome:
    """The best of the bounds that need no branching."""
    return _best(_linear_bounds(reach, run))


def _linear_bounds(reach: Reach, run: Run) -> dict[str, float | None]:
    round_trips = round_trip_bound(reach, run.remaining)
    bounds = {"round-trip relaxation": None if round_trips is None else round_trips.cost}
    if not reach.data.is_delivery and not run.should_stop:
        bounds["pattern relaxation"] = pattern_bound(reach, run)
    return bounds


def opening_bound(instance: Instance, run: Run, known: Verdict) -> Outcome:
    """The quick bounds again, with the loss that timing forces. It gives no bound if it finds none of that.

    A `known` plan ends the search, since no more loss can be forced than that plan has.
    """
    if not (known.costs["stockout"] and bounds_hold(instance)):
        return Outcome()
    reach = Reach(problem_data(instance))
    if (round_trips := round_trip_bound(reach, run.remaining)) is None:
        return Outcome()
    search = run.within(OPENING_SHARE * run.remaining)
    if not (forced := _forced_surcharge(instance, reach, round_trips, known, search)):
        return Outcome()
    bounds: dict[str, float | None] = {"round-trip and opening relaxations": round_trips.cost + forced}
    if is_small(reach.data) and not run.should_stop:
        traffic = Traffic(NamedData(instance, reach.data), reach)
        traffic.row({traffic.losses[need]: rate for need, rate in round_trips.surcharges.items()}, forced)
        bounds["traffic and opening relaxations"] = solve_program(traffic, run.quietly())[0].bound
    return _best(bounds)


def _forced_surcharge(instance: Instance, reach: Reach, round_trips: RoundTrips, known: Verdict, run: Run) -> float:
    lost = {(stock.port, stock.product): stock.lost for stock in known.stocks}
    weights = {
        need: rate
        for need, rate in round_trips.surcharges.items()
        if (rate or need.silo.price is None) and drains_steadily(need)
    }
    paid = sum(
        rate * (lost[instance.ports[need.port].name, instance.products[need.product]] - need.lost)
        for need, rate in weights.items()
    )
    if paid <= (1 - SAFETY) * known.cost:
        return 0.0
    return least_loss(reach, weights, run, paid * SAFETY, WORTHWHILE * known.cost)


def _best(bounds: Mapping[str, float | None]) -> Outcome:
    kind = max(bounds, key=lambda name: -math.inf if bounds[name] is None else bounds[name] or 0.0)
    bound = bounds[kind]
    return Outcome() if bound is None else Outcome(bound=max(0.0, bound * SAFETY), bound_kind=kind)
