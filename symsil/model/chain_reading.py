"""Reading the transitions, failed states and tests that a user writes into a numbered chain."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from symsil.errors import SymsilError, quote, unknown
from symsil.model.chain_calendar import MISSION, every, on_one_calendar, with_mission
from symsil.model.chain_graph import entry_rates, merged, reachable, restricted
from symsil.quantities.entries import Entry, Misplaced, read_entry
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.kinds import INTERVAL, RATE, SHARE
from symsil.quantities.names import check_name, find_name
from symsil.quantities.size_limits import CHANCE_ROUNDING, MAX_CHAIN_TESTS, MAX_STATES
from symsil.records.interface import Parameter
from symsil.records.mistakes import Mistakes, placed
from symsil.records.origin import WrittenTest, snapshot
from symsil.records.resolved import Branch, Branches, ChainTest, ResolvedChain, surely

_TEST = ("chain", "test")
_TEST_KEYS = ("interval", "moves")


class Transition(NamedTuple):
    """A transition between two named states, with its rate as the user wrote it."""

    source: str
    target: str
    rate: object


class ChainReader:
    """Reads one chain. Each literal value gets a symbol, so that it can be overridden too."""

    def __init__(self, values: Mapping[str, Entry]) -> None:
        self.values = dict(values)
        """The user's values, and those of the symbols that stand for literals."""
        self.literals: dict[str, Parameter] = {}
        """What each of the latter symbols stands for."""
        self.entries: list[tuple[str, Entry]] = []
        """Each rate, weight and interval as it was read, under no name."""
        self.warnings: list[str] = []
        self.mistakes = Mistakes()
        """What is wrong so far. `read` goes on past each mistake, and then refuses them all."""
        self._numbers: dict[str, int] = {}
        self._users_names: set[str] = set()

    def reserve_names(self, written: Iterable[object]) -> None:
        """Note the names in these values of the user's, so that no literal's symbol takes one."""
        self._users_names.update(NAME.findall(spell(" ".join(map(str, written)))))

    def read(
        self,
        transitions: Any,
        failed: Any,
        initial: object,
        tests: Sequence[WrittenTest],
        mission_time: object,
    ) -> ResolvedChain:
        """Read the arguments of Chain. States that cannot be reached are left out."""
        rows = _read_transitions(transitions, self.mistakes)
        targets = [target for test in tests for target in test.moves.values()]
        self.reserve_names([*(row.rate for row in rows), *(test.interval for test in tests)])
        self.reserve_names([mission_time])
        for table in failed, initial, *targets:
            if isinstance(table, Mapping):
                self.reserve_names(table.values())
        self._number_states(rows, initial)
        rates = self._rates(rows)
        with self.mistakes.noting():
            weights = self._weights(failed)
        names = ["tau"] if len(tests) == 1 else [f"tau_{n + 1}" for n in range(len(tests))]
        read_tests = tuple(map(self._test, tests, names))
        start, hours = surely(0), None
        if initial is not None:
            with self.mistakes.noting():
                start = self._branches(("chain", "initial"), initial)
        if mission_time is not None:
            mission = Parameter(MISSION, INTERVAL, "")
            hours = self._value(("chain", MISSION), mission, mission_time, MISSION)
        self.mistakes.refuse()
        chain = ResolvedChain(
            states=tuple(self._numbers),
            rates=rates,
            weights=weights,
            entries=entry_rates(rates, weights),
            tests=read_tests,
            start=start,
        )
        if hours is None:
            return self._reached(on_one_calendar(chain, {}))
        return self._reached(with_mission(chain, hours))

    def _number_states(self, rows: Sequence[Transition], initial: object) -> None:
        """Number the states: the initial one first, and the others as the transitions name them."""
        named = dict.fromkeys(state for row in rows for state in (row.source, row.target))
        if isinstance(initial, Mapping):
            initial = next(iter(initial), None)
        first = rows[0].source
        if initial is not None:
            with self.mistakes.noting():
                first = find_at(("chain", "initial"), "state", initial, named)
        self._numbers = {state: number for number, state in enumerate({first: None} | named)}
        if len(self._numbers) > MAX_STATES:
            raise SymsilError(f"the chain is past the limit of {MAX_STATES} states: lump some")

    def _number_of(self, place: tuple[str, ...], state: object) -> int:
        """The number of a state. An unknown one is noted as a mistake, and counts as the first."""
        with self.mistakes.noting():
            return self._numbers[find_at(place, "state", state, self._numbers)]
        return 0

    def _rates(self, rows: Sequence[Transition]) -> dict[tuple[int, int], sp.Expr]:
        """Read the rates. Those of two transitions between the same states add up."""
        place = ("chain", "transitions")
        rates: dict[tuple[int, int], sp.Expr] = {}
        for row in rows:
            label = f"{quote(row.source)} → {quote(row.target)}"
            if row.source == row.target:
                self.mistakes.add(Misplaced(place, f"{label} changes nothing: remove it"))
            source, target = self._numbers[row.source], self._numbers[row.target]
            rate = self._value(place, Parameter(label, RATE, ""), row.rate, f"q_{source}_{target}")
            rates[source, target] = rates.get((source, target), 0) + rate
        return rates

    def _weights(self, failed: Any) -> tuple[sp.Expr, ...]:
        """Read how far each state counts as failed. A state in a plain list counts in full."""
        place = ("chain", "failed")
        if not isinstance(failed, Mapping):
            failed = dict.fromkeys(read_names(failed, "failed"), 1)
        weight = Parameter("the weight", SHARE, "")
        weights = [sp.S.Zero] * len(self._numbers)
        for state, raw in failed.items():
            number = self._number_of(place, state)
            weights[number] = self._value(place, weight, raw, f"weight_{number}")
        if all(weight == 0 for weight in weights):
            raise Misplaced(place, "no state is failed: list at least one")
        return tuple(weights)

    def _test(self, test: WrittenTest, name: str) -> ChainTest:
        """Read a periodic test. A state that its moves do not name stays."""
        parameter, place = Parameter("interval", INTERVAL, ""), (*_TEST, "moves")
        interval = self._value((*_TEST, "interval"), parameter, test.interval, name)
        moves = list(map(surely, self._numbers.values()))
        for source, target in test.moves.items():
            number = self._number_of(place, source)
            branches = isinstance(target, Mapping)
            with self.mistakes.noting():
                moves[number] = self._branches((*place, source) if branches else place, target)
        return ChainTest(every(interval), tuple(moves))

    def _branches(self, place: tuple[str, ...], written: object) -> Branches:
        """Read a state, or a table of the probabilities of several, which must add up to 1."""
        if not isinstance(written, Mapping):
            return surely(self._number_of(place, written))
        branches = [
            Branch(self._number_of(place, state), self._chance(place, state, raw))
            for state, raw in written.items()
        ]
        total = sp.expand(sp.Add(*(branch.chance for branch in branches)))
        if not total.is_number:
            # The symbols' values decide. Until then even a lone branch keeps its probability.
            return tuple(branch for branch in branches if branch.chance != 0)
        if abs(total - 1) > CHANCE_ROUNDING:
            raise Misplaced(
                place,
                f"the probabilities add up to {float(total):.12g}, not 1: give one for each "
                "state that can follow, even for the same state",
            )
        return merged(Branch(state, chance / total) for state, chance in branches)

    def _chance(self, place: tuple[str, ...], state: object, raw: object) -> sp.Expr:
        """Read a probability. A literal stays a number, as it could not change by itself."""
        parameter = Parameter(f"the probability of {quote(state)}", SHARE, "")
        entry = _read_single(place, parameter, raw)
        self.entries.append(("", entry))
        return sp.Rational(entry.number) if entry.expr is None else entry.expr

    def _value(
        self, place: tuple[str, ...], parameter: Parameter, raw: object, name: str
    ) -> sp.Expr:
        """Read a rate, a weight or an interval. A literal becomes a symbol named like `name`.

        A bad one is noted as a mistake, and counts as 1.
        """
        try:
            entry = _read_single(place, parameter, raw)
        except SymsilError as error:
            self.mistakes.add(error)
            return sp.S.One
        self.entries.append(("", entry))
        if entry.expr is not None:
            return entry.expr
        if parameter.kind == SHARE and entry.number in (0, 1):
            return sp.Rational(entry.number)
        # A rate may well mean the test interval by tau, or the mission time by its name. Any
        # other name of ours is kept apart.
        while name in self.values or (name in self._users_names and name not in ("tau", MISSION)):
            name += "_1"
        self.values[name] = replace(entry, doubt=None, raw=None)
        self.literals[name] = Parameter(name, parameter.kind, "a value of the chain")
        return sp.Symbol(name)

    def _reached(self, chain: ResolvedChain) -> ResolvedChain:
        """Drop each state that cannot be reached, with a warning. A failed one is an error."""
        kept = reachable(chain)
        for number, state in enumerate(chain.states):
            if number in kept:
                continue
            if chain.weights[number] != 0:
                fault = (
                    f"the failed state {quote(state)} cannot be reached from "
                    f"{quote(chain.states[0])}: add a transition into it, or remove it"
                )
                self.mistakes.add(Misplaced(("chain", "failed"), fault))
            self.warnings.append(f"the state {quote(state)} cannot be reached, so it is left out")
        self.mistakes.refuse()
        return restricted(chain, kept)


def _read_single(place: tuple[str, ...], parameter: Parameter, raw: object) -> Entry:
    """Read one number, or an expression that is not plainly negative."""
    try:
        entry = read_entry(parameter, raw)
    except SymsilError as error:
        raise Misplaced(place, error) from None
    if entry.expr is not None:
        positive = {symbol: sp.Dummy(positive=True) for symbol in entry.expr.free_symbols}
        if entry.expr.xreplace(positive).is_negative:
            raise Misplaced(place, f"{parameter.name} is negative: give {parameter.kind.noun}")
    elif not isinstance(entry.number, Fraction):
        raise Misplaced(place, "a model holds single values: give one, and sweep it in evaluate")
    return entry


def written_tests(tests: Any, interval: object, moves: object) -> tuple[WrittenTest, ...]:
    """Record a chain's tests, which are given as a list, or as the interval and moves of one."""
    if interval is not None or moves is not None:
        if tests is not None:
            raise SymsilError("tests and test_interval both give tests: put all of them in tests")
        tests = [{"interval": interval, "moves": moves}]
    if tests is None:
        return ()
    is_list = isinstance(tests, Iterable) and not isinstance(tests, str | Mapping)
    found = tuple(map(_written_test, tests if is_list else [tests]))
    if len(found) > MAX_CHAIN_TESTS:
        raise Misplaced(_TEST, f"there are more than the limit of {MAX_CHAIN_TESTS}: merge some")
    return found


def _written_test(test: object) -> WrittenTest:
    """Record one test, which is a table with an interval and moves."""
    table = test if isinstance(test, Mapping) else {}
    for key in table:
        if key not in _TEST_KEYS:
            raise Misplaced(_TEST, unknown("key", key, _TEST_KEYS))
    interval, moves = table.get("interval"), table.get("moves")
    if interval is None or not isinstance(moves, Mapping) or not moves:
        raise Misplaced(
            _TEST, 'a test needs an interval and moves: give both, as in moves = { failed = "ok" }'
        )
    targets = {_read_name(source): written_target(target) for source, target in moves.items()}
    return WrittenTest(copy(interval), targets)


def written_target(target: object) -> object:
    """Record a state, or a table of the probabilities of several."""
    return snapshot(target) if isinstance(target, Mapping) else target


def find_at(place: tuple[str, ...], what: str, name: object, known: Mapping[str, object]) -> str:
    """Find the state or the symbol that a name means, or refuse it at its place in the model."""
    try:
        return find_name(what, _read_name(name), known)
    except SymsilError as error:
        raise Misplaced(place, error) from None


def read_names(names: Any, key: str) -> list[str]:
    """Read the list of names at a key of the chain. A lone name is a list of one."""
    if isinstance(names, str | int):
        names = [names]
    if not isinstance(names, Iterable):
        raise Misplaced(("chain", key), f"{quote(names)} is no list: give a list of names")
    return [_read_name(name) for name in names]


def _read_name(name: object) -> str:
    """Read a name, which may be a whole number."""
    return check_name(str(name) if isinstance(name, int) and abs(name) < 10**9 else name)


def _read_transitions(transitions: Any, mistakes: Mistakes) -> list[Transition]:
    """Read one or more rows of the form (from, to, rate).

    A row of another length is a mistake. If it names two states, they still count as known.
    """
    rows = list(transitions) if isinstance(transitions, Iterable) else []
    if not rows or isinstance(transitions, str):
        mistakes.add(_no_transition(rows[0] if rows else None))
        mistakes.refuse()
    read = []
    for row in rows:
        cells = list(row) if isinstance(row, Sequence) and not isinstance(row, str) else []
        if len(cells) != 3:
            mistakes.add(_no_transition(row))
        if len(cells) >= 2:
            source, target = (_state_in_row(cell, mistakes) for cell in cells[:2])
            read.append(Transition(source, target, cells[2] if len(cells) == 3 else 1))
    if not read:
        mistakes.refuse()
    return read


def _state_in_row(cell: object, mistakes: Mistakes) -> str:
    """Read the name of a state in a transition. A bad one is noted, and gets a stand-in."""
    try:
        return _read_name(cell)
    except SymsilError as error:
        mistakes.add(placed(("chain", "transitions"), str(error)))
        return f"({len(mistakes.found)})"


def _no_transition(row: object) -> Misplaced:
    fault = f'{quote(row)} is no transition: give a list like ["ok", "failed", "lambda_du"]'
    return Misplaced(("chain", "transitions"), fault)
