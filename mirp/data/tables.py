"""Arrays of records. NumPy reads a column as `ships["speed"]`, and a kernel reads a field as `ships[v].speed`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields
from typing import Any, TypeAlias, TypeVar

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]
Record: TypeAlias = Any
"""One row of a table."""
Row = TypeVar("Row")

_TYPES: dict[str, type] = {"bool": bool, "int": int, "float": float}

NONE = -1
"""In place of the number of a port, a product or anything else."""


def table(shape: int | tuple[int, ...], **columns: type) -> Array:
    """A zeroed array of records, whose fields read as attributes with or without the JIT."""
    assert not any(hasattr(np.record, name) for name in columns), "NumPy's own attribute would hide the field"
    return np.zeros(shape, np.dtype((np.record, np.dtype(list(columns.items()), align=True)), align=True))


def columns_of(kind: type) -> dict[str, type]:
    """Those of a table whose rows a dataclass describes."""
    return {column.name: _TYPES[str(column.type)] for column in fields(kind)}


def table_of(kind: type[Row], rows: Iterable[Row]) -> Array:
    values = [tuple(vars(row).values()) for row in rows]
    records = table(len(values), **columns_of(kind))
    records[:] = values
    return records


def rows_of(kind: type[Row], records: Array) -> list[Row]:
    """The reverse. The figures are Python's own numbers, with which Pyomo is much quicker than with NumPy's."""
    return [kind(*values) for values in records.tolist()]
