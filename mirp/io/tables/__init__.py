"""Instances and plans as Excel workbooks and CSV files."""

from __future__ import annotations

from pathlib import Path

from ...problem import Instance, Plan, limits
from ...problem.errors import InputError
from ...verifier import verify
from .grids import Grid, read_csv, write_csv, write_workbook
from .instance_in import InstanceTables, table_name
from .instance_out import instance_sheets
from .minutes import with_seconds_restored
from .origins import Origins
from .reading import HEADER_WITHIN, heading
from .schedule import plan_from, schedule_sheet
from .summaries import summary_sheets
from .workbooks import read_workbook

_MOST_ROWS = {"ports": limits.PORTS, "ships": limits.SHIPS, "products": limits.PRODUCTS}


def read_instance_tables(path: Path, encoding: str | None) -> tuple[Instance, Origins]:
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if file.suffix.lower() == ".csv" and file.name[0] not in ".~"]
        files.sort(key=lambda file: file.stat().st_size)
        named = ((name, read_csv(file, encoding)) for file in files if (name := table_name(file.stem)))
    else:
        named = ((name, grid) for grid in read_workbook(path) if (name := table_name(grid.name.removeprefix("sheet "))))
    grids: dict[str, Grid] = {}
    for name, grid in named:
        if grids.setdefault(name, grid) is not grid:
            raise InputError(f"{grids[name].name} and {grid.name} are the same table; keep one")
        if name in _MOST_ROWS and len(grid.rows) > _MOST_ROWS[name] + HEADER_WITHIN:
            raise InputError(f"{grid.name} has more than the limit of {_MOST_ROWS[name]:,} {name}")
    tables = InstanceTables(grids, path.resolve().stem)
    return tables.instance(), tables.origins


def write_instance_tables(instance: Instance | None, path: Path) -> None:
    """With no instance, an empty template."""
    sheets = instance_sheets(instance)
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, sheets)
        return
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", path) from None
    for name, sheet in sheets.items():
        write_csv(path / f"{name}.csv", sheet)


def read_plan_table(path: Path, instance: Instance | None, encoding: str | None, must_fit: bool) -> Plan:
    is_csv = path.suffix.lower() == ".csv"
    grids = (
        [read_csv(path, encoding)] if is_csv else list(read_workbook(path, lambda name: heading(name) == "schedule"))
    )
    if len(grids) != 1:
        raise InputError("has no sheet named schedule; give that name to the sheet with the plan")
    plan = plan_from(grids[0], instance, must_fit)
    return with_seconds_restored(instance, plan) if instance else plan


def write_plan_table(instance: Instance, plan: Plan, path: Path) -> None:
    verdict = verify(instance, plan)
    if path.suffix.lower() == ".csv":
        write_csv(path, schedule_sheet(instance, verdict))
    else:
        write_workbook(path, {"schedule": schedule_sheet(instance, verdict)} | summary_sheets(instance, verdict))
