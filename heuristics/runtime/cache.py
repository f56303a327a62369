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
    """A writable folder named after all our kernels' source, since numba itself watches one file only."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__} {numba.config.BOUNDSCHECK} {variant}".encode())
    package = Path(__file__).parent.parent
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    for root in _cache_roots(package):
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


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
