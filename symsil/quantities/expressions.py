"""Arithmetic in named symbols. A small grammar reads it, so no text is ever run as code."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.quantities.size_limits import MAX_DEPTH, MAX_EXPONENT, MAX_EXPRESSION
from symsil.quantities.units import NUMERAL, UNITS

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*", re.ASCII)
_TOKEN = re.compile(rf"\s*({NUMERAL}|{NAME.pattern}|\*\*|[-+*/^()%]|$)", re.ASCII | re.IGNORECASE)
_SPELLINGS = str.maketrans(
    {"λ": "lambda", "β": "beta", "τ": "tau", "μ": "mu", "µ": "mu", "γ": "gamma", "α": "alpha"}
    | {"−": "-", "·": "*", "×": "*", "²": "^2", "³": "^3", "⁴": "^4", "\u00a0": " "}
)
_FUNCTIONS: Mapping[str, Callable[[sp.Expr], sp.Expr]] = {"exp": sp.exp, "sqrt": sp.sqrt}
_MAX_BITS = 4000
_HOUR = sp.Dummy("hour", positive=True)
_DIVISOR_UNITS = ("h", "hr", "hour", "month", "yr", "year")
"""After a slash these are units; other unit words, such as d and s, may be symbols."""


def spell(text: str) -> str:
    """Greek letters and typeset signs, as a keyboard has them."""
    return text.translate(_SPELLINGS)


def parse_expression(text: str, hours: int | None = None) -> sp.Expr:
    """Read + - * / ^, brackets, exp and sqrt, over names and numbers that may have a unit.

    `hours` is the power of time that the result must have, where that is known.
    """
    try:
        if len(text) > MAX_EXPRESSION:
            raise SymsilError(f"it is longer than the limit of {MAX_EXPRESSION} characters")
        value = _Parser(spell(text)).whole()
        _check_units(value, hours)
        return value.xreplace({_HOUR: sp.S.One})
    except SymsilError as error:
        raise SymsilError(f"cannot read {quote(text)}: {error}") from None


def from_sympy(expr: sp.Expr) -> sp.Expr:
    """A user's SymPy expression, held to the same grammar and free of assumptions."""
    return parse_expression(str(expr))


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = []
        place = 0
        while not self.tokens or self.tokens[-1]:
            match = _TOKEN.match(text, place)
            if match is None:
                raise SymsilError(
                    f"{quote(text[place:].lstrip()[:1] or text[place])} is not allowed; "
                    "use numbers, names, + - * / ^ and brackets"
                )
            self.tokens.append(match[1])
            place = match.end()
        self.tokens.reverse()
        self.depth = 0

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def whole(self) -> sp.Expr:
        value = self.sum()
        if self.tokens[-1]:
            raise SymsilError(
                f"{quote(self.tokens[-1])} is out of place; is a * or a bracket missing?"
            )
        if value.has(sp.I, sp.zoo, sp.nan):
            raise SymsilError("it is not a real number; check its signs and divisors")
        return value

    def sum(self) -> sp.Expr:
        value = self.product()
        while sign := self.take("+", "-"):
            value += self.product() * (-1 if sign == "-" else 1)
        return value

    def product(self) -> sp.Expr:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            per_time = operator == "/" and self.tokens[-1] in _DIVISOR_UNITS
            factor = self.unit() if per_time else self.signed()
            if operator == "/" and factor == 0:
                raise SymsilError("it divides by 0; check the divisor")
            factors.append(factor if operator == "*" else 1 / factor)
        # All at once, as two at a time would turn 2*(1 - beta)*x into (2 - 2*beta)*x.
        return _bounded(sp.Mul(*factors))

    def signed(self) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise SymsilError(f"it is nested past the limit of {MAX_DEPTH} levels")
        if sign := self.take("+", "-"):
            value = self.signed() * (-1 if sign == "-" else 1)
        else:
            value = self.atom()
            if self.take("^", "**"):
                exponent = self.signed()
                if not exponent.is_Rational or max(abs(exponent.p), exponent.q) > MAX_EXPONENT:
                    raise SymsilError(
                        "in arithmetic, an exponent must be a number within the limit of "
                        f"±{MAX_EXPONENT}"
                    )
                value = _bounded(value**exponent)
        self.depth -= 1
        return value

    def atom(self) -> sp.Expr:
        token = self.tokens[-1]
        if self.take("("):
            value = self.sum()
            if not self.take(")"):
                raise SymsilError("a bracket is not closed; add a ) or a *")
            return value
        if NAME.fullmatch(token):
            self.tokens.pop()
            if self.tokens[-1] != "(":
                return sp.Symbol(token)
            if token.lower() not in _FUNCTIONS:
                raise SymsilError(
                    f"{quote(token)} is no function; use exp or sqrt, or put a * after it"
                )
            argument = self.atom()
            if token.lower() == "exp" and argument.is_number and abs(argument) > 700:
                raise SymsilError("its exponential is past the limits of a float")
            return _FUNCTIONS[token.lower()](argument)
        if not token[:1].isdigit() and not token.startswith("."):
            raise SymsilError(
                f"a number or a name is missing before {quote(token) if token else 'the end'}"
            )
        number = _bounded(sp.Rational(Fraction(self.tokens.pop())))
        return number * self.unit() if self.tokens[-1].lower() in UNITS else number

    def unit(self) -> sp.Expr:
        size, hours = UNITS[self.tokens.pop().lower()]
        return sp.Rational(size) * _HOUR**hours


def _check_units(value: sp.Expr, hours: int | None) -> None:
    """As far as the written units tell. `1/2 year` is one over two years, and so a rate."""
    for term in sp.Add.make_args(value):
        factor, power = term.as_coeff_exponent(_HOUR)
        if not factor.free_symbols and power != 0 and hours is None:
            hours = power
        wrong = hours is not None and (
            power * hours < 0 if factor.free_symbols else power not in (0, hours)
        )
        if wrong:
            raise SymsilError("its units do not fit; write a fraction of a unit like 0.5 year")
        for inner in sp.Mul.make_args(term):
            if inner.as_base_exp()[0].is_Add:
                _check_units(inner.as_base_exp()[0], None)


def _bounded(value: sp.Expr) -> sp.Expr:
    """Refuse a runaway number or power before the next step makes it worse."""
    numbers = (max(abs(number.p), number.q) for number in value.atoms(sp.Rational))
    powers = (abs(power.exp) for power in value.atoms(sp.Pow))
    if max(numbers, default=0).bit_length() > _MAX_BITS or max(powers, default=0) > MAX_EXPONENT:
        raise SymsilError("a number or a power in it is past the size limit; check it")
    return value
