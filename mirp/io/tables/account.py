"""What became of everything on the sheets: taken, converted, ignored, or doubted."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any

from ...problem.errors import InputWarning

TO_CONFIRM = "begin it with # to confirm"


@dataclass
class Account:
    taken: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """By sheet, each row as it was understood, with its number under `row`."""
    converted: dict[str, None] = field(default_factory=dict)
    ignored: dict[str, None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)
    """These three are sentences, each once and in order."""

    def convert(self, place: str, how: str) -> None:
        self.converted[f"{place}: {how}"] = None

    def ignore(self, place: str, what: str) -> None:
        """For what is known to have no bearing on the figures, such as a column of notes."""
        self.ignored[f"{place}: {what}"] = None

    def warn(self, place: str, message: str) -> None:
        if (text := f"{place}: {message}") not in self.doubts:
            self.doubts[text] = None
            warnings.warn(text, InputWarning, stacklevel=2)

    def leave_out(self, place: str, what: str, advice: str) -> None:
        """For what is not understood, and so might have a bearing."""
        self.ignore(place, what)
        self.warn(place, f"{what} is not read. {advice}")
