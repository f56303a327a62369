"""A command's outputs: checked before the work, and saved somewhere after it whatever has happened meanwhile."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, count
from pathlib import Path

from ..files import require_writable, why_not_written
from ..problem.errors import InputError


def check_outputs(
    files: Sequence[Path | None], inputs: Sequence[Path | None] = (), folders: Sequence[Path | None] = ()
) -> None:
    """Each of the `files` and `folders` can be written, and is neither an input nor another output."""
    outputs = [path for path in (*files, *folders) if path]
    for path in filter(None, files):
        require_writable(path)
    for path in filter(None, folders):
        _require_writable_folder(path)
    for path in outputs:
        for source in filter(None, inputs):
            if _is_same(path, source) or _is_part_of(path, source) or _is_part_of(source, path):
                what = "also the input" if _is_same(path, source) else f"one with the input {source}"
                raise InputError(f"is {what}, which would be lost; give another name", path)
    for one, other in combinations(outputs, 2):
        if _is_same(one, other) or _is_part_of(one, other):
            raise InputError("is named for two outputs; give each a name of its own", one)


def _require_writable_folder(path: Path) -> None:
    try:
        nearest = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(why_not_written(error), path) from None


def _is_same(one: Path, other: Path) -> bool:
    """Through links too. Any number of outputs may go to a pipe or a device."""
    if one.exists() and other.exists():
        return one.samefile(other) and (one.is_file() or one.is_dir())
    return os.path.normcase(one.resolve()) == os.path.normcase(other.resolve())


def _is_part_of(file: Path, folder: Path) -> bool:
    """Whether it is, or would become, one of the files of an instance that is a folder."""
    if not _is_same(file.resolve().parent, folder):
        return False
    from .tables.layout import TABLES
    from .tables.titles import heading

    ending = file.suffix.lower()
    return (ending == ".csv" and heading(file.stem) in TABLES) or (ending == ".txt" and file.exists())


def save_somewhere(write: Callable[[Path], None], path: Path, other_ending: str = "") -> tuple[Path, InputError | None]:
    """Where it was saved, and why that is not `path`. The `other_ending` is for what its own format cannot hold."""
    try:
        write(path)
    except InputError as error:
        for place in _other_places(path, other_ending):
            with suppress(InputError):
                write(place)
                return place, error
        raise
    return path, None


def _other_places(path: Path, other_ending: str) -> Iterator[Path]:
    """Beside it, here, at home, and in the temporary folder; never over a file that exists."""
    for ending in dict.fromkeys((path.suffix, other_ending or path.suffix)):
        for folder in (lambda: path.parent, Path.cwd, Path.home, lambda: Path(tempfile.gettempdir())):
            with suppress(OSError, RuntimeError):
                names = (folder() / f"{path.stem}-{number}{ending}" for number in count(1))
                yield next(name for name in names if not os.path.lexists(name))
