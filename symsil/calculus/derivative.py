"""The partial derivative of a formula by one of its parameters."""

from dataclasses import replace

import sympy as sp

from symsil.calculus.chain_rule import ChainRule, NoDerivative
from symsil.calculus.program_derivative import program_derivative
from symsil.errors import SymsilError
from symsil.quantities.names import own_name
from symsil.records.calculus import Differentiation
from symsil.records.expressions import Definitions, expanded_definitions, names_in, needed
from symsil.records.formula import Formula, Step, differentiated_by, in_one_order, is_series
from symsil.records.program import Program
from symsil.typeset.notation import name_of
from symsil.typeset.text import as_text

_MAX_UNFOLDED = 10
_MAX_IN_ONE_PIECE = 20
"""The operations of a derivative that reads better without named intermediates."""


def derivative_of(formula: Formula, name: str) -> Formula:
    """The formula of the derivative by a parameter, with all the others held fixed."""
    formula, variable = in_one_order(formula), sp.Symbol(name)
    _require_room_to_move(formula, variable)
    try:
        rule = _ClosedFormRule(formula, variable)
        expr = rule.of(formula.expr)
    except NoDerivative as reason:
        raise SymsilError(
            f"this formula has no closed derivative by {name}, as {reason}: use "
            "symsil.analyse for numbers, or derive it by another method"
        ) from None
    expr, definitions = _shortened(formula, expr, rule)
    meanings = {
        new: f"derivative of {as_text(old)} by {as_text(variable)}"
        for old, new in rule.names.items()
    }
    note = (
        f"This is a partial derivative by {name}: all other parameters are held fixed, even one "
        "whose default follows it. It is no bound, and has no SIL band."
    )
    step = Step(f"Differentiate by {name}, through each definition that depends on it.")
    derivative = replace(
        formula,
        expr=expr,
        definitions=definitions,
        meanings={**formula.meanings, **meanings},
        steps=(*formula.steps, step),
        assumptions=(*formula.assumptions, note),
        provisos=(*formula.provisos, note),
        operand=formula.operand or formula,
        operations=(*formula.operations, Differentiation(name)),
    )

    def differentiated(program: Program | None) -> Program | None:
        return program and program_derivative(program, formula.interface, variable)

    try:
        numeric, written = differentiated(formula.numeric), differentiated(formula.written)
    except NoDerivative as reason:
        why = (
            f"the derivative by {name} has no calculator that keeps its digits, as {reason}: "
            "evaluate expanded() with many digits, or derive the formula by the method simplified"
        )
        return replace(derivative, numeric=None, written=None, no_code=why)
    return replace(derivative, numeric=numeric, written=written)


def _shortened(formula: Formula, expr: sp.Expr, rule: ChainRule) -> tuple[sp.Expr, Definitions]:
    """Write a short derivative in one piece, and drop a name that stands for the whole result."""
    definitions = needed(rule.definitions, [expr])
    given = {*formula.interface.constants, *formula.interface.derived}
    ours = {name: value for name, value in definitions.items() if name not in given}
    if len(ours) <= _MAX_UNFOLDED and not is_series(formula):
        whole = expr.xreplace(expanded_definitions(ours))
        if sp.count_ops(whole) <= _MAX_IN_ONE_PIECE and not whole.has(sp.Sum, sp.Integral):
            expr = whole
    expr = ours.get(expr, expr)
    return expr, needed(definitions, [expr])


class _ClosedFormRule(ChainRule):
    """The chain rule for a reader, who sees G′ as the derivative of G."""

    def __init__(self, formula: Formula, variable: sp.Symbol) -> None:
        super().__init__(variable, formula.definitions, self._new_name)
        self._taken = {*formula.interface.catalog, *map(name_of, formula.definitions)}
        # A prime cannot stand for the derivatives by two parameters.
        self._uses_primes = set(differentiated_by(formula)) <= {variable.name}
        for old in formula.definitions if self._uses_primes else ():
            meaning = f"derivative of {as_text(old)} by {as_text(variable)}"
            for new in formula.definitions:
                if formula.meanings.get(new) == meaning:
                    self.given[old] = lambda known=new: known  # type: ignore[misc]
        self._stretch_time(formula)

    def _stretch_time(self, formula: Formula) -> None:
        """Let the time in a mean over the calendar grow with the calendar's period.

        It grows from the end of a repair. The mean over a whole period is the same from any start.
        """
        exprs = formula.expr, *formula.definitions.values()
        limits = {one.limits[0] for expr in exprs for one in expr.atoms(sp.Integral)}
        ages = sorted(
            {one for expr in exprs for one in expr.atoms(sp.Mod)}, key=sp.default_sort_key
        )
        values = expanded_definitions(needed(formula.definitions, [one[2] for one in limits]))
        periods = [last.xreplace(values) for _, _, last in limits]
        growths = {sp.cancel(self.of(period) / period) for period in periods}
        if not ages or len(growths) != 1 or growths == {0}:
            return
        [growth], time = growths, next(iter(limits))[0]
        shifts = (sp.Add.make_args(time - age.args[0]) for age in ages if time in age.args[0].args)
        delay = sp.Add(*(term for term in next(shifts, ()) if self.of(term) == 0))
        self.given[time] = lambda: (time - delay) * growth

    def _new_name(self, name: sp.Expr) -> sp.Expr:
        numbered = (f"D_{number}" for number in range(1, len(self._taken) + 2))
        if self._uses_primes:
            new = own_name(name_of(name), self._taken)
        else:
            new = next(one for one in numbered if one not in self._taken)
        self._taken.add(new)
        return sp.Symbol(new) if name.is_Symbol else sp.Function(new)(*name.args)


def _require_room_to_move(formula: Formula, variable: sp.Symbol) -> None:
    """Refuse a parameter at whose neighbouring values the formula does not hold."""
    if formula.general and variable.name in formula.general.free:
        raise SymsilError(
            f"{variable} is a whole number, so there is no derivative by it: compare the values "
            f"at {variable} and {variable} + 1"
        )
    derived = expanded_definitions(formula.interface.derived)
    for condition in formula.interface.conditions:
        ratio = sp.S(condition.left / condition.right).xreplace(derived)
        if condition.relation == "multiple of" and variable in names_in(ratio):
            needs = f"{condition.left} is a whole multiple of {condition.right}"
            fix = f", or tie them, as in {condition.left}='10*{condition.right}'"
            raise SymsilError(
                f"this formula holds only where {needs}, so it has no derivative by {variable} "
                f"alone: use symsil.analyse{'' if condition.right.is_number else fix}"
            )
