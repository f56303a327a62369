"""Build the node-visit model, one family of constraints at a time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

import pyomo.environ as pyo

from mirp.analysis.facts import admits, has_several_loadings
from mirp.analysis.stays import unhindered_ports
from mirp.problem import Instance, Port
from mirp.problem.errors import InputError, UnsupportedError, unknown

from ..solvers.notation import Model
from . import (
    calendars,
    cargo,
    commitments,
    flows,
    inequalities,
    loadings,
    objective,
    orders,
    routing,
    safety,
    steps,
    stock,
    tightening,
    timing,
)
from .network import Network

Family = Callable[[Model, Network], None]
LARGEST_MODEL = 300_000

ROUTING: tuple[Family, ...] = (
    routing.routing_variables,
    routing.one_route_per_ship,
    routing.flow_conservation,
    routing.one_ship_per_call,
    routing.calls_in_order,
    routing.calls_per_voyage,
    loadings.loadings_per_voyage,
    routing.no_instant_cycles,
)
STOWAGE: tuple[Family, ...] = (
    cargo.stowage_variables,
    loadings.same_product_on_top,
    cargo.one_product_per_compartment,
    cargo.incompatible_products,
    cargo.washing,
    loadings.no_needless_washing,
)
CARGO: tuple[Family, ...] = (
    cargo.cargo_variables,
    cargo.compartment_capacity,
    cargo.cargo_balance,
    loadings.cargo_between_loadings,
)
CALENDARS: tuple[Family, ...] = (
    timing.berth_order,
    calendars.berth_counts,
    timing.time_windows,
    calendars.closures,
    calendars.outages,
    calendars.pauses_in_outages,
    calendars.end_of_service,
)
STOCK: tuple[Family, ...] = (
    steps.rate_steps,
    stock.stock_variables,
    stock.stock_balance,
    stock.cargo_fits,
    stock.final_stock,
    safety.safety_stock,
    safety.loss_only_when_dry,
)
ORDERS: tuple[Family, ...] = (orders.order_variables, orders.laycans, orders.order_balance)
COMMITMENTS: tuple[Family, ...] = (
    commitments.committed_route,
    commitments.committed_times,
    commitments.committed_compartments,
    commitments.committed_transfers,
)
# These are left out where every voyage has one loading.
SEVERAL_LOADINGS = {
    loadings.loadings_per_voyage,
    loadings.same_product_on_top,
    loadings.no_needless_washing,
    loadings.cargo_between_loadings,
    loadings.unbroken_hire,
}
INEQUALITIES: dict[str, Family] = {
    "least_calls": inequalities.least_calls,
    "covers": inequalities.drop_covers,
    "voyage_lengths": inequalities.voyage_lengths,
    "ship_links": inequalities.ship_links,
    "arrivals": inequalities.arrivals,
}
STRENGTHENINGS = ("windows", "cargo_flows", "shared_timing", "own_calls", *INEQUALITIES, "sister_ships")
ALIASES = {"time_flows": "shared_timing"}
# The model has no such inequalities, but scripts that leave them out must still run.
RETIRED = ("first_call", "working_time")


def strengthenings(formulation: str, without: Collection[str] = ()) -> set[str]:
    """The plain formulation is the strong one with none of them."""
    if formulation not in ("strong", "plain"):
        raise InputError(unknown("formulation", formulation, ("strong", "plain")))
    without = [ALIASES.get(name, name) for name in without if name not in RETIRED]
    if strangers := [name for name in without if name not in STRENGTHENINGS]:
        raise InputError(f"without: {unknown('strengthening', strangers[0], STRENGTHENINGS)}")
    return set(STRENGTHENINGS) - set(without) if formulation == "strong" else set()


def refuse_if_too_large(instance: Instance, limits: dict[str, int]) -> None:
    size = 0
    for ship in instance.ships:
        ports = [port for port in instance.ports if admits(port, ship)]
        loading, discharge = (sum(limits[p.name] for p in ports if p.is_loading == kind) for kind in (True, False))
        arcs = 2 * loading * discharge + discharge**2 * (instance.rules.max_calls_per_voyage != 1)
        arcs += loading**2 * has_several_loadings(instance)
        holds, committed = (
            len(ship.compartments) * len(instance.products),
            [limits[call.port] for call in ship.committed],
        )
        size += (arcs + 10 * (loading + discharge)) * (3 + 2 * holds + len(ship.outages))
        size += sum(calls * (calls + 3 * holds) for calls in committed)
    size += sum(limits[port.name] * _size_of_a_call(port, limits[port.name]) for port in instance.ports)
    if size > LARGEST_MODEL:
        raise UnsupportedError(
            f"the node-visit model of {instance.name} would have about {size:,} constraints, and the limit is "
            f"{LARGEST_MODEL:,}; use lns, or lower the caps with visits"
        )


def _size_of_a_call(port: Port, cap: int) -> int:
    changes = len({since for silo in port.silos for since, _ in silo.steps[1:]})
    others = cap // 2 if (port.berths or 1) > 1 else 0
    return 5 + len(port.windows or ()) + 2 * len(port.closures) + len(port.orders) + 4 * changes + others


def build_in_steps(instance: Instance, limits: dict[str, int], using: set[str]) -> Iterator[Model]:
    """Yields the model after each family, so that a caller can give up part way."""
    refuse_if_too_large(instance, limits)
    model = pyo.ConcreteModel(name="mirp")
    model.network = net = Network(instance, limits, unhindered_ports(instance) if "own_calls" in using else ())
    if "windows" in using:
        tightening.narrow_windows(net)
        tightening.remove_impossible_arcs(net)
    for family in (
        *ROUTING,
        *STOWAGE,
        *([flows.cargo_flows] if "cargo_flows" in using else CARGO),
        timing.time_variables,
        timing.call_duration,
        timing.shared_sailing_time if "shared_timing" in using else timing.sailing_time,
        timing.own_loading_calls,
        loadings.unbroken_hire,
        *CALENDARS,
        *STOCK,
        *ORDERS,
        *COMMITMENTS,
        cargo.least_quantity,
        *(family for name, family in INEQUALITIES.items() if name in using),
        objective.total_cost,
    ):
        if net.several_loadings or family not in SEVERAL_LOADINGS:
            family(model, net)
            yield model
