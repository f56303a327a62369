"""What ships are bound to do, as arrays. A voyage is committed if it has committed calls, or its cargo is aboard."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..problem import CommittedCall, Instance, Ship
from .tables import NONE, Array, table

# A transfer of nothing still binds a call to a laycan. It is held as a quantity that is too small to matter.
TRACE = 2e-7


class Commitments(NamedTuple):
    voyages: Array  # [voyage]: its committed calls; it is `closed` to any more if another follows
    stowage: Array  # [voyage, compartment]: the product that it must hold, or NONE if that is free
    least: Array  # [voyage, product]: what its committed transfers make it carry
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


def commitments_of(instance: Instance, products: dict[str, int], holds: Array) -> Commitments:
    """In the order of the ships, and then of their routes."""
    bound = [(v, calls) for v, ship in enumerate(instance.ships) for calls in _committed_voyages(instance, ship)]
    count, commitment = sum(len(calls) for _, calls in bound), 0
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    commitments = Commitments(
        table(len(bound), ship=int, first=int, first_drop=int, end=int, closed=bool),
        np.full((len(bound), holds.shape[1]), NONE),
        np.zeros((len(bound), len(products))),
        table(count, port=int, start=float, end=float, firm=bool),
        np.zeros((count, len(products))),
        np.zeros((count, holds.shape[1]), np.bool_),
    )
    for voyage, (ship, calls) in enumerate(bound):
        loads = sum(instance.port(call.port).is_loading for call in calls)
        closed = voyage + 1 < len(bound) and bound[voyage + 1][0] == ship
        commitments.voyages[voyage] = (ship, commitment, commitment + loads, commitment + len(calls), closed)
        moved = np.zeros((2, holds.shape[1]))
        for turn, call in enumerate(calls):
            times = (-1.0 if time is None else time for time in (call.start, call.end))
            commitments.calls[commitment] = (ports[call.port], *times, call.transfers is not None)
            for transfer in call.transfers or ():
                hold, product = transfer.compartment - 1, products[transfer.product]
                ordered = transfer.product in instance.port(call.port).orders_by_product
                commitments.cargo[commitment, product] += max(transfer.quantity, TRACE * ordered)
                commitments.lists[commitment, hold] = True
                moved[int(turn < loads), hold] += transfer.quantity
                if turn < loads or transfer.quantity > 0:
                    commitments.stowage[voyage, hold] = product
            commitment += 1
        if not loads:
            commitments.stowage[voyage] = np.where(holds["cargo"][ship] > 0, holds["residue"][ship], NONE)
        stowage = commitments.stowage[voyage]
        np.add.at(commitments.least[voyage], stowage, moved.max(axis=0) * (stowage != NONE))
    return commitments
