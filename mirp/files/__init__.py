"""Instances and plans to and from files."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import bundled
from ..errors import InputError, nearest_name
from ..instance import Instance
from ..plan import Plan
from .json_file import read_json, write_json

Source = str | os.PathLike[str]
_FORMATS = {"mirp-instance/1": "an instance", "mirp-plan/1": "a plan"}


def read(source: Source) -> Instance:
    """Read an instance from a file, or by the name of a bundled one."""
    path = _locate(source, bundled.instance_paths())
    with blaming(path):
        data = _with_format(read_json(path), "mirp-instance/1")
        return Instance.from_dict(data if data.get("name") is not None else data | {"name": path.stem})


def read_plan(source: Source) -> Plan:
    """Read a plan from a file, or the best known plan of a bundled instance by its name."""
    path = _locate(source, bundled.plan_paths())
    with blaming(path):
        return Plan.from_dict(_with_format(read_json(path), "mirp-plan/1"))


def write(content: Instance | Plan, target: Source) -> None:
    """Write an instance or a plan. The file is replaced whole or not at all."""
    if not isinstance(content, Instance | Plan):
        raise TypeError(f"write needs an Instance or a Plan, not {type(content).__name__}")
    write_json(Path(target), content.to_dict())


@contextmanager
def blaming(path: Source) -> Iterator[None]:
    """Name the file in any InputError that does not name one yet."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.problems, error.file or path) from None


def _locate(source: Source, bundle: dict[str, Path]) -> Path:
    name = os.fspath(source)
    path = Path(name)
    # os.path answers False where Path raises, as for a name that is too long.
    if name in bundle and not os.path.isfile(name):  # noqa: PTH113
        return bundle[name]
    if os.path.exists(name):  # noqa: PTH110
        return path
    beside = [str(file) for file in path.parent.glob("*.*")] if os.path.isdir(path.parent) else []  # noqa: PTH112
    close = nearest_name(name, [*bundle, *beside])
    hint = f"did you mean {close!r}?" if close else "`mirp list` shows the bundled names"
    raise InputError(f"no such file or bundled name; {hint}", name)


def _with_format(data: Any, expected: str) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f'must hold one JSON object, with "format": "{expected}"')
    found = data.get("format")
    if found is None:
        raise InputError(f'format: is required; add "format": "{expected}"')
    if found == expected:
        return data
    if isinstance(found, str) and found in _FORMATS:
        raise InputError(f"holds {_FORMATS[found]}, and {_FORMATS[expected]} is needed here")
    raise InputError(f"format: this release reads {expected!r}, not {found!r}; correct it, or upgrade mirp")
