"""The Formula that a user holds: it prints, gives other formulas, and answers SymPy."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NoReturn

import sympy as sp

from symsil.calculus.own_symbols import own_symbols
from symsil.calculus.series import series_of
from symsil.calculus.substitution import differentiated, substituted
from symsil.errors import SymsilError, quote, raise_warnings
from symsil.records.formula import Formula, Step, ValidRange, require_formula, with_symbols
from symsil.typeset.latex import formula_latex
from symsil.typeset.outline import outline
from symsil.typeset.text import as_text, formula_text
from symsil.validity.statements import next_term_of, range_of, validity_steps

_MAX_DERIVATIVES = 4
_NO_EXPRESSION = (
    "a Formula is no SymPy expression: use its subs, diff and series, or symsil.lambdify for "
    "numbers; for anything else, give SymPy formula.expanded()"
)


class DerivedFormula(Formula):
    """A Formula with its methods, which the plain record lacks as it lies below the printers."""

    def subs(
        self, values: Any = None, value: object = None, /, **named: object
    ) -> "DerivedFormula":
        """Put numbers, quantities or expressions in the place of parameters.

        The formula is derived again with those values, so a 0 removes its terms. A derivative is
        taken before the values go in, and a series keeps its highest order.

        Args:
            values: A mapping from names or symbols to values. As in SymPy, it may also be a list
                of pairs, or one name or symbol that `value` follows.
            **named: Values by name, such as `tau="1 year"` or `beta_d="beta/2"`. A symbol of
                your own may stand in its value too, as in `subs(L, 2*L)`.

        Returns:
            The Formula in the parameters that are left, and in any new symbols.

        Raises:
            SymsilError: If `derive` would refuse a name or a value.

        Example:
            >>> import symsil
            >>> symsil.derive("1oo2", keep=["lambda_du", "tau", "beta"]).subs(beta=0).expr
            lambda_du**2*tau**2/3
        """
        pairs = [*_pairs(values, value), *named.items()]
        formula, doubts = substituted(require_formula(self), pairs)
        raise_warnings(doubts)
        return for_user(formula, self.own_symbols, [value for _, value in pairs])

    def diff(self, *parameters: str | sp.Symbol | int) -> "DerivedFormula":
        """Take the partial derivative by a parameter, with all the others held fixed.

        Use this and not `expr.diff`. SymPy takes the names of the definitions in `expr` for
        constants, so that derivative lacks terms, or is 0.

        Args:
            *parameters: A name or a symbol, of a parameter or of a fixed value. As in SymPy, there
                may be several, and a number after one repeats it.

        Returns:
            The Formula of the derivative, per hour where the parameter is a time.

        Raises:
            SymsilError: If the formula has no such parameter, or no derivative by it.

        Warns:
            SymsilWarning: If the derivative has a closed form, but no calculator.

        Example:
            >>> import symsil
            >>> symsil.derive("1oo2", keep=["lambda_du", "tau"], beta=0).diff("tau").expr
            2*lambda_du**2*tau/3
        """
        formula = require_formula(self)
        for parameter in _repeated(parameters):
            formula = differentiated(formula, parameter)
        raise_warnings([formula.no_code] if formula.no_code else [])
        return for_user(formula, self.own_symbols)

    def series(self, terms: int = 2) -> "DerivedFormula":
        """Expand in powers of the failure rates, all of them at once, and keep the first terms.

        Args:
            terms: How many terms to keep, of those that are not 0. By default, two.

        Returns:
            The Formula of their sum. It holds where failures are rare, and is no bound.

        Raises:
            SymsilError: If the formula has no closed form, or no series in whole powers.

        Example:
            >>> import symsil
            >>> exact = symsil.derive("1oo1", method="exact", keep=["lambda_du", "tau"])
            >>> exact.series(2).expanded()
            -lambda_du**2*tau**2/6 + lambda_du*tau/2
        """
        return for_user(series_of(require_formula(self), terms), self.own_symbols)

    def next_term(self) -> sp.Expr:
        """Derive what a `simplified` formula leaves out first, in the parameters alone.

        It is the lowest orders in the failure rates of the exact value minus the formula.

        Raises:
            SymsilError: If the method is another, or the term is past the size limit.

        Example:
            >>> import symsil
            >>> symsil.derive("1oo2", keep=["lambda_du", "tau"], beta=0).next_term()
            -lambda_du**3*tau**3/4
        """
        return next_term_of(require_formula(self)).expanded().xreplace(self.own_symbols)

    def valid_range(self, tolerance: float = 0.05) -> ValidRange:
        """Find the load up to which a `simplified` formula stays near the exact value.

        Both methods are compared in numbers. Parameters with a value keep it, but for the scale
        of the rates. For the others, the worst of a seeded search counts. Where k or n is a
        symbol, the range comes from a bound, and its load holds them.

        Args:
            tolerance: The relative error that is allowed. The default is 0.05, for 5 %.

        Returns:
            The range, which prints as a sentence. Its `limit` is the highest value of its `load`,
            an expression. Where `load` is None, `limit` is a factor on all the model's rates.

        Raises:
            SymsilError: If the method is another, or the tolerance is no share.

        Example:
            >>> import symsil
            >>> found = symsil.derive("1oo2", keep=["lambda_du", "tau"], beta=0).valid_range()
            >>> found.load, found.limit
            (lambda_du*tau, 0.064)
        """
        found = range_of(require_formula(self), tolerance)
        if found.load is None:
            return found
        return replace(found, load=found.load.xreplace(self.own_symbols))

    def _printed_steps(self) -> tuple[Step, ...]:
        return (*self.steps, *validity_steps(require_formula(self)))

    def __str__(self) -> str:
        return formula_text(require_formula(self))

    def __repr__(self) -> str:
        if not self.operations:
            return super().__repr__()
        result = outline(require_formula(self))[0]
        left = f"{as_text(result.left)}{', as a series,' if result.approximate else ''}"
        return f"<Formula {left} of {self.target} by {self.method}: {self.expr}>"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex()}$"

    def _latex(self, printer: object = None) -> str:
        """What `sympy.latex` gives."""
        return formula_latex(require_formula(self))

    def __eq__(self, other: object) -> bool:
        # Left undecided, a comparison would go to SymPy, which asks for an expression.
        return self is other

    __hash__ = object.__hash__

    def _refuse(self, *operands: object) -> NoReturn:
        raise SymsilError(_NO_EXPRESSION)

    # SymPy asks for `_sympy_` to make an expression, and its `lambdify` asks for `atoms`.
    _sympy_ = atoms = __float__ = __neg__ = __pow__ = __rpow__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = _refuse
    __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse


def for_user(
    formula: Formula,
    earlier: Mapping[sp.Symbol, sp.Symbol] | None = None,
    given: Iterable[object] = (),
) -> DerivedFormula:
    """Put the user's own symbols into a formula. `earlier` are those of the one it comes from."""
    assert isinstance(formula, DerivedFormula)
    symbols = own_symbols(formula, earlier or {}, given)
    return replace(with_symbols(formula, symbols), own_symbols=symbols) if symbols else formula


def _pairs(values: object, value: object) -> Iterable[tuple[object, object]]:
    """Read the positional arguments of `subs`."""
    if values is None:
        return []
    if isinstance(values, str | sp.Symbol):
        return [(values, value)]
    if value is None and isinstance(values, Mapping):
        return values.items()
    pairs: list[Any] = list(values) if isinstance(values, list | tuple) else [None]
    if value is None and all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        return pairs
    raise SymsilError(
        f"{quote(values)} names no parameter: write subs(tau=8760), or give a mapping"
    )


def _repeated(parameters: tuple[object, ...]) -> list[object]:
    """Read the arguments of `diff`: (x, 2, y) is x, x and y, and so is ((x, 2), y)."""
    names: list[object] = []
    groups = (one if isinstance(one, tuple | sp.Tuple) else (one,) for one in parameters)
    for one in (one for group in groups for one in group):
        if isinstance(one, str | sp.Symbol):
            names.append(one)
        elif names and isinstance(one, int | sp.Integer) and 1 <= one <= _MAX_DERIVATIVES:
            names += [names[-1]] * (int(one) - 1)
        else:
            raise SymsilError(f"{quote(one)} is no parameter: give its name, as in diff('tau')")
    if not 1 <= len(names) <= _MAX_DERIVATIVES:
        raise SymsilError(f"diff takes 1 to {_MAX_DERIVATIVES} parameters: write diff('tau')")
    return names
