"""Two parts from which to write a heuristic. Each applies the rules, so that yours need not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from mirp.heuristics.compiling import compile_moves
from mirp.heuristics.lns.scoring import RouteScorer, Score
from mirp.heuristics.methods import EVALUATOR, SEQUENCE_METHODS
from mirp.heuristics.papers.dispatch.custom import Dispatch, SequenceSearch, simulate_with
from mirp.heuristics.papers.parameters import Sequence as DispatchParameters

from .methods import Run
from .methods.contract import Honours, why_refused
from .problem import Instance, Plan
from .problem.errors import InputError, UnsupportedError
from .runtime.warm_up import compiling

__all__ = ["Dispatch", "Score", "Scorer", "dispatch"]


class Scorer:
    """Works out the stowage, quantities, speeds and times for given ports. Make one for each instance.

    It builds them in one pass, and then tries so many `moves` to improve them. `mirp.retime` tries far more.
    """

    def __init__(self, instance: Instance, *, moves: int = 50) -> None:
        _require_honoured("the scorer", EVALUATOR, instance)
        if not isinstance(moves, int) or moves < 0:
            raise InputError(f"moves must be a whole number of at least 0, not {moves!r}")
        with compiling(Run()):
            compile_moves()
        self._scorer = RouteScorer(instance, moves)

    def __call__(self, routes: Mapping[str, Sequence[str]]) -> Score:
        """`routes` has each ship's ports in order, loading ports too. The same routes always get the same score.

        A call that no voyage may have is left out, and what a ship is committed to is put first if it is missing.
        """
        return self._scorer.score(routes)


def dispatch(
    instance: Instance,
    search: SequenceSearch,
    *,
    fitness: Literal["net", "paper"] = "net",
    max_ports: int | None = None,
) -> Plan:
    """The simulation inside `mhpso`. Whenever a ship comes free, `search` gives it a sequence of ports, or None.

    With the net fitness, an empty ship stays in port unless its sequence is below 0. It is asked again later, but a
    ship with cargo aboard is asked only once.

    `fitness` and `max_ports` are as for `mhpso`. The plan need not be valid, so pass it to `verify` or `solve`.
    """
    _require_honoured("the dispatch simulation", SEQUENCE_METHODS, instance)
    given = DispatchParameters(fitness=fitness, max_ports=max_ports)
    with compiling(Run()):
        return simulate_with(search, instance, given.fitness, given.max_ports)


def _require_honoured(part: str, honours: Honours, instance: Instance) -> None:
    if not isinstance(instance, Instance):
        raise TypeError(f"{part} needs an Instance, not {type(instance).__name__}")
    if why := why_refused({"inventory": honours["inventory"]}, instance):
        raise UnsupportedError(f"{part} {why}")
    if not instance.ships or all(port.is_loading for port in instance.ports):
        raise UnsupportedError(f"{part} needs a ship and a discharge port, and {instance.name} lacks one")
