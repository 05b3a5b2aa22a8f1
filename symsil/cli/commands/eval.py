"""The command that gives numbers, for one model or a whole register: eval."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from symsil.analysis.findings import Analysis
from symsil.cli.console import deliver, is_file, say, warn
from symsil.cli.formats.eval_results import RESULT_FORMATS
from symsil.cli.formats.register_results import REGISTER_FORMATS, register_warnings
from symsil.cli.options import (
    TARGET_HELP,
    Destination,
    Formats,
    Marker,
    Measures,
    Method,
    NoChecks,
    SettingOptions,
    SilTargetOptions,
    read_measures,
    settings_for,
)
from symsil.errors import SymsilError, Unverified
from symsil.output.stages import announce
from symsil.registers.evaluating import evaluate_register
from symsil.request import Request


def evaluate(
    *,
    target: Annotated[
        str | None, typer.Argument(metavar="TARGET", help=TARGET_HELP), Marker.INPUT
    ] = None,
    measure: Measures = None,
    method: Method = None,
    details: Annotated[
        bool, typer.Option("--details", help="Add all cut sets, importances and sensitivities.")
    ] = False,
    register: Annotated[
        Path | None,
        typer.Option(
            "--input",
            metavar="FILE",
            help="A register in CSV or xlsx, in place of TARGET. Its results may be xlsx too.",
        ),
        Marker.INPUT,
    ] = None,
    no_checks: NoChecks = False,
    sil_target: SilTargetOptions,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(RESULT_FORMATS)],
) -> None:
    """Compute a value, with its SIL band and its breakdown.

    The exit status is 1 if a SIL target is missed, or if a value fails its independent check.

    Examples:
      symsil eval 2oo3 lambda_du="500 FIT" tau=1y beta=5%
      symsil eval svend-hipps valve.tau="6 months" --sil 2
      symsil eval svend-hipps --measure pfd --measure str
      symsil eval --input plant.csv -o results.csv
    """
    measures = read_measures(measure)
    if register is not None:
        if details or any(sil_target.as_settings().values()) or (target and "=" not in target):
            raise SymsilError(
                "--input takes no target, --details or target to meet: leave them out"
            )
        if target:
            # With no TARGET, the first NAME=VALUE lands in its place.
            settings = replace(settings, values=[target, *(settings.values or [])])
        defaults = settings.read({"method": method})
        raise typer.Exit(_evaluate_register(register, defaults, measures, destination))
    if target is None:
        raise SymsilError(
            "there is nothing to evaluate: give a TARGET such as 2oo3, or --input FILE"
        )
    given = settings.read(sil_target.as_settings())
    format = destination.format_among(RESULT_FORMATS)
    read = [
        Request.read_with(target, one, method, settings_for(one, measures, given))
        for one in measures
    ]
    asked = [request.measure for request, _ in read]
    try:
        analyses = [Analysis(*one, check=not no_checks, among=asked) for one in read]
    except Unverified as failure:
        say(f"error: {failure}")
        raise typer.Exit(1) from None
    doubts = dict.fromkeys(doubt for analysis in analyses for doubt in analysis.warnings)
    text = RESULT_FORMATS[format](analyses, details)
    if is_file(destination.output) and format == "text":
        # The file is read without what went to standard error.
        text += "".join(f"\nwarning: {doubt}" for doubt in doubts)
    deliver(text, destination.output)
    warn(doubts)
    raise typer.Exit(1 if any(one.meets_target is False for one in analyses) else 0)


def _evaluate_register(
    path: Path,
    defaults: Mapping[str, str],
    measures: Sequence[str | None],
    destination: Destination,
) -> int:
    """Compute a register and write its results. Returns the exit status: 2 if a row is bad."""
    format = destination.format_among(REGISTER_FORMATS)
    announce("reading the register")
    register = evaluate_register(
        path, defaults, measures, lambda share: announce(f"computing the register, {share:.0%}")
    )
    announce("writing the results")
    content = REGISTER_FORMATS[format](register)
    deliver(content, destination.output)
    warn(register_warnings(register))
    errors = dict.fromkeys(error for row in register.rows for error in row.errors)
    for error in errors:
        say(f"error: {error}")
    return 2 if errors else 0
