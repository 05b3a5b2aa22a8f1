"""The program that the commands are added to."""

from importlib.metadata import version
from typing import Annotated

import typer

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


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
