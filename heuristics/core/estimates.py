"""Quick estimates, by which methods rank and filter their drafts. The evaluator has the last word."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import kernel
from .calendars import calls_before
from .curves import flowed_by
from .evaluator import LONGEST_PUSH
from .sailing import ballast_leg, laden_leg, slack_between
from .schedule import Schedule, drops_of
from .stocks import at_stake, brim_at, dip_between, level_at, must_fit_by, spell_at, spell_of, wants_cargo
from .trade import EPSILON, NONE


@kernel
def useful_at(plan: Schedule, port: int, time: float, product: int) -> float:
    """What a call at `time` could move of one product, or of all if it is NONE, that prevents loss and fits."""
    useful = 0.0
    for number in range(plan.trade.ports[port].first_silo, plan.trade.ports[port].end_silo):
        silo = plan.trade.silos[number]
        if wants_cargo(plan, number) and (product == NONE or product == silo.product):
            spell = spell_at(plan, port, time)
            state = spell_of(plan, number, spell)
            wanted = min(state.wanted + plan.stocks[number].margin, state.most, brim_at(plan, silo, time, time))
            useful += max(0.0, wanted - level_at(plan, number, spell, time))
    return useful


@kernel
def loss_prevented(plan: Schedule, draft: int) -> float:
    """The price of the loss, and of the dips below safety stocks, that a sailed draft would prevent."""
    trade, value = plan.trade, 0.0
    for row in range(plan.voyages[draft].first, plan.voyages[draft].end):
        call = plan.calls[row]
        spell = spell_at(plan, call.port, call.start)
        for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
            silo, level = trade.silos[number], level_at(plan, number, spell, call.start)
            taken = min(
                abs(plan.cargo[row, silo.product]), brim_at(plan, silo, call.start, must_fit_by(plan, row)) - level
            )
            value += plan.stocks[number].price * max(0.0, min(taken, spell_of(plan, number, spell).wanted - level))
            if plan.voyages[draft].flexible and row >= plan.voyages[draft].first_drop:
                untaken = plan.cargo[row, silo.product] - max(taken, 0.0)
                value += untaken * trade.goods[plan.calls[plan.voyages[draft].first_drop - 1].port, silo.product].price
            if plan.stocks[number].safety_cost > 0 and taken > 0:
                value += silo.safety_price * _dips_prevented(plan, number, spell, call.start, taken)
    return value


@kernel
def _dips_prevented(plan: Schedule, number: int, first: int, time: float, quantity: float) -> float:
    """Follow a delivery through the later spells, until losses and offers not taken have used it up."""
    trade, silo, prevented = plan.trade, plan.trade.silos[number], 0.0
    lineup, level, flow = plan.lineups[silo.port], level_at(plan, number, first, time), flowed_by(trade, silo, time)
    for place in range(first, lineup.count):
        later, booking = spell_of(plan, number, place + 1), plan.bookings[lineup.first + place]
        prevented += dip_between(silo, level, flow, later.flow) - dip_between(silo, level + quantity, flow, later.flow)
        quantity -= max(0.0, later.flow - level)
        if booking.flexible:
            quantity = min(quantity, brim_at(plan, silo, booking.start, booking.until) - later.level)
        if quantity <= 0:
            return prevented
        level, flow = later.level, later.flow
    last = flowed_by(trade, silo, trade.horizon)
    return prevented + dip_between(silo, level, flow, last) - dip_between(silo, level + quantity, flow, last)


@kernel
def loss_by_delay(plan: Schedule, draft: int) -> float:
    """The price of the loss that a sailed draft would cause by holding up its ship's next voyages."""
    trade, previous, delay, value = plan.trade, draft, 0.0, 0.0
    for _ in range(LONGEST_PUSH):
        voyage = plan.voyages[previous].next
        delay = 0.0 if voyage == NONE else delay - slack_between(plan, previous, voyage)
        if delay <= EPSILON:
            return value
        for row in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
            call = plan.calls[row]
            spell = max(calls_before(plan, call.port, call.start) - 1, 0)
            for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
                silo, missed = trade.silos[number], np.inf
                if call.start + delay <= trade.horizon:
                    missed = flowed_by(trade, silo, call.start + delay) - level_at(plan, number, spell, call.start)
                value += plan.stocks[number].price * min(abs(plan.cargo[row, silo.product]), max(missed, 0.0))
        previous = voyage
    return np.inf


@kernel
def round_trip(plan: Schedule, voyage: int) -> tuple[float, float]:
    """The time and cost of a voyage's legs and of the way on to the next, leaving out those that do not exist."""
    trade, sailed, time, cost = plan.trade, plan.voyages[voyage], 0.0, 0.0
    for call in range(sailed.first, sailed.end if drops_of(plan, voyage) else 0):
        origin = plan.calls[call].port
        if call + 1 < sailed.end:
            leg = laden_leg(trade, sailed.ship, origin, plan.calls[call + 1].port)
        else:
            port = NONE if sailed.next == NONE else plan.calls[plan.voyages[sailed.next].first].port
            leg = ballast_leg(trade, sailed.ship, origin, port, True)
        if leg[1] < np.inf:
            time, cost = time + leg[0], cost + leg[1]
    return time, cost


@kernel
def fines_at_ports(plan: Schedule, voyage: int) -> float:
    """The most that a change to a voyage could save at its silos."""
    value = 0.0
    for call in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        place = plan.trade.ports[plan.calls[call].port]
        for silo in range(place.first_silo, place.end_silo):
            value += at_stake(plan, silo)
    return value
