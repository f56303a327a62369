"""Time and price the trial routes.

Each port serves its operations in the order of their turns, each as early as the vessel, a berth and the tank allow.
To be early never takes anything from a later operation, so an operation waits for its turn only where revenue varies.

What breaks a limit is a *breach*, measured as a quantity. It is an *excess* if a tank overflows or runs dry beyond what
spot can mend, and an *overrun* if an operation does not fit into the horizon. Each port has a fine for each.

The state is saved every few periods, and a trial resumes from the last *checkpoint* before its first change.
"""

from __future__ import annotations

from mirp.data.tables import Record
from mirp.runtime.jit import inlined, kernel

from .network import NONE, TINY, buy_spot, when_accrued
from .routes import BEST, EXCESS, OVERRUN, PRESENT, TRIAL, Routes, copy_route

# An operation past the horizon counts as an overrun of this share of its quantity for each period.
LATENESS = 0.2
# Legs that are begun in a period are bits. Beyond this many they share bits, which can only delay a vessel.
LEG_BITS = 62


@inlined
def _queue_up(routes: Routes, vessel: int, position: int, port: int, left: int, now: int) -> float:
    """Send a vessel that leaves `port` to its operation at `position`. If it has none, returns the cost of its exit."""
    network, voyager, operation = routes.network, routes.voyagers[vessel], routes.operations[TRIAL, vessel, position]
    voyager.position = position
    if position == routes.heads[TRIAL, vessel].length:
        return network.exit_reward * left
    sailing = network.legs[network.vessels[vessel].kind, port, operation.port].periods
    voyager.ready = left + (0 if position == 0 and port == operation.port else sailing)
    turn = min(max(voyager.ready, operation.period, now), network.periods)
    voyager.behind, routes.queues[turn] = routes.queues[turn], vessel
    return 0.0


@kernel
def _relieve(routes: Routes, port: int, excess: float, before: int) -> tuple[float, float]:
    """The cost of spot for an excess in a tank, and the fine for what is left."""
    tank = routes.tanks[port]
    allowed = min(excess, routes.network.ports[port].spot_in_all - tank.spot)
    cost, left = buy_spot(routes.network, port, allowed, max(tank.last, 0), before) if allowed > TINY else (0.0, 0.0)
    left += excess - allowed
    left *= left > TINY
    tank.handled, tank.spot, tank.excess = tank.handled + excess, tank.spot + allowed, tank.excess + left
    return cost, left * routes.fines[port, EXCESS]


@inlined
def _book_leg(routes: Routes, vessel: int, tank: Record, period: int) -> int:
    """The period in which a vessel can leave by its next leg: one later if a sister has just taken that."""
    network, following, leg = routes.network, routes.voyagers[vessel].position + 1, 0
    if following < routes.heads[TRIAL, vessel].length:
        port = routes.operations[TRIAL, vessel, following].port
        leg = 1 << (network.vessels[vessel].kind * len(network.ports) + port) % LEG_BITS
    period += period == tank.last and tank.legs & leg != 0
    tank.legs = leg | tank.legs * (period == tank.last)
    return period


@inlined
def _operate(routes: Routes, vessel: int, operation: Record, timing: Record) -> tuple[float, float]:
    """Give an operation its period. Returns the cost that depends on time, and the fines."""
    network, port, tank = routes.network, operation.port, routes.tanks[operation.port]
    period = max(
        routes.voyagers[vessel].ready,
        operation.period * operation.waits,
        tank.last + (tank.berthed == network.ports[port].berths),
        min(when_accrued(network, port, tank.handled + operation.quantity), network.periods - 1),
    )
    if network.shuttles:
        period = _book_leg(routes, vessel, tank, period)
    within, cost, fines = min(period, network.periods - 1), 0.0, 0.0
    excess = network.days[port, within].accrued - tank.handled - network.ports[port].capacity
    if excess > TINY:
        cost, fines = _relieve(routes, port, excess, within)
    day = network.days[port, within + 1]
    spare = day.accrued - tank.handled - operation.quantity
    tank.handled += operation.quantity
    if spare < -TINY or period > within:
        overrun = LATENESS * operation.quantity * (period - within) - min(spare, 0.0)
        tank.handled, tank.overrun = tank.handled + min(spare, 0.0), tank.overrun + overrun
        fines += overrun * routes.fines[port, OVERRUN]
    tank.last, tank.berthed = period, 1 + tank.berthed * (period == tank.last)
    timing.period, timing.spare = period, spare
    return cost + day.attempt + day.forgone * operation.quantity, fines


@inlined
def _resume(routes: Routes, checkpoint: int) -> tuple[float, float]:
    """Go back to a checkpoint of the present plan. Returns the costs that are not saved with it, and the fines."""
    network, side, now = routes.network, routes.sides[checkpoint], checkpoint * routes.stride
    cost, fines = 0.0, 0.0
    for port in range(len(routes.tanks)):
        routes.tanks[port] = routes.saved_tanks[side, checkpoint, port]
        tank = routes.tanks[port]
        fines += tank.excess * routes.fines[port, EXCESS] + tank.overrun * routes.fines[port, OVERRUN]
    for period in range(now, len(routes.queues)):
        routes.queues[period] = NONE
    for vessel in range(len(network.vessels)):
        ship, position = network.vessels[vessel], routes.saved_positions[side, checkpoint, vessel]
        before = routes.operations[PRESENT, vessel, max(position - 1, 0)]
        port, left = (before.port, before.period) if position else (ship.first_port, ship.first_period)
        cost += routes.heads[TRIAL, vessel].cost + _queue_up(routes, vessel, position, port, left, now)
    return cost, fines


@inlined
def _save(routes: Routes, checkpoint: int, timed_cost: float) -> None:
    side = 1 - routes.sides[checkpoint]
    routes.saved_costs[side, checkpoint] = timed_cost
    for port in range(len(routes.tanks)):
        routes.saved_tanks[side, checkpoint, port] = routes.tanks[port]
    for vessel in range(len(routes.voyagers)):
        routes.saved_positions[side, checkpoint, vessel] = routes.voyagers[vessel].position


@kernel
def checkpoint_before(routes: Routes, vessel: int) -> int:
    """The last checkpoint that a change to this vessel's route leaves as it is."""
    trial, present, position = routes.operations[TRIAL, vessel], routes.operations[PRESENT, vessel], 0
    length, former_length = routes.heads[TRIAL, vessel].length, routes.heads[PRESENT, vessel].length
    while position < min(length, former_length):
        new, old = trial[position], present[position]
        if new.port != old.port or new.quantity != old.quantity or new.period != old.period:
            break
        position += 1
    # In Group 2 the time of an operation can depend on the port of the next.
    position = max(0, position - routes.network.shuttles)
    turn = routes.network.periods
    if position < length:
        turn = max(trial[position].period, present[position - 1].period if position else 0)
    checkpoint = min(turn // routes.stride, len(routes.sides) - 1)
    while routes.saved_positions[routes.sides[checkpoint], checkpoint, vessel] > position:
        checkpoint -= 1
    return checkpoint


@kernel
def evaluate(routes: Routes, checkpoint: int, limit: float) -> bool:
    """Whether the cost with fines is within `limit`. It stops as soon as it is not."""
    network, timed_cost = routes.network, routes.saved_costs[routes.sides[checkpoint], checkpoint]
    cost, fines = _resume(routes, checkpoint)
    for now in range(checkpoint * routes.stride, len(routes.queues)):
        if now == (checkpoint + 1) * routes.stride:
            checkpoint += 1
            _save(routes, checkpoint, timed_cost)
        while routes.queues[now] != NONE:
            if cost + timed_cost + fines > limit:
                return False
            vessel = routes.queues[now]
            position, routes.queues[now] = routes.voyagers[vessel].position, routes.voyagers[vessel].behind
            operation, timing = routes.operations[TRIAL, vessel, position], routes.timings[vessel, position]
            added, fined = _operate(routes, vessel, operation, timing)
            timed_cost, fines = timed_cost + added, fines + fined
            cost += _queue_up(routes, vessel, position + 1, operation.port, timing.period, now)
    for port in range(len(network.ports)):
        excess = network.days[port, network.periods].accrued - routes.tanks[port].handled - network.ports[port].capacity
        if excess > TINY:
            added, fined = _relieve(routes, port, excess, network.periods)
            timed_cost, fines = timed_cost + added, fines + fined
    routes.tally[0].trial_cost = cost + timed_cost
    return bool(cost + timed_cost + fines <= limit)


@kernel
def accept(routes: Routes, checkpoint: int) -> None:
    """Make the trial that was last evaluated, from this checkpoint, the present plan. Its periods become the turns."""
    tally = routes.tally[0]
    tally.cost, tally.breach = tally.trial_cost, 0.0
    for port in range(len(routes.tanks)):
        tank = routes.tanks[port]
        routes.breaches[port, EXCESS], routes.breaches[port, OVERRUN] = tank.excess, tank.overrun
        tally.breach += tank.excess + tank.overrun
    for later in range(checkpoint + 1, len(routes.sides)):
        routes.sides[later] = 1 - routes.sides[later]
    for vessel in range(len(routes.voyagers)):
        routes.heads[PRESENT, vessel] = routes.heads[TRIAL, vessel]
        first = routes.saved_positions[routes.sides[checkpoint], checkpoint, vessel]
        for position in range(first, routes.heads[TRIAL, vessel].length):
            operation, timing = routes.operations[TRIAL, vessel, position], routes.timings[vessel, position]
            operation.period, operation.spare = timing.period, timing.spare
            routes.operations[PRESENT, vessel, position] = operation
    if tally.breach == 0 and tally.cost < tally.best:
        tally.best = tally.cost
        for vessel in range(len(routes.voyagers)):
            copy_route(routes, vessel, PRESENT, BEST)
