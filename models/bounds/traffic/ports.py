"""One port in the traffic relaxation: the order of its numbered calls, and what its silos and orders need."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise

from mirp.analysis.needs import Need
from mirp.data.curves import GRACE, DrainingSilo
from mirp.data.named import NamedData, NamedPort
from mirp.highs.program import Program, Terms, each, total

from .places import Place
from .sailings import Sailings

# With more windows than this in the horizon, they only delay a ship's first arrival.
MOST_WINDOWS = 40


class PortCalls:
    def __init__(
        self,
        program: Program,
        named: NamedData,
        port: NamedPort,
        fleet: list[Sailings],
        depth: int,
        longest_stay: float,
    ) -> None:
        self.program, self.port, self.fleet, self.longest_stay = program, port, fleet, longest_stay
        self.horizon = named.horizon
        self.numbered, self.rest = [Place(port.name, m) for m in range(1, depth + 1)], Place(port.name)
        self.used = {place: self._choice() for place in self.numbered}
        for place, used in self.used.items():
            program.row(total((1, self._sum(place, lambda ship: ship.calls)), (-1, used)), 0, 0)
            self._add_windows(place)
        if self.numbered:
            self._add_rest()
            self._add_order()

    def _choice(self) -> Terms:
        return {self.program.variable(most=1, integer=True): 1.0}

    def _sum(self, place: Place, figure: Callable[[Sailings], Mapping[Place, Terms]]) -> Terms:
        return total(*((1, figure(ship).get(place, {})) for ship in self.fleet))

    def _start(self, place: Place) -> Terms:
        """Nothing, if the call is not made."""
        return self._sum(place, lambda ship: ship.starts)

    def _free_from(self, place: Place) -> Terms:
        """When the next call may start, which is also when the cargo must fit."""
        stay = {} if not self.port.single_berth else self._sum(place, lambda ship: ship.stays)
        return total((1, self._start(place)), (1, stay))

    def _add_rest(self) -> None:
        self.used[self.rest] = used = self._choice()
        self.program.row(total((1, self._sum(self.rest, lambda ship: ship.calls)), (-1, used)), 0)
        for ship in (ship for ship in self.fleet if self.rest in ship.calls):
            if (most := ship.most_calls(self.rest)) < math.inf:
                self.program.row(total((1, ship.calls[self.rest]), (-most, used)), most=0)

    def _add_order(self) -> None:
        latest = self.horizon + GRACE + self.longest_stay * (self.port.single_berth)
        for before, after in pairwise(self.used):
            skipped = total((1, self.used[before]), (-1, self.used[after]))
            self.program.row(skipped, 0)
            self.program.row(total((1, self._start(after)), (-1, self._free_from(before)), (latest, skipped)), 0)
        # Whatever follows a call without a number also follows the last one with a number.
        onward = dict.fromkeys(way for ship in self.fleet for way in ship.out_of[self.rest] if way[1].is_single)
        for way in onward:
            ships = [ship for ship in self.fleet if way in ship.sails]
            leaves = total(
                *((1, ship.departures[way]) for ship in ships), *((-latest, ship.count([way])) for ship in ships)
            )
            self.program.row(total((1, leaves), (-1, self._free_from(self.numbered[-1]))), -latest)

    def _add_windows(self, place: Place) -> None:
        windows, period, _ = self.port.calendar
        turns = range(-1, math.floor(self.horizon / period) + 1) if period else range(1)
        if not 0 < len(turns) * len(windows) <= MOST_WINDOWS:
            return
        spans = [(opens + turn * period, closes + turn * period) for turn in turns for opens, closes in windows]
        chosen = {self.program.variable(most=1, integer=True): span for span in spans if span[1] >= 0}
        self.program.row(total((1, each(chosen)), (-1, self.used[place])), 0, 0)
        self.program.row(total((1, self._start(place)), (-1, {x: opens for x, (opens, _) in chosen.items()})), 0)
        self.program.row(total((1, self._start(place)), (-1, {x: closes for x, (_, closes) in chosen.items()})), most=0)

    def _transfers(self, product: str) -> Iterator[tuple[Sailings, Place]]:
        for ship in self.fleet:
            yield from ((ship, place) for place, k in ship.moved if k == product and place.port == self.port.name)

    def add_needs(self, product: str, needs: list[Need], losses: list[int]) -> None:
        """A silo, a demand, or all the orders of one product. No call serves more than one of those."""
        program, silo, transfers = self.program, needs[0].silo, list(self._transfers(product))
        left, stored = [need.quantity - need.lost for need in needs], product in self.port.silos
        useful: dict[tuple[Sailings, Place], Terms] = {}
        covered = each(losses)
        for ship, place in transfers:
            most = min(ship.ship.room_for(product), max(left))
            useful[ship, place] = ship.moved[place, product]
            if stored:
                most = min(most, silo.need_after(ship.graph.soonest[place], self.horizon))
                most = min(most, silo.span) if not self.port.single_berth else most
                useful[ship, place] = self._useful(ship, place, product, silo, most)
            covered = total((1, covered), (most, ship.calls[place]))
        program.row(covered, sum(left))
        met = total((1, each(losses)), *((1, part) for part in useful.values()))
        program.row(met, sum(left), math.inf if stored else sum(left))
        if stored and self.port.loading:
            lifted = total(*((1, ship.moved[place, product]) for ship, place in transfers))
            program.row(lifted, most=silo.most_moved(self.horizon))
        if stored and self.numbered and len(silo.pieces) == 1:
            self._add_stock(product, needs[0], losses[0])

    def _useful(self, ship: Sailings, place: Place, product: str, silo: DrainingSilo, most: float) -> Terms:
        """The part of a transfer that meets the need. It is no more than what the silo still draws after its start."""
        program, moved, calls = self.program, ship.moved[place, product], ship.calls[place]
        useful = {program.variable(): 1.0}
        program.row(total((1, useful), (-1, moved)), most=0)
        program.row(total((1, useful), (-most, calls)), most=0)
        still_due = silo.rate * (self.horizon + GRACE) + silo.final
        program.row(total((1, useful), (-still_due, calls), (silo.rate, ship.starts[place])), most=0)
        # A call moves what the silo holds, and what it draws meanwhile.
        meanwhile = 0.0 if not self.port.single_berth else silo.rate
        program.row(total((1, moved), (-silo.span, calls), (-meanwhile, ship.stays[place])), most=0)
        return useful

    def _add_stock(self, product: str, need: Need, loss: int) -> None:
        """By each place's first call, what has been moved or lost covers what was drawn, and the cargo fits."""
        program, silo = self.program, need.silo
        moved: Terms = {}
        lost: Terms = {}
        forgiven = silo.forgiven + silo.rate * GRACE if silo.price is None else 0.0
        roomiest = silo.rate * (self.horizon + self.longest_stay * (self.port.single_berth)) + silo.final
        for place, used in self.used.items():
            lost = total((1, lost), (1, {program.variable(most=0 if silo.price is None else math.inf): 1}))
            # The first call is no further from the horizon than all the calls of its place together.
            calls = self._sum(place, lambda ship: ship.calls)
            drawn = total((silo.rate, self._start(place)), (-silo.rate * self.horizon, calls))
            program.row(total((1, moved), (1, lost), (-1, drawn)), silo.rate * self.horizon - silo.initial - forgiven)
            moved = total((1, moved), *((1, ship.moved.get((place, product), {})) for ship in self.fleet))
            level = total((1, moved), (1, lost), (-silo.rate, self._free_from(place)), (roomiest, used))
            program.row(level, most=silo.span - silo.initial + roomiest)
        program.row(total((1, lost), (-1, {loss: 1})), most=need.lost)
