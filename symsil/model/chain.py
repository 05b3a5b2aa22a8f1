"""A Markov chain as a user describes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.chain_graph import entry_rates, reachable, restricted
from symsil.model.chain_kinds import kinds_by_use
from symsil.model.sil_target import SilTarget
from symsil.model.stated_values import read_symbols
from symsil.quantities.entries import Entry, Misplaced, read_entry
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.kinds import INTERVAL, RATE, SHARE
from symsil.quantities.names import check_name, find_name
from symsil.quantities.size_limits import MAX_STATES
from symsil.records.expressions import names_in
from symsil.records.interface import Condition, Parameter
from symsil.records.resolved import ResolvedChain
from symsil.records.schedule import TestSchedule


class Chain:
    """Transitions are (from, to, rate); a rate is a number, a quantity or an expression.

    `failed` is a list of states, or a table of their weights. With `test_interval`, each test
    moves the states as `test_moves` says, and measures are means over the test cycle.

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
    ) -> None:
        self.name, self.values = check_name(name), read_symbols(values or {}, any_kind=True)
        self.sil_target: SilTarget | None = None
        self.known: dict[str, Parameter] = {}
        """Symbols whose kind is settled, such as those that stand for a literal value."""
        self.notes: tuple[str, ...] = ()
        self.conditions: tuple[Condition, ...] = ()
        self.generated = False
        rows = _rows(transitions)
        written = [*(rate for _, _, rate in rows), *(values or {}).values(), test_interval]
        written += failed.values() if isinstance(failed, Mapping) else []
        self._users_names = set(NAME.findall(spell(" ".join(map(str, written)))))
        named = dict.fromkeys(state for source, target, _ in rows for state in (source, target))
        if isinstance(test_moves, Mapping):
            # A state that only a test leads into has no transition into it, but it has one out.
            self._check(("chain", "test", "moves"), named, *test_moves, *test_moves.values())
        first = rows[0][0] if initial is None else self._check(("chain", "initial"), named, initial)
        numbers = {state: number for number, state in enumerate({first: None} | named)}
        if len(numbers) > MAX_STATES:
            raise SymsilError(f"the chain is past the limit of {MAX_STATES} states: lump some")
        rates: dict[tuple[int, int], sp.Expr] = {}
        for source, target, raw in rows:
            pair = numbers[source], numbers[target]
            label = f"{quote(source)} → {quote(target)}"
            if source == target:
                raise Misplaced(("chain", "transitions"), f"{label} changes nothing: remove it")
            rate = self._value(
                ("chain", "transitions"), Parameter(label, RATE, ""), raw, "q_{}_{}".format(*pair)
            )
            rates[pair] = rates.get(pair, 0) + rate
        weights = self._weights(failed, numbers)
        tests = self._tests(test_interval, test_moves, numbers)
        resolved = ResolvedChain(tuple(numbers), rates, weights, entry_rates(rates, weights), tests)
        self.resolved, self.warnings = self._reached(resolved)
        symbols = {symbol.name for symbol in self.symbols()}
        self.kinds = kinds_by_use(self.resolved, self.values)
        """For the symbols whose use contradicts their name, such as a rate named beta."""
        as_named = {n: raw for n, raw in (values or {}).items() if spell(n) not in self.kinds}
        self.values |= read_symbols(as_named)
        self.failure_rates = None
        if failure_rates is not None:
            self.failure_rates = list(map(spell, _listed(failure_rates, "failure_rates")))
        for rate_name in self.failure_rates or ():
            self._check(
                ("chain", "failure_rates"), dict.fromkeys(symbols), rate_name, what="symbol"
            )
        self.warnings += tuple(
            f"the value {name} is not used: remove it, or check its spelling"
            for name in self.values
            if name not in symbols
        )

    @classmethod
    def from_generator(
        cls, generator: Any, /, *, states: Sequence[object] | None = None, **settings: Any
    ) -> "Chain":
        """From a matrix whose entry (i, j) is the rate from i to j; each row must sum to 0."""
        generator = _square_matrix(generator)
        size = generator.rows
        names = list(range(size) if states is None else states)
        if len(set(map(str, names))) != size or size > MAX_STATES:
            raise SymsilError(f"give one distinct name for each row, and at most {MAX_STATES} rows")
        for name, row in zip(names, generator.tolist(), strict=True):
            total = sp.Add(*(sp.nsimplify(e, rational=True) if e.has(sp.Float) else e for e in row))
            total = sp.expand(sp.numer(sp.together(total)) if total.free_symbols else total)
            rounding = all(e.is_Number for e in row) and abs(total) <= 1e-13 * max(map(abs, row))
            if total != 0 and not rounding:
                raise SymsilError(
                    f"the row of state {quote(name)} sums to {quote(sp.Add(*row))}, not 0: "
                    "make its diagonal entry minus the sum of the others"
                )
        rows = [
            (names[i], names[j], rate)
            for (i, j), rate in sorted(generator.todok().items())
            if i != j
        ]
        return cls(rows, **{"initial": names[0], **settings})

    @staticmethod
    def _check(
        place: tuple[str, ...], known: Mapping[str, object], *names: object, what: str = "state"
    ) -> str:
        try:
            found = [find_name(what, _state(name), known) for name in names]
            return found[0] if found else ""
        except SymsilError as error:
            raise Misplaced(place, error) from None

    def _value(
        self, place: tuple[str, ...], parameter: Parameter, raw: object, name: str
    ) -> sp.Expr:
        """A literal value gets a symbol of its own, so that it can be overridden too."""
        try:
            entry = read_entry(parameter, raw)
        except SymsilError as error:
            raise Misplaced(place, error) from None
        if entry.expr is not None:
            if entry.expr.xreplace(
                {s: sp.Dummy(positive=True) for s in entry.expr.free_symbols}
            ).is_negative:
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
        self.known[name] = Parameter(name, parameter.kind, "a value of the chain")
        return sp.Symbol(name)

    def _weights(self, failed: Any, numbers: Mapping[str, int]) -> tuple[sp.Expr, ...]:
        place = ("chain", "failed")
        table = (
            failed if isinstance(failed, Mapping) else dict.fromkeys(_listed(failed, "failed"), 1)
        )
        weights = [sp.S.Zero] * len(numbers)
        for state, raw in table.items():
            number = numbers[self._check(place, numbers, state)]
            weights[number] = self._value(
                place, Parameter("the weight", SHARE, ""), raw, f"weight_{number}"
            )
        if not any(weight != 0 for weight in weights):
            raise Misplaced(place, "no state is failed: list at least one")
        return tuple(weights)

    def _tests(
        self, interval: object, moves: Any, numbers: Mapping[str, int]
    ) -> tuple[tuple[TestSchedule, tuple[int, ...]], ...]:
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
        targets = list(range(len(numbers)))
        for move in moves.items():
            source, target = (numbers[self._check((), numbers, state)] for state in move)
            targets[source] = target
        return ((TestSchedule(sp.S.Zero, every, every), tuple(targets)),)

    @staticmethod
    def _reached(resolved: ResolvedChain) -> tuple[ResolvedChain, tuple[str, ...]]:
        kept = reachable(resolved)
        lost = [number for number in range(len(resolved.states)) if number not in kept]
        for number in lost:
            if resolved.weights[number] != 0:
                fault = (
                    f"the failed state {quote(resolved.states[number])} cannot "
                    f"be reached from {quote(resolved.states[0])}"
                )
                raise Misplaced(
                    ("chain", "failed"), f"{fault}: add a transition into it, or remove it"
                )
        doubts = (
            f"the state {quote(resolved.states[n])} cannot be reached, so it is left out"
            for n in lost
        )
        return restricted(resolved, kept), tuple(doubts)

    def symbols(self) -> set[sp.Symbol]:
        resolved = self.resolved
        times = [time for series, _ in resolved.tests for time in series]
        exprs = [entry.expr for entry in self.values.values() if entry.expr is not None]
        return names_in(*resolved.rates.values(), *resolved.weights, *times, *exprs)

    @property
    def states(self) -> tuple[str, ...]:
        """In the order of the generator's rows; the initial state is first."""
        return self.resolved.states

    @property
    def generator(self) -> sp.Matrix:
        matrix = sp.zeros(len(self.states))
        for (source, target), rate in self.resolved.rates.items():
            matrix[source, target] = rate
            matrix[source, source] -= rate
        return matrix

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
    ) -> None:
        # There is nothing to read or to check, so the constructor of Chain has no part in it.
        self.name = name
        self.resolved = resolved
        self.values = values
        self.known = dict(known)
        self.kinds = {}
        self.failure_rates = [name for name, one in known.items() if one.role.startswith("lambda")]
        self.notes = notes
        self.conditions = conditions
        self.generated = True
        self.sil_target = None
        self.warnings = ()


def _square_matrix(generator: Any) -> sp.Matrix:
    """A SymPy matrix as it is; or one made of the numbers in a NumPy array or in nested lists."""
    if isinstance(generator, np.ndarray | list | tuple):
        array = np.asarray(generator, dtype=object)
        numeric = (isinstance(cell, Real | sp.Expr) for cell in array.flat)
        if array.ndim == 2 and len(array) <= MAX_STATES and all(numeric):
            generator = sp.Matrix(array.tolist()).applyfunc(lambda c: sp.S.Zero if c.is_zero else c)
    if not isinstance(generator, sp.MatrixBase) or not generator.is_square:
        raise SymsilError(
            f"a generator is a square SymPy matrix or array of numbers, of at most {MAX_STATES} "
            "rows: give one"
        )
    if generator.has(sp.nan, sp.oo, -sp.oo):
        raise SymsilError("the generator holds NaN or infinity: give finite rates")
    return generator


def _state(name: object) -> str:
    return check_name(str(name) if isinstance(name, int) and abs(name) < 10**9 else name)


def _listed(names: Any, key: str) -> list[str]:
    if isinstance(names, str | int):
        names = [names]
    if not isinstance(names, Iterable):
        raise Misplaced(("chain", key), f"{quote(names)} is no list: give a list of names")
    return [_state(name) for name in names]


def _rows(transitions: Any) -> list[tuple[str, str, object]]:
    rows = list(transitions) if isinstance(transitions, Iterable) else []
    for row in rows or [None]:
        if isinstance(row, str) or not isinstance(row, Sequence) or len(row) != 3:
            fault = f'{quote(row)} is no transition: give a list like ["ok", "failed", "lambda_du"]'
            raise Misplaced(("chain", "transitions"), fault)
    return [(_state(source), _state(target), rate) for source, target, rate in rows]
