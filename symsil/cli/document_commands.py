"""The commands that give documents: table, report and build."""

from pathlib import Path
from typing import Annotated

import typer

from symsil.cli import arguments as shared
from symsil.cli.app import command
from symsil.cli.arguments import read_format, read_goal_options, read_pairs
from symsil.cli.console import deliver, is_file, say, warn
from symsil.errors import SymsilError, Unverified
from symsil.handbook import build as building
from symsil.output.table_formats import TABLE_FORMATS
from symsil.reports.content import Report
from symsil.reports.rendering import REPORT_FORMATS, rendered
from symsil.request import Request
from symsil.tables.named import any_table


@command()
def table(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="koon, synchronous, staggered or test-replacement; or a target, with --over.",
        ),
    ],
    values: shared.Values = None,
    over: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="Once or twice: dc=0,60%,90% or tau=1y:5y:9 or lambda_du=1e-8:1e-5:4:log.",
        ),
    ] = None,
    size: Annotated[int | None, typer.Option(help="The most channels to go up to.")] = None,
    measure: shared.Measure = None,
    method: shared.Method = None,
    format: Annotated[str | None, typer.Option(help=", ".join(TABLE_FORMATS) + ".")] = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Print the koon formulas, a correction factor, or numbers over one or two parameters."""
    given = read_pairs(values, testing=testing, replacement=replacement, on_detected=on_detected)
    format = read_format(format, output, TABLE_FORMATS)
    content, doubts = any_table(name, read_pairs(over), size, measure, method, given)
    deliver(TABLE_FORMATS[format](content), output)
    warn(doubts)


@command()
def report(
    target: shared.Target,
    output: Annotated[Path, typer.Option("--output", "-o", help="An .html, .tex or .pdf file.")],
    values: shared.Values = None,
    measure: shared.Measure = None,
    method: shared.Method = None,
    sil: shared.Sil = None,
    pfd: shared.Pfd = None,
    pfh: shared.Pfh = None,
    tolerable: shared.Tolerable = None,
    demand: shared.Demand = None,
    format: Annotated[str | None, typer.Option(help="html, latex or pdf.")] = None,
    templates: Annotated[
        Path | None, typer.Option(help="A folder with your own templates.")
    ] = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
) -> None:
    """Write a report with the inputs, diagram, derivation, result, plots and evidence."""
    sil_target = read_goal_options(sil, pfd, pfh, tolerable, demand)
    given = read_pairs(
        values, testing=testing, replacement=replacement, on_detected=on_detected, **sil_target
    )
    format = read_format(format or (None if is_file(output) else "html"), output, REPORT_FORMATS)
    try:
        content = Report(Request.read(target, measure, method), given)
    except Unverified as failure:
        say(str(failure))
        raise typer.Exit(1) from None
    deliver(rendered(content, format, templates), output)
    warn(content.analysis.warnings)
    if content.analysis.shortfall:
        say(f"the target is missed, as {content.analysis.shortfall}")
        raise typer.Exit(1)


@command()
def build(
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; fail if a file is out of date.")
    ] = False,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path(
        "generated"
    ),
) -> None:
    """Run the scripts in derivations/, and write their verified formulas to generated/."""
    if not is_file(output):
        raise SymsilError("a build has many files, so it cannot go to -: give a folder")
    try:
        files = building.generate(Path("derivations"), say)
    except Unverified as failure:
        say(f"nothing was written, as a formula failed verification: {failure}")
        raise typer.Exit(1) from None
    changed, stale = (building.outdated if check else building.write)(files, output)
    for names, due, done in (changed, "out of date", "wrote"), (stale, "left over", "removed"):
        for name in names:
            deliver(f"{due if check else done}: {output / name}", None)
    if check and (changed or stale):
        say("run symsil build to bring them up to date")
        raise typer.Exit(1)
    deliver(f"{len(files)} files in {output} are up to date", None)
