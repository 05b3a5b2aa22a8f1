"""The program that the commands are added to."""

from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from symsil.cli.console import is_file
from symsil.output.files import protect_inputs

_INPUTS = ("target", "name", "register", "templates")
"""The arguments, of any command, that may name a file that is read."""


class _Command(TyperCommand):
    """A command that refuses, before it starts, to write over one of its inputs."""

    def invoke(self, ctx: Any) -> Any:
        output = ctx.params.get("output")
        if output is not None and is_file(Path(output)):
            protect_inputs(Path(output), [ctx.params.get(name) for name in _INPUTS])
        return super().invoke(ctx)


app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
command = partial(app.command, cls=_Command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"symsil {version('symsil')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Derive, verify and emit the formulas of functional safety (IEC 61508, IEC 61511).

    Times are hours and rates are per hour, unless a value has a unit: "500 FIT", "1 year", 5%.
    """
