"""A formula as one function of any language: what it takes, and its steps in order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symsil.quantities.measures import NEVER_FAILS
from symsil.quantities.units import usual_range
from symsil.records.expressions import names_in
from symsil.records.formula import Formula
from symsil.records.interface import Argument, Condition, Interface
from symsil.records.program import Program, TimeAverage
from symsil.typeset.printer import decimal

Assignment = tuple[sp.Expr, sp.Expr]
DEFAULT_UNFIT = "{} is required where lambda_dd is not 0: give it in hours"


def outer_names(average: TimeAverage) -> list[sp.Expr]:
    """What an integrand takes besides the ages."""
    inner = names_in(*average.steps.values(), *average.means.values())
    return sorted(inner - average.steps.keys() - average.ages.keys(), key=lambda name: name.name)


def _always_holds(condition: Condition) -> bool:
    ratio = condition.right / condition.left
    return condition.relation == "at most" and bool(ratio.is_Rational and ratio >= 1)


@dataclass
class Function:
    name: str
    measure: str
    interface: Interface
    program: Program
    formula: Formula | None = None
    """The formula that its documentation describes."""
    usual_only: bool = False
    """Refuse what would deserve a warning, so that a caller can take a slower path for it."""

    @classmethod
    def of(cls, formula: Formula, name: str | None = None) -> "Function":
        program = formula.numeric or Program(formula.definitions, formula.expr)
        name = formula.measure if name is None else name
        return cls(name, formula.measure, formula.interface, program, formula)

    def __post_init__(self) -> None:
        interface = self.interface
        fixed = dict(interface.constants)
        self.arguments = tuple(
            replace(
                one, default=one.default.xreplace(fixed), needed_by=one.needed_by.xreplace(fixed)
            )
            if fixed and one.default is not None
            else one
            for one in interface.arguments
        )
        steps = {**interface.derived, **self.program.steps}
        self._steps = {
            name: value for name, value in steps.items() if name not in interface.constants
        }
        self._averages = {mean: one for one in self.program.averages for mean in one.means}
        self.conditions = [
            condition
            for condition in dict.fromkeys((*interface.conditions, *self.program.conditions))
            if not names_in(condition.left, condition.right) <= interface.constants.keys()
            and not _always_holds(condition)
        ]
        sides = [side for one in self.conditions for side in (one.left, one.right)]
        self._mentioned = self._closure([self.program.expr, *sides])
        for argument in reversed(self.arguments):
            if self.matters(argument) and argument.default is not None:
                self._mentioned |= names_in(argument.default, argument.needed_by)
        self.required = [a.name for a in self.arguments if a.default is None and self.matters(a)]
        self.constants = {n: v for n, v in interface.constants.items() if n in self._mentioned}
        self.averages = [
            a for a in self.program.averages if not self._mentioned.isdisjoint(a.means)
        ]

    def _inputs(self, name: sp.Expr) -> set[sp.Expr]:
        if name in self._averages:
            average = self._averages[name]
            clocks = average.ages.values()
            times = [time for clock in clocks for series in clock.series for time in series]
            delays = {clock.delay for clock in clocks}
            return names_in(average.decay, *outer_names(average), *times, *delays)
        return names_in(self._steps[name]) if name in self._steps else set()

    def _closure(self, exprs: list[sp.Expr]) -> set[sp.Expr]:
        found: set[sp.Expr] = set()
        pending = names_in(*exprs)
        while pending:
            found |= pending
            pending = set().union(*map(self._inputs, pending)) - found
        return found

    def matters(self, argument: Argument) -> bool:
        return sp.Symbol(argument.name) in self._mentioned

    def schedule(self) -> Iterator[Assignment | TimeAverage | Condition]:
        """Everything before the final expression; the conditions come as early as they can."""
        sides = [side for one in self.conditions for side in (one.left, one.right)]
        early = self._closure(sides)
        yield from ((name, value) for name, value in self._steps.items() if name in early)
        yield from self.conditions
        done: set[sp.Expr] = set()

        def averages_for(expr: sp.Expr) -> Iterator[TimeAverage]:
            for mean in sorted(names_in(expr) & self._averages.keys(), key=lambda name: name.name):
                if mean not in done:
                    done.update(self._averages[mean].means)
                    yield self._averages[mean]

        for name, value in self._steps.items():
            if name in self._mentioned and name not in early:
                yield from averages_for(value)
                yield name, value
        yield from averages_for(self.program.expr)

    @property
    def undefined(self) -> str:
        """What to say where the result is not a number."""
        if self.measure == "mdt":
            return NEVER_FAILS
        return (
            "the result is undefined or out of a float's range: "
            "check the values, and any that are 0"
        )

    def range_of(self, argument: Argument) -> tuple[float, float]:
        parameter = self.interface.catalog[argument.name]
        lowest, highest = (
            0.0 if parameter.kind.may_be_zero else 1e-300,
            float(parameter.kind.highest),
        )
        if self.usual_only:
            low, high = usual_range(parameter)
            return max(low, lowest), min(high, highest)
        return lowest, highest

    def described_arguments(
        self, spell: Callable[[str], str], defaults: bool = True
    ) -> Iterator[str]:
        for argument in self.arguments:
            parameter, default = self.interface.catalog[argument.name], argument.default
            unit = parameter.kind.label or "number"
            text = f"{spell(argument.name)} [{unit}]: {parameter.meaning}"
            if not self.matters(argument):
                text += "; no effect here"
            elif default is not None and (defaults or not argument.warning):
                text += (
                    f"; {'default' if defaults else 'usually'} "
                    f"{decimal(default) if default.is_Number else default}"
                )
                text += f" where {argument.needed_by} is 0" if argument.needed_by != 0 else ""
            yield text
