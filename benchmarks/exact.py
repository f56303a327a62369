"""The exact models and the bounds."""

from argparse import Namespace
from statistics import fmean, geometric_mean

from harness import Case, cases, in_parallel, main, money, record, solve, table, target

import mirp
from mirp.models.bounds import lower_bound
from mirp.models.node_visit.formulation import STRENGTHENINGS, build_in_steps
from mirp.models.node_visit.visit_limits import visit_limits

PLAIN_LIMIT = 240


def within_caps(case: Case, seconds: float, **parameters: str) -> mirp.Result:
    return solve(case.instance, "milp", seconds, {"visits": case.visits} | parameters)


def agrees(case: Case, result: mirp.Result) -> bool:
    return result.status == case.kind and abs((result.cost or 0) - (case.cost or 0)) <= 1e-6 * (case.cost or 0) + 2e-3


def formulations(_: Namespace) -> list[str]:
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
        target(
            f"strong proves the listed cost or infeasibility of all {len(known)} cases", all(map(agrees, known, strong))
        ),
        target(
            "plain proves the same wherever it finishes",
            all(agrees(c, r) for c, r in zip(known, plain, strict=True) if c.name not in unfinished),
        ),
        target("strong takes at most a fifth of plain's total time", 5 * totals[1] <= totals[0]),
    ]


def sister_seconds(case: Case, without: str) -> float:
    """Solve a case with three copies of its first ship."""
    ships = [case.instance.ships[0].replace(name=f"V{number}") for number in (1, 2, 3)]
    return solve(case.instance.replace(ships=ships), "milp", 15, {"visits": case.visits, "without": without}).seconds


def relaxed_share(case: Case, without: str) -> float:
    """The bound of the linear relaxation, as a share of the optimum."""
    instance = case.instance
    *_, model = build_in_steps(instance, visit_limits(instance, case.visits), set(STRENGTHENINGS) - {without})
    return mirp.models.solve(model, relaxed=True).cost / case.cost


def strengthenings(_: Namespace) -> list[str]:
    sample, rows = cases("optimal"), []
    for name in ("", *(name for name in STRENGTHENINGS if name != "sister_ships")):
        results = in_parallel(lambda case, name=name: within_caps(case, 15, without=name), [(case,) for case in sample])
        share = fmean(in_parallel(relaxed_share, [(case, name) for case in sample]))
        seconds, nodes = sum(r.seconds for r in results), sum(r.details["nodes"] for r in results)
        unproven = sum(r.status != "optimal" for r in results)
        rows.append((name or "nothing", f"{seconds:.0f}", unproven, f"{nodes:,}", f"{share:.1%}"))
    fleets = [case for case in sample if case.name.startswith(("stockout", "producer"))]
    ordered, free = (
        sum(in_parallel(sister_seconds, [(case, name) for case in fleets])) for name in ("", "sister_ships")
    )
    return [
        table(["Left out", f"Seconds on {len(sample)} cases", "Unproven", "Nodes", "Mean LP bound"], rows),
        f"With three sister ships, {len(fleets)} cases take {ordered:.0f} s, or {free:.0f} s without `sister_ships`.",
    ]


def harder(_: Namespace) -> list[str]:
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
        target(f"at least 15 of {len(known)} proven within 120 s each ({proven} are)", proven >= 15),
    ]


def deliveries(options: Namespace) -> list[str]:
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
        target(
            "milp proves the four optima in under a minute each",
            [round(r.cost) for r in exact if r.status == "optimal"] == optima,
        ),
        target(
            "lns reaches them, and 948.36 or less on bulk10",
            [round(r.cost) for r in ours] == optima and bulk10.cost <= 948.36,
        ),
    ]


def bounds(_: Namespace) -> list[str]:
    rows, shares, slowest = [], [], 0.0
    for case in cases("planted"):
        instance, best, run = case.instance, mirp.best_known()[case.name].cost, mirp.Run()
        bound = lower_bound(instance, run).bound
        shares.append(bound / best)
        slowest = max(slowest, run.elapsed)
        rows.append((case.name, f"{bound:,.0f}", f"{shares[-1]:.1%}", f"{run.elapsed:.1f}"))
    return [
        table(["Instance", "Bound", "Share of our best cost", "Seconds"], rows),
        target("in under 5 s, and at least 70% of our best cost", slowest < 5 and min(shares) >= 0.7),
    ]


def direct_gap(options: Namespace) -> list[str]:
    result = mirp.solve(mirp.read("cement-direct-15"), time_limit=60)
    if options.record:
        record("cement-direct-15", result.plan, "auto")
    return [
        f"`auto` gives {money(result.cost)}, against a bound of {money(result.bound)} from the {result.bound_kind}.\n",
        target(f"within 1% of a valid bound in 60 s (the gap is {result.gap:.1%})", result.gap <= 0.01),
    ]


if __name__ == "__main__":
    main(formulations, strengthenings, harder, deliveries, bounds, direct_gap)
