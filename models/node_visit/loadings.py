"""Several loadings in one voyage: rule 14. An arc from one loading call to another *tops up* the ship."""

from __future__ import annotations

from collections.abc import Iterable

import pyomo.environ as pyo

from ..solvers.notation import Model, Sum, require
from .cargo import moved, stowed
from .network import Arc, Network
from .routing import ranking


def topping_up(model: Model, net: Network, arcs: Iterable[Arc]) -> Sum:
    """1 if one of these arcs is sailed between two loading calls."""
    return sum(model.sails[arc] for arc in arcs if net.tops_up(arc))


def loadings_per_voyage(model: Model, net: Network) -> None:
    """A voyage has at most L loading calls.

    1 ≤ loading_rank[i,m] ≤ L;   loading_rank[j,n] ≥ loading_rank[i,m] + 1 - L (1 - Σ_v sails[v,i,m,j,n])
    """
    arcs, limit = [arc for arc in net.arcs if net.tops_up(arc)], net.data.max_loads
    model.loading_rank, model.loadings_per_voyage = ranking(model, net, arcs, min(limit, sum(net.limits.values())))


def same_product_on_top(model: Model, net: Network) -> None:
    """A compartment keeps the product that it is given for all the voyage's loadings.

    assigned[v,j,n,c,k] is 1 if this loading or an earlier one put k in c, and kept carries that along an arc:
    stows[v,j,n,c,k], Σ kept in ≤ assigned[v,j,n,c,k] ≤ stows[v,j,n,c,k] + Σ kept in
    0 ≤ assigned[v,i,m,c,k] - Σ kept out ≤ visits[v,i,m] - Σ sails out to a loading call
    Σ_k assigned[v,i,m,c,k] ≤ visits[v,i,m];   Σ_k kept[v,i,m,j,n,c,k] ≤ sails[v,i,m,j,n]
    """
    loadings = [stop for stop in net.stops if net.is_loading(stop[1])]
    arcs = [arc for arc in net.arcs if net.tops_up(arc)]
    model.assigned = pyo.Var([(*stop, *hold) for stop in loadings for hold in net.holds(stop[0])], bounds=(0, 1))
    model.kept = pyo.Var([(*arc, *hold) for arc in arcs for hold in net.holds(arc[0])], bounds=(0, 1))
    model.same_product_on_top = rules = pyo.ConstraintList()
    for v, i, m, c, k in model.assigned:
        stop, assigned = (v, i, m), model.assigned[v, i, m, c, k]
        stows = model.stows[*stop, c, k] if (*stop, c, k) in model.LOADS else 0
        came, goes = (
            sum(model.kept[*arc, c, k] for arc in ways[stop] if net.tops_up(arc)) for ways in (net.into, net.out_of)
        )
        rules.add(assigned >= stows)
        rules.add(assigned >= came)
        rules.add(assigned <= stows + came)
        rules.add(assigned >= goes)
        rules.add(assigned - goes <= model.visits[stop] - topping_up(model, net, net.out_of[stop]))
    for products, taken, places in ((model.assigned, model.visits, loadings), (model.kept, model.sails, arcs)):
        for place in places:
            for c in net.compartments(place[0]):
                rules.add(sum(products[*place, d, k] for d, k in net.holds(place[0]) if d == c) <= taken[place])


def cargo_between_loadings(model: Model, net: Network) -> None:
    """The plain formulation's balance at loading calls. Capacity and full loads hold for the loadings together.

    earlier = aboard[v,j,n,c,k] - moved[v,j,n,c,k];   0 ≤ earlier ≤ capacity[v,c] · Σ sails in from a loading call
    |earlier - aboard[v,i,m,c,k]| ≤ capacity[v,c] (1 - sails[v,i,m,j,n])
    with full loads,  Σ_k aboard[v,j,n,c,k] / density[k] ≥ capacity[v,c] · Σ sails out to a discharge call
    """
    model.cargo_between_loadings = rules = pyo.ConstraintList()
    for v, j, n, c in model.LOADING_COMPARTMENTS:
        stop, hold = (v, j, n), net.ships[v].compartments[c - 1]
        for k, capacity in hold.room.items():
            earlier = model.aboard[*stop, c, k] - moved(model, *stop, c, k)
            rules.add(earlier >= 0)
            rules.add(earlier <= capacity * topping_up(model, net, net.into[stop]))
            for arc in filter(net.tops_up, net.into[stop]):
                rules.add(earlier - model.aboard[*arc[:3], c, k] <= capacity * (1 - model.sails[arc]))
                rules.add(model.aboard[*arc[:3], c, k] - earlier <= capacity * (1 - model.sails[arc]))
        if net.data.full_loads:
            last = model.visits[stop] - topping_up(model, net, net.out_of[stop])
            filled = sum(hold.capacity / room * model.aboard[*stop, c, k] for k, room in hold.room.items())
            rules.add(filled >= hold.capacity * last)


def no_needless_washing(model: Model, net: Network) -> None:
    """Before a later loading, a wash that is not needed would hide idle time. So `washing` gets its upper limits.

    Σ_k residue[v,j,n,c,k] ≤ 1, and 0 for as long as the compartment is clean
    washed[v,j,n,c] ≤ Σ_k residue[v,j,n,c,k],   ≤ Σ_k stows[v,j,n,c,k],   ≤ 2 - residue[v,j,n,c,k] - stows[v,j,n,c,k]
    """
    model.no_needless_washing = rules = pyo.ConstraintList()

    def dirty(v: str, i: str, m: int, c: int) -> Sum:
        return sum(model.residue[v, i, m, d, k] for d, k in net.residues(v) if d == c)

    for stop in net.stops:
        ship = net.ships[stop[0]]
        for c, hold in ((c, hold) for c, hold in enumerate(ship.compartments, 1) if hold.wash_time):
            require(rules, dirty(*stop, c) <= 1 - int(hold.last_product is None) * model.begins[stop])
            if hold.last_product is None:
                for arc in net.into[stop]:
                    before = dirty(*arc[:3], c) + stowed(model, net, *arc[:3], c)
                    rules.add(dirty(*stop, c) <= before + 1 - model.sails[arc])
            if net.is_loading(stop[1]):
                washed = model.washed[*stop, c]
                rules.add(washed <= dirty(*stop, c))
                rules.add(washed <= stowed(model, net, *stop, c))
                for k in (k for d, k in net.holds(*stop[:2]) if d == c):
                    rules.add(washed <= 2 - model.residue[*stop, c, k] - model.stows[*stop, c, k])


def unbroken_hire(model: Model, net: Network) -> None:
    """Hire runs on through the setup and washing before a later loading, but not before a first.

    hired_preparing[v,j,n] ≥ (setup[j] + longest wash) · Σ sails in from a loading call + washing - longest wash
    hired_preparing[v,j,n] ≥ setup[j] · Σ sails in from a loading call
    """
    loadings = [stop for stop in net.stops if net.is_loading(stop[1])]
    model.hired_preparing = pyo.Var(loadings, domain=pyo.NonNegativeReals)
    model.unbroken_hire = pyo.ConstraintList()
    for stop in (stop for stop in loadings if net.ships[stop[0]].charter):
        later = topping_up(model, net, net.into[stop])
        washing = model.hired_preparing[stop] - net.ports[stop[1]].setup * later
        model.unbroken_hire.add(washing >= 0)
        model.unbroken_hire.add(washing >= model.wash_time[stop] - net.longest_wash(stop[0]) * (1 - later))
