"""The chain that a user describes, or that was generated from a voted group, at a point."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from symsil.quantities.expressions import spell
from symsil.records.origin import Origin, WrittenChain
from symsil.verification.oracle.chains.chain_numerics import NumericSchedule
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
    meant,
    names_in,
    read,
    worked_out,
)

_OF_MEASURES = ("t", "s", "demand_rate")
"""The arguments that a measure takes besides the chain's own."""


class _Description:
    """A user's chain with numbered states. Each literal has the name of its argument."""

    def __init__(self, chain: WrittenChain) -> None:
        named = [str(state) for row in chain.transitions for state in row[:2]]
        first = named[0] if chain.initial is None else meant(chain.initial, named)
        self.states = list(dict.fromkeys([first, *named]))
        self.values = {spell(name): read(raw) for name, raw in chain.values.items()}
        rates = [read(row[2]) for row in chain.transitions]
        weights = {self._number(state): read(raw) for state, raw in chain.failed.items()}
        interval = None if chain.test_interval is None else read(chain.test_interval)
        self.symbols = names_in(*rates, *weights.values(), *self.values.values(), interval)

        self.exits: list[list[tuple[int, Value]]] = [[] for _ in self.states]
        """For each state, the target and the rate of each transition out of it."""
        for row, rate in zip(chain.transitions, rates, strict=True):
            source, target = self._number(row[0]), self._number(row[1])
            self.exits[source].append((target, self._named(rate, f"q_{source}_{target}")))
        self.weights = {
            state: weight if weight in (0, 1) else self._named(weight, f"weight_{state}")
            for state, weight in weights.items()
        }
        self.interval = None if interval is None else self._named(interval, "tau")
        self.moves = {self._number(a): self._number(b) for a, b in chain.test_moves.items()}

    def _number(self, state: object) -> int:
        return self.states.index(meant(state, self.states))

    def _named(self, value: Value, name: str) -> Value:
        """Give a literal a name that is free. A rate may mean the test interval by tau."""
        if not isinstance(value, Fraction):
            return value
        while name in self.values or (name in self.symbols and name != "tau"):
            name += "_1"
        self.values[name] = value
        return sp.Symbol(name)


_description_of = lru_cache(maxsize=16)(_Description)


class ChainAtPoint:
    """A chain with its overrides, where a point gives values to the arguments."""

    def __init__(self, origin: Origin, point: Point) -> None:
        self.model, self.point = origin.model, point
        self.values: dict[str, Value] = {}
        if isinstance(self.model, WrittenChain):
            description = _description_of(self.model)
            self.values |= description.values
            known = [*description.symbols, *description.values]
        else:
            assert isinstance(self.model, Origin)
            known = _names_of(self.model)
        known += _OF_MEASURES
        for name, raw in origin.settings.items():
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
        """Follow the transitions and the test from the initial state, and number what is found."""
        found, rates, targets = [0], dict[tuple[int, int], Fraction](), []

        def number(state: int) -> int:
            if state not in found:
                found.append(state)
            return found.index(state)

        # The list of states grows as the loop finds them.
        for source, state in enumerate(found):
            for target, value in chain.exits[state]:
                if rate := worked_out(value, self.of_argument):
                    pair = source, number(target)
                    rates[pair] = rates.get(pair, ZERO) + rate
            targets.append(number(chain.moves.get(state, state)))
        stated = [chain.weights.get(state, ZERO) for state in found]
        weights = [worked_out(weight, self.of_argument) for weight in stated]
        # A transition enters failure as far as it raises the weight.
        entries = [ZERO] * len(found)
        for (source, target), rate in rates.items():
            entries[source] += rate * max(weights[target] - weights[source], ZERO)
        tests: list[DescribedTest] = []
        if chain.interval is not None:
            hours = worked_out(chain.interval, self.of_argument)
            tests.append(DescribedTest(NumericSchedule(ZERO, hours, hours), targets))
        failed = [
            number != 0 or self._can_change(names_in(weight))
            for number, weight in zip(weights, stated, strict=True)
        ]
        return DescribedChain(rates, weights, failed, entries, tests, [t.schedule for t in tests])

    def _can_change(self, names: Iterable[str]) -> bool:
        """Whether any of these symbols is an argument, or is stated in terms of one."""
        return any(
            name in self.point or self._can_change(names_in(self.values.get(name)))
            for name in names
        )


def _names_of(generating: Origin) -> list[str]:
    """The names that the symbols of a generated chain may have."""
    stated = Settings(generating, {}).stated
    addresses = (*stated.written, *stated.overrides)
    return [*stated.symbols, *map(stated.argument, addresses), *NUMBERS, "tau_base"]
