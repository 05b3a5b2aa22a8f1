"""What a calculator calls for one set of values, in the part of Python that `translation` knows.

numba compiles these functions, and C and JavaScript are translated from them. A matrix is a flat
array, row by row. A calendar has five numbers for each test schedule: its clock's number, the
clock's delay, and the schedule's first test, interval and period.
"""

import math

import numpy as np

from symsil.quantities.size_limits import MAX_TESTS
from symsil.quantities.units import Array


def nonzero(x: float) -> float:
    """x, or 1 where x is 0: the divisor of a weighted mean, whose weights may all be 0."""
    return 1.0 if x == 0.0 else x


def is_whole(ratio: float) -> int:
    """Whether a ratio of two times is a whole number, to within rounding."""
    return int(abs(ratio - np.floor(ratio + 0.5)) <= 1e-12 * ratio)


def power(base: float, exponent: int) -> float:
    """A whole power, by multiplying, which is many times as fast as pow."""
    result = base
    for _factor in range(1, exponent):
        result *= base
    return result


def exp_series(x: float) -> float:
    """exp(x) - 1 by ten terms of its series, which give every digit for an x within 1/8 of 0."""
    y = x * x
    even = 1.0 / 720.0 + y * (1.0 / 40320.0 + y * (1.0 / 3628800.0))
    odd = 1.0 / 120.0 + y * (1.0 / 5040.0 + y * (1.0 / 362880.0))
    return x + y * (0.5 + y * (1.0 / 24.0 + y * even) + x * (1.0 / 6.0 + y * odd))


def quick_exp(x: float) -> float:
    """exp(x), without the time that a call of the library takes if x is small."""
    return 1.0 + exp_series(x) if abs(x) <= 0.125 else math.exp(x)


def quick_expm1(x: float) -> float:
    """exp(x) - 1, without the time that a call of the library takes if x is small."""
    return exp_series(x) if abs(x) <= 0.125 else math.expm1(x)


def quick_log1p(x: float) -> float:
    """log(1 + x), by eight terms of its series where those give every digit."""
    if abs(x) > 0.0078125:
        return math.log1p(x)
    rest = 1.0 / 5.0 - x * (1.0 / 6.0 - x * (1.0 / 7.0 - x * 0.125))
    return x - x * x * (0.5 - x * (1.0 / 3.0 - x * (0.25 - x * rest)))


def mean_of(total: float, span: float) -> float:
    """An integral over its span. Rounding must not lift a probability of 1 above 1."""
    mean = total / span
    return 1.0 if mean > 1.0 and mean < 1.0 + 1e-13 else mean


def common_period(calendar: Array, count: int) -> float:
    """The time after which all test schedules repeat together; NaN if that is past the limit."""
    total = calendar[4]
    for i in range(count):
        ratio = total / calendar[5 * i + 4]
        repeats = 1.0
        while not abs(repeats * ratio - np.floor(repeats * ratio + 0.5)) <= 1e-13 * repeats * ratio:
            repeats += 1.0
            if repeats > MAX_TESTS:
                return math.nan
        total *= repeats
    for i in range(count):
        if not total / calendar[5 * i + 3] <= MAX_TESTS * (1.0 + 1e-9):
            return math.nan
    return float(total)


def next_test(calendar: Array, count: int, total: float, start: float, ages: Array) -> float:
    """The time of the next test after the start. It sets each clock's age at the start."""
    probe = start + 1e-14 * total
    end = math.inf
    for i in range(count):
        ages[int(calendar[5 * i])] = math.inf
    for i in range(count):
        clock: int = int(calendar[5 * i])
        every = calendar[5 * i + 3]
        period = calendar[5 * i + 4]
        first = max(
            0.0, calendar[5 * i + 2] - every * np.floor(calendar[5 * i + 2] / every + 1e-11)
        )
        last = np.ceil((period - first) / every - 1e-11) - 1.0
        if last >= 0.0:
            shift = calendar[5 * i + 1] - period * np.floor(calendar[5 * i + 1] / period) + first
            origin = shift + period * np.floor((probe - shift) / period)
            number = max(0.0, min(last, np.floor((probe - origin) / every)))
            latest = origin + number * every
            ages[clock] = min(ages[clock], max(0.0, start - latest))
            end = min(end, latest + every if number < last else origin + period)
    return end


def multiply(n: int, left: Array, right: Array) -> None:
    """Replaces the left matrix by the product."""
    product = np.zeros(n * n)
    for i in range(n):
        for k in range(n):
            for j in range(n):
                product[i * n + j] += left[i * n + k] * right[k * n + j]
    for i in range(n * n):
        left[i] = product[i]


def renormalise(n: int, matrix: Array) -> None:
    """Scales each row of probabilities to sum to 1, so that squaring does not double rounding."""
    for i in range(n):
        total = matrix[n * n - 1] if i == n - 1 else 0.0
        for j in range(n - 1):
            total += matrix[i * n + j]
        for j in range(n):
            matrix[i * n + j] /= total


def propagator(n: int, generator: Array, hours: float, result: Array) -> None:
    """Sets the result to exp(Q*hours), with the integral of the reward in the last column.

    After a shift of the diagonal no term is negative, so tiny probabilities keep their digits.
    """
    leaving = np.zeros(n)
    fastest = 0.0
    for i in range(n):
        for j in range(n - 1):
            leaving[i] += generator[i * n + j]
        fastest = max(fastest, leaving[i])
    halvings: int = int(np.ceil(math.log2(min(1e300, max(16.0 * fastest * hours, 4.0 * n)))))
    step = hours * math.pow(0.5, halvings)
    one = np.zeros(n * n)
    for i in range(n * n):
        one[i] = generator[i] * step
        result[i] = 0.0
    for i in range(n):
        one[i * n + i] = (fastest - leaving[i]) * step
        result[i * n + i] = 1.0
    for term in range(8):
        multiply(n, result, one)
        for i in range(n * n):
            result[i] /= 8.0 - term
        for i in range(n):
            result[i * n + i] += 1.0
    renormalise(n, result)
    for _halving in range(halvings):
        multiply(n, result, result)
        renormalise(n, result)


def at_time(n: int, generator: Array, hours: float) -> float:
    """The expected reward after some hours, starting from state 0."""
    result = np.zeros(n * n)
    propagator(n, generator, hours, result)
    total = 0.0
    for j in range(n - 1):
        total += result[j] * generator[j * n + n - 1]
    return total


def settled_reward(n: int, cycle: Array) -> float:
    """The reward of one cycle, from the probabilities that the cycle leaves unchanged.

    The elimination is that of Grassmann, Taksar and Heyman (1985), which subtracts nothing.
    """
    for i in range(1, n - 1):
        cycle[i * n] += 1e-200
    for done in range(n - 2):
        state: int = n - 2 - done
        leaving = 0.0
        for j in range(state):
            leaving += cycle[state * n + j]
        for i in range(state):
            cycle[i * n + state] /= leaving
            for j in range(state):
                cycle[i * n + j] += cycle[i * n + state] * cycle[state * n + j]
    shares = np.zeros(n)
    shares[0] = 1.0
    total = 1.0
    for j in range(1, n - 1):
        for i in range(j):
            shares[j] += shares[i] * cycle[i * n + j]
        total += shares[j]
    reward = 0.0
    for i in range(n - 1):
        if not shares[i] / total <= 1e-150:
            reward += shares[i] / total * cycle[i * n + n - 1]
    return reward


def move_matrix(n: int, moves: Array, test: int, matrix: Array) -> None:
    """Fills in what a test does. The moves of all tests are listed, four numbers for a branch."""
    matrix[n * n - 1] = 1.0
    place: int = 0
    row: int = 0
    while row < (test + 1) * (n - 1):
        state: int = row - test * (n - 1)
        if state >= 0:
            matrix[state * n + int(moves[place])] = max(0.0, moves[place + 1])
            matrix[state * n + n - 1] = moves[place + 2]
        row += 1 - int(moves[place + 3])
        place += 4


def cycle_mean(n: int, generator: Array, calendar: Array, count: int, moves: Array) -> float:
    """The mean reward over the settled cycle. Tests that fall together act in their order."""
    total = common_period(calendar, count)
    if not total > 0.0:
        return math.nan
    ages = np.zeros(count)
    cycle = np.zeros(n * n)
    stretch = np.zeros(n * n)
    for i in range(n):
        cycle[i * n + i] = 1.0
    start = next_test(calendar, count, total, 0.0, ages)
    stop = start + total * (1.0 - 1e-13)
    width = 0.0
    while start < stop:
        end = next_test(calendar, count, total, start, ages)
        for k in range(count):
            if ages[k] <= 1e-13 * total:
                move = np.zeros(n * n)
                move_matrix(n, moves, k, move)
                multiply(n, cycle, move)
        if abs(end - start - width) > 1e-11 * width:
            width = end - start
            propagator(n, generator, width, stretch)
        multiply(n, cycle, stretch)
        start = end
    return settled_reward(n, cycle) / total
