"""CVRPLIB .sol files: a route for each voyage, with discharge ports numbered from 1 in the instance's order."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from pathlib import Path

import vrplib
from vrplib.parse import parse_solution

from ..files import replacing
from ..methods.voyages import Voyage, plan_of
from ..problem import Instance, Plan
from ..problem.errors import InputError
from ..verifier import verify
from ..verifier.verdict import Verdict
from .json_file import parse_json

# Where the routes do not say it all, the file ends with the whole plan as JSON, in a line that other readers pass over.
_WHOLE_PLAN = re.compile(r"(?m)^Plan:? (\{.*)$")


def write_sol(instance: Instance, plan: Plan, path: Path) -> None:
    verdict = verify(instance, plan)
    routes = _routes_of(instance, verdict)
    lines = {"Cost": f"{verdict.cost:.10g}"} if verdict.valid else {}
    if verdict.valid and not _says_it_all(instance, routes, verdict.cost):
        # vrplib takes any line with the word Route for a route.
        lines["Plan"] = json.dumps(plan.to_dict()).replace("Route", "\\u0052oute")
    with replacing(path) as scratch:
        vrplib.write_solution(scratch, routes, lines)


def _routes_of(instance: Instance, verdict: Verdict) -> list[list[int]]:
    numbers = {port.name: n for n, port in enumerate((p for p in instance.ports if not p.is_loading), 1)}
    routes = ([numbers[call.port] for call in v.stops if not call.loading] for v in verdict.voyages)
    return [route for route in routes if route]


def _says_it_all(instance: Instance, routes: list[list[int]], cost: float) -> bool:
    try:
        return math.isclose(verify(instance, _plan_of_routes(instance, routes)).cost, cost)
    except InputError:
        return False


def parse_sol(instance: Instance, text: str) -> Plan:
    try:
        routes = parse_solution(_WHOLE_PLAN.sub("", text))["routes"]
    except (ValueError, IndexError):
        routes = []
    if not (whole := _WHOLE_PLAN.search(text)):
        return _plan_of_routes(instance, routes)
    plan = Plan.from_dict(parse_json(whole[1]))
    if _routes_of(instance, verify(instance, plan)) != routes:
        raise InputError("its routes differ from its line Plan; delete that line to have the routes read alone")
    return plan


def _plan_of_routes(instance: Instance, routes: list[list[int]]) -> Plan:
    """The file has no ships, products or quantities, so there must be only one way to fill them in."""
    sources = [p for p, port in enumerate(instance.ports) if port.is_loading]
    sinks = [p for p, port in enumerate(instance.ports) if not port.is_loading]
    if not instance.is_delivery or not len(sources) == len(instance.ships) == len(instance.products) == 1:
        raise InputError("a .sol file can be read only for a delivery problem with one source, ship and product")
    calls = Counter(customer for route in routes for customer in route)
    if not calls or not all(1 <= customer <= len(sinks) for customer in calls):
        raise InputError(f"needs lines such as 'Route #1: 4 2', with customers from 1 to {len(sinks)}")
    if max(calls.values()) > 1:
        raise InputError(
            f"calls at customer {calls.most_common(1)[0][0]} more than once, and has no quantities; use .json"
        )
    ship, voyages = instance.ships[0], []
    for number, route in enumerate(routes, 1):
        ports = [sinks[customer - 1] for customer in route]
        drops = [sum((instance.ports[p].demand or {}).values()) for p in ports]
        if sum(drops) > ship.capacity * (1 + 1e-6):
            raise InputError(f"route {number} carries more than the capacity of {ship.capacity:g}")
        cargo = [[quantity] for quantity in (sum(drops), *drops)]
        voyages.append(Voyage(0, False, [0] * len(ship.compartments), sources + ports, cargo))
    return plan_of(instance, voyages)
