"""Where compiled kernels are kept."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np


@cache
def cache_folder(variant: str) -> Path | None:
    """A writable folder named after the source that all kernels share, since numba itself watches one file only."""
    here = Path(__file__).parent
    versions = f"{numba.__version__} {np.__version__} {numba.config.BOUNDSCHECK} {variant}"
    name = _digest(versions, here, here.parent / "data")
    for root in _cache_roots(here):
        folder = root / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def subfolder_for(package: str) -> str:
    """For the kernels of a package such as mirp.heuristics, named after all its source."""
    return _digest(package, *map(Path, getattr(sys.modules.get(package), "__path__", ())))


def _digest(label: str, *folders: Path) -> str:
    digest = hashlib.sha256(label.encode())
    for folder in folders:
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def forget_if_damaged(kernel: Any) -> None:
    """numba raises whatever unpickling a damaged file does, on every run. Instead the kernel is compiled again."""
    files = getattr(kernel, "_cache", None)
    if files is None:
        return
    load = files.load_overload

    def load_or_forget(*signature_and_context: Any) -> Any:
        try:
            return load(*signature_and_context)
        except Exception:
            files.flush()
            return None

    files.load_overload = load_or_forget


def _cache_roots(package: Path) -> Iterator[Path]:
    # Never the shared temporary folder: cached kernels are code, and anyone can write there.
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "mirp"
    yield package / "__pycache__"
    home = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    yield Path(home or os.path.expanduser("~/.cache")) / "mirp"  # noqa: PTH111 (Path's raises without a home)
