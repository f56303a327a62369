"""JSON as the instance and plan formats use it."""

from __future__ import annotations

import json
import re
from collections import Counter
from itertools import accumulate
from pathlib import Path
from typing import Any

from ..files import read_text, write_text
from ..problem import limits
from ..problem.errors import InputError

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_LONG = re.compile(r"\d{18}")
_LINE_WIDTH = 130


def read_json(path: Path, code_page: str | None = None) -> Any:
    text = read_text(path, code_page)
    try:
        return parse_json(text)
    except InputError as error:
        raise InputError(error.problems, path) from None


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("is empty")
    if text.count(",") > limits.CELLS:
        raise InputError(f"has more than the limit of {limits.CELLS:,} values")
    brackets = re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text))
    if any(depth > limits.NESTING for depth in accumulate(1 if c in "[{" else -1 for c in brackets)):
        raise InputError(f"is nested more than {limits.NESTING} deep, which no instance or plan is")
    try:
        return json.loads(
            text, object_pairs_hook=_without_repeats, parse_int=_whole_number if _LONG.search(text) else None
        )
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        message = f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}) near {near!r}"
        raise InputError(f"{message}; check the commas, quotes and brackets there") from None


def _whole_number(digits: str) -> float:
    # Python refuses very long integers; as floats they reach the schema, which names their place.
    return int(digits) if len(digits) < 18 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        label = fields.get("name") or fields.get("product") or fields.get("port")
        owner = f"the object for {label!r}" if isinstance(label, str) else "one object"
        raise InputError(f"the key {key!r} appears more than once in {owner}; keep one")
    return fields


def write_json(path: Path, data: Any) -> None:
    write_text(path, to_json(data) + "\n")


def to_json(data: Any) -> str:
    """JSON for people: whole numbers without decimals, and one line for whatever fits on one."""
    return _layout(_tidy(data), "")


def _tidy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_tidy(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _layout(value: Any, indent: str) -> str:
    line = json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner = indent + " "
    if len(line) > _LINE_WIDTH and isinstance(value, dict):
        items = (f"{inner}{_layout(key, inner)}: {_layout(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if len(line) > _LINE_WIDTH and isinstance(value, list) and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return line
