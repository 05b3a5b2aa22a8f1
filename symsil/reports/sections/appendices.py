"""The appendices: the other methods, the formula with its derivation, and the evidence."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from symsil.analysis.comparison import compare_methods
from symsil.analysis.findings import Analysis
from symsil.codegen.calculator import Calculator
from symsil.codegen.function import Function
from symsil.driver import formula_of, with_advice
from symsil.errors import SymsilError, Unverified
from symsil.output.table import Cell, Given, Table
from symsil.quantities.parameters import BASE, CALENDAR
from symsil.records.formula import Formula, printed_steps
from symsil.records.resolved import nodes_of
from symsil.reports.blocks import Block, Bullets, Equations, Sentences
from symsil.resolve.case import is_structural
from symsil.tables.named import comparison_table
from symsil.typeset import latex
from symsil.typeset.latex.prose import Piece, Prose
from symsil.typeset.mathml import equation_table
from symsil.typeset.outline import outline, shown_apart, step_lines
from symsil.typeset.symbols import all_symbols
from symsil.verification import checks

_HOW_IT_IS_CHECKED = (
    "The closed form is the formula above, evaluated to many digits. It is compared with the "
    "independent numerics, a second implementation of the model. What is printed or run is then "
    "compared with the closed form. A point is one set of values for the inputs; the points are "
    "seeded, and go far beyond a plant's values. A skipped check is no evidence, and the others "
    "are evidence at their points, not a proof. The checks are of this formula, and not of the "
    "other measures on the first page."
)
_ONE_BASE = (
    "The formula has each interval as a fixed multiple of the base interval, the mission time "
    "among them. It holds for these ratios only, so it cannot vary one interval alone."
)
NO_FORMULA = (
    "The model is too large for a formula that could be read, so this report has no formula, "
    "derivation or calculator, and its figures are NOT verified against a second implementation. "
    "A report on a subsystem has all of these."
)


def shown_formula(analysis: Analysis, given: Mapping[str, object]) -> Formula:
    """The formula with as many inputs as symbols as still gives the evaluated result."""
    refusal: SymsilError = Unverified(
        "the formula and the evaluation disagree, so nothing is written"
    )
    for keep in _symbols_to_try(analysis):
        try:
            formula = _formula_keeping(analysis, given, keep)
            with warnings.catch_warnings(action="ignore"):
                value = float(Calculator(Function.of(formula))())
        except SymsilError as error:
            refusal = error
            continue
        if math.isclose(value, analysis.value, rel_tol=1e-8):
            return formula
    raise refusal


def _formula_keeping(
    analysis: Analysis, given: Mapping[str, object], keep: list[str] | None
) -> Formula:
    if keep is None:
        return analysis.own_formula
    request = analysis.evaluation.request
    case = request.for_formula(given, keep)
    return with_advice(formula_of(case, request.method), case, request)


def _symbols_to_try(analysis: Analysis) -> list[list[str] | None]:
    """The choices of `keep`, from the most symbols to the fewest. None keeps every value."""
    numeric_case = analysis.evaluation.numeric_case
    if numeric_case.case.voting:
        shown = numeric_case.shown
        ordinary = [name for name in shown if not is_structural(name, float(shown[name]))]
        return [list(shown), ordinary, [name for name in ordinary if name not in CALENDAR]]
    if analysis.is_chain:
        return [None, [name for name, value in numeric_case.values.items() if value != 0]]
    return [None]


def comparison(analysis: Analysis, given: Mapping[str, object]) -> Iterator[Block]:
    """The value by each method that applies."""
    request = analysis.evaluation.request
    # The other methods get the choices that this one made by default.
    is_voting = analysis.evaluation.numeric_case.case.voting is not None
    own = request.method.defaults(request.measure) if is_voting else {}
    found = compare_methods(request, {**own, **given}, analysis.sil_target)
    caption = "Each method that applies, with its ratio to exact."
    yield replace(comparison_table(found), caption=caption)


def equations(formula: Formula) -> Iterator[Block]:
    """The formula, its symbols and its inputs. The lines with a unit are those inputs."""
    lines = [line for line in outline(formula) if line.unit is None]
    yield Equations(lines)
    interface, symbols = formula.interface, shown_apart(formula)
    values = {sp.Symbol(one.name): one.default for one in interface.arguments}
    values |= interface.constants
    rows: list[list[Cell]] = []
    for name, value in values.items():
        parameter = interface.catalog[name.name]
        shown: Cell = ""
        if value is not None:
            shown = Given(value) if value.is_number else value
        rows.append([symbols.get(name, name), shown, parameter.kind.unit, parameter.meaning])
    inputs = {row[0] for row in rows}
    meanings: list[list[Cell]] = [
        [symbol, entry.meaning]
        for entry in all_symbols(formula)
        for symbol in entry.symbols
        if symbol not in inputs
    ]
    if meanings:
        caption = "The symbols of the formula and its derivation, apart from the inputs below."
        yield Table(caption, ["symbol", "meaning"], meanings)
    caption = "The formula's inputs, in hours and per hour."
    yield Table(caption, ["symbol", "value", "unit", "meaning"], rows)
    items = [
        [one.key, one.name] for one in nodes_of(formula.model) if one.key not in ("", one.name)
    ]
    if items:
        yield Table("The items that have another name in the formula.", ["name", "item"], items)
    if sp.Symbol(BASE.name) in values:
        yield _ONE_BASE


def derivation(formula: Formula) -> Iterator[Block]:
    """The numbered steps that lead to the formula, and its source."""
    yield "The appendix Formula lists the symbols. Any other is defined where it first appears."
    prose = Prose(formula)
    for number, step in enumerate(printed_steps(formula), 1):
        yield Sentences([Piece(f"{number}. "), *prose.pieces(step)])
        if step.equations:
            yield Equations(step_lines(formula, step))
    yield f"Source: {formula.source}"


def verified(
    formula: Formula, max_effort: float, is_html: bool, script: str | None
) -> checks.Verification:
    """Check the formula as the report sets it, and any script. A failed check is an error."""
    lines = outline(formula)
    rows = latex.equation_rows([line for line in lines if line.unit is None])
    rows += latex.equation_rows([line for line in lines if line.unit is not None])
    delivered = {"latex": latex.aligned(rows)}
    if is_html:
        delivered["mathml"] = equation_table(rows)
    if script is not None:
        delivered["script"] = script
    verification = checks.verify(formula, delivered, max_effort=max_effort)
    if not verification:
        raise Unverified(f"the formula failed verification, so nothing is written:\n{verification}")
    return verification


def evidence(verification: checks.Verification | None) -> Iterator[Block]:
    """The checks of the formula; None stands for a user's wish to skip them."""
    if verification is None:
        notice = "This formula is NOT verified: all checks were skipped, as asked."
        yield Bullets((notice,), alarming=True)
        return
    if not verification.verified:
        notice = "This formula is NOT verified: its comparison with the numerics was skipped."
        yield Bullets((notice,), alarming=True)
    yield _HOW_IT_IS_CHECKED
    rows = [[check.name, check.status, check.detail] for check in verification.checks]
    yield Table("The checks of this formula.", ["check", "result", "evidence"], rows)
