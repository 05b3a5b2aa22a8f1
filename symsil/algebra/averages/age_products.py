"""The mean over time of a product of ages, each as a share of its test interval."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symsil.algebra.averages.dates import in_full
from symsil.algebra.averages.nested import mean_in_steps
from symsil.algebra.averages.timeline import build_timeline
from symsil.algebra.derivation import Derivation, is_monomial
from symsil.fault_tree.events import Sampler
from symsil.records.schedule import Clock


class Age(NamedTuple):
    """A variable of the polynomials: a clock's age, as a share of a test's interval."""

    clock: Clock
    interval: sp.Expr
    label: str


_Factors = tuple[tuple[Age, int], ...]
"""Ages, each with its power."""


def mean_on_timeline(
    factors: _Factors, sample: Sampler, derivation: Derivation, limit: int
) -> sp.Expr:
    """The mean over time of a product of powers of ages, on a timeline of up to `limit` pieces."""
    timeline = build_timeline([age.clock for age, _ in factors], sample, derivation, limit)
    scale = sp.Mul(*((timeline.step / age.interval) ** power for age, power in factors))
    return sp.expand(timeline.mean_product([power for _, power in factors]) * scale)


def symbolic_mean(
    factors: _Factors, sample: Sampler, derivation: Derivation, limit: int
) -> sp.Expr:
    """The same where an offset or a multiple is a symbol, with common factors taken out."""
    clocks, powers = [age.clock for age, _ in factors], [power for _, power in factors]
    step, mean = mean_in_steps(clocks, powers, sample, derivation, limit)
    mean = sp.factor_terms(sp.cancel(mean))
    for age, power in factors:
        share = step / in_full(age.interval, derivation)
        if age.interval.is_Add or not is_monomial(share):
            # A mean of unlike intervals stays as it is written, and so cancels against itself.
            share = step / age.interval
        mean *= share**power
    return mean


@lru_cache(maxsize=4096)
def mean_with_one_delay(factors: _Factors, limit: int) -> sp.Expr:
    """The same where all repairs take equally long, so that it holds for any values of a model.

    It is kept, as a plot or a sweep derives one model many times.
    """
    return mean_on_timeline(factors, lambda _: Fraction(0), Derivation(), limit)
