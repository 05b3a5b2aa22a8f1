"""Turn the equations of a printed page back into a formula that can be evaluated.

The page defines its own intermediates. From the derived formula it takes only the names of the
parameters.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from symsil.errors import Skipped
from symsil.quantities.cause_factors import FACTOR_NAME
from symsil.quantities.names import without_marks
from symsil.quantities.parameters import PARAMETERS, notation_of
from symsil.records.expressions import AtTime, CycleMean, names_in
from symsil.records.formula import Formula
from symsil.verification.delivered.chain_tests import PrintedTest, printed_tests
from symsil.verification.delivered.grammar import Reader, own_function, own_symbol
from symsil.verification.delivered.tokens import Equation, Printed, Token
from symsil.verification.evidence import Failed

Words = tuple[str, ...]
"""A name as it is read aloud: λ_DU[valve] is ("lambda", "DU", "valve")."""

_DECIMAL_ROUNDING = 1e-15


class ReadBack(NamedTuple):
    """What a page states: a formula, and the leading terms that it shows, if any."""

    formula: Formula
    leading: sp.Expr | None


def read_back(printed: Printed, formula: Formula) -> ReadBack:
    """The formula that the equations state. The first is the result, and the others define."""
    if not printed.equations:
        raise Failed("it holds no equation")
    first, *others = printed.equations
    equations = [first, *(one for one in others if not one.approximate)]
    nearly = [one.right for one in others if one.approximate]
    page = _Page(equations, formula, printed_tests(printed.prose, printed.tokens_of), nearly)
    result = Reader(equations[0].right, page).whole()
    for equation in reversed(equations[1:]):
        if not _is_list(equation):
            page.define(equation)
    leading = Reader(nearly[0], page).whole() if nearly else None
    return ReadBack(replace(formula, expr=result, definitions=page.definitions), leading)


def _is_list(equation: Equation) -> bool:
    """Whether an equation gives a column, or a row of a generator."""
    return any(token.kind in (":", "transposed") for token in equation.right)


def _left(equation: Equation) -> str:
    return "".join(token.text for token in equation.left)


def _printed_words(printed: str) -> Words:
    """The words of a printed name, without its primes."""

    def spelled(letter: re.Match[str]) -> str:
        *_, case, _, name = unicodedata.name(letter[0]).lower().replace("lamda", "lambda").split()
        return f" {name.capitalize() if case == 'capital' else name} "

    plain = re.sub(r"\\mathrm|\\prime", " ", re.sub("[Α-Ωα-ω]", spelled, printed))
    return tuple(re.findall(r"[A-Za-z]+|\d+", plain))


def _primes(printed: str) -> int:
    return printed.count("′") + printed.count(r"\prime")


def _symbol_words(name: str) -> tuple[Words, Words]:
    """The words of a symbol's notation, and those of its item: valve_tau is τ of the valve."""
    base, _, item = without_marks(name)[0].partition("__")
    endings = [parameter for parameter in PARAMETERS if base.endswith(f"_{parameter}")]
    if (factor := FACTOR_NAME.fullmatch(base)) and factor["item"]:
        endings.append(factor["factor"])
    if endings and not item:
        ending = max(endings, key=len)
        base, item = ending, base.removesuffix(ending)
    return _printed_words(notation_of(base)), _printed_words(item)


def _all_words(name: str) -> Words:
    notation, item = _symbol_words(name)
    return notation + item


class _Page:
    """The names on a page: those that it defines, and those that stand for parameters."""

    def __init__(
        self,
        equations: Sequence[Equation],
        formula: Formula,
        tests: Sequence[PrintedTest],
        leading: Sequence[list[Token]],
    ) -> None:
        self.formula, self.tests = formula, tests
        self.lists = list(filter(_is_list, equations))
        self.definitions: dict[sp.Expr, sp.Expr] = dict(formula.interface.constants)
        lefts = list(map(_left, equations))
        if len(set(lefts)) < len(lefts) or not all(lefts):
            raise Failed("two equations have the same left side, or one has none")
        self.defined = set(lefts[1:])
        others = [
            *leading,
            *(one for test in tests for one in (*test.schedule, *test.gains.values())),
            *(chance for test in tests for chance in test.branches.values()),
        ]
        self.inputs = self._inputs([*equations, *(Equation([], tokens) for tokens in others)])

    def _inputs(self, equations: Sequence[Equation]) -> dict[str, sp.Symbol]:
        """The parameter, free or fixed, that each printed name stands for.

        Where several are written alike, the user's own has the fewest primes.
        """
        formula, catalog = self.formula, self.formula.interface.catalog
        used = names_in(formula.expr, *formula.definitions.values())
        names = [n for n in catalog if sp.Symbol(n) in used]
        names.sort(key=lambda name: "" if catalog[name].is_users_own else name)
        names.sort(key=lambda name: without_marks(name)[1])
        alike: dict[Words, list[sp.Symbol]] = {}
        for name in names:
            alike.setdefault(_all_words(name), []).append(sp.Symbol(name))
        tokens = [token for one in equations for token in one.right]
        tokens += [token for one in equations[1:] for token in one.left]
        printed: dict[Words, list[str]] = {}
        for text in dict.fromkeys(token.text for token in tokens if token.kind == "name"):
            printed.setdefault(_printed_words(text), []).append(text)
        inputs = {}
        for words, symbols in alike.items():
            texts = sorted(printed.get(words, []), key=_primes)
            if len(set(map(_primes, texts))) < len(texts):
                raise Skipped(f"the reader cannot tell {' from '.join(texts)}")
            for text, symbol in zip(texts, symbols, strict=False):
                is_free = symbol.name in formula.parameters and text not in self.defined
                if is_free or symbol in formula.interface.constants:
                    inputs[text] = symbol
        return inputs

    def has(self, printed: str) -> bool:
        return printed in self.inputs or printed in self.defined

    def symbol(self, printed: str) -> sp.Expr:
        if not self.has(printed):
            raise Failed(f"{printed} is neither a parameter nor defined")
        symbol = self.inputs.get(printed, own_symbol(printed))
        if symbol in self.formula.interface.constants and printed not in self.defined:
            raise Failed(f"the fixed value of {printed} is not shown")
        return symbol

    def define(self, equation: Equation) -> None:
        """Take in one definition. A fixed value is compared with the model's instead."""
        name, *rest = (token.text for token in equation.left)
        if len(rest) == 5:
            name, rest = name + rest[1], rest[2:]
            if self.has(rest[1]):
                # As in St(n, m): it is defined for that one value alone.
                function = own_function(name, self.symbol(rest[1]))
                self.definitions[function] = Reader(equation.right, self).whole()
                return
        argument = rest[1] if len(rest) == 3 else None
        value = Reader(equation.right, self, argument).whole()
        if argument is not None:
            self.definitions[own_function(name, own_symbol(argument))] = value
        elif name in self.inputs:
            self._check_fixed(name, value.doit(), equation.unit)
        else:
            self.definitions[own_symbol(name)] = value

    def _check_fixed(self, printed: str, value: sp.Expr, unit: str) -> None:
        """A fixed value is a rounded decimal, so it is checked here and the exact one is used."""
        interface, symbol = self.formula.interface, self.inputs[printed]
        wanted, wanted_unit = interface.constants[symbol], interface.catalog[symbol.name].kind.unit
        is_right = value.is_number and abs(value - wanted) <= _DECIMAL_ROUNDING * abs(wanted)
        if not is_right or unit != wanted_unit:
            shown, fixed = f"{value.n(15)} {unit}", f"{wanted.n(15)} {wanted_unit}"
            raise Failed(f"{printed} is shown as {shown.strip()}, not {fixed.strip()}")

    def chain(self, generator: str, column: str, time: sp.Expr | None) -> sp.Expr:
        worth = next((one for one in self.lists if _left(one) == column), None)
        if worth is None:
            raise Failed(f"the column {column} is not defined")
        weights = list(Reader(worth.right, self).entries().values())
        size, matrices = len(weights), (own_symbol(generator), own_symbol(column))
        self.definitions[matrices[0]] = self._generator(generator, size)
        self.definitions[matrices[1]] = sp.ImmutableMatrix(weights)
        if time is not None:
            return AtTime(*matrices, time)
        tests = [self._test(one, column, size) for one in self.tests if one.generator == generator]
        if not tests:
            raise Failed(f"the tests of {generator} are not described")
        return CycleMean(*matrices, sp.Tuple(*tests))

    def _generator(self, printed: str, size: int) -> sp.Matrix:
        """A generator from its rows, whose names are its own with the number of a state."""
        head, *item = _printed_words(printed)
        entries = {}
        for equation in self.lists:
            letter, *rest = _printed_words(" ".join(token.text for token in equation.left))
            if letter != head or len(rest) != len(item) + 1:
                continue
            # The number stands before the item within a name, and after it beside a matrix.
            row = rest.pop(0 if len(equation.left) == 1 else -1)
            if rest == item and row.isdigit():
                for column, rate in Reader(equation.right, self).entries().items():
                    if max(int(row), column) >= size:
                        raise Failed(f"{printed} has more states than its column")
                    if rate != 0:
                        entries[int(row), column] = rate
        return sp.ImmutableSparseMatrix(size, size, entries)

    def _test(self, test: PrintedTest, column: str, size: int) -> sp.Tuple:
        """A test as CycleMean takes it."""
        chances = {
            (source, target): chance
            for (named, target), chance in test.branches.items()
            for source in (range(size) if named is None else [named])
        }
        if any(max(move) >= size for move in (*test.moves.items(), *chances)):
            raise Failed(f"a test of {test.generator} moves a state that it does not have")
        gains = [test.gains.get((column, state)) for state in range(size)]
        branches: dict[int, list[sp.Tuple]] = {}
        for (source, target), chance in chances.items():
            branches.setdefault(source, []).append(sp.Tuple(target, Reader(chance, self).whole()))
        targets = {**test.moves, **{source: sp.Tuple(*own) for source, own in branches.items()}}
        return sp.Tuple(
            *(Reader(time, self).whole() for time in test.schedule),
            tuple(targets.get(state, state) for state in range(size)),
            tuple(Reader(gain, self).whole() if gain else 0 for gain in gains),
        )
