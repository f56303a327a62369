"""Run the trials of a plan in batches, so that Ctrl-C is heard, and give their sums in plain terms."""

from __future__ import annotations

from mirp.heuristics.core.evaluator.routes import dummy_calls
from mirp.heuristics.core.evaluator.solutions import solution_of
from mirp.heuristics.planning.trials import new_trials, sail_trials

from ..data import problem_data
from ..data.tables import table
from ..methods import Run
from ..methods.voyages import voyages_in
from ..problem import Instance, Plan
from ..runtime.rng import new_rng
from ..runtime.warm_up import compiling
from .spread import CallSums, Noise, SiloSums, Sums

CALLS_A_BATCH = 100_000


def run_trials(instance: Instance, plan: Plan, noise: Noise, runs: int, run: Run) -> Sums:
    data = problem_data(instance)
    planned = solution_of(data, voyages_in(instance, data, plan))
    trials = new_trials(data, planned, new_rng(run.seed), noise.sailing, noise.handling, noise.demand)
    outcomes = table(runs, cost=float, lost=float, sound=bool, dry=bool, short=bool)
    batch = CALLS_A_BATCH // len(planned.calls) + 1
    with compiling(run):
        sail_trials(trials, outcomes[:0])
    for first in range(0, runs, batch):
        run.report(f"run {first + 1:,} of {runs:,}")
        sail_trials(trials, outcomes[first : first + batch])
    calls: dict[str, list[CallSums]] = {}
    rows = slice(dummy_calls(data), trials.routes.counts[0].top)
    sums = trials.calls[["delay", "lost", "failures"]][rows].tolist()
    for ship, figures in zip(trials.routes.calls["ship"][rows], sums, strict=True):
        calls.setdefault(instance.ships[ship].name, []).append(CallSums(*figures))
    silos = {
        (instance.ports[silo.port].name, instance.products[silo.product]): SiloSums(*figures)
        for silo, figures in zip(data.silos, trials.silos.tolist(), strict=True)
    }
    return Sums(outcomes["cost"], outcomes["lost"], outcomes["sound"], outcomes["dry"], outcomes["short"], silos, calls)
