"""`lns` on an inventory problem: a first plan, and then population annealing."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mirp.methods import Run

from ...core.plans import voyages_of
from ...core.prices import carrying_costs, typical_voyage_cost
from ...core.schedule import new_schedule
from ...core.stores import needs_of
from ...core.trade import Trade
from ...runtime.budget import Budget
from ..candidate import Candidate
from ..services.design import Designer
from ..starting import Start
from ..state import new_search
from .polishing import polish
from .replica import Replica
from .tuning import Tuning

Report = Callable[[str, float | None], None]
LOG = bool(os.environ.get("LOG"))


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


class InventorySearch:
    def __init__(self, data: Trade, start: Start, run: Run, budget: Budget, report: Report, tuning: Tuning) -> None:
        self.data, self.start, self.run, self.budget, self.report, self.tuning = data, start, run, budget, report, tuning
        self.best, self.unit, self.born = Candidate(), typical_voyage_cost(data), 0

    def log(self, text, r):
        if LOG:
            t = r.search.routes.totals[0]
            print(f"{self.run.elapsed:6.2f} {text:10} cost {t.cost:11.0f} obj {t.objective:11.0f} br {t.breaches:3} f {t.faults:8.0f} best {r.status.best_cost:11.0f} {r.status.best_breach:8.1f} calls {r.calls} w {r.search.routes.prices[0].weight:.1f} {np.mean(r.search.routes.silos['weight']/r.search.routes.silos['carriage']):.1f} moves {self.budget.moves_made}")

    def new_replica(self) -> Replica:
        self.born += 1
        return Replica(self.data, self.start, (self.run.seed, self.born), self.budget.halt, self.tuning)

    def harvest(self, replica: Replica) -> None:
        if Candidate(replica.status.best_breach, replica.status.best_cost) < self.best:
            self.best = replica.best()
        self.report("searching", None if self.best.shortfall else self.best.cost)

    def solve(self) -> Candidate:
        tuning = self.tuning
        first = self.new_replica()
        first.set_weights(tuning.repair_weight)
        first.load(self.start.voyages, kept=bool(self.start.change_price))
        began = self.budget.spent
        self.repair(first, tuning.repair_share if not tuning.design else 0.0)
        heat = tuning.hot
        if tuning.design:
            self.design(first)
            heat = tuning.mild
        self.anneal(first, heat)
        if tuning.polish:
            self.polish(first)
        self.first = first
        return self.best

    def design(self, replica):
        tuning, budget, data = self.tuning, self.budget, self.data
        plan = new_schedule(data, 2, len(data.ports), min(data.max_calls, 8))
        designer = Designer(new_search(plan, (self.run.seed,), budget.halt), plan, tuning, budget, self.unit)
        carrying, until = carrying_costs(data), budget.spent + tuning.design_share
        designer.set_weights(tuning.design_weight * carrying)
        designer.design_all(tuning.first_rounds, 1.0, dive=False)
        self.log("prices", replica)
        if tuning.design == 2:
            designer.set_weights(tuning.safe_weight * carrying, tuning.safe_fine * self.unit)
        designer.design_all(tuning.later_rounds, 1.0)
        self.log("dived", replica)
        while budget.spent < until:
            designer.improve(until)
        replica.load(voyages_of(designer.sail()))
        self.log(f"designed {designer.cost:.0f} {designer.hard_losses().sum():.0f}", replica)
        self.repair(replica, tuning.repair_share)

    def repair(self, replica: Replica, share: float) -> None:
        tuning, settings = self.tuning, replica.settings
        replica.set_weights(tuning.repair_weight)
        replica.search.routes.prices[0].breach = tuning.repair_fine * self.unit
        replica.search.settings[0] = (tuning.repair_heat * self.unit, tuning.repair_weight, tuning.repair_rise, tuning.fall, tuning.repair_focus, True)
        until = self.budget.spent + share
        n = 0
        while self.budget.spent < until and replica.status.best_breach > 0:
            replica.run(1024)
            self.budget.moves_made += replica.status.moves
            n += 1
            if n & (n - 1) == 0: self.log("repair", replica)
        self.harvest(replica)
        self.log("repaired", replica)

    def anneal(self, first: Replica, heat: float) -> None:
        tuning, budget = self.tuning, self.budget
        first.set_weights(tuning.first_weight)
        share = (first.calls / tuning.calls_a_second) ** 2 / budget.in_seconds
        began, until = budget.spent, 1 - 0.005 - 2 * share * (share < tuning.most_polishing)
        pace = 70_000 * budget.in_seconds if not budget.moves else budget.moves
        count = int(np.clip(2 * pace * self.run.threads / (tuning.moves_a_call * max(first.calls, 1)), self.run.threads, tuning.most_replicas))
        replicas = [first] + [self.new_replica() for _ in range(count - 1)]
        for replica in replicas[1:]:
            replica.become(first)
        moves, turn = 512, 0
        with ThreadPoolExecutor(self.run.threads) as pool:
            while (spent := budget.spent) < until:
                progress = (spent - began) / (until - began)
                pressure = tuning.last_weight ** max(0.0, (progress - tuning.pressure_from) / (1 - tuning.pressure_from))
                for replica in replicas:
                    replica.search.settings[0] = (self.unit * _between(heat, tuning.cold, progress), tuning.least_weight * pressure, tuning.rise, tuning.fall, tuning.focus, False)
                    replica.search.routes.prices[0].breach = tuning.fine * self.unit * pressure
                list(pool.map(lambda replica: replica.run(moves), replicas))
                budget.moves_made += moves * len(replicas) // self.run.threads
                self.harvest(min(replicas, key=lambda replica: (replica.status.best_breach, replica.status.best_cost)))
                replicas.sort(key=lambda replica: replica.status.sum_of_objectives / max(1, replica.status.moves))
                if turn % 10 == 0: self.log(f"anneal {len(replicas)}", replicas[0])
                turn += 1
                work = moves * len(replicas) * (until - began) / tuning.rounds / max(budget.spent - spent, 1e-9)
                del replicas[max(self.run.threads, round(count * (1 - progress))):]
                for rank in range(min(len(replicas) // 2, int(tuning.replaced * len(replicas) + np.random.random()))):
                    replicas[-1 - rank].become(replicas[rank])
                moves = max(1, int(min(work / len(replicas), 4 * moves)))

    def polish(self, replica) -> None:
        tuning, budget = self.tuning, self.budget
        seconds = math.inf if budget.moves else budget.seconds_left
        voyages = polish(self.data, self.best.voyages, tuning.program_weight * carrying_costs(self.data).max(), seconds, budget.halt)
        if voyages:
            replica.load(voyages, kept=True)
            self.log("polished", replica)
            self.harvest(replica)
