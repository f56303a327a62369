"""Compile every kernel into the cache, in several processes."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from pathlib import Path

from mirp.heuristics.compiling import compile_linear_program, compile_moves, compile_services
from mirp.heuristics.mirplib.search import compile_whole_search
from mirp.models.bounds.patterns.voyage_search import compile_voyage_search

from ..methods import Run
from ..methods.registry import load_method
from ..problem import Plan
from ..problem.errors import InputError
from ..runtime.ahead import Part, start_compiling
from ..runtime.jit import kernel_cache
from ..runtime.warm_up import toy_like
from .sampling import run_trials
from .spread import Noise


def _simulation() -> None:
    run_trials(toy_like(delivery=False), Plan(), Noise(), 0, Run())


def _methods(*names: str, delivery: bool = False) -> None:
    for name in names:
        prepare = load_method(name)[1].prepare
        assert prepare is not None
        prepare(toy_like(delivery), Run())


_SEQUENCES = ("mhpso", "hga", "hts", "hpso")
# The longest first. What is in one part shares most of its kernels.
PARTS: dict[str, Part] = {
    "assignment-ga, hyper-ga and cega": partial(_methods, "assignment-ga", "hyper-ga", "cega", "cega-ts"),
    "mhpso and its relatives": partial(_methods, *_SEQUENCES),
    "search": compile_moves,
    "MIRPLib": compile_whole_search,
    "hpso and its relatives": partial(_methods, *_SEQUENCES, delivery=True),
    "delivery search": partial(_methods, "lns", delivery=True),
    "services": compile_services,
    "linear program": compile_linear_program,
    "simulation": _simulation,
    "bound": compile_voyage_search,
}


def compile_everything(jobs: int, finished: Callable[[str, int, int], None]) -> Path:
    """Returns the cache's folder. `finished` is told each part, how many are done, and of how many."""
    folder = kernel_cache()
    if folder is None:
        raise InputError("no folder for compiled kernels is writable; set NUMBA_CACHE_DIR to one that is")

    def compile_part(part: str) -> str:
        with start_compiling([PARTS[part]]) as process:
            errors = process.communicate()[1].decode(errors="replace")
        if process.returncode:
            raise RuntimeError(f"compiling the part {part!r} failed:\n{errors}")
        return part

    pool = ThreadPoolExecutor(jobs)
    try:
        for count, job in enumerate(as_completed([pool.submit(compile_part, part) for part in PARTS]), 1):
            finished(job.result(), count, len(PARTS))
    finally:
        pool.shutdown(cancel_futures=True)
    return folder
