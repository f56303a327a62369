"""How kernels are compiled, cached and run.

`entry` marks a kernel that Python calls; `kernel` and `inlined` mark those that only other kernels call.
"""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from mirp.method import Run

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
Array: TypeAlias = np.ndarray[Any, Any]
Record: TypeAlias = Any
"""One row of a table."""

# Inner kernels never allocate, so they can do without reference counts, which otherwise cost more than
# the work itself when tuples of arrays are passed down.
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def table(shape: int | tuple[int, ...], **columns: type) -> Array:
    """A zeroed array of records, whose fields read as attributes with or without the JIT."""
    return np.zeros(shape, np.dtype((np.record, list(columns.items())), align=True))


def entry(function: F) -> F:
    folder = _cache_folder()
    # numba reads this setting as it decorates, so other users of numba are left alone.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return _compiled(function, cache=bool(folder), nogil=True, no_cfunc_wrapper=True, error_model="numpy")
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: F) -> F:
    return _compiled(function, **_INNER)


def inlined(function: F) -> F:
    return _compiled(function, forceinline=True, **_INNER)


def _compiled(function: F, **options: Any) -> F:
    dispatcher = numba.njit(**options)(function)
    if typed_call := getattr(dispatcher, "get_call_template", None):
        # Otherwise each constant argument, such as 0 or True, compiles a copy of its own.
        dispatcher.get_call_template = lambda args, kws: typed_call(
            tuple(map(numba.types.unliteral, args)), kws
        )
    return cast(F, dispatcher)


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all our kernels' source, since numba itself watches one file only."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__} {numba.config.BOUNDSCHECK}".encode())
    package = Path(__file__).parent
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


def _cache_roots(package: Path) -> Iterator[Path]:
    # Never the shared temporary folder: cached kernels are code, and anyone can write there.
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "mirp"
    yield package / "__pycache__"
    home = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    yield Path(home or os.path.expanduser("~/.cache")) / "mirp"  # noqa: PTH111 (Path's raises without a home)


class _Announcer(event.Listener):
    def __init__(self, run: Run) -> None:
        self.run, self.announced = run, False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            self.run.report("compiling")

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announcing_compilation(run: Run) -> Iterator[None]:
    with event.install_listener("numba:compile", _Announcer(run)):
        yield


def until_stopped(run: Run, work: Callable[[Array], T]) -> T:
    """Call `work(halt)` in a thread, and set `halt[0]` when time is up or on Ctrl-C. Long kernels poll it."""
    halt = np.zeros(1, np.bool_)
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(work, halt)
        try:
            while not (run.should_stop or job.done()):
                wait([job], timeout=min(0.05, run.remaining))
        finally:
            halt[0] = True
        return job.result()
