"""The symbols of a chain: the kind of each, and its value once the overrides are applied."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.chain import Chain
from symsil.model.chain_graph import (
    SHORTEST_REPAIR,
)
from symsil.model.chain_kinds import Kinds, kind_by_name
from symsil.quantities.entries import (
    Entry,
    names_read_as_units,
    read_entry,
    symbol_parameter,
    with_rates,
)
from symsil.quantities.kinds import DURATION, INTERVAL, NUMBER, SHARE
from symsil.quantities.measures import Measure
from symsil.quantities.names import find_name
from symsil.quantities.parameters import OPTIONS, PARAMETERS, SAFE_RATES
from symsil.quantities.units import Value, check_range
from symsil.records.expressions import names_in, needed
from symsil.records.interface import Parameter
from symsil.records.resolved import ResolvedChain
from symsil.resolve.resolver import Given


@dataclass(frozen=True)
class ChainSymbols:
    """What each symbol of a chain stands for, and the number or the expression that it has."""

    kinds: Kinds
    catalog: dict[str, Parameter]
    entries: dict[str, Entry]
    """The values of the symbols that have one, from the chain or from an override."""
    overridden: set[str]
    derived: dict[sp.Expr, sp.Expr]
    """The symbols whose values are expressions, each in terms of earlier ones."""
    doubts: tuple[str, ...] = ()
    """Warnings about the overrides."""

    @property
    def values(self) -> dict[str, Value]:
        """The values that are numbers or arrays."""
        return {name: one.number for name, one in self.entries.items() if one.number is not None}

    @property
    def single_values(self) -> dict[str, Fraction]:
        """The values that are single numbers."""
        return {name: value for name, value in self.values.items() if isinstance(value, Fraction)}

    @property
    def shown(self) -> dict[str, Value]:
        """The numbers and arrays among the overrides."""
        return {name: value for name, value in self.values.items() if name in self.overridden}


def read_chain_symbols(
    chain: Chain, measure: Measure, given: Given, symbolic: bool
) -> ChainSymbols:
    """Work out the kinds of a chain's symbols, and read their values with the overrides."""
    symbols = sorted(chain.symbols(), key=str)
    parameters = {symbol: _parameter(chain, symbol.name) for symbol in symbols}
    kinds = _learn_kinds(chain.resolved, parameters)
    catalog = _catalog(chain.resolved, parameters, kinds)
    if variable := measure.variable:
        # A chain may use the demand rate itself, but its own t or s would be another quantity.
        if variable.name in catalog and variable.name not in PARAMETERS:
            _refuse_rates_in_time(chain.resolved, measure, {})
            raise SymsilError(f"{measure.name} needs the name {variable.name}: rename that symbol")
        catalog[variable.name] = variable
    entries = {
        name: _reread(catalog[name], entry)
        for name, entry in chain.values.items()
        if name in catalog
    }
    overrides = _read_overrides(given, catalog)
    entries |= overrides
    doubts = names_read_as_units([*chain.entries, *entries.items()], catalog)
    of_chain = names_read_as_units([*chain.entries, *chain.values.items()])
    if chain.generated and not symbolic and _repair_time_is_optional(catalog, entries):
        entries.setdefault("mttr", Entry(Fraction(SHORTEST_REPAIR)))
    derived = _in_order({sp.Symbol(n): e.expr for n, e in entries.items() if e.expr is not None})
    _refuse_rates_in_time(chain.resolved, measure, derived)
    return ChainSymbols(
        kinds,
        catalog,
        entries,
        set(overrides),
        derived,
        tuple(one for one in doubts if one not in of_chain),
    )


def _refuse_rates_in_time(
    chain: ResolvedChain, measure: Measure, derived: Mapping[sp.Expr, sp.Expr]
) -> None:
    """Refuse a rate that names the time of a transient, itself or through other values."""
    if measure.name != "transient":
        return
    for (source, target), rate in chain.rates.items():
        if sp.Symbol("t") in names_in(rate, *needed(derived, [rate]).values()):
            raise SymsilError(
                f"the rate from {quote(chain.states[source])} to {quote(chain.states[target])} "
                "depends on the time t, but rates must be constant: give a mean rate, or rename "
                "that symbol if it is no time"
            )


def _parameter(chain: Chain, name: str) -> Parameter:
    """Describe a symbol by what the chain has settled about it, or else by its name."""
    if name in chain.known and chain.known[name].kind != NUMBER:
        return chain.known[name]
    if name in chain.kinds:
        return Parameter(name, chain.kinds[name], "a symbol of the model", is_users_own=True)
    return replace(chain.known.get(name, symbol_parameter(name)), kind=kind_by_name(name))


def _learn_kinds(chain: ResolvedChain, parameters: Mapping[sp.Symbol, Parameter]) -> Kinds:
    """Tell the kinds of further symbols from their places in intervals, weights and rates."""
    kinds = Kinds({symbol: parameter.kind for symbol, parameter in parameters.items()})
    for test in chain.tests:
        kinds.learn(test.schedule.every, hours=1)
    for share in (*chain.weights, *chain.chances):
        if share.is_Symbol:
            kinds.kinds.setdefault(share, SHARE)
    for chance in chain.chances:
        kinds.learn(chance, hours=0)
    # Twice, as a later rate may settle a symbol that an earlier one needs.
    for _ in range(2):
        for rate in chain.rates.values():
            kinds.learn(rate, hours=-1)
    return kinds


def _catalog(
    chain: ResolvedChain, parameters: Mapping[sp.Symbol, Parameter], kinds: Kinds
) -> dict[str, Parameter]:
    """Give each symbol its final kind. A time that divides, or is an interval, must not be 0."""
    powers = {power for rate in chain.rates.values() for power in rate.atoms(sp.Pow)}
    never_zero = {power.base for power in powers if power.exp < 0}
    never_zero |= {one for test in chain.tests for one in sp.Mul.make_args(test.schedule.every)}
    catalog = {}
    for symbol, parameter in parameters.items():
        kind = kinds.kinds.get(symbol, NUMBER)
        if kind == DURATION and symbol in never_zero:
            kind = INTERVAL
        catalog[symbol.name] = replace(parameter, kind=kind, role="")
    return catalog


def _reread(parameter: Parameter, entry: Entry) -> Entry:
    """Check a symbol's value against its unit, now that its use has told that."""
    if entry.raw is not None:
        return read_entry(parameter, entry.raw)
    if entry.number is not None:
        check_range(parameter, entry.number, bare=False)
    return entry


def _read_overrides(given: Given, catalog: dict[str, Parameter]) -> dict[str, Entry]:
    """Read the user's overrides. The new symbols that their expressions bring join `catalog`."""
    entries = {}
    for written, raw in with_rates(given, catalog.keys).items():
        if raw is None:
            continue
        if written in OPTIONS and written not in catalog:
            raise SymsilError(
                f"{written} has no meaning for a chain: change its transitions instead"
            )
        name = find_name("parameter", written, catalog)
        entry = read_entry(catalog[name], raw)
        entries[name] = entry
        if entry.expr is not None:
            for symbol in names_in(entry.expr):
                catalog.setdefault(symbol.name, symbol_parameter(symbol.name))
    return entries


def _repair_time_is_optional(catalog: Collection[str], entries: Mapping[str, Entry]) -> bool:
    """Whether `mttr` may be left out: as for a voting, with no detected or safe failures."""
    if "mttr" not in catalog or any(name.startswith(SAFE_RATES) for name in catalog):
        return False
    detected = entries.get("lambda_dd") or entries.get("dc")
    return detected is None or not np.any(detected.number != 0)


def _in_order(definitions: Mapping[sp.Expr, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Sort definitions so that each uses only earlier ones, and refuse a cycle."""
    ordered: dict[sp.Expr, sp.Expr] = {}
    while pending := {name: value for name, value in definitions.items() if name not in ordered}:
        ready = {
            name: value for name, value in pending.items() if names_in(value).isdisjoint(pending)
        }
        if not ready:
            names = ", ".join(map(str, pending))
            raise SymsilError(f"values refer to each other ({names}): give one of them a number")
        ordered |= ready
    return ordered
