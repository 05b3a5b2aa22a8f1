"""Sorts the instants at which ages drop to 0, and cuts the time between them into pieces."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import floor, lcm
from typing import NamedTuple

import sympy as sp

from symsil.algebra.averages.calendar_conditions import require_whole
from symsil.algebra.averages.dates import (
    Calendars,
    Dates,
    common_divisor,
    common_multiple,
)
from symsil.algebra.averages.timeline.pieces import ROUND, Piece, Timeline
from symsil.algebra.boolean.votes import Element
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.fault_tree.events import Sampler
from symsil.records.schedule import Clock

_MAX_OPENING_ROUNDS = 4


class _Place(NamedTuple):
    """Where the drop of an age sorts on the timeline."""

    likely: int
    """In whole steps, at the likely values of the repair times and offsets."""
    rest: int
    """The rest of a step, to 60 digits. Whole numbers sort much faster than fractions."""
    offset: str
    repair: int
    """These two settle a tie: the offset that moves it, and the number of its lag from 1."""

    def later(self, steps: int) -> "_Place":
        """The same place, so many steps later."""
        return _Place(self.likely + steps, self.rest, self.offset, self.repair)


_Drops = dict[_Place, Element]
"""Where ages drop to 0: the exact place of each drop, in steps, which may hold variables."""


class Axis:
    """Places the drops of some clocks, in steps that divide all their fixed times."""

    def __init__(
        self, clocks: Sequence[Clock], calendars: Calendars, sample: Sampler, limit: int
    ) -> None:
        self.calendars, self.sample, self.limit = calendars, sample, limit
        self._moves = cache(self._move)
        delays = sorted(dict.fromkeys(clock.delay for clock in clocks), key=_by_length(sample))
        shifts = {delay: (delay - delays[0]) / calendars.unit for delay in delays}
        self.shifts = [shifts[clock.delay] for clock in clocks]
        schedules = [one for own in calendars.dates for one in own]
        short = [one for one in schedules if not one.is_long]
        times = [time for one in short for time in (one.every, one.period)]
        times += [*(one.first for one in schedules), *shifts.values()]
        self.scale = lcm(*(time.q for time in times if time.is_Rational))
        self.cycle = int(common_multiple([one.period for one in short]) * self.scale)
        """The common period of the short tests, in steps."""
        if sum(self.cycle // int(one.every * self.scale) for one in short) > 4 * limit:
            raise TooLong
        # A shift that is no fixed number of steps becomes a variable of the widths and ages.
        self.lags = [shift for shift in shifts.values() if not shift.is_Rational]
        self.offsets = list(dict.fromkeys(one.offset for one in schedules if one.offset != 0))
        count = len(self.lags) + len(self.offsets) + (0 if calendars.multiple is None else 2)
        names = [sp.Dummy() for _ in range(count)]
        self.variables: Sequence[Element] = sp.ring(names, sp.ZZ)[0].gens if names else []

    def one_period(self) -> Timeline:
        """The timeline of tests whose intervals are all fixed multiples of each other."""
        drops = self._short_drops()
        exact = _merged(drops)
        if len(exact) > self.limit:
            raise TooLong
        around = [_repeated(own, self.cycle, range(-1, 1)) for own in drops]
        first = min(exact)
        exact[first.later(self.cycle)] = exact[first] + self.cycle
        step = self.calendars.unit / self.scale
        return Timeline(step, self.cycle, _cut(around, exact), self._in_steps())

    def in_rounds(self, derivation: Derivation) -> Timeline:
        """The timeline where a symbolic number of rounds of short tests lies between long ones.

        The long tests fall into a few opening rounds. Each later round is like the one before,
        but that the ages which wait for a long test have grown.
        """
        calendars, cycle = self.calendars, self.cycle
        long_step = common_divisor(calendars.long_times)
        stretches = int(common_multiple([t for t in calendars.long_times if t != 0]) / long_step)
        rounds = calendars.multiple * long_step * self.scale / cycle
        if self.sample(rounds).denominator != 1 or stretches > self.limit:
            raise TooLong
        for opening in range(1, min(int(self.sample(rounds)), _MAX_OPENING_ROUNDS) + 1):
            found = [self._stretch(number, long_step, opening) for number in range(stretches)]
            first = [piece for one in found if one for piece in one.opening]
            recurring = [piece for one in found if one for piece in one.recurring]
            if all(found):
                break
        else:
            raise TooLong
        if len(first) + len(recurring) > self.limit:
            raise TooLong
        require_whole(rounds, opening, derivation)
        left = rounds - opening
        number = self.variables[-1]
        earlier = [_with_round(piece, number, number - 1) for piece in recurring]
        if first == [_with_round(piece, number, number * 0) for piece in earlier]:
            # The opening round is like the others, so it is counted with them.
            first, recurring, left = [], earlier, left + 1
        variables = (*self._in_steps(), rounds, ROUND)
        step, period = calendars.unit / self.scale, stretches * rounds * cycle
        return Timeline(step, period, first, variables, recurring, left)

    def _stretch(self, number: int, long_step: sp.Rational, opening: int) -> "_Stretch | None":
        """The pieces from one date of long tests to the next; None if `opening` is too few."""
        cycle, (rounds, round_number) = self.cycle, self.variables[-2:]
        short = self._short_drops()
        long = [
            [
                (one, self._drop(int(one.first * self.scale), one, shift))
                for one in own
                if one.is_long
            ]
            for own, shift in zip(self.calendars.dates, self.shifts, strict=True)
        ]
        places = [place for own in long for _, (place, _) in own] or [min(_merged(short))]
        turn = int(min(places).likely // cycle)
        drops = [_repeated(own, cycle, range(turn - 2, turn + opening + 4)) for own in short]
        grid = _merged(drops)
        start = max(place for place in grid if place <= min(places))
        if max(places) > start.later(opening * cycle):
            return None
        for own, schedules in zip(drops, long, strict=True):
            for one, (place, exact) in schedules:
                every = int(one.every / long_step)
                since = (number - int(one.first_long / long_step)) % every
                # Any place far enough back serves to sort the drops of earlier stretches.
                for ago in since, since + every:
                    own[place.later(-ago * (opening + 4) * cycle)] = exact - ago * cycle * rounds
        exact = _merged(drops)

        def pieces(first: int, last: int) -> list[Piece]:
            low, high = start.later(first * cycle), start.later(last * cycle)
            return _cut(drops, {place: at for place, at in exact.items() if low <= place <= high})

        growth = [0 if own else cycle for own in short]
        usual, after = pieces(opening, opening + 1), pieces(opening + 1, opening + 2)
        if [_grown(piece, growth, 1) for piece in usual] != after:
            return None
        return _Stretch(pieces(0, opening), [_grown(one, growth, round_number) for one in usual])

    def _in_steps(self) -> tuple[sp.Expr, ...]:
        """The lags and the offsets, in steps."""
        return tuple(share * self.scale for share in (*self.lags, *self.offsets))

    def _short_drops(self) -> list[_Drops]:
        """Each clock's drops within one round of the short tests."""
        found = []
        for own, shift in zip(self.calendars.dates, self.shifts, strict=True):
            drops: _Drops = {}
            for one in (one for one in own if not one.is_long):
                for date in _test_dates(one, self.scale, self.cycle):
                    place, exact = self._drop(date, one, shift)
                    back = place.likely // self.cycle * self.cycle
                    drops[place.later(-back)] = exact - back
            found.append(drops)
        return found

    def _drop(self, date: int, dates: Dates, shift: sp.Expr) -> tuple[_Place, Element]:
        """The drop that follows a test at this date, once its offset and its repair are added."""
        place, exact = self._moves(dates.offset, shift)
        return place.later(date), exact + date

    def _move(self, offset: sp.Expr, shift: sp.Expr) -> tuple[_Place, Element]:
        """The drop that follows a test at the date 0."""
        exact: Element
        if shift.is_Rational:
            exact, repair = int(shift * self.scale), 0
            likely = Fraction(exact)
        else:
            repair = self.lags.index(shift) + 1
            exact, likely = self.variables[repair - 1], self.sample(shift) * self.scale
        if offset != 0:
            # An offset of a whole interval sorts as the end of that interval, not as a new start.
            likely += self.sample(offset) * self.scale * (1 - Fraction(1, 10**30))
            exact += self.variables[len(self.lags) + self.offsets.index(offset)]
        whole, rest = divmod(floor(likely * 10**60), 10**60)
        return _Place(whole, rest, str(offset) if offset != 0 else "", repair), exact


def _by_length(sample: Sampler) -> Callable[[sp.Expr], tuple[Fraction, sp.Expr]]:
    """The key that sorts delays. Of two that tie, the one that holds the other comes later."""

    def key(delay: sp.Expr) -> tuple[Fraction, sp.Expr]:
        return sample(delay), delay.xreplace(dict.fromkeys(delay.free_symbols, sp.S.One))

    return key


class _Stretch(NamedTuple):
    """The pieces between two dates of long tests."""

    opening: list[Piece]
    recurring: list[Piece]


def _test_dates(dates: Dates, scale: int, cycle: int) -> list[int]:
    """The dates of one schedule's tests within the common period, in steps."""
    first, every, period = (int(time * scale) for time in (dates.first, dates.every, dates.period))
    within = range(first % every, period, every)
    return [start + date for start in range(0, cycle, period) for date in within]


def _merged(drops: Iterable[_Drops]) -> _Drops:
    """The drops of all the clocks together."""
    return {place: exact for own in drops for place, exact in own.items()}


def _repeated(drops: _Drops, cycle: int, turns: range) -> _Drops:
    """The drops of one period, in each of several periods."""
    return {
        place.later(turn * cycle): exact + turn * cycle
        for turn in turns
        for place, exact in drops.items()
    }


def _cut(drops: Sequence[_Drops], cuts: _Drops) -> list[Piece]:
    """The pieces between the cuts. Each clock must have a drop at or before the first."""
    in_order = [sorted(own) for own in drops]

    def ages(start: _Place) -> list[Element]:
        latest = (places[bisect_right(places, start) - 1] for places in in_order)
        return [cuts[start] - own[place] for own, place in zip(drops, latest, strict=True)]

    return [Piece(cuts[end] - cuts[start], ages(start)) for start, end in pairwise(sorted(cuts))]


def _grown(piece: Piece, growth: Sequence[int], rounds: Element) -> Piece:
    """The same piece so many rounds later."""
    ages = [age + rounds * rise for age, rise in zip(piece.ages, growth, strict=True)]
    return Piece(piece.width, ages)


def _with_round(piece: Piece, number: Element, value: Element) -> Piece:
    """A recurring piece with another value for the number of its round."""
    return Piece(piece.width, [age.compose(number, value) for age in piece.ages])
