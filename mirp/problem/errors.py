"""The errors that users see, and the wording that they share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

Location = tuple[str | int, ...]
MOST_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. `place` is `location` in the user's words."""

    message: str
    location: Location = ()
    place: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """Input that cannot be used. The message names the file, each place and its fix."""

    def __init__(self, problems: str | Iterable[Problem], file: object = None) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        self.file = None if file is None else str(file)
        super().__init__(self.problems, self.file)

    def __str__(self) -> str:
        prefix = f"{self.file}: " if self.file else ""
        if len(self.problems) == 1:
            # A place in a CSV file begins with its name.
            named = self.problems[0].place.startswith(f"{self.file}, ")
            return f"{'' if named else prefix}{self.problems[0]}"
        lines = [f"{prefix}{len(self.problems)} problems"]
        lines += [f"  - {problem}" for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > MOST_PROBLEMS_SHOWN:
            lines.append(f"  and {len(self.problems) - MOST_PROBLEMS_SHOWN} more")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """Input that was read in a way that the user should confirm."""


class UnsupportedError(InputError):
    """A method's refusal of a sound instance. The message names the rule or the size."""


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def nearest_name(name: object, names: Iterable[str]) -> str | None:
    """The name that `name` is probably a typo of, if any."""
    folded = {candidate.casefold(): candidate for candidate in names}
    close = difflib.get_close_matches(str(name).strip().casefold()[:100], folded, n=1, cutoff=0.6)
    return folded[close[0]] if close else None


def unknown(kind: str, name: object, names: Iterable[str]) -> str:
    """Say that there is no such `kind`, and offer the nearest name or the choices."""
    names = list(names)
    if close := nearest_name(name, names):
        return f"unknown {kind} {name!r}; did you mean {close!r}?"
    if not names:
        return f"unknown {kind} {name!r}; there are none"
    more = ", ..." if len(names) > 20 else ""
    return f"unknown {kind} {name!r}; choose from {', '.join(names[:20])}{more}"
