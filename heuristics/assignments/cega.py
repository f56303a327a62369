"""`cega` and `cega-ts`: a sequence search on paper 5's sample."""

from __future__ import annotations

import numpy as np

from mirp.methods import Outcome, Run
from mirp.problem import Instance

from ..dice import new_dice
from ..jit import Array, until_stopped
from ..sequences.hybrid import Found, Searcher
from ..sequences.recipes import Recipe
from .decoding import decoded_outcome, new_decoder
from .visit_orders import decode, new_visits

ITERATIONS = {"cega": 200, "ts": 2000}


def search_visit_orders(main: str, instance: Instance, run: Run) -> Outcome:
    visits = new_visits(new_decoder(instance, stops=6))
    size = len(visits.items)

    def report(stage: str, found: Found) -> None:
        cost = decode(visits, found.sequence)
        run.report(stage, cost if cost < np.inf else None)

    def work(halt: Array) -> Outcome:
        searcher = Searcher(
            Recipe(main), run.parameters, run.iterations or ITERATIONS[main], new_dice(run.seed), halt, report
        )
        found = searcher.search(visits, np.arange(size), size)
        decode(visits, found.sequence)
        return decoded_outcome(instance, visits.decoder, {"convergence": [list(point) for point in found.convergence]})

    return until_stopped(run, work)
