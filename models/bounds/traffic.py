"""A lower bound for small instances: whole numbers of legs sailed and the cargo on them, but no order in time.

It holds whatever the number of calls. Asked about the plans that exceed some caps, it can also show
that a proof within those caps holds outright.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import pyomo.environ as pyo

from mirp.analysis.facts import Leg, admits, capacity_for, handling_pace, last_leg, leg
from mirp.analysis.reach import Reach
from mirp.problem import Instance, Ship

from ..solvers.notation import Model, Sum, require
from .round_trip import needs_of

START, END = "", " "


def is_small(instance: Instance) -> bool:
    return len(instance.ships) * len(instance.ports) ** 2 * len(instance.products) <= 2500


def traffic_model(instance: Instance, reach: Reach, beyond: Mapping[str, int] | None = None) -> Model:
    """With `beyond`, only the plans that make more calls than that at some port are considered.

    `model.losses` has what each need loses beyond its `lost`.
    """
    model = pyo.ConcreteModel()
    model.counts = pyo.VarList(domain=pyo.NonNegativeIntegers)
    model.amounts = pyo.VarList(domain=pyo.NonNegativeReals)
    model.rules, model.losses = pyo.ConstraintList(), {}
    traffic = _Traffic(instance, model)
    for ship in instance.ships:
        traffic.add_ship(ship)
    traffic.add_needs(reach)
    if beyond is not None:
        exceeds = {port: model.counts.add() for port in beyond}
        for port, cap in beyond.items():
            exceeds[port].setub(1)
            require(model.rules, sum(traffic.calls[port]) >= (cap + 1) * exceeds[port])
        require(model.rules, sum(exceeds.values()) >= 1)
    model.cost = pyo.Objective(expr=sum(traffic.costs))
    return model


class _Traffic:
    def __init__(self, instance: Instance, model: Model) -> None:
        self.instance, self.model = instance, model
        self.costs: list[Sum] = []
        self.calls: dict[str, list[Sum]] = defaultdict(list)
        self.stays: dict[str, list[Sum]] = defaultdict(list)
        self.moves: dict[tuple[str, str], list[tuple[Sum, Sum, float]]] = defaultdict(list)
        """(quantity, calls, ship's capacity) for each ship"""

    def _legs(self, ship: Ship) -> dict[tuple[str, str], Leg]:
        instance = self.instance
        ports = [port for port in instance.ports if admits(port, ship)]
        onward = instance.rules.max_calls_per_voyage != 1
        legs = {
            (START, p.name): leg(instance, ship, ship.start_port, p) for p in ports if p.is_loading != ship.starts_laden
        }
        legs |= {(p.name, END): last_leg(instance, ship, p.name) for p in ports if not p.is_loading}
        for a in ports:
            following = (
                b for b in ports if a.is_loading != b.is_loading or (onward and a is not b and not a.is_loading)
            )
            legs |= {(a.name, b.name): leg(instance, ship, a.name, b) for b in following}
        return {pair: way for pair, way in legs.items() if way}

    def add_ship(self, ship: Ship) -> None:
        instance, model, rules, legs = self.instance, self.model, self.model.rules, self._legs(ship)
        sails = {pair: model.counts.add() for pair in legs}
        names = [port.name for port in instance.ports if admits(port, ship)]
        sources = {name for name in names if instance.port(name).is_loading}
        calls = {name: sum(count for (_, b), count in sails.items() if b == name) for name in names}
        used = sum(count for (a, _), count in sails.items() if a == START)
        require(rules, used == 1 if ship.starts_laden else used <= 1)
        for name in names:
            require(rules, calls[name] == sum(count for (a, _), count in sails.items() if a == name))
            self.calls[name].append(calls[name])
            self.costs.append(instance.port(name).call_cost_for(ship.name) * calls[name])
        if limit := instance.rules.max_calls_per_voyage:
            voyages = sum(calls[name] for name in names if name in sources) + int(ship.starts_laden)
            require(rules, sum(calls[name] for name in names if name not in sources) <= limit * voyages)
        self.costs += [ship.fixed_cost * used, *(way.cost * sails[pair] for pair, way in legs.items())]
        handling = self._add_cargo(ship, sails, calls, sources)
        if instance.horizon is not None:
            self._add_time(ship, legs, sails, calls, handling, used)

    def _add_cargo(
        self, ship: Ship, sails: dict[tuple[str, str], Sum], calls: dict[str, Sum], sources: set[str]
    ) -> dict[str, Sum]:
        """Returns the handling time at each port."""
        instance, model = self.instance, self.model
        products = [k for k in instance.products if capacity_for(ship, k)]
        laden = [(a, b) for a, b in sails if a != START and b != END and b not in sources]
        carried = {(*pair, k): model.amounts.add() for pair in laden for k in products}
        for a, b in laden:
            load, room = sum(carried[a, b, k] for k in products), ship.capacity * sails[a, b]
            require(model.rules, load == room if instance.rules.full_loads and a in sources else load <= room)
        handling: dict[str, Sum] = dict.fromkeys(calls, 0)
        for name, k in ((name, k) for name in calls for k in products):
            port, aboard = instance.port(name), sum(h.aboard for h in ship.compartments if h.residue == k)
            moved = sum(carried[a, b, k] * ((a == name) - (b == name)) for a, b in laden if name in (a, b))
            moved = moved if name in sources else aboard * sails.get((START, name), 0) - moved
            require(model.rules, moved >= 0 if k in port.products else moved == 0)
            if k in port.products:
                self.moves[name, k].append((moved, calls[name], capacity_for(ship, k)))
                handling[name] += handling_pace(port, ship, k) * moved
                self.costs.append(0 if name in sources else port.freight_cost_for(ship.name) * moved)
        return handling

    def _add_time(
        self,
        ship: Ship,
        legs: dict[tuple[str, str], Leg],
        sails: dict[tuple[str, str], Sum],
        calls: dict[str, Sum],
        handling: dict[str, Sum],
        used: Sum,
    ) -> None:
        instance, model = self.instance, self.model
        ports = [instance.port(name) for name in calls]
        hired = sum(way.time * sails[a, b] for (a, b), way in legs.items() if a != START or ship.starts_laden)
        hired += sum(handling[p.name] + (0 if p.is_loading else p.setup_time * calls[p.name]) for p in ports)
        self.costs.append(ship.charter_cost * hired)
        for port in (port for port in ports if port.silos and not port.is_concurrent):
            lingering = model.amounts.add()
            self.costs.append((ship.demurrage_cost + ship.charter_cost) * lingering)
            self.stays[port.name] += [handling[port.name], lingering]
        # The last call need only start by the horizon.
        busy = sum(way.time * sails[a, b] for (a, b), way in legs.items() if b != END)
        busy += sum(handling[port.name] + port.setup_time * calls[port.name] for port in ports)
        paces = [handling_pace(port, ship, k) for port in ports if not port.is_loading for k in port.products]
        span = (instance.horizon or 0) - ship.start_time + ship.capacity * max(paces, default=0)
        require(model.rules, busy <= (max(span, 0) + 1e-3) * used)

    def add_needs(self, reach: Reach) -> None:
        instance, model = self.instance, self.model
        for need in needs_of(instance, reach):
            port, product = instance.ports[need.port], instance.products[need.product]
            moves, lost = self.moves[port.name, product], 0 if need.price is None else model.amounts.add()
            model.losses[need] = lost
            moved, left = sum(quantity for quantity, _, _ in moves), need.quantity - need.lost
            self.costs.append((need.price or 0) * (need.lost + lost))
            require(model.rules, moved == left if instance.is_delivery else moved + lost >= left)
            require(model.rules, lost + sum(min(most, left) * calls for _, calls, most in moves) >= left)
            for silo in (silo for silo in port.silos if silo.product == product):
                span, stays = silo.capacity - silo.minimum, sum(self.stays[port.name])
                require(model.rules, moved <= span * sum(self.calls[port.name]) + silo.rate * stays)
                if silo.production:
                    require(model.rules, moved <= silo.initial - silo.minimum + silo.rate * (instance.horizon or 0))
