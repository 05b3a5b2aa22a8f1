"""Arithmetic in named symbols. A small grammar reads it, so no text is ever run as code."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, takewhile

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.quantities.size_limits import MAX_DEPTH, MAX_EXPONENT, MAX_EXPRESSION
from symsil.quantities.units import NUMERAL, UNITS, is_quantity

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*", re.ASCII)
_TOKEN = re.compile(rf"\s*({NUMERAL}|{NAME.pattern}|\*\*|[-+*/^()%]|$)", re.ASCII | re.IGNORECASE)
_WORD_OR_SIGN = re.compile(rf"{NUMERAL}|{NAME.pattern}|\S", re.ASCII | re.IGNORECASE)
_AFTER_SLASH = re.compile(rf"/({NAME.pattern})", re.ASCII)
_SPELLINGS = str.maketrans(
    {"λ": "lambda", "β": "beta", "τ": "tau", "μ": "mu", "µ": "mu", "γ": "gamma", "α": "alpha"}
    | {"−": "-", "·": "*", "×": "*", "²": "^2", "³": "^3", "⁴": "^4", "\u00a0": " "}
)
_FUNCTIONS: Mapping[str, Callable[[sp.Expr], sp.Expr]] = {"exp": sp.exp, "sqrt": sp.sqrt}
_MAX_BITS = 4000
_HOUR = sp.Dummy("hour", positive=True)
DIVISOR_UNITS = ("h", "hr", "hour", "month", "yr", "year")
"""After a slash these are units; other unit words, such as d and s, may be symbols."""
CONSTANT_RATES = (
    "but rates must be constant: give a mean rate, or use the method weibull for a part that ages"
)


def spell(text: str) -> str:
    """Write Greek letters and typeset signs as a keyboard has them: λ as lambda, ² as ^2."""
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
    """Read a user's SymPy expression by the same grammar, which also drops its assumptions."""
    own = {str(symbol) for symbol in expr.free_symbols}
    # Within brackets, a symbol that is named like a unit stays a symbol.
    text = _AFTER_SLASH.sub(
        lambda found: f"/({found[1]})" if found[1] in own & {*DIVISOR_UNITS} else found[0],
        str(expr),
    )
    return parse_expression(text)


@lru_cache(maxsize=4096)
def units_in(text: str) -> frozenset[str]:
    """The words that are read as units where a symbol could stand: after a number or a slash."""
    is_plain, units = is_quantity(text), set()
    for before, word in pairwise(_WORD_OR_SIGN.findall(spell(text))):
        follows_number = before[0].isdigit() or before[0] == "."
        follows_slash = before == "/" and (is_plain or word in DIVISOR_UNITS)
        if word.lower() in UNITS and (follows_number or follows_slash):
            units.add(word)
    return frozenset(units)


class _Parser:
    """A recursive-descent parser, with one method for each level of precedence.

    `tokens` holds what is still to be read, the next token last. An empty token marks the end. A
    unit becomes a power of a dummy hour, so that units can be checked.
    """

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
        """Consume and return the next token, if it is one of those wanted."""
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def whole(self) -> sp.Expr:
        """Read the whole text as one real expression."""
        value = self.sum()
        if self.tokens[-1]:
            raise SymsilError(
                f"{quote(self.tokens[-1])} is out of place; is a * or a bracket missing?"
            )
        if value.has(sp.I, sp.zoo, sp.nan):
            raise SymsilError("it is not a real number; check its signs and divisors")
        return value

    def sum(self) -> sp.Expr:
        """Read terms that are joined by + and -."""
        value = self.product()
        while sign := self.take("+", "-"):
            term = self.product()
            value += -term if sign == "-" else term
        return value

    def product(self) -> sp.Expr:
        """Read factors that are joined by * and /."""
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            per_time = operator == "/" and self.tokens[-1] in DIVISOR_UNITS
            factor = self.unit() if per_time else self.signed()
            if operator == "/" and factor == 0:
                raise SymsilError("it divides by 0; check the divisor")
            factors.append(factor if operator == "*" else 1 / factor)
        # All at once, as two at a time would turn 2*(1 - beta)*x into (2 - 2*beta)*x.
        return _bounded(sp.Mul(*factors))

    def signed(self) -> sp.Expr:
        """Read a power with any signs before it. Every nesting passes here, and is counted."""
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise SymsilError(f"it is nested past the limit of {MAX_DEPTH} levels")
        if sign := self.take("+", "-"):
            value = -self.signed() if sign == "-" else self.signed()
        else:
            value = self.power()
        self.depth -= 1
        return value

    def power(self) -> sp.Expr:
        """Read an atom, and its exponent if it has one."""
        base = self.atom()
        if not self.take("^", "**"):
            return base
        exponent = self.signed()
        if not exponent.is_Rational or max(abs(exponent.p), exponent.q) > MAX_EXPONENT:
            raise SymsilError(
                f"in arithmetic, an exponent must be a number within the limit of ±{MAX_EXPONENT}"
            )
        return _bounded(base**exponent)

    def atom(self) -> sp.Expr:
        """Read a bracket, a symbol, a call, or a number with its unit."""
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
            return self.call(token)
        if not token[:1].isdigit() and not token.startswith("."):
            raise SymsilError(
                f"a number or a name is missing before {quote(token) if token else 'the end'}"
            )
        number = _bounded(sp.Rational(Fraction(self.tokens.pop())))
        return number * self.unit() if self.tokens[-1].lower() in UNITS else number

    def call(self, token: str) -> sp.Expr:
        """Read the bracket after the name of a function, and apply the function."""
        if token.lower() not in _FUNCTIONS:
            bracket = takewhile(lambda one: one != ")", reversed(self.tokens))
            if not {"t", "time"}.isdisjoint(bracket):
                raise SymsilError(f"{quote(token)} is a function of time, {CONSTANT_RATES}")
            raise SymsilError(
                f"{quote(token)} is no function; use exp or sqrt, or put a * after it"
            )
        argument = self.atom()
        if token.lower() == "exp" and argument.is_number and abs(argument) > 700:
            raise SymsilError("its exponential is past the limits of a float")
        return _FUNCTIONS[token.lower()](argument)

    def unit(self) -> sp.Expr:
        """Read a unit, as its size times a power of the hour."""
        size, hours = UNITS[self.tokens.pop().lower()]
        return sp.Rational(size) * _HOUR**hours


def _check_units(value: sp.Expr, hours: int | None) -> None:
    """Refuse an expression whose written units contradict each other or the power `hours`.

    `1/2 year` is one over two years, and so a rate.
    """
    for term in sp.Add.make_args(value):
        factor, power = term.as_coeff_exponent(_HOUR)
        if not factor.free_symbols and power != 0 and hours is None:
            hours = power
        if hours is None:
            wrong = False
        elif factor.free_symbols:
            # A symbol may carry a unit of its own, so only a unit the wrong way up is certain.
            wrong = power * hours < 0
        else:
            wrong = power not in (0, hours)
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
