"""The commands that check formulas and methods: verify, check and compare."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import product
from typing import Annotated

import typer

from symsil import driver
from symsil.analysis import audit
from symsil.analysis.comparison import Comparison, compare_methods
from symsil.cli.commands.derive import derive_each
from symsil.cli.console import deliver, say, warn
from symsil.cli.formats.measure_tables import written_together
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
from symsil.errors import NotCovered
from symsil.evaluation.conventions import said_once
from symsil.methods import METHODS
from symsil.model.voting import votings_up_to
from symsil.output.numbers import as_json
from symsil.output.table import table_text
from symsil.output.table_formats import TABLE_FORMATS
from symsil.quantities.measures import BASIC
from symsil.records.formula import Formula
from symsil.request import Request
from symsil.tables.named import comparison_table
from symsil.typeset.outline import title
from symsil.typeset.text import bullets
from symsil.verification import checks

_QUICK_METHODS = [
    name for name, method in METHODS.items() if not (method.generates_chain or method.channels_age)
]
"""The methods that `verify` takes when it is given no target and no method."""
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
    given = settings.read()
    measures = read_measures(measure)
    results: list[checks.Verification] = []
    lines: list[str] = []
    if target is not None:
        for formula in derive_each(target, measures, method, read_keep(keep), given):
            result = driver.verify(formula, long_checks=long_checks)
            results.append(result)
            lines += [title(formula), "", str(result), "", _outcome(result), ""]
    else:
        for formula in _small_votings(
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


def _outcome(verification: checks.Verification) -> str:
    """The last line of one formula's evidence."""
    if not verification:
        return "FAILED"
    if not verification.verified:
        return "not verified: no check failed, but the numerics were skipped"
    skipped = [check.name for check in verification.checks if check.status == "skipped"]
    return f"passed, with {', '.join(skipped)} skipped" if skipped else "passed"


def _small_votings(
    measures: Sequence[str | None], method: str | None, keep: str | None, given: Mapping[str, str]
) -> Iterator[Formula]:
    """Derive every koon up to n = 4, by each measure and method that is asked for and applies.

    If none applies, the last refusal is raised.
    """
    methods = [method] if method else _QUICK_METHODS
    refusal, found = None, False
    for voting in votings_up_to(4):
        say(f"verifying {voting}")
        for one_measure, one_method in product(measures, methods):
            try:
                formula, _ = driver.derive_quietly(
                    str(voting), one_measure, one_method, keep, given
                )
            except NotCovered as error:
                refusal = error
            else:
                found = True
                yield formula
    if refusal and not found:
        raise refusal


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
    destination: Annotated[Destination, Formats(TABLE_FORMATS)],
) -> None:
    """Show every method's value, and its ratio to the exact one.

    Example:
      symsil compare 2oo3 lambda_du="500 FIT" tau=1y beta=5%
    """
    given = settings.read()
    format = destination.format_among(TABLE_FORMATS)
    measures = read_measures(measure)
    comparisons = [
        compare_methods(*Request.read_with(target, one, None, settings_for(one, measures, given)))
        for one in measures
    ]
    content: str | bytes
    if format == "json":
        records = list(map(asdict, comparisons))
        content = as_json(records if len(records) > 1 else records[0])
    elif format == "text":
        content = "\n\n".join(map(_comparison_text, comparisons))
    else:
        tables = {one.measure: comparison_table(one) for one in comparisons}
        content = written_together(tables, format)
    deliver(content, destination.output)
    warn(said_once(doubt for one in comparisons for doubt in one.warnings))


def _comparison_text(comparison: Comparison) -> str:
    table = table_text(comparison_table(comparison))
    return "\n".join([table, *_not_shown(comparison.not_covered)])


def _not_shown(not_covered: Mapping[str, str]) -> list[str]:
    """Why each other method does not apply. Those that are for other measures go unmentioned."""
    reasons = [f"{name} {why}" for name, why in not_covered.items() if "the measure" not in why]
    return ["", "Not shown", *bullets(reasons)] if reasons else []
