"""The next term of a `simplified` formula: the lowest orders of exact minus simplified.

At an instant a part is down with q - r + ..., where q is its rate times its down time, and
r = (q² + Σ d²)/2 over its detected modes d. `simplified` keeps the products of q over the minimal
cut sets. Of the rest of the exact polynomial, the next term keeps the products that hold no other,
up to one order above the largest cut set. It is then averaged over the calendar.
"""

from collections.abc import Callable

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.derivation import Derivation
from symsil.algebra.trip_probability import trip_probability
from symsil.fault_tree.events import FaultTree, events_under
from symsil.methods.method import longest_period
from symsil.methods.steps.next_term.expansion import MAX_TERMS, Expansion
from symsil.methods.steps.next_term.naming import MAX_REDUCED, shared_name
from symsil.quantities.reduction import size
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.records.expressions import expanded_definitions, needed
from symsil.resolve.case import Case

_MAX_MEANS_IN_PRINT = 100
"""Each product of ages takes a calendar of its own to average, which is the slow part."""


def next_term(
    case: Case, own: FaultTree, exact: FaultTree, derivation: Derivation, is_for_print: bool
) -> sp.Expr:
    """Derive what must be added to a `simplified` formula to come one order nearer to exact.

    Args:
        case: The model and the measure.
        own: The fault tree of `simplified`.
        exact: That of `exact`. It differs where beta lowers the result of a vote with no
            redundancy, and that difference is then part of the term.
        derivation: The formula's own, so that both share their names.
        is_for_print: Whether to give up early on a term that no page could show.

    Raises:
        TooLong: If the model has too many products of parts.
    """
    max_means = _MAX_MEANS_IN_PRINT if is_for_print else MAX_TERMS
    expansion = Expansion(case, exact, derivation, max_means)
    following, measure = expansion.following(), _measure_of(case)
    has_same_tree = not takes_no_credit(own, exact)
    if case.measure.name in ("pfd", "pfh", "str"):
        if has_same_tree:
            return measure(following)
        without_credit = Expansion(case, own, derivation, max_means).leading()
        credit = measure(without_credit) - measure(expansion.leading())
        return measure(following) - _in_rates(credit, derivation)
    leading = _named(expansion.leading(), "0", derivation)
    if leading.frequency == 0 and case.measure.name != "pfd":
        return sp.S.Zero
    variables = Means(sp.Dummy(), sp.Dummy())
    at_leading = dict(zip(variables, leading, strict=True))
    slopes = [measure(variables).diff(one).xreplace(at_leading) for one in variables]
    term = sp.Add(*map(sp.Mul, slopes, _named(following, "next", derivation)))
    if has_same_tree:
        return term
    without_credit = Expansion(case, own, derivation, max_means).leading()
    return measure(leading) - measure(_named(without_credit, "own", derivation)) + term


def _in_rates(credit: sp.Expr, derivation: Derivation) -> sp.Expr:
    """A difference of two leading orders in the model's own rates, where most of it cancels."""
    names = needed(derivation.definitions, [credit])
    ours = {name: one for name, one in names.items() if name.name not in derivation.reserved}
    whole = credit.xreplace(expanded_definitions(ours))
    if size(whole) > 2 * MAX_REDUCED or not whole.is_polynomial():
        return credit
    return derivation.gathered(sp.expand(whole))


def takes_no_credit(own: FaultTree, exact: FaultTree) -> bool:
    """Whether exact has a common cause that `simplified` leaves in the channels' own rates."""
    own_modes, exact_modes = ([e.modes for e in events_under(tree.top)] for tree in (own, exact))
    return own_modes != exact_modes


def _named(means: Means, index: str, derivation: Derivation) -> Means:
    """Name a mean probability and a mean frequency."""
    probability = shared_name(derivation, f"P_{index}", means.probability, "")
    return Means(probability, shared_name(derivation, f"W_{index}", means.frequency, ""))


def _measure_of(case: Case) -> Callable[[Means], sp.Expr]:
    """The case's measure as a function of the two means."""
    period = longest_period(case) or HOURS_IN_YEAR
    functions: dict[str, Callable[[Means], sp.Expr]] = {
        "pfd": lambda means: means.probability,
        "mdt": lambda means: means.probability / means.frequency,
        "mttfs": lambda means: 1 / means.frequency,
        "pfs": lambda means: trip_probability(means.frequency * period),
    }
    return functions.get(case.measure.name, lambda means: means.frequency)
