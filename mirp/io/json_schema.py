"""The JSON Schemas that editors use to complete and check instance and plan files."""

from __future__ import annotations

from typing import Any

from ..problem import Instance, Plan
from ..problem.dates import TIME_FIELDS

_DATE = {"type": "string", "description": "An ISO date, if the instance has a calendar_start."}


def json_schema(kind: type[Instance] | type[Plan]) -> dict[str, Any]:
    """Pydantic's schema, with the shorthands and nulls that the readers accept."""
    schema: dict[str, Any] = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | kind.model_json_schema()
    parts = schema["$defs"]
    schema["required"] = ["format", *schema.get("required", ())]
    schema["properties"]["$schema"] = {"type": "string"}
    if kind is Instance:
        ship = parts["Ship"]["properties"]
        ship["compartments"]["items"] = {
            "anyOf": [{"type": "number", "exclusiveMinimum": 0}, ship["compartments"]["items"]]
        }
        for fields in (part["properties"] for part in (schema, *parts.values())):
            for field in fields.keys() & TIME_FIELDS:
                _allow_dates(fields, field)
    for part in (schema, *parts.values()):
        for field in [field for field in part["properties"] if field not in part.get("required", ())]:
            _allow(part["properties"], field, {"type": "null"})
    return schema


def _allow_dates(fields: dict[str, Any], field: str) -> None:
    """In place of a time, of either end of a span, or of the beginning of a step."""
    pairs = [choice["items"]["prefixItems"] for choice in _choices(fields[field]) if choice.get("type") == "array"]
    for pair in pairs:
        for place in (0,) if field in ("consumption", "production") else (0, 1):
            pair[place] = {"anyOf": [pair[place], _DATE]}
    if not pairs:
        _allow(fields, field, _DATE)


def _choices(schema: dict[str, Any]) -> list[dict[str, Any]]:
    within = schema.get("anyOf") or schema.get("oneOf")
    return [choice for option in within for choice in _choices(option)] if within else [schema]


def _allow(fields: dict[str, Any], field: str, other: dict[str, Any]) -> None:
    labels = {key: fields[field].pop(key) for key in ("title", "description", "default") if key in fields[field]}
    choices = fields[field].get("anyOf", [fields[field]])
    fields[field] = {"anyOf": choices + ([other] if other not in choices else [])} | labels
