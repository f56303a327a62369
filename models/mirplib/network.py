"""The arcs of the time-space network, listed by the nodes that they join."""

from __future__ import annotations

from mirp.mirplib.problem import MirplibInstance

from .time_space import Leg, Node, TimeSpace

Arc = tuple[int, int, int, int]
"""(v, i, t, j)"""


class Network(TimeSpace):
    """Group 2's vessels are always full or empty, so those of a class need not be told apart."""

    def __init__(self, instance: MirplibInstance) -> None:
        super().__init__(instance, by_class=instance.group == 2)
        self.arcs: dict[Arc, Leg] = {}
        self.into: dict[Node, list[Arc]] = {node: [] for node in self.nodes()}
        self.out_of: dict[Node, list[Arc]] = {node: [] for node in self.into}
        for v, i, t in self.into:
            for j, leg in self.legs_from(v, i, t).items():
                arc = v, i, t, j
                self.arcs[arc] = leg
                self.out_of[v, i, t].append(arc)
                self.into[v, j, t + leg.periods].append(arc)

    def callers(self, i: int, t: int) -> list[int]:
        return [v for v in self.flows if (v, i, t) in self.into]

    def sign(self, i: int) -> int:
        """What an operation at the port does to a vessel's load."""
        return 1 if self.instance.ports[i].is_loading else -1
