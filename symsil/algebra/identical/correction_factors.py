"""Test correction factors: the mean of a product of ages, over the product of their means."""

import numbers
from math import comb

import sympy as sp

from symsil.algebra.boolean.votes import reliability_polynomial
from symsil.algebra.general.channels import mean_power
from symsil.algebra.identical.grid import Grid
from symsil.algebra.identical.moments import find_stretches, moments, power_sum
from symsil.errors import SymsilError, quote
from symsil.fault_tree.calendar import Calendar, Inspection
from symsil.quantities.parameters import PARAMETERS
from symsil.quantities.size_limits import (
    MAX_CHANNELS,
    MAX_FACTOR_CHANNELS,
    MAX_FACTOR_DEGREE,
    MAX_TESTS,
)
from symsil.quantities.units import read_value

_N, _Z = sp.symbols("n Z")


def synchronous(k: int | sp.Expr) -> sp.Expr:
    """Give Sy(k), the correction factor on (λτ/2)^k when k channels are tested together.

    It is 2^k/(k + 1) (The 61508 Association 2024).

    Args:
        k: How many channels must fail, as a whole number from 0, or a SymPy symbol.

    Returns:
        The factor, as an exact SymPy rational, or as an expression in the symbol.

    Raises:
        SymsilError: If `k` is not a whole number, or is past the size limit.

    Example:
        >>> synchronous(2)
        4/3
        >>> synchronous(sp.Symbol("k"))
        2**k/(k + 1)
    """
    if _is_symbolic(k):
        return 2**k * mean_power(sp.S.Zero, sp.S.One, k)
    k = _whole("k", k, 0, MAX_FACTOR_CHANNELS)
    return 2**k * _mean_product(max(k, 1), (k,), staggered=False)


def staggered(n: int | sp.Expr, k: int) -> sp.Expr:
    """Give St(n, k), the correction factor on (λτ/2)^k when n channels are tested in turn.

    The tests are τ/n apart, and the factor is the mean over all choices of k channels (The 61508
    Association 2024).

    Args:
        n: How many channels there are: a whole number from 1, or a SymPy symbol.
        k: How many of them must fail, as a whole number from 0 to `n`.

    Returns:
        The factor, as an exact SymPy rational, or as an expression in the symbol.

    Raises:
        SymsilError: If a number is not whole, is out of its range, or is past the size limit.

    Example:
        >>> staggered(4, 4)
        251/480
        >>> staggered(sp.Symbol("n"), 2)
        1 - 1/(3*n)
    """
    if _is_symbolic(n):
        return _staggered_closed_form(_whole("k", k, 0, MAX_FACTOR_DEGREE)).xreplace({_N: n})
    n = _whole("n", n, 1, MAX_FACTOR_CHANNELS)
    k = _whole("k", k, 0, n)
    return 2**k * _mean_product(n, (k,), staggered=n > 1)


def test_replacement(x: int, y: int, z: int | sp.Expr) -> sp.Expr:
    """Give the further correction factor where proof tests and overhauls fall together.

    It multiplies Sy(x)·Sy(y) in a cut set with both kinds of failure. All channels are tested
    together, and overhauled together (The 61508 Association 2024).

    Args:
        x: How many of the failures wait for a proof test, as a whole number from 0.
        y: How many are residual, and wait for the overhaul, as a whole number from 0.
        z: How many test intervals a mission has: a whole number from 1, or a SymPy symbol.

    Returns:
        The factor, as an exact SymPy rational, or as an expression in the symbol.

    Raises:
        SymsilError: If a number is not whole, is out of its range, or is past the size limit.

    Example:
        >>> test_replacement(1, 1, sp.Symbol("Z"))
        1 + 1/(3*Z)
    """
    x = _whole("x", x, 0, MAX_FACTOR_DEGREE)
    y = _whole("y", y, 0, MAX_FACTOR_DEGREE - x)
    ratio = z if _is_symbolic(z) else sp.Integer(_whole("z", z, 1, MAX_TESTS**3))
    together = _mean_product(max(x + y, 1), (x, y), staggered=False)
    apart = synchronous(x) * synchronous(y) / 2 ** (x + y)
    return sp.expand(together / apart).xreplace({_Z: ratio})


# Without this, pytest would collect the function from any test module that imports it.
test_replacement.__test__ = False  # type: ignore[attr-defined]


def weibull(k: int, shape: float | sp.Expr) -> sp.Expr:
    """Give A_k, the multiplier of Jigar (2013) for k channels that age.

    It is (mean life of one channel / mean life of the last of k)^shape.

    Args:
        k: How many channels must fail, as a whole number from 1.
        shape: The Weibull shape: a number above 0, or a SymPy symbol. At 1, nothing ages.

    Returns:
        The multiplier, as a SymPy expression. It is exact for a shape of 1 or a symbol, and else
        a float.

    Raises:
        SymsilError: If `k` is not a whole number, or if `k` or `shape` is out of its range.

    Example:
        >>> weibull(3, 1)
        6/11
    """
    k = _whole("k", k, 1, MAX_CHANNELS)
    if not _is_symbolic(shape):
        shape = sp.Rational(read_value(PARAMETERS["shape"], shape)[0])
    # A product of j survivals is Weibull too, with a mean life shorter by j^(-1/shape).
    lives = sp.Add(
        *(c * sp.Integer(j) ** (-1 / shape) for j, c in reliability_polynomial(k, k).items())
    )
    if _is_symbolic(shape) or shape == 1:
        return lives**-shape
    # The sum alternates, so it needs many more digits than the result.
    return (lives.evalf(60) ** -shape).evalf(17)


def _mean_product(n: int, powers: tuple[int, ...], staggered: bool) -> sp.Expr:
    """The mean product of ages (as shares of their intervals), each of another channel."""
    tests = tuple(Inspection("", sp.Dummy(), sp.S.One, staggered) for _ in powers)
    calendar = Calendar(tests, n)
    grid = Grid(calendar, (sp.Integer(calendar.resolution), _Z)[: len(powers)])
    stretches = find_stretches(grid)
    assert stretches is not None
    degree = sum(powers)
    choices = comb(n, degree) * comb(degree, powers[0])
    return moments(grid, stretches, [degree])[powers] / choices


def _staggered_closed_form(k: int) -> sp.Expr:
    """St(n, k) as an expression in the symbol n."""
    ring, n = sp.ring([_N], sp.QQ)
    # Newton's identities give e_j(0, 1, ..., n - 1) from the power sums of those ages.
    powers = [ring(power_sum(power, _N)) for power in range(k + 1)]
    sums = [ring.one]
    for j in range(1, k + 1):
        sums.append(sum((-1) ** (i - 1) * sums[j - i] * powers[i] for i in range(1, j + 1)) / j)
    # All ages grow by u from 0 to 1, and u^p comes with (n - k + p choose p).
    mean, ways, choices = ring.zero, ring.one, ring.one
    for power in range(k + 1):
        mean += ways * sums[k - power] / (power + 1)
        choices = ways
        ways = ways * (n - k + power + 1) / (power + 1)
    return sp.expand(mean.exquo(choices).as_expr() * (2 / _N) ** k)


def _is_symbolic(value: object) -> bool:
    """Whether a value is a SymPy expression that holds a symbol."""
    return isinstance(value, sp.Expr) and bool(value.free_symbols)


def _whole(name: str, value: object, lowest: int, highest: int) -> int:
    """Read an argument as a whole number within its range, or refuse it."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        is_nan = value != value
        if not is_nan and lowest <= number <= highest and number % 1 == 0:
            return int(number)
    raise SymsilError(
        f"{name}={quote(value)} is out of range: give a whole number from {lowest} to {highest}"
    )
