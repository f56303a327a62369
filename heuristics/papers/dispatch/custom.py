"""The MHPSO paper's dispatch simulation, with a search that the user supplies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mirp.data.tables import Array
from mirp.methods.scaling import Scale
from mirp.problem import Instance, Plan
from mirp.problem.errors import InputError

from .fitness import Dispatch as Moment
from .simulation import Simulation


@dataclass(frozen=True)
class Dispatch:
    """A ship has come free, and needs a sequence of ports."""

    ship: str
    time: float
    ports: tuple[str, ...]
    """The discharge ports that it may go to."""
    depth: int
    """Only so many ports at the head of a sequence count."""
    fitness: Callable[[Sequence[str]], float]
    """Of a sequence, to be minimised. It is infinite if no voyage can be made of it."""


SequenceSearch = Callable[[Dispatch], Sequence[str] | None]


def simulate_with(
    search: SequenceSearch, instance: Instance, fitness: Literal["net", "paper"], max_ports: int | None
) -> Plan:
    scale = Scale.of(instance)
    simulation = Simulation(scale.instance(instance), fitness == "net", max_ports)

    def decide(moment: Moment) -> None:
        ship = instance.ships[moment.ship].name
        places = {instance.ports[port].name: place for place, port in enumerate(moment.free_ports)}

        def numbered(sequence: Sequence[str]) -> Array:
            head = list(sequence[: simulation.depth])
            if not head or len(set(head) & places.keys()) < len(head):
                raise InputError(f"a sequence for {ship} takes each of {', '.join(places)} once at most, not {head}")
            return np.array([places[port] for port in head])

        def fitness_of(sequence: Sequence[str]) -> float:
            return simulation.fitness(moment, numbered(sequence)) / scale.money

        chosen = search(Dispatch(ship, moment.now / scale.time, tuple(places), simulation.depth, fitness_of))
        if chosen is not None and simulation.worth_sailing(moment, fitness_of(chosen)):
            simulation.send(moment, numbered(chosen))

    for moment in simulation.dispatches():
        decide(moment)
    return scale.inverse.plan(simulation.plan_so_far())
