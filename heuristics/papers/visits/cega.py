"""`cega` and `cega-ts`: a sequence search on Santosa et al.'s sample."""

from __future__ import annotations

import numpy as np

from mirp.data.tables import Array
from mirp.methods import Outcome, Run
from mirp.problem import Instance
from mirp.runtime.budget import until_stopped
from mirp.runtime.rng import new_rng

from ..decoding import decoded_outcome, new_decoder
from ..sequences.hybrid import Found, Searcher
from ..sequences.recipes import Recipe
from .visit_orders import decode, new_visits

ITERATIONS = {"cega": 200, "ts": 2000}


def search_visit_orders(main: str, instance: Instance, run: Run) -> Outcome:
    visits = new_visits(new_decoder(instance, drops=6))
    size = len(visits.items)

    def report(stage: str, found: Found) -> None:
        cost = decode(visits, found.sequence)
        run.report(stage, cost if cost < np.inf else None)

    def work(halt: Array) -> Outcome:
        searcher = Searcher(
            Recipe(main), run.parameters, run.iterations or ITERATIONS[main], new_rng(run.seed), halt, report
        )
        found = searcher.search(visits, np.arange(size), size)
        return decoded_outcome(instance, visits.decoder, decode(visits, found.sequence), found.trace)

    return until_stopped(run, work)
