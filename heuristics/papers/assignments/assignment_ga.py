"""`assignment-ga`: Rizkiani et al.'s genetic algorithm."""

from __future__ import annotations

import math

import numpy as np

from mirp.data.tables import Array
from mirp.methods import Outcome, Run
from mirp.problem import Instance
from mirp.runtime.budget import until_stopped
from mirp.runtime.rng import new_rng

from ...core.prices import needs_of
from ..builder import most_voyages
from ..decoding import Decoder, decoded_outcome, new_decoder
from .quantity_genes import breed, construct, decode

PAPER_GENERATIONS = 3000
MOST_GENES = 2 * 10**7


def count_assignments(decoder: Decoder) -> int:
    """The paper's largest port demand over smallest ship, or more if the fleet could not make the calls in that."""
    data = decoder.builder.routes.data
    silos = data.silos[~data.ports["loading"][data.silos["port"]]]
    needs = needs_of(silos)
    printed = np.bincount(silos["port"], needs).max(initial=0) / data.ships["capacity"].min()
    drops = np.clip(silos["span"], 1e-2 * data.ships["capacity"].min(), np.median(data.ships["capacity"]))
    wanted = max(printed, np.ceil(needs / drops).sum() / len(data.ships))
    return min(math.ceil(wanted) + 1, most_voyages(data))


def evolve_assignments(instance: Instance, run: Run) -> Outcome:
    decoder, given, rng = new_decoder(instance, drops=1), run.parameters, new_rng(run.seed)
    data = decoder.builder.routes.data
    sinks, by_size = (np.flatnonzero(~data.ports["loading"]), np.argsort(-data.ships["capacity"], kind="stable"))
    shape = count_assignments(decoder), len(data.ships) * (1 + data.room[0].size)
    size = min(given.population, max(6, MOST_GENES // math.prod(shape)))
    population, scores = np.zeros((size, *shape)), np.full(size, np.inf)
    rates = np.array([given.crossover, given.mutation, given.completion])

    def work(halt: Array) -> int:
        for member in range(size):
            if member == 0 or not halt[0]:
                scores[member] = construct(decoder, population[member], by_size, rng, rates[2])
        generation, stalled, elite = 0, 0, 3 if size % 2 else 4
        while generation < (run.iterations or PAPER_GENERATIONS) and not halt[0]:
            best, parents = scores.min(), population.copy()
            cost = decode(decoder, parents[scores.argmin()])
            run.report(f"generation {generation}", cost if cost < np.inf else None)
            if stalled >= given.patience and cost < np.inf:
                break
            wheel = np.cumsum(1 / (scores - best + 0.1 * decoder.voyage_cost))
            population[:elite], scores[:elite] = parents[scores.argmin()], best
            breed(decoder, parents, wheel, population[elite:], scores[elite:], sinks, rates, rng, halt)
            generation, stalled = generation + 1, 0 if scores.min() < best - 1e-9 else stalled + 1
        return generation

    generations = until_stopped(run, work)
    details = {"assignments": shape[0], "generations": generations, "population": size}
    return decoded_outcome(instance, decoder, decode(decoder, population[scores.argmin()]), dict(details))
