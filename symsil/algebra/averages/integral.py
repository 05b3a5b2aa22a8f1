"""The mean of a module's state as an integral over time, where a closed form would be too long."""

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.averages.instant import BlockTerms, Chances, Instant, Wanted
from symsil.algebra.averages.timeline import common_period
from symsil.algebra.boolean.modules import Module
from symsil.algebra.derivation import Derivation
from symsil.records.schedule import Clock, Outage, TestSchedule

_MAX_UNNAMED_MEMBERS = 3


class Integral(Instant):
    """Writes a module's state as a closed form in the time t, and its mean as an integral."""

    def __init__(self, module: Module, derivation: Derivation) -> None:
        super().__init__(module, derivation, derivation.time)

    def exact_means(self, wanted: Wanted) -> Means:
        down, rate = self._exact_integrands(wanted)
        return Means(self._mean("PFD", down, key=""), self._mean("w", rate, key=""))

    def cut_set_means(self, wanted: Wanted) -> Means:
        down, rate = self._cut_set_integrands(wanted)
        key = self.module.key
        return Means(self._mean("Q", down, key), self._mean("w", rate, key))

    def outage_means(self, wanted: Wanted) -> Means:
        down, rate = self._outage_integrands(wanted)
        return Means(self._mean("Q_test", down, key=""), self._mean("w_test", rate, key=""))

    def _is_under_way(self, outage: Outage) -> sp.Expr:
        return under_way(outage, self._age_of(outage.clocks[0]))

    def _age(self, clock: Clock, number: int) -> sp.Expr:
        ages = [time_since(schedule, self.time - clock.delay) for schedule in clock.series]
        age = ages[0] if len(ages) == 1 else sp.Min(*ages, evaluate=False)
        meaning = "time since the latest test and repair"
        return self.derivation.define(f"u_{number}", age, meaning, self.time)

    def _chances(self, terms: BlockTerms, key: str) -> Chances:
        define = self.derivation.define
        available = sp.exp(-terms.hidden_repair) / sp.Mul(*(1 + x for x in terms.detected))
        available *= sp.Mul(*(1 - probability for probability in terms.standing))
        available = define("A", available, "probability of awaiting no repair", of=key)
        up = available * sp.exp(-terms.ageing) * sp.Mul(*(1 - out for out in terms.under_test))
        up = define("R", up, "probability of being up", self.time, key)
        running = 1 / sp.Mul(*(1 + x for x in terms.stopping))
        running = define("A_DD", running, "probability of no detected failure", of=key)
        return Chances(up, 1 - up, running, 1 - running)

    def _name_step(self, module: Module, hint: str, value: sp.Expr) -> sp.Expr:
        """A small module reads better in one piece, so only a large one's steps are named."""
        if len(module.members) <= _MAX_UNNAMED_MEMBERS:
            return value
        return super()._name_step(module, hint, value)

    def _mean(self, name: str, value: sp.Expr, key: str) -> sp.Expr:
        """The integral of a value over the calendars' common period, divided by that period."""
        derivation, time = self.derivation, self.time
        if not value.has(time):
            return value
        derivation.assume(
            "A closed form of the mean would be too long to use, or depends on the ratios of the "
            "intervals, so it is left as the integral of a closed form in t. Numbers are still "
            "exact."
        )
        period = common_period(list(self.ages))
        period = derivation.define("T", period, "common period of the calendars", of=key)
        integrand = derivation.definitions.get(value, value)
        integrand = derivation.define(name, integrand, "at time t", time, key)
        return sp.Integral(integrand, (time, 0, period)) / period


def under_way(outage: Outage, since_start: sp.Expr) -> sp.Expr:
    """1 while the time since a test started is less than its duration, and else 0."""
    _, every, period = outage.tests
    # Where the schedule starts anew, two tests may be up to two intervals apart.
    longest_gap = every if (period / every).is_Integer else 2 * every
    return sp.ceiling((outage.duration - since_start) / longest_gap, evaluate=False)


def time_since(schedule: TestSchedule, time: sp.Expr) -> sp.Expr:
    """The time since the latest test of one schedule."""
    first, every, period = schedule
    if (period / every).is_Integer:
        return sp.Mod(time - first, every, evaluate=False)
    # The schedule starts anew with each period, so the gap across the period's end is odd.
    share = first / every
    first = share % 1 * every if share.is_Rational else sp.Mod(first, every, evaluate=False)
    since_first = sp.Mod(time - first, period, evaluate=False)
    within = sp.Mod(since_first, every, evaluate=False)
    last = (sp.ceiling(sp.expand((period - first) / every)) - 1) * every
    return within if first == 0 else sp.Max(within, since_first - last, evaluate=False)
