"""Put values into a formula, by deriving it again from what the user wrote.

So the result has every check of a fresh derivation, and a value such as `beta=0` removes its terms.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from symsil.calculus.derivative import derivative_of
from symsil.calculus.own_symbols import name_in
from symsil.calculus.rewriting import in_terms_of_themselves, rewritten
from symsil.calculus.series import series_of, series_to_order
from symsil.errors import SymsilError
from symsil.quantities.cause_factors import is_factor_list
from symsil.quantities.entries import as_expression, listed_values
from symsil.quantities.names import unknown_key
from symsil.quantities.parameters import CHOICES, SETTINGS
from symsil.records.calculus import Differentiation, FirstTerms, Operation
from symsil.records.expressions import names_in, needed
from symsil.records.formula import Formula, differentiated_by
from symsil.typeset.printer import decimal


def substituted(
    formula: Formula, given: Iterable[tuple[object, object]]
) -> tuple[Formula, tuple[str, ...]]:
    """The formula with values in the place of parameters, and the warnings about those values."""
    known = {*formula.interface.catalog, *SETTINGS}
    values: dict[str, object] = {}
    for written, raw in given:
        name = name_in(known, written)
        name = name.replace(".", "_") if name.replace(".", "_") in known else name
        if name in values or raw is None:
            raise SymsilError(f"{name} needs one value: give it once, and not as None")
        values[name] = raw
    symbols = {
        name_in(known, symbol)
        for name, raw in values.items()
        for value in (listed_values(raw) if is_factor_list(name) else [raw])
        if name not in CHOICES and (expr := as_expression(value)) is not None
        for symbol in expr.free_symbols
    }
    variables = differentiated_by(formula)
    for name in variables:
        is_expression = name in values and _has_symbols(values[name])
        if name in symbols or is_expression:
            raise SymsilError(
                f"an expression with or for {name} would change what the derivative by it means: "
                "substitute first, and then differentiate"
            )
    new = sorted(symbols - values.keys() - formula.interface.catalog.keys())
    if itself := in_terms_of_themselves(formula, values):
        formula = rewritten(formula, itself)
        values = {name: raw for name, raw in values.items() if name not in itself}
    free = [name for name in formula.parameters if name not in values]
    return _again(formula, values, [*free, *new], formula.operations)


def differentiated(formula: Formula, written: object) -> Formula:
    """The derivative by a parameter, or by a fixed value at that value."""
    interface = formula.interface
    name = name_in(interface.catalog, written).replace(".", "_")
    if name in formula.parameters:
        return derivative_of(formula, name)
    if sp.Symbol(name) in interface.constants:
        # A fixed value may have removed terms, or have gone into a coefficient.
        operations = (*formula.operations, Differentiation(name))
        return _again(formula, {}, list(formula.parameters), operations)[0]
    if name in SETTINGS or name in interface.catalog:
        raise SymsilError(
            f"{name} is no parameter of this formula, which has "
            f"{', '.join(formula.parameters) or 'none'}: derive it with {name} kept as a symbol"
        )
    raise unknown_key("parameter", name, formula.parameters)


def _has_symbols(raw: object) -> bool:
    expr = as_expression(raw)
    return expr is not None and bool(expr.free_symbols)


def _again(
    formula: Formula,
    values: Mapping[str, object],
    free: Collection[str],
    operations: tuple[Operation, ...],
) -> tuple[Formula, tuple[str, ...]]:
    """Derive the measure with other values, and repeat the operations on it."""
    if formula.derive_again is None:
        raise SymsilError("this formula does not know its model: use one from symsil.derive")
    variables = [one.name for one in operations if isinstance(one, Differentiation)]
    known = {*formula.interface.catalog, *SETTINGS}
    earlier = {
        written: raw
        for written, raw in formula.origin.settings.items()
        if name_in(known, written).replace(".", "_") not in values
    }
    settings = {**_own_values_of_items(formula, values), **earlier, **values}
    keep = list(dict.fromkeys((*free, *variables)))
    result, doubts = formula.derive_again(keep, settings)
    result = _with_fixed(result, [name for name in values if name not in variables])
    for operation in operations:
        if isinstance(operation, Differentiation):
            result = derivative_of(result, operation.name)
        elif isinstance(operation, FirstTerms):
            result = series_of(result, operation.count)
        else:
            result = series_to_order(result, operation.highest)
    fixed = [name for name in variables if name not in free]
    result = _with_fixed(result, fixed)
    for name in fixed:
        is_edge = result.interface.constants.get(sp.Symbol(name)) in (0, 1)
        if is_edge and result.expanded().has(sp.nan, sp.zoo):
            raise SymsilError(
                f"at this value of {name}, the derivative's closed form is 0/0: keep {name} as a "
                "symbol, and give the value to the calculator"
            )
    return result, doubts


def _own_values_of_items(formula: Formula, values: Collection[str]) -> dict[str, object]:
    """The values that items have by themselves, where a bare name would override them too."""
    interface = formula.interface
    held = {name.name: value for name, value in interface.constants.items()}
    held |= {one.name: one.default for one in interface.arguments if one.default is not None}
    stated = {str(name).replace(".", "_") for name in formula.origin.settings}
    return {
        name: Fraction(value)
        for name, value in held.items()
        if (role := interface.catalog[name].role) in values
        and role in interface.catalog
        and name.endswith(f"_{role}")
        and name not in stated
        and value.is_Rational
    }


def _with_fixed(formula: Formula, names: Collection[str]) -> Formula:
    """Turn those of the names that are still parameters into fixed values, at their defaults."""
    interface = formula.interface
    fixed = {
        sp.Symbol(one.name): one.default
        for one in interface.arguments
        if one.name in names and one.default is not None and one.default.is_Rational
    }
    if not fixed:
        return formula
    used = names_in(formula.expr, *formula.definitions.values())
    notes = tuple(
        f"Fixed: {name} = {decimal(value)} {interface.catalog[name.name].kind.unit}".strip() + "."
        for name, value in fixed.items()
        if name in used or name.name in differentiated_by(formula)
    )
    arguments = tuple(one for one in interface.arguments if sp.Symbol(one.name) not in fixed)
    return replace(
        formula,
        definitions=needed({**fixed, **formula.definitions}, [formula.expr]),
        parameters={name: one for name, one in formula.parameters.items() if one not in fixed},
        interface=replace(
            interface, arguments=arguments, constants={**interface.constants, **fixed}
        ),
        assumptions=(*formula.assumptions, *notes),
        provisos=(*formula.provisos, *notes),
    )
