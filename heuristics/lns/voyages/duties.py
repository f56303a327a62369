"""Find voyages for the ships' duties: the cargo that they start with, and their committed calls."""

from __future__ import annotations

import numpy as np

from ...core.duties import CARGO_SLACK, is_stranded, last_done
from ...core.evaluator import accept, enter, undo
from ...core.routing import append_call, has_room, open_draft, port_before
from ...core.schedule import draft_row, drops_of
from ...core.stowage import carried, must_carry
from ...core.trade import NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import kernel
from ..state import Search, chance, near_port
from .candidates import add_neighbours
from .drafting import fit_draft

# Tries for one duty, and how often one looks beyond the port where the ship lies.
DUTY_TRIES, ELSEWHERE = 12, 0.7


@kernel
def do_next_duty(search: Search, ship: int) -> bool:
    """Draft a ship's first missing duty: at once and at ports drawn nearby, and then at any time and anywhere."""
    plan, trade, draft = search.plan, search.plan.trade, draft_row(search.plan, 0)
    previous, voyage, capacity = last_done(plan, ship), plan.voyages[draft], trade.ships[ship].capacity
    before = plan.calls[plan.voyages[previous].end - 1]
    for attempt in range(DUTY_TRIES):
        open_draft(plan, draft, previous, NONE)
        port = plan.calls[voyage.end - 1].port if voyage.end > voyage.first else before.port
        if drops_of(plan, draft) == 0:
            if trade.ports[port].loading or chance(search, ELSEWHERE):
                port = near_port(search, port) if 2 * attempt < DUTY_TRIES else below(search.dice, len(trade.ports))
            if trade.ports[port].loading or not trade.terms[ship, port].admitted or not has_room(plan, draft):
                continue
            append_call(plan, draft, port)
        add_neighbours(search, draft, port, before.end, capacity * uniform(search.dice) * (attempt % 2))
        delay = (trade.horizon - before.end) * uniform(search.dice) ** 2 * (2 * attempt >= DUTY_TRIES)
        for _ in range(plan.width):
            if fit_draft(search, draft, before.end + delay, NONE):
                return enter(plan, draft) != NONE
            if not _add_taker(search, draft):
                break
    return False


@kernel
def _add_taker(search: Search, draft: int) -> bool:
    """Add a call at a port that handles the product of which most is left aboard. Nearer ports are likelier."""
    plan, trade, voyage = search.plan, search.plan.trade, search.plan.voyages[draft]
    surplus, most = NONE, CARGO_SLACK
    for product in range(len(plan.lots) if has_room(plan, draft) else 0):
        left = must_carry(plan, draft, product) - carried(plan, draft, product)
        if left > most:
            surplus, most = product, left
    taker, least, origin = NONE, np.inf, port_before(plan, draft, voyage.end)
    for port in range(0 if surplus == NONE else len(trade.ports)):
        takes = trade.goods[port, surplus].handled and not trade.ports[port].loading
        length = trade.distance[origin, port] * uniform(search.dice)
        if takes and trade.terms[voyage.ship, port].admitted and port != origin and length < least:
            taker, least = port, length
    if taker != NONE:
        append_call(plan, draft, taker)
    return taker != NONE


@kernel
def do_duties(search: Search, ship: int) -> bool:
    """Accept voyages for all the duties that a ship lacks, or leave the plan as it was."""
    while is_stranded(search.plan, ship):
        if not do_next_duty(search, ship):
            undo(search.plan)
            return False
    accept(search.plan)
    return True
