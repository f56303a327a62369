"""Rule 3: a call that moves nothing is dropped, unless it is committed, or that breaks a rule or raises the cost."""

from __future__ import annotations

import math

from ..problem import Call, Instance, Plan, Route
from ..verifier.measures import Timing
from ..verifier.ships import ShipLog
from ..verifier.verdict import Findings
from ..verifier.windows import Openings


def without_idle_calls(instance: Instance, plan: Plan) -> Plan:
    """Such a call touches no stock, so each ship is judged alone."""
    routes = [_tidied(instance, route) for route in plan.routes]
    return plan.replace(routes=[route for route in routes if route.calls])


def _tidied(instance: Instance, route: Route) -> Route:
    def cost_of(calls: tuple[Call, ...]) -> float:
        findings = Findings.of(instance)
        ShipLog(instance, ship, openings, findings).follow(calls)
        return math.inf if findings.violations else sum(findings.costs.values())

    ship, openings, calls = instance.ship(route.ship), Openings(Timing.of(instance)), route.calls
    committed = len(ship.committed)
    for index in reversed(range(committed, len(calls))):
        # The later tries take the loading calls too, for a voyage that carried nothing.
        firsts = range(index, max(committed, index - instance.rules.max_loads_per_voyage) - 1, -1)
        if index < len(calls):
            for first in firsts:
                if not _is_idle(calls[first]):
                    break
                shorter = calls[:first] + calls[index + 1 :]
                if cost_of(shorter) <= cost_of(calls) * (1 + 1e-12):
                    calls = shorter
                    break
    return route if calls is route.calls else route.replace(calls=calls)


def _is_idle(call: Call) -> bool:
    return not any(transfer.quantity for transfer in call.transfers)
