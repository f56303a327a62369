"""Instances and plans as Excel workbooks and CSV files."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...problem import Instance, Plan, limits
from ...problem.errors import InputError
from ...verifier import verify
from .account import Account
from .grids import Grid, read_csv, write_csv, write_workbook
from .instance_in import InstanceTables
from .instance_out import instance_sheets
from .layout import TABLES
from .minutes import with_seconds_restored
from .origins import Origins
from .reading import HEADER_WITHIN
from .schedule import plan_from, schedule_sheet
from .summaries import summary_sheets
from .titles import heading, is_note, table_name
from .workbooks import Workbook

_MOST_ROWS = {"ports": limits.PORTS, "ships": limits.SHIPS, "products": limits.PRODUCTS}
# What is written beside a schedule for people to read, and the tables of an instance in the same workbook.
_NO_PLANS = (
    "voyages",
    "passages",
    "arrivals",
    "stocks",
    "final_stocks",
    "fleet",
    "costs",
    "guide",
    "examples",
    *TABLES,
)


def _files_in(folder: Path, encoding: str | None, account: Account) -> Iterator[tuple[str, Grid]]:
    """The smallest come first, so that a caller may stop early."""
    files = [file for file in sorted(folder.iterdir()) if file.is_file() and file.name[0] not in ".~"]
    for file in sorted(files, key=lambda file: file.stat().st_size):
        if file.suffix.lower() == ".csv":
            if name := table_name(file.stem, file.name, account):
                yield name, read_csv(file, encoding, account)
        elif heading(file.name.partition(".")[0]) in TABLES and not file.with_suffix(".csv").exists():
            account.leave_out(file.name, "this file", "Save it as .csv if it is that table.")
        else:
            account.ignore(file.name, "not a table")


def _sheets_in(book: Workbook, account: Account) -> Iterator[tuple[str, Grid]]:
    for title in book.titles:
        if name := table_name(title, f"sheet {title}", account, heading(title) not in TABLES and book.is_empty(title)):
            yield name, book.grid(title)


def read_instance_tables(path: Path, encoding: str | None) -> tuple[Instance, Origins, Account]:
    tables = open_tables(path, encoding)
    return tables.instance(), tables.origins, tables.reader.account


def open_tables(path: Path, encoding: str | None) -> InstanceTables:
    account = Account()
    named = _files_in(path, encoding, account) if path.is_dir() else _sheets_in(Workbook(path, account), account)
    grids: dict[str, Grid] = {}
    for name, grid in named:
        if grids.setdefault(name, grid) is not grid:
            raise InputError(f"{grids[name].name} and {grid.name} are the same table; keep one")
        if name in _MOST_ROWS and len(grid.rows) > _MOST_ROWS[name] + HEADER_WITHIN:
            raise InputError(f"{grid.name} has more than the limit of {_MOST_ROWS[name]:,} {name}")
    return InstanceTables(grids, path.resolve().stem, account)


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


def _schedule_in(book: Workbook) -> Grid:
    titles = [title for title in book.titles if not book.is_empty(title)] or book.titles
    schedules = [title for title in titles if heading(title) == "schedule"] or titles
    if len(schedules) != 1:
        raise InputError("needs one sheet named schedule; give that name to the sheet with the plan, and to no other")
    for title in titles:
        name = heading(title).rstrip("_0123456789")
        if title not in schedules and name not in _NO_PLANS and not is_note(name):
            advice = f"The plan is that on the sheet {schedules[0]}. Begin this one's name with # to confirm."
            book.account.leave_out(f"sheet {title}", "this sheet", advice)
    return book.grid(schedules[0])


def read_plan_table(
    path: Path, instance: Instance | None, encoding: str | None, must_fit: bool
) -> tuple[Plan, Origins]:
    account = Account()
    grid = read_csv(path, encoding, account) if path.suffix.lower() == ".csv" else _schedule_in(Workbook(path, account))
    plan, origins = plan_from(grid, instance, must_fit, account)
    return with_seconds_restored(instance, plan) if instance else plan, origins


def write_plan_table(instance: Instance, plan: Plan, path: Path) -> None:
    verdict = verify(instance, plan)
    if path.suffix.lower() == ".csv":
        write_csv(path, schedule_sheet(instance, verdict))
    else:
        write_workbook(path, {"schedule": schedule_sheet(instance, verdict)} | summary_sheets(instance, verdict))
