"""The commands that judge methods and formulas: compare and check."""

from dataclasses import asdict
from typing import Annotated

import typer

from symsil.analysis import audit
from symsil.analysis.comparison import compare_methods
from symsil.cli import arguments as shared
from symsil.cli.app import command
from symsil.cli.arguments import read_format, read_pairs
from symsil.cli.console import deliver, warn
from symsil.output.numbers import as_json
from symsil.output.table_formats import TABLE_FORMATS
from symsil.request import Request
from symsil.tables.named import comparison_table
from symsil.typeset.text import bullets


@command()
def compare(
    target: shared.Target,
    values: shared.Values = None,
    measure: shared.Measure = None,
    format: Annotated[str | None, typer.Option(help=", ".join(TABLE_FORMATS) + ".")] = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Show every method that applies, with its ratio to exact and what it leaves out."""
    given = read_pairs(values, testing=testing, replacement=replacement, on_detected=on_detected)
    format = read_format(format, output, TABLE_FORMATS)
    comparison = compare_methods(Request.read(target, measure, None), given)
    text = (
        as_json(asdict(comparison))
        if format == "json"
        else TABLE_FORMATS[format](comparison_table(comparison))
    )
    reasons = [
        f"{name} {why}" for name, why in comparison.not_covered.items() if "the measure" not in why
    ]
    if format == "text" and reasons:
        text = "\n".join([str(text), "", "Not shown", *bullets(reasons)])
    deliver(text, output)
    warn(comparison.warnings)


@command()
def check(
    expression: Annotated[str, typer.Argument(help='Such as "(lambda_du*tau)^2/3".')],
    target: Annotated[str, typer.Option("--as", metavar="VOTING", help="What it claims to be.")],
    values: shared.Values = None,
    measure: shared.Measure = None,
    format: Annotated[str | None, typer.Option(help="text or json.")] = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Audit a formula: its units, its leading terms, and its worst underestimate."""
    given = read_pairs(values, testing=testing, replacement=replacement, on_detected=on_detected)
    format = read_format(format, output, ["text", "json"])
    result = audit.check(expression, target, measure, **given)
    deliver(
        as_json({"passed": result.passed, **asdict(result)}) if format == "json" else str(result),
        output,
    )
    raise typer.Exit(0 if result else 1)
