"""The stages in which one thread runs the voyages engine, and the best plan that they have found."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..core.linear.highs import exchange, solve_with_highs
from ..core.linear.program import new_program
from ..core.plans import count_calls, keep_as_former, paste, snapshot, write_voyages
from ..core.prices import carrying_costs, typical_voyage_cost
from ..core.schedule import BEST, FORMER, PRESENT, Schedule, new_schedule
from ..core.stocks import FORGIVEN_LOSS
from ..core.stores import needs_of
from ..core.trade import Trade
from ..runtime.budget import Budget
from .candidate import Candidate
from .starting import Start
from .state import new_search, wheel_of
from .structures.annealing import MOST_CALLS
from .tuning import Tuning
from .voyages.annealing import adopt, anneal, construct, restore


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


class Annealer:
    def __init__(
        self,
        trade: Trade,
        start: Start,
        seed: tuple[int, ...],
        budget: Budget,
        report: Callable[[str, float | None], None],
        tuning: Tuning,
    ) -> None:
        self.trade, self.start, self.budget, self.report, self.tuning = trade, start, budget, report, tuning
        self.plan = self.new_schedule()
        self.search = new_search(self.plan, seed, budget.halt)
        self.search.unsound[list(start.unsound_ships)] = True
        without = tuning.without if start.change_price else tuning.without | {"voyages.revert"}
        self.tally, self.wheel, self.ports = self.search.tally[0], wheel_of("voyages", without), len(trade.ports)
        self.unit = typical_voyage_cost(trade)
        # A cargo may cost a change too, and no price of changes may outbid a hard limit.
        self.carrying = carrying_costs(trade) * (1 + start.change_price / self.unit)
        self.need, self.best, self.best_rows = needs_of(trade.silos).sum(), Candidate(), snapshot(self.plan)

    def new_schedule(self) -> Schedule:
        given, price = self.start.voyages, float(self.start.change_price)
        drops = max([min(self.trade.max_calls, self.tuning.least_drops), *(len(v.ports) - v.loads for v in given)])
        spare, loads = len(given) + max(MOST_CALLS, len(self.trade.ports)), max((v.loads for v in given), default=1)
        return new_schedule(self.trade, 1 + (FORMER if price else BEST), spare, drops, loads)._replace(
            change_price=price
        )

    def begin(self) -> None:
        self.plan.stocks["weight"] = self.tuning.greedy_weight * np.maximum(self.carrying, self.trade.silos["price"])
        write_voyages(self.plan, self.start.voyages)
        if self.start.change_price:
            keep_as_former(self.plan)
        if self.start.cost is None or not restore(self.search, PRESENT):
            write_voyages(self.plan, self.start.voyages)
            adopt(self.search, as_given=True)
        construct(self.search)
        self.harvest()

    def harvest(self) -> None:
        """Go back to the best plan since the last harvest, price it exactly, and keep it if it is the best of all."""
        if not self.tally.best_shortfall:
            self.guard_safety_stocks()
        if restore(self.search, BEST) and (found := Candidate(self.tally.best_shortfall, self.tally.best)) < self.best:
            self.best, self.best_rows = Candidate(float(found.shortfall), float(found.cost)), snapshot(self.plan)
            self.report("searching", None if found.shortfall else self.best.cost)

    def guard_safety_stocks(self) -> None:
        """From the next restoring on, serve a silo before it dips, where a dip costs enough."""
        silos = self.trade.silos
        dear = silos["safety_price"] >= self.tuning.dear_safety * carrying_costs(self.trade)
        self.plan.stocks["margin"] = silos["safety"] * dear

    def go_back_to_best(self) -> None:
        paste(self.plan, self.best_rows)
        self.tally.firm = False
        restore(self.search, PRESENT)

    def batches(self, share: float, most_moves: float) -> Iterator[tuple[float, int]]:
        """A stage of the voyages engine. The first valid plan is kept as soon as it is found."""
        for batch in self.budget.stage(share, self.tuning.batch, most_moves):
            yield batch
            np.minimum(
                self.plan.stocks["weight"], self.tuning.most_weight * self.carrying, out=self.plan.stocks["weight"]
            )
            if self.best.shortfall and not self.tally.best_shortfall:
                self.harvest()
            self.report("searching", None)

    def repair(self) -> None:
        """Work on the broken limits, which get dearer each time, for as long as the shortfall keeps falling."""
        tuning, tally, record, stalled = self.tuning, self.tally, math.inf, 0
        self.plan.stocks["weight"] = np.maximum(self.plan.stocks["weight"], tuning.repair_weight * self.carrying)
        tally.focus, tally.ruin, tally.growth, tally.firm = (
            tuning.repair_focus,
            tuning.repair_ruin,
            tuning.growth,
            False,
        )
        for _, moves in self.batches(1.0, math.inf):
            record, stalled = (
                (tally.best_shortfall, 0)
                if tally.best_shortfall < tuning.progress * record
                else (record, stalled + moves)
            )
            if not tally.best_shortfall or stalled > tuning.patience + tuning.patience_moves * self.ports:
                break
            anneal(self.search, self.wheel, moves, tuning.repair_heat * self.unit)
        self.harvest()

    def anneal(self, share: float, heat: float, most_moves: float = math.inf) -> float:
        """Loss starts cheap, so that routes can change, and gets dearer: most of all where it persists.

        Returns the cost reached, with a fine for any shortfall.
        """
        tuning, tally, stocks, before = self.tuning, self.tally, self.plan.stocks, 0.0
        stocks["weight"], tally.ruin, tally.firm = tuning.first_weight * self.carrying, tuning.ruin, False
        for progress, moves in self.batches((1 - tuning.firm_share) * share, most_moves):
            pressure = max(0.0, (progress - tuning.pressure_from) / (1 - tuning.pressure_from))
            floor = _between(tuning.first_weight, tuning.last_weight, progress) * tuning.pressure**pressure
            drift = np.where(stocks["short"] | (stocks["lost"] > FORGIVEN_LOSS), tuning.rise, -tuning.fall)
            stocks["weight"] = np.maximum(floor * self.carrying, stocks["weight"] * np.exp((progress - before) * drift))
            tally.focus = tuning.pressed_focus if pressure and self.plan.totals[0].short else tuning.focus
            tally.growth, before = tuning.growth * (pressure > 0), progress
            anneal(self.search, self.wheel, moves, self.unit * _between(heat, tuning.frozen, progress))
        if tally.best_shortfall:
            self.repair()
        # Offers that were not taken up leave ships idle. Fitting firm cargoes removes most of that.
        tally.firm, tally.focus = True, tuning.focus
        self.harvest()
        for _, moves in self.budget.stage(tuning.firm_share * share, tuning.batch, tuning.firm_share * most_moves):
            anneal(self.search, self.wheel, moves, tuning.frozen * self.unit)
        self.harvest()
        return float(tally.best + tuning.repair_weight * self.carrying.mean() * tally.best_shortfall)

    def polish(self) -> None:
        """The best times and quantities for the present plan's calls."""
        program = new_program(self.plan, count_calls(self.plan))
        program.outline[0].hard_price = self.tuning.program_weight * self.carrying.max()
        seconds = math.inf if self.budget.moves else self.budget.seconds_left
        if exchange(self.plan, program, True) and solve_with_highs(program, seconds, self.budget.halt):
            exchange(self.plan, program, False)
            restore(self.search, PRESENT)
            self.harvest()
