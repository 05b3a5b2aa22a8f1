"""The next term of a `simplified` formula: the lowest orders of exact minus simplified.

At an instant a part is down with q - r + ..., where q is its rate times its down time, and
r = (q² + Σ d²)/2 over its detected modes d. `simplified` keeps the products of q over the minimal
cut sets. Of the rest of the exact polynomial, the next term keeps the products that hold no other,
up to one order above the largest cut set. It is then averaged over the calendar.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.averages.dates import in_full
from symsil.algebra.averages.nested import mean_in_steps
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    blocks_in,
    can_stop_plant,
    decompose,
    highest_order,
    propagate,
)
from symsil.algebra.boolean.shutdown import Split, counted_part
from symsil.algebra.boolean.votes import Element, State
from symsil.algebra.derivation import Derivation, is_monomial
from symsil.algebra.polynomial import Monomial, Polynomial, TooLong, terms_of
from symsil.algebra.trip_probability import trip_probability
from symsil.fault_tree.events import FaultTree, events_under
from symsil.methods.method import longest_period
from symsil.methods.steps.ages import Ages
from symsil.quantities.names import OWN, own_name
from symsil.quantities.reduction import collected, size, tidy
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.records.expressions import Definitions, expanded_definitions, needed
from symsil.records.schedule import Clock, TestSchedule
from symsil.resolve.case import Case

_MAX_TERMS = 1500
_MAX_MEANS_IN_PRINT = 100
"""Each product of ages takes a calendar of its own to average, which is the slow part."""
_MAX_BLOCKS = 60
_MAX_PIECES = 2000
_MAX_REDUCED = 60
_MAX_COLLECTED = 24

# A part has three variables. The number of each is three times the part's, plus one of these.
_Q, _R, _RATE = range(3)


class _Part(NamedTuple):
    """Modes in series, as far as they decide q. Alike parts share their variables."""

    key: str
    hidden: tuple[tuple[Clock, sp.Expr, str, sp.Expr], ...]
    """For each clock: it, its test's interval and label, and the rate that waits for it."""
    repair: sp.Expr
    """The hidden rates times MRT."""
    detected: tuple[sp.Expr, ...]
    """Each detected rate times MTTR."""
    rate: sp.Expr


@dataclass(frozen=True)
class _Truncated(Polynomial):
    """A polynomial in the parts' variables, without the terms that can be in no next term."""

    order: int = 0

    def _new(self, terms: dict[Monomial, Any]) -> "_Truncated":
        kept = {key: value for key, value in terms.items() if value != 0 and self._may_count(key)}
        if len(kept) > _MAX_TERMS:
            raise TooLong
        return _Truncated(kept, self.limit, self.order)

    def _may_count(self, key: Monomial) -> bool:
        corrections = sum(number % 3 == _R for number in key)
        return corrections <= 1 and len(key) + corrections <= self.order


class _Expansion:
    """The means over the calendar of one fault tree's cut sets, and of what comes next."""

    def __init__(
        self, case: Case, fault_tree: FaultTree, derivation: Derivation, max_means: int
    ) -> None:
        self.max_means = max_means
        self.case, self.sample, self.derivation = case, fault_tree.sample, derivation
        self.module: Module = decompose(fault_tree.top)
        if len(list(blocks_in(self.module))) > _MAX_BLOCKS:
            raise TooLong
        self.order = highest_order(self.module) + 1
        self.has_stops = can_stop_plant(self.module)
        self.parts: dict[_Part, int] = {}
        self.ages: dict[tuple[Clock, sp.Expr], int] = {}
        self._moments: dict[sp.Expr, sp.Expr] = {}
        self.cut_sets = propagate(self.module, self._leaf(exact=False), cut_sets=True)

    def leading(self) -> Means:
        """The means of the sum over the minimal cut sets."""
        return self._means(lambda pick: pick(self.cut_sets))

    def following(self) -> Means:
        """The means of the lowest orders of the rest."""
        exact = propagate(self.module, self._leaf(exact=True), cut_sets=False)
        return self._means(lambda pick: _lowest(pick(exact) + pick(self.cut_sets) * -1))

    def _means(self, polynomial: Callable[[Callable[[State], Element]], Element]) -> Means:
        """Average those of the probability and the frequency that the measure is made of."""
        name, probability, frequency = self.case.measure.name, sp.S.Zero, sp.S.Zero
        if name in ("pfd", "mdt"):
            probability = self._mean(polynomial(lambda state: state.down))
        if name != "pfd":
            frequency = self._mean(polynomial(lambda state: counted_part(state.rate)))
        return Means(probability, frequency)

    def _leaf(self, exact: bool) -> Callable[[Block], State]:
        """The function that gives a block's state: to the second order, or else to the first."""

        def state_of(part: _Part) -> State:
            number = 3 * self.parts.setdefault(part, len(self.parts))
            down: dict[Monomial, int] = {}
            rate: dict[Monomial, int] = {}
            if part.hidden or part.repair != 0 or part.detected:
                down = {(number + _Q,): 1, (number + _R,): -1} if exact else {(number + _Q,): 1}
            if part.rate != 0 and self.case.measure.name != "pfd":
                rate = {(number + _RATE,): 1}
            q, w = (_Truncated(terms, 20 * _MAX_TERMS, self.order) for terms in (down, rate))
            return State(1 - q if exact else 1, q, w)

        def leaf(block: Block) -> State:
            part, stopping = _parts_of(block)
            own = state_of(part)
            if not self.has_stops:
                return own._replace(rate=own.rate * own.up)
            stop = state_of(stopping)
            up = own.up * stop.up
            rates = Split(stop.rate * up, own.rate * up)
            return State(up, Split(stop.down, own.down * stop.up), rates)

        return leaf

    def _mean(self, polynomial: Element) -> sp.Expr:
        """Write each variable in the ages, and average each product of ages."""
        parts, values = list(self.parts), {}
        total = Polynomial({}, _MAX_TERMS)
        for key, coefficient in terms_of(polynomial).items():
            product = Polynomial({(): sp.S(coefficient)}, _MAX_TERMS)
            for number in key:
                if number not in values:
                    values[number] = self._in_ages(parts[number // 3], number % 3)
                product *= values[number]
            total += product
        if len(total.terms) > self.max_means:
            raise TooLong
        terms = (sp.expand_mul(value) * self._moment(key) for key, value in total.terms.items())
        mean = sp.Add(*(sp.expand_mul(term, deep=False) for term in terms))
        if len(sp.Add.make_args(mean)) > _MAX_COLLECTED:
            return mean
        return (
            sp.collect(mean, list(self._moments.values()), sp.factor_terms)
            if self._moments
            else mean
        )

    def _in_ages(self, part: _Part, variable: int) -> Polynomial:
        """A part's q, r or rate as a polynomial in the ages, each a share of its interval."""
        name = partial(_name, self.derivation, owner=part.key)
        if variable == _RATE:
            return Polynomial({(): name("lambda_ind", part.rate)}, _MAX_TERMS)
        terms: dict[Monomial, sp.Expr] = {(): name("Q_rep", sp.Add(part.repair, *part.detected))}
        for clock, interval, label, rate in part.hidden:
            if interval.is_Add:
                # A mean of unlike intervals would only stand in the moments' denominators.
                interval = min((sp.S(one.every) for one in clock.series), key=self._shortest_first)
            key = (self.ages.setdefault((clock, interval), len(self.ages)),)
            terms[key] = terms.get(key, 0) + name(f"x_{label}", rate * interval)
        q = Polynomial(terms, _MAX_TERMS).without_zeros()
        if variable == _Q:
            return q
        if part.repair == 0 and len(part.detected) == 1:
            squares = terms[()] ** 2
        else:
            squares = sp.Add(*(name("Q_det", one) ** 2 for one in part.detected))
        doubled: Polynomial = q * q + squares
        return doubled.map(lambda _, value: sp.S.Half * value)

    def _shortest_first(self, interval: sp.Expr) -> tuple[object, int]:
        return self.sample(interval), size(in_full(interval, self.derivation))

    def _moment(self, key: Monomial) -> sp.Expr:
        """The mean of a product of ages; an integral where the order of the tests is not known."""
        if not key:
            return sp.S.One
        ages = list(self.ages)
        clocks, intervals = zip(*(ages[number] for number in Counter(key)), strict=True)
        powers = list(Counter(key).values())
        # A moment has no unit, so the fixed intervals can enter as their numbers.
        fixed = self.case.interface.constants
        if all(time.free_symbols <= fixed.keys() for time in _times_of(clocks)):
            clocks = tuple(_with_values(clock, fixed) for clock in clocks)
            intervals = tuple(interval.xreplace(fixed) for interval in intervals)
        derivation = self.derivation
        conditions = (*self.case.interface.conditions, *derivation.conditions)
        whole = [one.left / one.right for one in conditions if one.relation == "multiple of"]
        scale = sp.Mul(*map(sp.Pow, intervals, powers))
        try:
            step, mean = mean_in_steps(clocks, powers, self.sample, derivation, _MAX_PIECES, whole)
        except TooLong:
            mean = self._integral(clocks, powers) / scale
        else:
            mean = sp.expand(mean * in_full(step ** len(key) / scale, derivation))
        if not mean.is_Number and mean not in self._moments:
            self._moments[mean] = _name(self.derivation, f"M_{len(self._moments) + 1}", mean, "")
        return self._moments.get(mean, mean)

    def _integral(self, clocks: Sequence[Clock], powers: Sequence[int]) -> sp.Expr:
        """The mean of a product of ages as an integral, in which each age has a name."""
        calendar = Ages(list(dict.fromkeys(clocks)), self.case, self.derivation)
        definitions, ages = self.derivation.definitions, []
        for age in map(calendar.values.__getitem__, clocks):
            known = {value: name for name, value in definitions.items() if name.args}
            if not age.is_Atom and age not in known:
                names = {name.name for name in known.values()}
                name = next(f"u_{n}" for n in count(1) if f"u_{n}" not in names)
                known[age] = sp.Function(own_name(name, self.derivation.reserved))(calendar.time)
                definitions[known[age]] = age
            ages.append(known.get(age, age))
        return calendar.mean(sp.Mul(*map(sp.Pow, ages, powers)))


def _times_of(clocks: Sequence[Clock]) -> list[sp.Expr]:
    """The dates and intervals of the clocks' tests."""
    return [sp.S(time) for clock in clocks for schedule in clock.series for time in schedule]


def _with_values(clock: Clock, values: Definitions) -> Clock:
    """A clock whose dates and intervals are numbers."""
    series = (TestSchedule(*(sp.S(t).xreplace(values) for t in one)) for one in clock.series)
    return Clock(tuple(series), sp.S(clock.delay).xreplace(values))


def _name(derivation: Derivation, head: str, value: sp.Expr, owner: str) -> sp.Expr:
    """Name a value as the formula does. Where the formula's name has another, add a prime."""
    value = derivation.gathered(sp.S(value))
    if not head.startswith(("M_", "P_", "W_")):
        value = _reduced(value)
    if value.is_Atom:
        return value
    name = own_name(f"{head}__{owner}" if owner else head, derivation.reserved)
    while (symbol := sp.Symbol(name)) in derivation.definitions:
        if sp.expand(derivation.definitions[symbol] - value) == 0:
            return symbol
        name = OWN + name
    if is_monomial(value) and len(value.free_symbols) <= 2:
        return value
    derivation.definitions[symbol] = value
    return symbol


def _reduced(value: sp.Expr) -> sp.Expr:
    """A short sum with the shares of each rate added up, as in (2 - β)·λ·τ."""
    if size(value) > _MAX_REDUCED:
        return value
    return min(value, tidy(value), collected(value), key=size)


def _parts_of(block: Block) -> tuple[_Part, _Part]:
    """A block's modes that leave the plant running, and those that can stop it."""
    rates: dict[tuple[Clock, sp.Expr, str], sp.Expr] = {}
    for event in block.events:
        for one in event.exposures:
            place = (one.clock, one.interval, one.label)
            rates[place] = rates.get(place, 0) + event.modes.hidden * one.coverage
    hidden = tuple((*place, rate) for place, rate in rates.items() if rate != 0)

    def detected(stops_plant: bool) -> tuple[sp.Expr, ...]:
        events = (event for event in block.events if event.modes.stops_plant == stops_plant)
        terms = (rate * event.mttr for event in events for rate in event.modes.detected)
        return tuple(term for term in terms if term != 0)

    key = "_".join(filter(None, ("CCF", block.key))) if block.common else block.key
    repair = sp.Add(*(event.modes.hidden * event.mrt for event in block.events))
    stop_rate = sp.Add(*(event.modes.stopping for event in block.events))
    return (
        _Part(key, hidden, repair, detected(False), block.counted_rate),
        _Part("_".join(filter(None, ("DD", key))), (), sp.S.Zero, detected(True), stop_rate),
    )


def _lowest(polynomial: Element) -> Polynomial:
    """Keep the terms that hold no other term as a factor, where r counts as q²."""

    def factors(key: Monomial) -> Counter[int]:
        as_q = [number - _R for number in key if number % 3 == _R]
        return Counter([*as_q, *as_q, *(number for number in key if number % 3 != _R)])

    terms, kept = terms_of(polynomial), {}
    lowest: list[Counter[int]] = []
    for key in sorted(terms, key=lambda key: factors(key).total()):
        own = factors(key)
        if not any(other.total() < own.total() and other <= own for other in lowest):
            kept[key] = terms[key]
            lowest.append(own)
    return Polynomial(kept, _MAX_TERMS)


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
    max_means = _MAX_MEANS_IN_PRINT if is_for_print else _MAX_TERMS
    expansion = _Expansion(case, exact, derivation, max_means)
    following, measure = expansion.following(), _measure_of(case)
    has_same_tree = not takes_no_credit(own, exact)
    if case.measure.name in ("pfd", "pfh", "str"):
        if has_same_tree:
            return measure(following)
        without_credit = _Expansion(case, own, derivation, max_means).leading()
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
    without_credit = _Expansion(case, own, derivation, max_means).leading()
    return measure(leading) - measure(_named(without_credit, "own", derivation)) + term


def _in_rates(credit: sp.Expr, derivation: Derivation) -> sp.Expr:
    """A difference of two leading orders in the model's own rates, where most of it cancels."""
    names = needed(derivation.definitions, [credit])
    ours = {name: one for name, one in names.items() if name.name not in derivation.reserved}
    whole = credit.xreplace(expanded_definitions(ours))
    if size(whole) > 2 * _MAX_REDUCED or not whole.is_polynomial():
        return credit
    return derivation.gathered(sp.expand(whole))


def takes_no_credit(own: FaultTree, exact: FaultTree) -> bool:
    """Whether exact has a common cause that `simplified` leaves in the channels' own rates."""
    own_modes, exact_modes = ([e.modes for e in events_under(tree.top)] for tree in (own, exact))
    return own_modes != exact_modes


def _named(means: Means, index: str, derivation: Derivation) -> Means:
    """Name a mean probability and a mean frequency."""
    probability = _name(derivation, f"P_{index}", means.probability, "")
    return Means(probability, _name(derivation, f"W_{index}", means.frequency, ""))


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
