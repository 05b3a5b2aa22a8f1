"""The commands that give formulas: derive and verify."""

from collections.abc import Callable, Iterator
from typing import Annotated

import typer

from symsil import driver
from symsil.cli import arguments as shared
from symsil.cli.app import command
from symsil.cli.arguments import read_format, read_keep, read_pairs
from symsil.cli.console import deliver, say, warn
from symsil.codegen.function import Function
from symsil.codegen.targets.excel import cell_notes
from symsil.codegen.targets.workbook import calculator_workbook
from symsil.errors import NotCovered, SymsilError
from symsil.methods import METHODS
from symsil.model.voting import votings_up_to
from symsil.quantities.measures import BASIC
from symsil.records.formula import Formula
from symsil.typeset.json import formula_json
from symsil.typeset.markdown import formula_markdown
from symsil.typeset.outline import title
from symsil.typeset.text import formula_text
from symsil.verification import checks

_FORMULA_FORMATS: dict[str, Callable[[Formula, bool], str | bytes]] = {
    "text": formula_text,
    "latex": driver.latex,
    "markdown": formula_markdown,
    "python": lambda formula, _: driver.code(formula, "python"),
    "c": lambda formula, _: driver.code(formula, "c"),
    "javascript": lambda formula, _: driver.code(formula, "javascript"),
    "excel": lambda formula, _: driver.code(formula, "excel"),
    "xlsx": lambda formula, _: calculator_workbook(Function.of(formula)),
    "json": lambda formula, _: formula_json(formula),
}
_QUICK_METHODS = [name for name in METHODS if "markov" not in name and "weibull" not in name]
_QUICK_VERIFICATION = 1000
"""The effort up to which `derive` verifies unasked."""


@command()
def derive(
    target: shared.Target,
    values: shared.Values = None,
    measure: shared.Measure = None,
    method: shared.Method = None,
    keep: shared.Keep = None,
    steps: Annotated[
        bool, typer.Option("--steps", help="Add the derivation and assumptions.")
    ] = False,
    format: Annotated[str | None, typer.Option(help=", ".join(_FORMULA_FORMATS) + ".")] = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Derive a formula, verify it, and print it as text, LaTeX or a calculator."""
    given = read_pairs(values, testing=testing, replacement=replacement, on_detected=on_detected)
    format = read_format(format, output, _FORMULA_FORMATS)
    if format == "excel" and output and output.suffix.lower() == ".xlsx":
        format = "xlsx"
    formula, doubts = driver.derive_quietly(target, measure, method, read_keep(keep), given)
    warn(doubts)
    verdict = "not verified yet, as that takes a while at this size: run symsil verify"
    if checks.effort(formula) <= _QUICK_VERIFICATION:
        verification = checks.verify(formula)
        if not verification:
            say(f"the formula failed verification, so it is not printed:\n{verification}")
            raise typer.Exit(1)
        verdict = f"verified: {', '.join(check.name for check in verification.checks)}"
    deliver(_FORMULA_FORMATS[format](formula, steps), output)
    if format == "excel":
        for line in cell_notes(Function.of(formula)):
            say(f"note: {line}")
    if not steps and format in ("text", "latex", "markdown"):
        for line in formula.provisos:
            say(f"note: {line}")
    say(verdict)


@command()
def verify(
    target: Annotated[
        str | None, typer.Argument(metavar="[TARGET]", help="Without one: every koon up to n = 4.")
    ] = None,
    values: shared.Values = None,
    measure: Annotated[
        str | None, typer.Option(help="pfd for a target, and else all, if not given.")
    ] = None,
    method: shared.Method = None,
    keep: shared.Keep = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Check a formula's units, limits, numbers, code, and error against exact."""
    given = read_pairs(values, testing=testing, replacement=replacement, on_detected=on_detected)
    if target is not None:
        formula, doubts = driver.derive_quietly(target, measure, method, read_keep(keep), given)
        warn(doubts)
        results = [checks.verify(formula)]
        lines = [title(formula), "", str(results[0]), "", "passed" if results[0] else "FAILED"]
    else:
        results, lines = [], []
        for formula in _small_votings(measure, method, read_keep(keep), given):
            results.append(checks.verify(formula))
            lines.append(f"{'ok' if results[-1] else 'FAILED':<6}  {title(formula)}")
            lines += [f"  {check}" for check in results[-1].checks if not check.passed]
        lines += ["", f"{sum(map(bool, results))} of {len(results)} formulas passed"]
    deliver("\n".join(lines), output)
    raise typer.Exit(0 if all(results) else 1)


def _small_votings(
    measure: str | None, method: str | None, keep: str | None, given: dict[str, str]
) -> Iterator[Formula]:
    """Every koon up to n = 4, by each measure and method that is asked for and applies."""
    refusal: SymsilError | None = None
    found = False
    for voting in votings_up_to(4):
        say(f"verifying {voting}")
        for one_measure in [measure] if measure else BASIC:
            for one_method in [method] if method else _QUICK_METHODS:
                try:
                    yield driver.derive_quietly(str(voting), one_measure, one_method, keep, given)[
                        0
                    ]
                    found = True
                except NotCovered as error:
                    refusal = error
    if refusal and not found:
        raise refusal
