"""A file's expressions in SymPy. Each parameter is a symbol, unless its value must be known."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.open_psa.built_ins import BUILT_INS, probability_at
from symsil.model.open_psa.definitions import Definition, Definitions
from symsil.model.open_psa.document import Element
from symsil.model.open_psa.operations import DEVIATES, NUMERIC, SYMBOLIC
from symsil.model.sil_target import SIL_TARGET_KEYS
from symsil.quantities.cause_factors import VALUE_LISTS, is_factor
from symsil.quantities.entries import MEAN_TIMES
from symsil.quantities.names import identifiers
from symsil.quantities.parameters import BASE, CHOICES, PARAMETERS
from symsil.quantities.size_limits import MAX_EXPONENT, MAX_XML_DEPTH
from symsil.quantities.units import HOURS_IN_YEAR, check_range

MISSION_TIME = sp.Symbol("mission_time")

_YEAR = sp.Integer(HOURS_IN_YEAR)
_UNITS = {
    **dict.fromkeys(("bool", "int", "float", "demands", "hours", "hours-1"), sp.S.One),
    "years": _YEAR,
    "years-1": 1 / _YEAR,
    "fit": sp.Rational(1, 10**9),
}
"""The size of each unit, in hours or per hour."""
_RESERVED = {*CHOICES, *VALUE_LISTS, *MEAN_TIMES, *SIL_TARGET_KEYS, BASE.name, MISSION_TIME.name}
_RESERVED |= {"top", "view", "target", "measure", "method", "keep", "format"}
"""The names that mean something else beside a target, and so can be no parameter's."""
_NUMERAL = re.compile(r"[-+]?(\d{1,99}\.?\d{0,99}|\.\d{1,99})([eE][-+]?0*\d{1,3})?", re.ASCII)
_LONGEST_FRACTION = 1200
"""A number of more bits is rounded to a float."""
_NOT_COVERED = {
    "histogram": "tools read its bins in different ways: give its mean",
    "extern-function": "symsil runs no outside code: give the value as a parameter",
    "test-initiating-event": "symsil has no event trees: give the value",
    "test-functional-event": "symsil has no event trees: give the value",
}


class Measured(NamedTuple):
    """A value in hours or per hour, with the size of the unit in which the file states it."""

    expr: sp.Expr
    unit: sp.Expr = sp.S.One


class Arithmetic:
    """Reads expressions, and keeps the parameters that they name.

    `given` holds the user's values for parameters. Those that are `fixed` enter as numbers.
    """

    def __init__(
        self, definitions: Definitions, given: Mapping[str, Fraction], fixed: Mapping[str, Element]
    ) -> None:
        self.definitions, self.given, self.fixed = definitions, given, fixed
        self.needed: dict[str, Element] = {}
        """The parameters that turn out to need fixing, each with the element that needs it."""
        mission_time = sp.Rational(given.get(MISSION_TIME.name, HOURS_IN_YEAR))
        self.values: dict[sp.Symbol, sp.Expr] = {MISSION_TIME: mission_time}
        """What each symbol stands for."""
        self.defined_by: dict[sp.Symbol, Definition] = {}
        self.has_deviates = False
        self.converted: dict[str, None] = {}
        self.unconverted: dict[str, None] = {}
        """The parameters in years or FIT: those of built-ins, and those in other arithmetic."""
        self._numbers = dict(self.values)
        self._rests_on = {MISSION_TIME: {MISSION_TIME}}
        self.keys = identifiers(one.name for one in definitions.of_kind("parameter"))
        """Each parameter's name as an identifier."""
        self._read: dict[Definition, Measured] = {}
        self._pending: list[Definition] = []
        self._depth = 0

    def expression(self, element: Element, scope: str) -> sp.Expr:
        """Read an expression. A parameter in it counts as it is written, whatever its unit."""
        measured = self._measured(element, scope)
        if measured.unit != 1:
            self.unconverted |= dict.fromkeys(_parameters_in(element))
        return measured.expr / measured.unit

    def in_hours(self, element: Element, scope: str) -> sp.Expr:
        """Read the argument of a built-in, which is in hours or per hour."""
        measured = self._measured(element, scope)
        if measured.unit != 1:
            self.converted |= dict.fromkeys(_parameters_in(element))
        return measured.expr

    def number(self, expr: sp.Expr, element: Element) -> Fraction:
        """Work an expression out at the values of its parameters."""
        return Fraction(_rounded(expr.xreplace(self._numbers), element))

    def fix(self, expr: sp.Expr, element: Element) -> Fraction:
        """Work out a value that can stay no symbol. Nor can the parameters that it rests on."""
        for symbol in sorted(self.rests_on(expr), key=str):
            self.needed.setdefault(symbol.name, element)
        return self.number(expr, element)

    def rests_on(self, expr: sp.Expr) -> set[sp.Symbol]:
        """The symbols in an expression, and all those that define them."""
        return {one for symbol in expr.free_symbols for one in self._rests_on[symbol]}

    def unvalued(self, event: Definition) -> sp.Symbol:
        """Make the symbol for the probability of an event that has none."""
        return self._new_symbol(f"p_{identifiers([event.name])[event.name]}", is_own=False)

    def _measured(self, element: Element, scope: str) -> Measured:
        """Read an expression, whose unit is that of the parameter that it only passes on."""
        self._depth += 1
        if self._depth > MAX_XML_DEPTH:
            raise element.refusal(
                f"parameters and expressions nest past the limit of {MAX_XML_DEPTH}: shorten that"
            )
        if element.tag == "parameter":
            found = self._parameter(element, scope)
        elif element.tag in DEVIATES:
            found = self._mean(element, scope)
        else:
            try:
                expr = sp.S(self._operation(element, scope))
            except SymsilError:
                raise
            except (ArithmeticError, ValueError):
                raise _no_value(element) from None
            found = Measured(expr)
        self._depth -= 1
        if found.expr.is_number:
            return found._replace(expr=_rounded(found.expr, element))
        self.number(found.expr, element)
        return found

    def _operation(self, element: Element, scope: str) -> sp.Expr:
        """Read a constant, an operation or a built-in."""
        tag = element.tag
        if tag in ("float", "int", "bool", "system-mission-time"):
            element.holding(0)
            return self._constant(element)
        if tag in BUILT_INS:
            return probability_at(element, scope, self)
        if tag in ("ite", "switch"):
            return self.expression(self._branch(element, scope), scope)
        operation = SYMBOLIC.get(tag) or NUMERIC.get(tag)
        if operation is None:
            if tag in _NOT_COVERED:
                raise element.refusal(f"{element} is not covered, as {_NOT_COVERED[tag]}")
            raise element.refusal(f"{element} is no expression that symsil knows: check its name")
        terms = [self.expression(one, scope) for one in element.holding(*operation.counts)]
        if tag == "div" and any(self.number(term, element) == 0 for term in terms[1:]):
            raise _no_value(element)
        if tag == "exp" and self.number(terms[0], element) > 700:
            raise _no_value(element)
        if tag in SYMBOLIC:
            return operation.apply(*terms)
        if tag == "pow" and terms[1].is_Integer and abs(terms[1]) <= MAX_EXPONENT:
            return terms[0] ** terms[1]
        result = operation.apply(*(self.fix(term, element) for term in terms))
        return sp.Rational(repr(result) if isinstance(result, float) else result)

    def _constant(self, element: Element) -> sp.Expr:
        """Read a number, a truth value or the mission time."""
        if element.tag == "bool":
            return sp.Integer(element.truth())
        if element.tag == "system-mission-time":
            if element.attributes.get("unit", "hours") != "hours":
                raise element.refusal("the mission time is in hours: remove its unit, and convert")
            return self._symbol_or_number(MISSION_TIME)
        text = element.required("value")
        if not _NUMERAL.fullmatch(text):
            raise element.refusal(f"{quote(text)} is no number: write it like 0.5 or 1e-6")
        return sp.Rational(Fraction(text))

    def _branch(self, element: Element, scope: str) -> Element:
        """Find the branch of an <ite> or a <switch> that its conditions choose."""
        if element.tag == "ite":
            *case, otherwise = element.holding(3)
            cases = [case]
        else:
            *listed, otherwise = element.holding()
            if any(one.tag != "case" for one in listed):
                raise element.refusal("<switch> holds cases and then one value: add <case> tags")
            cases = [one.holding(2) for one in listed]
        for condition, value in cases:
            if self.fix(self.expression(condition, scope), element) != 0:
                return value
        return otherwise

    def _mean(self, element: Element, scope: str) -> Measured:
        """Read a random deviate, as its mean."""
        self.has_deviates = True
        deviate = DEVIATES[element.tag]
        terms = [self.expression(one, scope) for one in element.holding(*deviate.counts)]
        is_logarithm = element.tag == "lognormal-deviate" and len(terms) == 2
        if is_logarithm and self.number(terms[0], element) >= 0:
            raise element.refusal(
                "tools read a <lognormal-deviate> with 2 arguments in different ways: give its "
                "mean, its error factor and the level of that, such as 0.95"
            )
        return Measured(deviate.apply(*terms))

    def _parameter(self, reference: Element, scope: str) -> Measured:
        """Read a reference to a parameter, and the first time also its definition."""
        parameter = self.definitions.find(reference, scope)
        unit = parameter.element.attributes.get("unit")
        if reference.attributes.get("unit", unit) != unit:
            raise reference.refusal(f"{parameter} is defined with another unit: give both the same")
        if parameter in self._pending:
            raise reference.refusal(f"{parameter} is defined by itself: give it a number")
        if parameter not in self._read:
            self._pending.append(parameter)
            self._read[parameter] = self._define(parameter, unit)
            self._pending.pop()
            self.definitions.used.add(parameter)
        return self._read[parameter]

    def _define(self, parameter: Definition, unit: str | None) -> Measured:
        """Make a parameter's symbol, whose value is in hours or per hour."""
        element = parameter.element
        if unit is not None and unit not in _UNITS:
            raise element.refusal(f"{quote(unit)} is no unit: use one of {', '.join(_UNITS)}")
        [content] = element.holding(1)
        if unit is not None and content.tag != "parameter":
            value = Measured(self.expression(content, parameter.scope) * _UNITS[unit], _UNITS[unit])
        else:
            value = self._measured(content, parameter.scope)
        if unit is not None and value.unit != _UNITS[unit]:
            raise element.refusal(f"{parameter} copies one of another unit: give both the same")
        key = self.keys[parameter.name]
        is_own = _is_free(key, self.number(value.expr, element))
        symbol = self._new_symbol(key if is_own else f"{key}_value", is_own)
        expr = sp.Rational(self.given[symbol.name]) if symbol.name in self.given else value.expr
        self.values[symbol], self.defined_by[symbol] = expr, parameter
        self._numbers[symbol] = sp.Rational(self.number(expr, element))
        self._rests_on[symbol] = {symbol, *self.rests_on(expr)}
        return Measured(self._symbol_or_number(symbol), value.unit)

    def _new_symbol(self, name: str, is_own: bool) -> sp.Symbol:
        """A symbol of this name. Unless that is a parameter's own, it gives way to all others."""
        while not is_own and (name in self.keys.values() or sp.Symbol(name) in self._rests_on):
            name += "_"
        symbol = sp.Symbol(name)
        self._rests_on[symbol] = {symbol}
        return symbol

    def _symbol_or_number(self, symbol: sp.Symbol) -> sp.Expr:
        return self._numbers[symbol] if symbol.name in self.fixed else symbol


def _is_free(name: str, value: Fraction) -> bool:
    """Whether a parameter can keep its name. One such as beta must be in that setting's range."""
    if name in _RESERVED or is_factor(name):
        return False
    try:
        if name in PARAMETERS:
            check_range(PARAMETERS[name], value, bare=True)
    except SymsilError:
        return False
    return True


def _parameters_in(element: Element) -> list[str]:
    return [one.attributes["name"] for one in element.walk() if one.tag == "parameter"]


def _rounded(value: sp.Expr, element: Element) -> sp.Rational:
    """A constant as a fraction: itself if it is a short one, and else the nearest float."""
    if value.is_Rational and max(abs(value.p), value.q).bit_length() <= _LONGEST_FRACTION:
        return value
    try:
        number = float(value.evalf(30))
    except (TypeError, OverflowError):
        raise _no_value(element) from None
    if not math.isfinite(number):
        raise _no_value(element)
    return sp.Rational(repr(number))


def _no_value(element: Element) -> SymsilError:
    return element.refusal(f"{element} has no finite real value: check its arguments")
