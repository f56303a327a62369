"""Instances and plans as Excel workbooks and CSV files."""

from __future__ import annotations

from pathlib import Path

from ...problem import Instance, Plan
from ...problem.errors import InputError
from .grids import Grid, read_csv, read_workbook, write_csv, write_workbook
from .instance_in import InstanceTables, table_name
from .instance_out import instance_sheets
from .origins import Origins
from .reading import heading
from .schedule import plan_from, plan_sheets


def read_instance_tables(path: Path, encoding: str | None) -> tuple[Instance, Origins]:
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if file.suffix.lower() == ".csv" and file.name[0] not in ".~"]
        named = [(name, read_csv(file, encoding)) for file in files if (name := table_name(file.stem))]
    else:
        named = [(name, grid) for grid in read_workbook(path) if (name := table_name(grid.name.removeprefix("sheet ")))]
    grids: dict[str, Grid] = {}
    for name, grid in named:
        if grids.setdefault(name, grid) is not grid:
            raise InputError(f"{grids[name].name} and {grid.name} are the same table; keep one")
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


def read_plan_table(path: Path, instance: Instance | None, encoding: str | None) -> Plan:
    grids = [read_csv(path, encoding)] if path.suffix.lower() == ".csv" else read_workbook(path)
    named = [grid for grid in grids if heading(grid.name) == "sheet_schedule"]
    if len(named or grids) != 1:
        raise InputError("has no sheet named schedule; give that name to the sheet with the plan")
    return plan_from((named or grids)[0], instance)


def write_plan_table(instance: Instance, plan: Plan, path: Path) -> None:
    sheets = plan_sheets(instance, plan)
    if path.suffix.lower() == ".csv":
        write_csv(path, sheets["schedule"])
    else:
        write_workbook(path, sheets)
