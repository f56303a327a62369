"""A call or a transfer that moves nothing is dropped (rule 3).

It stays if it is committed or locked, or if dropping it breaks a rule or raises the cost, as a later wash may.
"""

from __future__ import annotations

import math
from functools import cache

from ..problem import Call, Instance, Plan, Route
from ..verifier.measures import Timing
from ..verifier.ships import ShipLog
from ..verifier.verdict import Findings
from ..verifier.windows import Openings


def without_idle_moves(instance: Instance, plan: Plan, keeps_routes: bool = False) -> Plan:
    """They touch no stock, so each ship is judged alone. With nothing to drop, it is the same object."""
    routes = [_tidied(instance, route, keeps_routes) for route in plan.routes]
    if all(new is old for new, old in zip(routes, plan.routes, strict=True)):
        return plan
    return plan.replace(routes=[route for route in routes if route.calls])


def _tidied(instance: Instance, route: Route, keeps_calls: bool) -> Route:
    @cache
    def cost_of(calls: tuple[Call, ...]) -> float:
        findings = Findings.of(instance)
        ShipLog(instance, ship, openings, findings).follow(calls)
        return math.inf if findings.violations else sum(findings.costs.values())

    ship, openings, calls = instance.ship(route.ship), Openings(Timing.of(instance)), route.calls
    committed = len(ship.committed)
    for index in reversed(range(committed, len(calls))):
        for idle in [] if calls[index].locked else [t for t in calls[index].transfers if not t.quantity]:
            call = calls[index].replace(transfers=[t for t in calls[index].transfers if t != idle])
            shorter = (*calls[:index], call, *calls[index + 1 :])
            calls = shorter if cost_of(shorter) <= cost_of(calls) * (1 + 1e-12) else calls
    for index in reversed(range(committed, 0 if keeps_calls else len(calls))):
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
    return not call.locked and not any(transfer.quantity for transfer in call.transfers)
