"""A study's folder. Each finished run is a file of its own, so nothing is lost or half written."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..files import write_text
from ..io.json_file import write_json
from ..io.tables.grids import csv_text
from ..mirplib.verifier.verdict import COST_PARTS as MIRPLIB_PARTS
from ..problem.errors import InputError, InputWarning
from ..verifier.verdict import COST_PARTS
from .tasks import FORMAT, PACKAGES, Record

COLUMNS = (
    *("instance", "label", "method", "parameters", "seed", "status", "cost", "bound", "visit_limits", "seconds"),
    *("fleet_use", "ships", "horizon", "time_limit", "iterations", "error", "plan", "key", "python", *PACKAGES),
    *(f"{part}_cost" for part in (*COST_PARTS, *MIRPLIB_PARTS)),
)


@contextmanager
def view(path: Path) -> Iterator[None]:
    """A table or chart is only a view of the runs, so a study goes on if one is locked."""
    try:
        yield
    except (InputError, OSError):
        if not path.is_file():
            raise
        advice = "Close it if another program has it open, and run the same study again to renew it."
        warnings.warn(f"{path} cannot be written, and is out of date. {advice}", InputWarning, stacklevel=1)


class Store:
    """Without a folder, the runs are kept in memory only."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.records: dict[str, Record] = {}
        if folder is None:
            return
        try:
            for part in ("runs", "plans"):
                (folder / part).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be used as the study's folder: {error.strerror}", folder) from None
        for path in sorted((folder / "runs").glob("[!.]*.json")):
            if record := _read(path):
                self.records[record["key"]] = record
        self.write_table()

    def add(self, record: Record) -> None:
        if self.folder and record.get("plan"):
            name = f"plans/{record['key']}.json"
            write_json(self.folder / name, record["plan"])
            record = record | {"plan": name}
        self.records[record["key"]] = record
        if self.folder:
            write_text(self.folder / "runs" / f"{record['key']}.json", json.dumps(record))
            # `write_table` follows, and says so if the file is still locked.
            with suppress(OSError), (self.folder / "runs.csv").open("a", encoding="utf-8", newline="") as table:
                table.write(csv_text([_row(record)]))

    def write_table(self) -> None:
        """runs.csv is only a view of the runs' files, and is made afresh from them."""
        if self.folder:
            records = sorted(self.records.values(), key=lambda r: (r["instance"], r["label"], r["seed"]))
            with view(path := self.folder / "runs.csv"):
                write_text(path, csv_text([COLUMNS, *map(_row, records)]))


def _read(path: Path) -> Record | None:
    """None for a file that a power cut left empty or cut short; its run is made again."""
    try:
        record = json.loads(path.read_bytes())
    except ValueError:
        return None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f"is not a run in the format {FORMAT}; upgrade mirp, or use another folder", path)
    return record


def _row(record: Record) -> list[Any]:
    costs = record.get("costs") or {}
    if costs.keys() & COST_PARTS:
        # A run saved before a part of the cost existed paid nothing for it.
        costs = dict.fromkeys(COST_PARTS, 0.0) | costs
    cells = (record | record["versions"] | {f"{part}_cost": cost for part, cost in costs.items()}).get
    return [json.dumps(cells(name)) if isinstance(cells(name), dict) else cells(name) for name in COLUMNS]
