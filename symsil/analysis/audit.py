"""Auditing a formula from a spreadsheet or a safety manual."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, prod

import numpy as np
import sympy as sp

from symsil.driver import derive_quietly
from symsil.errors import SymsilError, quote, unknown
from symsil.evaluation.computing import compute
from symsil.quantities.expressions import from_sympy, parse_expression
from symsil.quantities.kinds import RATE
from symsil.quantities.measures import BASIC
from symsil.quantities.parameters import FOLLOWS, PARAMETERS, default_value, usual_name
from symsil.quantities.units import HOURS_IN_YEAR, Array
from symsil.records.formula import Formula
from symsil.request import Request
from symsil.resolve.voting_resolver import VotingResolver
from symsil.typeset.text import as_text
from symsil.verification.checks import Check
from symsil.verification.closed_form import Walk
from symsil.verification.dimensions import unit_fault

_TOLERANCE = 0.01
"""An underestimate below this passes, as the standards' own formulas have such."""
_SAMPLES, _ROUNDS = 600, 4
_MAX_EXPANDED_TERMS = 20_000

_RANGES = {
    **dict.fromkeys(("lambda_du", "lambda_s", "lambda_sd", "lambda_su", "lambda_d"), (1e-5, 0.1)),
    "lambda_dd": (1e-5, 1.0),
    "tau": (730, 87600),
    **dict.fromkeys(("mttr", "mrt"), (1, 72)),
    **dict.fromkeys(("beta", "beta_d", "beta_s"), (0, 0.2)),
    "dc": (0, 0.99),
    "ptc": (0.5, 1),
    "pst_coverage": (0, 1),
    "mission_time": (1, 240),
    "pst_interval": (1, 12),
}
"""Rates are given times tau, and pst_coverage as a share of ptc. The other intervals are given as
their whole ratios to tau: 240 is a monthly test in a mission of 20 years."""

_LEFT_OUT = {
    "beta": "β = 0",
    "beta_s": "β = 0",
    "lambda_dd": "no detected failures",
    "beta_d": "β_D = 0",
    "mrt": "no repair time after a test",
    "ptc": "perfect proof tests",
    "lambda_su": "no hidden safe failures",
}


@dataclass(frozen=True)
class Audit:
    """It is true only if every check passed."""

    checks: tuple[Check, ...]
    worst_underestimate: float | None
    """As a share of the exact value; negative if the formula is never optimistic."""
    counter_example: Mapping[str, float] | None
    leaves_out: str
    searched: tuple[str, ...] = ()
    """The range of each parameter that the search varied."""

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


def check(
    expression: str | sp.Expr, target: str, measure: str | None = None, **settings: object
) -> Audit:
    """Check a formula's units and leading terms, and search for its worst underestimate.

    >>> round(check("(lambda_du*tau)^2/4", "1oo2").worst_underestimate, 2)
    0.25
    """
    request = Request.read(target, measure, "exact")
    if not isinstance(request.resolver, VotingResolver) or request.measure.name not in BASIC:
        raise SymsilError(
            "a formula is checked as pfd, pfh, mdt, str or mttfs of a voting: give one"
        )
    expr = _read(expression)
    names = {symbol.name for symbol in expr.free_symbols}
    free, fixed, leaves_out = _scope(
        names, request.measure.spurious, request.resolver.respelt(settings)
    )
    derived, _ = derive_quietly(target, request.measure.name, "simplified", free, fixed)
    constants = {
        name: value for name, value in derived.interface.constants.items() if name.name in names
    }
    theirs = replace(derived, expr=expr, definitions=constants, meanings={})
    if fault := unit_fault(theirs):
        return Audit((Check("units", False, fault),), None, None, leaves_out)
    space = _Space(free, {n.name: float(v) for n, v in derived.interface.constants.items()})
    worst, point, found, exact = _search(theirs, request, space, fixed)
    where = ", ".join(f"{name}={value:.3g}" for name, value in point.items())
    where = where or "the given values"
    detail = (
        f"{100 * worst:.3g} % optimistic at {where}: it gives {found:.4g}, and exact {exact:.4g}"
    )
    if worst == np.inf:
        detail = f"it has no value at {where}"
    elif worst < 1e-9:
        detail = "never optimistic in the ranges below" if free else "not optimistic here"
    checks = (
        Check("units", True, "they agree"),
        _leading_terms(theirs.expanded(), derived.expanded(), worst <= _TOLERANCE),
        Check("underestimate", worst <= _TOLERANCE, detail),
    )
    return Audit(
        checks, worst, point if worst >= 1e-9 else None, leaves_out, tuple(space.described())
    )


def _read(expression: object) -> sp.Expr:
    if not isinstance(expression, str | sp.Expr):
        raise SymsilError(f"{quote(expression)} is no formula: give text such as lambda_du*tau/2")
    if isinstance(expression, str):
        expr = parse_expression(re.sub(r"^\s*\w*\s*=", "", expression))
    else:
        expr = from_sympy(expression)
    names = {}
    for symbol in expr.free_symbols:
        name = {"lambda": "lambda_du", "t": "tau"}.get(symbol.name.lower()) or usual_name(
            symbol.name
        )
        if name not in _RANGES:
            raise unknown("parameter", symbol.name, _RANGES)
        names[symbol] = sp.Symbol(name)
    return expr.xreplace(names)


def _scope(
    names: set[str], spurious: bool, settings: Mapping[str, object]
) -> tuple[list[str], dict[str, object], str]:
    """What to vary and what to hold. What the formula does not name is set to have no effect."""
    present = names | {name for name, value in settings.items() if value is not None}
    if spurious:
        present |= {"mttr"} | (
            {"lambda_s"} if present.isdisjoint({"lambda_sd", "lambda_su"}) else set()
        )
        present |= {"tau"} if "lambda_su" in present else set()
        absent = ["lambda_su", *["beta_s"] * ("beta" not in present)]
    else:
        present |= {"tau"} | ({"lambda_d", "dc"} if present & {"lambda_d", "dc"} else {"lambda_du"})
        detected = not present.isdisjoint({"lambda_dd", "dc"})
        absent = ["beta", "mrt", "ptc"]
        if not detected:
            absent.insert(1, "lambda_dd")
        elif "beta" not in present:
            # With a beta, detected failures have common causes too: beta_d follows it.
            absent.insert(1, "beta_d")
        # Detected failures that took no time to restore would have no effect.
        present |= {"mttr"} if detected else set()
    present |= {
        interval
        for share, interval in (("ptc", "mission_time"), ("pst_coverage", "pst_interval"))
        if share in present
    }
    # A value that the user gives must take effect, so what it acts through is not held at 0.
    stated = {name for name, value in settings.items() if value is not None}
    following = {follower for follower, leader in FOLLOWS.items() if leader in stated}
    absent = [name for name in absent if name not in present | following]
    fixed = {**{name: int(default_value(name)) for name in absent}, **settings}
    conditions = [_LEFT_OUT[name] for name in absent]
    statement = (
        "It holds only for "
        f"{', '.join(conditions[:-1])}{' and ' * (len(conditions) > 1)}{conditions[-1]}."
        if conditions
        else "It names every parameter."
    )
    if not spurious and "beta" in present and "beta_d" not in present and "lambda_dd" not in absent:
        statement += " Detected failures share the same β; give beta_d to change that."
    if not spurious and settings.get("testing") is None:
        statement += " The tests are taken to be synchronous."
    return (
        [name for name in _RANGES if name in present and fixed.get(name) is None],
        fixed,
        statement,
    )


def _leading_terms(theirs: sp.Expr, derived: sp.Expr, harmless: bool) -> Check:
    """Term by term in the rates. One that differs fails only if the search finds it to matter."""
    rates = sorted(
        (s for s in theirs.free_symbols | derived.free_symbols if PARAMETERS[s.name].kind == RATE),
        key=str,
    )
    if theirs.has(sp.zoo, sp.nan):
        return Check("leading terms", False, "it divides by 0")
    if theirs == derived:
        return Check("leading terms", True, f"they are the derived ones, {as_text(derived)}")
    polynomial = rates and all(
        e.is_polynomial(*rates) and _terms(e) <= _MAX_EXPANDED_TERMS for e in (theirs, derived)
    )
    if not polynomial:
        return Check(
            "leading terms",
            harmless,
            f"it is no short polynomial; the derived one is {as_text(derived)[:300]}",
        )
    mine, yours = (dict(sp.Poly(expr, *rates).terms()) for expr in (derived, theirs))
    differences = []
    for powers in sorted(mine.keys() | yours.keys(), key=lambda powers: (sum(powers), powers)):
        if sp.expand(mine.get(powers, 0) - yours.get(powers, 0)) != 0:
            product = sp.Mul(*map(sp.Pow, rates, powers))
            given, wanted = (as_text(product * terms.get(powers, 0)) for terms in (yours, mine))
            differences.append(f"it has {given} where the derived formula has {wanted}")
    if not differences:
        return Check("leading terms", True, f"they are the derived ones, {as_text(derived)}")
    return Check("leading terms", harmless, "; ".join(differences[:3]))


def _terms(expr: sp.Expr) -> int:
    """A bound on their number, once multiplied out."""
    counts = [_terms(part) for part in expr.args]
    if expr.is_Pow:
        return int(min(counts[0], 10**6) ** int(abs(expr.exp) + 0.5)) if expr.exp.is_number else 1
    return sum(counts) if expr.is_Add else prod(counts)


@dataclass(frozen=True)
class _Space:
    """The values that a search runs over."""

    free: list[str]
    held: Mapping[str, float]

    def intervals(self, share: Array) -> Array:
        """Values of tau that fit the intervals that are held."""
        if "tau" not in self.free:
            return np.full(share.size, self.held.get("tau", HOURS_IN_YEAR))
        mission, stroke = self.held.get("mission_time"), self.held.get("pst_interval")
        if stroke:
            most = min(_RANGES["pst_interval"][1], mission // stroke) if mission else None
            return stroke * np.round(_between(1, most or _RANGES["pst_interval"][1], share))
        if mission:
            fewest = max(1, ceil(mission / _RANGES["tau"][1]))
            most = min(mission // _RANGES["tau"][0], _RANGES["mission_time"][1])
            return mission / np.round(_between(fewest, max(fewest, most), share))
        # In steps of 60 h, which the usual partial tests divide.
        return np.round(_between(*_RANGES["tau"], share) / 60) * 60

    def values(self, unit: Array) -> dict[str, Array]:
        """The values at points of the unit cube."""
        shares = dict(zip(self.free, unit.T, strict=True))
        tau = self.intervals(shares.get("tau", np.zeros(len(unit))))
        values = {}
        for name, share in shares.items():
            low, high = _RANGES[name]
            if name == "tau":
                values[name] = tau
            elif name == "ptc":
                low = max(low, self.held.get("pst_coverage", 0))
                values[name] = low + (high - low) * share
            elif name == "pst_coverage":
                values[name] = share * values.get("ptc", self.held.get("ptc", 1))
            elif name == "mission_time":
                values[name] = tau * np.round(_between(low, high, share))
            elif name == "pst_interval":
                values[name] = tau / np.round(_between(low, high, share))
            elif PARAMETERS[name].kind == RATE:
                values[name] = _between(low, high, share) / tau
            else:
                values[name] = _between(low, high, share)
        return values

    def described(self) -> Iterator[str]:
        """The range of each parameter, in words."""
        ends = self.values(np.array([[0.0] * len(self.free), [1.0] * len(self.free)]))
        for name in self.free:
            low, high = _RANGES[name]
            kind = PARAMETERS[name].kind
            if kind == RATE:
                times = "tau" if "tau" in {*self.free, *self.held} else "one year"
                yield f"{name} times {times} from {low:g} to {high:g}"
            elif name == "mission_time":
                yield f"{name} from {low} to {high} times tau"
            elif name == "pst_interval":
                yield f"{name} from tau/{high} to tau"
            elif name == "pst_coverage":
                yield f"{name} from 0 to ptc"
            else:
                yield f"{name} from {min(ends[name]):g} to {max(ends[name]):g} {kind.unit}".strip()


def _between(low: float, high: float, share: Array) -> Array:
    """Evenly from 0, and else in equal ratios."""
    return high * share if low == 0 else np.asarray(low * (high / low) ** share)


def _search(
    formula: Formula, request: Request, space: _Space, fixed: Mapping[str, object]
) -> tuple[float, dict[str, float], float, float]:
    """Seeded points, many of them on the edges of the range; then ever closer around the worst."""
    random, best = np.random.default_rng(0), (-np.inf, {}, 0.0, 0.0)  # type: ignore[var-annotated]
    free = space.free
    centre, width = np.full(len(free), 0.5), 0.8
    for count in _SAMPLES, *[_SAMPLES // 6] * _ROUNDS:
        unit = np.clip(centre + random.uniform(-width, width, (count, len(free))), 0, 1)
        values = space.values(unit)
        exact = np.broadcast_to(compute(request.for_numbers({**fixed, **values}), "exact"), count)
        for row in range(count):
            point = {name: float(column[row]) for name, column in values.items()}
            try:
                # In many digits, as a formula that cancels in a float is not wrong for that.
                found = float(
                    Walk(formula, {n: Fraction(v) for n, v in point.items()}, 80).value(
                        formula.expr
                    )
                )
            except (ArithmeticError, TypeError):
                if not all(point.values()):
                    continue
                return np.inf, point, np.nan, float(exact[row])
            error = 0 if found == exact[row] else found / exact[row] - 1 if exact[row] else np.inf
            optimism = float(-error if request.measure.higher_is_worse else error)
            if optimism > best[0]:
                best, centre = (optimism, point, found, float(exact[row])), unit[row]
        width /= 2
    return best
