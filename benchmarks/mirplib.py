"""MIRPLib against its best known costs. With two cores, the whole takes 80 minutes.

--mirplib names a folder with group1/NAME/, group2/NAME.json, plans/costs.csv with the plans that it prices, and
best-known.csv, whose columns are group, instance, periods, best, best_source, bound, hours and full_data.
"""

import csv
import json
import sys
import tempfile
import zipfile
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from harness import RESULTS, Lines, Target, by_seed, in_parallel, main, measured, money, table

import mirp
from mirp.files import replacing, write_text

SECONDS, SEEDS = 60, (0, 1)
# Every third name of each group. The search was tuned on these alone.
TUNED_ON = {
    *("LR1_1_DR1_3_VC1_V7a", "LR1_1_DR1_4_VC3_V12b", "LR1_2_DR1_3_VC2_V6a"),
    *("LR2_11_DR2_33_VC4_V11a", "LR2_22_DR3_333_VC4_V14a"),
    *("LR1_DR02_VC02_V6a", "LR1_DR02_VC04_V8a", "LR1_DR03_VC03_V13b", "LR1_DR04_VC03_V15b", "LR1_DR05_VC05_V25a"),
}
SOURCES = {"Papageorgiou": "P", "Sanghikian": "S", "MIRPLib": "W", "MIPLIB": "M"}
# Most published values are rounded to a whole number.
ROUNDING = 0.5
PLANS = RESULTS / "mirplib-plans.zip"


@dataclass(frozen=True)
class Record:
    group: int
    name: str
    periods: int
    best: float
    bound: float
    source: str
    hours: str

    def gap(self, cost: float) -> float:
        return (cost - self.best) / abs(self.best)


def _folder(options: Namespace) -> Path:
    return options.mirplib or sys.exit("this benchmark needs --mirplib FOLDER; --help says what the folder holds")


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _path(folder: Path, name: str) -> Path:
    return folder / "group1" / name if (folder / "group1" / name).exists() else folder / "group2" / f"{name}.json"


def _records(folder: Path) -> list[Record]:
    records = [
        Record(
            *(int(row["group"]), row["instance"], int(row["periods"]), float(row["best"]), float(row["bound"])),
            *(SOURCES[row["best_source"].split()[0]], row["hours"]),
        )
        for row in _rows(folder / "best-known.csv")
        if row["full_data"] == "yes"
    ]
    return sorted(records, key=lambda record: (record.group, record.name, record.periods))


def _run(folder: Path, record: Record, seconds: float, seed: int, kept: Path) -> dict[str, float]:
    """`auto` in a fresh process, unless the run is among those kept. The cost is of the plan as saved."""
    stem, source = f"{record.name}-{record.periods}-{seconds}s-{seed}", str(_path(folder, record.name))
    plan, figures, instance = (
        kept / f"{stem}.plan.json",
        kept / f"{stem}.json",
        mirp.read(source, periods=record.periods),
    )
    if not figures.exists():
        mirp.solve(instance, "lns", iterations=1, threads=1)  # Compiles, for the run below to load.
        found = measured(
            f"instance = mirp.read({source!r}, periods={record.periods})\n"
            f"r = mirp.solve(instance, time_limit={seconds}, threads=1, seed={seed})\n"
            f"r.plan and mirp.write(r.plan, {str(plan)!r})\n"
            "print('-inf' if r.bound is None else r.bound, r.seconds, r.history[0][0] if r.plan else 'inf')"
        )
        write_text(figures, json.dumps(dict(zip(("bound", "seconds", "first", "memory"), found, strict=True))))
    verdict = mirp.verify(instance, mirp.read_plan(plan)) if plan.exists() else None
    cost = verdict.cost if verdict and verdict.valid else float("inf")
    print(f"{stem}: {money(cost)}, {record.gap(cost):+.2%}", file=sys.stderr, flush=True)
    return json.loads(figures.read_text("utf-8")) | {"cost": cost}


def _over_seeds(runs: list[dict[str, float]]) -> dict[str, float]:
    """Each figure at its highest, with the mean and the lowest cost, and the mean bound."""
    costs, bounds = [run["cost"] for run in runs], [run["bound"] for run in runs]
    highest = {figure: max(run[figure] for run in runs) for figure in runs[0]}
    return highest | {"mean cost": mean(costs), "lowest cost": min(costs), "mean bound": mean(bounds)}


def _save_best_plans(records: list[Record], runs: list[list[dict[str, float]]], kept: Path) -> None:
    with replacing(PLANS) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for record, own in zip(records, runs, strict=True):
            cost, seed = min(zip((run["cost"] for run in own), SEEDS, strict=True))
            if cost < float("inf"):
                plan = json.loads((kept / f"{record.name}-{record.periods}-{SECONDS}s-{seed}.plan.json").read_bytes())
                entry = zipfile.ZipInfo(f"{record.name}-{record.periods}.json")
                archive.writestr(entry, json.dumps(plan, separators=(",", ":")), zipfile.ZIP_DEFLATED, 9)


def _runs(options: Namespace, records: list[Record], seconds: float) -> dict[Record, dict[str, float]]:
    with tempfile.TemporaryDirectory() as scratch:
        (kept := options.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        runs = in_parallel(_run, [(_folder(options), r, seconds, seed, kept) for r in records for seed in SEEDS])
        if options.update and seconds == SECONDS:
            _save_best_plans(records, by_seed(runs, SEEDS), kept)
    return {record: _over_seeds(own) for record, own in zip(records, by_seed(runs, SEEDS), strict=True)}


def mirplib_checks(options: Namespace) -> Lines:
    folder, errors, optima = _folder(options), [], {}
    for row in _rows(folder / "plans" / "costs.csv"):
        instance = mirp.read(_path(folder, row["instance"]), periods=int(row["periods"]))
        verdict = mirp.verify(instance, mirp.read_plan(folder / "plans" / row["plan"]))
        errors.append(max(abs(cost - float(row[part])) for part, cost in verdict.costs.items()) + (not verdict.valid))
        if instance.group == 2:
            optima[row["instance"], instance.periods] = float(row["total"])
    runs = _runs(options, [record for record in _records(folder) if (record.name, record.periods) in optima], 5)
    excess = max(run["cost"] - optima[record.name, record.periods] for record, run in runs.items())
    return [
        Target(f"the {len(errors)} reference plans are valid, and priced as listed part by part", max(errors) < 1e-4),
        Target(f"5 s reach the {len(runs)} proven optima of Group 2", excess < 1e-4),
    ]


def saved_plans(options: Namespace) -> Lines:
    """Price the plans that come with the results."""
    wrong, rows = [], _rows(RESULTS / "mirplib.csv")
    with zipfile.ZipFile(PLANS) as archive:
        for row in rows:
            instance = mirp.read(_path(_folder(options), row["Instance"]), periods=int(row["Periods"]))
            if (name := f"{row['Instance']}-{row['Periods']}.json") not in archive.namelist():
                wrong.append(name)
                continue
            cost = mirp.verify(instance, mirp.MirplibPlan(**json.loads(archive.read(name)))).cost
            wrong += [name] * (abs(cost - float(row["Our best"])) > 0.01)
    return [Target(f"the {len(rows)} plans are valid, and cost what is listed {' '.join(wrong)}".strip(), not wrong)]


def _summary(title: str, runs: dict[Record, dict[str, float]]) -> list[object]:
    gap = mean(record.gap(run["mean cost"]) for record, run in runs.items())
    worst = max(record.gap(run["cost"]) for record, run in runs.items())
    below = sum(run["cost"] < record.best - ROUNDING for record, run in runs.items())
    above = sum(run["cost"] > record.best + ROUNDING for record, run in runs.items())
    ours = mean(-record.gap(run["mean bound"]) for record, run in runs.items())
    theirs = mean(-record.gap(record.bound) for record in runs)
    counts = len(runs), below, len(runs) - below - above, above
    return [title, *counts, f"{gap:+.2%}", f"{worst:+.2%}", f"{ours:.1%}", f"{theirs:.1%}"]


def mirplib(options: Namespace) -> Lines:
    runs = _runs(options, _records(_folder(options)), SECONDS)
    summaries = [
        _summary(
            f"Group {group}, {'tuned on' if tuned else 'held out'}",
            {record: run for record, run in runs.items() if (record.group, record.name in TUNED_ON) == (group, tuned)},
        )
        for group in (1, 2)
        for tuned in (False, True)
    ]
    rows = [
        (
            *(record.name, record.periods, "yes" if record.name in TUNED_ON else "no"),
            *(money(run["lowest cost"]), money(run["mean cost"]), money(record.best).removesuffix(".00")),
            *(f"{record.gap(run[cost]):+.2%}" for cost in ("mean cost", "cost")),
            *(record.source, record.hours),
        )
        for record, run in runs.items()
    ]
    gaps = {group: mean(r.gap(run["mean cost"]) for r, run in runs.items() if r.group == group) for group in (1, 2)}
    most = {figure: max(run[figure] for run in runs.values()) for figure in ("cost", "seconds", "first", "memory")}
    header = ["Instances", "Cases", "Below", "Equal", "Above", "Mean gap", "Worst gap", "Our bound", "Published bound"]
    figures = ["Our best", "Our mean", "Best known", "Gap", "Worse seed"]
    return [
        table(header, summaries),
        f"The longest run took {most['seconds']:.1f} s, the latest first valid plan came after {most['first']:.1f} s, "
        f"and the largest process had {most['memory']:.0f} MB.\n",
        table(["Instance", "Periods", "Tuned on", *figures, "Source", "Its hours"], rows),
        Target("every plan is valid, in under 500 MB", most["cost"] < float("inf") and most["memory"] < 500),
        Target("a mean gap of at most 0.5% in Group 1, and 1.5% in Group 2", gaps[1] <= 0.005 and gaps[2] <= 0.015),
        Target("below the best known cost on ten", sum(summary[2] for summary in summaries) >= 10),
        Target(
            "no cost is below the published bound or ours",
            all(run["lowest cost"] >= max(r.bound - ROUNDING, run["bound"] - 1e-4) for r, run in runs.items()),
        ),
    ]


if __name__ == "__main__":
    main(mirplib_checks, mirplib, saved_plans)
