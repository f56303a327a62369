"""An estimate of a service from its silos' mean rates. It filters trials, and gives the roll-out its first guesses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.sailing import ballast_leg, laden_leg, unit_terms
from ...core.schedule import drops_of
from ...core.trade import can_carry
from ...runtime.jit import Array, Record, kernel
from ..state import Search

TINY = 1e-4


class Services(NamedTuple):
    search: Search  # with a schedule of its own
    trial: Array  # one row: the service being tried, how many the pool has, and the fine for any loss at a hard limit
    tours: Array  # the trial's
    guides: Array  # [silo]: its need, the calls that takes, and how long after leaving the ship reaches it
    port_prices: Array  # [loading port, port]: what serving the one from the other is worth
    ship_prices: Array  # [ship]: less what its time is worth
    working: Array  # the accepted service and the trial, as rows
    pool: Array  # the services found, as rows
    costs: Array  # [service in the pool]: with its ports' losses
    memo: Array  # what each service tried costs, or at least costs


@kernel
def _count_rounds(services: Services, tour: Record) -> None:
    """How often a tour must be sailed, for its silos' sizes and the ship's compartments, and what it pumps in all."""
    plan, trade, ship = services.search.plan, services.search.plan.trade, services.trial[0].ship
    voyage, vessel = plan.voyages[tour.voyage], trade.ships[ship]
    source = plan.calls[voyage.first].port
    for product in range(len(plan.lots)):
        plan.lots[product].wanted = plan.lots[product].left = 0.0
    tour.rounds, tour.worth, tour.lost, tour.least, tour.pumping = 1.0, 0.0, 0.0, 0.0, 0.0
    for call in range(voyage.first_drop, voyage.end):
        port = plan.calls[call].port
        for silo in range(trade.ports[port].first_silo, trade.ports[port].end_silo):
            guide, product = services.guides[silo], trade.silos[silo].product
            if trade.goods[source, product].handled and can_carry(trade, ship, product):
                lot, guide.offset = plan.lots[product], 0.0
                lot.wanted, lot.left = lot.wanted + guide.need, max(lot.left, guide.calls)
                loading, discharging = unit_terms(trade, ship, source, product), unit_terms(trade, ship, port, product)
                tour.pumping += guide.need * (loading[0] + discharging[0])
                tour.least += guide.need * (loading[1] + discharging[1])
                tour.worth += guide.need * plan.stocks[silo].price
            else:
                guide.offset, tour.lost = np.inf, tour.lost + guide.need * plan.stocks[silo].price
    # A product takes up a whole compartment at each of its calls.
    space, hold = 0.0, trade.holds[ship, trade.holds[ship, vessel.holds - 1].turn].capacity
    for product in range(len(plan.lots)):
        lot = plan.lots[product]
        space, tour.rounds = space + max(lot.wanted, lot.left * hold), max(tour.rounds, lot.left)
    tour.rounds = max(tour.rounds, space / vessel.capacity)


@kernel
def _time_round(services: Services, tour: Record, following: int) -> None:
    """The time and cost of sailing a tour once, and on to the one that follows."""
    plan, trade, ship = services.search.plan, services.search.plan.trade, services.trial[0].ship
    voyage, source = plan.voyages[tour.voyage], plan.calls[plan.voyages[following].first].port
    back, tour.cost = ballast_leg(trade, ship, plan.calls[voyage.end - 1].port, source, True)
    clock = loading = 0.5 * tour.pumping / tour.rounds
    for call in range(voyage.first_drop, voyage.end):
        port = plan.calls[call].port
        time, cost = laden_leg(trade, ship, plan.calls[call - 1].port, port)
        clock, tour.cost = clock + time, tour.cost + cost
        for silo in range(trade.ports[port].first_silo, trade.ports[port].end_silo):
            services.guides[silo].offset += clock
        clock += loading / drops_of(plan, tour.voyage)
    tour.duration = clock + back


@kernel
def estimate(services: Services) -> float:
    """About what the trial costs, with the loss of whatever its ship has no time for."""
    trade, trial = services.search.plan.trade, services.trial[0]
    vessel, cost, busy, worth, lost = trade.ships[trial.ship], 0.0, TINY, 0.0, 0.0
    for number in range(trial.tours):
        tour = services.tours[number]
        _count_rounds(services, tour)
        _time_round(services, tour, services.tours[(number + 1) % trial.tours].voyage)
        if tour.cost == np.inf:
            return np.inf
        cost, busy = cost + tour.rounds * tour.cost + tour.least, busy + tour.rounds * tour.duration
        worth, lost = worth + tour.worth, lost + tour.lost
    served = min(1.0, max(0.0, trade.horizon - vessel.start_time) / busy)
    return min(vessel.fixed + cost * served + worth * (1 - served), worth) + lost
