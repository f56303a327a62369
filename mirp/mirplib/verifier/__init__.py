"""MIRPLib's rules and cost, numbered as in docs/mirplib.md."""

from __future__ import annotations

from ...verifier.verdict import Findings
from ..problem import MirplibInstance, MirplibPlan, require_fit
from .ports import check_berths, check_convoys, follow_tank
from .verdict import COST_PARTS, MirplibVerdict
from .vessels import VesselLog


def verify_mirplib(instance: MirplibInstance, plan: MirplibPlan) -> MirplibVerdict:
    require_fit(instance, plan)
    findings = Findings(dict.fromkeys(COST_PARTS, 0.0))
    if plan.instance not in (None, instance.name):
        findings.warnings.append(f"the plan was made for {plan.instance!r}, and this is {instance.name!r}")
    routes = {route.vessel: route.calls for route in plan.routes}
    stays = [VesselLog(instance, v, findings).follow(routes.get(v, ())) for v in range(len(instance.vessels))]
    tanks = []
    for port in range(len(instance.ports)):
        calls = [call for route in plan.routes for call in route.calls if call.port == port]
        operations = [operation for call in calls for operation in call.operations]
        check_berths(instance.ports[port], operations, findings)
        tanks.append(follow_tank(instance, port, operations, findings))
    if instance.group == 2:
        check_convoys(instance, plan, findings)
    return MirplibVerdict(*findings.in_order(), voyages=(), stocks=(), stays=tuple(stays), tanks=tuple(tanks))
