"""Collects the steps of a program: the form of a formula that code runs."""

from dataclasses import dataclass, field

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.records.program import Program, TimeAverage


@dataclass
class ProgramBuilder(Derivation):
    """A derivation whose result is run and not read, so it may hold numerical time averages."""

    averages: list[TimeAverage] = field(default_factory=list)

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
        )
