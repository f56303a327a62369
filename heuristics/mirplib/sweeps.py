"""Group 2: settle prices in several ways, try each with a narrow beam, and give the best a wide one."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from mirp.data.tables import Array

from .beam import Beam, advance, bytes_a_state, new_beam
from .cooling import Cooler
from .network import NONE, Network
from .prices import new_market, trade_at_prices
from .routes import Itineraries

# The weight of the latest period in the running estimate of a beam's pace.
RECENT = 0.3


@dataclass(frozen=True)
class Guide:
    """What ranks a beam's states. `network` is the market's, with spot at a share of its price."""

    network: Network
    prices: Array
    blur: float
    coarseness: int


class Sweeper:
    """One thread's beams. Their plans go to the cooler, whose evaluator has the last word."""

    def __init__(self, cooler: Cooler, threads: int) -> None:
        self.cooler, self.network, self.budget, self.tuning = cooler, cooler.network, cooler.budget, cooler.tuning
        self.widest = max(self.tuning.least_width, self.tuning.beam_bytes // threads // bytes_a_state(self.network))
        self.is_exhausted = False
        """Whether a beam has had room for every state, so that no other can do better."""

    def search(self, share: float, thread: int) -> None:
        tuning, budget, scouted = self.tuning, self.budget, []
        until = budget.spent + share
        for turn in range(tuning.most_scouts):
            guide = self.new_guide(turn, thread)
            scouted.append((self.sweep(guide, tuning.scout_width, tuning.scout_share), turn, guide))
            if budget.spent >= tuning.scouting_share or self.is_exhausted:
                break
        for *_, guide in itertools.takewhile(lambda _: not self.is_exhausted, sorted(scouted)):
            left = until - budget.spent
            if left > tuning.scout_share:
                self.sweep(guide, self.widest, left if left < 1.25 * tuning.beam_share else tuning.beam_share)

    def new_guide(self, turn: int, thread: int) -> Guide:
        """Move prices by the excess demand, with Nesterov's momentum, while the blur narrows."""
        tuning, days = self.tuning, self.network.days.copy()
        days["spot_price"] *= tuning.spot_shares[(turn + turn // 3 + thread) % len(tuning.spot_shares)]
        market = new_market(self.network._replace(days=days), tuning.coarse_cells)
        first, last = tuning.first_blur, math.exp(self.cooler.rng.uniform(*np.log(tuning.blurs)))
        prices, drift, most = market.prices, np.zeros_like(market.prices), tuning.price_rounds * tuning.moves_a_round
        for progress, _ in self.budget.stage(tuning.price_share, tuning.moves_a_round, most):
            blur = self.cooler.unit * max(last, first * (last / first) ** (1.3 * progress))
            trade_at_prices(market, blur)
            step = tuning.stride * blur * (market.wanted - market.offered) / (market.wanted + market.offered + 1)
            drift = tuning.momentum * drift + step
            prices += tuning.momentum * drift + step
        coarseness = tuning.coarseness[turn % len(tuning.coarseness)]
        return Guide(market.network, prices, self.cooler.unit * last, coarseness)

    def sweep(self, guide: Guide, widest: int, share: float) -> float:
        """One beam through the horizon, as wide as its share allows. Returns the cost of its plan."""
        budget, periods, least = self.budget, self.network.periods, self.tuning.least_width
        market = new_market(guide.network, self.tuning.fine_cells, guide.prices)
        trade_at_prices(market, guide.blur)
        beam = new_beam(self.network, market, widest, guide.coarseness)
        until, width, used, states = budget.spent + share, min(widest, self.tuning.scout_width), 0.0, 0.0
        has_room = guide.coarseness == 1
        for period, entering in enumerate(_laden_entries(beam)):
            spent, living = budget.spent, beam.tally[0].living
            budget.moves_made += advance(beam, period, entering, width)
            has_room &= beam.tally[0].living < width // 2
            used, states = (1 - RECENT) * used + budget.spent - spent, (1 - RECENT) * states + living
            affordable = (until - budget.spent) / (periods - period) * states / max(used, 1e-12)
            width = int(min(max(affordable, least), widest, 4 * width))
        self.is_exhausted = has_room
        routes = self.cooler.take(_best_itineraries(beam)) if beam.tally[0].living else None
        return float(routes.tally[0].best) if routes else math.inf


def _laden_entries(beam: Beam) -> list[Array]:
    """For each period, the vessels that enter laden before any that is sent then could arrive."""
    vessels = beam.network.vessels
    laden = np.flatnonzero(vessels["first_port"] != beam.market.source)
    laden = laden[np.argsort(vessels["first_period"][laden], kind="stable")]
    due = np.maximum(0, vessels["first_period"][laden] - beam.ports["lead"][vessels["first_port"][laden]])
    return [laden[due == period] for period in range(beam.network.periods)]


def _best_itineraries(beam: Beam) -> Itineraries:
    living, capacities = beam.states[beam.slots[: beam.tally[0].living]], beam.network.vessels["capacity"]
    itineraries: Itineraries = [[] for _ in capacities]
    number = living["step"][living["score"].argmin()]
    while number != NONE:
        step = beam.steps[number]
        made = (beam.market.source, step.loaded), (step.port, step.discharged)
        itineraries[step.vessel][:0] = [(port, when, capacities[step.vessel]) for port, when in made if when != NONE]
        number = step.before
    return itineraries
