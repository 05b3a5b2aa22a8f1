"""The exact means of k out of n channels that are tested together, in symbolic order."""

from collections.abc import Callable
from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1
from sympy.concrete.gosper import gosper_term

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.general.channels import (
    GeneralChannels,
    choose,
    in_time,
    index,
    named_rate,
    over_time,
    power_difference,
)
from symsil.algebra.identical.survival import mean_decay
from symsil.fault_tree.events import Modes
from symsil.records.expressions import DecayMean

_I, _J, _S = (sp.Dummy(integer=True) for _ in range(3))


@cache
def _alternating_sum() -> sp.Expr:
    """The sum of (-1)^(j - i)·C(j, i) over i from s to j, by Gosper's algorithm."""
    term = (-1) ** (_J - _I) * sp.binomial(_J, _I)
    # The sum telescopes, and its upper end gives C(j, j + 1) = 0.
    total = -(gosper_term(term, _I) * term).subs(_I, _S)
    absorbed = _J / _S * sp.binomial(_J - 1, _S - 1)
    return total.xreplace({sp.binomial(_J, _S): absorbed})


class GeneralExact:
    """The closed form: the group is up with A_C·Σ c_j·A^j·G(j), as for a fixed voting."""

    def __init__(self, group: GeneralChannels, derivation: Derivation) -> None:
        self.group, self.derivation = group, derivation
        self.j = index("j", derivation)
        self.own = self._named(
            "lambda_I", group.own.hidden, "rate of a channel's own hidden failures"
        )
        self.shared = self._named("lambda_C", group.shared.hidden, "rate of hidden common causes")
        self.own_up = self._not_in_repair("A", group.own, self.own, "channel")
        self.shared_up = self._not_in_repair("A_C", group.shared, self.shared, "CCF")

    def _named(self, name: str, value: sp.Expr, meaning: str) -> sp.Expr:
        """Name a value, except in the short formula of a single channel."""
        if self.group.n == 1:
            return value
        varies_with = self.j if self.j in value.free_symbols else None
        return self.derivation.define(name, value, meaning, varies_with)

    def _not_in_repair(self, name: str, modes: Modes, hidden: sp.Expr, owner: str) -> sp.Expr:
        detected = sp.Mul(*(1 + rate * self.group.mttr for rate in modes.detected))
        value = sp.exp(-hidden * self.group.mrt) / detected
        return self._named(name, value, f"probability of awaiting no repair ({owner})")

    def _all_up(self, j: sp.Expr) -> sp.Expr:
        """The mean probability that j chosen channels are up, with no hidden common cause."""
        mark = "" if j == self.j else f"_{j}"
        exponent = (j * self.own + self.shared) * self.group.tau
        if exponent == 0:
            return self.own_up**j
        self.derivation.assume("Where a rate is 0, a quotient 0/0 stands for its limit.")
        y = self._named(f"y{mark}", exponent, "expected hidden failures in a test interval")
        survival = self._named(f"G{mark}", mean_decay(y), f"mean survival of {j} channels")
        derivation = self.derivation
        decay = sp.exp(sp.Mul(-1, j * self.own + self.shared, derivation.time))
        whose = f"{j} channels and of any common cause" if self.group.n != 1 else "that channel"
        derivation.note(
            f"The hidden modes of {whose} survive as one falling exponential. Its mean over the "
            "test interval is:",
            (over_time(decay, self.group.tau, derivation), survival),
            *([(survival, mean_decay(y))] if survival != mean_decay(y) else []),
        )
        return self.own_up**j * survival

    def _over_products(self, by_size: bool) -> sp.Expr:
        """Σ c_j·A^j·G(j), with each term times j if `by_size`."""
        group, j = self.group, self.j
        if group.sound == group.n:
            self._explain_in_time(lambda p: p**group.n)
            return (group.n if by_size else 1) * self._all_up(group.n)
        coefficient = choose(group.n, j) * _alternating_sum().subs({_J: j, _S: group.sound})
        self._explain(coefficient)
        term = (j if by_size else 1) * coefficient * self._all_up(j)
        return sp.Sum(term, (j, group.sound, group.n))

    def _explain(self, coefficient: sp.Expr) -> None:
        derivation, j, n, sound = self.derivation, self.j, self.group.n, self.group.sound
        p, i = derivation.symbol("p"), index("i", derivation)
        reliability = sp.Function(derivation.symbol("R").name)(p)
        derivation.note(
            f"The group is up while at least {sound} of its channels are. With each up with the "
            "probability p, the mean of its structure function is:",
            (reliability, sp.Sum(choose(n, i) * p**i * (1 - p) ** (n - i), (i, sound, n))),
        )
        inner = sp.Sum((-1) ** (j - i) * choose(j, i), (i, sound, j))
        derivation.note(
            "Multiply out by the binomial theorem, and collect the powers of p. The inner sum "
            "telescopes, which leaves the second form:",
            (reliability, sp.Sum(choose(n, j) * p**j * inner, (j, sound, n))),
            (reliability, sp.Sum(coefficient * p**j, (j, sound, n))),
        )
        self._explain_in_time(reliability.func)

    def _explain_in_time(self, of_channels: Callable[[sp.Expr], sp.Expr]) -> None:
        """Record the group's probability of being up at the time t, from that of its channels."""
        derivation, time = self.derivation, self.derivation.time
        is_single = self.group.n == 1
        own = self.own_up * sp.exp(-self.own * time)
        shared = self.shared_up * sp.exp(-self.shared * time)
        channel = in_time("p_1" if is_single else "p_I", own, derivation)
        text = "At the time t after a test, a channel's hidden modes survive as an exponential."
        if self.own_up != 1:
            text += " Detected modes and repairs give a factor that does not vary with time."
        equations = [(channel, own)]
        if not is_single:
            up = of_channels(channel)
            if shared != 1:
                text += " The same holds for the common cause (index C)."
                equations.append((in_time("p_C", shared, derivation), shared))
                up *= equations[-1][0]
            text += " The group is up with:"
            equations.append((in_time("p_G", up, derivation), up))
        derivation.note(text, *equations)

    def _working(self) -> sp.Expr:
        working = self.shared_up * self._over_products(by_size=False)
        name = self._named("R_avg", working, "mean probability that the group is up")
        if name != working:
            self.derivation.note("So the group is up with the mean probability:", (name, working))
        return name

    def probability(self) -> Contributions:
        """The mean probability that the group is down."""
        return Contributions(1 - self._working())

    def frequency(self) -> Contributions:
        """The mean frequency at which the group goes down."""
        group, derivation = self.group, self.derivation
        critical = self.shared_up * self._over_products(by_size=True)
        common = group.shared.counted * self._working() if group.shared.counted != 0 else sp.S.Zero
        size = group.n if group.sound == group.n else self.j
        derivation.note(
            "It fails at its rate while it is up."
            if group.n == 1
            else f"A product of {size} channels and any common cause is lost at {size} times a "
            "channel's rate plus the common rate. Weighting each term so gives the frequency."
        )
        if group.order == 1 or group.own.counted == 0:
            return Contributions(group.own.counted * critical, common)
        return Contributions(named_rate(group, derivation) * critical - self._stops(), common)

    def _stops(self) -> sp.Expr:
        """The rate at which a detected failure joins enough others to stop the plant."""
        group, rate = self.group, self.group.own.stopping
        if rate * group.mttr == 0:
            return sp.S.Zero
        self.derivation.note(
            "The plant stops where a detected failure joins detected ones alone. Those entries "
            "are taken out."
        )
        meaning = "probability that a channel has a detected failure"
        stopped = self._named("Q_DD", 1 - 1 / (1 + rate * group.mttr), meaning)
        others = self.shared_up * self._all_up(group.sound) * stopped ** (group.order - 1)
        entries = group.order * group.cut_sets * rate * others
        return self._named("w_DD", entries, "entries that stop the plant")


class _States:
    """The probabilities that a channel, or the common cause, is up and down at one instant."""

    def __init__(
        self, name: str, modes: Modes, group: GeneralChannels, u: sp.Symbol, derivation: Derivation
    ) -> None:
        odds = sp.S.Zero
        for rate in modes.detected:
            odds += (1 + odds) * rate * group.mttr
        odds = derivation.define(f"odds{name}", odds, "odds of a detected failure")
        exposure = modes.hidden * (group.tau * u + group.mrt)
        self.detected = odds / (1 + odds)
        self.hidden_alone = -expm1(-exposure) / (1 + odds)
        up, down = sp.exp(-exposure) / (1 + odds), self.detected + self.hidden_alone
        self.up = derivation.define(f"p{name}", up, "probability of being up", u)
        self.down = derivation.define(f"q{name}", down, "probability of being down", u)


class GeneralExactProgram:
    """The same means for code: binomial probabilities, integrated over the test interval."""

    def __init__(self, group: GeneralChannels, derivation: Derivation) -> None:
        self.group, self.derivation, self.j = group, derivation, index("j", derivation)
        self.u = derivation.symbol("u")
        own_name = "_1" if group.n == 1 else "_I"
        self.own = _States(own_name, group.own, group, self.u, derivation)
        self.shared = _States("_C", group.shared, group, self.u, derivation)

    def _down(self, fewest: sp.Expr, most: sp.Expr) -> sp.Expr:
        """The probability that the number of channels that are down is within these limits."""
        j, n, own = self.j, self.group.n, self.own
        if own.down == 0:
            return sp.S.One if fewest == 0 else sp.S.Zero
        if n == 1:
            return own.down if fewest == 1 else own.up
        total = sp.Sum(sp.binomial(n, j) * own.down**j * own.up ** (n - j), (j, fewest, most))
        name, meaning = ("p_vote", "enough") if fewest == 0 else ("q_vote", "too few")
        return self.derivation.define(name, total, f"{meaning} channels are up", self.u)

    def _mean(self, at_instant: sp.Expr) -> sp.Expr:
        group = self.group
        decay = (group.n * group.own.hidden + group.shared.hidden) * group.tau
        if not at_instant.has(self.u):
            return at_instant
        meaning = "the measure at the share u of the test interval"
        integrand = self.derivation.define("at_instant", at_instant, meaning, self.u)
        decay = self.derivation.define("decay", decay, "expected hidden failures in an interval")
        return DecayMean(integrand, self.u, decay)

    def probability(self) -> Contributions:
        """The mean probability that the group is down."""
        outvoted = self._down(self.group.order, self.group.n)
        return Contributions(self._mean(self.shared.down + self.shared.up * outvoted))

    def frequency(self) -> Contributions:
        """The mean frequency at which the group goes down."""
        group, own, earlier = self.group, self.own, self.group.order - 1
        last = group.own.counted * own.down**earlier
        if group.own.stopping != 0 and own.detected != 0 and earlier != 0:
            with_hidden = power_difference(
                own.down, own.detected, own.hidden_alone, earlier, self.j
            )
            last += group.own.stopping * with_hidden
        entries = group.order * group.cut_sets * own.up**group.sound * last
        common = group.shared.counted * self._down(sp.S.Zero, earlier)
        return Contributions(self._mean(self.shared.up * (entries + common)))
