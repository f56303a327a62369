"""Build the arc-flow model, one family of constraints at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import pyomo.environ as pyo

from mirp.mirplib.problem import MirplibInstance
from mirp.problem.errors import InputError, UnsupportedError

from ..solvers.notation import Model
from . import cargo, objective, routing, stock
from .network import Network
from .time_space import TimeSpace

Family = Callable[[Model, Network], None]
MOST_ARCS = 150_000

ROUTING: tuple[Family, ...] = (routing.routing_variables, routing.flow_conservation, routing.berth_limits)
CARGO_BY_GROUP: dict[int, tuple[Family, ...]] = {
    1: (
        cargo.cargo_variables,
        cargo.operate_only_in_port,
        cargo.operation_limits,
        cargo.vessel_capacity,
        cargo.cargo_balance,
    ),
    2: (cargo.whole_shiploads, cargo.opening_loads),
}
STOCK: tuple[Family, ...] = (stock.stock_variables, stock.stock_balance, stock.total_spot)


def refuse_node_visit_parameters(visits: object, formulation: str, without: object = None) -> None:
    given = {"visits": visits is not None, "formulation": formulation != "strong", "without": bool(without)}
    if names := [name for name in given if given[name]]:
        raise InputError(
            f"{', '.join(names)}: only the node-visit model takes this, and a MIRPLib instance has the arc-flow "
            "model; leave it out"
        )


def refuse_if_too_large(instance: MirplibInstance) -> None:
    if (arcs := TimeSpace(instance, by_class=instance.group == 2).count_arcs()) > MOST_ARCS:
        raise UnsupportedError(
            f"the arc-flow model of {instance.name} would have {arcs:,} arcs, and the limit is {MOST_ARCS:,}; "
            "use lns, or fewer periods"
        )


def build_in_steps(instance: MirplibInstance) -> Iterator[Model]:
    """Yields the model after each family, so that a caller can give up part way."""
    refuse_if_too_large(instance)
    model = pyo.ConcreteModel(name="mirplib")
    model.network = net = Network(instance)
    for family in (*ROUTING, *CARGO_BY_GROUP[instance.group], *STOCK, objective.total_cost):
        family(model, net)
        yield model
