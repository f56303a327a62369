"""A lower bound for small instances: whole numbers of legs sailed and the cargo on them, but no order in time.

It holds whatever the number of calls. Asked about the plans that exceed some caps, it can also show
that a proof within those caps holds outright.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from mirp.analysis.facts import Leg, admits, capacity_for, handling_pace, last_leg, leg, onward_leg, working_time
from mirp.analysis.needs import GRACE, Need, needs_of
from mirp.analysis.reach import Reach
from mirp.problem import Instance, Port, Ship

from ..solvers.program import Program, Terms, each, total

START, END = "", " "
MOST_FLOWS = 2500
Sails = dict[tuple[str, str], int]
"""The variable that counts one ship's sailings of each leg."""


def is_small(instance: Instance) -> bool:
    return len(instance.ships) * len(instance.ports) ** 2 * len(instance.products) <= MOST_FLOWS


class Traffic(Program):
    def __init__(self, instance: Instance, reach: Reach) -> None:
        super().__init__()
        self.instance = instance
        self.calls: dict[str, dict[str, list[int]]] = defaultdict(dict)
        """By port and ship, the sailings that end in a call there."""
        self.moved: dict[tuple[str, str], dict[str, Terms]] = defaultdict(dict)
        """By port and product, each ship's quantity. As variables of their own, these would weaken HiGHS's cuts."""
        self.stays: dict[str, list[Terms]] = defaultdict(list)
        """The time spent at each single berth."""
        for ship in instance.ships:
            self._add_ship(ship)
        self.losses = {need: self._add_loss(need) for need in needs_of(instance, reach.soonest)}
        """What each need loses beyond its `lost`."""
        together: dict[tuple[int, int], list[Need]] = defaultdict(list)
        for need in self.losses:
            together[need.port, need.product].append(need)
        for (p, k), needs in together.items():
            self._add_needs(instance.ports[p], instance.products[k], needs)

    def exceed(self, caps: Mapping[str, int]) -> None:
        """Keep only the plans that make more calls than this at some port."""
        exceeds = {port: self.variable(most=1, integer=True) for port in caps}
        for port, cap in caps.items():
            self.row(each(self._all_calls(port)) | {exceeds[port]: -(cap + 1)}, 0)
        self.row(each(exceeds.values()), 1)

    def _all_calls(self, port: str) -> list[int]:
        return [sailing for own in self.calls[port].values() for sailing in own]

    def _legs(self, ship: Ship, ports: list[Port]) -> dict[tuple[str, str], Leg]:
        instance = self.instance
        legs = {
            (START, p.name): leg(instance, ship, ship.start_port, p) for p in ports if p.is_loading != ship.starts_laden
        }
        legs |= {(p.name, END): last_leg(instance, ship, p.name) for p in ports if not p.is_loading}
        legs |= {(a.name, b.name): onward_leg(instance, ship, a, b) for a in ports for b in ports}
        return {pair: way for pair, way in legs.items() if way}

    def _add_ship(self, ship: Ship) -> None:
        instance, v = self.instance, ship.name
        ports = [port for port in instance.ports if admits(port, ship)]
        legs = self._legs(ship, ports)
        sails = {pair: self.variable(cost=way.cost, integer=True) for pair, way in legs.items()}
        used = each(count for (a, _), count in sails.items() if a == START)
        self.row(used, int(ship.starts_laden), 1)
        self.charge(used, ship.fixed_cost)
        committed = Counter(call.port for call in ship.committed)
        for port in ports:
            self.calls[port.name][v] = calls = [count for (_, b), count in sails.items() if b == port.name]
            self.row(each(calls) | each((count for (a, _), count in sails.items() if a == port.name), -1), 0, 0)
            self.charge(each(calls), port.call_cost_for(v))
            if committed[port.name]:
                self.row(each(calls), committed[port.name])
        self._add_voyage_limits(ship, sails)
        handling = self._add_cargo(ship, ports, sails)
        if instance.horizon is not None:
            self._add_time(ship, legs, sails, handling)

    def _is_loading(self, name: str) -> bool:
        return name not in (START, END) and self.instance.port(name).is_loading

    def _is_laden(self, a: str, b: str) -> bool:
        """Whether a leg joins two calls of one voyage."""
        return a != START and b != END and (self._is_loading(a) or not self._is_loading(b))

    def _add_voyage_limits(self, ship: Ship, sails: Sails) -> None:
        rules, loadings = self.instance.rules, [(a, b) for a, b in sails if self._is_loading(b)]
        voyages = each(sails[pair] for pair in loadings if not self._is_laden(*pair))
        if limit := rules.max_calls_per_voyage:
            drops = each(count for (_, b), count in sails.items() if b != END and not self._is_loading(b))
            self.row(total((1, drops), (-limit, voyages)), most=limit * ship.starts_laden)
        if later := each(sails[pair] for pair in loadings if self._is_laden(*pair)):
            self.row(total((1, later), (1 - rules.max_loads_per_voyage, voyages)), most=0)

    def _add_cargo(self, ship: Ship, ports: list[Port], sails: Sails) -> dict[str, Terms]:
        """Returns the handling time at each port."""
        products = [k for k in self.instance.products if capacity_for(ship, k)]
        laden = [pair for pair in sails if self._is_laden(*pair)]
        carried = {(*pair, k): self.variable() for pair in laden for k in products}
        for a, b in laden:
            full = self.instance.rules.full_loads and self._is_loading(a) and not self._is_loading(b)
            spare = {sails[a, b]: ship.capacity} | each((carried[a, b, k] for k in products), -1)
            self.row(spare, 0, 0 if full else math.inf)
        handling: dict[str, Terms] = {port.name: {} for port in ports}
        for port, k in ((port, k) for port in ports for k in products):
            name = port.name
            gain: dict[int, float] = {carried[a, b, k]: 1 if b == name else -1 for a, b in laden if name in (a, b)}
            if (START, name) in sails:
                gain[sails[START, name]] = sum(hold.aboard for hold in ship.compartments if hold.residue == k)
            moved = total((-1 if port.is_loading else 1, gain))
            self.row(moved, 0, math.inf if k in port.products else 0)
            if k in port.products:
                self.moved[name, k][ship.name] = moved
                handling[name] = total((1, handling[name]), (handling_pace(port, ship, k), moved))
                self.charge(moved, port.loading_cost_for(k) if port.is_loading else port.freight_cost_for(ship.name))
        return handling

    def _add_time(self, ship: Ship, legs: dict[tuple[str, str], Leg], sails: Sails, handling: dict[str, Terms]) -> None:
        overtime: dict[int, float] = {}
        time_left = max(working_time(self.instance, ship), 0) + GRACE
        for (a, b), way in legs.items():
            port = None if b == END else self.instance.port(b)
            hired = way.time * (a != START or ship.starts_laden)
            hired += port.setup_time if port and (not port.is_loading or self._is_laden(a, b)) else 0
            self.charge({sails[a, b]: hired}, ship.charter_cost)
            if port:
                overtime[sails[a, b]] = way.time + port.setup_time - time_left * (a == START)
        for name, pumping in handling.items():
            overtime = total((1, overtime), (1, pumping))
            port = self.instance.port(name)
            at_the_berth = ship.charter_cost + port.berth_cost_for(ship.name)
            self.charge(pumping, at_the_berth)
            if port.silos and not port.is_concurrent:
                lingering = self.variable(cost=ship.demurrage_cost + at_the_berth)
                self.stays[name] += [pumping, {lingering: 1}]
        self.row(overtime, most=0)

    def _add_loss(self, need: Need) -> int:
        price, most = need.silo.price, need.quantity - need.lost if need.order else math.inf
        self.offset += (price or 0) * need.lost
        return self.variable(most=0 if price is None else most, cost=price or 0)

    def _add_needs(self, port: Port, product: str, needs: list[Need]) -> None:
        """A silo, a demand, or all the orders of one product. No call serves more than one of those."""
        instance, by_ship = self.instance, self.moved[port.name, product]
        left, lost = [need.quantity - need.lost for need in needs], each(self.losses[need] for need in needs)
        moved = total(*((1, own) for own in by_ship.values()))
        drops = {v: min(capacity_for(instance.ship(v), product), max(left)) for v in by_ship}
        stored = any(silo.product == product for silo in port.silos)
        self.row(moved | lost, sum(left), math.inf if stored else sum(left))
        self.row({count: drop for v, drop in drops.items() for count in self.calls[port.name][v]} | lost, sum(left))
        if stored:
            # A call moves what the silo holds, and what it draws meanwhile.
            silo = needs[0].silo
            meanwhile = ((-silo.rate, stay) for stay in self.stays[port.name])
            self.row(total((1, moved), (-silo.span, each(self._all_calls(port.name))), *meanwhile), most=0)
            if port.is_loading:
                self.row(moved, most=silo.most_moved(instance.horizon or 0))
