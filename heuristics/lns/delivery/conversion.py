"""Between the search's arrays and a list of voyages."""

from __future__ import annotations

import itertools
import math

import numpy as np

from mirp.data.tables import Array
from mirp.methods.voyages import NONE, Voyage, start_of_route

from .solution import BEST, TINY, Solution

# A plan's quantities are rounded, so they may miss a demand by this much.
ROUNDING = 1e-4


def _demand_ports(solution: Solution) -> Array:
    return np.repeat(np.arange(len(solution.data.ports)), np.diff(solution.first_demand))


def _holds_cargo(solution: Solution, voyage: Voyage, option: int, loads: Array) -> bool:
    data, aboard = solution.data, loads > TINY
    if (loads > solution.fleet.space[option] + ROUNDING).any() or data.clashes[np.ix_(aboard, aboard)].any():
        return False
    space = np.zeros(len(loads))
    for hold, product in enumerate(voyage.stowage):
        if product != NONE and aboard[product]:
            if data.room[voyage.ship, hold, product] == 0:
                return False
            space[product] += data.holds[voyage.ship, hold].capacity
    return bool((loads <= space + TINY).all())


def load_voyages(solution: Solution, voyages: list[Voyage]) -> None:
    """Keep the starting plan's voyages that still fit. Whatever they leave open is served in the first move."""
    tally, fleet, demand = solution.tally[0], solution.fleet, solution.data.goods["demand"].copy()
    options = {(o.ship_class, o.source, o.laden): number for number, o in enumerate(fleet.options)}
    demands = _demand_ports(solution), solution.products
    for turn, voyage in enumerate(voyages):
        ship_class, ports = fleet.class_numbers[voyage.ship], voyage.ports[1:]
        option = options.get((ship_class, voyage.ports[0], voyage.laden))
        if option is None or len(set(ports)) < len(ports):
            continue
        drops = np.zeros_like(demand)
        drops[ports] = voyage.cargo[1:]
        left, loads = demand - drops, drops.sum(axis=0)
        split = not solution.data.split_deliveries and ((drops > 0) & (left > ROUNDING)).any()
        if split or (left < -ROUNDING).any() or not _holds_cargo(solution, voyage, option, loads):
            continue
        if voyage.laden:
            row = list(solution.voyages["option"]).index(option)
        elif solution.usage[ship_class].voyages < fleet.classes[ship_class].most_voyages:
            row = tally.end
            tally.end += 1
            solution.usage[ship_class].voyages += 1
        else:
            continue
        place = -np.inf if voyage.laden else turn / len(voyages)
        solution.voyages[row] = (option, len(ports), place, 0, loads.sum(), 0, 0, True)
        solution.stops[row, : len(ports) + 2] = [*voyage.ports, voyage.ports[0]]
        solution.drops[row], solution.calls[row, ports], solution.loads[row] = drops[demands], True, loads
        solution.stowages[row, : len(voyage.stowage)] = voyage.stowage
        demand[ports] = np.where(left[ports] > ROUNDING, left[ports], 0.0)
    waiting = np.flatnonzero((demand > 0).any(axis=1))
    solution.open[:], solution.waiting["port"][: len(waiting)], tally.waiting = demand[demands], waiting, len(waiting)


def best_voyages(solution: Solution) -> list[Voyage]:
    """Each class's voyages are dealt out to its ships in turn: to as few as may be, if they have a fixed cost."""
    fleet, first = solution.fleet, BEST * solution.rows
    rows = first + np.flatnonzero(solution.voyages["last"][first:])
    rows = rows[np.argsort(solution.voyages["turn"][rows], kind="stable")]
    classes = fleet.options["ship_class"][solution.voyages["option"][rows]]
    voyages = []
    for ship_class in np.unique(classes):
        own, ships = rows[classes == ship_class], np.flatnonzero(fleet.class_numbers == ship_class).tolist()
        if solution.data.ships[ships[0]].fixed:
            ships = ships[: math.ceil(len(own) / solution.data.max_voyages)]
        voyages += [_voyage(solution, row, ship) for row, ship in zip(own, itertools.cycle(ships))]
    return voyages


def _voyage(solution: Solution, row: int, ship: int) -> Voyage:
    kept = solution.voyages[row]
    source, *ports = solution.stops[row, : kept.last + 1].tolist()
    if solution.fleet.options[kept.option].laden:
        voyage = start_of_route(solution.data, ship)
    else:
        stowage = solution.stowages[row, : solution.data.ships[ship].holds].tolist()
        voyage = Voyage(ship, False, stowage, [source], [solution.loads[row].tolist()])
    drops = np.zeros(solution.data.goods.shape)
    drops[_demand_ports(solution), solution.products] = solution.drops[row]
    voyage.ports += ports
    voyage.cargo += drops[ports].tolist()
    return voyage
