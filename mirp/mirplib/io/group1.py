"""Group 1: a folder of text files with lines of `key value...`, in which each `name` starts a record."""

from __future__ import annotations

import re
from pathlib import Path

from ...files import read_text
from ...problem.errors import InputError, unknown
from ..problem import MirplibInstance
from .records import Record, assemble, require_numbering, require_periods

FILES = ("metadata.txt", "loading_port_data.txt", "discharge_port_data.txt", "vessel_class_data.txt", "vessel_data.txt")
# Our fields, and the files' keys for them.
SETTINGS = {
    "spot_price": "spotMarketPricePerUnit",
    "spot_discount": "spotMarketDiscountFactor",
    "spot_per_period": "constantForSinglePeriodAlphaSlack",
    "spot_in_all": "constantForCumulativeAlphaSlack",
    "attempt_cost": "attemptCost",
    "exit_reward": "perPeriodRewardForFinishingEarly",
}
PORT = {
    "name": "name",
    "region": "regionIndex",
    "x": "x_coordinate",
    "y": "y_coordinate",
    "fee": "fixedPortFee",
    "berths": "numBerths",
    "least": "minAmountPerPeriod",
    "most": "maxAmountPerPeriod",
    "capacity": "capacity",
    "initial": "initialInventory",
}
CLASS = {
    "capacity": "capacity",
    "knots": "avgSpeedInKnots",
    "cost_per_km": "travelCostAsTermPerKm",
    "empty_discount": "discountTravelingEmpty",
}
VESSEL = {"vessel_class": "vesselClass", "load": "initialInventory", "first_period": "firstTimeAvailable"}
_COUNTS = ("numLoadingPorts", "numDischargePorts", "numVesselClasses", "numTermVesselsInClass")
_TEXT = ("name", "type", "initialPort")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def is_group1(path: Path) -> bool:
    """Any one of the files will do, so that a folder which lacks the others gets told so."""
    return path.is_dir() and not (path / "ports.csv").exists() and any((path / name).exists() for name in FILES)


def read_group1(folder: Path, periods: int | None, encoding: str | None) -> MirplibInstance:
    if missing := [name for name in FILES if not (folder / name).exists()]:
        raise InputError(f"a MIRPLib Group 1 folder needs {' and '.join(missing)} too; copy the whole folder")
    periods = require_periods(periods, 1)
    (settings, *others), *lists = (_records(folder / name, encoding) for name in FILES)
    if others:
        others[0].refuse("name", "does not belong among the settings; remove the line")
    settings.take(SETTINGS)
    settings.require("hoursPerPeriod", 24, "the rules are for whole days")
    for key, records in zip(_COUNTS, lists, strict=True):
        _require_count(settings, key, records)
    loading, discharge, classes, vessels = lists
    parts = {"ports": loading + discharge, "classes": classes, "vessels": vessels}
    for records in parts.values():
        require_numbering(records, "index", 0)
    numbers: dict[str, int] = {}
    for number, port in enumerate(parts["ports"]):
        _take_port(port, number < len(loading), periods)
        if numbers.setdefault(port["name"], number) != number:
            port.refuse("name", "is that of an earlier port; give each its own")
    for vessel_class in classes:
        vessel_class.take(CLASS)
    for vessel in vessels:
        vessel.take(VESSEL)
        vessel.require("type", "Term", "the rules know no other vessels")
        if vessel["initialPort"] not in numbers:
            vessel.refuse("initialPort", unknown("port", vessel["initialPort"], numbers))
        vessel.put("first_port", "initialPort", numbers[vessel["initialPort"]])
    return assemble(settings, parts, name=folder.resolve().name, group=1, periods=periods)


def _take_port(port: Record, is_loading: bool, periods: int) -> None:
    port.take(PORT)
    port.require("type", "Loading" if is_loading else "Discharge", "each kind of port has its own file")
    port.put("is_loading", "type", is_loading)
    port.take_series("rates", "production" if is_loading else "consumption", periods)
    if is_loading:
        port.put("revenues", "revenue", [0.0] * periods)
    else:
        port.take_series("revenues", "revenue", periods)


def _require_count(settings: Record, key: str, records: list[Record]) -> None:
    """The counts are not needed, but they alone show that a file has lost its last records."""
    counts = settings.values.get(key, len(records))
    if (count := sum(counts) if isinstance(counts, list) else counts) != len(records):
        settings.refuse(key, f"counts {count:g}, and {records[0].file.name} holds {len(records)}; correct one of them")


def _records(file: Path, encoding: str | None) -> list[Record]:
    records: list[Record] = []
    for number, line in enumerate(read_text(file, encoding).splitlines(), 1):
        if not line.split():
            continue
        key, *words = line.split()
        if key == "name" or not records:
            records.append(Record(file, " ".join(words)[:60] if key == "name" else ""))
        record = records[-1]
        is_repeat = key in record.lines
        record.lines[key] = number
        if is_repeat:
            record.refuse(key, "is given twice; keep one, or start the next record with its `name` line")
        if key in _TEXT:
            record.values[key] = " ".join(words) or None
        elif stranger := next((word for word in words if not _NUMBER.fullmatch(word)), None):
            record.refuse(key, f"{stranger[:40]!r} is not a number; write it like 1250 or 0.5")
        elif words:
            values = [int(word) if word.isdigit() and len(word) < 18 else float(word) for word in words]
            record.values[key] = values if len(values) > 1 else values[0]
    if not records:
        raise InputError("is empty; copy it again", file)
    return records
