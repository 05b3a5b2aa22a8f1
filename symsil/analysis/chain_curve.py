"""PFD(t) of a tested chain: the probability of its failed states over the settled test cycle."""

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symsil.analysis.cycle import Cycle
from symsil.codegen.runtime import markov
from symsil.codegen.runtime.pieces import Clock, Pieces, Schedule
from symsil.errors import SymsilError
from symsil.quantities.units import Array
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case
from symsil.resolve.chain_transforms import from_each_start

_ONE_ROW = np.arange(1)
_REFINEMENTS = 4


class ChainCurve(Cycle):
    """The probability of a chain's failed states over the settled cycle. Call it with hours.

    The time 0 is the start of the calendar. At a test, the value is the one just after it.

    Attributes:
        period: The hours after which the curve repeats.
        peak: Its highest value.
        peak_time: The first time at which it is that high, in hours.
    """

    def __init__(self, case: Case) -> None:
        chain = case.model
        assert isinstance(chain, ResolvedChain)
        if not chain.tests:
            raise SymsilError(
                "a chain with no test and no mission_time has no cycle: ask for transient"
            )

        def number(expr: sp.Expr) -> float:
            return float(case.sample(expr))

        rates = {pair: number(rate) for pair, rate in chain.rates.items()}
        self._weights = np.array([number(weight) for weight in chain.weights])
        values = markov.ChainValues(rates, self._weights.tolist(), [])
        [(_, self._generator)] = values.generators(_ONE_ROW)
        tests = [
            markov.ChainTest(
                Schedule(*map(number, test.schedule)),
                [{to: number(chance) for to, chance in branches} for branches in test.moves],
                gains={},
            )
            for test in chain.tests
        ]
        cut = Pieces([Clock([test.schedule]) for test in tests])
        moves = [markov.move_matrix(test, values, _ONE_ROW) for test in tests]
        cycle = markov.over_one_cycle(self._generator, moves, cut, unit=np.ones(1))
        settled = np.zeros(values.size + 1)
        for part in from_each_start(chain):
            own = markov.settled(cycle[:, part.numbers][:, :, part.numbers])
            settled[part.numbers] += number(part.chance) * own[0]

        stretches = list(markov.stretches(cut))
        self._widths = np.array([width for _, width in stretches])
        self._starts = cut.starts[0] + np.cumsum(self._widths) - self._widths
        self.period = float(self._widths.sum())
        lengths, which = np.unique(self._widths, return_inverse=True)
        propagators = [self._propagator(length) for length in lengths]
        after_tests = []
        for (due, _), kind in zip(stretches, which, strict=True):
            for test in due:
                settled = np.ravel(settled @ moves[test])
            after_tests.append(settled[:-1])
            settled = settled @ propagators[kind]
        self._after_tests = np.array(after_tests)
        """The probabilities of the states as each stretch between two tests starts."""
        self.peak_time, self.peak = self._highest()

    def __call__(self, hours: ArrayLike) -> float | Array:
        """The probability of being failed at these times."""
        times = np.asarray(hours)
        if times.dtype.kind not in "iuf" or not np.isfinite(times).all():
            raise SymsilError("times must be finite numbers: give them in hours")
        phase = (times - self._starts[0]) % self.period + self._starts[0]
        stretch = np.searchsorted(self._starts, phase, side="right") - 1
        values = self._within(stretch, phase - self._starts[stretch])
        return values if times.ndim else float(values)

    def points(self, count: int = 400) -> tuple[Array, Array]:
        """Times and values over one period, with both ends of every stretch, for plotting."""
        offsets, values = self._on_grid(max(3, count // self._widths.size))
        return (self._starts[:, None] + offsets).ravel(), values.ravel()

    def _on_grid(self, count: int) -> tuple[Array, Array]:
        """Times within each stretch, and the values. They crowd after a test, as repair is fast."""
        offsets = self._widths[:, None] * np.linspace(0, 1, count) ** 2
        return offsets, self._within(np.arange(self._widths.size)[:, None], offsets)

    def _brackets(self) -> Array:
        """A chain's curve may turn anywhere, so these are close, and closest after a test."""
        shares = np.union1d(np.linspace(0, 1, 257), np.geomspace(1e-9, 1, 129))
        return self._widths[:, None] * shares

    def _highest(self) -> tuple[float, float]:
        """The time and the value of the peak, which can lie between two tests."""
        grid, on_grid = self._on_grid(65)
        highest = on_grid.max(axis=1)
        stretch = np.argmax(highest >= highest.max() * (1 - 1e-12))
        offsets, values = grid[stretch], on_grid[stretch]
        for _ in range(_REFINEMENTS):
            best = int(np.argmax(values))
            offsets = np.linspace(offsets[max(best - 1, 0)], offsets[: best + 2][-1], 17)
            values = self._within(stretch, offsets)
        time = self._starts[stretch] + offsets[np.argmax(values)]
        return float(np.round(time, 6)), float(values.max())

    def _within(self, stretch: ArrayLike, offsets: Array) -> Array:
        """The values at these times after the starts of these stretches."""
        distinct, which = np.unique(offsets, return_inverse=True)
        worth = np.zeros((distinct.size, self._weights.size))
        for row, hours in enumerate(distinct):
            worth[row] = self._propagator(hours)[:-1, :-1] @ self._weights
        at_start = self._after_tests[np.asarray(stretch)]
        return np.asarray((at_start * worth[which.reshape(np.shape(offsets))]).sum(axis=-1))

    def _propagator(self, hours: float) -> Array:
        return np.asarray(markov.propagator(self._generator, np.array([hours]))[0])
