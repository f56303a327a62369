"""Find a stowage for the cargo on trial, `scratch.loads`, by a depth-first branch and bound.

There are too many stowages to list: 60 products in 6 compartments have billions.
"""

from __future__ import annotations

from mirp.data import NONE
from mirp.data.tables import Record
from mirp.runtime.jit import inlined, kernel

from .solution import TINY, Solution

# The search stops this many steps after its first descent, so it may miss a tight stowage of many compartments.
MOST_STEPS = 150


@inlined
def try_loads_of(solution: Solution, voyage: int) -> None:
    """NONE is a new voyage."""
    for product in range(solution.loads.shape[1]):
        solution.scratch.loads[product] = 0.0 if voyage == NONE else solution.loads[voyage, product]


@inlined
def keep_stowage(solution: Solution, voyage: int) -> None:
    for hold in range(solution.stowages.shape[1]):
        solution.stowages[voyage, hold] = solution.scratch.stowage[hold]


@kernel
def _list_parcels(solution: Solution, left_out: int) -> tuple[int, float]:
    """Their number and their total."""
    parcels, count, total = solution.scratch.parcels, 0, 0.0
    for product in range(len(parcels)):
        load = solution.scratch.loads[product]
        if load > TINY and product != left_out:
            place = count
            while place > 0 and parcels[place - 1].load < load:
                parcels[place] = parcels[place - 1]
                place -= 1
            parcels[place].product, parcels[place].load = product, load
            count, total = count + 1, total + load
    return count, total


@inlined
def _wash_cost(solution: Solution, ship: int, hold: int, product: int) -> float:
    residue = solution.scratch.residues[hold]
    return 0.0 if residue == NONE or residue == product else solution.data.holds[ship, hold].wash_cost


@kernel
def _next_hold(solution: Solution, ship_class: int, step: Record, washing: bool) -> int:
    """Best fit: those that hold all that is left of the parcel, smallest first, and then the rest, largest first."""
    holds, ship, scratch = solution.fleet.holds[ship_class], solution.fleet.classes[ship_class].ship, solution.scratch
    product, small = scratch.parcels[step.parcel].product, 0
    while small < step.below and holds[small].capacity < step.left - TINY:
        small += 1
    while step.tried < step.below:
        place = small + step.tried if small + step.tried < step.below else step.below - 1 - step.tried
        step.tried += 1
        hold = holds[place]
        if scratch.occupied[place] or solution.data.room[ship, hold.number, product] == 0:
            continue
        if step.hold == NONE:
            return place
        # One that differs from the last only in wasting more space can do no better.
        last = holds[step.hold]
        alike = hold.group == last.group and (place >= small or hold.capacity == last.capacity)
        if washing and alike:
            costs = solution.data.holds[ship]
            alike = costs[hold.number].wash_cost == costs[last.number].wash_cost
            alike = alike and scratch.residues[hold.number] == scratch.residues[last.number]
        if not alike:
            return place
    return NONE


@inlined
def _begin_step(step: Record, parcel: int, left: float, below: int, price: float, waste: float) -> None:
    step.parcel, step.left, step.below, step.price, step.waste = parcel, left, below, price, waste
    step.tried, step.hold = 0, NONE


@kernel
def _cheapest_stowage(
    solution: Solution, ship_class: int, parcels: int, rival: int, limit: float, enough: float, spare: float
) -> float:
    """Stow the parcels at a price below `limit`, and stop at `enough`. Return the price, or `limit` if there is none.

    The price is the space that they take from the product `rival` or, if that is NONE, the cost of washing.
    They may waste `spare` of the compartments that they use. Each step gives one compartment to a parcel.
    """
    data, scratch, holds = solution.data, solution.scratch, solution.fleet.holds[ship_class]
    ship, steps = solution.fleet.classes[ship_class].ship, scratch.steps
    count, depth = data.ships[ship].holds, 0
    for place in range(count):
        scratch.occupied[place] = False
    _begin_step(steps[0], 0, scratch.parcels[0].load, count, 0.0, 0.0)
    for _ in range(count + MOST_STEPS):
        step = steps[depth]
        if step.hold != NONE:
            scratch.occupied[step.hold] = False
        step.hold = _next_hold(solution, ship_class, step, rival == NONE)
        if step.hold == NONE:
            if depth == 0:
                break
            depth -= 1
            continue
        hold = holds[step.hold]
        if rival == NONE:
            price = step.price + _wash_cost(solution, ship, hold.number, scratch.parcels[step.parcel].product)
        else:
            price = step.price + data.room[ship, hold.number, rival]
        left = step.left - hold.capacity
        waste, parcel = step.waste + max(0.0, -left), step.parcel + (left <= TINY)
        if price >= limit or waste > spare + TINY or parcels - parcel + (rival != NONE) >= count - depth:
            continue
        scratch.occupied[step.hold] = True
        if parcel < parcels:
            depth += 1
            if left > TINY:
                _begin_step(steps[depth], parcel, left, step.hold, price, waste)
            else:
                _begin_step(steps[depth], parcel, scratch.parcels[parcel].load, count, price, waste)
            continue
        _give_all_to(solution, ship, rival)
        for made in range(depth + 1):
            scratch.stowage[holds[steps[made].hold].number] = scratch.parcels[steps[made].parcel].product
        if price <= enough:
            return price
        if rival != NONE:
            spare -= limit - price
        limit = price
    return limit


@inlined
def _give_all_to(solution: Solution, ship: int, product: int) -> None:
    for hold in range(len(solution.scratch.stowage)):
        carries = product != NONE and solution.data.room[ship, hold, product] > 0
        solution.scratch.stowage[hold] = product if carries else NONE


@kernel
def space_for(solution: Solution, option: int, product: int, least: float, enough: float) -> float:
    """The space that a product can have beside the rest of the cargo, or 0 if that is less than `least`.

    The search ends when it has found `enough`. Unless the answer is 0, `scratch.stowage` gives that space.
    """
    choice, alone = solution.fleet.options[option], solution.fleet.space[option, product]
    if alone < least - TINY:
        return 0.0
    if choice.laden:
        return alone
    parcels, total = _list_parcels(solution, product)
    if parcels == 0:
        _give_all_to(solution, choice.ship, product)
        return alone
    spare = choice.capacity - total - least
    if spare < -TINY or parcels >= solution.data.ships[choice.ship].holds:
        return 0.0
    for parcel in range(parcels):
        other = solution.scratch.parcels[parcel].product
        if solution.data.clashes[product, other] or solution.fleet.space[option, other] == 0:
            return 0.0
    limit = alone - least + TINY
    price = _cheapest_stowage(solution, choice.ship_class, parcels, product, limit, alone - enough + TINY, spare)
    return alone - price if price < limit else 0.0


@kernel
def can_stow(solution: Solution, voyage: int, option: int) -> bool:
    """Whether another ship or loading port can have the voyage's cargo. If so, `scratch.stowage` says how."""
    try_loads_of(solution, voyage)
    for product in range(solution.loads.shape[1]):
        load = solution.loads[voyage, product]
        if load > TINY:
            return space_for(solution, option, product, load, load) > 0
    return True


@kernel
def drop_spare_holds(solution: Solution, voyage: int) -> None:
    """Leave empty the compartments that get no cargo, when each product fills its own in order."""
    ship, left = solution.fleet.options[solution.voyages[voyage].option].ship, solution.scratch.loads
    try_loads_of(solution, voyage)
    for hold in range(solution.stowages.shape[1]):
        product = solution.stowages[voyage, hold]
        if product != NONE and left[product] > TINY:
            left[product] -= solution.data.holds[ship, hold].capacity
        else:
            solution.stowages[voyage, hold] = NONE


@kernel
def stow_with_least_washing(solution: Solution, voyage: int) -> float:
    """Return the cost of washing, given `scratch.residues`, and leave the voyage's own residues there."""
    choice, stowage = solution.fleet.options[solution.voyages[voyage].option], solution.stowages[voyage]
    drop_spare_holds(solution, voyage)
    cost = _washing(solution, voyage, choice.ship)
    if cost > 0:
        try_loads_of(solution, voyage)
        parcels, total = _list_parcels(solution, NONE)
        limit = cost - TINY
        if _cheapest_stowage(solution, choice.ship_class, parcels, NONE, limit, 0.0, choice.capacity - total) < limit:
            keep_stowage(solution, voyage)
            drop_spare_holds(solution, voyage)
            solution.voyages[voyage].touched = True
            cost = _washing(solution, voyage, choice.ship)
    for hold in range(len(stowage)):
        if stowage[hold] != NONE:
            solution.scratch.residues[hold] = stowage[hold]
    return cost


@kernel
def _washing(solution: Solution, voyage: int, ship: int) -> float:
    cost = 0.0
    for hold in range(solution.stowages.shape[1]):
        if solution.stowages[voyage, hold] != NONE:
            cost += _wash_cost(solution, ship, hold, solution.stowages[voyage, hold])
    return cost
