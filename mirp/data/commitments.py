"""What ships are bound to do, as arrays. A voyage is committed if it has committed calls, or its cargo is aboard.

A locked call is a commitment too, but one that may stand anywhere in its ship's route.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..problem import Call, CommittedCall, Instance, Ship
from ..problem.locks import Locks, committed_calls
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
    products: Array  # [commitment, compartment]: the product that its transfers put there or need there, or NONE
    first_lock: int  # the locks are the last commitments


def _committed_voyages(instance: Instance, ship: Ship, locks: Locks) -> list[list[CommittedCall]]:
    voyages: list[list[CommittedCall]] = [[]] if ship.starts_laden else []
    was_loading = False
    for call in committed_calls(instance, ship.name, locks):
        loading = instance.port(call.port).is_loading
        if not voyages or (loading and not was_loading):
            voyages.append([])
        voyages[-1].append(call)
        was_loading = loading
    return voyages


def commitments_of(instance: Instance, products: dict[str, int], holds: Array, locks: Locks) -> Commitments:
    """In the order of the ships, and then of their routes."""
    bound = [(v, calls) for v, ship in enumerate(instance.ships) for calls in _committed_voyages(instance, ship, locks)]
    first_lock, first = sum(len(calls) for _, calls in bound), 0
    count, ports = first_lock + len(locks), {port.name: p for p, port in enumerate(instance.ports)}
    commitments = Commitments(
        table(len(bound), ship=int, first=int, first_drop=int, end=int, closed=bool),
        np.full((len(bound), holds.shape[1]), NONE),
        np.zeros((len(bound), len(products))),
        table(count, port=int, start=float, end=float, firm=bool),
        np.zeros((count, len(products))),
        np.zeros((count, holds.shape[1]), np.bool_),
        np.full((count, holds.shape[1]), NONE),
        first_lock,
    )

    def enter(commitment: int, call: Call | CommittedCall, firm: bool) -> Array:
        """Returns what it moves, by compartment."""
        port, moved = instance.port(call.port), np.zeros(holds.shape[1])
        times = (-1.0 if time is None else time for time in (call.start, call.end))
        commitments.calls[commitment] = (ports[call.port], *times, firm)
        for transfer in call.transfers or ():
            hold, product = transfer.compartment - 1, products[transfer.product]
            ordered = transfer.product in port.orders_by_product
            commitments.cargo[commitment, product] += max(transfer.quantity, TRACE * ordered)
            commitments.lists[commitment, hold] = True
            moved[hold] += transfer.quantity
            if port.is_loading or transfer.quantity > 0:
                commitments.products[commitment, hold] = product
        return moved

    for voyage, (ship, calls) in enumerate(bound):
        loads = sum(instance.port(call.port).is_loading for call in calls)
        closed = voyage + 1 < len(bound) and bound[voyage + 1][0] == ship
        commitments.voyages[voyage] = (ship, first, first + loads, first + len(calls), closed)
        moved, stowage = np.zeros((2, holds.shape[1])), commitments.stowage[voyage]
        for turn, call in enumerate(calls):
            moved[int(turn < loads)] += enter(first + turn, call, call.transfers is not None)
            np.copyto(stowage, commitments.products[first + turn], where=commitments.products[first + turn] != NONE)
        if not loads:
            stowage[:] = np.where(holds["cargo"][ship] > 0, holds["residue"][ship], NONE)
        np.add.at(commitments.least[voyage], stowage, moved.max(axis=0) * (stowage != NONE))
        first += len(calls)
    for commitment, lock in enumerate(locks, first_lock):
        enter(commitment, lock.call, lock.call.states_transfers)
    return commitments
