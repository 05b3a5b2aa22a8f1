"""The command that gives a formula: derive."""

import json
from collections.abc import Callable
from functools import partial
from typing import Annotated

import typer

from symsil import driver
from symsil.cli.console import deliver, say, warn
from symsil.cli.options import (
    Destination,
    Formats,
    Keep,
    LongChecks,
    Measure,
    Method,
    NoChecks,
    SettingOptions,
    Target,
    read_keep,
)
from symsil.codegen.languages import LANGUAGES
from symsil.errors import SymsilError
from symsil.records.formula import Formula
from symsil.typeset.json import formula_json
from symsil.typeset.markdown import formula_markdown
from symsil.typeset.text import formula_text
from symsil.verification import checks

_FOR_READERS: dict[str, Callable[[Formula, bool], str]] = {
    "text": formula_text,
    "latex": driver.latex,
    "markdown": formula_markdown,
}
"""The formats that can show the steps. Each takes the formula, and whether to."""
_FORMATS = [*_FOR_READERS, *LANGUAGES, "json"]
_ROWS_ON_A_PAGE = 30


def derive(
    *,
    target: Target,
    measure: Measure = None,
    method: Method = None,
    keep: Keep = None,
    steps: Annotated[
        bool, typer.Option("--steps", help="Add the derivation and assumptions.")
    ] = False,
    paged: Annotated[
        bool, typer.Option("--paged", help="Write LaTeX that breaks across pages.")
    ] = False,
    long_checks: LongChecks = False,
    no_checks: NoChecks = False,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(_FORMATS)],
) -> None:
    """Derive and verify a formula, as text, LaTeX or a calculator.

    Examples:
      symsil derive 2oo3
      symsil derive 1oo2 beta=5% --keep lambda_du,tau --steps
      symsil derive 2oo3 --method exact -o pfd_2oo3.py
    """
    given = settings.read()
    format = destination.format_among(_FORMATS)
    if format == "excel" and destination.suffix == ".xlsx":
        format = "xlsx"
    if paged and format != "latex":
        raise SymsilError("--paged is for LaTeX: add --format latex, or -o with a .tex file")
    max_effort = checks.effort_allowed(long_checks, no_checks)
    formula, doubts = driver.derive_quietly(target, measure, method, read_keep(keep), given)
    warn(doubts)
    notes: list[str] = []
    if format in LANGUAGES:
        content = LANGUAGES[format].write(formula)
        notes += LANGUAGES[format].notes_on(formula)
    elif format in _FOR_READERS:
        write = partial(driver.latex, paged=True) if paged else _FOR_READERS[format]
        content = write(formula, steps)
        if format == "latex" and not paged and content.count("\n") > _ROWS_ON_A_PAGE:
            notes.append("this block may be too long for one page: --paged lets it break")
        if not steps:
            notes += formula.provisos
    else:
        content = formula_json(formula)
    evidence = _verify(formula, _delivered(format, content), max_effort)
    deliver(content, destination.output)
    for note in notes:
        say(f"note: {note}")
    say(evidence)


def _delivered(format: str, content: str | bytes) -> checks.Delivered:
    """What there is to check in the output, beside the Python that is always checked."""
    if format == "json":
        return {"latex": json.loads(content)["latex"], "json": content}
    return {} if format == "python" else {format: content}


def _verify(formula: Formula, delivered: checks.Delivered, max_effort: float | None) -> str:
    """Verify a formula, and say what ran and what did not. A failure ends the command."""
    if max_effort is None:
        return "not verified: all checks were skipped, as asked"
    verification = checks.verify(formula, delivered, max_effort=max_effort)
    if not verification:
        say(f"the formula failed verification, so it is not printed:\n{verification}")
        raise typer.Exit(1)
    return "\n".join(checks.summary(verification))
