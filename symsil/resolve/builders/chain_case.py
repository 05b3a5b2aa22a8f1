"""Building the case of a chain: which symbols stay, and what is left of it at its values."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from symsil.model.chain import Chain
from symsil.model.chain_calendar import on_one_calendar
from symsil.model.chain_graph import (
    loses_a_way_out,
    substituted,
)
from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.measures import Measure
from symsil.quantities.names import find_name
from symsil.quantities.parameters import DEFAULT_OPTIONS, PARAMETERS
from symsil.records.expressions import names_in
from symsil.records.interface import Argument, Interface
from symsil.records.resolved import ResolvedChain
from symsil.resolve.builders.chain_checks import (
    NamedRates,
    conditions_of_tests,
    name_unclear_rates,
    range_conditions,
    refuse_wrong_units,
    trap_warnings,
)
from symsil.resolve.builders.chain_symbols import ChainSymbols
from symsil.resolve.case import Case
from symsil.resolve.chain_transforms import until_first_failure, working_starts

_LARGEST_LITERAL_FAILURE_RATE = Fraction(1, 1000)


@dataclass(frozen=True)
class _Kept:
    """The symbols that stay arguments, and a warning if the formula fails at their values."""

    names: set[str]
    doubts: tuple[str, ...] = ()


def chain_case(
    chain: Chain,
    measure: Measure,
    symbols: ChainSymbols,
    keep: Collection[str] | None,
    symbolic: bool,
) -> Case:
    """Build the case of a chain: for a closed form if `symbolic`, and else for numbers."""
    values = symbols.single_values
    kept = _kept(chain, measure, symbols, keep, symbolic)
    fixed = {name: value for name, value in values.items() if name not in kept.names}
    reduced = _reduced(chain.resolved, fixed if symbolic else values, symbols)
    if not chain.generated:
        reduced = on_one_calendar(reduced, _with_derived(fixed, symbols))
    refuse_wrong_units(reduced, symbols.kinds)
    named = name_unclear_rates(reduced, symbols)
    failure_rates = _failure_rates(chain, named, values)
    traps = trap_warnings(named.chain, measure)
    # These are of the chain as it is written, since a branch that is 0 counts in its sum too.
    of_tests = conditions_of_tests(chain.resolved, symbols)
    interface = Interface(
        arguments=_arguments(chain, symbols, fixed),
        constants=_exact(fixed),
        derived=named.derived,
        conditions=(*chain.conditions, *range_conditions(reduced, symbols), *of_tests),
        catalog=named.catalog,
    )
    return Case(
        target=chain.name,
        model=replace(named.chain, small=failure_rates),
        measure=measure,
        options=DEFAULT_OPTIONS,
        interface=interface,
        assumptions=chain.notes if chain.generated else _calendar_notes(reduced, measure),
        warnings=(
            *chain.warnings,
            *symbols.doubts,
            *_slips(symbols, failure_rates),
            *kept.doubts,
            *traps,
        ),
        traps=traps,
        values={sp.Symbol(name): value for name, value in values.items()},
    )


def _calendar_notes(chain: ResolvedChain, measure: Measure) -> tuple[str, ...]:
    """Say how the tests and the renewal of a user's chain fit together."""
    if measure.name in ("transient", "laplace"):
        return ()
    notes = []
    renewals = 0 if chain.mission_time is None else 1
    if len(chain.tests) - renewals > 1:
        notes.append(
            "Tests that fall together act in their listed order, and the calendar starts anew "
            "after its longest interval."
        )
    if renewals:
        notes.append(f"After each {chain.mission_time}, the chain is as it was at the start.")
    return tuple(notes)


def _kept(
    chain: Chain,
    measure: Measure,
    symbols: ChainSymbols,
    keep: Collection[str] | None,
    symbolic: bool,
) -> _Kept:
    """Decide which symbols stay: by default all, except an override of 0 that cuts the chain."""
    if keep is None:
        names = set(symbols.catalog)
    else:
        names = {find_name("parameter", name, symbols.catalog) for name in keep}
    if not symbolic:
        return _Kept(names)
    deciding = _deciding_zeros(chain.resolved, measure, symbols)
    if keep is None:
        names -= deciding & symbols.overridden
    if names.isdisjoint(deciding):
        return _Kept(names)
    doubt = (
        f"this formula does not hold at {' = '.join(sorted(deciding & names))} = 0, which "
        "changes the chain's structure: for that value, leave it out of keep"
    )
    return _Kept(names, (doubt,))


def _deciding_zeros(chain: ResolvedChain, measure: Measure, symbols: ChainSymbols) -> set[str]:
    """Find the symbols that are 0, if a formula in which they stay symbols would be wrong at 0."""
    zeros = {name for name, value in symbols.single_values.items() if value == 0}
    if not zeros:
        return set()
    known = _with_derived(symbols.single_values, symbols)
    if measure.name == "mttf":
        if any(weight != 0 and weight.xreplace(known) == 0 for weight in chain.weights):
            return zeros
        chains = [until_first_failure(start.chain) for start in working_starts(chain)]
    elif measure.long_run:
        chains = [chain]
    else:
        return set()
    is_cut = any(not one.tests and loses_a_way_out(one, known) for one in chains)
    return zeros if is_cut else set()


def _reduced(
    chain: ResolvedChain, values: Mapping[str, Fraction], symbols: ChainSymbols
) -> ResolvedChain:
    """Put in the values that remove terms: whatever comes to 0, and the shares that are 1."""
    known = _with_derived(values, symbols)
    removing = {
        name: value
        for name, value in known.items()
        if value == 0 or (value == 1 and symbols.catalog[name.name].kind == SHARE)
    }
    for expr in (*chain.rates.values(), *chain.weights, *chain.chances):
        if not expr.is_number and expr.xreplace(known) == 0:
            removing[expr] = sp.S.Zero
    return substituted(chain, removing)


def _failure_rates(
    chain: Chain, named: NamedRates, values: Mapping[str, Fraction]
) -> frozenset[sp.Symbol]:
    """Find the symbols that `simplified` takes as small, with those derived from them.

    Unless the chain lists them, they are the rates named like lambda, and the low literal rates.
    """
    names = chain.failure_rates
    if names is None:
        rates = [name for name, parameter in named.catalog.items() if parameter.kind == RATE]
        low = {name for name, value in values.items() if value <= _LARGEST_LITERAL_FAILURE_RATE}
        low_literals = low & chain.known.keys()
        names = [name for name in rates if name.lower().startswith("lam") or name in low_literals]
    small = set(map(sp.Symbol, names))
    for symbol, definition in named.derived.items():
        if not small.isdisjoint(names_in(definition)):
            small.add(symbol)
    return frozenset(small)


def _arguments(chain: Chain, symbols: ChainSymbols, fixed: Collection[str]) -> tuple[Argument, ...]:
    """List the free symbols, the usual parameters first, each with its value as its default."""
    order = {name: place for place, name in enumerate([*PARAMETERS, *chain.values])}
    free = [
        name
        for name in symbols.catalog
        if name not in fixed and sp.Symbol(name) not in symbols.derived
    ]
    free.sort(key=lambda name: order.get(name, len(order)))
    defaults = _exact(symbols.single_values)
    return tuple(Argument(name, defaults.get(sp.Symbol(name))) for name in free)


def _slips(symbols: ChainSymbols, failure_rates: Collection[sp.Symbol]) -> list[str]:
    """List the doubts about units. Only a failure rate is suspect for being high."""
    return [
        entry.doubt
        for name, entry in symbols.entries.items()
        if entry.doubt and (sp.Symbol(name) in failure_rates or symbols.catalog[name].kind != RATE)
    ]


def _exact(values: Mapping[str, Fraction]) -> dict[sp.Expr, sp.Expr]:
    """Turn values by name into SymPy's rationals by symbol."""
    return {sp.Symbol(name): sp.Rational(value) for name, value in values.items()}


def _with_derived(values: Mapping[str, Fraction], symbols: ChainSymbols) -> dict[sp.Expr, sp.Expr]:
    """Add to the values what the derived symbols come to with them."""
    known = _exact(values)
    for name, definition in symbols.derived.items():
        known[name] = definition.xreplace(known)
    return known
