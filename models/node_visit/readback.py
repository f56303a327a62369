"""From a solved node-visit model to a plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from mirp.data.named import NamedShip
from mirp.problem import Plan
from mirp.problem.errors import InputError
from mirp.verifier.measures import Measure

from ..solvers.notation import Model, Sum
from .commitments import pledged, pledged_calls
from .network import Network, Stop
from .orders import fills_an_order

Hold = tuple[int, str]
"""(compartment, product)"""
# A smaller quantity is the solver's rounding.
TRACE = 1e-8


def read_plan(model: Model) -> Plan:
    """The plan that the model's variables describe. Pass it to `mirp.verify` for its cost."""
    net: Network = model.network
    if any(variable.value is None for variable in model.visits.values()):
        raise InputError("the model holds no solution; solve it first")
    routes = []
    for first in (stop for stop in net.first_legs if _is_one(model.begins[stop])):
        reader = _RouteReader(model, net.ships[first[0]])
        routes.append({"ship": first[0], "calls": list(reader.calls_from(first))})
    return Plan.from_dict({"instance": net.name, "routes": routes})


def _is_one(binary: Sum) -> bool:
    return bool(pyo.value(binary) > 0.5)


class _RouteReader:
    """Follows a ship, and spreads each product's quantity over the compartments that hold it."""

    def __init__(self, model: Model, ship: NamedShip) -> None:
        self.model, self.ship = model, ship
        self.net: Network = model.network
        self.measure = Measure.of_cargo(self.net.instance)
        self.aboard = {hold: cargo for hold in self.net.holds(ship.name) if (cargo := self.net.cargo(ship.name, *hold))}

    def calls_from(self, stop: Stop) -> Iterator[dict[str, Any]]:
        model, net, turn = self.model, self.net, 1
        while True:
            yield self._call(stop, turn)
            if not (onward := [arc for arc in net.out_of[stop] if _is_one(model.sails[arc])]):
                return
            if not net.is_laden(onward[0]):
                self.aboard = {}
            stop, turn = (stop[0], *onward[0][3:]), turn + 1

    def _call(self, stop: Stop, turn: int) -> dict[str, Any]:
        model, net, loading = self.model, self.net, self.net.is_loading(stop[1])
        stowed = [hold for hold in net.holds(*stop[:2]) if loading and _is_one(model.stows[*stop, *hold])]
        self.aboard |= {hold: 0.0 for hold in stowed if hold not in self.aboard}
        moves = self._pledged(stop, turn) if turn <= pledged_calls(self.ship) else self._spread(stop)
        for hold, quantity in moves.items():
            held = self.aboard[hold]
            self.aboard[hold] = held + quantity if loading else self.measure.left_aboard(held, quantity)
        committed = self.ship.committed[turn - 1].transfers if turn <= len(self.ship.committed) else None
        if committed is None:
            # Listing a product with no quantity still washes the compartment, which the model has counted.
            washable = {c for c, _ in net.residues(stop[0])}
            listed = [hold for hold, quantity in moves.items() if quantity > TRACE]
            listed = sorted({*listed, *(hold for hold in stowed if hold[0] in washable)})
        else:
            listed = [(transfer.compartment, transfer.product) for transfer in committed]
        start = pyo.value(model.call_start[stop])
        end = start + pyo.value(model.handling[stop]) + (model.lingers[stop].value or 0.0)
        return {
            "port": stop[1],
            "start": max(0.0, round(start, 9)),
            "end": max(0.0, round(end, 9)),
            "transfers": [
                {"compartment": c, "product": k, "quantity": max(0.0, round(moves.get((c, k), 0.0), 8))}
                for c, k in listed
            ],
        }

    def _pledged(self, stop: Stop, turn: int) -> dict[Hold, float]:
        return {hold: pyo.value(pledged(self.model, self.net, stop[0], turn, *hold)) for hold in self._movable(stop)}

    def _spread(self, stop: Stop) -> dict[Hold, float]:
        net, moves = self.net, {}
        left = {k: pyo.value(self.model.quantity[*stop, k]) for k in net.cargoes(*stop[:2])}
        for c, k in self._movable(stop):
            most = net.capacity(stop[0], c, k) - self.aboard[c, k] if net.is_loading(stop[1]) else self.aboard[c, k]
            moves[c, k] = max(0.0, min(left[k], most))
            left[k] -= moves[c, k]
        return moves

    def _movable(self, stop: Stop) -> Iterator[Hold]:
        """Outside its laycans, not even a trace of an ordered product may be listed."""
        port = self.net.ports[stop[1]]
        for c, k in (hold for hold in self.net.holds(*stop[:2]) if hold in self.aboard):
            if k not in port.orders or _is_one(fills_an_order(self.model, self.net, *stop[1:], k)):
                yield c, k
