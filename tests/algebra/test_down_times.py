import mpmath
import pytest
import sympy as sp
from support import BARE, RATE, TAU, at, close

import symsil
from symsil.algebra.identical.down_times import down_time_share, exact_down_time


@pytest.mark.parametrize("n", range(1, 7))
def test_rare_failures_are_down_for_tau_over_n_plus_one(n):
    assert down_time_share(n) == sp.Rational(1, n + 1)
    assert symsil.derive(f"1oo{n}", "mdt", keep=BARE).expr == TAU / (n + 1)


def test_one_channel_is_jigars_d1():
    x = RATE * TAU
    published = (x + sp.exp(-x) - 1) / (RATE * (1 - sp.exp(-x)))
    assert sp.simplify(exact_down_time(1, RATE, TAU) - published) == 0


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_exact_down_time_is_the_conditional_expectation(n):
    rate, tau = 2e-4, 8760

    def density(t):
        return n * rate * mpmath.exp(-rate * t) * (1 - mpmath.exp(-rate * t)) ** (n - 1)

    down = mpmath.quad(lambda t: (tau - t) * density(t), [0, tau]) / mpmath.quad(density, [0, tau])
    assert float(exact_down_time(n, sp.Rational(1, 5000), tau)) == close(float(down))
    formula = symsil.derive(f"1oo{n}", "mdt", "exact", keep=BARE)
    assert at(formula, lambda_du=rate, tau=tau) == close(float(down))
