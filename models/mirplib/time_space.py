"""The time-space network of a MIRPLib instance, which the arc-flow model and its bound share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from mirp.mirplib.problem import MirplibInstance

Node = tuple[int, int, int]
"""(v, i, t): flow v at port i in period t."""


class Leg(NamedTuple):
    """A way on from a port, the same in every period. The leg from a port to itself is a period's wait."""

    periods: int
    cost: float
    """With the fee of the port that it leads to."""
    fullness: int | None
    """1 if the vessel must be full, 0 if empty, and None if it stays in its region."""


class TimeSpace:
    """A flow is one vessel or, with `by_class`, all the vessels of a class. It has only the nodes that it can reach."""

    def __init__(self, instance: MirplibInstance, by_class: bool) -> None:
        self.instance = instance
        self.flows: dict[int, list[int]] = defaultdict(list)
        """The vessels in each flow."""
        self.entering: dict[Node, list[int]] = defaultdict(list)
        for number, vessel in enumerate(instance.vessels):
            v = vessel.vessel_class if by_class else number
            self.flows[v].append(number)
            self.entering[v, vessel.first_port, vessel.first_period].append(number)
        self.classes = {v: instance.vessels[vessels[0]].vessel_class for v, vessels in self.flows.items()}
        self.legs = {(v, i): self._legs_from(v, i) for v in self.flows for i in range(len(instance.ports))}
        self.earliest = self._earliest_periods()

    def capacity(self, v: int) -> float:
        return self.instance.classes[self.classes[v]].capacity

    def opening_load(self, node: Node) -> float:
        return sum(self.instance.vessels[vessel].load for vessel in self.entering.get(node, ()))

    def nodes(self) -> Iterator[Node]:
        for (v, i), first in self.earliest.items():
            for t in range(first, self.instance.periods):
                yield v, i, t

    def legs_from(self, v: int, i: int, t: int) -> dict[int, Leg]:
        """Those that end within the horizon, by the port that they lead to."""
        return {j: leg for j, leg in self.legs[v, i].items() if t + leg.periods < self.instance.periods}

    def count_arcs(self) -> int:
        last = self.instance.periods
        legs = ((first, leg) for place, first in self.earliest.items() for leg in self.legs[place].values())
        return sum(max(0, last - first - leg.periods) for first, leg in legs)

    def _legs_from(self, v: int, i: int) -> dict[int, Leg]:
        instance, vessel_class, here = self.instance, self.classes[v], self.instance.ports[i]
        legs = {i: Leg(1, 0.0, None)}
        for j, there in enumerate(instance.ports):
            if j != i and instance.can_sail(i, j):
                legs[j] = Leg(
                    instance.sailing_periods(vessel_class, i, j),
                    instance.sailing_cost(vessel_class, i, j) + there.fee,
                    None if here.is_loading == there.is_loading else int(here.is_loading),
                )
        return legs

    def _earliest_periods(self) -> dict[tuple[int, int], int]:
        earliest: dict[tuple[int, int], int] = {}
        reached = list(self.entering)
        while reached:
            v, i, t = reached.pop()
            if t < earliest.get((v, i), self.instance.periods):
                earliest[v, i] = t
                reached += [(v, j, t + leg.periods) for j, leg in self.legs[v, i].items()]
        return dict(sorted(earliest.items()))
