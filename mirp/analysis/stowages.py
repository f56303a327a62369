"""The ways to give products to a ship's compartments."""

from __future__ import annotations

from dataclasses import dataclass

from ..problem import Instance, Ship
from .facts import carries

EMPTY = -1


@dataclass(frozen=True)
class Stowage:
    products: tuple[int, ...]
    """The product in each compartment, by its number from 0, or EMPTY."""
    space: tuple[float, ...]
    """The capacity given to each product."""


def stowages(instance: Instance, ship: Ship, products: list[str], most: int) -> tuple[list[Stowage], bool]:
    """The stowages of `products` that no other has more space than, and whether that is all of them.

    Past `most`, an even sample is kept. Where washing costs, stowages of equal space are told apart.
    """
    numbers = [instance.products.index(product) for product in products]
    clashes = {frozenset(map(instance.products.index, pair)) for pair in instance.incompatible}
    washes = any(map(ship.wash_cost_of, ship.compartments))
    found, complete = [Stowage((), (0.0,) * len(instance.products))], True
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
        found = list(grown.values())
        if len(found) > most:
            found.sort(key=lambda stowage: -max(stowage.space))
            found, complete = found[: len(numbers)] + found[len(numbers) :: len(found) // most + 1], False
    with_gaps = [s for s in found if EMPTY in s.products]
    dominated = {s for s in with_gaps if any(_more_space(other, s) for other in found)}
    return [s for s in found if s not in dominated and any(s.space)], complete


def _more_space(one: Stowage, other: Stowage) -> bool:
    return one.space != other.space and all(a >= b for a, b in zip(one.space, other.space, strict=True))
