"""The independent verifier. It shares no logic with any method, and every reported cost is its own."""

from __future__ import annotations

from typing import cast

from ..mirplib.problem import MirplibInstance, MirplibPlan
from ..mirplib.verifier import verify_mirplib
from ..problem import Instance, Plan
from ..problem.kinds import AnyInstance, AnyPlan, require_same_problem
from ..problem.plan import require_fit
from .orders import follow_orders
from .ports import check_berths, check_demand, port_calls
from .ships import ShipLog
from .silos import SiloLog
from .verdict import Findings, OrderOutcome, StockTimeline, Verdict
from .windows import Openings


def verify(instance: AnyInstance, plan: AnyPlan) -> Verdict:
    """Hold a plan against every rule, and price it.

    Raises InputError if the plan names a ship, port, product or compartment that the instance lacks.
    """
    if not isinstance(plan, AnyPlan):
        raise TypeError(f"verify needs a Plan, not {type(plan).__name__}; mirp.read_plan reads one from a file")
    require_same_problem(instance, plan)
    if isinstance(instance, MirplibInstance):
        return verify_mirplib(instance, cast(MirplibPlan, plan))
    return _verify(instance, cast(Plan, plan))


def _verify(instance: Instance, plan: Plan) -> Verdict:
    require_fit(instance, plan)
    findings = Findings.of(instance)
    openings = Openings(findings.time)
    routes = {route.ship: route.calls for route in plan.routes}
    voyages = [
        voyage
        for ship in instance.ships
        for voyage in ShipLog(instance, ship, openings, findings).follow(routes.get(ship.name, ()))
    ]
    stocks: list[StockTimeline] = []
    orders: list[OrderOutcome] = []
    for name, calls in port_calls(instance, plan.routes).items():
        port = instance.port(name)
        if instance.horizon is None:
            check_demand(port, calls, instance.rules.split_deliveries, findings)
            continue
        check_berths(port, calls, findings)
        logs = (SiloLog(port, silo, instance.horizon, findings) for silo in port.silos)
        stocks += [log.follow(calls, instance.rules.final_cover) for log in logs]
        orders += follow_orders(port, calls, findings)
    return Verdict(*findings.in_order(), tuple(voyages), tuple(stocks), tuple(orders))
