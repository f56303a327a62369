"""Group 2: one JSON object, in which every id, and a vessel's first period, counts from 1."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...problem.errors import InputWarning
from ..problem import MirplibInstance
from .records import Record, assemble, require_numbering, require_periods

# Our fields, and the file's keys for them.
SETTINGS = {
    "spot_price": "spot_market_price",
    "spot_discount": "spot_market_discount",
    "attempt_cost": "attempt_cost",
    "exit_reward": "reward_finishing_early",
}
PORT = {"name": "name", "x": "x", "y": "y", "fee": "fee", "berths": "berth_limit"}
TANK = {"capacity": "capacity", "initial": "inventory"}
CLASS = {"capacity": "capacity", "knots": "speed", "cost_per_km": "travel_cost_km", "empty_discount": "discount_empty"}
VESSEL_FROM_ONE = {"vessel_class": "class_id", "first_port": "initial_port_id", "first_period": "first_time"}
_OWN_KEYS = {"type", "metadata", "classes", "vessels"}


def is_group2(data: Any) -> bool:
    """It takes two keys, so that an annotated file of ours which lacks its `format` is told of that."""
    return isinstance(data, dict) and "format" not in data and len(data.keys() & _OWN_KEYS) > 1


def read_group2(file: Path, data: dict[str, Any], periods: int | None) -> MirplibInstance:
    periods = require_periods(periods, 2)
    whole = Record(file, "", data)
    if "type" in data:
        whole.require("type", "Group2", "a Group 1 instance is read from its folder of text files")
    if not isinstance(whole["metadata"], dict):
        whole.refuse("metadata", "must be an object")
    settings = Record(file, "metadata", whole["metadata"])
    settings.take(SETTINGS)
    settings.require("hours_per_period", 24, "the rules are for whole days")
    parts = {part: _records(whole, part) for part in ("ports", "classes", "vessels")}
    for part, key in zip(parts, ("n_ports", "n_vessel_classes", "n_vessels"), strict=True):
        if key in settings.values:
            settings.require(key, len(parts[part]), f"that many are listed under {part}")
    _warn_of_other_copies(whole)
    for port in parts["ports"]:
        port.take(PORT | TANK)
        _take_from_one(port, {"region": "region_id"})
        if port["type"] not in ("loading", "unloading"):
            port.refuse("type", "must be 'loading' or 'unloading'")
        port.put("is_loading", "type", port["type"] == "loading")
        port.take_series("rates", "rates", periods)
        port.take_series("revenues", "prices", periods)
    for vessel_class in parts["classes"]:
        vessel_class.take(CLASS)
    for vessel in parts["vessels"]:
        vessel.take({"load": "inventory"})
        _take_from_one(vessel, VESSEL_FROM_ONE)
    return assemble(settings, parts, name=data.get("name") or file.stem, group=2, periods=periods)


def _records(whole: Record, part: str) -> list[Record]:
    if not isinstance(whole[part], list) or not all(isinstance(item, dict) for item in whole[part]):
        whole.refuse(part, "must be a list of objects")
    records = [Record(whole.file, f"{part}[{number}]", item) for number, item in enumerate(whole[part])]
    require_numbering(records, "id", 1)
    return records


def _warn_of_other_copies(whole: Record) -> None:
    """The files list each port twice, and an edit to the copy that we do not read must not pass unnoticed."""
    for key in ("load_ports", "unload_ports"):
        copies = whole.values.get(key)
        if isinstance(copies, list) and any(copy not in whole["ports"] for copy in copies):
            message = f"{whole.file}: {key} differs from ports, and only ports is read. Make any change there."
            warnings.warn(message, InputWarning, stacklevel=4)


def _take_from_one(record: Record, keys: Mapping[str, str]) -> None:
    for name, key in keys.items():
        value = record[key]
        if type(value) not in (int, float) or value % 1 or value < 1:
            record.refuse(key, f"must be a whole number counted from 1, not {str(value)[:40]!r}")
        record.put(name, key, value - 1)
