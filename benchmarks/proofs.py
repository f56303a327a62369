"""Proofs and bounds that hold for any number of calls."""

import math
import sys
from argparse import Namespace
from statistics import median

from harness import (
    CASES,
    Lines,
    Target,
    cases,
    cost_of,
    in_parallel,
    main,
    money,
    record,
    solve,
    table,
)

import mirp
from mirp.models.bounds import lower_bound, opening_bound

SECONDS = 60
# With fewer ports than this, the bound is complete long before, and the solve is shorter.
LARGE, SHORT = 100, 10


def outright(options: Namespace) -> Lines:
    chosen = cases("optimal", "best known", "infeasible")
    exact = in_parallel(solve, [(case.instance, "milp", SECONDS) for case in chosen])
    rivals = in_parallel(solve, [(case.instance, "lns", 5, None, 1) for case in chosen])
    beaten = [
        case.name
        for case, result, rival in zip(chosen, exact, rivals, strict=True)
        if min(cost_of(rival), case.cost or math.inf) * (1 + 1e-5) < _floor(result)
    ]
    families: dict[str, list[mirp.Result]] = {}
    for case, result in zip(chosen, exact, strict=True):
        families.setdefault(case.name.partition("-")[0], []).append(result)
        if options.record and result.plan and (_is_proven(result) or case.name in mirp.best_known()):
            record(case.name, result.plan, "milp", _is_proven(result))
        print(case.name, result.status.value, money(result.cost), result.gap, f"{result.seconds:.1f}", file=sys.stderr)
    proven, gaps = sum(map(_is_proven, exact)), _gaps(exact)
    return [
        table(
            ["Family", "Cases", "Proven", "Median seconds", "Median gap of the rest", "Widest gap"],
            [_family(*family) for family in [*families.items(), ("all", exact)]],
        ),
        Target("two thirds are proven outright", 3 * proven >= 2 * len(exact)),
        Target("the rest have a median gap under 10%", median(gaps or [0]) < 0.1),
        Target("no listed plan, and none by lns with another seed, beats a proof or a bound", not beaten),
    ]


def _is_proven(result: mirp.Result) -> bool:
    return result.status in ("optimal", "infeasible") and result.visit_limits is None


def _floor(result: mirp.Result) -> float:
    return cost_of(result) if _is_proven(result) else result.bound or 0.0


def _gaps(results: list[mirp.Result]) -> list[float]:
    """A case with no plan or no bound counts as 100%."""
    return [1.0 if result.gap is None else result.gap for result in results if not _is_proven(result)]


def _family(name: str, results: list[mirp.Result]) -> list[object]:
    seconds, gaps = [result.seconds for result in results if _is_proven(result)], _gaps(results)
    figures = (f"{median(gaps):.1%}", f"{max(gaps):.1%}") if gaps else ("", "")
    return [name, len(results), len(seconds), f"{median(seconds):.1f}" if seconds else "", *figures]


def bounds(_: Namespace) -> Lines:
    rows, shares = [], {}
    others = sorted(
        [*CASES.glob("tramp-*[0-9].json"), *CASES.glob("season-*[0-9].json")],
        key=lambda p: (p.name[0], len(p.name), p.name),
    )
    for source in ["cement", *(name for name in mirp.best_known() if name.startswith("islands")), *others]:
        instance = mirp.read(source)
        result = mirp.solve(instance, time_limit=SECONDS if len(instance.ports) >= LARGE else SHORT, threads=2)
        known = mirp.best_known().get(instance.name)
        best = min(cost_of(result), known.cost if known else math.inf)
        shares[instance.name] = result.bound / best
        rows.append(
            (
                instance.name,
                result.bound_kind,
                *(f"{c:,.0f}" for c in (result.cost, best, result.bound)),
                f"{result.bound / best:.1%}",
            )
        )
    least = min(share for name, share in shares.items() if name.startswith("islands"))
    return [
        table(["Instance", "Kind", "Cost", "Our best cost", "Bound", "Share of our best"], rows, 2),
        Target("the bound is at least 85% of our best cost on each islands case", least >= 0.85),
        Target("the aim of 90%", least >= 0.9),
        Target("the gap on cement is at most 12%", shares["cement"] >= 0.88),
    ]


def _gaps_without_and_with_opening(source: str) -> tuple[float, float] | None:
    """None if the plan loses nothing, so that no loss can be forced."""
    instance = mirp.read(source)
    verdict = mirp.solve(instance, "lns", time_limit=2, threads=1).verdict
    if not verdict.costs["stockout"]:
        return None
    without = lower_bound(instance, mirp.Run(time_limit=SHORT / 2)).bound
    opening = opening_bound(instance, mirp.Run(time_limit=SHORT / 2), verdict).bound or 0.0
    return 1 - without / verdict.cost, 1 - max(without, opening) / verdict.cost


def opening(_: Namespace) -> Lines:
    sources = [case.source for case in cases("best known") if case.name.startswith("stockout")]
    sources += ["cement", "cement-direct-15"]
    gaps = in_parallel(_gaps_without_and_with_opening, [(source,) for source in sources])
    rows = [(mirp.read(s).name, *(f"{gap:.1%}" for gap in own)) for s, own in zip(sources, gaps, strict=True) if own]
    return [table(["Instance", "Gap without", "Gap with"], rows)]


if __name__ == "__main__":
    main(outright, bounds, opening)
