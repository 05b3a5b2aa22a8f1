"""The first two orders of the exact means of k out of n channels, in symbolic order.

A channel is down with D = q - (q² + Σ d²)/2 + ..., where q is its rates times its down times, and
each detected mode adds its d to q. With e(j) for the sum of the products of j channels' D,

    at least m are down with    e(m) - m·e(m + 1) + ...
    just m - 1 are down with    e(m - 1) - m·e(m) + ...

Between two tests each q is linear in u, which runs from 0 to 1.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.general.channels import GeneralChannels, choose, index, mean_power, named_rate
from symsil.fault_tree.events import Modes
from symsil.records.expressions import Stirling

# The order, the number of channels, and how many of those must be sound.
_M, _N, _SOUND = (sp.Dummy(positive=True) for _ in range(3))
_MEAN = "mean of a product over time"


class _Term(NamedTuple):
    """A product of probabilities, with a coefficient that is a fraction in _M and _N."""

    coefficient: sp.Expr
    value: sp.Expr


class _Down(NamedTuple):
    """A probability of being down to first order, which is `start` + `growth`·u."""

    start: sp.Expr
    growth: sp.Expr
    detected: tuple[sp.Expr, ...] = ()
    """The d of each detected mode. They are parts of `start`."""

    @property
    def squares(self) -> sp.Expr:
        """Σ d². Each mode is repaired by itself, so this is not the square of their sum."""
        return sp.Add(*(one**2 for one in self.detected))

    @property
    def mean(self) -> sp.Expr:
        return self.start + self.growth / 2


def _times(terms: Iterable[_Term], coefficient: sp.Expr, value: sp.Expr = sp.S.One) -> list[_Term]:
    return [_Term(one.coefficient * coefficient, one.value * value) for one in terms]


class GeneralExpansion:
    """Expands the mean probability of being down, or the frequency, in the failure rates.

    The independent part of `leading` is of the order m, and the common cause of the first. Each
    part of `following` is one order higher.
    """

    def __init__(self, group: GeneralChannels, derivation: Derivation, of_frequency: bool) -> None:
        self.group, self.derivation, self.of_frequency = group, derivation, of_frequency
        self.own = self._down(group.own, owner="")
        self.shared = self.shared_in_series = self._down(group.shared, owner="CCF")
        if group.staggered:
            # Any channel's test reveals a common cause.
            self.shared = self.shared._replace(growth=self.shared.growth / group.n)
        self._u = derivation.symbol("u")
        self._integrands: dict[sp.Expr, sp.Expr] = {}
        """What each sum is the mean of, over u."""
        self._in_turn = group.staggered and self.own.growth != 0

    def _down(self, modes: Modes, owner: str) -> _Down:
        group, define = self.group, partial(self.derivation.define, of=owner)
        detected = sp.Add(*modes.detected) * group.mttr
        waiting = modes.hidden * group.mrt + detected
        meaning = "expected failures waiting for a proof test"
        growth = define("x_U", modes.hidden * group.tau, meaning)
        start = define("Q_rep", waiting, "probability of awaiting repair")
        meaning = "probability of being down by a detected failure"
        each = (rate * group.mttr for rate in modes.detected)
        named = (start if one == waiting else define("Q_det", one, meaning) for one in each)
        return _Down(start, growth, tuple(named))

    def leading(self) -> Contributions:
        """The lowest order of each part. It does not take out what stops the plant."""
        if not self.of_frequency:
            return Contributions(self._written(self._sets(_M)), self.shared.mean)
        return Contributions(self._written(self._entries(self._sets(_M - 1))), self._shared_rate)

    def following(self) -> Contributions:
        """The next order of each part. The overlap of the two counts as independent."""
        shared = self.shared
        failed = _M - 1 if self.of_frequency else _M
        terms = [
            *self._second_order(failed),
            *_times(self._sets(failed + 1), -_M),
            *_times(self._weighted(failed, shared), sp.S.NegativeOne),
        ]
        if not self.of_frequency:
            square = shared.start**2 + shared.start * shared.growth + shared.growth**2 / 3
            return Contributions(self._written(terms), -(square + shared.squares) / 2)
        # A common cause counts only while the vote is still up.
        outvoted = _times(self._sets(_M), sp.S.NegativeOne, self._shared_rate)
        terms = [*self._entries(terms), *outvoted, *self._fewer_stops()]
        return Contributions(self._written(terms), -self._shared_rate * shared.mean)

    def credit(self) -> sp.Expr:
        """What beta takes off the leading order, where one failure is enough."""
        if self.of_frequency:
            return (self.group.n - 1) * self._shared_rate
        alone, n = self.shared_in_series, self.group.n
        if not self.group.staggered:
            return sp.Mul(n - 1, alone.mean)
        return (n - 1) * alone.start + (n - 1 / n) * alone.growth / 2

    def split_gain(self) -> sp.Expr:
        """What `following` has too much for one channel, whose detected mode is not split."""
        if self.of_frequency:
            return sp.S.Zero
        return sp.Add(*map(sp.Mul, self.own.detected, self.shared.detected))

    @property
    def _shared_rate(self) -> sp.Expr:
        rate = self.group.shared.counted
        return self.derivation.define("lambda_CCF", rate, "rate of the common causes")

    def _entries(self, just_short: list[_Term]) -> list[_Term]:
        """The rate of entries from the states in which one more failure is enough."""
        if self.group.own.counted == 0:
            return []
        return _times(just_short, _N - _M + 1, named_rate(self.group, self.derivation))

    def _fewer_stops(self) -> list[_Term]:
        """The next order of minus the entries whose failures are all detected."""
        group, own = self.group, self.own
        if group.own.stopping == 0 or group.own.counted == 0:
            return []
        meaning = "probability of being down by detected failures alone"
        detected = self.derivation.define("Q_DD", group.own.stopping * group.mttr, meaning)
        count = _M * (sp.binomial(_N, _M) if self._in_turn else 1)
        others = [_Term(_M - 1, detected), _Term(_N - _M + 1, own.mean)]
        others.append(_Term(sp.S.One, self.shared.mean))
        return _times(others, count, group.own.stopping * detected ** (_M - 1))

    def _second_order(self, size: sp.Expr) -> list[_Term]:
        """What the second order of each D adds to e(size)."""
        own = self.own
        detected = _times(self._sets(size - 1), _N - size + 1, own.squares)
        if self._in_turn:
            # The sum of all the q, times e(size), also holds each product of one more channel.
            all_down = _Down(
                self.group.n * own.start + (self.group.n - 1) * own.growth / 2, own.growth
            )
            squared = [*self._weighted(size, all_down), *_times(self._sets(size + 1), -(size + 1))]
        else:
            squared = _times([self._mean(size + 1, 0)], size * self._share_of_cut_sets(size))
        return _times([*squared, *detected], -sp.S.Half)

    def _weighted(self, size: sp.Expr, weight: _Down) -> list[_Term]:
        """The mean of e(size) times another probability."""
        return [
            *_times(self._sets(size), sp.S.One, weight.start),
            *_times(self._sets(size, power=1), sp.S.One, weight.growth),
        ]

    def _sets(self, size: sp.Expr, power: int = 0) -> list[_Term]:
        """The mean of e(size)·u^power, to first order. If tested together, for each cut set."""
        if not self._in_turn:
            return _times([self._mean(size, power)], self._share_of_cut_sets(size))
        if size == _M + 1 and self.group.order == self.group.n:
            return []
        # In steps of τ/n the ages are u, u + 1, ..., u + n - 1, as for the factor St.
        i, step = index("i", self.derivation), self.own.growth / _N
        start, left = self.own.start, size - i
        if start == 0:
            rest, outer = 1 / (left + power + 1), step**size
        else:
            # u is the power's base less its start, in steps. SymPy cannot add up a sum of sums.
            plain = mean_power(start, step, left)
            mean = (mean_power(start, step, left + 1) - start * plain) / step if power else plain
            rest, outer = step**i * mean, sp.S.One
        count = Stirling(_N, _N - i) * sp.binomial(_N - i, left)
        limits = (i, 0, sp.Min(size, _N) if size == _M + 1 else size)
        total, u = sp.Sum(count * rest, limits), self._u
        at_u = (
            u ** (left + power) if start == 0 else step**i * (start + step * u) ** left * u**power
        )
        self._integrands[total] = sp.Sum(count * at_u, limits)
        return [_Term(sp.S.One, total * outer)]

    def _share_of_cut_sets(self, size: sp.Expr) -> sp.Expr:
        """C(n, size) over C(n, m)."""
        return sp.gammasimp((sp.binomial(_N, size) / sp.binomial(_N, _M)).rewrite(sp.gamma))

    def _mean(self, degree: sp.Expr, power: int) -> _Term:
        """The mean of q^degree·u^power, multiplied out so that nothing is subtracted."""
        start, growth = self.own.start, self.own.growth
        if growth == 0:
            return _Term(sp.Rational(1, power + 1), start**degree)
        if start == 0:
            return _Term(1 / (degree + power + 1), growth**degree)
        j = index("j", self.derivation)
        term = sp.binomial(degree, j) * growth**j * start ** (degree - j) / (j + power + 1)
        total = sp.Sum(term, (j, 0, degree))
        self._integrands[total] = (start + growth * self._u) ** degree * self._u**power
        return _Term(sp.S.One, total)

    def _written(self, terms: Iterable[_Term]) -> sp.Expr:
        """Collect the terms, and write their reduced coefficients in the group's own counts."""
        group, collected = self.group, dict[sp.Expr, sp.Expr]()
        counts = {_M: group.order, _N: group.n, _SOUND: group.sound}
        for coefficient, value in terms:
            factors = sp.Mul.make_args(value)
            sums = [one for one in factors if isinstance(one, sp.Sum)]
            key = sp.powsimp(sp.Mul(*(one for one in factors if one not in sums))) * sp.Mul(*sums)
            collected[key] = collected.get(key, 0) + coefficient
        parts = []
        for value, coefficient in collected.items():
            factors = _factors(coefficient, counts)
            if 0 not in factors:
                named = (self._named(one, counts) for one in sp.Mul.make_args(value))
                parts.append(sp.Mul(*factors, *named))
        total = sp.Add(*parts)
        return total if self._in_turn else choose(group.n, group.order) * total

    def _named(self, factor: sp.Expr, counts: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
        """A factor in the group's counts. A sum gets a name, and a step with its integral."""
        value, derivation = factor.xreplace(counts), self.derivation
        if not isinstance(factor, sp.Sum):
            return value
        value, definitions = value.replace(sp.binomial, choose), derivation.definitions
        if value.limits[0][2].is_Integer and not self._in_turn:
            value = value.doit()
        means = [name for name in definitions if derivation.meanings.get(name) == _MEAN]
        if known := [name for name in means if definitions[name] == value]:
            return known[0]
        name = derivation.define(f"M_{len(means) + 1}", value, _MEAN)
        if name != value:
            integrand = self._integrands[factor].xreplace(counts).replace(sp.binomial, choose)
            derivation.note(f"{name} is a mean.", (name, sp.Integral(integrand, (self._u, 0, 1))))
        return name


def _factors(coefficient: sp.Expr, counts: Mapping[sp.Expr, sp.Expr]) -> list[sp.Expr]:
    """The factors of a coefficient in the counts, with the signs of the sums taken out."""
    factors = []
    for factor in sp.Mul.make_args(sp.factor(coefficient)):
        base, power = factor.as_base_exp()
        base = _shortest(base).xreplace(counts) if base.is_Add else base.xreplace(counts)
        if base.is_Add and all(term.could_extract_minus_sign() for term in base.args):
            factors.append(sp.S.NegativeOne**power)
            base = -base
        factors.append(base**power)
    return factors


def _shortest(total: sp.Expr) -> sp.Expr:
    """A sum in whichever two of the three counts make it shortest, such as k for n - m + 1."""
    others = ({_N: _M + _SOUND - 1}, {_M: _N - _SOUND + 1})
    forms = [total, *(sp.expand(total.xreplace(one)) for one in others)]
    return min(forms, key=lambda form: len(sp.Add.make_args(form)))


def error_factor(group: GeneralChannels, of_frequency: bool) -> sp.Expr:
    """c in exact ≥ simplified·(1 - c·ρ), where ρ is a channel's rates times its longest down times.

    Cutting the sums in this module's docstring after a negative term gives a lower bound
    (Bonferroni), and so does cutting D. No q is above ρ, so the next order over the leading one is
    largest where every channel is down with ρ all the time, by a detected failure if it can be.
    Only hidden failures that are tested together and mended at once are known to do better. A
    common cause moves a share of ρ to an event whose own factor is no larger.
    """
    one, zero, whole = sp.S.One, sp.S.Zero, group.whole
    worst = replace(group, own=Modes(one), shared=Modes(), tau=one, mrt=zero, staggered=False)
    if sp.Add(*whole.detected) * group.mttr != 0:
        worst = replace(worst, own=Modes(detected=(one,)), mttr=one)
    elif group.mrt != 0 or group.staggered:
        worst = replace(worst, tau=zero, mrt=one)
    expansion = GeneralExpansion(worst, Derivation(), of_frequency)
    ratio = expansion.following().independent / expansion.leading().independent
    return sp.factor_terms(-ratio)
