"""What the search for services holds.

A *service* is a ship and the *tours* that it repeats. In the pool it is a row of numbers: its ship, and then its tours'
calls. Each of those is a place in the flattened table of loading ports by ports, and a tour begins with its loading
port's own. The service that is being tried is the *trial*.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import ProblemData
from mirp.data.tables import Array, table

from ...core.prices import calls_needed, needs_of
from ..neighbours import Neighbours

TINY = 1e-4
MEMO_SIZE, POOL_SIZE = 2**19, 100_000
# Longer voyages are left to the annealing.
LONGEST_TOUR = 6
# The estimate takes a call to bring at most this share of a silo.
USABLE_ROOM = 0.85
# There is room for this many times the calls that the silos seem to need, and for some more.
CALL_MARGIN, EXTRA_CALLS = 4, 100


class Services(NamedTuple):
    data: ProblemData
    neighbours: Neighbours
    rng: Array
    halt: Array
    trial: Array  # one row: the trial, where its ship is, how many the pool has, and the fine for loss at a hard limit
    tours: Array  # the trial's
    ports: Array  # [tour, stop]: their discharge ports
    silos: Array  # what each needs, how long after leaving the ship reaches it, and its state in the roll-out
    stops: Array  # of the voyage being rolled out
    asks: Array  # [stop, product]
    products: Array
    holds: Array  # [compartment]: what that voyage loads, and what was there last
    sailed: Array  # the calls that have been rolled out
    sailed_cargo: Array  # [call, product]
    sailed_stowage: Array  # [loading call, compartment]
    port_prices: Array  # [loading port, port]: what serving the one from the other is worth
    ship_prices: Array  # [ship]: less what its time is worth
    working: Array  # the accepted service and the trial, as rows
    pool: Array  # the services found, as rows
    costs: Array  # [service in the pool]: with its ports' losses
    memo: Array  # what each service tried costs, or at least costs


def new_services(data: ProblemData, neighbours: Neighbours, rng: Array, halt: Array) -> Services:
    most_ports = min(2 * len(data.ports) // len(data.ships) + 3, len(data.ports))
    stops, products, holds = min(data.max_calls, LONGEST_TOUR), len(data.clashes), data.holds.shape[1]
    calls = int(CALL_MARGIN * calls_needed(data)) + EXTRA_CALLS
    silos = table(
        len(data.silos),
        **dict.fromkeys(("need", "calls", "offset", "price", "level", "lost", "lost_at_first"), float),
        served=bool,
    )
    silos["need"] = needs_of(data.silos)
    silos["calls"] = silos["need"] / (USABLE_ROOM * data.silos["span"] + TINY)
    estimates = ("cost", "duration", "due", "lost", "worth", "least", "rounds", "pumping")
    return Services(
        data,
        neighbours,
        rng,
        halt,
        table(1, ship=int, tours=int, key=int, found=int, fine=float, port=int, time=float, used=bool, calls=int),
        table(most_ports + 1, source=int, stops=int, **dict.fromkeys(estimates, float)),
        np.zeros((most_ports + 1, stops), np.int64),
        silos,
        table(stops, port=int, start=float, end=float, opens=float, made=bool),
        table((stops, products), **dict.fromkeys(("room", "wanted", "due", "rate", "offered", "taken"), float)),
        table(products, wanted=float, room=float, space=float, calls=float, due=float, carried=float, chosen=bool),
        table(holds, product=int, residue=int),
        table(calls, ship=int, port=int, start=float, end=float),
        np.zeros((calls, products)),
        np.zeros((calls, holds), np.int64),
        np.zeros(data.distance.shape),
        np.zeros(len(data.ships)),
        np.zeros((2, 2 * most_ports + 2), np.int64),
        np.zeros((POOL_SIZE, 2 * most_ports + 2), np.int64),
        np.zeros(POOL_SIZE),
        table(MEMO_SIZE, key=int, cost=float, exact=bool),
    )
