"""`mirp compile`."""

from __future__ import annotations

from typing import Annotated

import typer

from ..methods.contract import available_cores
from .terminal import say, warn


def compile_all(
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes to use. By default, one for each core.")] = None,
) -> None:
    """Compile every method now, so that no later command waits for it: before a class, or in a container."""
    from ..planning.compiling import compile_everything

    warn("Compiling every method. This is done once, and takes a minute or two.")
    folder = compile_everything(jobs or available_cores(), lambda part, done, parts: warn(f"{done} of {parts}: {part}"))
    say(f"The kernels are in {folder}")
