"""Time and price the trial routes.

Each port serves its operations in the order of their turns, each as early as the vessel, a berth and the tank allow.
To be early never takes anything from a later operation, so this loses no plan unless revenue rises with time.
What breaks a limit is a *breach*, measured as a quantity and fined at each port's own price.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import Record, inlined, kernel
from .network import NONE, TINY, buy_spot, when_accrued
from .routes import BEST, PRESENT, TRIAL, Routes, copy_route

# An operation past the horizon counts as a breach of this share of its quantity for each period.
LATENESS = 0.2


@inlined
def _queue_up(routes: Routes, vessel: int, position: int, ready: int, now: int) -> None:
    voyager, operation = routes.voyagers[vessel], routes.operations[TRIAL, vessel, position]
    turn = min(max(ready, operation.period, now), routes.network.periods)
    voyager.position, voyager.ready, voyager.behind = position, ready, routes.queues[turn]
    routes.queues[turn] = vessel


@kernel
def _relieve(routes: Routes, port: int, excess: float, before: int) -> tuple[float, float]:
    """The cost of spot for an excess in a tank, and the breach."""
    tank = routes.tanks[port]
    allowed = min(excess, routes.network.ports[port].spot_in_all - tank.spot)
    cost, left = buy_spot(routes.network, port, allowed, max(tank.last, 0), before) if allowed > TINY else (0.0, 0.0)
    tank.handled, tank.spot = tank.handled + excess, tank.spot + allowed
    return cost, left + excess - allowed


@inlined
def _leg_is_taken(routes: Routes, vessel: int, period: int) -> bool:
    """Whether a sister has begun the vessel's next leg in this period. Books the period that the vessel gets."""
    position = routes.voyagers[vessel].position
    if position + 1 == routes.heads[TRIAL, vessel].length:
        return False
    route, kind = routes.operations[TRIAL, vessel], routes.network.vessels[vessel].kind
    leg = kind, route[position].port, route[position + 1].port
    taken = routes.departures[leg] == period
    routes.departures[leg] = period + taken
    return bool(taken)


@inlined
def _operate(routes: Routes, vessel: int, operation: Record) -> tuple[float, float]:
    """Give an operation its period. Returns the cost that depends on time, and the breach."""
    network, port, tank = routes.network, operation.port, routes.tanks[operation.port]
    last = network.periods - 1
    period = max(
        routes.voyagers[vessel].ready,
        tank.last + (tank.berthed == network.ports[port].berths),
        min(when_accrued(network, port, tank.handled + operation.quantity), last),
    )
    if network.shuttles:
        period += _leg_is_taken(routes, vessel, period)
    within = min(period, last)
    cost, breach = 0.0, LATENESS * operation.quantity * (period - within)
    excess = network.days[port, within].accrued - tank.handled - network.ports[port].capacity
    if excess > TINY:
        cost, unrelieved = _relieve(routes, port, excess, within)
        breach += unrelieved
    day = network.days[port, within + 1]
    spare = day.accrued - tank.handled - operation.quantity
    tank.handled += operation.quantity + min(spare, 0.0)
    tank.last, tank.berthed = period, 1 + tank.berthed * (period == tank.last)
    timing = routes.timings[vessel, routes.voyagers[vessel].position]
    timing.period, timing.spare = period, spare
    return cost + day.attempt + day.forgone * operation.quantity, breach - min(spare, 0.0)


@inlined
def _enter(routes: Routes) -> float:
    """Empty the ports and let the vessels in. Returns the costs that do not depend on the timing."""
    network, cost = routes.network, 0.0
    for tank in routes.tanks:
        tank.handled, tank.spot, tank.breach, tank.last, tank.berthed = 0.0, 0.0, 0.0, NONE, 0
    for period in range(len(routes.queues)):
        routes.queues[period] = NONE
    if network.shuttles:
        for leg in np.ndindex(routes.departures.shape):
            routes.departures[leg] = NONE
    for vessel in range(len(network.vessels)):
        ship, port = network.vessels[vessel], routes.operations[TRIAL, vessel, 0].port
        cost += routes.heads[TRIAL, vessel].cost
        if routes.heads[TRIAL, vessel].length:
            sailing = network.legs[ship.kind, ship.first_port, port].periods * (port != ship.first_port)
            _queue_up(routes, vessel, 0, ship.first_period + sailing, 0)
        else:
            cost += network.exit_reward * ship.first_period
    return cost


@kernel
def evaluate(routes: Routes, limit: float) -> bool:
    """Whether the cost with fines is within `limit`. It stops as soon as it is not."""
    network, tally, cost, fines, breaches = routes.network, routes.tally[0], _enter(routes), 0.0, 0.0
    for now in range(len(routes.queues)):
        while routes.queues[now] != NONE:
            vessel = routes.queues[now]
            position, routes.queues[now] = routes.voyagers[vessel].position, routes.voyagers[vessel].behind
            operation = routes.operations[TRIAL, vessel, position]
            added, breach = _operate(routes, vessel, operation)
            cost, period = cost + added, routes.timings[vessel, position].period
            if breach > TINY:
                tank = routes.tanks[operation.port]
                tank.breach, fines, breaches = tank.breach + breach, fines + breach * tank.fine, breaches + breach
            if cost + fines > limit:
                return False
            if position + 1 < routes.heads[TRIAL, vessel].length:
                following = routes.operations[TRIAL, vessel, position + 1].port
                sailing = network.legs[network.vessels[vessel].kind, operation.port, following].periods
                _queue_up(routes, vessel, position + 1, period + sailing, now)
            else:
                cost += network.exit_reward * period
    for port in range(len(network.ports)):
        tank = routes.tanks[port]
        excess = network.days[port, network.periods].accrued - tank.handled - network.ports[port].capacity
        if excess > TINY:
            added, breach = _relieve(routes, port, excess, network.periods)
            cost += added
            if breach > TINY:
                tank.breach, fines, breaches = tank.breach + breach, fines + breach * tank.fine, breaches + breach
    tally.trial_cost, tally.trial_breach = cost, breaches
    return bool(cost + fines <= limit)


@kernel
def accept(routes: Routes) -> None:
    """Make the trial that was last evaluated the present plan. Its periods become the turns."""
    tally = routes.tally[0]
    tally.cost, tally.breach = tally.trial_cost, tally.trial_breach
    is_best = tally.breach == 0 and tally.cost < tally.best
    tally.best = tally.cost if is_best else tally.best
    for tank in routes.tanks:
        tank.was_breach = tank.breach
    for vessel in range(len(routes.voyagers)):
        for position in range(routes.heads[TRIAL, vessel].length):
            operation, timing = routes.operations[TRIAL, vessel, position], routes.timings[vessel, position]
            operation.period, operation.spare = timing.period, timing.spare
        copy_route(routes, vessel, TRIAL, PRESENT)
        if is_best:
            copy_route(routes, vessel, TRIAL, BEST)
