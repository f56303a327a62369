"""Run the trials of a plan in batches, so that Ctrl-C is heard, and give their sums in plain terms."""

from __future__ import annotations

from mirp.methods import Run
from mirp.methods.voyages import voyages_in
from mirp.planning.spread import CallSums, Noise, SiloSums, Sums
from mirp.problem import Instance, Plan

from ..core.plans import chained_rows, count_calls, schedule_with
from ..core.trade import trade_of
from ..runtime.dice import new_dice
from ..runtime.jit import table
from ..runtime.warm_up import compiling
from .trials import new_trials, sail_trials

CALLS_A_BATCH = 100_000


def run_trials(instance: Instance, plan: Plan, noise: Noise, runs: int, run: Run) -> Sums:
    schedule = schedule_with(trade_of(instance), voyages_in(instance, plan))
    trials = new_trials(schedule, new_dice(run.seed), noise.sailing, noise.handling, noise.demand)
    outcomes, batch = table(runs, cost=float, lost=float, sound=bool), CALLS_A_BATCH // (count_calls(schedule) + 1) + 1
    with compiling(run):
        sail_trials(trials, outcomes[:0])
    for first in range(0, runs, batch):
        run.report(f"run {first + 1:,} of {runs:,}")
        sail_trials(trials, outcomes[first : first + batch])
    calls: dict[str, list[CallSums]] = {}
    for voyage in schedule.voyages[list(chained_rows(schedule))]:
        sums = trials.calls[["delay", "lost", "failures"]][voyage.first : voyage.end].tolist()
        calls.setdefault(instance.ships[voyage.ship].name, []).extend(CallSums(*figures) for figures in sums)
    silos = {
        (instance.ports[silo.port].name, instance.products[silo.product]): SiloSums(*figures)
        for silo, figures in zip(schedule.trade.silos, trials.silos.tolist(), strict=True)
    }
    return Sums(outcomes["cost"], outcomes["lost"], outcomes["sound"], silos, calls)
