"""The sum over the minimal cut sets of k out of n channels, in symbolic order."""

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.general.channels import (
    GeneralChannels,
    choose,
    explain_first_order,
    explain_rate,
    in_time,
    index,
    mean_power,
    named_rate,
    over_time,
    power_difference,
)
from symsil.fault_tree.events import Modes
from symsil.records.expressions import StaggeredFactor, Stirling

_MEAN_AGE = sp.S.Half
"""As a share of the time between two tests."""


class GeneralCutSets:
    """Mean PFD and frequency as the rare-event sum, in the closed form that a paper would print."""

    def __init__(self, group: GeneralChannels, derivation: Derivation) -> None:
        self.group, self.derivation = group, derivation

    def _growth_and_start(self) -> tuple[sp.Expr, sp.Expr]:
        """x_U and Q_rep: a channel is down with Q_rep + x_U·t/τ, at a time t after its test."""
        group, define = self.group, self.derivation.define
        own = group.own
        waiting = own.hidden * group.mrt + sp.Add(*(rate * group.mttr for rate in own.detected))
        return (
            define("x_U", own.hidden * group.tau, "expected failures waiting for a proof test"),
            define("Q_rep", waiting, "probability that a channel awaits repair"),
        )

    def probability(self) -> Contributions:
        """The mean probability that the group is down."""
        group = self.group
        if group.order == 1:
            mean = self._first_order(group.own, group.tau)
            explain_first_order(group, mean, group.tau, self.derivation)
            return Contributions(group.n * mean)
        self._explain()
        independent = group.cut_sets * self.mean_product(group.order)
        # Any channel's test reveals a common cause.
        between_tests = group.tau / group.n if group.staggered else group.tau
        common = self._first_order(group.shared, between_tests)
        explain_first_order(group, common, between_tests, self.derivation)
        return Contributions(independent, common)

    def frequency(self) -> Contributions:
        """The mean frequency at which the group goes down."""
        group = self.group
        if group.order == 1:
            explain_rate(group, group.n * group.own.counted, self.derivation)
            return Contributions(group.n * group.own.counted)
        self._explain()
        self.derivation.note(
            "For the frequency, each member of a cut set in turn fails last. It gives its rate, "
            f"and the other {group.order - 1} their probabilities."
        )
        independent = group.order * group.cut_sets * self._entries()
        explain_rate(group, group.shared.counted, self.derivation)
        return Contributions(independent, group.shared.counted)

    def _entries(self) -> sp.Expr:
        """The rate at which one member completes one cut set."""
        group, earlier = self.group, self.group.order - 1
        if group.own.counted == 0:
            return sp.S.Zero
        rate = named_rate(group, self.derivation)
        if group.own.stopping * group.mttr == 0:
            return rate * self.mean_product(earlier)
        self.derivation.note(
            "A cut set whose members are all detected stops the plant, so it is taken out."
        )
        all_detected = self._stopped() ** earlier
        if not group.staggered:
            return rate * self.mean_product(earlier) - group.own.stopping * all_detected
        # Only the sum's first term, in which no failure waits for a test, holds such cut sets.
        _, start = self._growth_and_start()
        waiting = rate * self._staggered_product(start, earlier, fewest=1)
        in_repair = start**earlier
        return (
            waiting + group.own.hidden * in_repair + group.own.stopping * (in_repair - all_detected)
        )

    def _stopped(self) -> sp.Expr:
        meaning = "probability of being down by detected failures alone"
        return self.derivation.define("Q_DD", self.group.own.stopping * self.group.mttr, meaning)

    def _first_order(self, modes: Modes, between_tests: sp.Expr) -> sp.Expr:
        """The mean unavailability of a channel, or of the common cause."""
        hidden = modes.hidden * (between_tests * _MEAN_AGE + self.group.mrt)
        return hidden + sp.Add(*(rate * self.group.mttr for rate in modes.detected))

    def _explain(self) -> None:
        group, derivation = self.group, self.derivation
        growth, start = self._growth_and_start()
        down = start + growth * derivation.time / group.tau
        derivation.note(
            "Take a channel's probability of being down as its rates times its down times, which "
            "is never too low. A hidden failure has waited for the time t since the last test:"
            if growth != 0
            else "Take a channel's probability of being down as its rate times its repair time:",
            (in_time("q", down, derivation), down),
        )
        derivation.note(
            f"Any {group.order} of the channels are a minimal cut set. Add up the probabilities "
            "of these sets, each the product of its members'. Their number is:",
            (derivation.symbol("N"), group.cut_sets),
        )

    def mean_product(self, degree: sp.Expr) -> sp.Expr:
        """The mean, over time and over the choices of `degree` channels, of their product."""
        group, derivation = self.group, self.derivation
        growth, start = self._growth_and_start()
        if growth == 0:
            return start**degree
        if group.staggered:
            return self._staggered_product(start, degree)
        q, mean = in_time("q", derivation.time, derivation), mean_power(start, growth, degree)
        derivation.note(
            "Channels that are tested together age together, so the product is a power of q(t). "
            "Its mean over the test interval is:",
            (over_time(q**degree, group.tau, derivation), mean),
        )
        derivation.assume("Where a rate is 0, a quotient 0/0 stands for its limit.")
        return mean

    def _staggered_product(self, start: sp.Expr, degree: sp.Expr, fewest: int = 0) -> sp.Expr:
        """The same mean for tests in turn: its terms with `fewest` hidden failures or more."""
        derivation = self.derivation
        half = self.group.own.hidden * self.group.tau * _MEAN_AGE
        half = derivation.define("Q_U", half, "mean probability of a hidden failure")
        if start == 0:
            degree = derivation.define("h", degree, "hardware fault tolerance")
            return self.staggered_factor(degree) * half**degree
        j = index("j", derivation)
        term = choose(degree, j) * self.staggered_factor(j) * half**j * start ** (degree - j)
        total = sp.Sum(term, (j, fewest, degree))
        derivation.note(
            f"Multiply out the product over a cut set. In each term, {j} members have a hidden "
            "failure and the others await repair. The terms have the mean:",
            (derivation.symbol("q_set"), total),
        )
        return total

    def staggered_factor(self, j: sp.Expr) -> sp.Expr:
        """Define St(n, j): the mean product of j channels' ages, over (τ/2)^j."""
        derivation, n, i = self.derivation, self.group.n, index("i", self.derivation)
        # In steps of τ/n, the ages are u, u + 1, ..., u + n - 1, for u from 0 to 1.
        coefficient = choose(n - j + i, i) * Stirling(n, n - j + i)
        over_a_step = sp.Sum(coefficient * mean_power(sp.S.Zero, sp.S.One, i), (i, 0, j))
        u = derivation.symbol("u")
        products = sp.Function(derivation.symbol("E").name)(u)
        derivation.note(
            "In steps of tau/n, the channels' ages are u, u + 1, ..., u + n - 1, where u runs from "
            "0 to 1 between two tests. The products of the whole parts add up to the unsigned "
            "Stirling numbers of the first kind, c. So the sum of the products of the ages, over "
            f"all choices of {j} channels, is:",
            (products, sp.Sum(coefficient * u**i, (i, 0, j))),
        )
        derivation.assume("c(n, i) is the unsigned Stirling number of the first kind.")
        name = StaggeredFactor(n, j)
        derivation.definitions[name] = over_a_step / choose(n, j) / n**j * (1 / _MEAN_AGE) ** j
        derivation.meanings[name] = "staggered test correction factor"
        derivation.note(
            "Integrate over u, and divide by the number of choices and by the product of the mean "
            f"ages. That gives the staggered correction factor St. So {j} hidden failures have a "
            "mean product of St times that of their mean probabilities:",
            (name, sp.Integral(products, (u, 0, 1)) / choose(n, j) / n**j * (1 / _MEAN_AGE) ** j),
            (name, derivation.definitions[name]),
        )
        return name


class GeneralCutSetProgram(GeneralCutSets):
    """The same sums for code: multiplied out, so that nothing is subtracted."""

    def mean_product(self, degree: sp.Expr) -> sp.Expr:
        return self._growth_and_start()[1] ** degree + self._with_ages(degree)

    def _with_ages(self, degree: sp.Expr) -> sp.Expr:
        """The terms of `mean_product` in which a failure waits for a test."""
        growth, start = self._growth_and_start()
        if growth == 0:
            return sp.S.Zero
        j = index("j", self.derivation)
        if self.group.staggered:
            ages = self.staggered_factor(j) * (growth * _MEAN_AGE) ** j
        else:
            ages = mean_power(sp.S.Zero, growth, j)
        if start == 0 and not self.group.staggered:
            return ages.subs(j, degree)
        if start == 0:
            return sp.Sum(ages, (j, degree, degree))
        return sp.Sum(choose(degree, j) * ages * start ** (degree - j), (j, 1, degree))

    def _entries(self) -> sp.Expr:
        own, earlier = self.group.own, self.group.order - 1
        entries = own.counted * self.mean_product(earlier)
        if own.stopping == 0:
            return entries
        _, start = self._growth_and_start()
        gap, i = own.hidden * self.group.mrt, index("i", self.derivation)
        in_repair = power_difference(start, self._stopped(), gap, earlier, i)
        return entries + own.stopping * (self._with_ages(earlier) + in_repair)
