"""The exact models."""

import math
from argparse import Namespace
from statistics import fmean, geometric_mean
from time import process_time
from typing import NamedTuple

from harness import (
    Case,
    Lines,
    Target,
    cases,
    freight_on_net_demand,
    in_parallel,
    main,
    money,
    record,
    solve,
    table,
)

import mirp
from mirp.data.named import NamedData
from mirp.generator import generate_with_plan
from mirp.models.node_visit.formulation import STRENGTHENINGS, build_in_steps
from mirp.models.node_visit.sister_ships import order_sister_ships
from mirp.models.node_visit.visit_limits import visit_limits
from mirp.models.solvers.highs import solve_with_highs

PLAIN_LIMIT = 240
# Discharge ports, horizon and number of seeds, such that most solves take a few seconds.
SAMPLE = {
    "tramp": (3, 160, 6),
    "islands": (3, 100, 3),
    "islands-soft": (3, 120, 3),
    "stockout": (2, 130, 3),
    "direct": (4, 220, 3),
    "tanker": (3, 130, 3),
    "producer": (2, 110, 3),
    "cement": (2, None, 3),
}
LEAST_CAP, MOST_NODES = 2, 1000
# Added to both sides of a ratio, so that the easiest instances do not decide its mean.
SHIFTS = {"nodes": 10, "iterations": 100, "seconds": 0.1}


def within_caps(case: Case, seconds: float, **parameters: str) -> mirp.Result:
    return solve(case.instance, "milp", seconds, {"visits": case.visits} | parameters)


def agrees(case: Case, result: mirp.Result) -> bool:
    return result.status == case.kind and abs((result.cost or 0) - (case.cost or 0)) <= 1e-6 * (case.cost or 0) + 2e-3


def formulations(_: Namespace) -> Lines:
    # The stock-out family is the slowest, so it starts first.
    known = sorted(
        cases("optimal", "infeasible"), key=lambda case: (not case.name.startswith("stockout"), len(case.name))
    )
    plain, strong = (
        in_parallel(
            lambda case, name=name: within_caps(case, PLAIN_LIMIT, formulation=name), [(case,) for case in known]
        )
        for name in ("plain", "strong")
    )
    runs = [(case, a, b) for case, a, b in zip(known, plain, strong, strict=True) if case.kind == "optimal"]
    rows = []
    for family in ("direct", "producer", "stockout", "tanker", ""):
        own = [(a, b) for case, a, b in runs if case.name.startswith(family)]
        totals = [sum(pair[side].seconds for pair in own) for side in (0, 1)]
        typical = geometric_mean(a.seconds / b.seconds for a, b in own)
        rows.append(
            (
                family or "all",
                len(own),
                f"{totals[0]:.0f}",
                f"{totals[1]:.0f}",
                f"{totals[0] / totals[1]:.1f}",
                f"{typical:.1f}",
            )
        )
    unfinished = [
        case.name for case, result in zip(known, plain, strict=True) if result.status in ("feasible", "no_plan")
    ]
    *others, (slowest, _, _) = sorted(runs, key=lambda run: run[1].seconds)
    rest = sum(a.seconds for _, a, _ in others) / sum(b.seconds for _, _, b in others)
    return [
        table(
            ["Family", "Optimal cases", "Plain (s)", "Strong (s)", "Ratio of totals", "Geometric mean of ratios"], rows
        ),
        f"Without plain's slowest case, {slowest.name}, the ratio of totals is {rest:.1f}.",
        f"Plain was stopped at {PLAIN_LIMIT} s on {', '.join(unfinished)}, which understates it.\n" * bool(unfinished),
        Target(
            f"strong proves the listed cost or infeasibility of all {len(known)} cases", all(map(agrees, known, strong))
        ),
        Target(
            "plain proves the same wherever it finishes",
            all(agrees(c, r) for c, r in zip(known, plain, strict=True) if c.name not in unfinished),
        ),
        Target("strong takes at most a fifth of plain's total time", 5 * totals[1] <= totals[0]),
    ]


class Effort(NamedTuple):
    cost: float | None
    proven: bool
    nodes: int
    iterations: int
    seconds: float
    relaxation: float


def effort(instance: mirp.Instance, planted: mirp.Plan | None, without: str) -> Effort:
    """One solve in this process. A limit on nodes, unlike one on time, ends it at the same place under any load."""
    began, using = process_time(), set(STRENGTHENINGS) - {without}
    *_, model = build_in_steps(instance, visit_limits(NamedData(instance), LEAST_CAP, planted), using)
    if "sister_ships" in using:
        order_sister_ships(model, NamedData(instance), None)
    found = solve_with_highs(model, mirp.Run(iterations=MOST_NODES))
    seconds, relaxation = process_time() - began, mirp.models.solve(model, relaxed=True).cost
    return Effort(found.cost, found.proven, found.nodes, found.simplex_iterations, seconds, relaxation)


def effort_row(name: str, own: list[Effort], full: list[Effort]) -> tuple[object, ...]:
    pairs = list(zip(own, full, strict=True))
    ratios = (
        geometric_mean((getattr(a, measure) + shift) / (getattr(b, measure) + shift) for a, b in pairs)
        for measure, shift in SHIFTS.items()
    )
    share = fmean(a.relaxation / b.cost for a, b in pairs if b.cost)
    return name, sum(not a.proven for a in own), *(f"{ratio:.2f}" for ratio in ratios), f"{share:.1%}"


def strengthenings(_: Namespace) -> Lines:
    sample = [
        generate_with_plan(family, ports, 3, horizon, seed)
        for family, (ports, horizon, seeds) in SAMPLE.items()
        for seed in range(seeds)
    ]
    names = ("nothing", *(name for name in STRENGTHENINGS if name != "sister_ships"))
    efforts = {name: in_parallel(effort, [(*case, name) for case in sample]) for name in names}
    full = efforts["nothing"]
    rows = [effort_row(name, own, full) for name, own in efforts.items()]
    # Generated ships differ, so these fleets are copies of one. With priced limits any fleet has a plan.
    fleets = [
        instance.replace(ships=[instance.ships[0].replace(name=f"V{number}") for number in (1, 2, 3)])
        for instance, _ in sample
        if instance.name.startswith(("stockout", "cement"))
    ]
    ordered, free = ([effort(fleet, None, name) for fleet in fleets] for name in ("nothing", "sister_ships"))
    rows.append(effort_row(f"sister_ships, on {len(fleets)} fleets of three sisters", free, ordered))
    nodes, iterations, seconds = (sum(getattr(each, measure) for each in full) for measure in SHIFTS)
    return [
        table(["Left out", "Unproven", "Nodes", "Simplex iterations", "CPU time", "Mean LP bound"], rows),
        f"With nothing left out, the {len(sample)} instances take {nodes:,} nodes, {iterations:,} iterations and "
        f"{seconds:.0f} CPU seconds.\n",
        Target(
            "every proof gives the same optimum",
            all(
                math.isclose(a.cost, b.cost, rel_tol=1e-5)
                for own, base in (*((own, full) for own in efforts.values()), (free, ordered))
                for a, b in zip(own, base, strict=True)
                if a.proven and b.proven
            ),
        ),
    ]


def harder(_: Namespace) -> Lines:
    known = sorted(cases("best known"), key=lambda case: -len(case.instance.ports))
    results = in_parallel(within_caps, [(case, 120) for case in known])
    rows = [
        (
            case.name,
            result.status.value,
            money(case.cost),
            money(result.cost),
            f"{result.gap or 0:.1%}",
            f"{result.seconds:.0f}",
        )
        for case, result in sorted(zip(known, results, strict=True), key=lambda pair: pair[1].seconds)
    ]
    proven = sum(result.status == "optimal" for result in results)
    return [
        table(["Case", "Status", "Listed", "Cost", "Gap", "Seconds"], rows, 2),
        Target(f"at least 15 of {len(known)} proven within 120 s each ({proven} are)", proven >= 15),
    ]


def deliveries(options: Namespace) -> Lines:
    instances = [mirp.read(f"cement-delivery-v{n}") for n in range(1, 5)]
    exact, ours = (in_parallel(solve, [(i, *how) for i in instances]) for how in (("milp", 60), ("lns", 2)))
    bulk10 = solve(mirp.read("bulk10"), "lns", 2)
    if options.record:
        record("bulk10", bulk10.plan, "lns")
    rows = [
        (a.instance.name, a.status.value, money(a.cost), f"{a.seconds:.1f}", money(b.cost))
        for a, b in zip(exact, ours, strict=True)
    ]
    optima = [6610, 4878, 3375, 3444]
    return [
        table(
            ["Instance", "milp", "Cost", "Seconds", "lns in 2 s"],
            [*rows, ("bulk10", "refused", "", "", money(bulk10.cost))],
            2,
        ),
        Target(
            "milp proves the four optima in under a minute each",
            [round(r.cost) for r in exact if r.status == "optimal"] == optima,
        ),
        Target(
            "lns reaches them, and 948.36 or less on bulk10",
            [round(r.cost) for r in ours] == optima and bulk10.cost <= 948.36,
        ),
    ]


def direct_gap(options: Namespace) -> Lines:
    result = mirp.solve(mirp.read("cement-direct-15"), time_limit=60)
    freight = freight_on_net_demand(result.instance)
    if options.record:
        record("cement-direct-15", result.plan, "auto")
    return [
        f"`auto` gives {money(result.cost)}, against a bound of {money(result.bound)} from the {result.bound_kind}.",
        f"The gap is {result.gap:.1%} of the cost. Freight on the net demand is {freight / result.cost:.0%} of it, and "
        f"the gap is {(result.cost - result.bound) / (result.cost - freight):.0%} of the rest.",
        Target("within 1% of a valid bound in 60 s", result.gap <= 0.01),
    ]


if __name__ == "__main__":
    main(formulations, strengthenings, harder, deliveries, direct_gap)
