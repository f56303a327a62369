"""Stock: silos between and during calls.

A production silo mirrors a consumption silo, so one set of equations serves both. `level` is the stock
above the minimum in a consumption silo, and the free room in a production silo. It runs down at the
silo's rate, a call raises it, and it never exceeds `span`, which is capacity less minimum.
"""

from __future__ import annotations

import pyomo.environ as pyo

from ..solvers.notation import Model, Relation, Sum
from .network import Network
from .steps import drawn_by


def stock_variables(model: Model, net: Network) -> None:
    """level[i,m,k] ≥ 0 as call m starts [23];  lost[i,m,k] ≥ 0 before it, and 0 where the limit is hard

    The horizon counts as one more call at each port, with m one past the cap.
    """
    checkpoints = [(i, m, k) for i, k in net.silos for m in range(1, net.limits[i] + 2)]
    model.CHECKPOINTS = pyo.Set(initialize=checkpoints, dimen=3)
    model.SILO_CALLS = pyo.Set(initialize=[(i, m, k) for i, m, k in checkpoints if m <= net.limits[i]], dimen=3)
    model.level = pyo.Var(model.CHECKPOINTS, domain=pyo.NonNegativeReals)
    model.lost = pyo.Var(model.CHECKPOINTS, bounds=lambda _, i, m, k: (0, 0 if net.silos[i, k].price is None else None))
    model.handled = pyo.Expression(model.SILO_CALLS, rule=lambda _, i, m, k: handled(model, net, i, m, k))


def handled(model: Model, net: Network, i: str, m: int, k: str) -> Sum:
    return sum(model.quantity[v, i, m, k] for v in net.callers[i, m] if (v, i, m, k) in model.DEALS)


def level_after(model: Model, net: Network, i: str, m: int, k: str) -> Sum:
    """With the cargo of call m counted. Call 0 is time 0."""
    return model.level[i, m, k] + model.handled[i, m, k] if m else net.silos[i, k].initial


def drawn_before(model: Model, net: Network, i: str, m: int, k: str) -> Sum:
    """From the start of call m - 1 to that of call m."""
    return drawn_by(model, net, i, m, k) - drawn_by(model, net, i, m - 1, k)


def stock_balance(model: Model, net: Network) -> None:
    """The level follows from the previous call. Loss is what keeps it from going below zero. [21, 22]

    level[i,m,k] = level[i,m-1,k] + handled[i,m-1,k] - rate (start[i,m] - start[i,m-1]) + lost[i,m,k]

    Here and below, rate · time stands for `drawn_by` where the rate has steps.
    """

    @model.Constraint(model.CHECKPOINTS)
    def stock_balance(model: Model, i: str, m: int, k: str) -> Relation:
        before, drawn = level_after(model, net, i, m - 1, k), drawn_before(model, net, i, m, k)
        return model.level[i, m, k] == before - drawn + model.lost[i, m, k]


def cargo_fits(model: Model, net: Network) -> None:
    """The cargo fits by the end of its call, or at the start if the port is concurrent. [20, 23]

    level[i,m,k] + handled[i,m,k] - rate (end[i,m] - start[i,m]) ≤ span
    """

    @model.Constraint(model.SILO_CALLS)
    def cargo_fits(model: Model, i: str, m: int, k: str) -> Relation:
        silo, filled = net.silos[i, k], level_after(model, net, i, m, k)
        if not net.ports[i].single_berth:
            return filled <= silo.span
        # A call that is not made may fall while the previous ship is still pumping.
        unless_unused = silo.rate * net.longest_stay[i] * (1 - model.used[i, m]) if m > 1 else 0
        meanwhile = drawn_by(model, net, i, m, k, "end") - drawn_by(model, net, i, m, k)
        return filled - meanwhile <= silo.span + unless_unused


def final_stock(model: Model, net: Network) -> None:
    """The stock due at the horizon is there, or its shortfall is part of the last loss. [24]

    level[i,horizon,k] ≥ final_minimum - minimum
    """

    @model.Constraint(list(net.silos))
    def final_stock(model: Model, i: str, k: str) -> Relation:
        return model.level[i, net.limits[i] + 1, k] >= net.silos[i, k].final
