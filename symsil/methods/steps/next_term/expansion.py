"""Expands a fault tree's polynomial one order past its cut sets, and averages it over time."""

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
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import Monomial, Polynomial, TooLong, terms_of
from symsil.fault_tree.events import FaultTree
from symsil.methods.steps.ages import Ages
from symsil.methods.steps.next_term.naming import shared_name
from symsil.quantities.names import own_name
from symsil.quantities.reduction import size
from symsil.records.expressions import Definitions
from symsil.records.schedule import Clock, TestSchedule
from symsil.resolve.case import Case

MAX_TERMS = 1500
_MAX_BLOCKS = 60
_MAX_PIECES = 2000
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
        if len(kept) > MAX_TERMS:
            raise TooLong
        return _Truncated(kept, self.limit, self.order)

    def _may_count(self, key: Monomial) -> bool:
        corrections = sum(number % 3 == _R for number in key)
        return corrections <= 1 and len(key) + corrections <= self.order


class Expansion:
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
            q, w = (_Truncated(terms, 20 * MAX_TERMS, self.order) for terms in (down, rate))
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
        total = Polynomial({}, MAX_TERMS)
        for key, coefficient in terms_of(polynomial).items():
            product = Polynomial({(): sp.S(coefficient)}, MAX_TERMS)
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
        name = partial(shared_name, self.derivation, owner=part.key)
        if variable == _RATE:
            return Polynomial({(): name("lambda_ind", part.rate)}, MAX_TERMS)
        terms: dict[Monomial, sp.Expr] = {(): name("Q_rep", sp.Add(part.repair, *part.detected))}
        for clock, interval, label, rate in part.hidden:
            if interval.is_Add:
                # A mean of unlike intervals would only stand in the moments' denominators.
                interval = min((sp.S(one.every) for one in clock.series), key=self._shortest_first)
            key = (self.ages.setdefault((clock, interval), len(self.ages)),)
            terms[key] = terms.get(key, 0) + name(f"x_{label}", rate * interval)
        q = Polynomial(terms, MAX_TERMS).without_zeros()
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
            self._moments[mean] = shared_name(
                self.derivation, f"M_{len(self._moments) + 1}", mean, ""
            )
            name = self._moments[mean]
            if name != mean and not mean.has(sp.Integral):
                integral = self._integral(clocks, powers) / scale
                derivation.note(f"{name} is a mean.", (name, integral))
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
    return Polynomial(kept, MAX_TERMS)
