"""One run of a study: what identifies it, and what it records."""

from __future__ import annotations

import hashlib
import inspect
import json
import platform
from dataclasses import dataclass
from functools import cache, partial
from importlib import metadata
from statistics import fmean
from typing import Any

from ..methods import Method
from ..methods.registry import PlainMethod
from ..mirplib import report as mirplib
from ..mirplib.problem import MirplibInstance
from ..mirplib.verifier.verdict import MirplibVerdict
from ..problem.kinds import AnyInstance
from ..report.activities import bars, busy_share, fleet_use
from ..solving import solve
from ..verifier.verdict import Verdict

Record = dict[str, Any]
FORMAT = "mirp-run/1"
PACKAGES = ("mirp", "numpy", "numba", "pyomo", "highspy")
LONGEST_HISTORY = 200


@dataclass(frozen=True)
class Entrant:
    """A method with one set of parameters, under the label that tables show."""

    label: str
    name: str
    method: str | Method | PlainMethod
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Task:
    key: str
    instance: AnyInstance
    entrant: Entrant
    seed: int
    time_limit: float | None
    iterations: int | None

    def facts(self) -> Record:
        return {
            "format": FORMAT,
            "key": self.key,
            "instance": self.instance.name,
            **_size(self.instance),
            "label": self.entrant.label,
            "method": self.entrant.name,
            "parameters": self.entrant.parameters,
            "seed": self.seed,
            "time_limit": self.time_limit,
            "iterations": self.iterations,
        }


def _size(instance: AnyInstance) -> Record:
    if isinstance(instance, MirplibInstance):
        return {"ships": len(instance.vessels), "horizon": instance.periods}
    return {"ships": len(instance.ships), "horizon": instance.horizon}


def _fleet_use(instance: AnyInstance, verdict: Verdict) -> float | None:
    if isinstance(instance, MirplibInstance):
        assert isinstance(verdict, MirplibVerdict)
        return mirplib.fleet_use(instance, verdict)
    if instance.is_delivery or not instance.ships:
        return None
    return fmean(map(busy_share, fleet_use(instance, bars(instance, verdict)).values()))


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:20]


def fingerprint(method: Any) -> Any:
    """What changes when a user's function is edited, or is given other arguments."""
    if isinstance(method, str):
        return method
    if isinstance(method, Method):
        return fingerprint(method.solve)
    if isinstance(method, partial):
        return fingerprint(method.func), repr(method.args), repr(method.keywords)
    function = method if inspect.isfunction(method) else type(method).__call__
    if not inspect.isfunction(function):
        return repr(method)
    closed = inspect.getclosurevars(function)
    values = {**closed.nonlocals, **closed.globals, **getattr(method, "__dict__", {})}
    settings = {name: value for name, value in values.items() if isinstance(value, int | float | str)}
    helpers = [
        _code(v.__code__) for v in values.values() if inspect.isfunction(v) and v.__module__ == function.__module__
    ]
    return _code(function.__code__), repr(function.__defaults__), settings, helpers


def _code(code: Any) -> Any:
    constants = [
        _code(c) if inspect.iscode(c) else sorted(map(repr, c)) if isinstance(c, frozenset) else repr(c)
        for c in code.co_consts
    ]
    return code.co_code.hex(), code.co_names, constants


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in PACKAGES}


def failure(task: Task, reason: str) -> Record:
    return task.facts() | {"status": "failed", "error": reason, "versions": versions()}


def perform(task: Task) -> Record:
    """Runs in a worker, on one thread."""
    try:
        result = solve(
            task.instance,
            task.entrant.method,
            time_limit=task.time_limit,
            iterations=task.iterations,
            seed=task.seed,
            threads=1,
            parameters=task.entrant.parameters,
        )
    except (Exception, SystemExit) as error:
        return failure(task, f"{type(error).__name__}: {error}")
    found = result.to_dict()
    use = _fleet_use(task.instance, result.verdict) if result.plan and result.verdict else None
    step = len(found["history"]) // LONGEST_HISTORY + 1
    kept = {name: found[name] for name in ("status", "cost", "costs", "bound", "visit_limits", "seconds", "plan")}
    fault = str(result.violations[0]) if result.violations else None
    return (
        task.facts()
        | kept
        | {"history": found["history"][::-step][::-1], "fleet_use": use, "error": fault, "versions": versions()}
    )
