"""What the benchmarks share: the cases with known costs, a pool of workers, and tables for the docs.

A benchmark runs the parts named on its command line, or all of them. With --update, each part's table
replaces its block in docs/ or README.md, and a long one goes to results/ as CSV.
Targets are only printed, and the exit code is 1 if one is missed.
"""

from __future__ import annotations

import argparse
import csv
import io
import math
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import loky

import mirp
from mirp.data.curves import DrainingSilo
from mirp.files import write_text
from mirp.methods.contract import available_cores
from mirp.study.tables import TextTable

ROOT = Path(__file__).parent.parent
CASES, BUNDLED = ROOT / "tests" / "cases", ROOT / "instances"
RESULTS = ROOT / "benchmarks" / "results"
SEEDS = (0, 1, 2)
# The seconds for the largest cases. The others have 10.
LONGER = {"islands-300": 40, "season-100": 60}
# A table with more rows is kept as a CSV file.
MOST_ROWS = 12


@dataclass(frozen=True)
class Target:
    text: str
    met: bool


Lines = list[str | TextTable | Target]


@dataclass(frozen=True)
class Case:
    """An instance with a cost from a separate implementation. `kind` is as in tests/cases/README.md."""

    name: str
    cost: float | None
    kind: str
    visits: str

    @property
    def source(self) -> str:
        path = CASES / f"{self.name}.json"
        return str(path) if path.exists() else self.name

    @property
    def instance(self) -> mirp.Instance:
        return mirp.read(self.source)


def cases(*kinds: str, prefix: str | tuple[str, ...] = ("islands", "tramp")) -> list[Case]:
    """The small cases of these kinds or, for `planted`, those whose names begin with `prefix`."""
    with (CASES / "costs.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] in kinds]
    rows = [row for row in rows if (row["instance"].startswith(prefix) if row["kind"] == "planted" else row["visits"])]
    return [Case(r["instance"], float(r["cost"]) if r["cost"] else None, r["kind"], r["visits"]) for r in rows]


def in_parallel(function: Callable[..., Any], arguments: Iterable[Sequence[Any]]) -> list[Any]:
    """One single-threaded call on each core at a time."""
    pool = loky.get_reusable_executor(available_cores(), env={"OPENBLAS_NUM_THREADS": "1"})
    return [future.result() for future in [pool.submit(function, *each) for each in arguments]]


def solve(
    instance: mirp.Instance, method: str, seconds: float | None, parameters: Any = None, seed: int = 0
) -> mirp.Result:
    return mirp.solve(instance, method, time_limit=seconds, threads=1, parameters=parameters, seed=seed)


def cost_of(result: mirp.Result) -> float:
    return math.inf if result.cost is None else result.cost


def with_seeds(
    instances: Sequence[mirp.Instance], method: str, seconds: float | None, parameters: Any = None
) -> list[list[mirp.Result]]:
    """[instance][seed]"""
    return by_seed(in_parallel(solve, [(i, method, seconds, parameters, seed) for i in instances for seed in SEEDS]))


def by_seed(runs: Sequence[Any], seeds: Sequence[int] = SEEDS) -> list[list[Any]]:
    return [list(runs[first : first + len(seeds)]) for first in range(0, len(runs), len(seeds))]


def mean_cost(results: Iterable[mirp.Result]) -> float:
    return fmean(map(cost_of, results))


def measured(code: str, environment: dict[str, str] | None = None, python: str = sys.executable) -> list[float]:
    """Run Python code in a fresh process. Returns the numbers that it prints, and then its peak memory in MB."""
    peak = "\nprint([int(line.split()[1]) / 1024 for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    ran = subprocess.run(
        [python, "-P", "-c", f"import mirp\n{code}{peak}"], env=environment, capture_output=True, text=True
    )
    if ran.returncode:
        raise RuntimeError(ran.stderr)
    return [float(word) for word in ran.stdout.split()]


def bundled_optima() -> list[tuple[mirp.Instance, float]]:
    """The inventory cases with a proven optimum, each with the highest cost that counts as reaching it."""
    known = [(mirp.read(name), best.cost + 0.01) for name, best in mirp.best_known().items() if best.kind == "optimal"]
    return [(instance, cost) for instance, cost in known if not instance.is_delivery]


def freight_on_net_demand(instance: mirp.Instance) -> float:
    needs = ((port, DrainingSilo.of(silo).need(instance.horizon)) for port in instance.ports for silo in port.silos)
    return sum(need * port.freight_cost for port, need in needs)


def money(cost: float | None) -> str:
    return "no plan" if cost is None else f"{cost:,.2f}"


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: int = 1) -> TextTable:
    return TextTable("", header, [list(map(str, row)) for row in rows], header[text_columns:])


def _markdown(line: str | TextTable) -> str:
    return line if isinstance(line, str) else line.markdown() + "\n"


def _as_csv(long: TextTable, name: str, page: Path) -> str:
    """Returns a link to the file."""
    path, figure = RESULTS / f"{name}.csv", re.compile(r"[-+]?[\d,.]+")
    rows = [[cell.replace(",", "") if figure.fullmatch(cell) else cell for cell in row] for row in long.rows]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([long.header, *rows])
    write_text(path, text.getvalue())
    return f"[{path.name}]({Path(os.path.relpath(path, page.parent)).as_posix()}) has the {len(rows)} rows.\n"


def update(name: str, lines: Sequence[str | TextTable]) -> None:
    mark = f"<!-- {name} -->"
    for page in (*(ROOT / "docs").glob("*.md"), ROOT / "benchmarks" / "README.md"):
        if mark in page.read_text("utf-8"):
            shown = [
                _as_csv(line, name, page) if len(getattr(line, "rows", ())) > MOST_ROWS else _markdown(line)
                for line in lines
            ]
            before, after = re.split(rf"{mark}.*?<!-- end -->", page.read_text("utf-8"), flags=re.DOTALL)
            write_text(page, before + "\n".join([mark, "\n".join(shown).strip(), "<!-- end -->"]) + after)


def main(*parts: Callable[[argparse.Namespace], Lines]) -> None:
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(part.__name__ for part in parts))
    parser.add_argument("--update", action="store_true", help="write the tables into the docs")
    parser.add_argument("--public", type=Path, help="a folder with tsplib/*.tsp and cvrp/*.vrp")
    parser.add_argument("--restated", type=Path, help="a folder with the restated instances and their targets.csv")
    parser.add_argument("--mirplib", type=Path, help="a folder with MIRPLib's instances and best known costs")
    parser.add_argument("--keep", type=Path, help="a folder for MIRPLib's plans; runs that are there are not repeated")
    parser.add_argument("--release", help="the Python of an environment with an earlier release")
    parser.add_argument("--record", action="store_true", help="save new best plans in instances/")
    options = parser.parse_args()
    if strangers := set(options.parts) - {part.__name__ for part in parts}:
        parser.error(f"unknown part {min(strangers)}")
    missed = False
    for part in (part for part in parts if part.__name__ in options.parts or not options.parts):
        lines = part(options)
        shown = [line for line in lines if not isinstance(line, Target)]
        text = "\n".join(map(_markdown, shown)).strip()
        print(f"\n## {part.__name__}\n\n{text}\n", flush=True)
        for target in (line for line in lines if isinstance(line, Target)):
            print(f"{'Met' if target.met else 'MISSED'}: {target.text}", flush=True)
            missed |= not target.met
        if options.update:
            update(part.__name__, shown)
    sys.exit(int(missed))


def public_folder(options: argparse.Namespace) -> Path:
    if options.public is None:
        sys.exit("this part needs --public FOLDER, with TSPLIB files in tsplib/ and CVRPLIB files in cvrp/")
    return options.public


def record(name: str, plan: mirp.Plan, method: str, is_optimal: bool = False) -> None:
    """Keep a bundled instance's best known plan. A case with an outright optimum is bundled too."""
    if is_optimal and (CASES / f"{name}.json").exists():
        (CASES / f"{name}.json").rename(BUNDLED / f"{name}.json")
    best, known = mirp.verify(mirp.read(name), plan).cost, mirp.best_known().get(name)
    if is_optimal or best < (known.cost or math.inf) - 1e-3:
        mirp.write(plan, BUNDLED / f"{name}.plan.json")
        path, row = (
            BUNDLED / "best-known.csv",
            f"{name},{best:.3f},{'optimal' if is_optimal else 'best known'},,{method}",
        )
        text, replaced = re.subn(rf"(?m)^{name},.*$", row, path.read_text())
        write_text(path, text if replaced else f"{text}{row}\n")
