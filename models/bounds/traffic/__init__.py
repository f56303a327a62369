"""A relaxation for small instances that holds for any number of calls, and tightens as more calls are numbered.

Ships sail each way a whole number of times, and carry cargo and time along. Each port has its first few calls as places
of their own, whose times and stocks are exact. One more place stands for all its further calls, and keeps only sums.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from mirp.analysis.needs import Need, needs_of
from mirp.analysis.reach import Reach
from mirp.analysis.stays import longest_stays
from mirp.data import ProblemData
from mirp.data.named import NamedData
from mirp.highs.program import Program, each, total

from .places import Graph, free_ports, places_of
from .ports import PortCalls
from .sailings import Sailings

MOST_FLOWS = 2500


def is_small(data: ProblemData) -> bool:
    return len(data.ships) * len(data.ports) ** 2 * len(data.clashes) <= MOST_FLOWS


class Traffic(Program):
    def __init__(self, named: NamedData, reach: Reach, depths: Mapping[str, int] | None = None) -> None:
        """`depths` says how many of each port's calls are numbered."""
        super().__init__()
        stays = longest_stays(named)
        self.depths = {i: (depths or {}).get(i, 0) for i in named.ports}
        self.free = free_ports(named)
        self.depths |= dict.fromkeys(self.free, 0)
        places = places_of(named, self.depths, self.free)
        self.fleet = [Sailings(self, Graph(named, ship, places, self.free), stays) for ship in named.ships.values()]
        ports = [PortCalls(self, named, p, self.fleet, self.depths[i], stays[i]) for i, p in named.ports.items()]
        self.losses = {need: self._add_loss(need) for need in needs_of(reach)}
        """What each need loses beyond its `lost`."""
        together: dict[tuple[int, int], list[Need]] = defaultdict(list)
        for need in self.losses:
            together[need.port, need.product].append(need)
        for (p, k), needs in together.items():
            ports[p].add_needs(named.products[k], needs, [self.losses[need] for need in needs])

    def _add_loss(self, need: Need) -> int:
        price, most = need.silo.price, need.quantity - need.lost if need.order else np.inf
        self.offset += (price or 0) * need.lost
        return self.variable(most=0 if price is None else most, cost=price or 0)

    def _calls_at(self, port: str) -> dict[int, float]:
        return total(*((1, ship.calls_at(port)) for ship in self.fleet))

    def exceed(self, caps: Mapping[str, int]) -> None:
        """Keep only the plans that make more calls than this at some port."""
        exceeds = {port: self.variable(most=1, integer=True) for port in caps}
        for port, cap in caps.items():
            self.row(self._calls_at(port) | {exceeds[port]: -(cap + 1)}, 0)
        self.row(each(exceeds.values()), 1)

    def calls_in(self, values: np.ndarray) -> Counter[str]:
        """The calls that a solution makes at each port."""
        return Counter({port: round(values[list(self._calls_at(port))].sum()) for port in self.depths})

    def deeper_for(self, values: np.ndarray) -> dict[str, int]:
        """One more numbered call at each port where a solution makes a call without a number."""
        calls, free = self.calls_in(values), self.free
        return {port: depth + 1 for port, depth in self.depths.items() if calls[port] > depth and port not in free}
