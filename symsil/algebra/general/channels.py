"""Identical channels whose number is a symbol, and the sums and integrals that all methods use."""

from dataclasses import dataclass, replace

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.fault_tree.events import Modes
from symsil.quantities.names import own_name


@dataclass(frozen=True)
class GeneralChannels:
    """n channels of which `order` must fail, in series with the common-cause event."""

    n: sp.Expr
    order: sp.Expr
    sound: sp.Expr
    """How many must be sound for the group to be: n - order + 1."""
    own: Modes
    shared: Modes
    whole: Modes
    """A channel's modes before the common-cause share is taken out."""
    tau: sp.Expr
    mrt: sp.Expr
    mttr: sp.Expr
    staggered: bool

    def in_series(self, n: sp.Expr) -> "GeneralChannels":
        """n such channels of which any one fails the group, with no common cause."""
        return replace(self, n=n, order=sp.S.One, sound=n, own=self.whole, shared=Modes())

    @property
    def cut_sets(self) -> sp.Expr:
        """How many minimal cut sets the channels have."""
        return choose(self.n, self.order)

    @property
    def betas(self) -> list[sp.Expr]:
        """The common cause's share of each mode that has one."""
        shares = [self.shared.hidden / self.whole.hidden] if self.shared.hidden != 0 else []
        # A share of 0 is not listed, so a mode is found by its two parts and not by its place.
        rests = {sp.S.Zero, *map(sp.expand, self.own.detected)}
        shares += [
            part / whole
            for part in self.shared.detected
            for whole in self.whole.detected
            if sp.expand(whole - part) in rests
        ]
        return list(dict.fromkeys(map(sp.cancel, shares)))


def choose(n: sp.Expr, k: sp.Expr) -> sp.Expr:
    """The binomial coefficient. SymPy leaves C(n, n) as it is for a plain symbol."""
    return sp.S.One if n == k else sp.binomial(n, k)


def index(name: str, derivation: Derivation) -> sp.Symbol:
    """The index of a sum or a product, which is none of the user's symbols."""
    return sp.Symbol(own_name(name, derivation.reserved), integer=True)


def mean_power(start: sp.Expr, growth: sp.Expr, degree: sp.Expr) -> sp.Expr:
    """The mean of (start + growth·u)^degree over u from 0 to 1, for a degree that is a symbol."""
    if growth == 0:
        return start**degree
    value, power = sp.Dummy(positive=True), sp.Dummy(positive=True)
    primitive = sp.integrate(value**power, value)
    divisor, rising = primitive.as_independent(value)
    at_end, at_start = (rising.subs(value, end) for end in (start + growth, start))
    return (divisor * sp.powsimp((at_end - at_start) / growth)).subs(power, degree)


def power_difference(
    high: sp.Expr, low: sp.Expr, gap: sp.Expr, degree: sp.Expr, i: sp.Symbol
) -> sp.Expr:
    """high^degree - low^degree with no subtraction, given their difference `gap`."""
    if low == 0:
        return high**degree
    return gap * sp.Sum(high**i * low ** (degree - 1 - i), (i, 0, degree - 1))


def named_rate(group: GeneralChannels, derivation: Derivation) -> sp.Expr:
    """The rate of a channel's own failures, under a name if it is a sum."""
    if not group.own.total.is_Add:
        return group.own.total
    return derivation.define("lambda_ind", group.own.total, "rate of a channel's own failures")


def in_time(name: str, value: sp.Expr, derivation: Derivation) -> sp.Expr:
    """The name that the steps give a value: a function of t, if the value is one."""
    symbol = derivation.symbol(name)
    return sp.Function(symbol.name)(derivation.time) if value.has(derivation.time) else symbol


def over_time(value: sp.Expr, span: sp.Expr, derivation: Derivation) -> sp.Expr:
    """The mean of a value over the time from 0 to `span`, as an integral."""
    time = derivation.time
    return sp.Integral(value, (time, 0, span)) / span if value.has(time) else value


def explain_alone(
    text: str, name: str, at_time: sp.Expr, span: sp.Expr, mean: sp.Expr, derivation: Derivation
) -> None:
    """Record the step that gives one probability at the time t, and its mean over `span`."""
    if at_time == 0:
        return
    left = in_time(name, at_time, derivation)
    means = [(over_time(left, span, derivation), mean)] if at_time.has(derivation.time) else []
    derivation.note(text, (left, at_time), *means)


def down_at_time(modes: Modes, group: GeneralChannels, derivation: Derivation) -> sp.Expr:
    """Some modes' rates times their down times, at the time t after a test."""
    detected = (rate * group.mttr for rate in modes.detected)
    return sp.Add(modes.hidden * (derivation.time + group.mrt), *detected)


def explain_first_order(
    group: GeneralChannels, mean: sp.Expr, span: sp.Expr, derivation: Derivation
) -> None:
    """Record the mean of what fails the group alone: any channel, or else the common cause."""
    if group.order == 1:
        text = (
            "Each channel is a minimal cut set, down with its rates times its down times at the "
            "time t after its test. The group has the sum of their means:"
        )
        name, modes = "q_1", group.own
    else:
        text = "The common cause is a minimal cut set by itself. "
        if group.staggered:
            text += "Any channel's test reveals it, so its age t runs from one test to the next:"
        else:
            text += "It is down with its rates times its down times, at the time t after a test:"
        name, modes = "q_C", group.shared
    explain_alone(text, name, down_at_time(modes, group, derivation), span, mean, derivation)


def explain_rate(group: GeneralChannels, rate: sp.Expr, derivation: Derivation) -> None:
    """Record the frequency of what fails the group alone: any channel, or else the common cause."""
    if group.order == 1:
        text = "Each channel is a minimal cut set, so the frequency is the sum of their rates:"
        derivation.note(text, (derivation.symbol("w_1"), rate))
    elif rate != 0:
        text = "The common cause is a minimal cut set by itself, and adds its rate:"
        derivation.note(text, (derivation.symbol("w_C"), rate))
