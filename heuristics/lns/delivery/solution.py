"""A delivery plan as a set of voyages, and the edits that keep its totals right."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.tables import Array, table
from mirp.problem import Instance
from mirp.problem.errors import UnsupportedError
from mirp.runtime.jit import inlined, kernel
from mirp.runtime.rng import new_rng

from .ship_classes import Fleet, fleet_of

TINY = 1e-7
MOST_CELLS = 2 * 10**7
MOST_NEIGHBOURS = 200
PRESENT, ACCEPTED, BEST = 0, 1, 2


class Scratch(NamedTuple):
    loads: Array  # [product]: a cargo on trial
    stowage: Array  # [compartment]: the product, in the last stowage found for that cargo
    taken: Array  # [demand]: what the cargo on trial adds to a voyage
    parcels: Array  # the cargo's products, the largest load first
    steps: Array  # the stack of the search for a stowage
    occupied: Array  # [compartment, by size]: whether that search has given it a product
    residues: Array  # [compartment]
    sequence: Array  # one class's voyages, in the order of their turns


class Solution(NamedTuple):
    """Voyages lie in three layers of `rows`: the present plan, the last accepted and the best.

    A voyage with no stops is not in the plan. The first rows are kept for ships with cargo aboard.
    A demand is one product at one port.
    """

    data: ProblemData
    fleet: Fleet
    scratch: Scratch
    penalty: float
    rows: int
    rng: Array
    distance: Array  # with a prohibitive length where there is no leg
    neighbours: Array  # [port]: the ports with demand, nearest first
    first_demand: Array  # [port], and one more for the end
    products: Array  # [demand]
    voyages: Array
    stops: Array  # [voyage, stop]: the port; stop 0 is the loading port, and so is the one after the last
    drops: Array  # [voyage, demand]
    calls: Array  # [voyage, port]: whether it calls there
    loads: Array  # [voyage, product]
    stowages: Array  # [voyage, compartment]: the product. It holds the loads, perhaps with compartments to spare
    usage: Array  # [ship class]: its number of voyages, and what it pays between them
    open: Array  # [layer, demand]: what no voyage brings
    waiting: Array  # the ports with open demand
    tally: Array  # one row


def new_solution(
    instance: Instance, data: ProblemData, penalty: float, seed: tuple[int, ...], at_least: int
) -> Solution:
    """A plan that serves nobody yet, with rows for `at_least` voyages."""
    demand, ships, fleet = data.goods["demand"], data.ships, fleet_of(data)
    ports, products = np.nonzero(demand)
    needy, holds = np.unique(ports), data.holds.shape[1]
    smallest = data.holds["capacity"][data.holds["capacity"] > 0].min(initial=np.inf)
    rows = int(2.2 * demand.sum() / smallest) + len(ports) + 2 * len(fleet.classes) + at_least + 4
    if rows * (len(ports) + sum(demand.shape)) > MOST_CELLS:
        raise UnsupportedError(
            f"{instance.name} could need {rows:,} voyages, which is too many for lns; check the units"
        )
    rate = min(ships["cost_per_distance"].min(initial=1), ships["ballast_cost_per_distance"].min(initial=1))
    distance = np.where(np.isfinite(data.distance), data.distance, penalty / max(rate, 1e-9))
    nearest = np.argsort(np.minimum(distance, distance.T)[:, needy], axis=1, kind="stable")
    scratch = Scratch(
        loads=np.zeros(demand.shape[1]),
        stowage=np.zeros(holds, np.int64),
        taken=np.zeros(len(ports)),
        parcels=table(demand.shape[1], product=int, load=float),
        steps=table(holds + 1, parcel=int, left=float, below=int, tried=int, hold=int, price=float, waste=float),
        occupied=np.zeros(holds, np.bool_),
        residues=np.zeros(holds, np.int64),
        sequence=np.zeros(rows, np.int64),
    )
    solution = Solution(
        data=data,
        fleet=fleet,
        scratch=scratch,
        penalty=penalty,
        rows=rows,
        rng=new_rng(*seed),
        distance=distance,
        neighbours=np.ascontiguousarray(needy[nearest[:, :MOST_NEIGHBOURS]]),
        first_demand=np.searchsorted(ports, np.arange(len(demand) + 1)),
        products=np.ascontiguousarray(products),
        voyages=table(
            3 * rows, option=int, last=int, turn=float, cost=float, load=float, length=float, fees=float, touched=bool
        ),
        stops=np.zeros((3 * rows, min(data.max_calls, len(demand)) + 2), np.int64),
        drops=np.zeros((3 * rows, len(ports))),
        calls=np.zeros((3 * rows, len(demand)), np.bool_),
        loads=np.zeros((3 * rows, demand.shape[1])),
        stowages=np.full((3 * rows, holds), NONE, np.int64),
        usage=table(len(fleet.classes), voyages=int, cost=float, accepted_cost=float, touched=bool),
        open=np.tile(demand[ports, products], (2, 1)),
        waiting=table(len(demand), port=int, key=float),
        tally=table(1, laden=int, end=int, waiting=int, unserved=int, cost=float, best=float),
    )
    laden = np.flatnonzero(fleet.options["laden"])
    for row, option in enumerate(laden):
        solution.voyages[row] = (option, 0, -np.inf, 0, 0, 0, 0, True)
        solution.stops[row, :2] = fleet.options[option].source
        solution.usage[fleet.options[option].ship_class].voyages = 1
    solution.tally[0] = (len(laden), len(laden), 0, 0, np.inf, np.inf)
    return solution


@inlined
def demands_at(solution: Solution, port: int) -> range:
    return range(solution.first_demand[port], solution.first_demand[port + 1])


@inlined
def open_at(solution: Solution, port: int) -> float:
    quantity = 0.0
    for demand in demands_at(solution, port):
        quantity += solution.open[PRESENT, demand]
    return quantity


@inlined
def class_of(solution: Solution, voyage: int) -> int:
    return solution.fleet.options[solution.voyages[voyage].option].ship_class


@inlined
def has_spare_voyage(solution: Solution, ship_class: int) -> bool:
    return solution.usage[ship_class].voyages < solution.fleet.classes[ship_class].most_voyages


@inlined
def has_spare_call(solution: Solution, voyage: int) -> bool:
    return solution.voyages[voyage].last < solution.stops.shape[1] - 2


@kernel
def _count_voyage(solution: Solution, voyage: int, change: int) -> None:
    """A ship with cargo aboard must sail, so that voyage is counted from the start."""
    if solution.voyages[voyage].last > 0 and solution.tally[0].laden <= voyage < solution.rows:
        solution.usage[class_of(solution, voyage)].voyages += change


@kernel
def copy_voyage(solution: Solution, origin: int, target: int) -> None:
    for stop in range(1, solution.voyages[target].last + 1):
        solution.calls[target, solution.stops[target, stop]] = False
    _count_voyage(solution, target, -1)
    solution.voyages[target] = solution.voyages[origin]
    _count_voyage(solution, target, 1)
    for stop in range(solution.voyages[origin].last + 2):
        solution.stops[target, stop] = solution.stops[origin, stop]
    for stop in range(1, solution.voyages[origin].last + 1):
        port = solution.stops[origin, stop]
        solution.calls[target, port] = True
        for demand in demands_at(solution, port):
            solution.drops[target, demand] = solution.drops[origin, demand]
    for product in range(solution.loads.shape[1]):
        solution.loads[target, product] = solution.loads[origin, product]
    for hold in range(solution.stowages.shape[1]):
        solution.stowages[target, hold] = solution.stowages[origin, hold]


@kernel
def set_option(solution: Solution, voyage: int, option: int) -> None:
    """Give a voyage a ship class and a loading port. The caller sees to its stowage."""
    trip, stops = solution.voyages[voyage], solution.stops[voyage]
    _count_voyage(solution, voyage, -1)
    trip.option, trip.touched = option, True
    _count_voyage(solution, voyage, 1)
    stops[0] = stops[trip.last + 1] = solution.fleet.options[option].source


@kernel
def insert_call(solution: Solution, voyage: int, stop: int, port: int) -> None:
    """The call brings nothing yet."""
    trip, stops = solution.voyages[voyage], solution.stops[voyage]
    for later in range(trip.last + 1, stop - 1, -1):
        stops[later + 1] = stops[later]
    stops[stop], solution.calls[voyage, port] = port, True
    trip.last, trip.touched = trip.last + 1, True
    if trip.last == 1:
        _count_voyage(solution, voyage, 1)
    for demand in demands_at(solution, port):
        solution.drops[voyage, demand] = 0.0


@kernel
def remove_calls(solution: Solution, voyage: int, first: int, count: int) -> None:
    """What they brought is open again."""
    trip, stops, tally = solution.voyages[voyage], solution.stops[voyage], solution.tally[0]
    for stop in range(first, first + count):
        port = stops[stop]
        was_served = open_at(solution, port) <= TINY
        for demand in demands_at(solution, port):
            quantity = solution.drops[voyage, demand]
            solution.open[PRESENT, demand] += quantity
            solution.loads[voyage, solution.products[demand]] -= quantity
            trip.load -= quantity
        solution.calls[voyage, port] = False
        if was_served and open_at(solution, port) > TINY:
            solution.waiting[tally.waiting].port = port
            tally.waiting += 1
    if count == trip.last:
        _count_voyage(solution, voyage, -1)
    trip.last, trip.touched = trip.last - count, True
    for stop in range(first, trip.last + 2):
        stops[stop] = stops[stop + count]
