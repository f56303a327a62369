"""Cargo: what each compartment holds, what is moved at each call, and washing.

Beside a product k, capacity[v,c] is that of the compartment times the density of k.
"""

from __future__ import annotations

import pyomo.environ as pyo

from ..solvers.notation import Model, Relation, Sum, require
from .network import Network


def stowage_variables(model: Model, net: Network) -> None:
    """stows[v,i,m,c,k] ∈ {0, 1}: a loading call puts product k in compartment c"""
    loadings = [stop for stop in net.stops if net.is_loading(stop[1])]
    compartments = [(v, i, m, c) for v, i, m in loadings for c in net.compartments(v)]
    model.LOADING_COMPARTMENTS = pyo.Set(initialize=compartments, dimen=4)
    model.LOADS = pyo.Set(initialize=[(v, i, m, c, k) for v, i, m in loadings for c, k in net.holds(v, i)], dimen=5)
    model.DEALS = pyo.Set(initialize=[(v, i, m, k) for v, i, m in net.stops for k in net.cargoes(v, i)], dimen=4)
    model.stows = pyo.Var(model.LOADS, domain=pyo.Binary)


def cargo_variables(model: Model, net: Network) -> None:
    """moved[v,i,m,c,k] ≥ 0 is loaded or discharged;  quantity[v,i,m,k] = Σ_c moved[v,i,m,c,k]"""
    transfers = [(v, i, m, c, k) for v, i, m in net.stops for c, k in net.holds(v, i)]
    model.TRANSFERS = pyo.Set(initialize=transfers, dimen=5)
    model.moved = pyo.Var(model.TRANSFERS, bounds=lambda _, v, i, m, c, k: (0, net.capacity(v, c, k)))

    @model.Expression(model.DEALS)
    def quantity(model: Model, v: str, i: str, m: int, k: str) -> Sum:
        return sum(model.moved[v, i, m, c, k] for c, product in net.holds(v, i) if product == k)


def moved(model: Model, *transfer: str | int) -> Sum:
    return model.moved[transfer] if transfer in model.TRANSFERS else 0


def assignments(model: Model, net: Network) -> pyo.Var:
    """By [v,i,m,c,k], 1 if the voyage's loadings up to this one have put product k in compartment c."""
    return model.assigned if net.several_loadings else model.stows


def stowed(model: Model, net: Network, v: str, i: str, m: int, c: int, but: str | None = None) -> Sum:
    """1 if the call loads compartment c, with anything `but` one product."""
    products = net.ports[i].products
    return sum(model.stows[v, i, m, c, k] for k in products if k != but and (v, i, m, c, k) in model.LOADS)


def one_product_per_compartment(model: Model, net: Network) -> None:
    """A loading call puts at most one product in a compartment; if it must fill the ship, exactly one. [15, 16]

    Σ_k stows[v,i,m,c,k] ≤ visits[v,i,m]
    """

    @model.Constraint(model.LOADING_COMPARTMENTS)
    def one_product_per_compartment(model: Model, v: str, i: str, m: int, c: int) -> Relation:
        if net.fills_at_once:
            return stowed(model, net, v, i, m, c) == model.visits[v, i, m]
        return stowed(model, net, v, i, m, c) <= model.visits[v, i, m]


def compartment_capacity(model: Model, net: Network) -> None:
    """Cargo moves only at a call that is made, and fits its compartment. [12, 14]

    loading:    moved[v,i,m,c,k] ≤ capacity[v,c] · stows[v,i,m,c,k]      (= if it must fill the ship)
    discharge:  moved[v,i,m,c,k] ≤ capacity[v,c] · visits[v,i,m]
    """

    @model.Constraint(model.TRANSFERS)
    def compartment_capacity(model: Model, v: str, i: str, m: int, c: int, k: str) -> Relation:
        if not net.is_loading(i):
            return model.moved[v, i, m, c, k] <= net.capacity(v, c, k) * model.visits[v, i, m]
        if net.fills_at_once:
            return model.moved[v, i, m, c, k] == net.capacity(v, c, k) * model.stows[v, i, m, c, k]
        return model.moved[v, i, m, c, k] <= net.capacity(v, c, k) * model.stows[v, i, m, c, k]


def incompatible_products(model: Model, net: Network) -> None:
    """Two incompatible products k and l are not loaded for one voyage.

    stows[v,i,m,c,k] + stows[v,i,m,d,l] ≤ visits[v,i,m],  or the same of `assigned` with several loadings
    """
    assigned = assignments(model, net)
    clashes = [
        (v, i, m, c, k, d, other)
        for v, i, m, c, k in assigned
        for d, other in net.holds(v)
        if d != c and (k, other) in net.incompatible and (v, i, m, d, other) in assigned
    ]

    @model.Constraint(clashes)
    def incompatible_products(model: Model, v: str, i: str, m: int, c: int, k: str, d: int, other: str) -> Relation:
        return assigned[v, i, m, c, k] + assigned[v, i, m, d, other] <= model.visits[v, i, m]


def cargo_balance(model: Model, net: Network) -> None:
    """What leaves a call is what arrived, less what was discharged. A ship ends a voyage empty. [9-11, 13]

    aboard[v,i,m,c,k] = moved[v,i,m,c,k] at a lone loading call, and on an arc into a discharge call
    |aboard[v,i,m,c,k] - moved[v,j,n,c,k] - aboard[v,j,n,c,k]| ≤ capacity[v,c] (1 - sails[v,i,m,j,n])
    aboard[v,j,n,c,k] ≤ capacity[v,c] · Σ sails[v,j,n, to a discharge call]
    """
    laden = [(v, j, n, c, k) for v, j, n in net.stops if net.may_arrive_laden(j) for c, k in net.holds(v)]
    drops = [hold for hold in laden if not net.is_loading(hold[1])]
    model.aboard = pyo.Var(laden, bounds=lambda _, v, j, n, c, k: (0, net.capacity(v, c, k)))
    model.cargo_balance = pyo.ConstraintList()
    for v, j, n, c, k in drops:
        capacity, arriving = net.capacity(v, c, k), moved(model, v, j, n, c, k) + model.aboard[v, j, n, c, k]
        sources = [(model.begins[v, j, n], net.cargo(v, c, k))] if (v, j, n) in net.first_legs else []
        for arc in net.into[v, j, n]:
            origin = (*arc[:3], c, k)
            sources.append(
                (model.sails[arc], model.aboard[origin] if origin in model.aboard else moved(model, *origin))
            )
        for taken, leaving in sources:
            model.cargo_balance.add(leaving - arriving <= capacity * (1 - taken))
            model.cargo_balance.add(arriving - leaving <= capacity * (1 - taken))

    @model.Constraint(drops)
    def empty_after_voyage(model: Model, v: str, j: str, n: int, c: int, k: str) -> Relation:
        goes_on = sum(model.sails[arc] for arc in net.out_of[v, j, n] if not net.is_loading(arc[3]))
        return model.aboard[v, j, n, c, k] <= net.capacity(v, c, k) * goes_on


def least_quantity(model: Model, net: Network) -> None:
    """A call moves at least `min_call_quantity`, unless it keeps a commitment.

    Σ_k quantity[v,i,m,k] ≥ least · (visits[v,i,m] - Σ_t keeps[v,t,m])
    """
    model.least_quantity = pyo.ConstraintList()
    for v, i, m in net.stops:
        if not (least := net.ships[v].terms(net.ports[i]).least_moved):
            continue
        committed = (t for t, call in enumerate(net.ships[v].committed, 1) if call.port == i)
        free = model.visits[v, i, m] - sum(model.keeps[v, t, m] for t in committed)
        require(model.least_quantity, sum(model.quantity[v, i, m, k] for k in net.cargoes(v, i)) >= least * free)


def washing(model: Model, net: Network) -> None:
    """A compartment remembers its last product, and is washed before it takes another.

    residue[v,j,n,c,k] is 1 if k is the compartment's last product on arrival. On an arc that is sailed,
    residue[v,j,n,c,k] ≥ residue[v,i,m,c,k] - Σ_l stows[v,i,m,c,l]   and   ≥ stows[v,i,m,c,k];
    washed[v,j,n,c] ≥ residue[v,j,n,c,k] + Σ_(l≠k) stows[v,j,n,c,l] - 1
    """
    tracked = [(v, j, n, c, k) for v, j, n in net.stops for c, k in net.residues(v)]
    model.residue = pyo.Var(tracked, bounds=(0, 1))
    model.washed = pyo.Var(model.LOADING_COMPARTMENTS, bounds=(0, 1))
    model.washing = pyo.ConstraintList()
    for v, j, n, c, k in tracked:
        residue = model.residue[v, j, n, c, k]
        if net.ships[v].compartments[c - 1].last_product == k:
            model.washing.add(residue >= model.begins[v, j, n])
        for arc in net.into[v, j, n]:
            _, i, m, _, _ = arc
            replaced = stowed(model, net, v, i, m, c) if net.is_loading(i) else 0
            model.washing.add(residue >= model.residue[v, i, m, c, k] - replaced - (1 - model.sails[arc]))
            if (v, i, m, c, k) in model.LOADS:
                model.washing.add(residue >= model.stows[v, i, m, c, k] - (1 - model.sails[arc]))
        if net.is_loading(j):
            model.washing.add(model.washed[v, j, n, c] >= residue + stowed(model, net, v, j, n, c, but=k) - 1)
