"""A formula as one function of any language: what it takes, and its steps in order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import sympy as sp
from sympy.codegen.cfunctions import expm1

from symsil.codegen.means.neighbours import from_neighbours
from symsil.errors import SymsilError
from symsil.quantities.kinds import COUNT
from symsil.quantities.measures import NEVER_FAILS
from symsil.quantities.units import usual_range
from symsil.records.expressions import Definitions, names_in
from symsil.records.formula import Formula, differentiated_by
from symsil.records.interface import Argument, Condition, Interface
from symsil.records.program import Program, TimeAverage
from symsil.typeset.printer import decimal

DEFAULT_UNFIT = "{} is required where lambda_dd is not 0: give it in hours"
_SMALLEST_POSITIVE = 1e-300


class Assignment(NamedTuple):
    """One named intermediate."""

    name: sp.Expr
    value: sp.Expr


class Range(NamedTuple):
    """The legal values of an argument, with both ends included."""

    lowest: float
    highest: float

    @property
    def any_value(self) -> float:
        """A legal value, for an argument that is left out and has no effect."""
        return min(self.highest, 1e6)


@dataclass
class Function:
    """A program together with its interface, reduced to what its result depends on.

    Attributes:
        arguments: All that it takes, with the fixed values put into their defaults.
        required: The names of the arguments that a caller must give.
        constants: The fixed values that it uses.
        conditions: What it must test, beyond the range of each argument.
    """

    name: str
    measure: str
    interface: Interface
    program: Program
    formula: Formula | None = None
    """The formula that its documentation describes."""
    usual_only: bool = False
    """Refuse what would deserve a warning, so that a caller can take a slower path for it."""
    is_as_written: bool = False
    """Keep the program's names and shape for a reader, rather than optimise it."""

    @classmethod
    def of(cls, formula: Formula, name: str | None = None) -> Self:
        """The formula in its fastest form. Without a name, it is named after the measure."""
        if formula.no_code:
            raise SymsilError(formula.no_code)
        closed_form = Program(formula.definitions, formula.expr, meanings=formula.meanings)
        program = formula.numeric or closed_form
        name = default_name(formula) if name is None else name
        return cls(name, formula.measure, formula.interface, program, formula)

    @classmethod
    def as_written(cls, formula: Formula, name: str | None = None) -> Self:
        """The formula in the form that people read, for a calculator's source or a workbook."""
        fastest = cls.of(formula, name)
        return replace(fastest, program=formula.written or fastest.program, is_as_written=True)

    def __post_init__(self) -> None:
        self.program = from_neighbours(self.program, self.interface)
        interface, program = self.interface, self.program
        constants = interface.constants
        self.arguments = tuple(_with_constants(one, constants) for one in interface.arguments)
        steps = {**interface.derived, **program.steps}
        for name in interface.derived:
            steps[name] = _without_cancellation(steps[name])
        self._steps = {name: value for name, value in steps.items() if name not in constants}
        self._average_of = {mean: one for one in program.averages for mean in one.means}
        self.conditions = [
            condition
            for condition in dict.fromkeys((*interface.conditions, *program.conditions))
            if _needs_testing(condition, constants) and condition not in program.waives
        ]
        sides = [side for one in self.conditions for side in (one.left, one.right)]
        self._used_by_conditions = self._names_behind(sides)
        self._used = self._used_by_conditions | self._names_behind([program.expr])
        self._used |= set(map(sp.Symbol, self.counts))
        # A default is in terms of earlier arguments, which then matter too.
        for argument in reversed(self.arguments):
            if self.matters(argument) and argument.default is not None:
                self._used |= names_in(argument.default, argument.needed_by)
        self.required = [
            one.name for one in self.arguments if one.default is None and self.matters(one)
        ]
        self.constants = {name: value for name, value in constants.items() if name in self._used}

    def _names_in_definition(self, name: sp.Expr) -> set[sp.Expr]:
        """The names that a step or a mean uses directly; none for an argument."""
        if name in self._average_of:
            return _names_taken_by(self._average_of[name])
        return names_in(self._steps[name]) if name in self._steps else set()

    def _names_behind(self, exprs: list[sp.Expr]) -> set[sp.Expr]:
        """The names that the expressions use, directly or through others."""
        found: set[sp.Expr] = set()
        pending = names_in(*exprs)
        while pending:
            found |= pending
            pending = set().union(*map(self._names_in_definition, pending)) - found
        return found

    @property
    def counts(self) -> list[str]:
        """The names of its first arguments if they count channels, as k and n do."""
        catalog = self.interface.catalog
        return [one.name for one in self.arguments if catalog[one.name].kind == COUNT]

    def open_names(self) -> list[str]:
        """The names of the model's values that it uses, and that it does not define or fix."""
        used = (name for name in self._used if name not in self._steps)
        names = (name.name for name in used if name not in self.interface.constants)
        return sorted(name for name in names if name in self.interface.catalog)

    def matters(self, argument: Argument) -> bool:
        """Whether the result or a condition depends on this argument."""
        return sp.Symbol(argument.name) in self._used

    def steps_in_order(self) -> Iterator[Assignment | TimeAverage | Condition]:
        """Everything before the final expression. The conditions come as early as they can."""
        steps = [Assignment(*step) for step in self._steps.items() if step[0] in self._used]
        yield from (step for step in steps if step.name in self._used_by_conditions)
        yield from self.conditions
        done: set[sp.Expr] = set()

        def averages_for(expr: sp.Expr) -> Iterator[TimeAverage]:
            """The averages whose means the expression is the first to use."""
            means = names_in(expr) & self._average_of.keys()
            for mean in sorted(means, key=lambda name: name.name):
                if mean not in done:
                    done.update(self._average_of[mean].means)
                    yield self._average_of[mean]

        for step in steps:
            if step.name not in self._used_by_conditions:
                yield from averages_for(step.value)
                yield step
        yield from averages_for(self.program.expr)

    def meaning_of(self, name: str | None) -> str:
        """What a fixed value or an intermediate stands for; empty if a reader is not told."""
        if name is None or self.formula is None or not self.is_as_written:
            return ""
        symbol = sp.Symbol(name)
        if symbol in self.interface.constants:
            parameter = self.interface.catalog[name]
            unit = f" [{parameter.kind.unit}]" if parameter.kind.unit else ""
            return f"{parameter.meaning}{unit}, fixed"
        if symbol in self.interface.derived:
            return self.formula.meanings.get(symbol, "")
        return self.program.meanings.get(symbol, "")

    @property
    def undefined(self) -> str:
        """What to say where the result is not a number."""
        if self.measure == "mdt":
            return NEVER_FAILS
        return (
            "the result is undefined or out of a float's range: "
            "check the values, and any that are 0"
        )

    def range_of(self, argument: Argument) -> Range:
        """The values of an argument that the function accepts."""
        parameter = self.interface.catalog[argument.name]
        lowest = 0.0 if parameter.kind.may_be_zero else _SMALLEST_POSITIVE
        highest = float(parameter.kind.highest)
        if self.usual_only:
            usual_lowest, usual_highest = usual_range(parameter)
            return Range(max(usual_lowest, lowest), min(usual_highest, highest))
        return Range(lowest, highest)

    def described_arguments(
        self, spell: Callable[[str], str], has_defaults: bool = True
    ) -> Iterator[str]:
        """A line for each argument, with its name as the language spells it, unit and meaning.

        For a language without defaults, they are given as the usual values, except for one that
        would deserve a warning.
        """
        for argument in self.arguments:
            parameter, default = self.interface.catalog[argument.name], argument.default
            unit = parameter.kind.label or "number"
            text = f"{spell(argument.name)} [{unit}]: {parameter.meaning}"
            if not self.matters(argument):
                text += "; no effect here"
            elif default is not None and (has_defaults or not argument.warning):
                value = decimal(default) if default.is_Number else default
                text += f"; default {value}" if has_defaults else f"; usually {value}"
                if argument.needed_by != 0:
                    text += f" where {argument.needed_by} is 0"
            yield text


def refuse_counts(function: Function, language: str) -> None:
    """Refuse a function whose sums run over k and n, for a language that has no such loops."""
    if function.counts:
        names = " and ".join(function.counts)
        raise SymsilError(
            f"{language} cannot take {names} as arguments: give {names}, or use Python with NumPy"
        )


def default_name(formula: Formula) -> str:
    """What a calculator is called: pfd for the measure, and dpfd_dtau for its derivative."""
    variables = differentiated_by(formula)
    if not variables:
        return formula.measure
    order = len(variables) if len(variables) > 1 else ""
    return "_d".join([f"d{order}{formula.measure}", *(name.strip("_") for name in variables)])


def _without_cancellation(expr: sp.Expr) -> sp.Expr:
    """Write c − c·exp(x) in a user's expression as −c·expm1(x), which keeps a small x's digits."""

    def rewritten(*terms: sp.Expr) -> sp.Expr:
        for term in terms:
            factor, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.exp) and -factor in terms:
                others = [one for one in terms if one not in (term, -factor)]
                return sp.Add(factor * expm1(rest.exp), *others)
        return sp.Add(*terms)

    return expr.replace(sp.Add, rewritten) if expr.has(sp.exp) else expr


def _with_constants(argument: Argument, constants: Definitions) -> Argument:
    """The argument with the fixed values put into its default."""
    if not constants or argument.default is None:
        return argument
    return replace(
        argument,
        default=argument.default.xreplace(constants),
        needed_by=argument.needed_by.xreplace(constants),
    )


def _needs_testing(condition: Condition, constants: Definitions) -> bool:
    """Whether a caller's values could break a condition."""
    if names_in(condition.left, condition.right) <= constants.keys():
        return False
    ratio = condition.right / condition.left
    always_holds = condition.relation == "at most" and ratio.is_Rational and ratio >= 1
    return not always_holds


def _names_taken_by(average: TimeAverage) -> set[sp.Expr]:
    """The names from outside that a mean over time uses, in its integrands or its calendar."""
    in_integrands = names_in(*average.steps.values(), *average.means.values())
    outer = in_integrands - average.steps.keys() - average.ages.keys()
    clocks = average.ages.values()
    times = [time for clock in clocks for schedule in clock.series for time in schedule]
    return names_in(average.decay, *outer, *times, *(clock.delay for clock in clocks))
