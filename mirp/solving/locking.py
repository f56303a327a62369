"""Name the locks that cannot be kept: before a search where the lock alone shows it, and otherwise after."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..data import problem_data
from ..problem import Instance, Plan
from ..problem.errors import Location
from ..problem.locks import Lock, find_locks, locks_in
from ..problem.plan import misfits, refuse
from ..problem.schema import describe
from ..verifier.measures import Timing, differs
from ..verifier.verdict import Violation
from ..verifier.windows import Openings
from .result import Result

CANNOT = "the lock cannot be kept"
MOST_NAMED = 10


def require_possible_locks(instance: Instance, plan: Plan) -> None:
    locks = locks_in(instance, plan)
    strange = (
        (lock.location, f"{CANNOT}: {message}")
        for at, message in misfits(instance, plan, timed=False)
        for lock in locks
        if at[:4] in (lock.location, (*lock.location[:2], "ship"), lock.location[:2])
    )
    refuse(plan, strange)
    admitted, ports = problem_data(instance).terms["admitted"], [port.name for port in instance.ports]
    ships = [ship.name for ship in instance.ships]

    def faults() -> Iterator[tuple[Location, str]]:
        for lock in locks:
            if not admitted[ships.index(lock.ship), ports.index(lock.call.port)]:
                yield lock.location, f"{CANNOT}: {lock.call.port} does not admit {lock.ship}; change it, or unlock it"
            elif why := next(_untimely(instance, lock), None):
                yield lock.location, f"{CANNOT}: {why}; change it, or unlock it"

    refuse(plan, faults())


def _untimely(instance: Instance, lock: Lock) -> Iterator[str]:
    call, time, port, ship = lock.call, Timing.of(instance), instance.port(lock.call.port), instance.ship(lock.ship)
    if min(call.start or 0.0, call.end or 0.0) < 0:
        yield "it lies before the plan begins"
    if call.start is None:
        return
    openings, end = Openings(time), call.start if call.end is None else call.end
    if time.exceeds(call.start, instance.horizon or 0.0):
        yield f"it starts after the horizon of {time.moment(instance.horizon or 0.0)}"
    if time.exceeds(ship.start_time, call.start):
        yield f"{ship.name} is not available until {time.moment(ship.start_time)}"
    if time.exceeds(call.start, end):
        yield "it ends before it starts"
    if openings.miss(port, call.start) is not None:
        yield f"it starts outside the windows of {port.name}"
    if closure := openings.closure(port, call.start, end):
        yield f"{port.name} is closed {time.span(*closure)}"


def with_locks_named(result: Result, instance: Instance, given: Plan) -> Result:
    """Where no valid plan was found, the locks that are nearest to what the best attempt breaks."""
    locks = locks_in(instance, given)
    if isinstance(result.plan, Plan):
        kept = {n for route in result.plan.routes for n in find_locks(locks, route.ship, route.calls).values()}
        lost = (lock.location for number, lock in enumerate(locks) if number not in kept)
        refuse(given, ((at, f"{CANNOT} beside its ship's committed calls; change it, or unlock it") for at in lost))
    if result.attempt is None:
        return result
    nearness = {
        lock.location: max((_nearness(lock, found) for found in result.violations), default=0) for lock in locks
    }
    named = [lock for lock in locks if nearness[lock.location] == max(nearness.values())]
    lines = [f"  - {describe(lock.location, given)}: {_in_words(instance, lock)}" for lock in named[:MOST_NAMED]]
    lines += [f"  and {len(named) - MOST_NAMED} more"] if len(named) > MOST_NAMED else []
    heading = "No valid plan was found that keeps every lock. These are nearest to what the best attempt breaks:"
    return replace(result, notes=(*result.notes, heading, *lines))


def _nearness(lock: Lock, violation: Violation) -> int:
    ship, port = violation.ship == lock.ship, violation.port == lock.call.port
    timely = lock.call.start is None or not differs(lock.call.start, violation.time or 0.0)
    return 3 if ship and port and timely else 2 if ship else int(port)


def _in_words(instance: Instance, lock: Lock) -> str:
    when = "" if lock.call.start is None else f" at {Timing.of(instance).moment(lock.call.start)}"
    return f"{lock.ship} at {lock.call.port}{when}"
