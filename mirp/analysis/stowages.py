"""The ways to give products to a ship's compartments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data import NONE, ProblemData


@dataclass(frozen=True)
class Stowage:
    products: tuple[int, ...]
    """The product in each compartment, by its number from 0, or NONE."""
    space: tuple[float, ...]
    """The capacity given to each product."""


def stowages(data: ProblemData, ship: int, products: list[int], most: int) -> list[Stowage] | None:
    """The stowages of `products` that no other has more space than, or None as soon as there are more than `most`.

    Where washing costs, stowages of equal space are told apart.
    """
    washes = data.holds["wash_cost"][ship].any()
    found = [Stowage((), (0.0,) * len(data.clashes))]
    clashes = {(k, other) for k, other in np.argwhere(data.clashes).tolist()}
    for room in data.room[ship, : data.ships["holds"][ship]].tolist():
        allowed = [k for k in products if room[k]]
        grown: dict[object, Stowage] = {}
        for stowage in found:
            fitting = [k for k in allowed if not any((k, other) in clashes for other in stowage.products)]
            # Leaving it empty can pay only if that avoids a clash with a later compartment.
            spare = [NONE] if not data.full_loads and (clashes or not fitting) else []
            for k in fitting + spare:
                space = tuple(given + room[n] if n == k else given for n, given in enumerate(stowage.space))
                new = Stowage((*stowage.products, k), space)
                grown.setdefault(new.products if washes else space, new)
            if len(grown) > most:
                return None
        found = list(grown.values())
    spaces = np.array([stowage.space for stowage in found])
    return [s for s in found if any(s.space) and not (NONE in s.products and _is_dominated(s, spaces))]


def _is_dominated(stowage: Stowage, spaces: np.ndarray) -> bool:
    no_smaller = spaces[(spaces >= stowage.space).all(axis=1)]
    return bool((no_smaller > stowage.space).any())
