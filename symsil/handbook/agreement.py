"""Holding a chapter's own mathematics to symsil's. Where the two differ, the build stops."""

import sympy as sp

from symsil.errors import Unverified
from symsil.records.formula import Formula
from symsil.verification.checks import Delivered, summary, verify


def in_positive_symbols(value: Formula | sp.Expr) -> sp.Expr:
    """An expression, or a formula in its parameters alone, with every symbol made positive.

    The scripts use positive symbols, so that SymPy integrates without cases. symsil's are plain.
    """
    expr = value.expanded() if isinstance(value, Formula) else sp.S(value)
    return expr.xreplace({one: sp.Symbol(one.name, positive=True) for one in expr.atoms(sp.Symbol)})


def agree(derived: sp.Expr, symsils: Formula | sp.Expr) -> None:
    """Require that what a script has derived is identically equal to symsil's result.

    Raises:
        Unverified: If SymPy cannot reduce their difference to 0. No tolerance applies.
    """
    difference = in_positive_symbols(derived) - in_positive_symbols(symsils)
    for reduced in (sp.expand, sp.cancel, sp.simplify):
        if reduced(difference) == 0:
            return
    raise Unverified(f"the script derives {derived}, but symsil has {in_positive_symbols(symsils)}")


def verified(formula: Formula) -> Formula:
    """Return a formula once it has passed symsil's checks, as one that no script derives must."""
    checks_passed(formula, {}, f"{formula.measure} of {formula.target} by {formula.method}")
    return formula


def checks_passed(formula: Formula, delivered: Delivered, label: str) -> str:
    """Verify a formula at any effort, and name the checks that it has passed.

    Raises:
        Unverified: If a check fails, or if the formula's numerics cannot be checked.
    """
    verification = verify(formula, delivered, max_effort=float("inf"))
    for check in verification.checks:
        if not check.passed:
            raise Unverified(f"{label}: {check.name}: {check.detail}")
    evidence = "; ".join(summary(verification))
    if not verification.verified:
        raise Unverified(f"{label}: {evidence}")
    return evidence.removeprefix("verified: ")
