from fractions import Fraction
from itertools import combinations

import pytest
import sympy as sp

from symsil import SymsilError, factors

N, Z = sp.symbols("n Z")

# The 61508 Association (2024), 8.3.1.2: one row for each n.
PUBLISHED = """
1.0000
1.0000 0.8333
1.0000 0.8889 0.6667
1.0000 0.9167 0.7500 0.5229
1.0000 0.9333 0.8000 0.6144 0.4053
1.0000 0.9444 0.8333 0.6765 0.4938 0.3117
1.0000 0.9524 0.8571 0.7215 0.5598 0.3917 0.2383
1.0000 0.9583 0.8750 0.7555 0.6107 0.4558 0.3076 0.1814
1.0000 0.9630 0.8889 0.7821 0.6511 0.5080 0.3666 0.2398 0.1376
1.0000 0.9667 0.9000 0.8035 0.6840 0.5514 0.4170 0.2920 0.1858 0.1041
"""


def test_all_55_published_staggered_factors():
    derived = [
        [f"{float(factors.staggered(n, k)):.4f}" for k in range(1, n + 1)] for n in range(1, 11)
    ]
    assert derived == [line.split() for line in PUBLISHED.strip().splitlines()]


def test_staggered_factors_are_exact():
    assert factors.staggered(4, 4) == sp.Rational(251, 480)
    assert factors.staggered(10, 10) == sp.Rational(26842253, 257812500)


def test_staggered_by_enumerating_the_choices_of_channels():
    u, n, k = sp.Symbol("u"), 6, 3
    means = [
        sp.Poly(sp.prod(2 * (u + j) / n for j in chosen), u).integrate().eval(1)
        for chosen in combinations(range(n), k)
    ]
    assert factors.staggered(n, k) == sum(means) / len(means)


def test_staggered_in_a_symbolic_n():
    assert factors.staggered(N, 1) == 1
    assert factors.staggered(N, 2) == 1 - 1 / (3 * N)
    assert factors.staggered(N, 3) == 1 - 1 / N
    assert factors.staggered(N, 4) == 1 - 2 / N + 1 / (3 * N**2) + 2 / (15 * N**3)
    assert factors.staggered(N, 12).subs(N, 200) == factors.staggered(200, 12)


def test_synchronous():
    assert [factors.synchronous(k) for k in range(8)] == [Fraction(2**k, k + 1) for k in range(8)]


def test_replacement_factor():
    assert factors.test_replacement(1, 1, Z) == 1 + 1 / (3 * Z)
    assert factors.test_replacement(2, 2, Z) == 1 + 3 / (4 * Z) + 1 / (20 * Z**2)
    assert factors.test_replacement(1, 3, Z) == 1 + 2 / (3 * Z) - 1 / (15 * Z**3)
    assert factors.test_replacement(0, 3, Z) == factors.test_replacement(3, 0, Z) == 1


@pytest.mark.parametrize(("x", "y"), [(1, 1), (2, 3), (5, 4)])
def test_replacement_factor_at_its_two_ends(x, y):
    # With one test in a mission both ages are the same; the first order is the published P1.
    assert factors.test_replacement(x, y, 1) == Fraction((x + 1) * (y + 1), x + y + 1)
    assert factors.test_replacement(x, y, Z).coeff(Z, -1) == Fraction(x * (y + 1), 2 * x + 4)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (factors.staggered, (3, 4)),
        (factors.staggered, (10**6, 2)),
        (factors.staggered, (N, 1000)),
        (factors.staggered, ("n", 2)),
        (factors.synchronous, (-1,)),
        (factors.synchronous, (float("nan"),)),
        (factors.test_replacement, (1, 1, 2.5)),
        (factors.test_replacement, (1, 1, 0)),
    ],
)
def test_bad_arguments(function, arguments):
    with pytest.raises(SymsilError, match="whole number"):
        function(*arguments)
