"""The speed and the stages of mhpso, and the speed of the toolkit's scorer."""

import os
import time
from argparse import Namespace
from itertools import chain, pairwise
from statistics import median

from harness import Lines, Target, bundled_optima, main, measured, table, with_seeds

import mirp
from mirp.toolkit import Scorer

STAGES = {"neh": "M-NEH", "first_3opt": "first 3-Opt", "search": "swarm", "last_3opt": "last 3-Opt"}


def mhpso_speed(_: Namespace) -> Lines:
    def run(name: str, **environment: str) -> list[float]:
        return measured(
            f"r = mirp.solve(mirp.read({name!r}), 'mhpso'); print(r.seconds, r.cost)", os.environ | environment
        )

    run("cement")
    cement, slow, islands = run("cement"), run("cement", NUMBA_DISABLE_JIT="1"), run("islands-100-soft")
    names = ("cement", "cement, JIT off", "islands-100-soft")
    rows = [
        (name, f"{s:.2f}", f"{cost:,.2f}", f"{mb:.0f}")
        for name, (s, cost, mb) in zip(names, (cement, slow, islands), strict=True)
    ]
    return [
        table(["Instance", "Seconds", "Cost", "Peak MB"], rows),
        Target("at least 50 times faster than with the JIT off", slow[0] >= 50 * cement[0]),
        Target(
            "cement under 0.5 s and islands-100-soft under 10 s, in under 500 MB",
            cement[0] < 0.5 and islands[0] < 10 and islands[2] < 500,
        ),
    ]


def _improvements(results: list[mirp.Result]) -> list[str]:
    """For each stage after M-NEH, at how many dispatches it improved on the stage before."""
    gains = []
    for dispatch in (dispatch for result in results for dispatch in result.details["dispatches"]):
        trace = [fitness for _, _, fitness in dispatch["convergence"]]
        # Earlier stages have no entry where they found no voyage.
        if dispatch["convergence"][0][0] == "neh":
            ends = trace[0], trace[1], trace[-2], trace[-1]
            gains.append([after < before - 1e-9 * abs(before) for before, after in pairwise(ends)])
    return ["", *(f"{sum(column)} of {len(gains)}" for column in zip(*gains, strict=True))]


def anatomy(_: Namespace) -> Lines:
    instances, optima = zip(*bundled_optima(), strict=True)
    larger = [mirp.generate("cement", ports=27, ships=5, seed=seed) for seed in range(5)]

    def run(chosen: list[mirp.Instance], off: str | None) -> list[mirp.Result]:
        return list(chain(*with_seeds(chosen, "mhpso", None, off and {off: False})))

    def changes(whole: list[mirp.Result], without: list[mirp.Result]) -> str:
        pairs = [(a.cost or 1e99, b.cost or 1e99) for a, b in zip(whole, without, strict=True)]
        return f"{sum(b > a * (1 + 1e-6) for a, b in pairs)} / {sum(b < a * (1 - 1e-6) for a, b in pairs)}"

    columns, wholes = [], [run(list(instances), None), run(larger, None)]
    for chosen, whole in zip((list(instances), larger), wholes, strict=True):
        columns += [_improvements(whole), [changes(whole, run(chosen, stage)) for stage in STAGES]]
    optimum = dict(zip((instance.name for instance in instances), optima, strict=True))
    valid = [result for result in wholes[0] if result.plan]
    gaps = [result.cost / optimum[result.instance.name] - 1 for result in valid]
    optimal = {i.name: mirp.verify(i, mirp.read_plan(i.name)) for i in instances}
    voyages = sum(len(result.verdict.voyages) for result in valid)
    at_best = sum(len(optimal[result.instance.name].voyages) for result in valid)
    header = ["Stage", "Proven: dispatches improved", "Without it: dearer / cheaper"]
    return [
        table([*header, "27 ports: improved", "Dearer / cheaper"], zip(STAGES.values(), *columns, strict=True)),
        f"There are {len(wholes[0])} and {len(wholes[1])} runs. On the proven cases, {len(gaps)} have a valid plan, "
        f"{sum(gap <= 0 for gap in gaps)} reach the optimum, and the median gap is {median(gaps):.0%}. "
        f"Those plans make {voyages} voyages, where the optima make {at_best}.\n",
    ]


def scorer(_: Namespace) -> Lines:
    rows = []
    for name in ("stockout-105", "tanker-11", "coastal-eco"):
        score, plan = Scorer(mirp.read(name)), mirp.read_plan(name)
        routes = {route.ship: [call.port for call in route.calls] for route in plan.routes}
        began = time.perf_counter()
        for _ in range(3000):
            score(routes)
        rows.append((name, sum(map(len, routes.values())), round(3000 / (time.perf_counter() - began), -2)))
    return [
        table(["Instance", "Calls", "Scores a second"], [(name, calls, f"{pace:,.0f}") for name, calls, pace in rows]),
        Target("thousands a second on the proven cases", min(pace for _, _, pace in rows[:2]) >= 2000),
    ]


if __name__ == "__main__":
    main(mhpso_speed, anatomy, scorer)
