"""From a voting and its settings to a case: one component, and one group that copies it.

The settings are read as the overrides of a structure are, so they may be expressions too.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from symsil.errors import SymsilError
from symsil.model.items import Component, Group
from symsil.model.structure import Structure
from symsil.model.voting import StandIn, Voting
from symsil.quantities.cause_factors import (
    FACTOR_LISTS,
    TEST_TIMES,
    VALUE_LISTS,
    factor_names,
    factors_needed,
    is_factor,
)
from symsil.quantities.entries import (
    MEAN_TIMES,
    Entry,
    as_expression,
    listed_values,
    names_read_as_units,
    refuse_kept_time,
    with_rates,
)
from symsil.quantities.expressions import DIVISOR_UNITS
from symsil.quantities.measures import WITH_DEMANDS, Measure
from symsil.quantities.names import unknown_key
from symsil.quantities.parameters import (
    BETAS,
    CERTIFICATE,
    CHOICES,
    SETTINGS,
    parameter_named,
)
from symsil.quantities.units import Value
from symsil.resolve.bindings import demand_rates
from symsil.resolve.builders.voting_case import VotingBuilder
from symsil.resolve.case import Case, NumericCase, is_structural
from symsil.resolve.overrides import Overridden, Slot
from symsil.resolve.resolver import Given, Purpose, Resolver, require_single_values

_CHANNEL = "channel"


class VotingResolver(Resolver):
    """Resolves a voting such as 2oo3. A parameter with a value is fixed, unless it is kept."""

    other_way_to_give = ""

    def __init__(self, voting: Voting) -> None:
        self.voting, self.written = voting, str(voting)

    def usual_method_for(self, measure: Measure) -> str:
        if str(self.voting) == "1oo2D" and measure.name == "pfd":
            return "iec61508"
        return super().usual_method_for(measure)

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
        keep = [one for name in keep for one in _kept_names(name, own, settings)]
        case = VotingBuilder(self.voting, purpose, settings, keep, symbolic=True).case()
        return replace(case, warnings=(*settings.slips(), *case.warnings))

    def with_kept_offsets(self, given: Given, keep: Sequence[str] | None) -> Given:
        # A list of factors that is kept, and has no values, is a list of their symbols.
        lists = [kind for kind in FACTOR_LISTS if kind in (keep or ())]
        if not lists:
            return given
        respelt = self.respelt(given)
        unvalued = [kind for kind in lists if respelt.get(kind) is None]
        symbols = {
            kind: factor_names(kind, max(1, factors_needed(kind, self.voting.n)))
            for kind in unvalued
            if kind not in _symbols_in(respelt)
        }
        return {**given, **symbols}

    def for_numbers(self, purpose: Purpose, given: Given) -> NumericCase:
        settings = _read(self.voting, given)
        # Values that remove terms are fixed. All others stay symbols, so that code can be reused.
        shown, fixed = settings.shown(), _removing_terms(settings)
        kept = frozenset(shown.keys() - fixed.keys())
        if settings.symbols() or settings.factor_slots:
            settings = _read(self.voting, {**given, **fixed})
            case = VotingBuilder(self.voting, purpose, settings, kept, symbolic=False).case()
        else:
            plain = frozenset({**settings.choices(), **fixed}.items())
            case = _plain_case(self.voting, purpose, plain, kept)
        numeric_case = self.numeric_case(case, shown, shown, demand_rates(settings))
        return replace(numeric_case, warnings=(*settings.slips(), *case.warnings))


@lru_cache(maxsize=256)
def _as_structure(voting: Voting) -> Structure:
    """Write a voting as the smallest structure."""
    vote = Voting(voting.k, voting.n, voting.diagnostic)  # A stand-in bears another name.
    return Structure(Group(str(voting), str(vote), Component(_CHANNEL)))


@lru_cache(maxsize=256)
def _plain_case(
    voting: Voting, purpose: Purpose, given: frozenset[tuple[str, object]], keep: frozenset[str]
) -> Case:
    """Build the case for numbers with no expressions. Callers share it, and its compiled code."""
    return VotingBuilder(voting, purpose, _read(voting, dict(given)), keep, symbolic=False).case()


def _read(voting: Voting, given: Given) -> Overridden:
    """Read the settings. A voting has no items, so each name is a setting or a symbol."""
    if isinstance(voting, StandIn):
        for kind in FACTOR_LISTS:
            if given.get(kind) is not None and kind not in _symbols_in(given):
                raise SymsilError(f"{kind} needs a fixed voting: give k and n, as in k=2 n=3")
    names = with_rates(given, symbols=tuple)
    if others := [name for name in names if name not in SETTINGS and not is_factor(name)]:
        symbols = _symbols_in(given)
        for name in others:
            _check_symbol(name, symbols, given)
    return Overridden(_as_structure(voting), given)


def _symbols_in(given: Given) -> list[str]:
    """List the symbols that the expressions among the values name."""
    names = set()
    for name, raw in given.items():
        for value in listed_values(raw) if name in VALUE_LISTS else [raw]:
            if name not in CHOICES and (expr := as_expression(value)) is not None:
                names |= {symbol.name for symbol in expr.free_symbols}
    return sorted(names)


def _kept_names(name: str, symbols: Sequence[str], settings: Overridden) -> list[str]:
    """Check a name in `keep`. That of a list stands for all its factors."""
    if factors := settings.factor_slots.get(Slot(None, name)):
        return [slot.name for slot in factors]
    if name == TEST_TIMES:
        raise SymsilError("test_times has no values to keep: name them, as in test_times=t1,t2")
    if name in symbols or settings.is_factor(Slot(None, name)):
        return [name]
    refuse_kept_time(name)
    return [parameter_named(name).name]


def _check_symbol(name: str, symbols: Sequence[str], given: Given) -> None:
    """Refuse a value for a name that is no symbol, or that is read as a unit."""
    texts = [(key, Entry(text=raw)) for key, raw in given.items() if isinstance(raw, str)]
    if name not in symbols or name in DIVISOR_UNITS:
        for doubt in names_read_as_units(texts, [name]):
            raise SymsilError(doubt)
    if name not in symbols:
        raise unknown_key("parameter", name, [*symbols, *SETTINGS, *MEAN_TIMES])
    # The analyses treat a voting as a structure, where such a name overrides the channel's value.
    if name.startswith(f"{_CHANNEL}_") and name.removeprefix(f"{_CHANNEL}_") in SETTINGS:
        raise SymsilError(f"the symbol {name} has the name of another value: rename it")


def _removing_terms(settings: Overridden) -> dict[str, Fraction]:
    """Find the parameters whose value removes terms from the formula, such as a rate of 0."""
    found = {}
    for name, value in settings.shown().items():
        number = _uniform(value)
        is_setting = name in settings.defaults or settings.is_factor(Slot(None, name))
        if is_setting and number is not None and is_structural(name, number):
            found[name] = number
    return found


def _uniform(value: Value) -> Fraction | None:
    """The one number that a value or a whole array has, if there is one."""
    if isinstance(value, Fraction):
        return value
    return Fraction(value.flat[0]) if value.size and np.all(value == value.flat[0]) else None


def _default_keep(voting: Voting, purpose: Purpose, settings: Overridden) -> list[str]:
    """List the parameters that stay symbols when the user lists none: the usual ones not given."""
    given, options = settings.defaults, {**dict(purpose.method_options), **settings.choices()}
    by_coverage = "lambda_d" in given or "dc" in given
    if purpose.measure.spurious:
        names = ["beta_s", "mttr"]
        if "lambda_sd" not in given:
            names.append("lambda_s")
        if options.get("on_detected") == "trip" or voting.diagnostic:
            names += ["beta_d", "lambda_d", "dc"] if by_coverage else ["beta_d", "lambda_dd"]
        if "lambda_su" in given and voting.order(spurious=True) > 1:
            names.append("tau")
    elif not given.isdisjoint(CERTIFICATE):
        names = ["beta", "pfd"] if purpose.measure.name == "pfd" else ["beta", *CERTIFICATE]
    else:
        names = ["lambda_d", "dc"] if by_coverage else ["lambda_du", "lambda_dd"]
        names += ["beta", "beta_d", "tau", "mrt", "mttr"]
        if str(voting) == "1oo2D" and "lambda_s" not in given:
            names.append("lambda_sd")
        if purpose.measure.name in WITH_DEMANDS:
            names.append("demand_rate")
        names = [name for name in names if name not in purpose.drops]
    if str(voting) == "1oo2D" and options.get("form") != "older":
        names.append("comparison_efficiency")
    has_factors = any(slot.name in FACTOR_LISTS for slot in settings.factor_slots)
    taken = {*given, *BETAS} if has_factors else given
    return [name for name in (*names, *purpose.also_keeps) if name not in taken]
