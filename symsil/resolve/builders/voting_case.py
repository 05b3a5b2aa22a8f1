"""Building the case of a voting: which names stay symbols, and the defaults that they get."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.voting import Voting
from symsil.quantities.cause_factors import instants_among
from symsil.quantities.names import own_name
from symsil.quantities.parameters import (
    BETAS,
    COVERAGES,
    DEFAULT_OPTIONS,
    FOLLOWS,
    OPTIONS,
    PARAMETERS,
    SAFE_RATES,
)
from symsil.records.assumptions import as_sentence, without_effect
from symsil.records.expressions import expanded_definitions
from symsil.records.interface import Argument, Interface
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.resolve.bindings import Bindings
from symsil.resolve.builders.group_factors import factor_conditions, factors_line, factors_of
from symsil.resolve.builders.natural_order import with_natural_order
from symsil.resolve.builders.rule_notes import (
    defaults_taken,
    doubts_about,
    missing_beta,
    no_common_cause,
)
from symsil.resolve.case import Case, is_structural
from symsil.resolve.overrides import Overridden, Slot
from symsil.resolve.resolver import Purpose
from symsil.resolve.rules import Rules, default_of
from symsil.resolve.turns import turn_conditions


@dataclass(frozen=True)
class _Names:
    """The part that each name plays in a voting's formula."""

    own: list[str]
    """The user's own symbols, which stand only in expressions."""
    values: dict[str, Fraction]
    """The single numbers that the user gave."""
    kept: list[str]
    """The arguments of the formula, in their order. One that has a value has it as its default."""
    fixed: dict[str, Fraction]
    """The values that are not kept, and so are constants of the formula."""
    given: dict[str, sp.Expr]
    """The symbol, number or expression that stands for each parameter and each factor."""


def _sort_names(settings: Overridden, keep: Collection[str], bindings: Bindings) -> _Names:
    """Sort the names into arguments, constants and expressions."""
    expressions = _bind_expressions(settings, bindings)
    values = {name: v for name, v in settings.shown().items() if isinstance(v, Fraction)}
    named = [name for name in settings.symbols() if name not in expressions]
    factors = [slot.name for slots in settings.factor_slots.values() for slot in slots]
    own = [name for name in named if not _is_parameter(name, settings) and name not in factors]
    usual = [name for name in (*PARAMETERS, *factors) if name not in own]
    order = [*own, *(name for name in usual if name not in expressions)]
    # What an expression names must be a symbol of the formula, with a value or without.
    unvalued = [name for name in named if name not in values]
    kept = [name for name in order if name in keep or name in unvalued]
    fixed = {name: values[name] for name in order if name in values and name not in kept}
    given = {}
    for name in (*PARAMETERS, *factors):
        if not _is_parameter(name, settings) and name not in factors:
            continue
        if name in expressions:
            numbers = {sp.Symbol(one): value for one, value in fixed.items()}
            given[name] = bindings.removing_terms(name, expressions[name], numbers)
        elif name in fixed and is_structural(name, fixed[name]):
            given[name] = sp.Rational(fixed[name])
        elif name in fixed or name in kept:
            given[name] = sp.Symbol(name)
    return _Names(own, values, kept, fixed, given)


def _bind_expressions(settings: Overridden, bindings: Bindings) -> dict[str, sp.Expr]:
    """Bind each value that is an expression. One such as tau="tau" only names its own symbol."""
    # Binding reads the values of symbols again, which replaces their entries.
    entries = list(settings.entries.items())
    return {
        slot.name: bindings.bind(slot)
        for slot, entry in entries
        if entry.expr is not None and entry.expr != sp.Symbol(slot.name)
    }


def _is_parameter(name: str, settings: Overridden) -> bool:
    """Whether a name is a parameter of the channel. In lambda_du=(1-dc)*L, dc is only a symbol."""
    return name in PARAMETERS and name not in settings.only_symbols


class VotingBuilder:
    """Builds the case of a voting: one component, and one group that copies it.

    `symbolic` says that the user may keep symbols, so that a message can offer that as a fix.
    """

    def __init__(
        self,
        voting: Voting,
        purpose: Purpose,
        settings: Overridden,
        keep: Collection[str],
        symbolic: bool,
    ) -> None:
        self.voting = voting
        self.purpose = purpose
        self.measure = purpose.measure
        self.settings = settings
        self.symbolic = symbolic
        self.redundant = voting.order(self.measure.spurious) > 1
        self.bindings = Bindings(settings, keep=None, symbolic=True, tie_intervals=False)
        self.names = _sort_names(settings, keep, self.bindings)
        for name in instants_among(self.names.given):
            self.bindings.bind(Slot(None, name))
        [group] = settings.structure.groups
        self.factors = factors_of(settings, group, self._bind_factor)
        if self.factors and "beta" in self.names.given:
            raise SymsilError(
                f"{self.factors.kind} takes the place of beta: neither keep beta nor name it"
            )

    def _tied_intervals(self) -> dict[str, sp.Expr]:
        """The fixed intervals as multiples of a fixed tau, where the voting is no plain one.

        Such a voting is derived as a structure is, whose closed form needs their ratios.
        """
        fixed = self.names.fixed
        is_plain = not (self.factors or self.voting.diagnostic or instants_among(self.names.given))
        if is_plain or not (self.symbolic and "tau" in fixed):
            return {}
        tied = [name for name in COVERAGES.values() if name in fixed] + instants_among(fixed)
        return {name: sp.Rational(fixed[name] / fixed["tau"]) * sp.Symbol("tau") for name in tied}

    def _bind_factor(self, slot: Slot) -> sp.Expr:
        """Find what stands for one factor, and enter its name in the catalog."""
        self.bindings.bind(slot)
        return self.names.given[slot.name]

    @cached_property
    def rules(self) -> Rules:
        """The rules of the channel."""
        given = self.names.given | self._tied_intervals()
        return Rules(
            # Shifting the tests of all channels together changes no average.
            given={name: value for name, value in given.items() if name != "offset"},
            chosen=self.settings.choices(),
            method_options=dict(self.purpose.method_options),
            measure=self.measure,
            channels=self.voting.n,
            redundant=self.redundant,
            define=self._define,
            offer=", or keep it" if self.symbolic else "",
            replaces_in_mttr=self.purpose.replaces_in_mttr,
            by_factors=self.factors is not None,
            diagnostic_vote=str(self.voting) if self.voting.diagnostic else "",
        )

    def _define(self, name: str, value: sp.Expr) -> sp.Expr:
        """Name a rate that follows from lambda_d and dc, apart from the user's own symbols."""
        if value.is_Atom:
            return value
        free_name = own_name(name, self.settings.symbols())
        parameter = replace(PARAMETERS[name], name=free_name)
        return self.bindings.define(parameter, value, Slot(None, free_name))

    def case(self) -> Case:
        """Put the case together."""
        voting, rules = self.voting, self.rules
        channel = ResolvedComponent(
            "channel", "", rules.inputs, rules.options, rules.diagnostic_vote
        )
        group = ResolvedGroup(
            name=str(voting),
            key="",
            k=voting.k,
            n=voting.n,
            members=(channel,),
            copies=True,
            series=False,
            inputs={},
            options=rules.options,
            factors=self.factors,
            diagnostic=voting.diagnostic,
        )
        doubts = doubts_about(rules, self.names.values if self.symbolic else self.names.given)
        if self.redundant and (name := missing_beta(rules)):
            doubts.insert(0, no_common_cause(name, [voting]))
        case = Case(
            target=str(voting),
            model=group,
            measure=self.measure,
            options=rules.options,
            interface=self._interface(group),
            assumptions=self._assumptions(),
            warnings=tuple(doubts),
            voting=voting,
            values={sp.Symbol(name): value for name, value in self.names.values.items()},
        )
        return with_natural_order(case) if self.symbolic and not case.plain_voting else case

    def _interface(self, group: ResolvedGroup) -> Interface:
        """Describe what the formula takes, what it has fixed, and what it refuses."""
        of_factors = factor_conditions(self.factors) if self.factors else []
        return Interface(
            arguments=tuple(self._argument(name) for name in self.names.kept),
            constants={
                sp.Symbol(name): sp.Rational(value) for name, value in self.names.fixed.items()
            },
            derived=self.bindings.derived,
            conditions=(
                *self.bindings.conditions,
                *self.rules.conditions(),
                *of_factors,
                *turn_conditions(group),
            ),
            catalog={**PARAMETERS, **self.bindings.catalog},
        )

    def _argument(self, name: str) -> Argument:
        """Describe a kept parameter, with what a calculator does if its caller leaves it out."""
        if name in self.names.values:
            return Argument(name, sp.Rational(self.names.values[name]))
        if self._is_required(name):
            return Argument(name)
        in_arguments = expanded_definitions(self.bindings.derived)
        default = default_of(name, self.names.given)
        if default is not None:
            default = default.xreplace(in_arguments)
        repairs_count = not self.measure.spurious and not self.rules.trips
        if name == "mttr" and repairs_count:
            detected = self.rules.inputs["lambda_dd"].xreplace(in_arguments)
            return Argument(name, default, needed_by=detected)
        return Argument(name, default, self._warning_if_left_out(name, default))

    def _is_required(self, name: str) -> bool:
        """Whether a calculator's caller must give a parameter, although it may have a default."""
        # With a default, lambda_du="lambda_dd/9" would silently come to 0.
        if (
            name in self.settings.symbols()
            or instants_among([name])
            or (self.factors and name in BETAS)
        ):
            return True
        if not self.measure.spurious:
            return False
        if name in SAFE_RATES:
            has_another = any(rate in self.names.given for rate in SAFE_RATES if rate != name)
            return not (has_another and (name == "lambda_su" or "lambda_su" in self.names.values))
        return name == "mttr" and self.redundant

    def _warning_if_left_out(self, name: str, default: sp.Expr | None) -> str | None:
        """Word the warning for a default that may be optimistic: of a coverage, or of a beta."""
        if name in COVERAGES:
            return f"{name} is not given, so it is taken as {default}: give it"
        follows_a_given_beta = name != "beta" and "beta" in self.names.given
        if self.redundant and name.startswith("beta") and not follows_a_given_beta:
            return no_common_cause(name, [self.voting])
        return None

    def _assumptions(self) -> tuple[str, ...]:
        """Word the defaults that shaped the result, and name the settings that did not."""
        lines = [as_sentence(line) for line in defaults_taken(self.rules)]
        if self.factors:
            lines.append(f"{factors_line(self.factors)}.")
        tied = self._tied_intervals().items()
        lines += [f"Fixed: {name} = {value}." for name, value in tied if name in self.rules.used]
        chosen = self.settings.choices().items()
        stated = {
            *self.names.given,
            *(name for name, word in chosen if word != DEFAULT_OPTIONS.get(name)),
        }
        idle = stated - self.rules.used - set(self.settings.symbols())
        # A symbol that a calculator's caller leaves out takes the value of the one that it follows.
        unvalued = self.rules.used.intersection(self.names.kept) - self.names.values.keys()
        for leader in sorted(idle):
            if followers := sorted(name for name in unvalued if FOLLOWS.get(name) == leader):
                lines.append(f"{leader} enters only as the default of {' and '.join(followers)}.")
                idle.remove(leader)
        if listed := [name for name in (*PARAMETERS, *OPTIONS) if name in idle]:
            lines.append(without_effect(self.measure.name, listed))
        return tuple(lines)
