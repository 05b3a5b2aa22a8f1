"""From a voting and its settings to a case: one component, and one group that copies it.

The settings are read as the overrides of a structure are, so they may be expressions too.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from symsil.model.items import Component, Group
from symsil.model.structure import Structure
from symsil.model.voting import Voting
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.measures import WITH_DEMANDS
from symsil.quantities.parameters import (
    DEFAULT_OPTIONS,
    OPTIONS,
    PARAMETERS,
    SETTINGS,
    parameter_named,
)
from symsil.quantities.units import Value
from symsil.records.expressions import expanded_definitions
from symsil.records.interface import Argument, Interface
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.resolve.bindings import Bindings, demand_rates
from symsil.resolve.case import Case, NumericCase, is_structural
from symsil.resolve.overrides import Overridden, Slot
from symsil.resolve.resolver import Given, Purpose, Resolver, require_single_values
from symsil.resolve.rules import SAFE_RATES, Rules, default_of, no_common_cause


class VotingResolver(Resolver):
    """Resolves a voting such as 2oo3. A parameter with a value is fixed, unless it is kept."""

    def __init__(self, voting: Voting) -> None:
        self.voting = voting
        self.usual_method = "iec61508" if voting.diagnostic else None

    @property
    def structure(self) -> Structure:
        return _as_structure(self.voting)

    def symbols(self) -> set[str]:
        return set()

    def for_formula(self, purpose: Purpose, given: Given, keep: Sequence[str] | None) -> Case:
        settings = _read(self.voting, given)
        require_single_values(settings.shown())
        if keep is None:
            keep = _default_keep(self.voting, purpose, settings)
        own = settings.symbols()
        keep = [name if name in own else parameter_named(name).name for name in keep]
        return _with_slips(_Builder(self.voting, purpose, settings, keep, True).case(), settings)

    def for_numbers(self, purpose: Purpose, given: Given) -> NumericCase:
        settings = _read(self.voting, given)
        # Values that remove terms are fixed. All others stay symbols, so that code can be reused.
        shown, fixed = settings.shown(), {}
        for name, value in shown.items():
            number = _uniform(value)
            if name in settings.defaults and number is not None and is_structural(name, number):
                fixed[name] = number
        kept = frozenset(shown.keys() - fixed.keys())
        if settings.symbols():
            settings = _read(self.voting, {**given, **fixed})
            case = _Builder(self.voting, purpose, settings, kept, False).case()
        else:
            plain = frozenset({**_choices(settings), **fixed}.items())
            case = _plain_case(self.voting, purpose, plain, kept)
        numeric_case = self.numeric_case(case, shown, shown, demand_rates(settings))
        return replace(numeric_case, warnings=(*settings.slips(), *case.warnings))


@lru_cache(maxsize=256)
def _as_structure(voting: Voting) -> Structure:
    """A voting is the smallest structure. 1oo2D has the logic and the fault tolerance of 1oo2."""
    return Structure(Group(str(voting), f"{voting.k}oo{voting.n}", Component("channel")))


@lru_cache(maxsize=256)
def _plain_case(
    voting: Voting, purpose: Purpose, given: frozenset[tuple[str, object]], keep: frozenset[str]
) -> Case:
    """The case for numbers with no expressions. Callers share it, and so its compiled code."""
    return _Builder(voting, purpose, _read(voting, dict(given)), keep, symbolic=False).case()


def _read(voting: Voting, given: Given) -> Overridden:
    """Read the settings. A voting has no items, so each name is a setting or a symbol."""
    texts = " ".join(str(raw) for raw in given.values() if isinstance(raw, str | sp.Expr))
    for name in given.keys() - {*SETTINGS, *NAME.findall(spell(texts))}:
        parameter_named(name)
    return Overridden(_as_structure(voting), given)


def _choices(settings: Overridden) -> dict[str, str]:
    return {slot.name: entry.choice for slot, entry in settings.entries.items() if entry.choice}


def _with_slips(case: Case, settings: Overridden) -> Case:
    return replace(case, warnings=(*settings.slips(), *case.warnings))


def _uniform(value: Value) -> Fraction | None:
    """The one number that a value or a whole array has, if there is one."""
    if isinstance(value, Fraction):
        return value
    return Fraction(value.flat[0]) if value.size and np.all(value == value.flat[0]) else None


def _default_keep(voting: Voting, purpose: Purpose, settings: Overridden) -> list[str]:
    """The parameters that stay symbols when the user lists none."""
    given, options = settings.defaults, {**dict(purpose.method_options), **_choices(settings)}
    by_coverage = "lambda_d" in given or "dc" in given
    if purpose.measure.spurious:
        names = ["beta_s", "mttr"]
        if "lambda_sd" not in given:
            names.append("lambda_s")
        if options.get("on_detected") == "trip":
            names += ["beta_d", "lambda_d", "dc"] if by_coverage else ["beta_d", "lambda_dd"]
        if "lambda_su" in given and voting.k > 1:
            names.append("tau")
    else:
        names = ["lambda_d", "dc"] if by_coverage else ["lambda_du", "lambda_dd"]
        names += ["beta", "beta_d", "tau", "mrt", "mttr"]
        if voting.diagnostic and "lambda_s" not in given:
            names.append("lambda_sd")
        if voting.diagnostic and options.get("form") != "older":
            names.append("comparison_efficiency")
        if purpose.measure.name in WITH_DEMANDS:
            names.append("demand_rate")
        names = [name for name in names if name not in purpose.drops]
    return [name for name in (*names, *purpose.also_keeps) if name not in given]


class _Builder:
    """Builds the case of a voting. A parameter that is kept has its value as its default.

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
        self.voting, self.purpose, self.settings = voting, purpose, settings
        self.measure, self.symbolic = purpose.measure, symbolic
        self.redundant = voting.order(self.measure.spurious) > 1
        self.bindings = Bindings(settings, None, symbolic=True, tie_intervals=False)
        expressions = {
            slot.name: self.bindings.bind(slot)
            for slot, entry in list(settings.entries.items())
            if entry.expr is not None
        }
        numbers = settings.shown()
        self.values = {n: v for n, v in numbers.items() if isinstance(v, Fraction)}
        self.own = [name for name in settings.symbols() if self._is_own(name, expressions)]
        # What an expression names must be a symbol of the formula, with a value or without.
        unvalued = set(settings.symbols()) - self.values.keys()
        self.keep = {*keep, *unvalued} - expressions.keys()
        self.order = [*self.own, *(name for name in PARAMETERS if name not in self.own)]
        self.fixed = {n: self.values[n] for n in self.order if n in self.values.keys() - self.keep}
        self.given = {
            name: sp.Symbol(name) for name in self.order if name in {*self.keep, *self.fixed}
        }
        self.given |= {name: expressions[name] for name in expressions if name in PARAMETERS}
        for name in self.own:
            del self.given[name]
        for name, value in self.fixed.items():
            if name in self.given and is_structural(name, value):
                self.given[name] = sp.Rational(value)

    def _is_own(self, name: str, expressions: Collection[str]) -> bool:
        """Whether a name in an expression is a symbol of the user's, and no parameter."""
        if name in expressions:
            return False
        has_value = Slot(None, name) in self.settings.entries
        return name not in PARAMETERS or (has_value and name not in self.settings.defaults)

    @cached_property
    def rules(self) -> Rules:
        rules = Rules(
            # Shifting the tests of all channels together changes no average.
            given={name: value for name, value in self.given.items() if name != "offset"},
            chosen=_choices(self.settings),
            method_options=dict(self.purpose.method_options),
            measure=self.measure,
            channels=self.voting.n,
            redundant=self.redundant,
            define=self._define,
            offer=", or keep it" if self.symbolic else "",
        )
        if self.voting.diagnostic:
            rules.used |= self.given.keys() & {"lambda_s", "lambda_sd", "mttr"}
        return rules

    def _define(self, name: str, value: sp.Expr) -> sp.Expr:
        if value.is_Atom:
            return value
        return self.bindings.define(PARAMETERS[name], value, Slot(None, name))

    def case(self) -> Case:
        voting, rules = self.voting, self.rules
        channel = ResolvedComponent("channel", "", rules.inputs, rules.options)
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
        )
        doubts = rules.doubts(self.values if self.symbolic else self.given)
        if self.redundant and (name := rules.missing_beta()):
            doubts.insert(0, no_common_cause(name, [voting]))
        return Case(
            target=str(voting),
            model=group,
            measure=self.measure,
            options=rules.options,
            interface=self._interface(),
            assumptions=self._assumptions(),
            warnings=tuple(doubts),
            voting=voting,
            values={sp.Symbol(name): value for name, value in self.values.items()},
        )

    def _interface(self) -> Interface:
        return Interface(
            arguments=tuple(self._argument(name) for name in self.order if name in self.keep),
            constants={sp.Symbol(name): sp.Rational(value) for name, value in self.fixed.items()},
            derived=self.bindings.derived,
            conditions=(*self.bindings.conditions, *self.rules.conditions()),
            catalog={**PARAMETERS, **self.bindings.catalog},
        )

    def _argument(self, name: str) -> Argument:
        """A kept parameter, with what a calculator does if its caller leaves it out."""
        given, spurious = self.given, self.measure.spurious
        if name in self.values:
            return Argument(name, sp.Rational(self.values[name]))
        if name in self.own or (name == "mttr" and spurious and self.redundant):
            return Argument(name)
        if name in SAFE_RATES and spurious:
            others = (given.keys() & SAFE_RATES) - {name}
            optional = others and (name == "lambda_su" or "lambda_su" in self.values)
            return Argument(name, sp.S.Zero if optional else None)
        in_arguments: Mapping[sp.Expr, sp.Expr] = expanded_definitions(self.bindings.derived)
        default = default_of(name, given)
        if default is not None:
            default = default.xreplace(in_arguments)
        if name == "mttr" and not spurious and self.rules.options["on_detected"] != "trip":
            detected = self.rules.inputs["lambda_dd"].xreplace(in_arguments)
            return Argument(name, default, needed_by=detected)
        warning = None
        if self.redundant and (name == "beta" or (name.startswith("beta") and "beta" not in given)):
            warning = no_common_cause(name, [self.voting])
        if name in ("ptc", "pst_coverage"):
            warning = f"{name} is not given, so it is taken as {default}: give it"
        return Argument(name, default, warning)

    def _assumptions(self) -> tuple[str, ...]:
        """The defaults that shaped the result, and the settings that did not."""
        lines = [f"{line}." for line in self.rules.defaults()]
        chosen = _choices(self.settings).items()
        stated = {
            *self.given,
            *(name for name, word in chosen if word != DEFAULT_OPTIONS.get(name)),
        }
        idle = stated - self.rules.used - set(self.settings.symbols())
        if listed := [name for name in (*PARAMETERS, *OPTIONS) if name in idle]:
            lines.append(f"Without effect on this result: {', '.join(listed)}.")
        return tuple(lines)
