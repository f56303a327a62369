"""The exact model of the delivery problem: how many voyages of each kind are sailed.

With splits, a kind is a ship, a set of ports and a stowage, and its voyages share their cargo evenly.
Without, it is a ship and a set of whole demands, and the model is a set partitioning.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, combinations, compress, product

import numpy as np
import pyomo.environ as pyo

from mirp.analysis.stowages import Stowage, stowages
from mirp.data import NO_LIMIT, ProblemData, problem_data
from mirp.methods.voyages import Voyage, plan_of
from mirp.problem import Instance, Plan
from mirp.problem.errors import UnsupportedError

from ..solvers.notation import Model, Sum, require
from .tours import Tour, cheapest_tours, has_shortcuts

MOST_PORTS, MOST_STOWAGES, MOST_VARIABLES = 13, 2000, 45_000
# Without splits, each choice of demands on a tour is held against each stowage, product by product.
MOST_COMPARISONS = 2 * 10**7
Demand = tuple[int, int]
"""(port, product)"""


@dataclass(frozen=True)
class Kind:
    ship: int
    tour: Tour
    stowage: Stowage
    demands: tuple[Demand, ...]
    """Those that it may serve or, without splits, does serve."""


def refuse_if_too_large(data: ProblemData) -> None:
    if data.ports["loading"].sum() > 1:
        raise UnsupportedError("milp cannot take a delivery problem with several loading ports; use lns")
    if data.goods["demand"].any(axis=1).sum() > MOST_PORTS:
        raise UnsupportedError(
            f"milp cannot take a delivery problem with more than {MOST_PORTS} ports with demand; use lns"
        )


def may_miss_plans(data: ProblemData) -> bool:
    """A tour calls at each port once. Under rule 22, a second call that brings something could be a shortcut."""
    may_call_twice = data.split_deliveries or np.count_nonzero(data.goods["demand"], axis=1).max() > 1
    return not data.empty_calls and may_call_twice and any(has_shortcuts(data, v) for v in range(len(data.ships)))


def _demands(data: ProblemData) -> dict[Demand, float]:
    return {(p, k): float(data.goods["demand"][p, k]) for p, k in np.argwhere(data.goods["demand"]).tolist()}


def _kinds(data: ProblemData, name: str, source: int, demands: dict[Demand, float]) -> list[Kind]:
    kinds, size, comparisons = [], 0, 0
    too_large = UnsupportedError(f"{name} has too many kinds of voyage for the exact delivery model; use lns")
    for v, ship in enumerate(data.ships):
        if not data.terms[v, source].admitted or data.distance[ship.start_port, source] == math.inf:
            continue
        choices = stowages(data, v, np.flatnonzero(data.goods["handled"][source]).tolist(), MOST_STOWAGES)
        if choices is None:
            raise too_large
        spaces = np.array([stowage.space for stowage in choices]).reshape(-1, len(data.clashes))
        for tour in cheapest_tours(data, v, source, sorted({port for port, _ in demands})):
            here = [demand for demand in demands if demand[0] in tour.served]
            if not data.split_deliveries:
                if not _may_hold(data, v, tour, demands):
                    continue
                counts = Counter(port for port, _ in here).values()
                cargoes = math.prod(2**count - 1 for count in counts)
                comparisons += cargoes * len(choices) * len(data.clashes)
                if cargoes > MOST_VARIABLES or comparisons > MOST_COMPARISONS:
                    raise UnsupportedError(
                        f"{name} has too many demands at each port for the exact delivery model; use lns"
                    )
            for kind in (
                _split(v, tour, choices, spaces, here)
                if data.split_deliveries
                else _whole(data, v, tour, choices, spaces, demands)
            ):
                kinds.append(kind)
                size += 1 + len(kind.demands) * data.split_deliveries
                if size > MOST_VARIABLES:
                    raise too_large
    return kinds


def _split(ship: int, tour: Tour, choices: list[Stowage], spaces: np.ndarray, here: list[Demand]) -> list[Kind]:
    """The stowages that have something for every port on the tour."""
    useful = np.ones(len(choices), bool)
    for port in tour.served:
        useful &= spaces[:, [k for p, k in here if p == port]].any(axis=1)
    return [Kind(ship, tour, s, tuple((p, k) for p, k in here if s.space[k])) for s in compress(choices, useful)]


def _may_hold(data: ProblemData, ship: int, tour: Tour, demands: dict[Demand, float]) -> bool:
    """Whether the ship is large enough for the smallest demand of each port."""
    least = sum(min(quantity for (p, _), quantity in demands.items() if p == port) for port in tour.served)
    return bool(least <= data.ships[ship].capacity + 1e-7)


def _whole(
    data: ProblemData, ship: int, tour: Tour, choices: list[Stowage], spaces: np.ndarray, demands: dict[Demand, float]
) -> Iterator[Kind]:
    by_port = [[demand for demand in demands if demand[0] == port] for port in tour.served]
    parts = [[part for size in range(1, len(own) + 1) for part in combinations(own, size)] for own in by_port]
    least = data.terms["least_moved"][ship] * (1 - 1e-9)
    parts = [[part for part in own if sum(map(demands.__getitem__, part)) >= least[part[0][0]]] for own in parts]
    for served in (tuple(chain(*choice)) for choice in product(*parts)):
        loads = np.bincount([k for _, k in served], [demands[demand] for demand in served], len(data.clashes))
        fitting = (spaces > loads - 1e-7).all(axis=1)
        if data.full_loads:
            fitting &= (spaces <= loads + 1e-7).all(axis=1)
        if fitting.any():
            yield Kind(ship, tour, choices[fitting.argmax()], served)


def build_delivery(instance: Instance) -> Model:
    """minimise Σ cost · voyages  such that every demand is met exactly, and each kind's cargo fits its stowage"""
    data = problem_data(instance)
    refuse_if_too_large(data)
    model, demands = pyo.ConcreteModel(name="mirp"), _demands(data)
    source = int(data.ports["loading"].argmax())
    model.instance, model.problem, model.demands = instance, data, demands
    model.kinds = kinds = _kinds(data, instance.name, source, demands) if data.ports["loading"].any() else []
    model.voyages = pyo.Var(range(len(kinds)), domain=pyo.NonNegativeIntegers)
    model.ship_used = pyo.Var(range(len(data.ships)), domain=pyo.Binary)
    deliveries = [(n, *demand) for n, kind in enumerate(kinds) for demand in kind.demands]
    if data.split_deliveries:
        model.delivered = pyo.Var(deliveries, domain=pyo.NonNegativeReals)
        _cargo_fits(model, data)
    else:
        model.delivered = pyo.Expression(deliveries, rule=lambda _, n, p, k: demands[p, k] * model.voyages[n])
    model.demand_is_met, model.capacity_cuts = pyo.ConstraintList(), pyo.ConstraintList()
    brought = defaultdict(list)
    for n, p, k in deliveries:
        brought[p, k].append(model.delivered[n, p, k])
    for demand, quantity in demands.items():
        require(model.demand_is_met, sum(brought[demand]) == quantity)
    freights = data.terms["freight"].tolist()
    freight = sum(freights[kinds[n].ship][p] * model.delivered[n, p, k] for n, p, k in deliveries)
    travel = sum(kind.tour.cost * model.voyages[n] for n, kind in enumerate(kinds))
    model.cost = pyo.Objective(expr=travel + freight + _ships_used(model, data, source))
    return model


def _cargo_fits(model: Model, data: ProblemData) -> None:
    """Σ_p delivered[n,p,k] ≤ space[n,k] · voyages[n];   delivered[n,p,k] ≤ demand[p,k] · voyages[n]

    Σ_k delivered[n,p,k] ≥ min_call_quantity · voyages[n]
    """
    model.cargo_fits, least = pyo.ConstraintList(), data.terms["least_moved"].tolist()
    for n, kind in enumerate(model.kinds):
        for port in (port for port in kind.tour.served if least[kind.ship][port]):
            moved = sum(model.delivered[n, p, k] for p, k in kind.demands if p == port)
            model.cargo_fits.add(moved >= least[kind.ship][port] * model.voyages[n])
        for k, space in ((k, space) for k, space in enumerate(kind.stowage.space) if space):
            own = [p for p, other in kind.demands if other == k]
            load, room = sum(model.delivered[n, p, k] for p in own), space * model.voyages[n]
            require(model.cargo_fits, load == room if data.full_loads else load <= room)
            for p in (p for p in own if model.demands[p, k] < space):
                model.cargo_fits.add(model.delivered[n, p, k] <= model.demands[p, k] * model.voyages[n])


def _ships_used(model: Model, data: ProblemData, source: int) -> Sum:
    """A used ship that does not return has exactly one last voyage. Returns the fixed and first-leg costs."""
    model.ships_used, cost = pyo.ConstraintList(), 0
    for v, ship in enumerate(data.ships):
        if not (own := [n for n, kind in enumerate(model.kinds) if kind.ship == v]):
            continue
        if data.max_voyages < NO_LIMIT:
            model.ships_used.add(sum(model.voyages[n] for n in own) <= data.max_voyages)
        cost_of_use = float(data.sailing(v, ballast=True).cost(data.distance[ship.start_port, source]) + ship.fixed)
        if data.return_to_load and not cost_of_use:
            continue
        # A basic solution has no more part-loaded voyages than there are demands.
        full = sum(model.demands.values()) / data.holds["capacity"][v, : ship.holds].min()
        most = full + 2 * len(model.demands) * len(data.clashes)
        model.ships_used.add(sum(model.voyages[n] for n in own) <= math.ceil(most) * model.ship_used[v])
        if not data.return_to_load:
            require(
                model.ships_used,
                sum(model.voyages[n] for n in own if model.kinds[n].tour.is_last) == model.ship_used[v],
            )
        cost += cost_of_use * model.ship_used[v]
    return cost


def add_capacity_cuts(model: Model, most: int = 60) -> int:
    """Add the rounded capacity cuts that the present solution breaks most, and return how many.

    For any demands D and divisor d:  Σ_n ⌈most that kind n can bring to D / d⌉ · voyages[n] ≥ ⌈Σ D / d⌉
    """
    kinds, demands, data = model.kinds, list(model.demands), model.problem
    quantities, products = np.array(list(model.demands.values())), np.array([k for _, k in demands])
    ports = np.unique([p for p, _ in demands], return_inverse=True)[1]
    reach = np.array([[demand in kind.demands for demand in demands] for kind in kinds]) * quantities
    spaces, values = (
        np.array([kind.stowage.space for kind in kinds]),
        np.array([v.value or 0 for v in model.voyages.values()]),
    )
    subsets = (np.arange(1, 2 ** (ports.max() + 1))[:, None] >> ports & 1).astype(bool)
    groups = np.unique(np.vstack([subsets, *(subsets & (products == k) for k in set(products))]), axis=0)
    divisors = {*spaces[spaces > 0], *data.ships["capacity"], quantities.sum()}

    def brings(rows: np.ndarray, chosen: np.ndarray) -> Sum:
        return sum(np.minimum(chosen @ (reach[rows] * (products == k)).T, spaces[rows, k]) for k in set(products))

    sailed, cuts = np.flatnonzero(values > 1e-7), []
    brought = brings(sailed, groups)
    for divisor in sorted(divisors):
        due = np.ceil(groups @ quantities / divisor - 1e-7)
        gaps = due - np.ceil(brought / divisor - 1e-9) @ values[sailed]
        cuts += [(-gaps[g] / due[g], g, divisor, due[g]) for g in np.flatnonzero(gaps > 1e-3)]
    for _, group, divisor, due in sorted(cuts)[:most]:
        weights = np.minimum(np.ceil(brings(np.arange(len(kinds)), groups[group]) / divisor - 1e-9), due)
        require(model.capacity_cuts, sum(weights[n] * model.voyages[int(n)] for n in np.flatnonzero(weights)) >= due)
    return min(len(cuts), most)


def read_deliveries(model: Model) -> Plan:
    instance, voyages = model.instance, []
    for n, kind in sorted(enumerate(model.kinds), key=lambda item: item[1].tour.is_last):
        if count := round(model.voyages[n].value or 0):
            cargo = np.zeros((len(kind.tour.ports), len(instance.products)))
            for p, k in kind.demands:
                cargo[kind.tour.ports.index(p), k] = max(0.0, pyo.value(model.delivered[n, p, k])) / count
            cargo[0] = cargo.sum(axis=0)
            voyages += [
                Voyage(kind.ship, False, list(kind.stowage.products), list(kind.tour.ports), cargo.tolist())
            ] * count
    return plan_of(instance, voyages)
