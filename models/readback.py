"""From a solved node-visit model to a plan."""

from __future__ import annotations

from mirp.errors import InputError
from mirp.plan import Call, Plan, Route, Transfer

from .network import Network, Stop
from .notation import Model

NEGLIGIBLE = 1e-7


def read_plan(model: Model) -> Plan:
    """The plan that the model's variables describe. Pass it to `mirp.verify` for its cost."""
    net: Network = model.network
    if any(variable.value is None for variable in model.visits.values()):
        raise InputError("the model holds no solution; solve it first")
    routes = []
    for stop in (stop for stop in net.first_legs if model.begins[stop].value > 0.5):
        calls = [_call(model, net, stop)]
        while onward := [arc for arc in net.out_of[stop] if model.sails[arc].value > 0.5]:
            stop = (stop[0], *onward[0][3:])
            calls.append(_call(model, net, stop))
        routes.append(Route(ship=stop[0], calls=calls))
    return Plan(instance=net.instance.name, routes=routes)


def _call(model: Model, net: Network, stop: Stop) -> Call:
    v, i, m = stop
    washable = {c for c, _ in net.residues(v)}
    transfers = []
    for c, k in net.holds(v, i):
        quantity = max(0.0, model.moved[v, i, m, c, k].value or 0.0)
        # Listing a product with no quantity still washes the compartment, which the model may rely on.
        listed = net.is_loading(i) and c in washable and model.stows[v, i, m, c, k].value > 0.5
        if quantity > NEGLIGIBLE or listed:
            transfers.append(Transfer(compartment=c, product=k, quantity=round(quantity, 9)))
    start, end = (max(0.0, round(time[i, m].value, 9)) for time in (model.start, model.end))
    return Call(port=i, start=start, end=end, transfers=transfers)
