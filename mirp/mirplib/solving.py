"""`auto` on a MIRPLib instance."""

from __future__ import annotations

import math
from dataclasses import replace

from mirp.models.bounds import lower_bound

from ..methods import Outcome
from ..solving.stages import FIRST_SEARCH, Stages
from .problem import MirplibInstance

# The bound's share of the time limit, and its most seconds. The search gains more from the time.
BOUND, BOUND_SECONDS = 0.05, 3
# By group, the most vessels × ports × periods at which the arc-flow model is tried.
MOST_NODES = {1: 120, 2: 500}


class MirplibAuto(Stages):
    instance: MirplibInstance

    def solve(self) -> Outcome:
        instance, run = self.instance, self.run
        run.report("bounding")
        seconds = min(BOUND * (run.time_limit or math.inf), BOUND_SECONDS)
        self.floor = lower_bound(instance, replace(run, time_limit=run.elapsed + seconds))
        if self.floor.proven:
            return Outcome(proven=True, notes=("Even in fractions of vessels, the fleet cannot keep the rules.",))
        small = len(instance.vessels) * len(instance.ports) * instance.periods <= MOST_NODES[instance.group]
        self.search(FIRST_SEARCH if small else 1)
        if small and not (self.is_settled or run.should_stop):
            if proof := self.prove():
                return proof
            self.search_again()
        return self.outcome()
