"""The instances that come with the package, and their best known costs."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from importlib import resources
from pathlib import Path


@dataclass(frozen=True)
class BestKnown:
    """`kind` is optimal or infeasible (within `visits`, where given), or best known."""

    cost: float | None
    kind: str
    visits: str
    found_by: str


def _folder() -> Path:
    return Path(str(resources.files("mirp.instances")))


def instance_paths() -> dict[str, Path]:
    workbooks = {path.stem: path for path in _folder().glob("*.xlsx")}
    return {name: workbooks.get(name, _folder() / f"{name}.json") for name in best_known()}


def plan_paths() -> dict[str, Path]:
    return {name: _folder() / f"{name}.plan.json" for name, best in best_known().items() if best.cost}


def best_known() -> dict[str, BestKnown]:
    """The bundled instances by name, each with what is known of its cost."""
    with (_folder() / "best-known.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["instance"]: BestKnown(
                float(row["cost"]) if row["cost"] else None, row["kind"], row["visits"], row["found_by"]
            )
            for row in csv.DictReader(file)
        }
