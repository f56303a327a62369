"""Retiming from ports alone, and what rounding costs."""

import time
from argparse import Namespace

from harness import SEEDS, Lines, Target, cases, cost_of, in_parallel, main, solve, table

import mirp

SECONDS = {"coastal": 2, "coastal-eco": 2, "tramp-30": 10}
FLEETS = ("coastal", "coastal-eco", "cement", "islands-28-soft", "islands-30", "tramp-30")
STEP = 10


def _instance(name: str) -> mirp.Instance:
    return next((case.instance for case in cases("planted") if case.name == name), None) or mirp.read(name)


def _share(extra: float) -> str:
    return f"{extra:+z.2%}" if extra < float("inf") else "none found"


def _retimed(name: str, seed: int) -> float:
    instance = _instance(name)
    searched = solve(instance, "lns", 10, seed=seed)
    routes = [{"ship": r.ship, "calls": [{"port": call.port} for call in r.calls]} for r in searched.plan.routes]
    found = mirp.retime(instance, mirp.Plan(routes=routes), time_limit=SECONDS[name], threads=1, seed=seed)
    return cost_of(found) / searched.cost - 1


def retiming(_: Namespace) -> Lines:
    gaps = {name: in_parallel(_retimed, [(name, seed) for seed in SEEDS]) for name in SECONDS}
    rows = [(name, SECONDS[name], ", ".join(map(_share, own))) for name, own in gaps.items()]
    return [
        table(["Case", "Seconds", "Against the searched plan, by seed"], rows),
        Target("within 0.5%", max(map(max, gaps.values())) <= 0.005),
    ]


def _rounded(name: str) -> tuple[float, float]:
    stages: dict[str, float] = {}

    def note(progress: mirp.Progress) -> None:
        stages.setdefault(progress.stage, time.perf_counter())

    rounding = mirp.solve(_instance(name), "lns", time_limit=10, threads=1, round_to=STEP, progress=note).rounding
    extra = float("inf") if rounding.extra_cost is None else rounding.extra_cost
    return extra / rounding.cost_without, time.perf_counter() - stages["rounding"]


def rounding(_: Namespace) -> Lines:
    found = in_parallel(_rounded, [(name,) for name in FLEETS])
    rows = [(name, _share(extra), f"{seconds:.1f}") for name, (extra, seconds) in zip(FLEETS, found, strict=True)]
    return [table(["Case", "Cost", "Seconds"], rows), Target("under 0.5%", max(extra for extra, _ in found) < 0.005)]


if __name__ == "__main__":
    main(retiming, rounding)
