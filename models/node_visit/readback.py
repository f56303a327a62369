"""From a solved node-visit model to a plan."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.methods.voyages import EMPTY, Voyage, plan_of, start_of_route
from mirp.problem import Plan
from mirp.problem.errors import InputError

from ..solvers.notation import Model
from .network import Network, Stop


def read_plan(model: Model) -> Plan:
    """The plan that the model's variables describe. Pass it to `mirp.verify` for its cost."""
    net: Network = model.network
    if any(variable.value is None for variable in model.visits.values()):
        raise InputError("the model holds no solution; solve it first")
    instance, voyages = net.instance, []
    ships = [ship.name for ship in instance.ships]
    for stop in (stop for stop in net.first_legs if model.begins[stop].value > 0.5):
        ship = ships.index(stop[0])
        voyages += [start_of_route(instance, ship)] if instance.ships[ship].starts_laden else []
        while True:
            if net.is_loading(stop[1]):
                voyages.append(Voyage(ship, False, _stowage(model, net, stop), [], []))
            _add_call(model, net, stop, voyages[-1])
            if not (onward := [arc for arc in net.out_of[stop] if model.sails[arc].value > 0.5]):
                break
            stop = (stop[0], *onward[0][3:])
    return plan_of(instance, voyages)


def _stowage(model: Model, net: Network, stop: Stop) -> list[int]:
    stowed = {c: k for c, k in net.holds(*stop[:2]) if model.stows[*stop, c, k].value > 0.5}
    return [net.instance.products.index(stowed[c]) if c in stowed else EMPTY for c in net.compartments(stop[0])]


def _add_call(model: Model, net: Network, stop: Stop, voyage: Voyage) -> None:
    start = pyo.value(model.call_start[stop])
    stay = pyo.value(model.handling[stop]) + (model.lingers[stop].value or 0.0)
    deals = [(*stop, product) for product in net.instance.products]
    voyage.ports.append(list(net.limits).index(stop[1]))
    voyage.cargo.append([pyo.value(model.quantity[deal]) if deal in model.DEALS else 0.0 for deal in deals])
    voyage.times.append((start, start + stay))
