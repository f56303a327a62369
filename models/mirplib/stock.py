"""Stock: each port's tank at the end of each period, and the spot market that keeps it within its limits."""

from __future__ import annotations

import math

import pyomo.environ as pyo

from ..solvers.notation import Model, Relation
from .network import Network


def stock_variables(model: Model, net: Network) -> None:
    """0 ≤ stock[i,t] ≤ capacity[i];   0 ≤ spot[i,t] ≤ the cap of a period, which Group 2 does not have"""
    instance = net.instance
    model.stock = pyo.Var(model.PORT_PERIODS, bounds=lambda _, i, t: (0, instance.ports[i].capacity))
    model.spot = pyo.Var(model.PORT_PERIODS, bounds=lambda _, i, t: (0, instance.spot_cap(i, t)))


def stock_balance(model: Model, net: Network) -> None:
    """The sign is + at a loading port and - at a discharge port.

    stock[i,t] = stock[i,t-1] ± (rate[i,t] - Σ_v quantity[v,i,t] - spot[i,t])
    """

    @model.Constraint(model.PORT_PERIODS)
    def stock_balance(model: Model, i: int, t: int) -> Relation:
        port, handled = net.instance.ports[i], sum(model.quantity[v, i, t] for v in net.callers(i, t))
        before = model.stock[i, t - 1] if t else port.initial
        return model.stock[i, t] == before + net.sign(i) * (port.rates[t] - handled - model.spot[i, t])


def total_spot(model: Model, net: Network) -> None:
    """Σ_t spot[i,t] ≤ the port's cap in all"""
    instance = net.instance

    @model.Constraint([i for i in range(len(instance.ports)) if instance.total_spot_cap(i) < math.inf])
    def total_spot(model: Model, i: int) -> Relation:
        return sum(model.spot[i, t] for t in range(instance.periods)) <= instance.total_spot_cap(i)
