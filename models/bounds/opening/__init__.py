"""The least loss that timing forces: a branch and bound over the first deliveries to each silo.

A node, an *opening*, names the calls that make the first few deliveries to some silos, and says nothing of what
else the ships do. A branch adds the next delivery to the silo that runs out first. Every plan belongs to some
open node, so the cheapest one is a bound at any moment, whatever the number of calls.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Mapping

from mirp.analysis.needs import Need
from mirp.analysis.reach import Reach
from mirp.methods import Run

from .fleet import Fleet
from .program import OpeningSolver
from .tree import Opening, branches

# The number of programs solved before the search first asks whether it still pays.
FIRST_REVIEW = 1500


def drains_steadily(need: Need) -> bool:
    """Only such a need is linear in time, and can be searched. Leaving the others out only lowers the bound."""
    return need.order is None and len(need.silo.pieces) == 1


def least_loss(reach: Reach, weights: Mapping[Need, float], run: Run, enough: float, gain: float) -> float:
    """A bound, of at most `enough`, on the weighted loss of some consumption silos beyond their `lost`.

    The search gives up when doubling its work has raised the bound by less than `gain`.
    """
    fleet, silos = Fleet(reach), list(weights)
    solver = OpeningSolver(fleet, weights)
    queue = [(0.0, 0, Opening.empty(len(reach.data.ships), len(silos)))]
    solved, review, reviewed = 0, FIRST_REVIEW, 0.0
    while queue and solved < (run.iterations or math.inf):
        loss, _, opening = heapq.heappop(queue)
        if solved >= review:
            if loss < reviewed + gain:
                return loss
            review, reviewed = 2 * review, loss
        if (short := solver.first_to_run_out(opening)) is None:
            return loss
        for branch in branches(fleet, silos, opening, short):
            if run.should_stop:
                return loss
            solved += 1
            if (least := solver.least_loss(branch)) < enough:
                # Of equal nodes the newest goes first, so that a tie is followed to its end.
                heapq.heappush(queue, (max(loss, least), -solved, branch))
    return queue[0][0] if queue else enough
