"""The two output streams. Users' names are printed as they are, never read as markup."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from rich.console import Console
from rich.table import Table

from ..methods import Progress

COMPILING = "Compiling the search kernels. This is done once, and takes about 20 s."
STOPPING = "Stopping, with the best plan so far. Ctrl-C again stops at once, without it."
# Without a terminal, the seconds between lines of progress. Each wait is twice the last.
FIRST_WAIT, LONGEST_WAIT = 5, 60


def _console(stream: Any) -> Console:
    # A pipe has no width, and wrapping would only make it harder to search.
    width = None if stream.isatty() else 250
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def say(*lines: str) -> None:
    for line in lines:
        print(line)


def warn(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def say_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False))


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[str] = ()) -> None:
    """`right` names the columns of numbers."""
    table = Table(box=None, pad_edge=False, padding=(0, 1))
    for name in header:
        table.add_column(name, justify="right" if name in right else "left", overflow="fold", no_wrap=name in right)
    for row in rows:
        table.add_row(*row)
    console = _console(sys.stdout)
    with console.capture() as captured:
        console.print(table)
    say(*(line.rstrip() for line in captured.get().splitlines()))


def _now_and_then() -> Callable[[str], None]:
    wait, last = FIRST_WAIT, time.monotonic()

    def show(text: str) -> None:
        nonlocal wait, last
        if time.monotonic() >= last + wait:
            wait, last = min(2 * wait, LONGEST_WAIT), time.monotonic()
            with suppress(OSError):  # A closed pipe must not end the search.
                warn(text)

    return show


@contextmanager
def status_line(first: str) -> Iterator[Callable[[str], None]]:
    """A line on standard error that is rewritten as work goes on. Without a terminal, one is printed now and then."""
    if not sys.stderr.isatty():
        yield _now_and_then()
        return
    from rich.text import Text

    with _console(sys.stderr).status(Text(first)) as status:
        yield lambda text: status.update(Text(f"{text} (Ctrl-C stops)"))


@contextmanager
def progress_display(method: str, costs: bool = True) -> Iterator[Callable[[Progress], None]]:
    with status_line(f"{method}: starting") as show:
        announced: list[bool] = []

        def update(progress: Progress) -> None:
            if progress.stage == "compiling" and not announced:
                announced.append(True)
                warn(COMPILING)
            if progress.stage == "stopping":
                warn(STOPPING)
            best = ", no valid plan yet" if progress.cost is None else f", best {progress.cost:,.2f}"
            show(f"{method}: {progress.stage}, {progress.seconds:.0f} s{best if costs else ''}")

        yield update
