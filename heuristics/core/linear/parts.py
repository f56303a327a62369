"""A large plan's program is solved a few ships at a time, with the others held as they are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from mirp.data import ProblemData
from mirp.data.tables import Array
from mirp.methods.voyages import Voyage

from .program import Program


def parts_of(data: ProblemData, voyages: Sequence[Voyage], size: int, backwards: bool = False) -> Iterator[Array]:
    """Masks over the program's owners: ships that share ports, with about so many calls, and all their ports."""
    calls = np.zeros((len(data.ships), len(data.ports)))
    for voyage in voyages:
        for port in voyage.ports[voyage.laden :]:
            calls[voyage.ship, port] += 1
    stocked = calls * (data.ports["first_silo"] < data.ports["end_silo"])
    shared, work = stocked @ stocked.T, calls.sum(axis=1)
    waiting = np.flatnonzero(work)[:: -1 if backwards else 1].tolist()
    while waiting:
        group = [waiting.pop(0)]
        while waiting and work[group].sum() < size:
            group.append(waiting.pop(int(shared[group][:, waiting].sum(axis=0).argmax())))
        yield np.append(np.isin(np.arange(len(work)), group), calls[group].any(axis=0))


class Equations:
    """A written program's definitions, as rows that any change to its values must keep at 0."""

    def __init__(self, program: Program) -> None:
        self.variables, terms = (
            program.variables[: program.outline[0].variables],
            program.terms[: program.outline[0].terms],
        )
        defined = np.flatnonzero(self.variables["defined"])
        ends = self.variables["end"][defined]
        rows = np.insert(terms["coefficient"], ends, -1.0), np.insert(terms["variable"], ends, defined)
        starts = np.append(0, ends + np.arange(1, len(defined) + 1))
        self.matrix = sparse.csr_array((*rows, starts), shape=(len(defined), len(self.variables)))

    def within(self, owners: Array) -> tuple[Array, sparse.csr_array]:
        """Which variables some ships and ports own, and the rows among those."""
        free = owners[self.variables["owner"]]
        return free, self.matrix[free[self.variables["defined"]]][:, free]
