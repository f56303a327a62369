"""`mirp lessons`."""

from __future__ import annotations

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from ..files import read_bytes, replacing
from ..io.outputs import check_outputs
from .terminal import say, warn


def lessons(folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path("lessons")) -> None:
    """Copy the lessons, as scripts and notebooks, into a folder. Files that you have changed there are kept."""
    check_outputs([], folders=[folder])
    folder.mkdir(parents=True, exist_ok=True)
    for lesson in sorted(resources.files("mirp.examples").iterdir(), key=lambda file: file.name):
        if lesson.name[0].isdigit() or lesson.name == "README.md":
            if not (target := folder / lesson.name).exists():
                with replacing(target) as scratch:
                    scratch.write_bytes(lesson.read_bytes())
            elif read_bytes(target) != lesson.read_bytes():
                warn(f"{target} differs from ours, and is kept. Rename it to get a fresh copy.")
    say(f"The lessons are in {folder}. Begin with its README.md, and run `mirp compile` before a class.")
