"""The command that gives a formula: derive."""

from typing import Annotated

import typer

from symsil.cli import offered
from symsil.cli.options import (
    AllAssumptions,
    Destination,
    Formats,
    Keep,
    LongChecks,
    Measures,
    Method,
    NoChecks,
    SettingOptions,
    Target,
    read_keep,
    read_measures,
)
from symsil.errors import SymsilError


def derive(
    *,
    target: Target,
    measure: Measures = None,
    method: Method = None,
    keep: Keep = None,
    steps: Annotated[
        bool, typer.Option("--steps", help="Add the derivation and assumptions.")
    ] = False,
    paged: Annotated[
        bool, typer.Option("--paged", help="Write LaTeX that breaks across pages.")
    ] = False,
    details: AllAssumptions = False,
    long_checks: LongChecks = False,
    no_checks: NoChecks = False,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(offered.FORMULA_FORMATS)],
) -> None:
    """Derive and verify a formula, as text, LaTeX or a calculator.

    Examples:
      symsil derive 2oo3
      symsil derive 1oo2 beta=5% --keep lambda_du,tau --steps
      symsil derive 2oo3 --method exact -o pfd_2oo3.py
    """
    from symsil.cli.formulas import FORMULA_FORMATS, deliver_verified, derive_each
    from symsil.verification import checks

    given = settings.read()
    format = destination.format_among(FORMULA_FORMATS)
    if format == "excel" and destination.suffix == ".xlsx":
        format = "xlsx"
    if paged and format != "latex":
        raise SymsilError("--paged is for LaTeX: add --format latex, or -o with a .tex file")
    max_effort = checks.effort_allowed(long_checks, no_checks)
    formulas = derive_each(target, read_measures(measure), method, read_keep(keep), given)
    deliver_verified(
        formulas,
        format,
        destination.output,
        steps=steps,
        details=details,
        paged=paged,
        max_effort=max_effort,
    )
