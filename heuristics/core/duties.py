"""The evaluator's rule for duties: a route begins with them, and each begins with its committed calls."""

from __future__ import annotations

from ..runtime.jit import inlined, kernel
from .schedule import Schedule, is_laden, moved_by
from .stores import PINNED_SLACK
from .trade import NONE

# Committed quantities may be off by this much, which is half of what the verifier forgives.
CARGO_SLACK = 5e-5


@kernel
def duty_after(plan: Schedule, previous: int) -> int:
    """The duty of the voyage that follows this one, or NONE."""
    before = plan.voyages[previous]
    vessel = plan.trade.ships[before.ship]
    if before.previous != NONE and before.duty == NONE:
        return NONE
    duty = vessel.first_duty if before.previous == NONE else before.duty + 1
    return duty if duty < vessel.end_duty else NONE


@kernel
def last_done(plan: Schedule, ship: int) -> int:
    """The ship's last voyage up to which its route follows its duties; the head of its chain if there is none."""
    voyage = ship
    while plan.voyages[voyage].next != NONE and duty_after(plan, voyage) != NONE:
        if plan.voyages[plan.voyages[voyage].next].duty != duty_after(plan, voyage):
            break
        voyage = plan.voyages[voyage].next
    return voyage


@inlined
def is_stranded(plan: Schedule, ship: int) -> bool:
    """Whether its route lacks one of its duties."""
    vessel = plan.trade.ships[ship]
    return vessel.first_duty < vessel.end_duty and duty_after(plan, last_done(plan, ship)) != NONE


@inlined
def first_free(plan: Schedule, voyage: int) -> int:
    """The row after a voyage's committed calls."""
    sailed = plan.voyages[voyage]
    if sailed.duty == NONE:
        return sailed.first
    return sailed.first + plan.trade.duties.voyages[sailed.duty].end - plan.trade.duties.voyages[sailed.duty].first


@inlined
def first_free_drop(plan: Schedule, voyage: int) -> int:
    return max(first_free(plan, voyage), plan.voyages[voyage].first_drop)


@inlined
def least_moved(plan: Schedule, voyage: int, call: int) -> float:
    """A committed call may be as small as it is."""
    return plan.trade.least_call if plan.trade.least_call > 0 and call >= first_free(plan, voyage) else 0.0


@inlined
def is_too_small(plan: Schedule, voyage: int, call: int) -> bool:
    return plan.trade.least_call > 0 and moved_by(plan, call) < least_moved(plan, voyage, call) - CARGO_SLACK


@inlined
def commitment_of(plan: Schedule, voyage: int, call: int) -> int:
    """The committed call that a call stands for, or NONE."""
    if call >= first_free(plan, voyage):
        return NONE
    return plan.trade.duties.voyages[plan.voyages[voyage].duty].first + call - plan.voyages[voyage].first


@kernel
def is_firm(plan: Schedule, voyage: int, call: int) -> bool:
    """Whether a call's transfers are committed."""
    return call < first_free(plan, voyage) and plan.trade.duties.calls[commitment_of(plan, voyage, call)].firm


@kernel
def committed_cargo(plan: Schedule, voyage: int, call: int, product: int) -> float:
    return plan.trade.duties.cargo[commitment_of(plan, voyage, call), product]


@kernel
def committed_times(plan: Schedule, voyage: int, call: int) -> tuple[float, float]:
    """A call's start and end; negative where it is free."""
    commitment = commitment_of(plan, voyage, call)
    if commitment == NONE:
        return -1.0, -1.0
    return plan.trade.duties.calls[commitment].start, plan.trade.duties.calls[commitment].end


@inlined
def bound_product(plan: Schedule, voyage: int, hold: int) -> int:
    """The product that a compartment must hold, or NONE."""
    return NONE if plan.voyages[voyage].duty == NONE else plan.trade.duties.stowage[plan.voyages[voyage].duty, hold]


@inlined
def least_carried(plan: Schedule, voyage: int, product: int) -> float:
    return 0.0 if plan.voyages[voyage].duty == NONE else plan.trade.duties.least[plan.voyages[voyage].duty, product]


@kernel
def loading_of(plan: Schedule, voyage: int, hold: int, product: int) -> int:
    """The call that would list a compartment first, and so wash it: the first that can load it. Or NONE."""
    for call in range(plan.voyages[voyage].first, plan.voyages[voyage].first_drop):
        if is_firm(plan, voyage, call):
            if plan.trade.duties.lists[commitment_of(plan, voyage, call), hold]:
                return call
        elif plan.trade.goods[plan.calls[call].port, product].handled:
            return call
    return NONE


@kernel
def follows_duty(plan: Schedule, voyage: int) -> bool:
    """Whether a voyage has the ship and the ports that its duty asks for, if it has one."""
    sailed, duties = plan.voyages[voyage], plan.trade.duties
    if sailed.duty == NONE:
        return not is_laden(plan, voyage)
    duty, end = duties.voyages[sailed.duty], first_free(plan, voyage)
    if duty.ship != sailed.ship or sailed.end < end or (duty.closed and sailed.end > end):
        return False
    for call in range(sailed.first, end):
        if plan.calls[call].port != duties.calls[commitment_of(plan, voyage, call)].port:
            return False
    return is_laden(plan, voyage) == (duty.first == duty.first_drop)


@kernel
def keeps_commitments(plan: Schedule, voyage: int) -> bool:
    """Whether a duty's voyage has the ports, times, cargo and stowage that are committed."""
    if not follows_duty(plan, voyage):
        return False
    for row in range(plan.voyages[voyage].first, first_free(plan, voyage)):
        call, (start, end) = plan.calls[row], committed_times(plan, voyage, row)
        if (start >= 0 and abs(call.start - start) > PINNED_SLACK) or (end >= 0 and abs(call.end - end) > PINNED_SLACK):
            return False
        for product in range(plan.cargo.shape[1] if is_firm(plan, voyage, row) else 0):
            if abs(abs(plan.cargo[row, product]) - committed_cargo(plan, voyage, row, product)) > CARGO_SLACK:
                return False
    for hold in range(plan.trade.ships[plan.voyages[voyage].ship].holds):
        product, bound = plan.stowage[voyage, hold].product, bound_product(plan, voyage, hold)
        if bound not in (NONE, product):
            return False
        if product != NONE and not is_laden(plan, voyage) and loading_of(plan, voyage, hold, product) == NONE:
            return False
    return True
