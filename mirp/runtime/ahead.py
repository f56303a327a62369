"""Compile kernels in another process, since numba compiles on one core. They reach this one through the cache.

Run as a program, this calls the functions that are pickled on its standard input.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence

from ..methods import Run
from .warm_up import compiling

Part = Callable[[], object]
"""A function that compiles some kernels by using them. It must be one that pickle can name."""


def start_compiling(parts: Sequence[Part]) -> subprocess.Popen[bytes]:
    """Its standard error is a pipe."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", __spec__.name]
    with tempfile.TemporaryFile() as pickled:
        pickle.dump(list(parts), pickled)
        pickled.seek(0)
        return subprocess.Popen(
            command, env=environment, stdin=pickled, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )


if __name__ == "__main__":
    with compiling(Run()):
        for part in pickle.load(sys.stdin.buffer):
            part()
