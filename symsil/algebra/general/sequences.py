"""IEC 61508's sum over the sequences in which channels can fail, in symbolic order."""

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.general.channels import (
    GeneralChannels,
    explain_first_order,
    explain_rate,
    index,
    mean_power,
    named_rate,
)
from symsil.fault_tree.events import Modes
from symsil.records.expressions import NonZero


class GeneralSequences:
    """PFD and PFH from the equivalent mean down times t(1), t(2) and so on."""

    def __init__(self, group: GeneralChannels, derivation: Derivation) -> None:
        self.group, self.derivation = group, derivation
        self.i = index("i", derivation)

    def probability(self) -> Contributions:
        """PFD_ind and PFD_CCF."""
        group = self.group
        if group.order == 1:
            mean = self._rates_times_down_times(group.own, sp.S.One)
            explain_first_order(group, mean, group.tau, self.derivation)
            return Contributions(group.n * mean)
        independent = self.over_sequences(group.order)
        common = self._rates_times_down_times(group.shared, sp.S.One)
        explain_first_order(group, common, group.tau, self.derivation)
        return Contributions(independent, common)

    def frequency(self) -> Contributions:
        """PFH_ind and PFH_CCF."""
        group = self.group
        if group.order == 1:
            explain_rate(group, group.n * group.own.hidden, self.derivation)
            return Contributions(group.n * group.own.hidden)
        earlier = self.over_sequences(group.order - 1)
        self.derivation.note("The last failure is undetected, and gives its rate alone.")
        explain_rate(group, group.shared.hidden, self.derivation)
        return Contributions(earlier * group.own.hidden, group.shared.hidden)

    def over_sequences(self, count: sp.Expr) -> sp.Expr:
        """The sum over all sequences of the factors of their first `count` failures."""
        return self._sequences() * self._factors(count)

    def divisor(self, lambda_d: sp.Expr) -> sp.Expr:
        """What turns the rates into the weights of the down times."""
        return lambda_d

    def _hidden_down_time(self, i: sp.Expr) -> sp.Expr:
        """For rare failures, i channels have all failed by t with a probability that is ∝ t^i."""
        return self.group.tau * mean_power(sp.S.Zero, sp.S.One, i)

    def _rates_times_down_times(self, modes: Modes, i: sp.Expr) -> sp.Expr:
        hidden = modes.hidden * (self._hidden_down_time(i) + self.group.mrt)
        return hidden + sp.Add(*modes.detected) * self.group.mttr

    def _sequences(self) -> sp.Expr:
        """In how many sequences enough channels can fail: each cut set, in each order."""
        n, m = sp.Dummy(integer=True, positive=True), sp.Dummy(integer=True, positive=True)
        count = (sp.binomial(n, m) * sp.factorial(m)).rewrite(sp.factorial)
        count = count.subs(m, n - self.group.sound + 1).subs(n, self.group.n)
        self.derivation.note(
            f"Any {self.group.order} of the channels fail the group, in any order. The number of "
            "such sequences is:",
            (self.derivation.symbol("N"), count),
        )
        return count

    def _factors(self, count: sp.Expr) -> sp.Expr:
        """The product of rate times down time, over the first `count` failures of a sequence."""
        group, derivation, i, whole = self.group, self.derivation, self.i, self.group.whole
        if group.own.total == 0:
            return sp.S.Zero
        if whole.hidden != 0:
            time = derivation.time
            derivation.note(
                "If a test finds i channels failed, all have been down for a mean time that is "
                "the integral of their probability of failure, over its last value. For rare "
                "failures that probability grows with the power i of time:",
                (
                    sp.Integral(time**i, (time, 0, group.tau)) / group.tau**i,
                    self._hidden_down_time(i),
                ),
            )
        down_time = self._rates_times_down_times(whole, i)
        if whole.hidden != 0 and sp.Add(*whole.detected) != 0:
            total = sp.expand(whole.total.xreplace(derivation.definitions))
            total = total if total.is_Symbol else whole.total
            lambda_d = derivation.define("lambda_D", total, "dangerous failure rate")
            down_time /= self.divisor(lambda_d)
        else:
            down_time /= whole.total
        t = derivation.define("t", down_time, "equivalent mean down time of i channels", i)
        derivation.note(
            "The standard adds MRT to that time, and averages it with MTTR in the proportion of "
            "the undetected and detected rates. That gives the equivalent mean down time. "
            "Each failure of a sequence gives a factor: its rate times its down time.",
            *([(t, derivation.definitions[t])] if t in derivation.definitions else []),
        )
        factor = named_rate(group, derivation) * t
        return (
            sp.Product(factor, (i, 1, count))
            if factor.has(i)
            else sp.Pow(
                derivation.define("Q_rep", factor, "probability that a channel awaits repair"),
                count,
            )
        )


class GeneralSequenceProgram(GeneralSequences):
    """The same terms for code."""

    def divisor(self, lambda_d: sp.Expr) -> sp.Expr:
        """With no failures at all the weights do not matter, but they must not be 0/0."""
        return NonZero(lambda_d)

    def over_sequences(self, count: sp.Expr) -> sp.Expr:
        """Give each factor its own share of n!/(k - 1)!, or a long product would underflow."""
        group, factors = self.group, self._factors(count)
        if factors == 0:
            return factors
        if isinstance(factors, sp.Product):
            factor = factors.function
        else:
            factor = factors.base if factors.is_Pow else factors
        last = 1 if count == group.order else group.sound
        return last * sp.Product((group.n - self.i + 1) * factor, (self.i, 1, count))
