"""The `mirp` command. Exit codes: 0 success, 1 no valid plan, 2 bad input."""

from __future__ import annotations

import io
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..problem.errors import InputError
from ..solving.signals import termination_as_ctrl_c
from . import advancing, comparing, compiling, data, lessons, listing, planning, scenarios, simulating
from .terminal import say, say_json, warn

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    planning.solve,
    planning.verify,
    data.check,
    planning.report,
    planning.retime,
    scenarios.whatif,
    advancing.advance,
    simulating.simulate,
    comparing.compare,
    data.generate,
    data.convert,
    data.template,
    data.export,
    data.schema,
):
    app.command()(command)
app.command("list")(listing.list_all)
app.command()(lessons.lessons)
app.command("compile")(compiling.compile_all)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"mirp {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Maritime inventory routing: which ship carries which product to which port, and when."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A port's name may not exist in the terminal's code page.
    try:
        with warnings.catch_warnings(), termination_as_ctrl_c():
            warnings.showwarning = lambda message, *_: warn(f"Warning: {message}")
            app(arguments, prog_name="mirp")
    except InputError as error:
        warn(f"Error: {error}")
        if "--json" in arguments:
            say_json({"error": str(error)})
        sys.exit(2)
