"""The report: one HTML file with no scripts and no outside links."""

from __future__ import annotations

from pathlib import Path

from ..io import Source
from ..io.text import write_text
from ..problem.kinds import AnyInstance, AnyPlan
from ..solving.result import Result
from ..verifier import verify
from ..verifier.verdict import Verdict


def write_report(target: Source, subject: Result | AnyInstance, plan: AnyPlan | None = None) -> None:
    """Report on a result, or on an instance and any plan for it, valid or not."""
    if isinstance(subject, Result):
        write_page(target, subject.instance, subject.verdict, subject)
    elif plan is None:
        raise TypeError("a report on an instance needs a plan")
    else:
        write_page(target, subject, verify(subject, plan))


def write_page(target: Source, instance: AnyInstance, verdict: Verdict | None, result: Result | None = None) -> None:
    from .page import report_page

    write_text(Path(target), report_page(instance, verdict, result))
