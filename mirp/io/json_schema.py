"""The JSON Schemas that editors use to complete and check instance and plan files."""

from __future__ import annotations

from typing import Any

from ..problem import Instance, Plan

_DATE = {"type": "string", "description": "An ISO date, if the instance has a calendar_start."}


def json_schema(kind: type[Instance] | type[Plan]) -> dict[str, Any]:
    """Pydantic's schema, with the shorthands and nulls that the readers accept."""
    schema: dict[str, Any] = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | kind.model_json_schema()
    parts = schema["$defs"]
    schema["required"] = ["format", *schema.get("required", ())]
    schema["properties"]["$schema"] = {"type": "string"}
    if kind is Instance:
        ship, port = parts["Ship"]["properties"], parts["Port"]["properties"]
        ship["compartments"]["items"] = {
            "anyOf": [{"type": "number", "exclusiveMinimum": 0}, ship["compartments"]["items"]]
        }
        _allow(ship, "start_time", _DATE)
        _allow(schema["properties"], "horizon", _DATE)
        _allow(
            port, "windows", {"type": "array", "items": {"type": "array", "items": _DATE, "minItems": 2, "maxItems": 2}}
        )
    for part in (schema, *parts.values()):
        for field in [field for field in part["properties"] if field not in part.get("required", ())]:
            _allow(part["properties"], field, {"type": "null"})
    return schema


def _allow(fields: dict[str, Any], field: str, other: dict[str, Any]) -> None:
    labels = {key: fields[field].pop(key) for key in ("title", "description", "default") if key in fields[field]}
    choices = fields[field].get("anyOf", [fields[field]])
    fields[field] = {"anyOf": choices + [other] * (other not in choices)} | labels
