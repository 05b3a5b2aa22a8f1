"""The options that say how a register is read, and `eval` and `report` for a register."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from symsil.cli.console import deliver, is_file, say, warn
from symsil.cli.options import Destination, Marker, SettingOptions, SilTargetOptions
from symsil.errors import SymsilError
from symsil.output.stages import announce

if TYPE_CHECKING:
    from symsil.registers.evaluating import Register
    from symsil.registers.instructions import Instructions

REGISTER_PANEL = "Registers"

RegisterFile = Annotated[
    Path | None,
    typer.Option(
        "--input",
        metavar="FILE",
        help="A register in CSV or xlsx, in place of TARGET.",
        rich_help_panel=REGISTER_PANEL,
    ),
    Marker.INPUT,
]
Check = Annotated[
    bool,
    typer.Option(
        "--check",
        help="Exit with 1 if a target is missed, or numbers are unread or in doubt.",
        rich_help_panel=REGISTER_PANEL,
    ),
]


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=REGISTER_PANEL)


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """What the user says about a register without editing it. Each option may be repeated."""

    column: Annotated[
        list[str] | None, _option("TITLE=NAME", "A column's meaning, as 'Test=tau (months)'.")
    ] = None
    cell: Annotated[
        list[str] | None, _option("E3=TEXT", "Read this text in place of a cell's.")
    ] = None
    ignore: Annotated[
        list[str] | None, _option("PART", "Leave out column:TITLE, sheet:NAME or row:7.")
    ] = None
    accept: Annotated[
        list[str] | None, _option("PART", "Take such a part as it stands, though it is doubted.")
    ] = None

    def as_typed(self) -> list[str]:
        """Each of the options that was given, with its flag."""
        return [
            f"--{flag} {shlex.quote(text)}"
            for flag, texts in asdict(self).items()
            for text in texts or ()
        ]

    def instructions(self) -> "Instructions":
        """The options, read."""
        from symsil.registers.instructions import Instructions

        return Instructions(
            self.column or (), self.cell or (), self.ignore or (), self.accept or ()
        )


def register_defaults(
    target: str | None, settings: SettingOptions, method: str | None, sil_target: SilTargetOptions
) -> dict[str, str]:
    """What the command line gives for all rows. With no TARGET, a NAME=VALUE lands in its place."""
    if target and "=" not in target:
        raise SymsilError("--input takes no target: leave it out")
    if target:
        settings = replace(settings, values=[target, *(settings.values or [])])
    return settings.read({"method": method, **_target_columns(sil_target)})


def _target_columns(sil_target: SilTargetOptions) -> dict[str, str]:
    """The target of the command line, as the default for a register's columns of targets."""
    from symsil.registers.wording.vocabulary import TARGETS

    given = {key: str(raw) for key, raw in sil_target.as_settings().items() if raw}
    names = {key: name for name, key in TARGETS.items()}
    if not given.keys() <= names.keys():
        raise SymsilError("--input takes no --tolerable or --demand: give --sil, --pfd or --pfh")
    return {names[key]: text for key, text in given.items()}


def computed_register(
    path: Path, defaults: Mapping[str, str], measures: Sequence[str | None], reading: ReadingOptions
) -> "Register":
    """Read and compute a register, and show the progress."""
    from symsil.registers.evaluating import evaluate_register

    announce("reading the register")
    return evaluate_register(
        path,
        defaults,
        measures,
        lambda share: announce(f"computing the register, {share:.0%}"),
        reading.instructions(),
    )


def register_format(destination: Destination, for_excel: bool) -> str:
    """The format of a register's results. With nothing to say otherwise, --excel implies CSV."""
    from symsil.cli.formats.register_results import REGISTER_FORMATS

    if for_excel and destination.format is None and not destination.suffix:
        return "csv"
    format = destination.format_among(REGISTER_FORMATS)
    if for_excel and format != "csv":
        raise SymsilError(f"--excel is for CSV, and not for {format}: leave it out")
    return format


def write_register(register: "Register", format: str, output: Path | None, for_excel: bool) -> None:
    """Write a register's results, and say its warnings and errors."""
    from symsil.cli.formats.register_results import REGISTER_FORMATS, csv_for_excel
    from symsil.registers.messages import register_warnings

    announce("writing the results")
    content = csv_for_excel(register) if for_excel else REGISTER_FORMATS[format](register)
    if format == "text" and is_file(output):
        doubts, errors = register_warnings(register), register.errors
        # The file is read without what went to standard error.
        messages = [*(f"warning: {one}" for one in doubts), *(f"error: {one}" for one in errors)]
        content = "\n".join([str(content), *messages])
    deliver(content, output or (Path("-") if for_excel else None))
    say_messages(register)


def say_messages(register: "Register") -> None:
    """Say a register's warnings and errors."""
    from symsil.registers.messages import register_warnings

    warn(register_warnings(register))
    for error in register.errors:
        say(f"error: {error}")


def register_status(register: "Register", check: bool) -> int:
    """The exit status: 2 if a row is bad, and with `check`, 1 if the register gets no pass."""
    if register.errors:
        return 2
    if not check:
        return 0
    if objections := register.objections():
        say(f"check: no pass ({'; '.join(objections)})")
        return 1
    judged = sum(function.outcome is not None for function in register.functions)
    say(
        f"check: passed (all numbers are accounted for; targets met: {judged:,}; "
        f"functions with no target: {len(register.functions) - judged:,})"
    )
    return 0
