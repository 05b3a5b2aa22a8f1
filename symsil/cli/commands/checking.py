"""The commands that check formulas and methods: verify, check and compare."""

from dataclasses import asdict
from typing import Annotated

import typer

from symsil.cli import offered
from symsil.cli.console import deliver, warn
from symsil.cli.options import (
    TARGET_HELP,
    Destination,
    Formats,
    Keep,
    LongChecks,
    Marker,
    Measure,
    Measures,
    Method,
    Output,
    SettingOptions,
    Target,
    read_keep,
    read_measures,
    settings_for,
)

_AUDIT_FORMATS = ("text", "json")


def verify(
    *,
    target: Annotated[
        str | None,
        typer.Argument(metavar="TARGET", help=f"{TARGET_HELP} Without one: every koon to n = 4."),
        Marker.INPUT,
    ] = None,
    measure: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="One or more. By default pfd, or with no TARGET every usual one."
        ),
    ] = None,
    method: Method = None,
    keep: Keep = None,
    long_checks: LongChecks = False,
    settings: SettingOptions,
    output: Output = None,
) -> None:
    """Check a formula that symsil derives, and show the evidence.

    It checks the units, limits, numbers, calculators and print, and the error against exact.

    Examples:
      symsil verify 2oo3 --method iec61508
      symsil verify svend-hipps
    """
    from symsil import driver
    from symsil.cli.formulas import derive_each, derive_small_votings, outcome
    from symsil.quantities.measures import BASIC
    from symsil.typeset.outline import title
    from symsil.verification import checks

    given = settings.read()
    measures = read_measures(measure)
    results: list[checks.Verification] = []
    lines: list[str] = []
    if target is not None:
        for formula in derive_each(target, measures, method, read_keep(keep), given):
            result = driver.verify(formula, long_checks=long_checks)
            results.append(result)
            lines += [title(formula), "", str(result), "", outcome(result), ""]
    else:
        for formula in derive_small_votings(
            measures if measure else BASIC, method, read_keep(keep), given
        ):
            result = driver.verify(formula, long_checks=long_checks)
            results.append(result)
            word = "ok" if result.verified else "skip" if result else "FAILED"
            lines.append(f"{word:<6}  {title(formula)}")
            lines += [f"  {one}" for one in result.checks if one.status != "passed"]
        passed = [result for result in results if result.verified]
        lines += ["", f"{len(passed)} of {len(results)} formulas passed"]
    deliver("\n".join(lines), output)
    raise typer.Exit(0 if all(results) else 1)


def check(
    *,
    expression: Annotated[
        str, typer.Argument(metavar="EXPRESSION", help='Such as "(lambda_du*tau)^2/3".')
    ],
    target: Annotated[
        str,
        typer.Option("--as", metavar="VOTING", help="The voting that the formula claims to be."),
        Marker.INPUT,
    ],
    measure: Measure = None,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(_AUDIT_FORMATS)],
) -> None:
    """Audit a formula from a spreadsheet or a safety manual.

    It checks the units and the leading terms, and looks for the worst underestimate.

    Example:
      symsil check "(lambda_du*tau)^2/3" --as 1oo2
    """
    from symsil.analysis import audit
    from symsil.output.numbers import as_json

    given = settings.read()
    format = destination.format_among(_AUDIT_FORMATS)
    result = audit.check(expression, target, measure, **given)
    if format == "json":
        deliver(as_json({"passed": result.passed, **asdict(result)}), destination.output)
    else:
        deliver(str(result), destination.output)
    raise typer.Exit(0 if result else 1)


def compare(
    *,
    target: Target,
    measure: Measures = None,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(offered.TABLE_FORMATS)],
) -> None:
    """Show every method's value, and its ratio to the exact one.

    Example:
      symsil compare 2oo3 lambda_du="500 FIT" tau=1y beta=5%
    """
    from symsil.analysis.comparison import compare_methods
    from symsil.cli.formats.comparison_results import written_comparisons
    from symsil.evaluation.conventions import said_once
    from symsil.output.table_formats import TABLE_FORMATS
    from symsil.request import Request

    given = settings.read()
    format = destination.format_among(TABLE_FORMATS)
    measures = read_measures(measure)
    comparisons = [
        compare_methods(*Request.read_with(target, one, None, settings_for(one, measures, given)))
        for one in measures
    ]
    deliver(written_comparisons(comparisons, format), destination.output)
    warn(said_once(doubt for one in comparisons for doubt in one.warnings))
