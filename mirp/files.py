"""Text in and out of files: decoded as people save it, written whole or not at all."""

from __future__ import annotations

import codecs
import re
import secrets
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .problem import limits
from .problem.errors import InputError, InputWarning

# UTF-32 LE begins with UTF-16 LE's mark, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"is larger than the limit of {limits.FILE_BYTES // 2**20} MB", path)
    return data


def read_text(path: Path, code_page: str | None = None) -> str:
    """A file that is not Unicode is read in `code_page`, or else as Windows-1252 with a warning."""
    data = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    try:
        try:
            return data.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            if encoding != "utf-8":
                raise
            text = data.decode(encoding := code_page or "cp1252")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = f"line {line}: byte 0x{data[error.start]:02x} is not {encoding.upper()} text"
        raise InputError(f"{message}; save the file as UTF-8, or name its code page with --encoding", path) from None
    except LookupError:
        raise InputError(f"unknown encoding {code_page!r}; try cp1250, cp1251 or cp932") from None
    if code_page is None:
        word = next((word for word in re.findall(r"[^\s,;\"]+", text) if not word.isascii()), "")
        message = f"{path} is not UTF-8 and was read as Windows-1252. If {word[:40]!r} is wrong, give --encoding."
        warnings.warn(message, InputWarning, stacklevel=2)
    return text


def _unmarked(data: bytes) -> str:
    """UTF-16 without a mark shows itself by the zero half of each ASCII character."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def why_not_written(error: OSError) -> str:
    fix = "close it if another program has it open, or choose another place"
    return (
        f"cannot be written: {error.strerror}; {fix if isinstance(error, PermissionError) else 'choose another place'}"
    )


def require_writable(path: Path) -> None:
    """By trying what a write will do, since permissions do not show a lock or a read-only disk."""
    try:
        if path.is_dir():
            raise InputError("is a folder; give a file name", path)
        if not path.parent.is_dir():
            raise InputError(f"cannot be written: there is no folder {str(path.parent)!r}; create it first", path)
        if path.is_file():
            path.open("r+b").close()
        if path.is_file() or not path.exists():
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(why_not_written(error), path) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only once it is complete."""
    require_writable(path)
    if path.exists() and not path.is_file():
        yield path  # A pipe or a device cannot be replaced.
        return
    target = path.resolve()
    scratch = target.with_name(f".{secrets.token_hex(6)}{path.suffix.lower()}")
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(why_not_written(error), path) from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
