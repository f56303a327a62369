"""Build the node-visit model, one family of constraints at a time."""

from __future__ import annotations

from collections.abc import Callable

import pyomo.environ as pyo

from mirp.errors import UnsupportedError
from mirp.facts import require_horizon
from mirp.instance import Instance

from . import cargo, objective, routing, stock, timing
from .network import Network
from .notation import Model
from .visit_limits import Visits, visit_limits

Family = Callable[[Model, Network], None]
LARGEST_MODEL = 150_000

PLAIN: tuple[Family, ...] = (
    routing.routing_variables,
    routing.one_route_per_ship,
    routing.flow_conservation,
    routing.one_ship_per_call,
    routing.calls_in_order,
    routing.calls_per_voyage,
    routing.no_instant_cycles,
    cargo.cargo_variables,
    cargo.one_product_per_compartment,
    cargo.compartment_capacity,
    cargo.incompatible_products,
    cargo.cargo_balance,
    cargo.washing,
    timing.time_variables,
    timing.call_duration,
    timing.sailing_time,
    timing.berth_order,
    timing.time_windows,
    stock.stock_variables,
    stock.stock_balance,
    stock.cargo_fits,
    stock.final_stock,
    objective.total_cost,
)


def build(instance: Instance, visits: Visits = None) -> Model:
    """The instance as an ordinary Pyomo model."""
    require_horizon(instance, "the node-visit model")
    limits = visit_limits(instance, visits)
    model = pyo.ConcreteModel(name="mirp")
    model.network = net = Network(instance, limits)
    for family in PLAIN:
        family(model, net)
    return model
