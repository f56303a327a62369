"""The price of changing a former plan. `mirp.solving.changes` says what counts as a change, and lists them.

Each former voyage counts as dropped until a voyage takes its place. So one that keeps it whole earns the price
back, one that alters it costs nothing more, and any other costs the price.
"""

from __future__ import annotations

from ..runtime.jit import kernel
from .schedule import FORMER, Schedule, loads_of
from .trade import NONE

# Times and quantities this close are the same.
SAME_WITHIN = 1e-4


@kernel
def former_during(plan: Schedule, ship: int, start: float, end: float) -> int:
    """The row of the ship's first former voyage whose middle lies between two times, or NONE."""
    base = FORMER * plan.rows
    voyage = plan.voyages[base + ship].next
    while voyage != NONE:
        former = plan.voyages[base + voyage]
        middle = 0.5 * (plan.calls[former.first].start + plan.calls[former.end - 1].end)
        if middle >= start:
            return base + voyage if middle <= end else NONE
        voyage = former.next
    return NONE


@kernel
def is_same(plan: Schedule, voyage: int, former: int) -> bool:
    new, old = plan.voyages[voyage], plan.voyages[former]
    if new.end - new.first != old.end - old.first or loads_of(plan, voyage) != loads_of(plan, former):
        return False
    for row in range(new.first, new.end):
        call, other = plan.calls[row], plan.calls[row - new.first + old.first]
        if call.port != other.port or max(abs(call.start - other.start), abs(call.end - other.end)) > SAME_WITHIN:
            return False
        for product in range(plan.cargo.shape[1]):
            if abs(plan.cargo[row, product] - plan.cargo[row - new.first + old.first, product]) > SAME_WITHIN:
                return False
    return True


@kernel
def changes_by(plan: Schedule, voyage: int) -> int:
    """What a timed voyage adds to the number of changes."""
    sailed = plan.voyages[voyage]
    former = former_during(plan, sailed.ship, plan.calls[sailed.first].start, plan.calls[sailed.end - 1].end)
    return 1 if former == NONE else -1 if is_same(plan, voyage, former) else 0


@kernel
def charge_change(plan: Schedule, draft: int) -> None:
    """A voyage that is kept whole is firm, or its silos would change its cargo."""
    voyage, changes = plan.voyages[draft], changes_by(plan, draft)
    voyage.steering = changes * plan.change_price
    voyage.cost += voyage.steering
    voyage.flexible &= changes >= 0
