"""What proof tests that take time add to the sum over minimal cut sets.

While the tests alone defeat the function, they add 1 to its probability. While they take out only
some of it, each part that is out counts as failed for certain, and they add the difference that
this makes to the sum. So 1oo2 gains d/τ where both channels are out together, and λ·d where they
take turns.
"""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from symsil.algebra.averages.cut_set_sums import CutSetSums
from symsil.algebra.averages.instant import Wanted
from symsil.algebra.averages.integral import Integral
from symsil.algebra.averages.timeline import Piece, Timeline, build_timeline
from symsil.algebra.boolean.modules import Module, in_series, outages_in, taken_out, with_outages
from symsil.algebra.polynomial import Monomial, TooLong
from symsil.records.schedule import Clock, Outage

_MAX_PIECES = 200
_MAX_TERMS = 60
_MAX_MEANS = 24
"""Each product of ages takes a timeline of its own, which is the slow part."""

Pattern = frozenset[Outage]
"""The outages that are under way at one time."""


def under_way_in(
    piece: Piece, timeline: Timeline, clocks: Sequence[Clock], outages: Sequence[Outage]
) -> Pattern:
    """Those of the outages that last through a piece of the timeline of these clocks."""

    def is_under_way(outage: Outage) -> bool:
        since_start, since_end = (piece.ages[clocks.index(clock)] for clock in outage.clocks)
        # Once a test has ended, it started just its duration before that.
        apart = timeline.as_expr(since_start - since_end) * timeline.step
        return bool(sp.expand(apart - outage.duration) != 0)

    return frozenset(filter(is_under_way, outages))


def outage_mean(module: Module, sums: CutSetSums, of_frequency: bool) -> sp.Expr:
    """The mean of what the outages add: in closed form, or as an integral if that is too long."""
    try:
        with sums.derivation.attempt():
            return _OutageTerms(module, sums).mean(of_frequency)
    except TooLong:
        wanted = Wanted(probability=not of_frequency, frequency=of_frequency)
        means = Integral(module, sums.derivation).outage_means(wanted)
        return means.frequency if of_frequency else means.probability


class _OutageTerms:
    """Averages the added terms, for one pattern of outages at a time."""

    def __init__(self, module: Module, sums: CutSetSums) -> None:
        self.module, self.sums = module, sums
        self.outages = outages_in(module)

    def mean(self, of_frequency: bool) -> sp.Expr:
        """The mean over time of all that is added. It may raise TooLong."""
        clocks, timeline = self._timeline([])
        pieces = (*timeline.pieces, *timeline.recurring)
        patterns = dict.fromkeys(
            under_way_in(one, timeline, clocks, self.outages) for one in pieces
        )
        added: dict[Monomial, dict[Pattern, sp.Expr]] = defaultdict(dict)
        for pattern in filter(None, patterns):
            for monomial, coefficient in self._added(pattern, of_frequency).items():
                if coefficient != 0:
                    added[monomial][pattern] = coefficient
        if len(added) > _MAX_MEANS:
            raise TooLong
        total = sp.S.Zero
        for monomial, coefficients in added.items():
            total += sp.expand(self._mean_of(monomial, coefficients))
            if len(sp.Add.make_args(total)) > _MAX_TERMS:
                raise TooLong
        return sp.factor_terms(total)

    def _added(self, pattern: Pattern, of_frequency: bool) -> dict[Monomial, sp.Expr]:
        """The polynomial in the ages that these outages add while they last."""
        out = taken_out(self.module, lambda outage: int(outage in pattern))
        if out[self.module]:
            return {} if of_frequency else {(): sp.S.One}
        terms: dict[Monomial, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for subsystem in in_series(self.module):
            if not pattern.isdisjoint(outages_in(subsystem)):
                for monomial, value in self.sums.polynomial(subsystem, of_frequency, out).items():
                    terms[monomial] += value
                for monomial, value in self.sums.polynomial(subsystem, of_frequency).items():
                    terms[monomial] -= value
        return terms

    def _mean_of(self, monomial: Monomial, coefficients: dict[Pattern, sp.Expr]) -> sp.Expr:
        """The mean of a product of ages that has a coefficient for each pattern."""
        ages = self.sums.ages_in(monomial)
        clocks, timeline = self._timeline([age.clock for age in ages])
        powers = [sum(age.clock == clock for age in ages) for clock in clocks]
        pieces: dict[Pattern, list[Piece]] = defaultdict(list)
        for piece in (*timeline.pieces, *timeline.recurring):
            pieces[under_way_in(piece, timeline, clocks, self.outages)].append(piece)
        means = (
            coefficient * timeline.where(pieces[pattern].__contains__).mean_product(powers)
            for pattern, coefficient in coefficients.items()
        )
        return sp.Add(*means) * sp.Mul(*(timeline.step / age.interval for age in ages))

    def _timeline(self, of_ages: list[Clock]) -> tuple[list[Clock], Timeline]:
        """The clocks of some ages and of all the outages, and their timeline."""
        clocks, sums = with_outages(of_ages, self.outages), self.sums
        return clocks, build_timeline(
            clocks, sums.sample, sums.derivation, _MAX_PIECES, name_lags=False
        )
