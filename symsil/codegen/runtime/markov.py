"""Solving a Markov chain for many sets of values at once: at a time, or over its test cycle.

`rates` maps each pair of states (from, to) to a rate, and `rewards` says what each state counts.
A generator here has a further column that holds the rewards, and 0 on its diagonal.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from symsil.codegen.runtime.checks import require
from symsil.codegen.runtime.pieces import Clock, Pieces, Schedule, pieces_of
from symsil.quantities.units import Array


class ChainTest:
    """A periodic test. It adds gains[i] to the reward in state i, and moves it to targets[i].

    A target is a state, or the probability of each of several. `targets` keeps all in that form.
    """

    def __init__(
        self,
        schedule: Schedule,
        targets: Sequence[int | Mapping[int, Any]],
        gains: Mapping[int, Any],
    ) -> None:
        self.schedule = schedule
        self.targets = [{one: 1.0} if isinstance(one, int) else one for one in targets]
        self.gains = gains


class ChainValues:
    """A chain's rates and rewards, broadcast with some other values, one row for each set."""

    def __init__(
        self, rates: Mapping[tuple[int, int], Any], rewards: Sequence[Any], others: Sequence[Any]
    ) -> None:
        self.size = len(rewards)
        entries = {**rates, **{(i, self.size): reward for i, reward in enumerate(rewards)}}
        self.shape = np.broadcast_shapes(*set(map(np.shape, [*entries.values(), *others])))
        self.entries = {place: self.flat(value) for place, value in entries.items()}

    def flat(self, value: Any) -> Array:
        """The value in each row."""
        return np.broadcast_to(np.asarray(value, dtype=float), self.shape).ravel()

    def in_rows(self, value: Any, rows: Any) -> Any:
        """The value in some of the rows; a single number stays one."""
        return np.broadcast_to(value, self.shape).flat[rows] if np.ndim(value) else value

    def generators(self, members: Any) -> Iterator[tuple[Any, Array]]:
        """Some of these rows at a time, with their generators."""
        at_once = max(1, 40000 // (self.size + 1) ** 2)
        for first in range(0, members.size, at_once):
            rows = members[first : first + at_once]
            generator = np.zeros((rows.size, self.size + 1, self.size + 1))
            for (i, j), array in self.entries.items():
                generator[:, i, j] = array[rows]
            yield rows, generator


def at_time(rates: Mapping[tuple[int, int], Any], rewards: Sequence[Any], hours: Any) -> Array:
    """The expected reward after some hours, starting from state 0."""
    chain = ChainValues(rates, rewards, [hours])
    size = chain.size
    hours = chain.flat(hours)
    values = np.zeros(hours.size)
    for rows, generator in chain.generators(np.arange(hours.size)):
        probabilities = propagator(generator, hours[rows])[:, 0, :size]
        values[rows] = (probabilities * generator[:, :size, size]).sum(axis=1)
    return values.reshape(chain.shape)


def cycle_mean(
    rates: Mapping[tuple[int, int], Any], rewards: Sequence[Any], tests: Sequence[ChainTest]
) -> Array:
    """The mean reward over the test cycle, once the cycles have settled."""
    schedules = [test.schedule for test in tests]
    times = [time for one in schedules for time in (one.first, one.every, one.period)]
    all_gains = [gain for test in tests for gain in test.gains.values()]
    chances = [chance for test in tests for one in test.targets for chance in one.values()]
    chain = ChainValues(rates, rewards, [*times, *all_gains, *chances])
    size = chain.size
    # Sets of values whose times have the same ratios share one calendar.
    unit = chain.flat(schedules[0].every)
    ratios = np.stack([chain.flat(time) for time in times], axis=1) / unit[:, None]
    rounded = np.round(ratios, 11)
    which = np.zeros(unit.size, dtype=int)
    if (rounded != rounded[:1]).any():
        which = np.unique(rounded, axis=0, return_inverse=True)[1].ravel()
    means = np.zeros(unit.size)
    for number in range(which.max(initial=-1) + 1):
        members = np.flatnonzero(which == number)
        cut = pieces_of([Clock([Schedule(*one)]) for one in ratios[members[0]].reshape(-1, 3)])
        require(
            cut.widths.size * size**3 <= 1e11,
            "the chain and its calendar are past the size limit: use fewer states or tests",
        )
        for rows, generator in chain.generators(members):
            moves = [move_matrix(test, chain, rows) for test in tests]
            cycle = over_one_cycle(generator, moves, cut, unit[rows])
            total = (settled(cycle[:, :size, :size]) * cycle[:, :size, size]).sum(axis=1)
            means[rows] = total / (cut.widths.sum() * unit[rows])
    return means.reshape(chain.shape)


def move_matrix(test: ChainTest, chain: ChainValues, rows: Any) -> Array:
    """What a test does to the probabilities and the reward, for these rows."""
    size = chain.size
    if not test.gains and all(len(branches) == 1 for branches in test.targets):
        return np.eye(size + 1)[[*(state for (state,) in test.targets), size]]
    move = np.zeros((rows.size, size + 1, size + 1))
    move[:, size, size] = 1
    for state, branches in enumerate(test.targets):
        for target, chance in branches.items():
            # Rounding can leave a probability such as 1 - a - b just below 0.
            move[:, state, target] = np.maximum(chain.in_rows(chance, rows), 0)
    for state, gain in test.gains.items():
        move[:, state, size] = chain.in_rows(gain, rows)
    return move


def stretches(cut: Pieces) -> Iterator[tuple[list[int], float]]:
    """For each stretch of the cycle: the tests at its start, in their order, and its length.

    Tests that only rounding has parted fall together.
    """
    shortest = 1e-13 * cut.widths.sum()
    due = np.zeros(len(cut.ages), dtype=bool)
    for width, ages in zip(cut.widths, cut.ages.T, strict=True):
        due |= ages == 0
        if width > shortest:
            yield np.flatnonzero(due).tolist(), float(width)
            due[:] = False


def over_one_cycle(generator: Array, moves: Sequence[Array], cut: Pieces, unit: Array) -> Array:
    """The product of the tests' moves and the propagators between them, in the order of time.

    The first tests often leave the chain in one of a few states, as an overhaul does. Only the rows
    of those states are carried through the cycle.
    """
    size = generator.shape[-1]
    (first_tests, first_width), *later = stretches(cut)
    opening = moves[first_tests[0]]
    for test in first_tests[1:]:
        opening = opening @ moves[test]
    entered = np.flatnonzero(opening.reshape(-1, size).any(axis=0))
    steps = [([], first_width), *later]
    propagators = Propagators(generator, [width for _, width in steps], unit)
    kinds = [(tuple(due), round(width, 11)) for due, width in steps]
    uses = tally(kinds)
    whole_steps = {}
    rows = np.eye(size)[entered]
    for (due, width), kind in zip(steps, kinds, strict=True):
        if uses[kind] * entered.size <= size:
            for test in due:
                rows = rows @ moves[test]
            rows = propagators.advanced(rows, width)
            continue
        # This stretch comes so often that a matrix for all of it pays.
        if kind not in whole_steps:
            whole_steps[kind] = propagators.over(width)
            for test in reversed(due):
                whole_steps[kind] = moves[test] @ whole_steps[kind]
        rows = rows @ whole_steps[kind]
    return np.asarray(opening[..., entered] @ rows)


def tally(keys: Sequence[Any]) -> dict[Any, int]:
    """How often each key occurs."""
    counts = dict.fromkeys(keys, 0)
    for key in keys:
        counts[key] += 1
    return counts


class Propagators:
    """Moves probabilities over the stretches of a cycle, whose widths are multiples of `unit`."""

    def __init__(self, generator: Array, widths: Sequence[float], unit: Array) -> None:
        self.generator = generator
        self.unit = unit
        self.longest = max(widths)
        self.uses = tally([round(width, 11) for width in widths])
        self.known: dict[float, Array] = {}
        self.doubled: list[Array] = []
        """The propagators of the halvings of the longest width, the shortest first."""
        if generator.shape[-1] >= 64 and len(self.uses) > 1:
            self.shifted, halvings = short_step(generator, self.longest * unit)
            for matrix in doublings(self.shifted, halvings):
                renormalise(matrix)
                self.doubled.append(matrix)
            self.known[round(self.longest, 11)] = self.doubled[-1]

    def over(self, width: float) -> Array:
        """The propagator of one width, which is found once."""
        key = round(width, 11)
        if key not in self.known:
            self.known[key] = propagator(self.generator, width * self.unit)
        return self.known[key]

    def advanced(self, rows: Array, width: float) -> Array:
        """Some rows of probabilities, a width later.

        For a few rows of a large chain, a rare width gets no propagator of its own. It is made up
        of halvings of the longest one, and of a remainder that is short enough for the series.
        """
        key = round(width, 11)
        is_rare = self.uses[key] * rows.shape[-2] <= rows.shape[-1]
        if key in self.known or not (is_rare and self.doubled):
            return rows @ self.over(width)
        whole, remainder = divmod(width / self.longest * 2 ** (len(self.doubled) - 1), 1)
        term = rows
        for power in range(1, 9):
            term = term @ self.shifted * (remainder / power)
            rows = rows + term
        rows = rows * np.exp(-remainder * self.shifted[:, -1:, -1:])
        for place, matrix in enumerate(self.doubled):
            if int(whole) >> place & 1:
                rows = rows @ matrix
        return np.asarray(rows)


def propagator(generator: Array, hours: Array) -> Array:
    """exp(Q*hours), with the integral of the reward in the last column.

    After a shift of the diagonal every term of the series is positive, and so is every product
    in the squaring. So tiny probabilities keep their digits, however stiff the rates are.
    """
    for doubled in doublings(*short_step(generator, hours)):
        result = doubled
    renormalise(result)
    return result


def short_step(generator: Array, hours: Array) -> tuple[Array, int]:
    """Q times a short step, with its diagonal shifted; and how many halvings give that step."""
    size = generator.shape[-1] - 1
    leaving = generator[:, :, :size] @ np.ones(size)
    fastest = leaving.max(axis=1) * hours
    halvings = int(np.ceil(np.log2(max(16 * fastest.max(), 4 * size))))
    step = np.ldexp(hours, -halvings)
    shift = np.ldexp(fastest, -halvings)
    diagonal = np.arange(size + 1)
    shifted = generator * step[:, None, None]
    shifted[:, diagonal, diagonal] = np.maximum(shift[:, None] - leaving * step[:, None], 0)
    return shifted, halvings


def doublings(shifted: Array, halvings: int) -> Iterator[Array]:
    """The propagator of a short step, of twice that, and so on. Each is yet to be renormalised."""
    diagonal = np.arange(shifted.shape[-1])
    # The series up to the eighth power, in powers of the third (Paterson and Stockmeyer 1973).
    squared = shifted @ shifted
    cubed = squared @ shifted

    def three_terms(power: int) -> Array:
        """The terms from this power on, without the power itself."""
        constant, linear, square = (1 / math.factorial(power + k) for k in range(3))
        terms = linear * shifted + square * squared
        terms[:, diagonal, diagonal] += constant
        return terms

    result = three_terms(6)
    for power in 3, 0:
        result = three_terms(power) + cubed @ result
    for count in range(halvings):
        if count % 6 == 0:
            renormalise(result)
        yield result
        result = result @ result
    yield result


def renormalise(matrix: Array) -> None:
    """Scale each row of probabilities to sum to 1, so that squaring does not double rounding."""
    totals = matrix[:, :, :-1] @ np.ones(matrix.shape[-1] - 1)
    totals[:, -1] = matrix[:, -1, -1]
    matrix /= totals[:, :, None]


def settled(cycle: Array) -> Array:
    """The probabilities that a cycle leaves unchanged, as reached from state 0.

    The elimination is that of Grassmann, Taksar and Heyman (1985), which subtracts nothing.
    """
    matrix = np.ascontiguousarray(cycle.transpose(1, 2, 0))
    # A vanishing chance of starting over picks the right limit where there are several.
    matrix[1:, 0] += 1e-200
    for state in range(len(matrix) - 1, 0, -1):
        matrix[:state, state] /= matrix[state, :state].sum(axis=0)
        matrix[:state, :state] += matrix[:state, state, None] * matrix[None, state, :state]
    shares = np.ones(matrix.shape[1:])
    for state in range(1, len(matrix)):
        shares[state] = (shares[:state] * matrix[:state, state]).sum(axis=0)
    shares /= shares.sum(axis=0)
    return np.where(shares > 1e-150, shares, 0).T
