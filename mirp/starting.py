"""Judge a starting plan, which may have been made for other data."""

from __future__ import annotations

from .errors import InputError
from .instance import Instance
from .plan import Plan
from .verifier import verify

FAULTS_SHOWN = 8


def judge_start(instance: Instance, plan: Plan | None) -> tuple[float | None, list[str]]:
    """Its cost if it is valid, or else lines that tell the user what is wrong."""
    if plan is None:
        return None, []
    try:
        verdict = verify(instance, plan)
    except InputError as error:
        faults = [str(problem) for problem in error.problems]
    else:
        if verdict.valid:
            return verdict.cost, []
        faults = [str(violation) for violation in verdict.violations]
    more = [f"  and {len(faults) - FAULTS_SHOWN} more"] if len(faults) > FAULTS_SHOWN else []
    return None, [*(f"  - {fault}" for fault in faults[:FAULTS_SHOWN]), *more]
