"""The program, and its commands in the order and the groups that `symsil --help` shows."""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from symsil.cli.commands.checking import check, compare, verify
from symsil.cli.commands.derive import derive
from symsil.cli.commands.design import solve, uncertainty
from symsil.cli.commands.documents import build, report, table
from symsil.cli.commands.eval import evaluate
from symsil.cli.commands.models import chain, example, export, logic
from symsil.cli.signatures import Command, for_typer, help_text

COMMANDS: dict[str, dict[str, Callable[..., None]]] = {
    "Get a formula or a number": {"derive": derive, "eval": evaluate},
    "Meet a SIL target": {"solve": solve, "uncertainty": uncertainty},
    "Look at a model": {"example": example, "logic": logic, "chain": chain, "export": export},
    "Check a formula or a method": {"verify": verify, "check": check, "compare": compare},
    "Write documents": {"table": table, "report": report, "build": build},
}
"""For each job, its commands by name. A command's docstring is its help."""


class _Program(TyperGroup):
    """The program, with a --help that is False when it is absent.

    Typer leaves it None, and loads pydantic to convert that. A command's help would wait for it.
    """

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)
        if option is not None:
            option.default = False
        return option


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"symsil {version('symsil')}")
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Derive, verify and emit the formulas of functional safety (IEC 61508, IEC 61511).

    Times are hours and rates are per hour, unless a value has a unit: "500 FIT", "1 year", 5%.

    Examples:
      symsil derive 2oo3
      symsil eval 2oo3 lambda_du="500 FIT" tau=1y beta=5%
      symsil eval --help
    """


def _program() -> typer.Typer:
    """Make the program from the table of commands."""
    program = typer.Typer(cls=_Program, add_completion=False, pretty_exceptions_enable=False)
    program.callback(help=help_text(_root))(_root)
    for job, commands in COMMANDS.items():
        for name, command in commands.items():
            add = program.command(name, cls=Command, help=help_text(command), rich_help_panel=job)
            add(for_typer(command))
    return program


app = _program()
