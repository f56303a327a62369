"""Judge a starting plan, which may have been made for other data."""

from __future__ import annotations

from collections.abc import Sequence

from ..problem.errors import InputError
from ..problem.kinds import AnyInstance, AnyPlan
from ..verifier import verify
from ..verifier.verdict import Verdict

FAULTS_SHOWN = 8
NOT_VALID = "The starting plan is not valid"
"""A method's note that begins so is followed by the faults, which `with_faults` adds in the user's own units."""
WITHDRAWN = "A valid plan contradicts the proof that {} gave, so the proof is withdrawn and the plan is kept."
REPAIRED = f"{NOT_VALID} for this instance, so the search began by repairing it:"


def is_valid(instance: AnyInstance, plan: AnyPlan | None) -> bool:
    return judge_start(instance, plan)[0] is not None


def judge_start(instance: AnyInstance, plan: AnyPlan | None) -> tuple[float | None, list[str], Verdict | None]:
    """Its cost if it is valid, or else lines that tell the user what is wrong; and its verdict if it has one."""
    if plan is None:
        return None, [], None
    try:
        verdict = verify(instance, plan)
    except InputError as error:
        return None, _listed(error.problems), None
    return verdict.cost if verdict.valid else None, _listed(verdict.violations), verdict


def with_faults(notes: Sequence[str], instance: AnyInstance, plan: AnyPlan | None) -> tuple[str, ...]:
    return tuple(
        line
        for note in notes
        for line in (note, *(judge_start(instance, plan)[1] if note.startswith(NOT_VALID) else ()))
    )


def _listed(faults: Sequence[object]) -> list[str]:
    more = [f"  and {len(faults) - FAULTS_SHOWN} more"] if len(faults) > FAULTS_SHOWN else []
    return [*(f"  - {fault}" for fault in faults[:FAULTS_SHOWN]), *more]
