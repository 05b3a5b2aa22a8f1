"""A formula in the form that code runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symsil.records.expressions import Definitions
from symsil.records.interface import Condition
from symsil.records.schedule import Clock

Routine = Callable[..., Sequence[Any]]
"""Python that a program calls with numbers or arrays, for several results."""


@dataclass(frozen=True)
class TimeAverage:
    """Averages over a test calendar, which code computes by quadrature.

    Each integrand is a function of ages: the times for which hidden failures have gone untested.
    """

    ages: Mapping[sp.Symbol, Clock]
    """The symbol for each age, with the tests that set it back to 0."""
    steps: Definitions
    """The intermediates that depend on the ages."""
    means: Definitions
    """The symbol for each mean, with its integrand."""
    decay: sp.Expr
    """No exponential in the integrands falls faster than at this rate."""
    degree: int
    """The integrands start out as polynomials in time of at most this degree."""
    first_piece_only: bool
    """Every piece between two tests gives the same mean."""


@dataclass(frozen=True)
class Program:
    """A formula as code runs it: intermediate steps, averages over time, and the result.

    Its steps may use the means of the averages, and the averages may use the steps.
    """

    steps: Definitions
    expr: sp.Expr
    averages: tuple[TimeAverage, ...] = ()
    conditions: tuple[Condition, ...] = ()
    """The conditions that the method adds to those of the model."""
    meanings: Mapping[sp.Expr, str] = field(default_factory=dict)
    """What its steps, ages and means stand for, as far as that is known."""
    waives: tuple[Condition, ...] = ()
    """The conditions of the closed form that this program does not need."""
    routines: Mapping[str, Routine] = field(default_factory=dict)
    """What it calls, by name. A program with routines runs only within symsil, on NumPy."""
