"""A formula's next term and its range, as values for a caller and as steps for a reader."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.errors import SymsilError, quote
from symsil.methods import METHODS
from symsil.methods.general import redundancy
from symsil.methods.general.orders import Orders
from symsil.methods.steps.next_term import next_term, takes_no_credit
from symsil.quantities.implied import without_implied
from symsil.quantities.names import own_name, with_primes, without_marks
from symsil.quantities.parameters import BETA_OF, DOWN_WITHOUT_A_RATE
from symsil.records.expressions import Definitions, expanded_definitions, needed
from symsil.records.formula import Formula, Step, ValidRange
from symsil.records.general_voting import GeneralVoting
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case
from symsil.typeset.notation import rank
from symsil.typeset.printer import decimal
from symsil.validity.search import Search, load_of, rounded_down

USUAL_TOLERANCE = 0.05
_LOWEST_TOLERANCE = 1e-6
_MAX_TERMS_SHOWN = 24
_DEFINITIONS_ON_A_PAGE = 36
_MARKS = {
    "x_": "x is the expected number of failures that wait for a test",
    "Q_rep": "Q_rep is the probability of awaiting repair",
    "Q_det": "Q_det is the probability of being down by one detected mode",
    "lambda_(ind|CCF)": "lambda is a total failure rate",
    r"\w*_CCF": "the index CCF marks a common cause",
    "P_": "P is a mean probability",
    "W_": "W is a mean frequency",
    r"M_\d": "M is the mean over time of a product",
    r"u_\d": "u is the time since the latest test and repair",
    "[PW]_0": "the index 0 marks the lowest order of exact",
    "[PW]_next": "the index next marks its next order",
    "[PW]_own": "the index own marks this formula, which takes no credit for beta",
}
_TOO_LONG = "The next term is too long to show: ask next_term() for it, in Python."


class NextTerm(NamedTuple):
    """The next term, in the formula's own names and a few more."""

    expr: sp.Expr
    definitions: Definitions
    """All that it needs, the formula's own among them."""
    assumptions: tuple[str, ...]
    """What it takes for granted beyond the formula."""
    integrals: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    """The integral behind each mean that it names, and the definitions that only those need."""

    def expanded(self) -> sp.Expr:
        return self.expr.xreplace(expanded_definitions(self.definitions))


def has_range(formula: Formula) -> bool:
    """Whether a formula is a sum over cut sets, just as it was derived from a voting or a model."""
    is_chain = isinstance(formula.model, ResolvedChain)
    is_plain = not (is_chain or formula.operations)
    # The terms of the exact model are means over a cycle, which mttf is not.
    is_plain = is_plain and formula.measure != "mttf"
    if not (formula.method == "simplified" and is_plain and isinstance(formula.case, Case)):
        return False
    return not _without_a_rate(formula.case)


def _without_a_rate(case: Case) -> list[str]:
    """The settings that take a channel out however rare its failures are."""
    return [name for name in DOWN_WITHOUT_A_RATE if any(name in one.inputs for one in case.parts)]


def _case_of(formula: Formula, wanted: str) -> Case:
    """The case that a formula was derived from. Refuse a formula that has no range."""
    if isinstance(formula.case, Case) and (names := _without_a_rate(formula.case)):
        raise SymsilError(
            f"this formula has no {wanted}, as the terms in {names[0]} do not shrink with the "
            "failure rates: compare it with exact at your values"
        )
    if not has_range(formula):
        raise SymsilError(
            f"this formula has no {wanted}: derive one for a voting or a structure by the "
            "method simplified, and ask before any diff or series"
        )
    assert isinstance(formula.case, Case)
    return formula.case


def _continued(formula: Formula) -> Derivation:
    """A derivation that goes on from the formula's own, with its names and its conditions."""
    assert isinstance(formula.derivation, Derivation)
    return formula.derivation.continued()


@lru_cache(maxsize=16)
def next_term_of(formula: Formula, is_for_print: bool = False) -> NextTerm:
    """Derive a formula's next term."""
    case, derivation = _case_of(formula, "next term"), _continued(formula)
    own, exact = (METHODS[name].fault_tree(case) for name in ("simplified", "exact"))
    derivation.definitions = {**exact.definitions, **derivation.definitions}
    known, said = len(derivation.assumptions), len(derivation.steps)
    try:
        if formula.general:
            expr = Orders(formula.general, case, derivation).next_term()
        else:
            expr = next_term(case, own, exact, derivation, is_for_print)
    except TooLong:
        raise SymsilError(
            "the next term is past the size limit for writing out: ask for that of a subsystem"
        ) from None
    definitions = {**case.interface.constants, **case.interface.derived, **derivation.definitions}
    used = needed(definitions, [expr])
    means = [pair for step in derivation.steps[said:] for pair in step.equations if pair[0] in used]
    ages = needed(definitions, [integral for _, integral in means]).items()
    integrals = (*means, *(pair for pair in ages if pair[0] not in used))
    is_conditional = _adds_conditions(derivation, formula)
    assumptions = derivation.assumptions[known:] if formula.general or is_conditional else []
    return NextTerm(expr, used, tuple(assumptions), integrals)


def _adds_conditions(derivation: Derivation, formula: Formula) -> bool:
    """Whether a derivation rests on a condition that does not follow from its formula's."""
    own = formula.interface.conditions
    whole = {one.left / one.right for one in own if one.relation == "multiple of"}
    stated = without_implied(list(dict.fromkeys([*own, *derivation.conditions])), formula.interface)
    return any(
        one.relation != "multiple of" or one.left / one.right not in whole
        for one in stated
        if one not in own
    )


def range_of(formula: Formula, tolerance: object) -> ValidRange:
    """Find how far a formula stays within a relative error of the exact value."""
    _case_of(formula, "range")
    is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
    if not (is_number and _LOWEST_TOLERANCE <= float(tolerance) < 1):  # type: ignore[arg-type]
        raise SymsilError(
            f"tolerance={quote(tolerance)} is no share from 1e-6 to below 1: give 0.05 for 5 %"
        )
    return _range_of(formula, float(tolerance))  # type: ignore[arg-type]


@lru_cache(maxsize=16)
def _range_of(formula: Formula, tolerance: float) -> ValidRange:
    case = _case_of(formula, "range")
    if formula.general:
        return _general_range(formula, formula.general, tolerance)
    search = Search(case, formula.interface.conditions)
    as_factor = not (search.free or case.voting)
    pinned: dict[str, float] = {}
    limit = search.limit(tolerance, pinned, as_factor)
    trees = (METHODS[name].fault_tree(case) for name in ("simplified", "exact"))
    no_credit = takes_no_credit(*trees)
    if not limit and no_credit:
        catalog = case.interface.catalog
        pinned = {name: 0.0 for name in search.free if catalog[name].role in BETA_OF.values()}
        limit = search.limit(tolerance, pinned, as_factor) if pinned else 0
    load = None if as_factor else search.load
    wording = _Wording(case, search, tuple(pinned), no_credit)
    return ValidRange(tolerance, limit, load, wording.sentence(tolerance, limit, as_factor))


def _general_range(formula: Formula, voting: GeneralVoting, tolerance: float) -> ValidRange:
    """The range for any k and n. It comes from a bound, as no search could try them all."""
    case, within = _case_of(formula, "range"), f"within {100 * tolerance:.6g} % of exact"
    load = _general_load(formula, voting).expanded()
    # Exact is at least the formula times 1 - load.
    limit = rounded_down(tolerance / (1 + tolerance))
    holds = f"It is {within} for a load {_load_symbol(case)} of up to {decimal(limit)}"
    counts = " and ".join(voting.free)
    betas = Orders(voting, case, _continued(formula)).uncredited_betas()
    if not betas:
        return ValidRange(tolerance, limit, load, f"{holds}, at any {counts} and any other values.")
    # The load is at least the highest beta, however rare the failures are.
    values = expanded_definitions({**case.interface.constants, **case.interface.derived})
    known = (beta.xreplace(values) for beta in betas)
    highest = max((float(beta) for beta in known if beta.is_number), default=0.0)
    reason = "no credit is taken for beta"
    if highest < limit:
        text = (
            f"{holds}, at any {counts}. Where one failure is enough, {reason}, so the load "
            f"includes it, and a beta of {decimal(limit)} or more leaves no range."
        )
        return ValidRange(tolerance, limit, load, text)
    reason += f", and a beta of {decimal(highest)} is alone past the limit of {decimal(limit)}"
    if voting.order(case.measure.spurious) == 1:
        text = f"No range {within} holds for every {counts}: {reason}. Give {counts} for its own."
        return ValidRange(tolerance, 0, load, text)
    redundant, alone = redundancy(voting, case.measure.spurious)
    text = f"{holds}, where {redundant}. For {alone.lhs} = {alone.rhs} there is no range: {reason}."
    return ValidRange(tolerance, limit, load, text)


def _general_load(formula: Formula, voting: GeneralVoting) -> NextTerm:
    """The load of a formula in k and n, which bounds the share by which exact is lower."""
    case, derivation = _case_of(formula, "range"), _continued(formula)
    orders = Orders(voting, case, derivation)
    load = orders.load(load_of(METHODS["exact"].fault_tree(case)))
    own = {
        name: one
        for name, one in derivation.definitions.items()
        if name.name not in case.interface.catalog
    }
    return NextTerm(load, needed(own, [load]), ())


@dataclass(frozen=True)
class _Wording:
    """Puts a range into words, with the values for which it holds."""

    case: Case
    search: Search
    pinned: tuple[str, ...]
    no_credit: bool

    def sentence(self, tolerance: float, limit: float, as_factor: bool) -> str:
        within = f"within {100 * tolerance:.6g} % of exact"
        if not limit:
            reason = ", as it takes no credit for beta" if self.no_credit else ""
            return f"It is not {within} even for rare failures{reason}."
        if math.isinf(limit):
            return f"It is {within} at any rates, as nothing stays down{self._values()}."
        if as_factor:
            return (
                f"It is {within} up to {decimal(limit)} times the model's rates, all scaled alike, "
                "with the model's other values."
            )
        load = _in_words(self.search.load) or f"a load {_load_symbol(self.case)} of"
        return f"It is {within} for {load} up to {decimal(limit)}{self._values()}."

    def _values(self) -> str:
        """Say for which values of the other parameters a range holds."""
        free = [name for name in self.search.free if name not in self.pinned]
        clauses = [f"with {' = '.join(self.pinned)} = 0"] if self.pinned else []
        if self.search.given or self.case.interface.constants:
            clauses.append("with the other values as given")
        if free and not self._is_load_alone(free):
            clauses.append(f"at the worst values found for {', '.join(free)}")
        return "".join(f", {clause}" for clause in clauses)

    def _is_load_alone(self, free: list[str]) -> bool:
        """Whether the load is a plain product of all the free parameters, as λτ is."""
        factors = sp.Mul.make_args(self.search.load)
        return {sp.Symbol(name) for name in free} <= set(factors)


def _in_words(load: sp.Expr) -> str | None:
    """A load that is a plain product, as a sentence can hold it. Any other needs a name."""
    factors = sp.Mul.make_args(load)
    return "·".join(map(str, factors)) if all(one.is_Symbol for one in factors) else None


def _load_symbol(case: Case) -> sp.Symbol:
    """The name of the load, which is none of the user's."""
    name = "rho"
    while name in case.interface.catalog:
        name += "_max"
    return sp.Symbol(name)


def range_step(formula: Formula) -> Step:
    """The step that gives a formula's range, with the definition of its load."""
    try:
        found = range_of(formula, USUAL_TOLERANCE)
    except SymsilError as error:
        return Step(f"No range is given, as {error}.")
    if formula.general:
        load = _general_load(formula, formula.general)
        new = [pair for pair in load.definitions.items() if pair[0] not in formula.definitions]
        return Step(found.text, (_load_symbol(_case_of(formula, "range")), load.expr), *new)
    if found.load is None or _in_words(found.load) or not 0 < found.limit < math.inf:
        return Step(found.text)
    return Step(found.text, (_load_symbol(_case_of(formula, "range")), found.load))


def next_term_step(formula: Formula) -> Step:
    """The step that gives a formula's next term, with the definitions that are new."""
    if len(formula.definitions) > _DEFINITIONS_ON_A_PAGE:
        return Step(_TOO_LONG)  # A next term is longer than its formula.
    try:
        term = next_term_of(formula, is_for_print=True)
    except SymsilError:
        return Step(_TOO_LONG)
    if term.expr == 0:
        return Step("There is no next term.")
    shown = {**formula.definitions, **formula.interface.constants}
    new = [pair for pair in reversed(list(term.definitions.items())) if pair[0] not in shown]
    size = sum(len(sp.Add.make_args(value)) for _, value in [(None, term.expr), *new])
    if size > 3 * _MAX_TERMS_SHOWN or len(sp.Add.make_args(term.expr)) > _MAX_TERMS_SHOWN:
        return Step(_TOO_LONG)
    text = (
        "Take each part's probability one order further, and take out the overlaps of the cut "
        "sets. The lowest orders of exact minus this formula then average to the next term:"
    )
    new = _with_integrals(new, [pair for pair in term.integrals if pair[0] not in shown])
    names = [without_marks(str(name))[0] for name, _ in new]
    meanings = [
        meaning for mark, meaning in _MARKS.items() if any(re.match(mark, name) for name in names)
    ]
    if formula.general and term.integrals:
        share = with_primes(own_name("u", formula.interface.catalog))
        meanings.append(f"{share} runs from 0 to 1 between two tests")
    if meanings:
        text = f"{text[:-1]}, where {'; '.join(meanings)}:"
    name = sp.Symbol(own_name("Delta", formula.interface.catalog))
    return Step(" ".join([*term.assumptions, text]), (name, term.expr), *new)


def _with_integrals(
    definitions: Sequence[tuple[sp.Expr, sp.Expr]], integrals: Sequence[tuple[sp.Expr, sp.Expr]]
) -> list[tuple[sp.Expr, sp.Expr]]:
    """Put each mean's integral before its value, with the means in the order of their numbers."""
    means = [pair for pair in (*integrals, *definitions) if re.match(r"M_\d", str(pair[0]))]
    others = [pair for pair in (*definitions, *integrals) if pair not in means]
    terms = [pair for pair in others if str(pair[0]).startswith("Delta")]
    means.sort(key=lambda pair: rank(pair[0]))
    return [*terms, *means, *(pair for pair in others if pair not in terms)]


def validity_steps(formula: Formula) -> tuple[Step, ...]:
    """The steps that say how far a formula holds; none for a formula that has no range."""
    if not has_range(formula):
        return ()
    found = range_step(formula)
    confirmed = "Both methods were compared in numbers, up to the edge of this range."
    if formula.general:
        confirmed = (
            "By Bonferroni's inequalities, exact is at least this formula times 1 minus the load, "
            "whose factor is the next term's at its worst. So the range is a bound, and for most "
            "values a cautious one."
        )
    if found.startswith("It is within"):
        found = Step(f"{found} {confirmed}", *found.equations)
    return next_term_step(formula), found
