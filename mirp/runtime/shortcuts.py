"""Which of our five uses of numba's internals are on. benchmarks/ measures each, and the kernels work without it.

With a numba release that we have not tested, they are tried once in another process, and any that fails is left
off. `MIRP_NUMBA_SHORTCUTS` names those to use instead, with commas between them, or `none`.
"""

from __future__ import annotations

import os
import subprocess
import sys
import warnings
from collections.abc import Collection
from contextlib import suppress

import numba

from .cache import cache_folder

# references: see reference.py. linking: see linking.py. lean: see lean.py.
# uncounted:  inner kernels keep no reference counts, which cost more than their work.
# unliteral:  a constant argument, such as 0 or True, does not compile a copy of its own.
SHORTCUTS = ("references", "linking", "lean", "uncounted", "unliteral")
TESTED_RELEASES = ("0.68",)
VARIABLE = "MIRP_NUMBA_SHORTCUTS"
TRIAL_SECONDS = 120


def chosen_shortcuts() -> frozenset[str]:
    if numba.config.DISABLE_JIT:
        return frozenset()
    if VARIABLE in os.environ:
        return frozenset(os.environ[VARIABLE].replace(",", " ").split()).intersection(SHORTCUTS)
    if ".".join(numba.__version__.split(".")[:2]) in TESTED_RELEASES:
        return frozenset(SHORTCUTS)
    working = _remembered_trial()
    if failed := [name for name in SHORTCUTS if name not in working]:
        message = f"With numba {numba.__version__}, mirp is slower ({', '.join(failed)} failed)"
        warnings.warn(f"{message}; numba {TESTED_RELEASES[-1]} has its full speed.", RuntimeWarning, stacklevel=2)
    return frozenset(working)


def _remembered_trial() -> list[str]:
    folder = cache_folder("")
    with suppress(OSError):
        if folder:
            return (folder / "shortcuts").read_text().split()
    working = list(SHORTCUTS)
    if not _work(working):
        working = []
        for name in SHORTCUTS:
            working += [name] if _work([*working, name]) else []
    with suppress(OSError):
        if folder:
            (scratch := folder / f"shortcuts.{os.getpid()}").write_text(" ".join(working))
            scratch.replace(folder / "shortcuts")
    return working


def _work(names: Collection[str]) -> bool:
    """In another process, since a change in numba's internals could crash this one."""
    command, environment = [sys.executable, "-m", f"{__package__}.trial"], os.environ | {VARIABLE: ",".join(names)}
    try:
        return subprocess.run(command, env=environment, capture_output=True, timeout=TRIAL_SECONDS).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False
