"""One thread's search on an inventory problem: which engine runs when."""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from ..core.plans import chained_rows, count_calls, paste, snapshot, voyages_of, write_voyages
from ..core.prices import hard_loss_price
from ..core.schedule import ACCEPTED, BEST, PRESENT
from .annealer import Annealer
from .candidate import Candidate
from .services.design import Designer
from .state import wheel_of
from .structures.annealing import MOST_CALLS, Structures, explore, new_structures
from .voyages.annealing import adopt


class Worker(Annealer):
    engines: frozenset[str]

    def run(self, engines: frozenset[str]) -> Candidate:
        self.engines = engines
        if "voyages" not in self.engines:
            write_voyages(self.plan, self.start.voyages)
            return self.explore_structures()
        self.begin()
        if "structures" in self.engines:
            self.anneal(self.tuning.small_share, self.tuning.hot)
            if not self.suits_simplex():
                self.finish(self.tuning.hot)
            self.go_back_to_best()
            if count_calls(self.plan) <= MOST_CALLS:
                return self.explore_structures()
        elif "services" in self.engines:
            self.search_large_plan()
        else:
            self.search_voyages()
        paste(self.plan, self.best_rows)
        steering = self.plan.voyages["steering"][list(chained_rows(self.plan))].sum()
        return Candidate(self.best.shortfall, self.best.cost, voyages_of(self.plan), float(steering))

    def search_voyages(self) -> None:
        """Without services: anneal ever longer until a plan is valid, and then for the rest of the time."""
        tuning, turn = self.tuning, 0
        self.repair()
        while self.best.shortfall and self.budget.spent < tuning.last_round and not self.budget.halt[0]:
            turn += 1
            self.go_back_to_best()
            self.anneal(tuning.small_share, tuning.warm, turn**2 * tuning.trial_moves * self.ports)
        self.finish(tuning.mild if self.start.voyages else tuning.warm)

    def search_large_plan(self) -> None:
        """Find a valid plan first. Then improve regular services or, if they do worse, the greedy plan."""
        tuning, budget, weight = self.tuning, self.budget, self.tuning.design_weight
        if self.best.shortfall <= tuning.nearly_valid * self.need or len(self.trade.orders):
            self.repair()
            self.anneal(tuning.trial_share, tuning.warm, tuning.trial_moves * self.ports)
        greedy = np.inf if self.best.shortfall else self.best.cost
        designer, designed = self.design_until_valid()
        if not designed:
            self.improve_design(designer, tuning.trial_share, tuning.trial_moves * self.ports)
            self.take_design(designer)
            regular = self.anneal(tuning.trial_share, tuning.mild, tuning.trial_moves * self.ports)
            if self.best.cost < tuning.clearly_better * regular:
                self.finish(tuning.mild if self.start.voyages else tuning.hot)
                return
            if len(self.trade.orders) and regular >= tuning.clearly_better * greedy:
                self.search_voyages()
                return
        while budget.spent < tuning.last_round:
            designer.set_weights(self.carrying * weight)
            until = budget.spent + tuning.design_share
            designer.design_all(tuning.later_rounds, until - tuning.design_share / 2)
            self.improve_design(designer, until - budget.spent, tuning.design_moves * self.ports)
            self.take_design(designer)
            self.anneal(self.share_left, tuning.mild, tuning.round_moves * self.ports)
            weight = designer.dice.uniform(*tuning.later_design_weights)
        self.finish(tuning.mild)

    def design_until_valid(self) -> tuple[Designer, bool]:
        """The first prices come quickest while loss is cheap. Then it gets dearer, until a design can be repaired.

        Also returns whether the first valid plan came from a design.
        """
        tuning, budget, hurried = self.tuning, self.budget, self.best.shortfall > 0
        designer = Designer(self.search, self.new_schedule(), tuning, budget, self.unit)
        until, weights = 1.0 if hurried else budget.spent + tuning.design_share, tuning.safe_weight * self.carrying
        designer.set_weights(tuning.design_weight * self.carrying)
        designer.design_all(tuning.first_rounds, until, dive=not hurried)
        for turn in itertools.count(1) if hurried else ():
            designer.set_weights(weights, turn * tuning.safe_fine * self.unit)
            if turn == 1:
                designer.design_all(tuning.safe_rounds, until)
            self.improve_design(designer, 1.0, turn * tuning.safe_moves * self.ports, tuning.repairable / turn)
            self.take_design(designer)
            self.repair()
            if not self.best.shortfall or budget.spent >= 1:
                return designer, True
            weights = weights * np.where(self.plan.stocks["short"], tuning.stubborn_weight, 1)
            # Where a port needs more than one ship, no design will do.
            self.go_back_to_best()
            self.anneal(
                tuning.small_share, tuning.mild if turn == 1 else tuning.warm, turn**2 * tuning.trial_moves * self.ports
            )
            if not self.best.shortfall:
                break
        return designer, False

    def improve_design(self, designer: Designer, share: float, most_moves: float, enough: float = -1.0) -> None:
        """It ends early once no more than the share `enough` of the need is lost at hard limits."""
        until, last_move = min(1.0, self.budget.spent + share), self.budget.moves_made + most_moves
        while self.budget.spent < until and self.budget.moves_made < last_move:
            if designer.hard_losses().sum() <= enough * self.need:
                break
            designer.improve(until)
            self.report("designing services", None)

    def take_design(self, designer: Designer) -> None:
        if not self.budget.halt[0]:
            paste(self.plan, snapshot(designer.sail()))
            self.tally.firm = False
            adopt(self.search)

    def finish(self, heat: float) -> None:
        """Anneal the best plan for the time left, and then solve its linear program if that is quick."""
        while self.share_left > self.tuning.least_share:
            self.go_back_to_best()
            self.anneal(self.share_left, heat)
        paste(self.plan, self.best_rows)
        if self.polishing_share and not self.budget.halt[0]:
            self.polish()

    @property
    def polishing_share(self) -> float:
        """The share of the budget to keep for the linear program; 0 if it would take too much."""
        tuning = self.tuning
        share = (count_calls(self.plan) / tuning.calls_a_second) ** 2 / self.budget.in_seconds
        return share if share <= tuning.most_polishing and "program" in self.engines else 0.0

    @property
    def share_left(self) -> float:
        return 1 - self.budget.spent - 2 * self.polishing_share - self.tuning.least_share

    @cached_property
    def structures(self) -> Structures:
        return new_structures(self.search, self.tuning.nudge * self.unit)

    def suits_simplex(self) -> bool:
        """Whether the best plan's program is quick to solve. If not, structures get only the last of the time."""
        paste(self.plan, self.best_rows)
        if count_calls(self.plan) > MOST_CALLS:
            return False
        explore(
            self.structures, wheel_of("structures", self.tuning.without), PRESENT, 0, 0.0, hard_loss_price(self.trade)
        )
        choices = self.structures.program.outline[0].choices
        return not self.structures.present[0].handed_over and choices <= self.tuning.most_choices

    def explore_structures(self) -> Candidate:
        """Several rounds of annealing, at different prices of loss. Every other one starts from the best plan."""
        tuning, tally, price, turn = self.tuning, self.tally, hard_loss_price(self.trade), 0
        structures, wheel = self.structures, wheel_of("structures", tuning.without)
        explore(structures, wheel, PRESENT, 0, 0.0, tuning.structure_weights[0] * price)
        heat = tuning.structure_heat if count_calls(self.plan) <= tuning.many_calls else tuning.warm
        for progress, moves in self.budget.stage(1.0, tuning.structure_batch):
            number, phase = divmod(progress * tuning.structure_rounds, 1)
            layer, turn = BEST if number > turn and number % 2 else ACCEPTED, int(number)
            weight = tuning.structure_weights[turn % len(tuning.structure_weights)]
            temperature = self.unit * heat / tuning.structure_cooling**phase
            explore(structures, wheel, layer, moves, temperature, weight * price)
            self.report("searching", None if tally.best_shortfall else tally.best)
        return Candidate(float(tally.best_shortfall), float(tally.best), voyages_of(self.plan, BEST))
