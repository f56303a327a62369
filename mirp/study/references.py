"""What a study's gaps are measured against."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ..io import Source, bundled, read
from ..io.tables.account import Account
from ..io.tables.grids import is_blank, read_csv
from ..problem.errors import InputError, InputWarning
from ..problem.kinds import AnyInstance
from .tasks import Record

PROVEN = "proven"
"""The name of all the bundled inventory instances that have a proven optimum."""
OPTIMUM, CAPPED = "optimum", "optimum within visit limits"
BUNDLED_OPTIMUM, BEST_KNOWN, BOUND = "bundled optimum", "best known", "bound"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class Reference(NamedTuple):
    cost: float
    name: str


def with_sets_listed(sources: Sequence[AnyInstance | Source]) -> list[AnyInstance | Source]:
    """A file of that name comes first, as for any bundled name."""
    listed: list[AnyInstance | Source] = []
    for source in sources:
        listed += _proven() if isinstance(source, str) and source == PROVEN and not Path(source).is_file() else [source]
    return listed


def _proven() -> list[str]:
    paths = bundled.instance_paths()
    optima = (name for name, best in bundled.best_known().items() if best.kind == "optimal" and not best.visits)
    return [name for name in optima if not read(paths[name]).is_delivery]


def known_references(
    instances: Sequence[AnyInstance], given: Mapping[str, float] | Source | None
) -> dict[str, Reference]:
    """The user's own or, for a bundled instance that is unchanged, ours."""
    known, paths, found = bundled.best_known(), bundled.instance_paths(), {}
    for instance in instances:
        best = known.get(instance.name)
        if best and best.cost is not None and instance.to_dict() == read(paths[instance.name]).to_dict():
            is_optimum = best.kind == "optimal" and not best.visits
            found[instance.name] = Reference(best.cost, BUNDLED_OPTIMUM if is_optimum else BEST_KNOWN)
    if given is None:
        return found
    name, costs = (
        (Path(given).name, _read_costs(Path(given))) if isinstance(given, str | PathLike) else ("given", dict(given))
    )
    for instance_name, cost in costs.items():
        if not isinstance(cost, Real) or not math.isfinite(cost):
            raise InputError(f"the reference for {instance_name} must be a finite number, not {cost!r}")
    if missing := [instance.name for instance in instances if instance.name not in costs]:
        warnings.warn(f"the references have no cost for {', '.join(missing)}; check the names", InputWarning, 3)
    return found | {instance_name: Reference(float(cost), name) for instance_name, cost in costs.items()}


def _read_costs(path: Path) -> dict[str, float]:
    """Other columns are the user's own. An empty cost is one that is not known."""
    grid = read_csv(path, None, Account())
    costs: dict[str, float] = {}
    header = [str(cell).strip().lower() for cell in grid.rows[0][1]] if grid.rows else []
    if header.count("instance") != 1 or header.count("cost") != 1:
        raise InputError("needs a first row that names one column instance, and one cost", path)
    at_name, at_cost, seen = header.index("instance"), header.index("cost"), set()
    for number, cells in grid.rows[1:]:
        name, cost = (cells[column].strip() if column < len(cells) else "" for column in (at_name, at_cost))
        if not all(map(is_blank, cells[len(header) :])):
            raise InputError(f"row {number} has more cells than the first; write its cost with no commas", path)
        if not name or name in seen:
            raise InputError(f"{grid.place(number, at_name)}: give each row an instance's name, and each name once")
        # Where commas do not part the cells, a point may part the thousands.
        is_doubtful = not grid.comma_separated and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cost)
        if cost and (is_doubtful or not _NUMBER.fullmatch(cost)):
            raise InputError(f"{grid.place(number, at_cost)}: {cost!r} is not a plain number; write it like 1234.5")
        if grid.comma_separated and re.fullmatch(r"-?\d{1,3},\d{3}(\.\d+)?", ",".join(cells[at_cost : at_cost + 2])):
            message = f"is read as {cost}. If its comma parts the thousands, remove that."
            warnings.warn(f"{grid.place(number, at_cost)} {message}", InputWarning, 4)
        seen.add(name)
        costs |= {name: float(cost)} if cost else {}
    return costs


def reference_for(records: Sequence[Record], known: Reference | None) -> Reference | None:
    """For the runs on one instance: the user's own, an optimum, a best known cost, or else the best bound."""
    if known and known.name not in (BUNDLED_OPTIMUM, BEST_KNOWN, BOUND):
        return known
    optima = sorted((bool(r["visit_limits"]), r["cost"]) for r in records if r["status"] == "optimal")
    if optima and not optima[0][0]:
        return Reference(optima[0][1], OPTIMUM)
    if known and known.name != BOUND:
        return known
    # An optimum within caps is no reference once a run has beaten it.
    if optima and all(r.get("cost") is None or optima[0][1] <= r["cost"] + 1e-6 * abs(r["cost"]) for r in records):
        return Reference(optima[0][1], CAPPED)
    bounds = [r["bound"] for r in records if r.get("bound") is not None and not r.get("visit_limits")]
    bounds += [known.cost] if known else []
    return Reference(max(bounds), BOUND) if bounds else None
