"""The chain that a user describes, or that was generated from a voted group, at a point."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from symsil.quantities.expressions import spell
from symsil.records.origin import Origin, WrittenChain
from symsil.verification.oracle.chains.chain_numerics import NumericSchedule, Shares
from symsil.verification.oracle.chains.described_chains import DescribedChain, DescribedTest
from symsil.verification.oracle.chains.generated_chains import chain_of_group
from symsil.verification.oracle.plant import ZERO, Plant
from symsil.verification.oracle.reading.plants import SAFE_SIDE, read_plant
from symsil.verification.oracle.reading.settings import Settings
from symsil.verification.oracle.reading.statements import NUMBERS
from symsil.verification.oracle.reading.values import (
    NoValue,
    Point,
    Value,
    as_rates,
    meant,
    names_in,
    read,
    worked_out,
)

_OF_MEASURES = ("t", "s", "demand_rate")
"""The arguments that a measure takes besides the chain's own."""
_MISSION = "mission_time"

_Outcomes = list[tuple[int, Value]]
"""States, each with its probability as it is written."""


class _Description:
    """A user's chain with numbered states. Each literal has the name of its argument."""

    def __init__(self, chain: WrittenChain) -> None:
        named = [str(state) for row in chain.transitions for state in row[:2]]
        initial = named[0] if chain.initial is None else chain.initial
        first = meant(next(iter(initial)) if isinstance(initial, Mapping) else initial, named)
        self.states = list(dict.fromkeys([first, *named]))
        self.values = {spell(name): read(raw) for name, raw in chain.values.items()}
        rates = [read(row[2]) for row in chain.transitions]
        weights = {self._number(state): read(raw) for state, raw in chain.failed.items()}
        intervals = [read(test.interval) for test in chain.tests]
        mission = None if chain.mission_time is None else read(chain.mission_time)
        self.start = self._outcomes(initial)
        self.moves = [
            {self._number(source): self._outcomes(to) for source, to in test.moves.items()}
            for test in chain.tests
        ]
        outcomes = [self.start, *(one for moves in self.moves for one in moves.values())]
        chances = [chance for one in outcomes for _, chance in one]
        self.symbols = names_in(
            *rates, *weights.values(), *self.values.values(), *intervals, mission, *chances
        )

        self.exits: list[list[tuple[int, Value]]] = [[] for _ in self.states]
        """For each state, the target and the rate of each transition out of it."""
        for row, rate in zip(chain.transitions, rates, strict=True):
            source, target = self._number(row[0]), self._number(row[1])
            self.exits[source].append((target, self._named(rate, f"q_{source}_{target}")))
        self.weights = {
            state: weight if weight in (0, 1) else self._named(weight, f"weight_{state}")
            for state, weight in weights.items()
        }
        self.intervals = [
            self._named(interval, f"tau_{number}" if intervals[1:] else "tau")
            for number, interval in enumerate(intervals, 1)
        ]
        self.mission = None if mission is None else self._named(mission, _MISSION)

    def _outcomes(self, written: object) -> _Outcomes:
        table = written if isinstance(written, Mapping) else {written: 1}
        return [(self._number(state), read(chance)) for state, chance in table.items()]

    def _number(self, state: object) -> int:
        return self.states.index(meant(state, self.states))

    def _named(self, value: Value, name: str) -> Value:
        """Give a literal a name that is free. A rate may mean the test interval by tau."""
        if not isinstance(value, Fraction):
            return value
        while name in self.values or (name in self.symbols and name not in ("tau", _MISSION)):
            name += "_1"
        self.values[name] = value
        return sp.Symbol(name)


_description_of = lru_cache(maxsize=16)(_Description)


class ChainAtPoint:
    """A chain with its overrides, where a point gives values to the arguments."""

    def __init__(self, origin: Origin, point: Point) -> None:
        self.model, self.point = origin.model, point
        self.values: dict[str, Value] = {}
        self.mission: Value | None = None
        if isinstance(self.model, WrittenChain):
            description = _description_of(self.model)
            self.mission = description.mission
            self.values |= description.values
            known = [*description.symbols, *description.values]
        else:
            assert isinstance(self.model, Origin)
            known = _names_of(self.model)
        known += _OF_MEASURES
        if isinstance(self.model, WrittenChain) and _adds_mission(description, origin):
            self.mission = sp.Symbol(_MISSION)
            known.append(_MISSION)
        for name, raw in as_rates(origin.settings, known).items():
            self.values[meant(spell(name), known)] = value = read(raw)
            known += names_in(value)

    def of_argument(self, name: str) -> Fraction:
        """The value of a symbol: the point's, or else the override's or the model's."""
        if name in self.point:
            return self.point[name]
        if name in self.values:
            return worked_out(self.values[name], self.of_argument)
        if isinstance(self.model, Origin):
            numbers = {n: v for n, v in self.values.items() if isinstance(v, Fraction)}
            return Settings(self.model, {**numbers, **self.point}).of_argument(name)
        raise NoValue(name)

    def chain(self) -> DescribedChain:
        """The chain in numbers."""
        if isinstance(self.model, WrittenChain):
            return self._described(_description_of(self.model))
        assert isinstance(self.model, Origin)
        measure = self.model.measure
        return chain_of_group(
            self.plant(),
            measure="str" if measure in SAFE_SIDE else "pfh" if measure == "pfh" else "pfd",
            steady=self.model.method == "markov-steady",
        )

    def plant(self) -> Plant:
        """The voted group behind a generated chain."""
        assert isinstance(self.model, Origin)
        point = {name: self.of_argument(name) for name in (*self.values, *self.point)}
        return read_plant(self.model, point)

    def _described(self, chain: _Description) -> DescribedChain:
        """Follow the transitions and the tests from the start, and number what is found."""
        found, rates = list[int](), dict[tuple[int, int], Fraction]()
        targets: list[list[Shares]] = [[] for _ in chain.moves]

        def number(state: int) -> int:
            if state not in found:
                found.append(state)
            return found.index(state)

        def shares(outcomes: _Outcomes) -> Shares:
            chances = [(state, worked_out(value, self.of_argument)) for state, value in outcomes]
            # Floats need not add up to exactly 1.
            total = sum(chance for _, chance in chances if chance > 0)
            return [(number(state), chance / total) for state, chance in chances if chance > 0]

        start = shares(chain.start)
        # The list of states grows as the loop finds them.
        for source, state in enumerate(found):
            for target, value in chain.exits[state]:
                if rate := worked_out(value, self.of_argument):
                    pair = source, number(target)
                    rates[pair] = rates.get(pair, ZERO) + rate
            for moves, column in zip(chain.moves, targets, strict=True):
                column.append(shares(moves.get(state, [(state, Fraction(1))])))
        stated = [chain.weights.get(state, ZERO) for state in found]
        weights = [worked_out(weight, self.of_argument) for weight in stated]
        # A transition enters failure as far as it raises the weight.
        entries = [ZERO] * len(found)
        for (source, target), rate in rates.items():
            entries[source] += rate * max(weights[target] - weights[source], ZERO)
        intervals = [worked_out(interval, self.of_argument) for interval in chain.intervals]
        # The longest test is the proof test. It ends a hazard, as the renewal does.
        ending = [max(intervals)] if intervals else []
        if self.mission is not None:
            intervals.append(worked_out(self.mission, self.of_argument))
            targets.append([start] * len(found))
            ending.append(intervals[-1])
        tests = [
            DescribedTest(NumericSchedule(ZERO, hours, ending[-1]), column)
            for hours, column in zip(intervals, targets, strict=True)
        ]
        proof_tests = [NumericSchedule(ZERO, hours, ending[-1]) for hours in ending]
        failed = [
            number != 0 or self._can_change(names_in(weight))
            for number, weight in zip(weights, stated, strict=True)
        ]
        return DescribedChain(rates, weights, failed, entries, tests, proof_tests, start)

    def _can_change(self, names: Iterable[str]) -> bool:
        """Whether any of these symbols is an argument, or is stated in terms of one."""
        return any(
            name in self.point or self._can_change(names_in(self.values.get(name)))
            for name in names
        )


def _adds_mission(chain: _Description, origin: Origin) -> bool:
    """Whether the settings give a mission time, by a name that no expression has taken."""
    symbols = chain.symbols | names_in(chain.mission, *map(read, origin.settings.values()))
    is_given = any(spell(name).lower() == _MISSION for name in origin.settings)
    return is_given and _MISSION not in map(str.lower, symbols)


def _names_of(generating: Origin) -> list[str]:
    """The names that the symbols of a generated chain may have."""
    stated = Settings(generating, {}).stated
    addresses = (*stated.written, *stated.overrides)
    return [*stated.symbols, *map(stated.argument, addresses), *NUMBERS, "tau_base"]
