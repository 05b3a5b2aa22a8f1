"""The next term and the series of a formula whose k or n is a symbol."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.general.channels import GeneralChannels
from symsil.algebra.general.expansion import GeneralExpansion, error_factor
from symsil.errors import SymsilError
from symsil.methods import METHODS
from symsil.methods.general import FORMS, channels_of, may_be_single, redundancy
from symsil.records.general_voting import GeneralVoting
from symsil.resolve.case import Case

_MAX_EXACT_TERMS = 2


class GeneralSeries(NamedTuple):
    """The first terms of a formula, and the orders that they span, in k and n."""

    expr: sp.Expr | None
    """None if they are the whole formula."""
    lowest: sp.Expr
    highest: sp.Expr


class _Graded(NamedTuple):
    """A term of the common cause or of the other failures, so many steps above their lowest."""

    value: sp.Expr
    step: int
    is_common: bool

    def at(self, order: sp.Expr) -> sp.Expr:
        """Its order in the failure rates, where `order` channels must fail."""
        return self.step + (sp.S.One if self.is_common else order)


class _Case(NamedTuple):
    """A value, and the condition on k and n under which it holds."""

    value: sp.Expr
    test: sp.Basic


class Orders:
    """The orders of one general voting's measure in the failure rates."""

    def __init__(self, voting: GeneralVoting, case: Case, derivation: Derivation) -> None:
        self.voting, self.case, self.derivation = voting, case, derivation
        self.of_frequency = case.measure.name != "pfd"
        self.group = self._channels("exact")

    def _channels(self, method: str) -> GeneralChannels:
        fault_tree = METHODS[method].fault_tree(self.case)
        self.derivation.definitions = {**fault_tree.definitions, **self.derivation.definitions}
        return channels_of(self.voting, self.case, fault_tree, self.derivation)

    def _expansion(self) -> GeneralExpansion:
        return GeneralExpansion(self.group, self.derivation, self.of_frequency)

    def _with_single(self, cases: list[_Case], alone: sp.Expr, gain: sp.Expr) -> sp.Expr:
        """The cases as one value. One channel gets its own, if it has `gain` less than `alone`."""
        if gain != 0 and may_be_single(self.voting):
            single = sp.Eq(self.group.n, 1)
            cases = [_Case(alone - gain, single), *(one for one in cases if one.test != single)]
            if any(one.test.subs(self.group.n, 1) != sp.false for one in cases[1:]):
                self.derivation.assume("Where n = 1, the case n = 1 goes before any other.")
        return cases[0].value if len(cases) == 1 else sp.Piecewise(*cases)

    def next_term(self) -> sp.Expr:
        """The lowest orders of exact minus `simplified`."""
        expansion, spurious = self._expansion(), self.case.measure.spurious
        term = expansion.following().named_total("Delta", self.derivation)
        credit, order, n = expansion.credit(), self.voting.order(spurious), self.group.n
        if order.is_Integer or order == n or credit == 0:
            # One channel has no credit, so 1oon needs no case for it.
            cases = [_Case(term - credit if order == 1 else term, n > 1)]
        else:
            redundant, alone = redundancy(self.voting, spurious)
            cases = [_Case(term, redundant), _Case(term - credit, alone)]
        return self._with_single(cases, term, expansion.split_gain())

    def uncredited_betas(self) -> list[sp.Expr]:
        """The betas that `simplified` takes no credit for, where one failure is enough."""
        group, order = self.group, self.voting.order(self.case.measure.spurious)
        if order == group.n or (order.is_Integer and order > 1):
            return []
        return group.betas

    def load(self, of_channel: sp.Expr) -> sp.Expr:
        """The share of `simplified` by which exact is lower at most, from a channel's own load."""
        spurious, betas = self.case.measure.spurious, self.uncredited_betas()
        load = error_factor(self.group, self.of_frequency) * of_channel
        if not betas:
            return load
        in_series = load + (betas[0] if len(betas) == 1 else sp.Max(*betas, evaluate=False))
        if self.voting.order(spurious) == 1:
            return in_series
        redundant, alone = redundancy(self.voting, spurious)
        return sp.Piecewise((load, redundant), (in_series, alone))

    def series(self, method: str, count: int) -> GeneralSeries:
        """The first `count` terms that are not 0, as each fixed voting has them."""
        if method == "exact":
            return self._exact_series(count)
        # A sum over cut sets has the common cause, of first order, and one term of the order m.
        group, order = self._channels(method), self.voting.order(self.case.measure.spurious)
        common = self._means(method, group).common_cause
        if common == 0 or count > 1:
            return GeneralSeries(None, order if common == 0 else sp.S.One, order)
        if order.is_Integer:
            return GeneralSeries(common, sp.S.One, sp.S.One)
        redundant, alone = redundancy(self.voting, self.case.measure.spurious)
        in_series = self._means(method, group.in_series(group.n)).total
        return GeneralSeries(
            sp.Piecewise((common, redundant), (in_series, alone)), sp.S.One, sp.S.One
        )

    def _means(self, method: str, group: GeneralChannels) -> Contributions:
        means = FORMS[method].closed_form(group, self.derivation)
        return means.frequency() if self.of_frequency else means.probability()

    def _exact_series(self, count: int) -> GeneralSeries:
        group, names = self.group, " and ".join(self.voting.free)
        if count > _MAX_EXACT_TERMS or (self.of_frequency and group.whole.stopping != 0):
            what = f"more than {_MAX_EXACT_TERMS} terms" if count > _MAX_EXACT_TERMS else "shutdown"
            raise SymsilError(
                f"the exact series of {self.voting} does not cover {what}: give {names} first, "
                "with subs"
            )
        expansion, order = self._expansion(), self.voting.order(self.case.measure.spurious)
        terms = self._graded(expansion)
        if not terms:
            return GeneralSeries(sp.S.Zero, sp.S.One, sp.S.One)
        # Past this value of m, the same terms come first.
        last = count
        while last and self._first(terms, count, last) == self._first(terms, count, last + 1):
            last -= 1
        if order.is_Integer:
            tests = {int(order): sp.true}
        else:
            tests = {last + 1: self._order_is(last, exactly=False)}
            tests |= {value: self._order_is(value, exactly=True) for value in range(last, 0, -1)}
        kept = {test: self._first(terms, count, value) for value, test in tests.items()}
        sums = [_Case(_total(found), test) for test, found in kept.items()]
        gain = expansion.split_gain() if count > 1 else sp.S.Zero
        expr = self._with_single(sums, _total(self._first(terms, count, 1)), gain)
        lowest, highest = (
            sp.Piecewise(
                *((pick(*(one.at(order) for one in found)), test) for test, found in kept.items())
            )
            for pick in (sp.Min, sp.Max)
        )
        return GeneralSeries(expr, lowest, highest)

    def _order_is(self, value: int, exactly: bool) -> sp.Basic:
        """The condition that just so many channels must fail, or else more."""
        k, n = self.voting.k, self.voting.n
        if self.case.measure.spurious:
            return sp.Eq(k, value) if exactly else k > value
        if k.is_Integer:
            return sp.Eq(n, k + value - 1) if exactly else n > k + value - 1
        return sp.Eq(k, n - value + 1) if exactly else k < n - value + 1

    def _graded(self, expansion: GeneralExpansion) -> list[_Graded]:
        """The two lowest orders of the common cause and of the independent failures, by name."""
        define, terms = self.derivation.define, []
        for step, means in enumerate((expansion.leading(), expansion.following())):
            name, term = f"T_{step + 1}", f"{('first', 'second')[step]} term"
            common = define(name, means.common_cause, f"{term} of the common cause", of="CCF")
            if self.group.shared.total == 0:
                own = define(name, means.independent, term)
            else:
                own = define(name, means.independent, f"{term} of the other failures", of="ind")
            terms += [_Graded(common, step, is_common=True), _Graded(own, step, is_common=False)]
        return [term for term in terms if term.value != 0]

    def _first(self, terms: Sequence[_Graded], count: int, order: int) -> list[_Graded]:
        """The terms of the lowest `count` orders, where so many channels must fail."""
        kept = sorted({term.at(sp.S(order)) for term in terms})[:count]
        return [term for term in terms if term.at(sp.S(order)) in kept]


def _total(terms: Sequence[_Graded]) -> sp.Expr:
    return sp.Add(*(term.value for term in terms))
