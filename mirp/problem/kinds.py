"""Where MIRPLib meets the other two problems: the types of what they share, and which plan goes with which instance."""

from __future__ import annotations

from ..mirplib.problem import MirplibInstance, MirplibPlan
from .errors import InputError
from .instance import Instance
from .plan import Plan

AnyInstance = Instance | MirplibInstance
AnyPlan = Plan | MirplibPlan


def require_same_problem(instance: AnyInstance, plan: AnyPlan) -> None:
    needed = MirplibPlan if isinstance(instance, MirplibInstance) else Plan
    if not isinstance(plan, needed):
        kind = "a MIRPLib instance" if needed is MirplibPlan else "not a MIRPLib instance"
        wanted = needed.model_fields["format"].default
        raise InputError(f"the plan is a {plan.format}, and {instance.name} is {kind}; give a {wanted} made for it")
