"""Bounds that hold for every plan, whatever its number of calls."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from mirp.analysis.reach import Reach
from mirp.methods import Outcome, Run
from mirp.problem import Instance
from mirp.verifier.verdict import Verdict

from ..solvers.highs import solve_with_highs
from .opening import Silo, least_loss
from .round_trip import RoundTrips, round_trip_bound
from .traffic import is_small, traffic_model

# The verifier's tolerances let a plan cost very slightly less than exact arithmetic would.
SAFETY = 1 - 1e-7
# The share of a plan's cost by which doubling the search over openings must raise the bound.
WORTHWHILE = 5e-4


def lower_bound(
    instance: Instance, run: Run, beyond: Mapping[str, int] | None = None, known: Verdict | None = None
) -> Outcome:
    """The best quick bound, with its kind. With `beyond`, it holds for the plans that exceed those caps.

    The outcome is `proven`, with no bound, if there is no such plan. A `known` plan asks for the slower
    `opening_bound` instead.
    """
    if known is not None:
        return opening_bound(instance, run, known)
    reach = Reach(instance)
    trips = round_trip_bound(instance, reach, run.remaining)
    bounds = {"round-trip relaxation": None if trips is None else trips.cost}
    if is_small(instance) and not run.should_stop:
        found = solve_with_highs(traffic_model(instance, reach, beyond), run.quietly())
        if found.proven and found.cost is None:
            return Outcome(proven=True)
        bounds["traffic relaxation"] = found.bound
    return _best(bounds)


def opening_bound(instance: Instance, run: Run, known: Verdict) -> Outcome:
    """The quick bounds again, with the loss that timing forces. It gives no bound if it finds none of that.

    A `known` plan ends the search, since no more loss can be forced than that plan has.
    """
    reach = Reach(instance)
    if not known.costs["stockout"] or (trips := round_trip_bound(instance, reach, run.remaining)) is None:
        return Outcome()
    # The traffic relaxation gets the last quarter of the time.
    search = replace(run, time_limit=run.elapsed + 0.75 * run.remaining) if run.time_limit else run
    if not (forced := _forced_surcharge(instance, reach, trips, known, search)):
        return Outcome()
    bounds: dict[str, float | None] = {"round-trip and opening relaxations": trips.cost + forced}
    if is_small(instance) and not run.should_stop:
        model = traffic_model(instance, reach)
        model.rules.add(sum(rate * model.losses[need] for need, rate in trips.surcharges.items() if rate) >= forced)
        bounds["traffic and opening relaxations"] = solve_with_highs(model, run.quietly()).bound
    return _best(bounds)


def _forced_surcharge(instance: Instance, reach: Reach, trips: RoundTrips, known: Verdict, run: Run) -> float:
    lost = {(stock.port, stock.product): stock.lost for stock in known.stocks}
    silos, paid = [], 0.0
    for need, surcharge in trips.surcharges.items():
        if need.buffer and (surcharge or need.price is None):
            silos.append(Silo(need.port, need.product, need.buffer, need.lost, surcharge))
            paid += surcharge * (lost[instance.ports[need.port].name, instance.products[need.product]] - need.lost)
    if paid <= (1 - SAFETY) * known.cost:
        return 0.0
    return least_loss(instance, reach, silos, run, paid * SAFETY, WORTHWHILE * known.cost)


def _best(bounds: Mapping[str, float | None]) -> Outcome:
    kind = max(bounds, key=lambda name: -math.inf if bounds[name] is None else bounds[name] or 0.0)
    bound = bounds[kind]
    return Outcome() if bound is None else Outcome(bound=max(0.0, bound * SAFETY), bound_kind=kind)
