"""Rule 3: a discharge call that moves nothing is dropped, unless that breaks a rule or raises the cost."""

from __future__ import annotations

import math

from ..problem import Call, Instance, Plan, Route
from ..verifier.ships import ShipLog
from ..verifier.verdict import Findings
from ..verifier.windows import Openings


def without_idle_calls(instance: Instance, plan: Plan) -> Plan:
    """Such a call touches no stock, so each ship is judged alone."""
    routes = [_tidied(instance, route) for route in plan.routes]
    return plan.replace(routes=[route for route in routes if route.calls])


def _tidied(instance: Instance, route: Route) -> Route:
    def cost_of(calls: tuple[Call, ...]) -> float:
        findings = Findings()
        ShipLog(instance, instance.ship(route.ship), openings, findings).follow(calls)
        return math.inf if findings.violations else sum(findings.costs.values())

    openings, calls = Openings(), route.calls
    for index in reversed(range(len(calls))):
        if index < len(calls) and _is_idle(calls[index]) and not instance.port(calls[index].port).is_loading:
            # The second try takes the loading call too, for a voyage that carried nothing.
            for first in (index, index - 1) if index and _is_idle(calls[index - 1]) else (index,):
                shorter = calls[:first] + calls[index + 1 :]
                if cost_of(shorter) <= cost_of(calls) * (1 + 1e-12):
                    calls = shorter
                    break
    return route if calls is route.calls else route.replace(calls=calls)


def _is_idle(call: Call) -> bool:
    return not any(transfer.quantity for transfer in call.transfers)
