"""The command that gives numbers, for one model or a whole register: eval."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from symsil.analysis.cycle import moments, read_times
from symsil.analysis.findings import Analysis
from symsil.cli.console import deliver, is_file, say, warn
from symsil.cli.formats.eval_results import RESULT_FORMATS, Result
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
from symsil.evaluation.conventions import said_once
from symsil.evaluation.sil_keywords import Limit
from symsil.model.sil_target import SIL_TARGET_KEYS
from symsil.output.stages import announce
from symsil.quantities.parameters import SETTINGS
from symsil.registers.evaluating import evaluate_register
from symsil.request import Request

_AT_A_TIME = ("pfd", "probability")
"""The measures that are means of PFD(t)."""


def evaluate(
    *,
    target: Annotated[
        str | None, typer.Argument(metavar="TARGET", help=TARGET_HELP), Marker.INPUT
    ] = None,
    measure: Measures = None,
    method: Method = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TIME", help="Add PFD at this time, such as 6months. Repeat it for several."
        ),
    ] = None,
    details: Annotated[
        bool,
        typer.Option(
            "--details",
            help="Add all cut sets, importances, sensitivities and time in each SIL band.",
        ),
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
      symsil eval svend-hipps --at 6months
      symsil eval --input plant.csv -o results.csv
    """
    measures = read_measures(measure)
    if register is not None:
        if details or any(sil_target.as_settings().values()) or (target and "=" not in target):
            raise SymsilError(
                "--input takes no target, --details or target to meet: leave them out"
            )
        if at:
            raise SymsilError("--at is for one model, and not for a register: leave it out")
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
    # A target has no part in choosing a measure's default method.
    goal = {name: raw for name, raw in given.items() if _is_sil_target(name, raw)}
    given = {name: raw for name, raw in given.items() if name not in goal}
    format = destination.format_among(RESULT_FORMATS)
    read = [
        Request.read_with(target, one, method, settings_for(one, measures, given))
        for one in measures
    ]
    asked = [request.measure for request, _ in read]
    times = read_times(",".join(at).split(",")) if at else None
    timed = next((one for one in asked if one.name in _AT_A_TIME), None)
    if at and timed is None:
        raise SymsilError(f"--at gives PFD at a time, and not {asked[0].name}: add --measure pfd")
    try:
        analyses = [
            Analysis(request, others | goal, check=not no_checks, among=asked)
            for request, others in read
        ]
    except Unverified as failure:
        say(f"error: {failure}")
        raise typer.Exit(1) from None
    doubts = said_once(doubt for analysis in analyses for doubt in analysis.warnings)
    results = [
        Result(
            analysis, moments(analysis.curve, times) if times is not None and one is timed else ()
        )
        for analysis, one in zip(analyses, asked, strict=True)
    ]
    text = RESULT_FORMATS[format](results, details)
    if is_file(destination.output) and format == "text":
        # The file is read without what went to standard error.
        text += "".join(f"\nwarning: {doubt}" for doubt in doubts)
    deliver(text, destination.output)
    warn(doubts)
    raise typer.Exit(1 if any(one.meets_target is False for one in analyses) else 0)


def _is_sil_target(name: str, raw: str) -> bool:
    """Whether a setting can be nothing but a target. A plain pfd=... may be a certificate's."""
    return isinstance(raw, Limit) or (name in SIL_TARGET_KEYS and name not in SETTINGS)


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
