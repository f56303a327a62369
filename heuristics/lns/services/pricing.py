"""Look for services that are worth more than they cost, at the master program's prices for ports and ships.

A service is a row of numbers: its ship, and then its tours' calls. Each of those is a place in the flattened table
of loading ports by ports, and a tour begins with its loading port's own.
"""

from __future__ import annotations

import numpy as np

from ...core.evaluator import clear
from ...core.routing import append_call, open_draft
from ...core.schedule import Schedule, drops_of
from ...core.stores import needs_of
from ...core.trade import NONE, Trade
from ...runtime.dice import below, mix, spin
from ...runtime.jit import Array, by_reference, entry, kernel, table
from .. import moves
from ..edits import any_drop, edit_one, is_admitted
from ..state import Search, allowance, chance, near_port, near_source
from .estimate import TINY, Services, estimate
from .rollout import roll_out

MEMO_SIZE, POOL_SIZE = 2**19, 100_000
LONGEST_TOUR = 6
# The estimate takes a call to bring at most this share of a silo. A trial is not sailed if the second share of its
# estimate is already too much.
USABLE_ROOM, TRUST = 0.85, 0.95
# How often a borrowed tour replaces one, and a new tour's port is a near one.
REPLACE_TOUR, NEARBY = 0.7, 0.6
_SEEK, _SAIL_APART, _SAIL_TOGETHER, _MARGINS = range(4)


def without_sharing(trade: Trade) -> Trade:
    """The trade with nothing that ties one ship to another: no producer, no queue to load and no duties."""
    ports, ships, goods = trade.ports.copy(), trade.ships.copy(), trade.goods.copy()
    loading = ports["loading"]
    ports["end_silo"][loading], ports["single_berth"][loading] = ports["first_silo"][loading], False
    ships["end_duty"], ports["berths"][loading], goods["silo"][loading] = ships["first_duty"], 0, NONE
    max_calls = min(trade.max_calls, LONGEST_TOUR)
    return trade._replace(ports=ports, ships=ships, goods=goods, max_calls=max_calls, max_loads=1)


def new_services(search: Search, plan: Schedule) -> Services:
    """`plan` is a second schedule, of the same shape as the search's."""
    trade = without_sharing(plan.trade)
    plan.lineups["room"][trade.ports["loading"]] = 0
    most_ports = min(2 * len(trade.ports) // len(trade.ships) + 3, len(trade.ports))
    guides = table(len(trade.silos), need=float, calls=float, offset=float)
    guides["need"] = needs_of(trade.silos)
    guides["calls"] = guides["need"] / (USABLE_ROOM * trade.silos["span"] + TINY)
    return Services(
        search._replace(plan=plan._replace(trade=trade, change_price=0.0)),
        table(1, ship=int, tours=int, key=int, found=int, fine=float),
        table(
            most_ports + 1,
            voyage=int,
            cost=float,
            duration=float,
            due=float,
            lost=float,
            worth=float,
            least=float,
            rounds=float,
            pumping=float,
        ),
        guides,
        np.zeros(trade.distance.shape),
        np.zeros(len(trade.ships)),
        np.zeros((2, 2 * most_ports + 2), np.int64),
        np.zeros((POOL_SIZE, 2 * most_ports + 2), np.int64),
        np.zeros(POOL_SIZE),
        table(MEMO_SIZE, key=int, cost=float, exact=bool),
    )


@kernel
def _open_tour(services: Services, source: int) -> int:
    """A tour is held as a voyage with ports only, which follows itself."""
    plan, trial = services.search.plan, services.trial[0]
    voyage = services.tours[trial.tours].voyage = plan.rows + trial.tours
    open_draft(plan, voyage, trial.ship, source)
    plan.voyages[voyage].next, trial.tours = voyage, trial.tours + 1
    return voyage


@kernel
def _unpack(services: Services, rows: Array, row: int) -> None:
    """Make a service the trial, without the ports that are taken."""
    services.trial[0].ship, services.trial[0].tours, voyage = rows[row, 0], 0, NONE
    for place in range(1, rows.shape[1]):
        if rows[row, place] == NONE:
            break
        source, port = divmod(rows[row, place], len(services.port_prices))
        if port == source:
            voyage = NONE
        elif services.port_prices[source, port] > -np.inf:
            voyage = _open_tour(services, source) if voyage == NONE else voyage
            append_call(services.search.plan, voyage, port)


@kernel
def _pack(services: Services) -> float:
    """Drop the trial's empty tours and write it in the second working row. Returns its worth, if it is allowed."""
    plan, trial, rows, ports = services.search.plan, services.trial[0], services.working, len(services.port_prices)
    worth, place, kept = services.ship_prices[trial.ship], 1, 0
    rows[1, 0], trial.key = trial.ship, 1
    for number in range(trial.tours):
        voyage, key = services.tours[number].voyage, trial.ship
        first, end = plan.voyages[voyage].first, plan.voyages[voyage].end
        if drops_of(plan, voyage) == 0:
            continue
        if place + end - first >= rows.shape[1] or not is_admitted(plan, voyage, trial.ship):
            return -np.inf
        for call in range(first, end):
            source, port = plan.calls[first].port, plan.calls[call].port
            for earlier in range(1, place if call > first else 0):
                if rows[1, earlier] % ports == port:
                    return -np.inf
            rows[1, place], place = source * ports + port, place + 1
            worth, key = worth + services.port_prices[source, port], mix(key, port)
        # The tours' order must not matter. Without more mixing, the last ports of two tours could cancel out.
        services.tours[kept].voyage, trial.key, kept = voyage, trial.key ^ mix(mix(key, 0), 0), kept + 1
    for rest in range(place, rows.shape[1]):
        rows[1, rest] = NONE
    trial.tours = kept
    return worth if kept > 0 else -np.inf


@kernel
def _change(services: Services, move: int, starts: Array) -> bool:
    search, plan, trial = services.search, services.search.plan, services.trial[0]
    tour = plan.rows + below(search.dice, trial.tours)
    if move == moves.CHANGE_SHIP or services.ship_prices[trial.ship] == -np.inf:
        in_use = services.pool[starts[below(search.dice, len(starts))], 0]
        trial.ship = in_use if below(search.dice, 2) else below(search.dice, len(plan.trade.ships))
        return True
    if move == moves.REPEAT:
        if chance(search, REPLACE_TOUR):
            plan.voyages[tour].end = plan.voyages[tour].first_drop
        return _borrow_tour(services, starts[below(search.dice, len(starts))])
    if move != moves.ADD_VOYAGE:
        return edit_one(search, move, tour, any_drop(search, tour), False)
    port = near_port(search, plan.calls[any_drop(search, tour)].port)
    port = port if chance(search, NEARBY) else below(search.dice, len(plan.trade.ports))
    source = NONE if plan.trade.ports[port].loading else near_source(search, port)
    if source != NONE:
        append_call(plan, _open_tour(services, source), port)
    return source != NONE


@kernel
def _borrow_tour(services: Services, model: int) -> bool:
    """Add one of another service's tours to the trial."""
    plan, pool, end, ports = services.search.plan, services.pool, 1, len(services.port_prices)
    while pool[model, end] != NONE:
        end += 1
    place = 1 + below(services.search.dice, end - 1)
    while not plan.trade.ports[pool[model, place] % ports].loading:
        place -= 1
    voyage = _open_tour(services, pool[model, place] % ports)
    while place + 1 < end and not plan.trade.ports[pool[model, place + 1] % ports].loading:
        place += 1
        append_call(plan, voyage, pool[model, place] % ports)
    return True


@kernel
def _cost_under(services: Services, limit: float) -> float:
    """The packed trial's cost, or infinity if that is `limit` or more. A service sailed to the end joins the pool."""
    trial = services.trial[0]
    known = services.memo[trial.key & (MEMO_SIZE - 1)]
    if known.key != trial.key or (not known.exact and known.cost < limit):
        floor = TRUST * estimate(services)
        cost = roll_out(services, len(services.ship_prices), limit)[0] if floor < limit else np.inf
        known.key, known.cost, known.exact = trial.key, max(floor, limit) if cost == np.inf else cost, cost < np.inf
        if known.exact and trial.found < len(services.pool):
            for place in range(services.pool.shape[1]):
                services.pool[trial.found, place] = services.working[1, place]
            services.costs[trial.found] = cost
            trial.found += 1
    return known.cost if known.exact and known.cost < limit else np.inf


@kernel
def _walk(services: Services, start: int, wheel: Array, starts: Array, count: int, temperature: float) -> None:
    """Anneal one service's cost less its worth."""
    search, working, margin = services.search, services.working, np.inf
    for place in range(working.shape[1]):
        working[0, place] = services.pool[start, place]
    for move in range(count):
        _unpack(services, working, 0)
        if services.trial[0].tours == 0:
            break
        worth = _pack(services) if move == 0 or _change(services, spin(search.dice, wheel), starts) else -np.inf
        cost = _cost_under(services, worth + margin + allowance(search, temperature)) if worth > -np.inf else np.inf
        for place in range(working.shape[1] if cost < np.inf else 0):
            working[0, place], margin = working[1, place], cost - worth


@entry
def _work(services: Services, job: int, wheel: Array, starts: Array, count: int, temperature: float) -> None:
    services = by_reference(services)
    draft = ships = len(services.ship_prices)
    if job == _MARGINS:
        for service in range(len(wheel)):
            wheel[service] = services.costs[service] - services.ship_prices[services.pool[service, 0]]
            for place in range(1, services.pool.shape[1]):
                if services.pool[service, place] == NONE or wheel[service] == np.inf:
                    break
                wheel[service] -= services.port_prices[divmod(services.pool[service, place], len(services.port_prices))]
        return
    clear(services.search.plan)
    for number in range(len(starts)):
        if job != _SEEK:
            _unpack(services, services.pool, starts[number])
            services.costs[starts[number]] = estimate(services)
            if services.costs[starts[number]] < np.inf:
                services.costs[starts[number]], draft = roll_out(
                    services, draft if job == _SAIL_TOGETHER else ships, np.inf
                )
        elif not services.search.halt[0]:
            _walk(services, starts[number], wheel, starts, count, temperature)


def seek_services(services: Services, wheel: Array, starts: Array, count: int, temperature: float) -> None:
    """Make `count` moves from each of some services in the pool."""
    _work(services, _SEEK, wheel, starts, count, temperature)


def sail_services(services: Services, chosen: Array, together: bool) -> None:
    """Price services in the pool afresh. If they are sailed `together`, the schedule is left with all their voyages."""
    services.port_prices[:] = 0
    _work(services, _SAIL_TOGETHER if together else _SAIL_APART, np.zeros(0), chosen, 0, 0.0)


def margins(services: Services) -> Array:
    """The cost less the worth of each service in the pool; infinite if its ship or one of its ports is taken."""
    found = np.empty(services.trial[0].found)
    _work(services, _MARGINS, found, np.zeros(0, np.int64), 0, 0.0)
    return found
