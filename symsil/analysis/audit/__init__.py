"""`check`: auditing a formula from a spreadsheet or a safety manual."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Unpack, overload

import numpy as np
import sympy as sp

from symsil.analysis.audit.scope import scope_of
from symsil.analysis.audit.search import WorstCase, worst_case
from symsil.analysis.audit.search_space import RANGES, SearchSpace
from symsil.analysis.audit.term_comparison import compare_terms
from symsil.driver import derive_quietly
from symsil.errors import SymsilError, quote, unknown
from symsil.model.any_model import with_model_settings
from symsil.quantities.expressions import from_sympy, parse_expression
from symsil.quantities.measures import BASIC, MeasureName
from symsil.quantities.parameters import Settings, usual_name
from symsil.request import Request
from symsil.resolve.voting_resolver import VotingResolver
from symsil.verification.checks import Check
from symsil.verification.dimensions import unit_fault

_TOLERANCE = 0.01
"""An underestimate below this passes, as the standards' own formulas have such."""
_ROUNDING = 1e-9
"""An underestimate below this is none."""
_SHORT_NAMES = {"lambda": "lambda_du", "t": "tau"}


@dataclass(frozen=True)
class Audit:
    """What `check` found. It is true only if every check passed, and it prints as a summary.

    Attributes:
        passed: Whether every check passed.
        checks: The checks "units", "leading terms" and "underestimate", each with `name`,
            `passed` and `detail`. If the units fail, the others are not made.
        worst_underestimate: How far the formula errs on the unsafe side, as a share of the exact
            value. It is negative if the formula is always cautious, and None if the units fail.
        counter_example: The parameters at which it does so, in hours and per hour; or None.
        leaves_out: The conditions under which alone the formula holds, in sentences.
        searched: The range of each parameter that the search varied, in words.
    """

    checks: tuple[Check, ...]
    worst_underestimate: float | None
    counter_example: Mapping[str, float] | None
    leaves_out: str
    searched: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        lines = [*map(str, self.checks), "", self.leaves_out]
        if self.searched:
            lines += ["", "Searched", *(f"  {span}" for span in self.searched)]
        return "\n".join([*lines, "", "passed" if self else "FAILED"])


@overload
def check(
    expression: str | sp.Expr,
    target: str,
    measure: MeasureName | None = None,
    **settings: Unpack[Settings],
) -> Audit: ...
@overload
def check(
    expression: str | sp.Expr, target: str, measure: str | None = None, **settings: object
) -> Audit: ...
def check(
    expression: str | sp.Expr, target: str, measure: str | None = None, **settings: object
) -> Audit:
    """Check a formula's units and leading terms, and search for its worst underestimate.

    The formula passes if it is nowhere more than 1 % optimistic against the exact model.

    Args:
        expression: The formula in the parameters' names, as text or as a SymPy expression.
            Text is parsed, and never run as code.
        target: The voting that it is meant for, such as "1oo2".
        measure: "pfd" (the default), "pfh", "mdt", "str" or "mttfs".
        **settings: Parameters to hold at one value, such as `tau="1 year"`, and choices, such as
            `testing="staggered"`. A bare time is in hours, and a bare rate is per hour.

    Returns:
        The Audit, which is true if the formula passed.

    Raises:
        SymsilError: If the formula cannot be read, or the target is no voting.

    Example:
        >>> audit = check("(lambda_du*tau)^2/4", "1oo2")
        >>> audit.passed, round(audit.worst_underestimate, 2)
        (False, 0.25)
    """
    model, settings = with_model_settings(target, settings)
    request = Request.read(model, measure, "exact")
    if not isinstance(request.resolver, VotingResolver) or request.measure.name not in BASIC:
        raise SymsilError(
            "a formula is checked as pfd, pfh, mdt, str or mttfs of a voting: give one"
        )
    expr = _read(expression)
    names = {symbol.name for symbol in expr.free_symbols}
    scope = scope_of(names, request.measure.spurious, request.resolver.respelt(settings))
    derived, _ = derive_quietly(model, request.measure.name, "simplified", scope.free, scope.fixed)
    constants = derived.interface.constants
    named_constants = {name: value for name, value in constants.items() if name.name in names}
    audited = replace(derived, expr=expr, definitions=named_constants, meanings={})
    if fault := unit_fault(audited):
        return Audit((Check("units", False, fault),), None, None, scope.statement)

    space = SearchSpace(scope.free, {name.name: float(value) for name, value in constants.items()})
    worst = worst_case(audited, request, space, scope.fixed)
    harmless = worst.optimism <= _TOLERANCE
    return Audit(
        checks=(
            Check("units", True, "they agree"),
            compare_terms(audited.expanded(), derived.expanded(), harmless),
            Check("underestimate", harmless, _describe(worst, searched=bool(scope.free))),
        ),
        worst_underestimate=worst.optimism,
        counter_example=worst.point if worst.optimism >= _ROUNDING else None,
        leaves_out=scope.statement,
        searched=tuple(space.described()),
    )


def _read(expression: object) -> sp.Expr:
    """The formula in the usual names of the parameters, without any `PFD =` before it."""
    if not isinstance(expression, str | sp.Expr):
        raise SymsilError(f"{quote(expression)} is no formula: give text such as lambda_du*tau/2")
    if isinstance(expression, str):
        expr = parse_expression(re.sub(r"^\s*\w*\s*=", "", expression))
    else:
        expr = from_sympy(expression)
    names = {}
    for symbol in expr.free_symbols:
        name = _SHORT_NAMES.get(symbol.name.lower()) or usual_name(symbol.name)
        if name not in RANGES:
            raise unknown("parameter", symbol.name, RANGES)
        names[symbol] = sp.Symbol(name)
    return expr.xreplace(names)


def _describe(worst: WorstCase, searched: bool) -> str:
    """The evidence for the check "underestimate"."""
    if worst.optimism < _ROUNDING:
        return "never optimistic in the ranges below" if searched else "not optimistic here"
    values = ", ".join(f"{name}={value:.3g}" for name, value in worst.point.items())
    where = values or "the given values"
    if worst.optimism == np.inf:
        return f"it has no value at {where}"
    return (
        f"{100 * worst.optimism:.3g} % optimistic at {where}: "
        f"it gives {worst.value:.4g}, and exact {worst.exact:.4g}"
    )
