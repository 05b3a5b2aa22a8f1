"""The case: one measure of one model, with each parameter resolved to a symbol or a value."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.voting import Voting
from symsil.quantities.cause_factors import instants_among, is_factor
from symsil.quantities.entries import exact_number
from symsil.quantities.kinds import INTERVAL, SHARE
from symsil.quantities.measures import Measure
from symsil.quantities.parameters import PARAMETERS
from symsil.quantities.units import HOURS_IN_YEAR, Array, Value, common_shape
from symsil.records.expressions import expanded_definitions, names_in
from symsil.records.interface import Condition, Interface
from symsil.records.mistakes import Mistakes
from symsil.records.origin import Origin
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup, nodes_of

SHORT_TEST = Fraction(1, 1000)
"""The hours that stand in for a test_duration, so that all tests end before any repair does."""
_IN_PROOF_TESTS = {"pst_interval": Fraction(1, 12), "mission_time": Fraction(12)}
"""What stands in for a voting's other intervals, as multiples of tau."""


@dataclass(frozen=True, eq=False)
class Case:
    """What a method works on: a resolved model, a measure, and what each quantity stands for.

    A fixed value keeps its symbol, so that formulas stay readable and carry their units. Only 0,
    and 1 for a share, enter as numbers.
    """

    target: str
    """The voting, or the name of the model."""
    model: ResolvedComponent | ResolvedGroup | ResolvedChain
    measure: Measure
    options: Mapping[str, str]
    """The choices that hold for the whole model."""
    interface: Interface
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    voting: Voting | None = None
    """Set where the model is one group of identical channels, whose symmetry saves work."""
    values: Mapping[sp.Symbol, Fraction] = field(default_factory=dict)
    """What the arguments are likely to be."""
    traps: tuple[str, ...] = ()
    """A warning for each absorbing state that decides a chain's long-run result."""
    origin: Origin | None = None
    """What the user wrote, in a case for a formula. Only verification reads it."""

    @cached_property
    def parts(self) -> list[ResolvedComponent]:
        """The model's components, each once. A chain has none."""
        return [node for node in nodes_of(self.model) if isinstance(node, ResolvedComponent)]

    @cached_property
    def plain_voting(self) -> Voting | None:
        """The voting, if its fault tree is one vote in series with at most one common cause.

        Its tests of each kind must also be evenly spaced.
        """
        if self.voting is None or not isinstance(self.model, ResolvedGroup):
            return None
        has_more_events = self.model.factors or self.model.diagnostic
        return None if has_more_events or instants_among(self.parts[0].inputs) else self.voting

    def sample(self, expr: sp.Expr) -> Fraction:
        """Work an expression out at likely values of its symbols.

        This settles an order, such as which interval is longer, that a formula then states as its
        condition.
        """
        known = {}
        for symbol in names_in(expr):
            value: Fraction | None
            if symbol in self.interface.derived:
                value = self.sample(self.interface.derived[symbol])
            elif symbol in self.interface.constants:
                value = Fraction(self.interface.constants[symbol])
            else:
                value = self.values.get(symbol, self.interface.natural.get(symbol))
            known[symbol] = sp.Rational(self._stand_in(symbol) if value is None else value)
        return exact_number(expr.xreplace(known))

    def _stand_in(self, symbol: sp.Symbol) -> Fraction:
        """The value to take for a symbol that has none."""
        parameter = self.interface.catalog[symbol.name]
        if parameter.role == "test_duration":
            return SHORT_TEST
        if parameter.role == "test_times":
            intervals = (one.inputs["tau"] for one in self.parts if "tau" in one.inputs)
            return min(map(self.sample, intervals)) * self._share_of_interval(symbol)
        if parameter.kind != INTERVAL:
            return Fraction(1)
        tau = self.parts[0].inputs.get("tau") if self.voting else None
        if (
            tau is not None
            and tau.is_Symbol
            and tau != symbol
            and tau not in self.interface.derived
        ):
            return _IN_PROOF_TESTS.get(parameter.role, Fraction(1)) * self.sample(tau)
        return Fraction(HOURS_IN_YEAR)

    def _share_of_interval(self, symbol: sp.Symbol) -> Fraction:
        """Where a partial test with no value falls: in the listed order, and on no round share."""
        instants = [one.inputs[name] for one in self.parts for name in instants_among(one.inputs)]
        number = 1 + next(i for i, time in enumerate([*instants, symbol]) if time.has(symbol))
        return number / (number + Fraction(31, 10))

    def refuse_stand_ins(self, conditions: Iterable[Condition]) -> None:
        """Refuse a formula that would hold only at values that the user never gave."""
        derived = expanded_definitions(self.interface.derived)
        sides = [side for one in conditions if one.fixes_ratio for side in (one.left, one.right)]
        used = names_in(*(side.xreplace(derived) for side in sides))
        if missing := sorted(map(str, used - self.values.keys() - self.interface.constants.keys())):
            raise SymsilError(
                "which tests reveal the common cause cannot be told from these symbols: "
                f"give values for {', '.join(missing)}"
            )

    def check_conditions(self) -> None:
        """Refuse a case whose fixed values or given defaults break one of its conditions."""
        known = {**self.interface.constants}
        for argument in self.interface.arguments:
            if argument.default is not None and sp.Symbol(argument.name) in self.values:
                known[sp.Symbol(argument.name)] = argument.default
        mistakes = Mistakes()
        for condition in broken(self.interface.conditions, known, self.interface.derived):
            mistakes.add(SymsilError(condition.complaint))
        mistakes.refuse()


def broken(
    conditions: Iterable[Condition],
    numbers: Mapping[sp.Symbol, sp.Expr],
    derived: Mapping[sp.Expr, sp.Expr],
) -> Iterator[Condition]:
    """Yield the conditions that these numbers break. One that has an open symbol is passed over."""
    known = dict(numbers)
    for name, value in derived.items():
        known[name] = value.xreplace(known)
    for condition in conditions:
        left, right = condition.left.xreplace(known), condition.right.xreplace(known)
        if left.is_number and right.is_number and exact_number(left) > exact_number(right):
            yield condition


def is_structural(name: str, value: Fraction | float) -> bool:
    """Whether this value of a parameter, or of a factor, removes terms from a formula."""
    is_share = (
        PARAMETERS[name].kind == SHARE
        if name in PARAMETERS
        else is_factor(name) and not instants_among([name])
    )
    return value == 0 or (value == 1 and is_share)


@dataclass(frozen=True)
class NumericCase:
    """A case for numbers, with the values of its arguments."""

    case: Case
    values: Mapping[str, Value]
    shown: Mapping[str, Value]
    """What the user gave, under the user's names."""
    warnings: tuple[str, ...]
    demand_rate: float | Array = 0.0
    """The highest demand rate that the model, its target or the settings state."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the result: that of the arrays that were given, broadcast together."""
        return common_shape(self.shown)

    def number(self, expr: sp.Expr) -> Fraction:
        """Work an expression out at the given values, for which a voting's case has stand-ins."""
        given = {sp.Symbol(n): one for n, one in self.values.items() if isinstance(one, Fraction)}
        return replace(self.case, values={**self.case.values, **given}).sample(expr)
