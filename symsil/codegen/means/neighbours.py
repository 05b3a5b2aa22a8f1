"""Getting a staggered channel's probabilities from its neighbour's, with no new exponential.

Between two tests, a channel's age exceeds that of the next one to have been tested by a fixed
gap. It is down if it would be at that neighbour's age, or else fails within the gap:

    R' = R·R_gap        F' = F + R·F_gap

Nothing is subtracted, and R_gap and F_gap are the same at every instant.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import sympy as sp
from sympy.codegen.cfunctions import expm1

from symsil.quantities.names import own_name
from symsil.records.expressions import names_in, needed
from symsil.records.interface import Interface
from symsil.records.program import Program, TimeAverage
from symsil.records.schedule import Clock, TestSchedule

_LONGEST_RUN = 8
"""Rounding adds up from neighbour to neighbour, so every eighth channel starts afresh."""


class _Piece(NamedTuple):
    """The time from one test to the next."""

    width: sp.Expr
    ages: dict[sp.Expr, sp.Rational]
    """Each age as the piece starts, in widths."""


class _Channel(NamedTuple):
    """A channel's age as the piece starts, in widths, and the name of its cumulative hazard."""

    age: sp.Rational
    hazard: sp.Expr


def from_neighbours(program: Program, interface: Interface) -> Program:
    """An equal program, in which evenly staggered channels share their exponentials."""
    for average in program.averages:
        if piece := _typical_piece(average):
            program = _Rewriter(program, interface, average, piece).program()
    return program


def _typical_piece(average: TimeAverage) -> _Piece | None:
    """A piece that stands for all, if there is one, and if the ages on it differ by numbers."""
    clocks = list(average.ages.values())
    if not average.first_piece_only or len(clocks) < 2:
        return None
    start, base = clocks[0].series[0].first, clocks[0].series[0].every
    ages, waits = {}, []
    for age, clock in average.ages.items():
        if len(clock.series) > 1 or clock.delay != clocks[0].delay:
            return None
        [tests] = clock.series
        lag, every = sp.S((tests.first - start) / base), sp.S(tests.every / base)
        if not (lag.is_Rational and every.is_Rational and (tests.period / tests.every).is_Integer):
            return None
        ages[age] = -lag % every
        waits.append(every - ages[age])
    share = min(waits)
    return _Piece(share * base, {age: value / share for age, value in ages.items()})


class _Rewriter:
    """Rewrites one mean over time as that over one piece, with a single age."""

    def __init__(
        self, program: Program, interface: Interface, average: TimeAverage, piece: _Piece
    ) -> None:
        self._program, self._average, self._piece = program, average, piece
        names = [*interface.catalog, *interface.derived, *program.steps]
        for one in program.averages:
            names += [*one.ages, *one.steps, *one.means]
        self._taken = set(map(str, names))
        self._meanings = dict(program.meanings)
        self._name_of = {value: name for name, value in average.steps.items()}
        self._elapsed = self._new("u", "time since the latest test and repair of any channel")
        self._gaps: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
        self._before: dict[sp.Expr, sp.Expr] = {}
        """The new steps that do not vary with time."""
        self._steps: dict[sp.Expr, sp.Expr] = {}
        """The new steps that do."""
        self._exponentials: dict[sp.Expr, sp.Expr] = {}
        """What takes the place of each of the channels' exponentials."""

    def program(self) -> Program:
        """The program with this mean rewritten."""
        program, average, width = self._program, self._average, self._piece.width
        for age, widths in self._piece.ages.items():
            self._steps[age] = self._elapsed + widths * width
        for channels in self._alike_channels():
            self._add_channels(channels)
        steps = dict(self._steps)
        for name, value in average.steps.items():
            if name not in steps:
                steps[name] = value.xreplace(self._exponentials)
        means = {name: one.xreplace(self._exponentials) for name, one in average.means.items()}
        clock = Clock((TestSchedule(sp.S.Zero, width, width),), sp.S.Zero)
        rewritten = replace(
            average, ages={self._elapsed: clock}, steps=needed(steps, means.values()), means=means
        )
        return replace(
            program,
            steps=self._outer_steps(),
            averages=tuple(rewritten if one is average else one for one in program.averages),
            meanings=self._meanings,
        )

    def _alike_channels(self) -> Iterable[list[_Channel]]:
        """The channels whose hazards differ only in their age, the youngest of each kind first."""
        average = self._average
        values = (*average.steps.values(), *average.means.values())
        hazards = {-one.args[0] for value in values for one in value.atoms(sp.exp, expm1)}
        varying = {*average.ages, *average.steps}
        kinds: dict[sp.Expr, list[_Channel]] = defaultdict(list)
        for name, value in average.steps.items():
            used = names_in(value) & varying if name in hazards else set()
            if len(used) == 1 and used <= average.ages.keys():
                [age] = used
                if not value.diff(age).has(age):
                    kind = value.xreplace({age: self._elapsed})
                    kinds[kind].append(_Channel(self._piece.ages[age], name))
        return (sorted(one, key=lambda it: it.age) for one in kinds.values() if len(one) > 1)

    def _add_channels(self, channels: list[_Channel]) -> None:
        """Define R and F of alike channels, each from those of the one before."""
        hazards = [channel.hazard for channel in channels]
        ups = [self._named(sp.exp(-one), "R", "probability of being up") for one in hazards]
        downs = [self._named(-expm1(-one), "F", "probability of being down") for one in hazards]
        first_hazard = self._average.steps[hazards[0]]
        [first_age] = names_in(first_hazard) & self._average.ages.keys()
        hazard_per_width = first_hazard.diff(first_age) * self._piece.width
        for n, (age, hazard) in enumerate(channels):
            self._steps[hazard] = self._average.steps[hazard]
            if n % _LONGEST_RUN == 0:
                up, down = sp.exp(-hazard), -expm1(-hazard)
            else:
                survives, fails = self._gap(hazard_per_width * (age - channels[n - 1].age))
                up, down = ups[n - 1] * survives, downs[n - 1] + ups[n - 1] * fails
            self._steps |= {ups[n]: up, downs[n]: down}
            self._exponentials |= {sp.exp(-hazard): ups[n], expm1(-hazard): -downs[n]}

    def _gap(self, hazard: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The names for surviving and for failing in a gap with this cumulative hazard."""
        if hazard not in self._gaps:
            between = "between the tests of two neighbours"
            name = self._new("H_gap", f"cumulative hazard {between}")
            survives = self._new("R_gap", f"probability of no hidden failure {between}")
            fails = self._new("F_gap", f"probability of a hidden failure {between}")
            self._before |= {name: hazard, survives: sp.exp(-name), fails: -expm1(-name)}
            self._gaps[hazard] = survives, fails
        return self._gaps[hazard]

    def _outer_steps(self) -> dict[sp.Expr, sp.Expr]:
        """The program's steps, with the new ones before the first that needs the means."""
        steps: dict[sp.Expr, sp.Expr] = {}
        for name, value in self._program.steps.items():
            if not self._average.means.keys().isdisjoint(names_in(value)):
                steps |= self._before
            steps[name] = value
        return steps | self._before

    def _named(self, value: sp.Expr, letter: str, meaning: str) -> sp.Expr:
        """The name that the program has for an exponential, or else a new one."""
        if value in self._name_of:
            return self._name_of[value]
        [hazard] = names_in(value)
        return self._new(f"{letter}_of_{hazard}", meaning)

    def _new(self, wanted: str, meaning: str) -> sp.Symbol:
        """A name that is not yet taken."""
        name = sp.Symbol(own_name(wanted, self._taken))
        self._taken.add(name.name)
        self._meanings[name] = meaning
        return name
