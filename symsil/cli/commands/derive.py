"""The command that gives a formula: derive."""

import json
from collections.abc import Callable, Mapping, Sequence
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
    Measures,
    Method,
    NoChecks,
    SettingOptions,
    Target,
    read_keep,
    read_measures,
    settings_for,
)
from symsil.codegen.languages import LANGUAGES
from symsil.errors import SymsilError
from symsil.output.numbers import as_json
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
_TOO_LONG = "this block may be too long for one page: --paged lets it break"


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
    formulas = derive_each(target, read_measures(measure), method, read_keep(keep), given)
    notes: dict[str, Sequence[str]] = {}
    parts: Sequence[str | bytes]
    if format in LANGUAGES:
        content = LANGUAGES[format].write_all(formulas)
        # Each function is run from the file that holds them all.
        parts = [content] * len(formulas)
        notes = {one.measure: LANGUAGES[format].notes_on(one) for one in formulas}
    elif format in _FOR_READERS:
        write = partial(driver.latex, paged=True) if paged else _FOR_READERS[format]
        parts = texts = [write(one, steps) for one in formulas]
        content = _joined(texts, as_one_block=format == "latex" and not paged)
        is_long = format == "latex" and not paged and content.count("\n") > _ROWS_ON_A_PAGE
        for one in formulas:
            notes[one.measure] = [
                *([_TOO_LONG] if is_long else []),
                *([] if steps else one.provisos),
            ]
    else:
        parts = texts = list(map(formula_json, formulas))
        content = texts[0] if len(texts) == 1 else as_json(list(map(json.loads, texts)))
    evidence = {
        formula.measure: _verify(formula, _delivered(format, part), max_effort)
        for formula, part in zip(formulas, parts, strict=True)
    }
    deliver(content, destination.output)
    for note in _with_their_measures(notes):
        say(f"note: {note}")
    for name, text in evidence.items():
        say(text if len(evidence) == 1 else f"{name}: {text}")


def derive_each(
    target: str,
    measures: Sequence[str | None],
    method: str | None,
    keep: str | None,
    given: Mapping[str, str],
) -> list[Formula]:
    """Derive the formula of each measure, and give each warning once."""
    formulas = []
    doubts: list[str] = []
    for measure in measures:
        settings = settings_for(measure, measures, given)
        formula, more = driver.derive_quietly(target, measure, method, keep, settings)
        formulas.append(formula)
        doubts += more
    warn(dict.fromkeys(doubts))
    return formulas


def _with_their_measures(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """Each note once. One that holds for only some of the measures starts with their names."""
    lines = []
    for note in dict.fromkeys(note for own in notes.values() for note in own):
        holds_for = [measure for measure, own in notes.items() if note in own]
        lines.append(note if len(holds_for) == len(notes) else f"{', '.join(holds_for)}: {note}")
    return lines


def _joined(texts: Sequence[str], as_one_block: bool) -> str:
    """Several formulas, one below the other. Unless it is paged, LaTeX stays one block."""
    if as_one_block and len(texts) > 1:
        return "\n".join([r"\begin{gathered}", "\n\\\\[2ex]\n".join(texts), r"\end{gathered}"])
    return "\n\n".join(text.rstrip("\n") for text in texts)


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
