"""How far each ship sails and for how long. The model does not need these sums, but a user's constraints may."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.data.named import Leg

from ..solvers.notation import Model, Sum
from .network import Network


def distance_and_time(model: Model, net: Network) -> None:
    """distance[v] and sea_time[v], over its arcs, its first leg and its way home;  port_time[v], over its calls"""
    legs: dict[str, list[tuple[Sum, Leg]]] = {v: [] for v in net.ships}
    for taken, ways in ((model.sails, net.arcs), (model.begins, net.first_legs), (model.ends, net.last_legs)):
        for index, way in ways.items():
            legs[index[0]].append((taken[index], way))
    stops = {v: [stop for stop in net.stops if stop[0] == v] for v in net.ships}

    def sea_time(_: Model, v: str) -> Sum:
        return sum(way.time * taken for taken, way in legs[v]) + sum(model.slowing[stop] for stop in stops[v])

    def port_time(_: Model, v: str) -> Sum:
        return sum(model.handling[stop] + model.lingers[stop] for stop in stops[v])

    model.distance = pyo.Expression(list(legs), rule=lambda _, v: sum(way.distance * taken for taken, way in legs[v]))
    model.sea_time = pyo.Expression(list(legs), rule=sea_time)
    model.port_time = pyo.Expression(list(legs), rule=port_time)
