"""The commands that write documents: table, report and build."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated

import typer

from symsil.cli import offered
from symsil.cli.commands.register import (
    Check,
    ReadingOptions,
    RegisterFile,
    computed_register,
    register_defaults,
    register_status,
    say_messages,
)
from symsil.cli.console import deliver, is_file, say, warn
from symsil.cli.options import (
    OUTPUT_PANEL,
    TARGET_HELP,
    Destination,
    Formats,
    LongChecks,
    Marker,
    Measure,
    Measures,
    Method,
    NoChecks,
    SettingOptions,
    SilTargetOptions,
    read_measures,
    read_pairs,
    settings_for,
)
from symsil.errors import SymsilError, Unverified


def table(
    *,
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="koon, synchronous, staggered or test-replacement; or, with --over, a voting "
            "or a model.",
        ),
        Marker.INPUT,
    ],
    over: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="Once or twice: dc=0,60%,90% or tau=1y:5y:9 or lambda_du=1e-8:1e-5:4:log.",
        ),
    ] = None,
    size: Annotated[
        int | None, typer.Option(metavar="N", help="The most channels to go up to.")
    ] = None,
    measure: Measures = None,
    method: Method = None,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(offered.TABLE_FORMATS)],
) -> None:
    """Tabulate koon formulas, correction factors, or numbers.

    Examples:
      symsil table koon --size 3
      symsil table 1oo2 lambda_du=1e-6 --over tau=1y:5y:5 --over beta=2%,10%
    """
    from symsil.cli.formats.measure_tables import written_together
    from symsil.evaluation.conventions import said_once
    from symsil.output.table_formats import TABLE_FORMATS
    from symsil.tables.named import any_table

    given = settings.read()
    format = destination.format_among(TABLE_FORMATS)
    axes, measures = read_pairs(over), read_measures(measure)
    tables = {}
    doubts: list[str] = []
    for one in measures:
        found, more = any_table(name, axes, size, one, method, settings_for(one, measures, given))
        tables[one or ""] = found
        doubts += more
    deliver(written_together(tables, format, same_rows=len(axes) == 1), destination.output)
    warn(said_once(doubts))


@dataclass(frozen=True, kw_only=True)
class _ReportDestination(Destination):
    """A report is long, so -o must be given."""

    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="An .html, .tex or .pdf file.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = field()


def report(
    *,
    target: Annotated[
        str | None, typer.Argument(metavar="TARGET", help=TARGET_HELP), Marker.INPUT
    ] = None,
    measure: Measure = None,
    method: Method = None,
    templates: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="A folder with your own templates."),
        Marker.INPUT,
    ] = None,
    long_checks: LongChecks = False,
    no_checks: NoChecks = False,
    register: RegisterFile = None,
    check: Check = False,
    reading: ReadingOptions,
    sil_target: SilTargetOptions,
    settings: SettingOptions,
    destination: Annotated[_ReportDestination, Formats(offered.REPORT_FORMATS)],
) -> None:
    """Write a report for an assessor, as HTML, LaTeX or PDF.

    It holds the inputs, a diagram, the derivation, the result, plots and evidence.

    Examples:
      symsil report svend-hipps --sil 2 -o svend.html
      symsil report --input plant.csv -o plant.html
    """
    from symsil.reports.content import Report
    from symsil.reports.plant.summary import plant_summary
    from symsil.reports.rendering import REPORT_FORMATS, rendered, set_document
    from symsil.request import Request

    if not destination.format and not is_file(destination.output):
        destination = replace(destination, format="html")
    format = destination.format_among(REPORT_FORMATS)
    if register is not None:
        if long_checks:
            raise SymsilError("a plant summary verifies no formula: leave --long-checks out")
        defaults = register_defaults(target, settings, method, sil_target)
        results = computed_register(register, defaults, [measure], reading)
        options = [f"{name}={text}" for name, text in defaults.items()] + reading.as_typed()
        summary = plant_summary(results, register, options)
        deliver(set_document(summary, format, templates), destination.output)
        say_messages(results)
        raise typer.Exit(register_status(results, check))
    if check or reading.as_typed():
        raise SymsilError(
            "--check, --column, --cell, --ignore and --accept are for a register: "
            "give --input FILE, or leave them out"
        )
    if target is None:
        raise SymsilError(
            "there is nothing to report on: give a TARGET such as 2oo3, or --input FILE"
        )
    given = settings.read(sil_target.as_settings())
    try:
        request, others = Request.read_with(target, measure, method, given)
        content = Report(request, others, long_checks, no_checks, has_script=format == "html")
    except Unverified as failure:
        say(str(failure))
        raise typer.Exit(1) from None
    deliver(rendered(content, format, templates), destination.output)
    warn(content.analysis.warnings)
    if content.analysis.shortfall:
        say(f"the target is missed, as {content.analysis.shortfall}")
        raise typer.Exit(1)


def build(
    *,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; fail if a file is out of date.")
    ] = False,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="The folder to write.")
    ] = Path("generated"),
    only: Annotated[
        list[str] | None,
        typer.Option(
            "--only", metavar="SCRIPT", help="Build this script's files alone, and not the book."
        ),
    ] = None,
) -> None:
    """Write a handbook and code from the scripts in derivations/.

    The scripts are Python programs, so build only those that you trust.

    Examples:
      symsil build
      symsil build --check
    """
    from symsil.handbook import build as building

    if not is_file(output):
        raise SymsilError("a build has many files, so it cannot go to -: give a folder")
    try:
        files = building.generate(Path("derivations"), say, only or ())
    except Unverified as failure:
        say(f"nothing was written, as a formula failed verification: {failure}")
        raise typer.Exit(1) from None
    if check:
        changed, stale = building.outdated(files, output)
        lines = [f"out of date: {output / name}" for name in changed]
        lines += [f"left over: {output / name}" for name in stale]
    else:
        changed, stale = building.write(files, output)
        lines = [f"wrote: {output / name}" for name in changed]
        lines += [f"removed: {output / name}" for name in stale]
    for line in lines:
        deliver(line, None)
    if check and lines:
        say("run symsil build to bring them up to date")
        raise typer.Exit(1)
    deliver(f"{len(files)} files in {output} are up to date", None)
