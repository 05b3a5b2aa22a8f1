"""Calendars and chains for one set of values, in the part of Python that `translation` knows.

numba compiles these functions, and C and JavaScript are translated from them. A matrix is a flat
array, row by row. A calendar has five numbers for each series of tests: its clock's number, the
clock's delay, and the series' first test, interval and period.
"""

import math

import numpy as np

from symsil.quantities.size_limits import MAX_TESTS as _MAX_TESTS
from symsil.quantities.units import Array


def _period(calendar: Array, count: int) -> float:
    """The time after which all series repeat together; NaN if that is past the limit."""
    total = calendar[4]
    for i in range(count):
        ratio = total / calendar[5 * i + 4]
        repeats = 1.0
        while not abs(repeats * ratio - np.floor(repeats * ratio + 0.5)) <= 1e-13 * repeats * ratio:
            repeats += 1.0
            if repeats > _MAX_TESTS:
                return math.nan
        total *= repeats
    for i in range(count):
        if not total / calendar[5 * i + 3] <= _MAX_TESTS * (1.0 + 1e-9):
            return math.nan
    return float(total)


def _piece(calendar: Array, count: int, total: float, start: float, ages: Array) -> float:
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


def _multiply(n: int, left: Array, right: Array) -> None:
    """Replaces the left matrix by the product."""
    product = np.zeros(n * n)
    for i in range(n):
        for k in range(n):
            for j in range(n):
                product[i * n + j] += left[i * n + k] * right[k * n + j]
    for i in range(n * n):
        left[i] = product[i]


def _renormalise(n: int, matrix: Array) -> None:
    """Rows of probabilities sum to 1; holding them to it keeps rounding from doubling."""
    for i in range(n):
        total = matrix[n * n - 1] if i == n - 1 else 0.0
        for j in range(n - 1):
            total += matrix[i * n + j]
        for j in range(n):
            matrix[i * n + j] /= total


def _propagator(n: int, generator: Array, hours: float, result: Array) -> None:
    """exp(Q*hours), with the integral of the reward in the last column. No term is negative."""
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
        _multiply(n, result, one)
        for i in range(n * n):
            result[i] /= 8.0 - term
        for i in range(n):
            result[i * n + i] += 1.0
    _renormalise(n, result)
    for _count in range(halvings):
        _multiply(n, result, result)
        _renormalise(n, result)


def _at_time(n: int, generator: Array, hours: float) -> float:
    """The reward at a time, from state 0."""
    result = np.zeros(n * n)
    _propagator(n, generator, hours, result)
    total = 0.0
    for j in range(n - 1):
        total += result[j] * generator[j * n + n - 1]
    return total


def _settled_reward(n: int, cycle: Array) -> float:
    """Weighs a cycle's rewards by the probabilities it keeps (Grassmann, Taksar, Heyman 1985)."""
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


def _cycle_mean(n: int, generator: Array, calendar: Array, count: int, moves: Array) -> float:
    """The mean reward over the settled cycle. Each test has a target and a gain for each state."""
    total = _period(calendar, count)
    if not total > 0.0:
        return math.nan
    ages = np.zeros(count)
    cycle = np.zeros(n * n)
    stretch = np.zeros(n * n)
    for i in range(n):
        cycle[i * n + i] = 1.0
    start = _piece(calendar, count, total, 0.0, ages)
    stop = start + total * (1.0 - 1e-13)
    width = 0.0
    while start < stop:
        end = _piece(calendar, count, total, start, ages)
        for k in range(count):
            if ages[k] <= 1e-13 * total:
                move = np.zeros(n * n)
                move[n * n - 1] = 1.0
                for i in range(n - 1):
                    move[i * n + int(moves[2 * (k * (n - 1) + i)])] = 1.0
                    move[i * n + n - 1] = moves[2 * (k * (n - 1) + i) + 1]
                _multiply(n, cycle, move)
        if abs(end - start - width) > 1e-11 * width:
            width = end - start
            _propagator(n, generator, width, stretch)
        _multiply(n, cycle, stretch)
        start = end
    return _settled_reward(n, cycle) / total
