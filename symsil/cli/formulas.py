"""Deriving formulas for a command, and writing them out once they are verified."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import typer

from symsil import driver
from symsil.cli.console import deliver, say, warn
from symsil.cli.options import (
    settings_for,
)
from symsil.codegen.languages import LANGUAGES
from symsil.errors import NotCovered
from symsil.methods import METHODS
from symsil.model.voting import votings_up_to
from symsil.output.numbers import as_json
from symsil.records.assumptions import in_short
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
FORMULA_FORMATS = [*_FOR_READERS, *LANGUAGES, "json"]
_QUICK_METHODS = [
    name for name, method in METHODS.items() if not (method.generates_chain or method.channels_age)
]
"""The methods that `verify` takes when it is given no target and no method."""
_ROWS_ON_A_PAGE = 30
_TOO_LONG = "this block may be too long for one page: --paged lets it break"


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


def derive_small_votings(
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


def outcome(verification: checks.Verification) -> str:
    """The last line of one formula's evidence."""
    if not verification:
        return "FAILED"
    if not verification.verified:
        return "not verified: no check failed, but the numerics were skipped"
    skipped = [check.name for check in verification.checks if check.status == "skipped"]
    return f"passed, with {', '.join(skipped)} skipped" if skipped else "passed"


def deliver_verified(
    formulas: Sequence[Formula],
    format: str,
    output: Path | None,
    *,
    steps: bool,
    details: bool,
    paged: bool,
    max_effort: float | None,
) -> None:
    """Write the formulas in a format, verify what was written, and then deliver it with notes."""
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
                *([] if steps else _notes(one, details)),
            ]
    else:
        parts = texts = list(map(formula_json, formulas))
        content = texts[0] if len(texts) == 1 else as_json(list(map(json.loads, texts)))
    evidence = {
        formula.measure: _verify(formula, _delivered(format, part), max_effort)
        for formula, part in zip(formulas, parts, strict=True)
    }
    deliver(content, output)
    for note in _with_their_measures(notes):
        say(f"note: {note}")
    for name, text in evidence.items():
        say(text if len(evidence) == 1 else f"{name}: {text}")


def _notes(formula: Formula, details: bool) -> Sequence[str]:
    """What a formula rests on: all of it with `details`, and else in short."""
    return formula.assumptions if details else in_short(formula.provisos).sentences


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
