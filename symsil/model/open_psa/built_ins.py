"""The format's laws of failure at one time, for a component that is new at time 0."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import mpmath
import sympy as sp

from symsil.model.open_psa.document import Element

if TYPE_CHECKING:
    from symsil.model.open_psa.arithmetic import Arithmetic

_SIGNATURES = {
    "exponential": ["rate time"],
    "GLM": ["on_demand rate repair_rate time"],
    "Weibull": ["scale shape first time"],
    "periodic-test": ["rate interval first time", "rate repair_rate interval first time"],
}
BUILT_INS = tuple(_SIGNATURES)
_WORDS = {
    "rate": "failure rate",
    "repair_rate": "repair rate",
    "on_demand": "probability of failure on demand",
    "interval": "test interval",
    "first": "delay",
}
_ABOVE_ZERO = ("interval", "scale", "shape")


class Arguments(NamedTuple):
    """The arguments of a built-in, in hours and per hour. Those that it lacks are None."""

    time: sp.Expr
    rate: sp.Expr = None
    repair_rate: sp.Expr = None
    on_demand: sp.Expr = None
    interval: sp.Expr = None
    first: sp.Expr = None
    """The time of the first test, or at which a Weibull law starts."""
    scale: sp.Expr = None
    shape: sp.Expr = None


def read_arguments(
    element: Element, scope: str, arithmetic: "Arithmetic", time: sp.Expr | None = None
) -> Arguments:
    """Read a built-in's arguments, and refuse any out of range. Its `time` may be known."""
    if element.tag == "periodic-test" and len(element.children) == 11:
        raise element.refusal(
            "<periodic-test> with 11 arguments is not covered: use 4 or 5, or write the model in "
            "symsil's own format, with ptc, test_duration and test_error"
        )
    by_count = {len(names.split()): names.split() for names in _SIGNATURES[element.tag]}
    children, found = element.holding(*by_count), {}
    for name, child in zip(by_count[len(children)], children, strict=True):
        is_known = name == "time" and time is not None
        found[name] = time if is_known else arithmetic.in_hours(child, scope)
        number = arithmetic.number(found[name], child)
        if name == "on_demand":
            fits, limits = 0 <= number <= 1, "from 0 to 1"
        elif name in _ABOVE_ZERO:
            fits, limits = number > 0, "above 0"
        else:
            fits, limits = number >= 0, "of 0 or more"
        if not fits:
            raise child.refusal(
                f"the {_WORDS.get(name, name)} of {element} is {float(number):g}: give a value "
                f"{limits}"
            )
    return Arguments(**found)


def probability_at(element: Element, scope: str, arithmetic: "Arithmetic") -> sp.Expr:
    """The probability of being failed at the built-in's time, as the format defines it."""
    given = read_arguments(element, scope, arithmetic)

    def fixed(*values: sp.Expr) -> Sequence[Fraction]:
        return [arithmetic.fix(value, element) for value in values]

    if element.tag == "exponential":
        return 1 - sp.exp(-given.rate * given.time)
    if element.tag == "GLM":
        total = given.rate + given.repair_rate
        if arithmetic.number(total, element) == 0:
            fixed(total)
            return given.on_demand
        left = sp.exp(-total * given.time)
        return given.on_demand * left + given.rate / total * (1 - left)
    if element.tag == "Weibull":
        scale, shape, first, time = fixed(given.scale, given.shape, given.first, given.time)
        exponent = float(max(time - first, Fraction(0)) / scale) ** float(shape)
        return 1 - sp.exp(-sp.Rational(exponent))
    interval, first, time = fixed(given.interval, given.first, given.time)
    if time <= first:
        return 1 - sp.exp(-given.rate * sp.Rational(time))
    if given.repair_rate is None:
        # At the instant of a test, the test has not yet taken effect.
        age = (time - first) % interval or interval
        return 1 - sp.exp(-given.rate * sp.Rational(age))
    rate, repair_rate = fixed(given.rate, given.repair_rate)
    return sp.Rational(repr(_tested_and_repaired(rate, repair_rate, interval, first, time)))


def _tested_and_repaired(
    rate: Fraction, repair_rate: Fraction, interval: Fraction, first: Fraction, time: Fraction
) -> float:
    """The probability of being down after the first test, where each test starts a repair."""
    tests, age = divmod(time - first, interval)
    with mpmath.workdps(100):
        failure, repair = (mpmath.mpmathify(one) for one in (rate, repair_rate))

        def step(hours: Fraction) -> mpmath.matrix:
            """From (up, down) at a test to the same, so many hours later."""
            t = mpmath.mpmathify(hours)
            survives = mpmath.exp(-failure * t)
            if rate == repair_rate:
                restored = repair * t * survives
            else:
                restored = repair * (survives - mpmath.exp(-repair * t)) / (repair - failure)
            return mpmath.matrix([[survives, restored], [1 - survives, 1 - restored]])

        state = step(age) * step(interval) ** tests * step(first) * mpmath.matrix([1, 0])
        return float(state[1])
