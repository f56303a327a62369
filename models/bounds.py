"""Bounds that hold for every plan, whatever its number of calls."""

from __future__ import annotations

import math
from collections.abc import Mapping

from mirp.instance import Instance
from mirp.method import Outcome, Run
from mirp.reach import Reach

from .relaxation import round_trip_bound
from .solver import solve_with_highs
from .traffic import is_small, traffic_model

# The verifier's tolerances let a plan cost very slightly less than exact arithmetic would.
SAFETY = 1 - 1e-7


def lower_bound(instance: Instance, run: Run, beyond: Mapping[str, int] | None = None) -> Outcome:
    """The best quick bound, with its kind. With `beyond`, it holds for the plans that exceed those caps.

    The outcome is `proven`, with no bound, if there is no such plan.
    """
    reach = Reach(instance)
    bounds = {"round-trip relaxation": round_trip_bound(instance, reach, run.remaining)}
    if is_small(instance) and not run.should_stop:
        found = solve_with_highs(traffic_model(instance, reach, beyond), run.quietly())
        if found.proven and found.cost is None:
            return Outcome(proven=True)
        bounds["traffic relaxation"] = found.bound
    kind = max(bounds, key=lambda name: -math.inf if bounds[name] is None else bounds[name] or 0.0)
    bound = bounds[kind]
    return Outcome() if bound is None else Outcome(bound=max(0.0, bound * SAFETY), bound_kind=kind)
