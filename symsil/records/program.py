"""A formula in the form that code runs."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symsil.records.expressions import Definitions
from symsil.records.interface import Condition
from symsil.records.schedule import Clock


@dataclass(frozen=True)
class TimeAverage:
    """Means over a test calendar, of functions of the ages of hidden modes."""

    ages: Mapping[sp.Symbol, Clock]
    steps: Definitions
    means: Definitions
    decay: sp.Expr
    """No exponential in the integrands falls faster than at this rate."""
    degree: int
    """The integrands start out as polynomials in time of at most this degree."""
    first_piece_only: bool
    """Every piece between two tests gives the same mean."""


@dataclass(frozen=True)
class Program:
    """A formula as code runs it. Its steps may use the means, and the averages the steps."""

    steps: Definitions
    expr: sp.Expr
    averages: tuple[TimeAverage, ...] = ()
    conditions: tuple[Condition, ...] = ()
    """Those that the method adds to the model's."""
