"""The report: one HTML file that needs no network."""

from __future__ import annotations

from pathlib import Path

from ..files import write_text
from ..io import Source
from ..planning.scenarios import WhatIf
from ..planning.spread import Simulation
from ..problem.kinds import AnyInstance, AnyPlan
from ..solving.result import Result
from ..verifier import verify
from ..verifier.verdict import Verdict


def write_report(
    target: Source, subject: Result | Simulation | WhatIf | AnyInstance, plan: AnyPlan | None = None
) -> None:
    """Report on a result, a simulation, scenarios, or on an instance and any plan for it, valid or not."""
    if isinstance(subject, Result):
        write_page(target, subject.instance, subject.verdict, subject)
    elif isinstance(subject, Simulation):
        write_page(target, subject.instance, verify(subject.instance, subject.plan), simulation=subject)
    elif isinstance(subject, WhatIf):
        from .page import templates
        from .scenarios import scenario_tables

        page = templates().get_template("whatif.html").render(found=subject, tables=scenario_tables(subject))
        write_text(Path(target), page)
    elif plan is None:
        raise TypeError("a report on an instance needs a plan")
    else:
        write_page(target, subject, verify(subject, plan))


def write_page(
    target: Source,
    instance: AnyInstance,
    verdict: Verdict | None,
    result: Result | None = None,
    simulation: Simulation | None = None,
) -> None:
    from .page import report_page

    write_text(Path(target), report_page(instance, verdict, result, simulation))
