"""What ships are bound to do, as arrays. A *duty* is a voyage with cargo already aboard, or with committed calls."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.analysis.stowages import EMPTY
from mirp.problem import CommittedCall, Instance, Ship

from ..runtime.jit import Array, table

# A transfer of nothing still binds a call to a laycan. It is held as a quantity that is too small to matter.
TRACE = 2e-7


class Duties(NamedTuple):
    voyages: Array  # [duty]: its committed calls; it is `closed` to any more if another duty follows
    stowage: Array  # [duty, compartment]: the product that it must hold, or EMPTY if that is free
    least: Array  # [duty, product]: what its committed transfers make it carry
    calls: Array  # [commitment]: `start` and `end` are negative where they are free; `firm` if its transfers are given
    cargo: Array  # [commitment, product]
    lists: Array  # [commitment, compartment]: whether its transfers name the compartment


def _committed_voyages(instance: Instance, ship: Ship) -> list[list[CommittedCall]]:
    voyages: list[list[CommittedCall]] = [[]] if ship.starts_laden else []
    was_loading = False
    for call in ship.committed:
        loading = instance.port(call.port).is_loading
        if not voyages or (loading and not was_loading):
            voyages.append([])
        voyages[-1].append(call)
        was_loading = loading
    return voyages


def duties_of(instance: Instance, products: dict[str, int], holds: Array) -> Duties:
    """In the order of the ships, and then of their routes."""
    bound = [(v, calls) for v, ship in enumerate(instance.ships) for calls in _committed_voyages(instance, ship)]
    count, commitment = sum(len(calls) for _, calls in bound), 0
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    duties = Duties(
        table(len(bound), ship=int, first=int, first_drop=int, end=int, closed=bool),
        np.full((len(bound), holds.shape[1]), EMPTY),
        np.zeros((len(bound), len(products))),
        table(count, port=int, start=float, end=float, firm=bool),
        np.zeros((count, len(products))),
        np.zeros((count, holds.shape[1]), np.bool_),
    )
    for duty, (ship, calls) in enumerate(bound):
        loads = sum(instance.port(call.port).is_loading for call in calls)
        closed = duty + 1 < len(bound) and bound[duty + 1][0] == ship
        duties.voyages[duty] = (ship, commitment, commitment + loads, commitment + len(calls), closed)
        moved = np.zeros((2, holds.shape[1]))
        for turn, call in enumerate(calls):
            times = (-1.0 if time is None else time for time in (call.start, call.end))
            duties.calls[commitment] = (ports[call.port], *times, call.transfers is not None)
            for transfer in call.transfers or ():
                hold, product = transfer.compartment - 1, products[transfer.product]
                ordered = transfer.product in instance.port(call.port).orders_by_product
                duties.cargo[commitment, product] += max(transfer.quantity, TRACE * ordered)
                duties.lists[commitment, hold] = True
                moved[int(turn < loads), hold] += transfer.quantity
                if turn < loads or transfer.quantity > 0:
                    duties.stowage[duty, hold] = product
            commitment += 1
        if not loads:
            duties.stowage[duty] = np.where(holds["cargo"][ship] > 0, holds["residue"][ship], EMPTY)
        np.add.at(duties.least[duty], duties.stowage[duty], moved.max(axis=0) * (duties.stowage[duty] != EMPTY))
    return duties
