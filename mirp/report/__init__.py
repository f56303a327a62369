"""The report: one HTML file with no scripts and no outside links."""

from __future__ import annotations

from pathlib import Path

from ..io import Source
from ..io.text import write_text
from ..problem import Instance, Plan
from ..solving.result import Result
from ..verifier import verify


def write_report(target: Source, subject: Result | Instance, plan: Plan | None = None) -> None:
    """Report on a result, or on an instance and any plan for it, valid or not."""
    from .page import report_page

    if isinstance(subject, Result):
        page = report_page(subject.instance, subject.verdict, subject)
    elif plan is None:
        raise TypeError("a report on an instance needs a plan")
    else:
        page = report_page(subject, verify(subject, plan), None)
    write_text(Path(target), page)
