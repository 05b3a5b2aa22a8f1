"""Reading the transitions, failed states and test that a user writes into a numbered chain."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.chain_graph import entry_rates, reachable, restricted
from symsil.quantities.entries import Entry, Misplaced, read_entry
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.kinds import INTERVAL, RATE, SHARE
from symsil.quantities.names import check_name, find_name
from symsil.quantities.size_limits import MAX_STATES
from symsil.records.interface import Parameter
from symsil.records.resolved import ChainTest, ResolvedChain
from symsil.records.schedule import TestSchedule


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
        self.warnings: list[str] = []
        self._numbers: dict[str, int] = {}
        self._users_names: set[str] = set()

    def reserve_names(self, written: Iterable[object]) -> None:
        """Note the names in these values of the user's, so that no literal's symbol takes one."""
        self._users_names.update(NAME.findall(spell(" ".join(map(str, written)))))

    def read(
        self, transitions: Any, failed: Any, initial: object, interval: object, moves: Any
    ) -> ResolvedChain:
        """Read the arguments of Chain. States that cannot be reached are left out."""
        rows = _read_transitions(transitions)
        self.reserve_names([*(row.rate for row in rows), interval])
        if isinstance(failed, Mapping):
            self.reserve_names(failed.values())
        self._number_states(rows, initial, moves)
        rates = self._rates(rows)
        weights = self._weights(failed)
        tests = self._tests(interval, moves)
        states = tuple(self._numbers)
        return self._reached(
            ResolvedChain(states, rates, weights, entry_rates(rates, weights), tests)
        )

    def _number_states(self, rows: Sequence[Transition], initial: object, moves: Any) -> None:
        """Number the states: the initial one first, and the others as the transitions name them."""
        named = dict.fromkeys(state for row in rows for state in (row.source, row.target))
        if isinstance(moves, Mapping):
            # A state that only a test leads into has no transition into it, but it has one out.
            for state in (*moves, *moves.values()):
                find_at(("chain", "test", "moves"), "state", state, named)
        first = rows[0].source
        if initial is not None:
            first = find_at(("chain", "initial"), "state", initial, named)
        self._numbers = {state: number for number, state in enumerate({first: None} | named)}
        if len(self._numbers) > MAX_STATES:
            raise SymsilError(f"the chain is past the limit of {MAX_STATES} states: lump some")

    def _number_of(self, place: tuple[str, ...], state: object) -> int:
        return self._numbers[find_at(place, "state", state, self._numbers)]

    def _rates(self, rows: Sequence[Transition]) -> dict[tuple[int, int], sp.Expr]:
        """Read the rates. Those of two transitions between the same states add up."""
        place = ("chain", "transitions")
        rates: dict[tuple[int, int], sp.Expr] = {}
        for row in rows:
            label = f"{quote(row.source)} → {quote(row.target)}"
            if row.source == row.target:
                raise Misplaced(place, f"{label} changes nothing: remove it")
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

    def _tests(self, interval: object, moves: Any) -> tuple[ChainTest, ...]:
        """Read the periodic test, if there is one. A state that `moves` does not name stays."""
        if interval is None and moves is None:
            return ()
        if interval is None or not isinstance(moves, Mapping) or not moves:
            raise Misplaced(
                ("chain", "test"),
                'a test needs an interval and moves: give both, as in moves = { failed = "ok" }',
            )
        every = self._value(
            ("chain", "test", "interval"), Parameter("interval", INTERVAL, ""), interval, "tau"
        )
        targets = list(range(len(self._numbers)))
        for source, target in moves.items():
            targets[self._number_of((), source)] = self._number_of((), target)
        return (ChainTest(TestSchedule(sp.S.Zero, every, every), tuple(targets)),)

    def _value(
        self, place: tuple[str, ...], parameter: Parameter, raw: object, name: str
    ) -> sp.Expr:
        """Read a rate, a weight or an interval. A literal becomes a symbol named like `name`."""
        try:
            entry = read_entry(parameter, raw)
        except SymsilError as error:
            raise Misplaced(place, error) from None
        if entry.expr is not None:
            positive = {symbol: sp.Dummy(positive=True) for symbol in entry.expr.free_symbols}
            if entry.expr.xreplace(positive).is_negative:
                raise Misplaced(place, f"{parameter.name} is negative: give {parameter.kind.noun}")
            return entry.expr
        if not isinstance(entry.number, Fraction):
            raise Misplaced(
                place, "a model holds single values: give one, and sweep it in evaluate"
            )
        if parameter.kind == SHARE and entry.number in (0, 1):
            return sp.Rational(entry.number)
        # A rate may well mean the test interval by tau; any other name of ours is kept apart.
        while name in self.values or (name in self._users_names and name != "tau"):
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
                raise Misplaced(
                    ("chain", "failed"),
                    f"the failed state {quote(state)} cannot be reached from "
                    f"{quote(chain.states[0])}: add a transition into it, or remove it",
                )
            self.warnings.append(f"the state {quote(state)} cannot be reached, so it is left out")
        return restricted(chain, kept)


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


def _read_transitions(transitions: Any) -> list[Transition]:
    """Read one or more rows of the form (from, to, rate)."""
    rows = list(transitions) if isinstance(transitions, Iterable) else []
    if not rows:
        raise _no_transition(None)
    for row in rows:
        if isinstance(row, str) or not isinstance(row, Sequence) or len(row) != 3:
            raise _no_transition(row)
    return [
        Transition(_read_name(source), _read_name(target), rate) for source, target, rate in rows
    ]


def _no_transition(row: object) -> Misplaced:
    fault = f'{quote(row)} is no transition: give a list like ["ok", "failed", "lambda_du"]'
    return Misplaced(("chain", "transitions"), fault)
