"""The ways to give products to a ship's compartments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..problem import Instance, Ship
from .facts import carries

EMPTY = -1


@dataclass(frozen=True)
class Stowage:
    products: tuple[int, ...]
    """The product in each compartment, by its number from 0, or EMPTY."""
    space: tuple[float, ...]
    """The capacity given to each product."""


def stowages(instance: Instance, ship: Ship, products: list[str], most: int) -> list[Stowage] | None:
    """The stowages of `products` that no other has more space than, or None as soon as there are more than `most`.

    Where washing costs, stowages of equal space are told apart.
    """
    numbers = [instance.products.index(product) for product in products]
    clashes = {frozenset(map(instance.products.index, pair)) for pair in instance.incompatible}
    washes = any(map(ship.wash_cost_of, ship.compartments))
    found = [Stowage((), (0.0,) * len(instance.products))]
    for hold in ship.compartments:
        allowed = [k for k in numbers if carries(hold, instance.products[k])]
        grown: dict[object, Stowage] = {}
        for stowage in found:
            fitting = [k for k in allowed if not any(frozenset((k, other)) in clashes for other in stowage.products)]
            # Leaving it empty can pay only if that avoids a clash with a later compartment.
            spare = [EMPTY] if not instance.rules.full_loads and (clashes or not fitting) else []
            for k in fitting + spare:
                space = tuple(room + hold.capacity * (n == k) for n, room in enumerate(stowage.space))
                new = Stowage((*stowage.products, k), space)
                grown.setdefault(new.products if washes else space, new)
            if len(grown) > most:
                return None
        found = list(grown.values())
    spaces = np.array([stowage.space for stowage in found])
    return [s for s in found if any(s.space) and not (EMPTY in s.products and _is_dominated(s, spaces))]


def _is_dominated(stowage: Stowage, spaces: np.ndarray) -> bool:
    no_smaller = spaces[(spaces >= stowage.space).all(axis=1)]
    return bool((no_smaller > stowage.space).any())
