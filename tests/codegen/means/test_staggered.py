"""The exact mean of staggered channels keeps 1e-12, whichever nodes and exponentials it saves."""

import ctypes
import re
from functools import cache

import mpmath as mp
import numpy as np
import pytest
from support import BARE, close, compiled

import symsil
from symsil.codegen.runtime.quadrature import reach

TAU, BETA, MRT = 8760.0, 0.0625, 24.0
FIXED = {"testing": "staggered", "keep": BARE, "beta": BETA, "mrt": MRT}


def in_mpmath(k, n, measure, rate):
    """Integrate the Poisson-binomial distribution of the failed channels between two tests."""

    def at(share):
        since = share * TAU / n
        own, common = (1 - mp.mpf(BETA)) * rate, mp.mpf(BETA) * rate
        failed = [mp.mpf(1)]
        for channel in range(n):
            up = mp.exp(-own * (since + mp.mpf(channel) * TAU / n + MRT))
            failed = [
                a * up + b * (1 - up) for a, b in zip([*failed, 0], [0, *failed], strict=True)
            ]
        shared_up, works = mp.exp(-common * (since + MRT)), mp.fsum(failed[: n - k + 1])
        if measure == "pfd":
            return mp.fsum(failed[n - k + 1 :]) + works * (1 - shared_up)
        return shared_up * (k * own * failed[n - k] + common * works)

    with mp.workdps(40):
        # The integrand is entire, so this rule converges much faster than 1e-12 needs.
        edges = mp.linspace(0, 1, 2 + int(rate * TAU / 16))
        size = at(mp.mpf(0.01))
        return float(size * mp.quad(lambda x: at(x) / size, edges, method="gauss-legendre"))


@cache
def case(k, n, measure):
    """The formula, rates for λτ from 1e-12 to 50, and the values there.

    The rates include those just short of the point at which a rule takes another node.
    """
    formula = symsil.derive(f"{k}oo{n}", measure, "exact", **FIXED)
    loads = [1e-12, 1e-6, 3, 50]
    if n <= 4:
        degree = formula.numeric.averages[0].degree
        folds = {reach(degree, degree // 2 + more) for more in range(1, 8)}
        per_load = (1 - BETA) + BETA / n
        loads += [1e-9, 12, *(0.999 * one / per_load for one in sorted(folds))]
    rates = np.array(loads) / TAU
    return formula, rates, [in_mpmath(k, n, measure, mp.mpf(rate)) for rate in rates]


VOTINGS = [(2, 3, "pfd"), (2, 3, "pfh"), (1, 4, "pfd"), (2, 2, "pfd"), (6, 10, "pfh")]


@pytest.mark.parametrize("voting", VOTINGS, ids=str)
def test_numpy_alone_and_in_arrays_that_mix_loads(voting):
    formula, rates, wanted = case(*voting)
    calculator = symsil.lambdify(formula)
    assert [calculator(lambda_du=rate, tau=TAU) for rate in rates] == close(wanted)
    mixed = np.random.default_rng(0).integers(rates.size, size=12_000)
    found = calculator(lambda_du=rates[mixed], tau=TAU)
    np.testing.assert_allclose(found, np.array(wanted)[mixed], rtol=1e-12)


@pytest.mark.parametrize("voting", VOTINGS, ids=str)
def test_c(voting, tmp_path):
    formula, rates, wanted = case(*voting)
    function = compiled(symsil.code(formula, "c", name="f"), tmp_path).f
    assert [function(*map(ctypes.c_double, (rate, TAU))) for rate in rates] == close(wanted)


def test_numba_on_an_array_that_mixes_loads_and_is_shared_out():
    pytest.importorskip("numba")
    formula, rates, wanted = case(2, 3, "pfd")
    mixed = np.random.default_rng(0).integers(rates.size, size=30_000)
    found = symsil.lambdify(formula, "numba")(lambda_du=rates[mixed], tau=TAU)
    np.testing.assert_allclose(found, np.array(wanted)[mixed], rtol=1e-12)


def test_more_channels_take_no_more_exponentials():
    def exponentials(voting):
        source = symsil.code(symsil.derive(voting, method="exact", **FIXED))
        return len(re.findall(r"np\.exp", source.partition("# ---- The checks")[0]))

    assert exponentials("2oo6") == exponentials("2oo3")
