"""Build the node-visit model, one family of constraints at a time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

import pyomo.environ as pyo

from mirp.data.named import NamedData, NamedPort
from mirp.problem import Instance
from mirp.problem.errors import InputError, UnsupportedError, unknown

from ..solvers.notation import Model
from . import (
    calendars,
    cargo,
    commitments,
    flows,
    inequalities,
    lift,
    loadings,
    objective,
    orders,
    routing,
    safety,
    speeds,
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
    lift.lift_at_calls,
)
CALENDARS: tuple[Family, ...] = (
    timing.berth_order,
    calendars.berth_counts,
    timing.time_windows,
    timing.leaving_windows,
    calendars.closures,
    calendars.outages,
    calendars.pauses_in_outages,
    calendars.end_times,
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
    "ship_links": inequalities.ship_links,
    "arrivals": inequalities.arrivals,
}
STRENGTHENINGS = ("windows", "cargo_flows", "own_calls", *INEQUALITIES, "sister_ships")
# The model has no such inequalities, but scripts that leave them out must still run.
RETIRED = ("first_call", "working_time", "shared_timing", "time_flows", "voyage_lengths")


def strengthenings(formulation: str, without: Collection[str] | None = None) -> set[str]:
    """The plain formulation is the strong one with none of them. A text has commas between its names."""
    if formulation not in ("strong", "plain"):
        raise InputError(unknown("formulation", formulation, ("strong", "plain")))
    names = [name.strip() for name in without.split(",") if name] if isinstance(without, str) else without or ()
    without = [name for name in names if name not in RETIRED]
    if strangers := [name for name in without if name not in STRENGTHENINGS]:
        raise InputError(f"without: {unknown('strengthening', strangers[0], STRENGTHENINGS)}")
    return set(STRENGTHENINGS) - set(without) if formulation == "strong" else set()


def refuse_if_too_large(named: NamedData, limits: dict[str, int]) -> None:
    size, data = 0, named.data
    for ship in named.ships.values():
        admitted = named.ports_for(ship)
        loading, discharge = (sum(limits[p.name] for p in admitted if p.loading == kind) for kind in (True, False))
        arcs = 2 * loading * discharge + discharge**2 * (data.max_calls > 1) + loading**2 * (data.max_loads > 1)
        holds, committed = ship.holds * len(named.products), [limits[call.port] for call in ship.committed]
        size += (arcs + 10 * (loading + discharge)) * (3 + 2 * holds + len(ship.calendar.outages))
        size += sum(calls * (calls + 3 * holds) for calls in committed)
    size += sum(limits[i] * _size_of_a_call(port, limits[i]) for i, port in named.ports.items())
    if size > LARGEST_MODEL:
        raise UnsupportedError(
            f"the node-visit model of {named.name} would have about {size:,} constraints, and the limit is "
            f"{LARGEST_MODEL:,}; use lns, or lower the caps with visits"
        )


def _size_of_a_call(port: NamedPort, cap: int) -> int:
    changes = len({piece.since for silo in port.silos.values() for piece in silo.pieces[1:]})
    others, orders = cap // 2 if port.berths > 1 else 0, sum(map(len, port.orders.values()))
    return 5 + len(port.calendar.windows) + 2 * len(port.calendar.closures) + orders + 4 * changes + others


def build_in_steps(instance: Instance, limits: dict[str, int], using: set[str]) -> Iterator[Model]:
    """Yields the model after each family, so that a caller can give up part way."""
    refuse_if_too_large(NamedData(instance), limits)
    model = pyo.ConcreteModel(name="mirp")
    model.network = net = Network(instance, limits, own_calls="own_calls" in using)
    if "windows" in using:
        tightening.narrow_windows(net)
        tightening.remove_impossible_arcs(net)
    for family in (
        *ROUTING,
        *STOWAGE,
        *([flows.cargo_flows, lift.lift_on_arcs] if "cargo_flows" in using else CARGO),
        timing.time_variables,
        timing.call_duration,
        speeds.slow_steaming,
        timing.sailing_time,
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
