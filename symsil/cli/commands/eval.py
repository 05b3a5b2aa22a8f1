"""The command that gives numbers, for one model or a whole register: eval."""

from typing import Annotated

import typer

from symsil.cli import offered
from symsil.cli.commands.register import (
    REGISTER_PANEL,
    Check,
    ReadingOptions,
    RegisterFile,
    computed_register,
    register_defaults,
    register_format,
    register_status,
    write_register,
)
from symsil.cli.console import deliver, is_file, say, warn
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
            help="Add all cut sets, importances, sensitivities, time in SIL bands and assumptions.",
        ),
    ] = False,
    register: RegisterFile = None,
    check: Check = False,
    excel: Annotated[
        bool,
        typer.Option(
            "--excel",
            help="Write CSV for Excel, with the register's separator and decimal mark.",
            rich_help_panel=REGISTER_PANEL,
        ),
    ] = False,
    reading: ReadingOptions,
    no_checks: NoChecks = False,
    sil_target: SilTargetOptions,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(offered.RESULT_FORMATS)],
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
    from symsil.analysis.cycle import moments, read_times
    from symsil.analysis.findings import Analysis
    from symsil.cli.formats.eval_results import RESULT_FORMATS, Result
    from symsil.evaluation.conventions import said_once
    from symsil.request import Request

    measures = read_measures(measure)
    if register is not None:
        if details:
            raise SymsilError("--input takes no --details: leave it out")
        if at:
            raise SymsilError("--at is for one model, and not for a register: leave it out")
        defaults = register_defaults(target, settings, method, sil_target)
        format = register_format(destination, excel)
        results_of_rows = computed_register(register, defaults, measures, reading)
        write_register(results_of_rows, format, destination.output, excel)
        raise typer.Exit(register_status(results_of_rows, check))
    if check or excel or reading.as_typed():
        raise SymsilError(
            "--check, --excel, --column, --cell, --ignore and --accept are for a register: "
            "give --input FILE, or leave them out"
        )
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
    from symsil.evaluation.sil_keywords import Limit
    from symsil.model.sil_target import SIL_TARGET_KEYS
    from symsil.quantities.parameters import SETTINGS

    return isinstance(raw, Limit) or (name in SIL_TARGET_KEYS and name not in SETTINGS)
