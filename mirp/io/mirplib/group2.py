"""Group 2: one JSON object, in which every id, and a vessel's first period, counts from 1."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...problem.mirplib import MirplibInstance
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


def is_group2(data: Any) -> bool:
    """Our own files have a `format`, and none of these keys."""
    return isinstance(data, dict) and "format" not in data and not data.keys().isdisjoint(("metadata", "classes"))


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


def _take_from_one(record: Record, keys: Mapping[str, str]) -> None:
    for name, key in keys.items():
        value = record[key]
        if type(value) not in (int, float) or value % 1 or value < 1:
            record.refuse(key, f"must be a whole number counted from 1, not {str(value)[:40]!r}")
        record.put(name, key, value - 1)
