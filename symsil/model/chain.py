"""A Markov chain as a user describes it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Required, TypedDict, Unpack, overload

import sympy as sp

from symsil.model.chain_calendar import MISSION, with_mission
from symsil.model.chain_kinds import kinds_by_use
from symsil.model.chain_reading import (
    ChainReader,
    find_at,
    read_names,
    written_target,
    written_tests,
)
from symsil.model.generator_matrix import square_matrix, state_names, transitions_of
from symsil.model.sil_target import SilTarget
from symsil.model.stated_values import read_description, read_document, read_symbols
from symsil.quantities.entries import Entry, names_read_as_units
from symsil.quantities.expressions import spell
from symsil.quantities.names import check_name
from symsil.quantities.reduction import collected
from symsil.records.expressions import names_in
from symsil.records.interface import Condition, Parameter
from symsil.records.mistakes import Mistakes
from symsil.records.origin import Origin, WrittenChain, snapshot
from symsil.records.resolved import ResolvedChain


class ChainSettings(TypedDict, total=False):
    """The keywords of Chain, which `Chain.from_generator` passes on."""

    failed: Required[Iterable[object] | Mapping[Any, object]]
    initial: object
    name: str
    values: Mapping[str, object] | None
    test_interval: object
    test_moves: Mapping[Any, object] | None
    failure_rates: Iterable[str] | None
    tests: Iterable[Mapping[str, object]] | None
    mission_time: object
    description: str | None
    document: Mapping[str, object] | None


class Chain:
    """A Markov chain of your own, which `derive` and `evaluate` take as they take a voting.

    Args:
        transitions: Each is (from, to, rate). A state is a name or a number. A rate is a number
            per hour, a quantity such as "500 FIT", or an expression such as "2*lambda_du".
        failed: The failed states, or a table of how far each counts as failed, from 0 to 1.
        initial: The state in which the chain starts, or a table of the probability of each of
            several. By default, the first one named.
        name: Its name in results.
        values: The values of its symbols, such as `{"mu": "1/8 h"}`.
        test_interval: The time between periodic tests; a bare number is in hours. With a test,
            the long-run measures are means over the test cycle.
        test_moves: Where a test moves states, such as `{"down": "up"}`. All others stay. A
            move can branch, as in `{"down": {"up": "c", "down": "1 - c"}}`.
        failure_rates: The symbols that the method "simplified" takes as small. By default, the
            rates whose names start with "lam", and literal rates of at most 1e-3 per hour.
        tests: Several tests, in place of `test_interval` and `test_moves`. Each is a table with
            an "interval" and "moves". Tests that fall together act in this order.
        mission_time: The interval at which the chain is renewed, and so is as it was at the start.
        description: What the function does, as text for the report.
        document: Free fields for the report's head, such as `{"revision": "B"}`.

    Raises:
        SymsilError: If a transition or a value is bad, a state is unknown, a failed state
            cannot be reached, or probabilities do not add up to 1.

    Example:
        >>> Chain([("up", "down", "lambda"), ("down", "up", "mu")], failed=["down"]).generator
        Matrix([
        [-lambda, lambda],
        [     mu,    -mu]])
    """

    def __init__(
        self,
        transitions: Iterable[Sequence[object]],
        /,
        *,
        failed: Iterable[object] | Mapping[Any, object],
        initial: object = None,
        name: str = "Chain",
        values: Mapping[str, object] | None = None,
        test_interval: object = None,
        test_moves: Mapping[Any, object] | None = None,
        failure_rates: Iterable[str] | None = None,
        tests: Iterable[Mapping[str, object]] | None = None,
        mission_time: object = None,
        description: str | None = None,
        document: Mapping[str, object] | None = None,
    ) -> None:
        values = values or {}
        # Both are gone through twice: to read them, and to record them.
        transitions = list(transitions) if isinstance(transitions, Iterator) else transitions
        failed = list(failed) if isinstance(failed, Iterator) else failed
        self.name = check_name(name)
        self.description = read_description(description)
        self.document = read_document(document)
        reader = ChainReader(read_symbols(values, any_kind=True))
        reader.reserve_names(values.values())
        all_tests = written_tests(tests, test_interval, test_moves)
        self.resolved = reader.read(transitions, failed, initial, all_tests, mission_time)
        self.written: WrittenChain | Origin = WrittenChain(
            transitions=tuple(tuple(map(copy, row)) for row in transitions),
            failed=snapshot(failed if isinstance(failed, Mapping) else _in_full(failed)),
            initial=written_target(initial),
            values=snapshot(values),
            tests=all_tests,
            mission_time=copy(mission_time),
        )
        self.values = reader.values
        self.entries = reader.entries
        """Each rate, weight and interval as it was read."""
        as_units = names_read_as_units([*self.entries, *self.values.items()])
        self.known = reader.literals
        """Symbols whose kind is settled, such as those that stand for a literal value."""
        self.kinds = kinds_by_use(self.resolved, self.values)
        """The kinds of the symbols whose use contradicts their name, such as a rate named beta."""
        symbols = dict.fromkeys(symbol.name for symbol in self.symbols())
        # All other symbols are what their names say, so their values must have the units for that.
        self.values |= read_symbols(
            {n: raw for n, raw in values.items() if spell(n) not in self.kinds}
        )
        self.failure_rates = _read_failure_rates(failure_rates, symbols)
        unused = [_unused(symbol) for symbol in self.values if symbol not in symbols]
        self.warnings = (*reader.warnings, *as_units, *unused)
        self.sil_target: SilTarget | None = None
        self.generated = False
        self.notes: tuple[str, ...] = ()
        """The assumptions under which a generated chain was built."""
        self.conditions: tuple[Condition, ...] = ()
        """What the values of a generated chain must satisfy."""

    @overload
    @classmethod
    def from_generator(
        cls,
        generator: Any,
        /,
        *,
        states: Sequence[object] | None = None,
        **settings: Unpack[ChainSettings],
    ) -> "Chain": ...
    @overload
    @classmethod
    def from_generator(
        cls, generator: Any, /, *, states: Sequence[object] | None = None, **settings: object
    ) -> "Chain": ...
    @classmethod
    def from_generator(
        cls, generator: Any, /, *, states: Sequence[object] | None = None, **settings: Any
    ) -> "Chain":
        """Make a chain from its generator matrix.

        Args:
            generator: A square SymPy matrix, NumPy array or nested list. Entry (i, j) is the
                rate from state i to state j, per hour, and each row sums to 0.
            states: A name for each row. By default, the states are numbered from 0.
            **settings: The keywords of Chain, of which `failed` is required. The initial state
                is by default that of the first row.

        Returns:
            The Chain.

        Raises:
            SymsilError: If the matrix is not square or not finite, or a row does not sum to 0.

        Example:
            >>> rates = [[-1e-6, 1e-6], [0.125, -0.125]]
            >>> Chain.from_generator(rates, states=["up", "down"], failed=["down"])
            <Chain 'Chain': 2 states>
        """
        matrix = square_matrix(generator)
        names = state_names(matrix, states)
        transitions = transitions_of(matrix, names)
        settings.setdefault("initial", names[0])
        chain = cls(transitions, **settings)
        # The record is taken from the matrix itself, so that its reading is checked too.
        cells = (
            (source, target, rate)
            for source, row in zip(names, matrix.tolist(), strict=True)
            for target, rate in zip(names, row, strict=True)
            if source != target and rate != 0
        )
        assert isinstance(chain.written, WrittenChain)
        chain.written = replace(chain.written, transitions=tuple(cells))
        return chain

    def symbols(self) -> set[sp.Symbol]:
        """Collect the symbols in the rates, the weights, the tests and the values."""
        resolved = self.resolved
        times = [time for test in resolved.tests for time in test.schedule]
        exprs = [entry.expr for entry in self.values.values() if entry.expr is not None]
        return names_in(
            *resolved.rates.values(), *resolved.weights, *resolved.chances, *times, *exprs
        )

    def renewed(self) -> "Chain":
        """The same chain, renewed at an interval that the symbol mission_time is to give."""
        renewed = copy(self)
        renewed.resolved = with_mission(self.resolved, sp.Symbol(MISSION))
        renewed.warnings = tuple(one for one in self.warnings if one != _unused(MISSION))
        return renewed

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in the order of the generator's rows; the initial is first."""
        return self.resolved.states

    @property
    def generator(self) -> sp.Matrix:
        """The SymPy matrix whose entry (i, j) is the rate from state i to state j."""
        matrix = sp.zeros(len(self.states))
        for (source, target), rate in self.resolved.rates.items():
            matrix[source, target] = rate
            matrix[source, source] -= rate
        return matrix.applyfunc(collected)

    def __repr__(self) -> str:
        return f"<Chain {self.name!r}: {len(self.states)} states>"


class GeneratedChain(Chain):
    """The chain that symsil builds for a voted group. It is used as a user's own chain is."""

    def __init__(
        self,
        resolved: ResolvedChain,
        name: str,
        values: dict[str, Entry],
        known: Mapping[str, Parameter],
        notes: tuple[str, ...],
        conditions: tuple[Condition, ...],
        origin: Origin,
    ) -> None:
        # There is nothing to read or to check, so the constructor of Chain has no part in it.
        self.name = name
        self.written = origin
        self.resolved = resolved
        self.values = values
        self.entries = []
        self.known = dict(known)
        self.kinds = {}
        self.failure_rates = [name for name, one in known.items() if one.role.startswith("lambda")]
        self.notes = notes
        self.conditions = conditions
        self.generated = True
        self.sil_target = None
        self.description = ""
        self.document = {}
        self.warnings = ()


def _unused(symbol: str) -> str:
    """The warning for a value that nothing in the chain names."""
    if symbol == MISSION:
        return f"the value {MISSION} is not used: for a renewal, move it from [values] to [chain]"
    return f"the value {symbol} is not used: remove it, or check its spelling"


def _in_full(failed: Iterable[object]) -> dict[object, int]:
    """Give the weight 1 to each state of a list, or to a lone state."""
    return dict.fromkeys([failed] if isinstance(failed, str | int) else failed, 1)


def _read_failure_rates(
    names: Iterable[str] | None, symbols: Mapping[str, object]
) -> list[str] | None:
    """Read the names of the failure rates, if any are given. Each must be a symbol of the chain."""
    if names is None:
        return None
    spelt = [spell(name) for name in read_names(names, "failure_rates")]
    mistakes = Mistakes()
    for name in spelt:
        with mistakes.noting():
            find_at(("chain", "failure_rates"), "symbol", name, symbols)
    mistakes.refuse()
    return spelt
