"""The dates of several test schedules as expressions, in the order of their likely values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import gcd, lcm

import sympy as sp

from symsil.fault_tree.events import Sampler
from symsil.records.schedule import TestSchedule

_MAX_DATES = 24


@dataclass(frozen=True)
class SymbolicDates:
    """Tests at fixed multiples of a short interval, and perhaps at m·T and at m·n·T.

    The long tests all fall in a window at the start of the cycle. After it, only the short tests
    repeat, so the dates in the window say all, whatever the multiple is.
    """

    cycle: sp.Expr
    """The time after which all the tests repeat."""
    inner_cycle: sp.Expr
    """The same without the tests of a third level, such as an overhaul."""
    window: sp.Expr
    short: Mapping[TestSchedule, Sequence[sp.Expr]]
    """The dates in the window of each short schedule."""
    long: Mapping[TestSchedule, sp.Expr]
    """The one date of each long schedule."""
    in_order: Sequence[sp.Expr]
    multiples: Sequence[tuple[sp.Expr, sp.Expr]]
    """Pairs of times, of which the first must be a whole multiple of the second."""
    spare: sp.Expr
    """The time by which the cycle must hold the window; 0 where it always does."""

    @classmethod
    def of(cls, tests: Iterable[TestSchedule], sample: Sampler) -> "SymbolicDates | None":
        """Lay the tests out. The result is None if they are not of this kind, or are too many."""
        schedules = list(dict.fromkeys(tests))

        def shortest_first(time: sp.Expr) -> tuple[object, int, str]:
            return sample(time), sp.count_ops(time), str(time)

        unit = min((one.every for one in schedules), key=shortest_first)
        short = [one for one in schedules if (one.every / unit).is_Rational]
        shares = [one.every / unit for one in short]
        step = sp.Rational(lcm(*(one.p for one in shares)), gcd(*(one.q for one in shares))) * unit
        long = {one: _first_date(one, sample) for one in schedules if one not in short}
        cycles = sorted({one.every for one in long} or {step}, key=shortest_first)
        inner, cycle = cycles[0], cycles[-1]
        pairs = [(inner, step), (cycle, inner), *((one.period, one.every) for one in schedules)]
        multiples = _deciding(pairs)
        if len(cycles) > 2 or any(sample(whole) % sample(part) for whole, part in multiples):
            return None
        if sp.denom(cycle / inner).free_symbols:
            return None  # Nothing says that m·T divides n·T.
        # Two dates of a third level could split one gap between them.
        if len({date for one, date in long.items() if one.every != inner}) > 1:
            return None
        # A date that moves with the multiple stays in no window.
        if any(one.first.free_symbols & (cycle.free_symbols - unit.free_symbols) for one in long):
            return None
        steps = max(map(sample, long.values()), default=0) // sample(step) + 1
        if len(set(long.values())) > 1:
            steps += 1  # So the last long test and the next first one are in different gaps.
        window = steps * step
        if sample(window) > sample(inner) or sum(window / one.every for one in short) > _MAX_DATES:
            return None
        dates = {
            one: [_first_date(one, sample) + n * one.every for n in range(window / one.every)]
            for one in short
        }
        found = [date for one in schedules for date in dates.get(one) or [long[one]]]
        spare = inner - window if steps > 1 else sp.S.Zero
        in_order = sorted(dict.fromkeys(found), key=sample)
        return cls(cycle, inner, window, dates, long, in_order, multiples, spare)

    def widths(self) -> list[sp.Expr]:
        """The times that must not be negative for the dates to keep their order."""
        edges = pairwise([sp.S.Zero, *self.in_order, self.window])
        return [*(later - earlier for earlier, later in edges), self.spare]

    def squared_gaps(self, tests: Sequence[TestSchedule]) -> sp.Expr:
        """The sum over one cycle of the squared gaps between these tests."""
        usual = [one for one in tests if one in self.short or one.every == self.inner_cycle]
        if not usual:
            return self.cycle**2
        other_cycles = self.cycle / self.inner_cycle - 1
        return self._in_inner_cycle(tests) + other_cycles * self._in_inner_cycle(usual)

    def _in_inner_cycle(self, tests: Sequence[TestSchedule]) -> sp.Expr:
        """The same over one inner cycle in which all of them fall."""
        short = {date for one in tests for date in self.short.get(one, ())}
        long = {self.long[one] for one in tests if one in self.long}
        if not short:
            return self._around(long, self.inner_cycle)
        other_windows = self.inner_cycle / self.window - 1
        with_long = self._around(short | long, self.window)
        return with_long + other_windows * self._around(short, self.window)

    def _around(self, dates: set[sp.Expr], period: sp.Expr) -> sp.Expr:
        """The sum of the squared gaps between dates that repeat after this period."""
        own = [date for date in self.in_order if date in dates]
        return sp.Add(*((later - one) ** 2 for one, later in pairwise([*own, own[0] + period])))


def _deciding(pairs: Sequence[tuple[sp.Expr, sp.Expr]]) -> list[tuple[sp.Expr, sp.Expr]]:
    """The pairs (whole, part), less those whose ratio is whole if the earlier ones are."""
    kept, products = [], [sp.S.One]
    for whole, part in pairs:
        if not any((whole / part / product).is_Integer for product in products):
            kept.append((whole, part))
            products += [product * whole / part for product in products]
    return kept


def _first_date(schedule: TestSchedule, sample: Sampler) -> sp.Expr:
    """The first date of a schedule, less the whole intervals that it is likely to hold."""
    return schedule.first - sample(schedule.first) // sample(schedule.every) * schedule.every
