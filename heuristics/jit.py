"""How kernels are compiled, cached and run.

`entry` marks a kernel that Python calls; `kernel`, `inlined` and `vectorised` mark those that only other kernels call.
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
from numba.core.compiler_lock import global_compiler_lock

from mirp.methods import Run

from .linking import KernelCompiler

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
Array: TypeAlias = np.ndarray[Any, Any]
Record: TypeAlias = Any
"""One row of a table."""

# Inner kernels never allocate, so they can do without reference counts, which otherwise cost more than
# the work itself when tuples of arrays are passed down.
_INNER: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def table(shape: int | tuple[int, ...], **columns: type) -> Array:
    """A zeroed array of records, whose fields read as attributes with or without the JIT."""
    assert not any(hasattr(np.record, name) for name in columns), "NumPy's own attribute would hide the field"
    return np.zeros(shape, np.dtype((np.record, list(columns.items())), align=True))


def entry(function: F) -> F:
    folder = _cache_folder()
    with _setting("CACHE_DIR", str(folder or "")):
        return _compiled(function, cache=bool(folder), nogil=True, no_cfunc_wrapper=True, error_model="numpy")


def kernel(function: F) -> F:
    # Left unset, forceinline is inherited from the caller, and all the code below an inlined kernel is copied into it.
    return _compiled(function, forceinline=False, **_INNER)


def inlined(function: F) -> F:
    return _compiled(function, forceinline=True, **_INNER)


def vectorised(function: F) -> F:
    return _compiled(function, vectorise=True, **_INNER)


def _compiled(function: F, vectorise: bool = False, **options: Any) -> F:
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    if numba.config.DISABLE_JIT:
        return function
    type_call, compile_for = dispatcher.get_call_template, dispatcher.compile

    def compile_with_settings(signature: Any) -> Any:
        # Most loops here run over two or three items. Vectorising them doubles the compile time, for nothing.
        with global_compiler_lock, _setting("LOOP_VECTORIZE", vectorise):
            return compile_for(signature)

    # Otherwise each constant argument, such as 0 or True, compiles a copy of its own.
    dispatcher.get_call_template = lambda args, kws: type_call(tuple(map(numba.types.unliteral, args)), kws)
    dispatcher.compile = compile_with_settings
    return cast(F, dispatcher)


@contextmanager
def _setting(name: str, value: object) -> Iterator[None]:
    """Change one of numba's settings for our kernels only."""
    usual = getattr(numba.config, name)
    setattr(numba.config, name, value)
    try:
        yield
    finally:
        setattr(numba.config, name, usual)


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
