"""The check of a printed formula: read it back, and evaluate what was read."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symsil.errors import Skipped
from symsil.records.formula import Formula, has_integral, leading_terms_of
from symsil.verification.closed_form import value_at
from symsil.verification.delivered.markup import mathml_equations
from symsil.verification.delivered.read_back import read_back
from symsil.verification.delivered.samples import Sample, samples
from symsil.verification.delivered.tokens import Printed, latex_equations, text_equations
from symsil.verification.evidence import Failed, compare, within
from symsil.verification.oracle.plant import mp

_TOLERANCE = 1e-18
_POINTS = 2


def check_text(formula: Formula, page: str) -> str:
    """Check a formula as it is printed in text."""
    return _check(formula, page, text_equations)


def check_latex(formula: Formula, page: str) -> str:
    """Check a formula as it is printed in LaTeX, or in Markdown's block of LaTeX."""
    if page.startswith("\\begingroup"):
        # The paged form has the same rows, in the displays that come before its first paragraph.
        rows = page.partition("\n\\par")[0].replace("\n\\end{align*}\n\\begin{align*}", " \\\\")
        page = rows.replace("{align*}", "{aligned}")
    start, end = page.find("\\begin{aligned}\n"), page.find("\n\\end{aligned}")
    return _check(formula, page[start:end], latex_equations)


def check_mathml(formula: Formula, page: str) -> str:
    """Check a formula as an HTML report shows it."""
    return _check(formula, page, mathml_equations)


@lru_cache(maxsize=4)
def _check(formula: Formula, page: str, equations_of: Callable[[str], Printed]) -> str:
    """Compare what a page says with the closed form. Markdown finds LaTeX's result cached."""
    content = equations_of(page)
    equations = content.equations
    printed, leading = read_back(content, formula)
    what = "as printed, it differs from the closed form"
    try:
        errors = [
            compare(value_at(printed, point), wanted, _TOLERANCE, what, point)
            for point, wanted in _telling_samples(formula)
        ]
        _check_leading_terms(formula, printed, leading)
    except RecursionError:
        raise Failed("as printed, a definition refers to itself") from None
    count = "1 equation" if len(equations) == 1 else f"{len(equations)} equations"
    return f"read back ({count}), it agrees with the closed form {within(errors)}"


def _check_leading_terms(formula: Formula, printed: Formula, terms: sp.Expr | None) -> None:
    """Compare the leading terms on a page, if it has any, with those that were derived."""
    if terms is None:
        return
    if (derived := leading_terms_of(formula)) is None:
        raise Failed("it shows leading terms, and the formula has none")
    for point, _ in _telling_samples(formula):
        wanted = value_at(replace(formula, expr=derived), point)
        found = value_at(replace(printed, expr=terms), point)
        compare(found, wanted, _TOLERANCE, "as printed, its leading terms differ", point)


def _telling_samples(formula: Formula) -> list[Sample]:
    """The few samples at which a misprint shows best: no value is 0, and no term is negligible.

    An integral or a chain is slow to evaluate, so it gets one.
    """

    def blind_spots(sample: Sample) -> tuple[bool, int, bool]:
        values = sample.point.values()
        is_extreme = not 1e-12 < abs(sample.value) < 1e12 or abs(sample.value - 1) < 1e-6
        is_degenerate = not sample.value or not mp.isfinite(sample.value)
        return is_degenerate, sum(value in (0, 1) for value in values), is_extreme

    if not (ranked := sorted(samples(formula), key=blind_spots)):
        raise Skipped("there is no point at which the formula has a value")
    if formula.general:
        # Each voting, as one may take another case of the formula.
        return list({formula.general.counts_at(one.point): one for one in ranked[::-1]}.values())
    return ranked[: 1 if has_integral(formula) or formula.solves_chains else _POINTS]
