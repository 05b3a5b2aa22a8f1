"""Turn the equations of a printed page back into a formula that can be evaluated.

The page defines its own intermediates. From the derived formula it takes only the names of the
parameters, and a chain's size and tests, which the equations do not show.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symsil.errors import Skipped
from symsil.quantities.names import without_marks
from symsil.quantities.parameters import NOTATION, PARAMETERS
from symsil.records.expressions import AtTime, CycleMean, names_in, needed
from symsil.records.formula import Formula
from symsil.verification.delivered.grammar import Reader, own_function, own_symbol
from symsil.verification.delivered.tokens import Equation
from symsil.verification.evidence import Failed

Words = tuple[str, ...]
"""A name as it is read aloud: λ_DU[valve] is ("lambda", "DU", "valve")."""

_DECIMAL_ROUNDING = 1e-15


def read_back(equations: Sequence[Equation], formula: Formula) -> Formula:
    """The formula that the equations state. The first is the result, and the others define."""
    if not equations:
        raise Failed("it holds no equation")
    page = _Page(equations, formula)
    result = Reader(equations[0].right, page).whole()
    for equation in reversed(equations[1:]):
        page.define(equation)
    return replace(formula, expr=result, definitions=page.definitions)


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
    if endings and not item:
        ending = max(endings, key=len)
        base, item = ending, base.removesuffix(ending)
    return _printed_words(NOTATION.get(base, base)), _printed_words(item)


def _all_words(name: str) -> Words:
    notation, item = _symbol_words(name)
    return notation + item


class _Page:
    """The names on a page: those that it defines, and those that stand for parameters."""

    def __init__(self, equations: Sequence[Equation], formula: Formula) -> None:
        self.formula = formula
        self.definitions: dict[sp.Expr, sp.Expr] = dict(formula.interface.constants)
        lefts = ["".join(token.text for token in equation.left) for equation in equations]
        if len(set(lefts)) < len(lefts) or not all(lefts):
            raise Failed("two equations have the same left side, or one has none")
        self.defined = set(lefts[1:])
        self.inputs = self._inputs(equations)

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
        formula = self.formula
        exprs = [formula.expr, *formula.definitions.values()]
        wanted = [_printed_words(generator), _printed_words(column)]
        for node in (node for expr in exprs for node in expr.atoms(CycleMean, AtTime)):
            is_same_kind = (node.func == CycleMean) == (time is None)
            if is_same_kind and [_all_words(name.name) for name in node.args[:2]] == wanted:
                matrices = self._matrix(generator, node.args[0]), self._matrix(column, node.args[1])
                if time is not None:
                    return AtTime(*matrices, time)
                tests = node.args[2]
                self.definitions |= needed(formula.definitions, [tests])
                return CycleMean(*matrices, tests)
        raise Failed(f"the formula has no such chain as that of {generator} and {column}")

    def _matrix(self, printed: str, original: sp.Symbol) -> sp.Symbol:
        """Define a matrix from its printed entries, such as Q_0,1. All others are 0."""
        rows, columns = self.formula.definitions[original].shape
        head, item = _symbol_words(original.name)
        count = 1 if columns == 1 else 2
        entries = {}
        # Of two names that are written alike, ours has the more primes, and so comes last.
        for name in sorted(self.defined, key=_primes):
            words = _printed_words(name)
            indices = words[len(head) : len(head) + count]
            if words == head + indices + item and sum(map(str.isdigit, indices)) == count:
                row, column = int(indices[0]), int(indices[1]) if count == 2 else 0
                if row < rows and column < columns:
                    entries[row, column] = self.symbol(name)
        matrix = own_symbol(printed)
        self.definitions[matrix] = sp.ImmutableSparseMatrix(rows, columns, entries)
        return matrix
