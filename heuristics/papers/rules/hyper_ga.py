"""`hyper-ga`: Siswanto's hyper-heuristic, whose chromosome grows a step at a time until the horizon is covered."""

from __future__ import annotations

import numpy as np

from mirp.data.tables import Array, Record, table
from mirp.methods import Outcome, Run
from mirp.problem import Instance
from mirp.runtime.budget import until_stopped

from ..decoding import SHORTAGE_WEIGHT, decoded_outcome, new_decoder
from .rule_genes import FAMILIES, decode

PAPER_GENERATIONS = 80
# While the chromosome grows, open demand is only priced a little above the cost of carrying it.
GROWING = 2.5
# Where the demand cannot be covered, growth ends after this many steps without a better fitness.
IDLE_STEPS = 3
RULE_COUNTS = np.array([len(rules) for rules in FAMILIES.values()])


class _Evolution:
    def __init__(self, instance: Instance, run: Run, halt: Array) -> None:
        self.run, self.given, self.halt = run, run.parameters, halt
        self.decoder, self.rng = new_decoder(instance, drops=2), np.random.default_rng(run.seed)
        self.population = np.zeros((self.given.population, 0, len(FAMILIES)), np.int64)
        self.cheapest: tuple[float, Array] = (np.inf, self.population[0])

    def score(self, chromosomes: Array, completion: float) -> Array:
        results = table(len(chromosomes), fitness=float, cost=float, covered=bool)
        self.sailed = np.zeros(chromosomes.shape[1], np.bool_)
        decode(self.decoder, np.ascontiguousarray(chromosomes), completion, results, self.sailed, self.halt)
        best = results["cost"].argmin()
        if results["cost"][best] < self.cheapest[0] - 1e-9:
            self.cheapest = (results["cost"][best], chromosomes[best].copy())
        self.run.report(f"{chromosomes.shape[1]} assignments", self.cheapest[0] if self.cheapest[0] < np.inf else None)
        return results

    def random_genes(self, *shape: int) -> Array:
        return self.rng.integers(RULE_COUNTS, size=(*shape, len(FAMILIES)))

    def evolve(self, completion: float, fresh: int) -> Record:
        """Evolve until the best has stalled, and sort the population. Mutation favours the last `fresh` assignments."""
        size, length = self.population.shape[:2]
        kept, stalled = max(1, round(self.given.elite * size)), 0
        chance = np.where(np.arange(length) >= length - fresh, 0.5 / fresh, 0.25 / length)[:, None]
        results = self.score(self.population, completion)
        for generation in range((self.run.iterations or PAPER_GENERATIONS) + 1):
            order = np.argsort(results["fitness"], kind="stable")
            self.population, results = self.population[order], results[order]
            if stalled >= self.given.patience or self.halt[0] or self.behind_schedule(generation) or kept == size:
                break
            mothers, fathers = self.population[self.rng.integers(size, size=(2, 2, size - kept)).min(axis=1)]
            cuts = self.rng.integers(length * len(FAMILIES) + 1, size=(size - kept, 1, 1))
            children = np.where(np.arange(length * len(FAMILIES)).reshape(length, -1) < cuts, mothers, fathers)
            children = np.where(
                self.rng.random(children.shape) < chance, self.random_genes(size - kept, length), children
            )
            self.population[kept:], results[kept:] = children, self.score(children, completion)
            stalled = 0 if results["fitness"].min() < results["fitness"][0] - 1e-9 else stalled + 1
        order = np.argsort(results["fitness"], kind="stable")
        self.population = self.population[order]
        return results[order[0]]

    def behind_schedule(self, generation: int) -> bool:
        """Under a time limit alone, a step gets no more than a twentieth of the time that is left."""
        if generation == 0:
            self.step_ends = self.run.elapsed + self.run.remaining / 20
        return not self.run.iterations and self.run.elapsed > self.step_ends

    def grow(self) -> int:
        """Returns the number of steps."""
        steps, idle, best, step = 0, 0, np.inf, self.given.assignments
        while idle < IDLE_STEPS and not self.halt[0]:
            self.population = np.concatenate([self.population, self.random_genes(len(self.population), step)], axis=1)
            result, steps = self.evolve(GROWING, step), steps + 1
            idle, best = 0 if result.fitness < best - 1e-9 else idle + 1, min(best, result.fitness)
            if result.covered:
                break
        self.evolve(SHORTAGE_WEIGHT, max(1, self.population.shape[1]))
        return steps


def evolve_rules(instance: Instance, run: Run) -> Outcome:
    def work(halt: Array) -> Outcome:
        evolution, best, steps = _Evolution(instance, run, halt), np.zeros((0, len(FAMILIES)), np.int64), 0
        for _ in range(run.parameters.repetitions):
            evolution.population, cheapest = evolution.population[:, :0], evolution.cheapest[0]
            grown = evolution.grow()
            if evolution.cheapest[0] < cheapest or (cheapest == np.inf and not (halt[0] and steps)):
                best, steps = (
                    evolution.cheapest[1] if evolution.cheapest[0] < np.inf else evolution.population[0],
                    grown,
                )
            if halt[0]:
                break
        cost = evolution.score(best[None], SHORTAGE_WEIGHT)["cost"][0]
        return _outcome(instance, evolution, best[evolution.sailed], cost, steps)

    return until_stopped(run, work)


def _outcome(instance: Instance, evolution: _Evolution, genes: Array, cost: float, steps: int) -> Outcome:
    ships = evolution.decoder.builder.routes.voyages["ship"][len(instance.ships) :]
    rules = [
        {
            "ship": instance.ships[ship].name,
            "genes": "-".join(f"{letter}{rule}" for letter, rule in zip(FAMILIES, row, strict=True)),
            "rules": [names[rule] for names, rule in zip(FAMILIES.values(), row, strict=True)],
        }
        for ship, row in zip(ships, genes, strict=False)
    ]
    lines = [f"  {rule['genes']} {rule['ship']}: {'; '.join(rule['rules'])}" for rule in rules]
    outcome = decoded_outcome(instance, evolution.decoder, cost, {"steps": steps, "rules": rules})
    notes = ("Rules chosen (ship; route; loading; unloading):", *lines) if lines else ()
    return Outcome(outcome.plan, outcome.cost, notes=notes, details=outcome.details)
