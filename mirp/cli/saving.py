"""Save the results of long work, elsewhere if need be, and say where."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import typer

from ..io.outputs import save_somewhere
from ..problem.errors import InputError
from .terminal import warn


class Saving:
    def __init__(self) -> None:
        self.said: list[str] = []
        self.elsewhere: dict[str, str | None] = {}
        """For each file that could not be written, the one that took its place, if any."""

    def save(self, what: str, path: Path, write: Callable[[Path], None], other_ending: str = "") -> None:
        try:
            place, error = save_somewhere(write, path, other_ending)
        except InputError as failure:
            self.elsewhere[str(path)] = None
            self.said.append(f"Error: {failure}. No other place would take {what.rstrip(',')}.")
            return
        if error:
            self.elsewhere[str(path)] = str(place)
            self.said += [f"Error: {error}", f"Saved {what} to {place} instead"]
        else:
            self.said.append(f"Saved {what} to {place}")

    def to_dict(self) -> dict[str, Any]:
        return {"saved_elsewhere": self.elsewhere} if self.elsewhere else {}

    def finish(self, code: int = 0) -> NoReturn:
        """The exit code is 2 if any file went elsewhere, lest a script take an old one for the new."""
        warn(*self.said)
        raise typer.Exit(2 if self.elsewhere else code)
