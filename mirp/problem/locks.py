"""A plan's locked calls. They bind a search that starts from it, and are no rule of the problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .errors import Location
from .instance import Instance
from .operations import CommittedCall
from .plan import Call, Plan

# Figures this close, in proportion, are the same. A change of units leaves no more than this.
SAME = 1e-9


class Lock(NamedTuple):
    ship: str
    call: Call
    location: Location
    committed: int | None
    """Which of its ship's committed calls it is, if any."""

    @property
    def stated(self) -> dict[str, Any]:
        return self.call.model_dump(exclude_none=True)

    def is_kept_by(self, call: Call) -> bool:
        locked = self.call
        if not call.locked or call.port != locked.port:
            return False
        pairs = [(due, time) for due, time in ((locked.start, call.start), (locked.end, call.end)) if due is not None]
        if locked.states_transfers:
            due, moved = ({(t.compartment, t.product): t.quantity for t in each.transfers} for each in (locked, call))
            pairs += [(due.get(key, 0.0), moved.get(key, 0.0)) for key in due | moved]
        return all(other is not None and abs(one - other) <= SAME * abs(one) for one, other in pairs)


Locks = Sequence[Lock]


def locks_in(instance: Instance, plan: Plan | None) -> list[Lock]:
    locks, committed = [], {ship.name: ship.committed for ship in instance.ships}
    for location, ship, call in plan.located_calls() if plan else ():
        if call.locked:
            place = int(location[-1])
            is_committed = [each.port for each in committed.get(ship, ())[place : place + 1]] == [call.port]
            locks.append(Lock(ship, call, location, place if is_committed else None))
    return locks


def find_locks(locks: Locks, ship: str, calls: Sequence[Call]) -> dict[int, int]:
    """For each of a ship's calls that keeps a lock, the number of that lock."""
    found: dict[int, int] = {}

    def vagueness(number: int) -> tuple[bool, bool]:
        call = locks[number].call
        return call.start is None and call.end is None, not call.states_transfers

    for number in sorted((n for n, lock in enumerate(locks) if lock.ship == ship), key=vagueness):
        lock = locks[number]
        places = range(len(calls)) if lock.committed is None else range(len(calls))[lock.committed :][:1]
        if keepers := [place for place in places if place not in found and lock.is_kept_by(calls[place])]:
            found[keepers[0]] = number
    return found


def committed_calls(instance: Instance, ship: str, locks: Locks) -> list[CommittedCall]:
    """With what locks state where a commitment leaves it free."""
    calls = list(instance.ship(ship).committed)
    for lock in locks:
        if lock.ship == ship and lock.committed is not None:
            fields = lock.stated | calls[lock.committed].model_dump(exclude_none=True)
            calls[lock.committed] = CommittedCall.from_dict({k: v for k, v in fields.items() if k != "locked"})
    return calls
