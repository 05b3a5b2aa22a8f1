"""Collects the steps of a program: the form of a formula that code runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.records.expressions import Result
from symsil.records.program import Program, Routine, TimeAverage


@dataclass
class ProgramBuilder(Derivation):
    """A derivation whose result is run and not read, so it may hold numerical time averages."""

    averages: list[TimeAverage] = field(default_factory=list)
    routines: dict[str, Routine] = field(default_factory=dict)
    is_portable: bool = False
    """Whether any language must be able to express the program, so that it calls no routine."""

    def call(self, routine: Routine, arguments: Sequence[sp.Expr], results: int) -> list[sp.Expr]:
        """Add a step that calls a routine, and return what stands for each of its results."""
        name = f"_routine{len(self.routines) + 1}"
        self.routines[name] = routine
        call = self.define("sweep", sp.Function(name)(*arguments))
        return [Result(call, place) for place in range(results)]

    def gathered(self, value: sp.Expr) -> sp.Expr:
        """Leave a sum as it is: gathering takes time, and serves only a reader."""
        return value

    def program(self, result: sp.Expr) -> Program:
        """The finished program, with the conditions that its derivation has added."""
        return Program(
            steps=self.definitions,
            expr=result,
            averages=tuple(self.averages),
            conditions=tuple(self.conditions),
            meanings=self.meanings,
            routines=self.routines,
        )
