"""What the user wrote, with the numbers of one point put in, as the oracle takes it.

`plant_at` and `chain_at` start from the formula's origin, and use nothing that was derived.
"""

from collections.abc import Callable
from fractions import Fraction

import sympy as sp

from symsil.quantities.entries import exact_number
from symsil.records.formula import Formula
from symsil.records.origin import Origin
from symsil.verification.oracle.chains.described_chains import DescribedChain
from symsil.verification.oracle.plant import Plant
from symsil.verification.oracle.reading.chains import ChainAtPoint
from symsil.verification.oracle.reading.plants import read_plant
from symsil.verification.oracle.reading.settings import Settings
from symsil.verification.oracle.reading.values import Point as Point


def plant_at(formula: Formula, point: Point) -> Plant:
    """The plant that the voting or the structure behind a formula describes at a point."""
    return read_plant(formula.origin, point)


def chain_at(formula: Formula, point: Point) -> DescribedChain:
    """The chain behind a formula, at a point."""
    return ChainAtPoint(formula.origin, point).chain()


def written_value(origin: Origin, name: str, point: Point) -> Fraction:
    """The value of an argument: the point's, or else what the user wrote, or else its default."""
    reading = ChainAtPoint(origin, point) if origin.is_chain else Settings(origin, point)
    return reading.of_argument(name)


def fixed_values(formula: Formula) -> dict[str, Fraction]:
    """The values that the formula holds as fixed."""
    return {name.name: Fraction(value) for name, value in formula.interface.constants.items()}


def evaluator(formula: Formula, point: Point) -> Callable[[sp.Expr], Fraction]:
    """A function that gives any of the formula's own quantities at a point, exactly.

    It serves to choose points, and never for a reference. A name in the point overrides its
    definition.
    """
    values = {**fixed_values(formula), **point}

    def value(expr: sp.Expr) -> Fraction:
        if expr.is_Symbol:
            if expr.name not in values:
                values[expr.name] = value(formula.interface.derived[expr])
            return values[expr.name]
        return exact_number(expr.xreplace({s: sp.Rational(value(s)) for s in expr.free_symbols}))

    return value
