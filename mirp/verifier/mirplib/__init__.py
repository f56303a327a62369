"""MIRPLib's rules and cost, numbered as in docs/mirplib.md."""

from __future__ import annotations

from ...problem.mirplib import MirplibInstance, MirplibPlan, require_fit
from ..verdict import Findings
from .ports import check_berths, check_convoys, follow_tank
from .verdict import COST_PARTS, MirplibVerdict
from .vessels import VesselLog


def verify_mirplib(instance: MirplibInstance, plan: MirplibPlan) -> MirplibVerdict:
    require_fit(instance, plan)
    findings = Findings(dict.fromkeys(COST_PARTS, 0.0))
    if plan.instance not in (None, instance.name):
        findings.warnings.append(f"the plan was made for {plan.instance!r}, and this is {instance.name!r}")
    routes = {route.vessel: route.calls for route in plan.routes}
    for vessel in range(len(instance.vessels)):
        VesselLog(instance, vessel, findings).follow(routes.get(vessel, ()))
    tanks = []
    for port in range(len(instance.ports)):
        calls = [call for route in plan.routes for call in route.calls if call.port == port]
        operations = [operation for call in calls for operation in call.operations]
        check_berths(instance.ports[port], operations, findings)
        tanks.append(follow_tank(instance, port, operations, findings))
    if instance.group == 2:
        check_convoys(instance, plan, findings)
    violations = sorted(findings.violations, key=lambda violation: violation.time or 0.0)
    return MirplibVerdict(findings.costs, tuple(violations), tuple(findings.warnings), (), (), tanks=tuple(tanks))
