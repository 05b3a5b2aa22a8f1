"""The cut-set sums of identical channels. Their symmetry allows any n, and symbolic ratios."""

from functools import cached_property
from math import comb

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.boolean.shutdown import DETECTED_PARTS
from symsil.algebra.boolean.votes import shift_terms, symmetric_sums
from symsil.algebra.derivation import Derivation, is_monomial
from symsil.algebra.identical.grid import INDEX, Grid, build_grid
from symsil.algebra.identical.moments import Stretch, find_stretches, mean_over_step, moments
from symsil.fault_tree.calendar import FOUND_BY
from symsil.fault_tree.events import STANDING, Modes
from symsil.fault_tree.identical_channels import IdenticalChannels
from symsil.quantities.size_limits import MAX_CHANNELS_STAGGERED_SUM

_MAX_EXPANDED_ORDER = 4
"""With several test intervals, a polynomial of higher order is longer than its finite sum."""


def channel_rate(group: IdenticalChannels, derivation: Derivation) -> sp.Expr:
    """The rate at which a sound channel fails, as far as the measure can count it."""
    rate = group.own.total if group.order > 1 else group.own.counted
    if not rate.is_Add:
        return rate
    return derivation.define("lambda_ind", rate, "rate of a channel's own failures")


class VotingCutSets:
    """Mean PFD and PFH of identical channels, as the rare-event sum over their cut sets.

    Each channel's unavailability is taken as its rate times its down time, and the products of
    those are averaged over the calendar.
    """

    def __init__(self, group: IdenticalChannels, derivation: Derivation) -> None:
        self.group = group
        self.derivation = derivation

    @cached_property
    def grid(self) -> Grid:
        """The calendar, cut into equal steps."""
        return build_grid(self.group.calendar, self.derivation)

    @cached_property
    def stretches(self) -> list[Stretch] | None:
        """The ages as polynomials over the period; None where a sum over the steps is shorter."""
        calendar = self.group.calendar
        too_long = (
            self.group.order > _MAX_EXPANDED_ORDER
            or calendar.resolution > MAX_CHANNELS_STAGGERED_SUM
        )
        stretches = None if len(calendar.tests) > 1 and too_long else find_stretches(self.grid)
        if stretches is None:
            self.grid.explain_sum(self.derivation)
        return stretches

    def probability(self) -> Contributions:
        """The mean probability that the group is down."""
        group = self.group
        if group.order == 1:
            return Contributions(group.channels * self.first_order(group.own, shared=False))
        independent = self.products(group.order)
        return Contributions(independent, self.first_order(group.shared, shared=True))

    def frequency(self) -> Contributions:
        """The mean frequency at which the group goes down."""
        group = self.group
        # With one failure to go, this many channels are sound, and any of them can be the last.
        exposed = group.channels - group.order + 1
        if group.order == 1:
            return Contributions(exposed * group.own.counted)
        if group.own.stops_plant:
            return Contributions(exposed * self.entries_with_stops(), group.shared.counted)
        rate = channel_rate(group, self.derivation)
        independent = rate * (exposed * self.products(group.order - 1))
        return Contributions(independent, group.shared.counted)

    def entries_with_stops(self) -> sp.Expr:
        """The entries that one channel makes as the last to fail, where the plant runs on.

        The cut sets whose members have all failed detected stop the plant, and are left out.
        """
        group, derivation, degree = self.group, self.derivation, self.group.order - 1
        if group.own.hidden == 0 and not group.own.standing:
            return sp.S.Zero
        derivation.note(
            "A cut set whose members are all detected stops the plant, so it drops out. What is "
            "left are the products with a hidden failure, and a hidden failure that comes last."
        )
        stopped = derivation.abbreviate(
            "Q_DD", group.own.stopping * group.mttr, DETECTED_PARTS["Q_DD"]
        )
        all_detected = comb(group.channels, degree) * stopped**degree
        with_hidden = self.products(degree, without=stopped)
        return channel_rate(group, derivation) * with_hidden + group.own.unseen * all_detected

    def first_order(self, modes: Modes, shared: bool) -> sp.Expr:
        """The mean unavailability of a channel, or of the common cause."""
        detected = (rate * self.group.mttr for rate in modes.detected)
        constant = sp.Add(*detected, *modes.probabilities)
        if modes.hidden == 0:
            return constant
        grid, calendar = self.grid, self.group.calendar
        if self.stretches is None:
            owners = [None] if shared else list(calendar.unlike_channels)
            total = sp.Add(*(grid.exposure(owner, self.derivation) for owner in owners))
            untested = grid.mean(total) / len(owners) + grid.step / 2
        else:
            spans = [test.coverage * test.interval for test in calendar.tests]
            means = moments(grid, self.stretches, [1], shared)
            members = 1 if shared else calendar.channels
            untested = sp.Add(
                *(spans[powers.index(1)] * (mean / members) for powers, mean in means.items())
            )
        return modes.hidden * (untested + self.group.mrt) + constant

    def products(self, degree: int, without: sp.Expr | None = None) -> sp.Expr:
        """The mean over time of the sum of products over all choices of `degree` channels.

        `without` is a channel's detected part. The products of that part alone are left out.
        """
        group, derivation = self.group, self.derivation
        own, n, tests = group.own, group.channels, group.calendar.tests
        unseen = sp.Add(own.hidden * group.mrt, *own.probabilities)
        waiting = unseen + sp.Add(*(rate * group.mttr for rate in own.detected))
        hidden = [own.hidden * test.coverage * test.interval for test in tests]
        present = [term for term in (waiting, *hidden) if term != 0]
        # A lone product such as λτ reads better as it is than under a name.
        lone = len(present) == 1 and is_monomial(present[0])
        if not lone:
            meaning = STANDING if own.standing else "probability that a channel awaits repair"
            waiting = derivation.define("Q_rep", waiting, meaning)
        if own.hidden == 0 and without is None:
            return sp.S(symmetric_sums([waiting] * n, degree)[degree])
        # The power of Q_rep less that of `without` is this, with nothing subtracted.
        mixed = sp.Add(*(waiting**i * (without or 0) ** (degree - 1 - i) for i in range(degree)))
        not_all_detected = sp.Mul(comb(n, degree), unseen, mixed)
        if own.hidden == 0:
            return not_all_detected
        if self.stretches is None:
            left_out = 0 if without is None else comb(n, degree) * without**degree
            return self.summed_over_steps(degree, waiting) - left_out
        if not lone:
            hidden = [
                derivation.define(
                    f"x_{test.label}",
                    term,
                    f"expected failures waiting for {FOUND_BY[test.label]}",
                )
                for test, term in zip(tests, hidden, strict=True)
            ]
        sums = [sp.S.Zero] * (degree + 1)
        degrees = [degree] if waiting == 0 else range(degree + 1)
        for powers, mean in moments(self.grid, self.stretches, degrees).items():
            if (product := sp.Mul(*map(sp.Pow, hidden, powers))) != 0:
                sums[sum(powers)] += self.corrected(powers, mean) * product
        terms = shift_terms(sums, n, degree, waiting)
        if without is not None:
            terms[-1] = not_all_detected
        return sp.Add(*(sp.expand_mul(term) if len(tests) > 1 else term for term in terms))

    def corrected(self, powers: tuple[int, ...], mean: sp.Expr) -> sp.Expr:
        """A term's coefficient, with any dependence on the intervals' ratios named."""
        calendar, degree = self.group.calendar, sum(powers)
        if len(powers) == 1 and degree > 1 and degree >= self.group.order - 1:
            n, size = sp.Integer(calendar.channels), sp.Integer(degree)
            label = sp.Function("St")(n, size) if calendar.staggered else sp.Function("Sy")(size)
            kind = "staggered" if calendar.staggered else "synchronous"
            self.derivation.note(
                f"The mean product of {degree} channels' ages is (tau/2)^{degree}, "
                f"times the {kind} test correction factor:",
                (label, mean * 2**degree / comb(calendar.channels, degree)),
            )
        if mean.is_Number:
            return mean
        self.derivation.note(
            "Tests and overhauls that coincide make the ages rise together. Summing over the "
            "intervals by Faulhaber's formula gives the correction factors C, whose indices are "
            "the powers of the x in their term."
        )
        limit, _ = mean.as_coeff_Add()
        name = "C_" + "".join(map(str, powers))
        return limit * self.derivation.define(name, sp.expand(mean / limit), "correction factor")

    def summed_over_steps(self, degree: int, waiting: sp.Expr) -> sp.Expr:
        """The mean of `products` as a finite sum over the grid's steps. `waiting` is Q_rep."""
        group, grid, derivation = self.group, self.grid, self.derivation
        rate = derivation.define(
            "lambda_I", group.own.hidden, "rate of a channel's own hidden failures"
        )
        starts = [
            derivation.define(
                f"Q_{i}",
                rate * grid.exposure(i, derivation) + waiting,
                "unavailability as step m starts",
                INDEX,
            )
            for i in group.calendar.unlike_channels
        ]
        sums = symmetric_sums(starts * (group.channels // len(starts)), degree)
        if len(starts) > 1:
            sums = [
                derivation.define(
                    f"S_{j}",
                    sp.expand(total),
                    f"sum over the choices of {j} of the channels",
                    INDEX,
                )
                for j, total in enumerate(sums)
            ]
        growth = derivation.define(
            "x_h", rate * grid.step, "growth of the unavailability in a step"
        )
        return grid.mean(mean_over_step(sums, group.channels, degree, growth))
