"""Metropolis moves on one plan, at one temperature."""

from __future__ import annotations

import math

import numpy as np

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, inlined
from mirp.runtime.rng import below, spin, uniform

from .evaluator import accept, checkpoint_before, evaluate
from .moves import WEIGHTS, make_move
from .network import NONE, Network
from .routes import EXCESS, OVERRUN, PRESENT, TRIAL, Routes, copy_route, refit

_NO_WHEEL = np.zeros(0)


def wheel_of(network: Network) -> Array:
    return np.cumsum([weights[network.shuttles] for weights in WEIGHTS.values()], dtype=float)


@inlined
def _fined_cost(routes: Routes) -> float:
    cost = routes.tally[0].cost
    for port in range(len(routes.fines)):
        for kind in (EXCESS, OVERRUN):
            cost += routes.breaches[port, kind] * routes.fines[port, kind]
    return cost


@entry
def anneal(routes: Routes, wheel: Array, moves: int, temperature: float) -> int:
    """With no moves on the wheel, it does the work of `adopt`."""
    routes = by_reference(routes)
    tally = routes.tally[0]
    if not len(wheel):
        for vessel in range(len(routes.voyagers)):
            if not refit(routes, vessel):
                return vessel
        evaluate(routes, 0, np.inf)
        accept(routes, 0)
    cost = _fined_cost(routes)
    for _ in range(moves):
        vessel = tally.second = below(routes.rng, len(routes.voyagers))
        made = make_move(routes, spin(routes.rng, wheel), vessel) and refit(routes, vessel)
        if made and (tally.second == vessel or refit(routes, tally.second)):
            checkpoint = min(checkpoint_before(routes, vessel), checkpoint_before(routes, tally.second))
            if evaluate(routes, checkpoint, cost - temperature * math.log(1 - uniform(routes.rng))):
                accept(routes, checkpoint)
                cost = _fined_cost(routes)
        copy_route(routes, vessel, PRESENT, TRIAL)
        if tally.second != vessel:
            copy_route(routes, tally.second, PRESENT, TRIAL)
    return NONE


def adopt(routes: Routes) -> int:
    """Make the trial routes the present plan. Returns NONE, or a vessel whose route cannot be refitted."""
    return anneal(routes, _NO_WHEEL, 0, 0.0)
