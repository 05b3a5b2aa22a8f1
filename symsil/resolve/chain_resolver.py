"""From a chain and its overrides to a case."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.chain import Chain
from symsil.model.chain_graph import (
    SHORTEST_REPAIR,
    closed_classes,
    entry_rates,
    loses_a_way_out,
    substituted,
)
from symsil.model.chain_kinds import Kinds, kind_by_name
from symsil.quantities.entries import Entry, read_entry, symbol_parameter
from symsil.quantities.expressions import spell
from symsil.quantities.kinds import DURATION, INTERVAL, NUMBER, RATE, SHARE
from symsil.quantities.measures import OF_CHAINS, WITH_DEMANDS, Measure
from symsil.quantities.names import find_name
from symsil.quantities.parameters import DEFAULT_OPTIONS, OPTIONS, PARAMETERS
from symsil.quantities.units import Value, check_range
from symsil.records.expressions import names_in
from symsil.records.interface import Argument, Condition, Interface, Parameter
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case, NumericCase
from symsil.resolve.chain_transforms import until_first_failure
from symsil.resolve.resolver import Given, Purpose, Resolver, require_single_values

TIME, FREQUENCY, DEMANDS = sp.symbols("t s demand_rate")
_EXTRA = {
    "transient": Parameter("t", DURATION, "time since the start"),
    "laplace": Parameter("s", replace(RATE, may_be_zero=False), "the transform's variable"),
    **dict.fromkeys(WITH_DEMANDS, PARAMETERS["demand_rate"]),
}
_LARGEST_LITERAL_FAILURE_RATE = Fraction(1, 1000)


class ChainResolver(Resolver):
    """Resolves a chain that the user describes."""

    measures = OF_CHAINS
    usual_method = "exact"

    def __init__(self, chain: Chain) -> None:
        self.chain, self.sil_target = chain, chain.sil_target

    @property
    def structure(self) -> None:
        return None

    def symbols(self) -> set[str]:
        return {symbol.name for symbol in self.chain.symbols()}

    def respelt_name(self, name: str) -> str:
        # The chain matches a name against its own symbols, in any letter case.
        return spell(name) if isinstance(name, str) else name

    def for_formula(self, purpose: Purpose, given: Given, keep: Sequence[str] | None) -> Case:
        case, _, shown = chain_case(self.chain, purpose.measure, given, keep, symbolic=True)
        require_single_values(shown)
        return case

    def for_numbers(self, purpose: Purpose, given: Given) -> NumericCase:
        case, values, shown = chain_case(self.chain, purpose.measure, given, None, symbolic=False)
        demand_rates = [values[DEMANDS.name]] if DEMANDS.name in values else []
        if DEMANDS in case.interface.derived:
            demand_rates.append(case.sample(DEMANDS))
        return self.numeric_case(case, values, shown, demand_rates)


def chain_case(
    chain: Chain,
    measure: Measure,
    given: Mapping[str, object],
    keep: Collection[str] | None,
    symbolic: bool,
) -> tuple[Case, dict[str, Value], dict[str, Value]]:
    """The case, the values of its arguments, and the values that were overridden."""
    resolved, extra = chain.resolved, _EXTRA.get(measure.name)
    parameters = {symbol: _parameter(chain, symbol.name) for symbol in chain.symbols()}
    kinds = Kinds({symbol: parameter.kind for symbol, parameter in parameters.items()})
    for series, _ in resolved.tests:
        kinds.learn(series.every, 1)
    for weight in resolved.weights:
        if weight.is_Symbol:
            kinds.kinds.setdefault(weight, SHARE)
    for rate in [*resolved.rates.values()] * 2:
        kinds.learn(rate, -1)
    divisors = {p.base for r in resolved.rates.values() for p in r.atoms(sp.Pow) if p.exp < 0}
    divisors |= {series.every for series, _ in resolved.tests}
    catalog = {}
    for symbol in sorted(chain.symbols(), key=lambda s: s.name):
        kind = kinds.kinds.get(symbol, NUMBER)
        kind = INTERVAL if symbol in divisors and kind == DURATION else kind
        catalog[symbol.name] = replace(parameters[symbol], kind=kind, role="")
    if extra:
        if extra.name in catalog and extra.name != DEMANDS.name:
            raise SymsilError(f"{measure.name} needs the name {extra.name}: rename that symbol")
        catalog[extra.name] = extra

    entries = {
        name: _reread(catalog[name], e) for name, e in chain.values.items() if name in catalog
    }
    for name, raw in given.items():
        if raw is not None:
            if name in OPTIONS and name not in catalog:
                raise SymsilError(
                    f"{name} has no meaning for a chain: change its transitions instead"
                )
            name = find_name("parameter", name, catalog)
            entries[name] = read_entry(catalog[name], raw)
            for symbol in names_in(*filter(None, [entries[name].expr])):
                catalog.setdefault(symbol.name, symbol_parameter(symbol.name))
    if chain.generated and not symbolic and _repair_time_is_optional(catalog, entries):
        entries.setdefault("mttr", Entry(Fraction(SHORTEST_REPAIR)))
    values = {name: entry.number for name, entry in entries.items() if entry.number is not None}
    derived = _in_order({sp.Symbol(n): e.expr for n, e in entries.items() if e.expr is not None})
    kept = set(
        catalog if keep is None else (find_name("parameter", name, catalog) for name in keep)
    )
    single = {name: value for name, value in values.items() if isinstance(value, Fraction)}
    names = {
        find_name("parameter", name, catalog) for name, raw in given.items() if raw is not None
    }
    doubts = []
    deciding = _deciding_zeros(resolved, measure, single, derived) & kept if symbolic else set()
    if keep is None:
        kept -= deciding & names
    if deciding & kept:
        doubts.append(
            f"this formula does not hold at {' = '.join(sorted(deciding & kept))} = 0, which "
            "changes the chain's structure: for that value, leave it out of keep"
        )
    constants = {sp.Symbol(name): sp.Rational(v) for name, v in single.items() if name not in kept}
    known = {name: value for name, value in single.items() if name not in kept or not symbolic}
    vanishing = _vanishing(resolved, known, derived, catalog)
    conditions = list(chain.conditions)
    resolved = _checked(substituted(resolved, vanishing), kinds, catalog, derived, conditions)

    small = chain.failure_rates
    if small is None:
        small = [n for n in catalog if n.lower().startswith("lam") and catalog[n].kind == RATE]
        small += [
            n
            for n in chain.known
            if n in single
            and catalog[n].kind == RATE
            and single[n] <= _LARGEST_LITERAL_FAILURE_RATE
        ]
    marked = set(map(sp.Symbol, small))
    for name, value in derived.items():
        if not marked.isdisjoint(names_in(value)):
            marked.add(name)
    order = {name: place for place, name in enumerate([*PARAMETERS, *chain.values])}
    free = [n for n in catalog if sp.Symbol(n) not in derived and sp.Symbol(n) not in constants]
    arguments = tuple(
        Argument(name, sp.Rational(single[name]) if name in single else None)
        for name in sorted(free, key=lambda name: order.get(name, len(order)))
    )
    slips = [
        entry.doubt
        for name, entry in entries.items()
        if entry.doubt and (sp.Symbol(name) in marked or catalog[name].kind != RATE)
    ]
    traps = tuple(_traps(resolved, measure))
    case = Case(
        target=chain.name,
        model=replace(resolved, small=frozenset(marked)),
        measure=measure,
        options=DEFAULT_OPTIONS,
        interface=Interface(arguments, constants, derived, tuple(conditions), catalog),
        assumptions=chain.notes,
        warnings=(*chain.warnings, *slips, *doubts, *traps),
        traps=traps,
        values={sp.Symbol(name): value for name, value in single.items()},
    )
    return case, values, {name: value for name, value in values.items() if name in names}


def _parameter(chain: Chain, name: str) -> Parameter:
    if name in chain.known and chain.known[name].kind != NUMBER:
        return chain.known[name]
    if name in chain.kinds:
        return Parameter(name, chain.kinds[name], "a symbol of the model", is_users_own=True)
    return replace(chain.known.get(name, symbol_parameter(name)), kind=kind_by_name(name))


def _repair_time_is_optional(catalog: Collection[str], entries: Mapping[str, Entry]) -> bool:
    """As for a voting: with no detected or safe failures, `mttr` is 0 unless it is given."""
    detected = entries.get("lambda_dd", entries.get("dc", Entry(Fraction(0)))).number
    safe = any(name.startswith("lambda_s") for name in catalog)
    return "mttr" in catalog and not safe and not np.any(detected != 0)


def _resolved(
    values: Mapping[str, Fraction], derived: Mapping[sp.Expr, sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """The values, and what the derived symbols come to with them."""
    known = {sp.Symbol(name): sp.Rational(value) for name, value in values.items()}
    for name, value in derived.items():
        known[name] = value.xreplace(known)
    return known


def _vanishing(
    resolved: ResolvedChain,
    values: Mapping[str, Fraction],
    derived: Mapping[sp.Expr, sp.Expr],
    catalog: Mapping[str, Parameter],
) -> dict[sp.Expr, sp.Expr]:
    """The symbols, rates and weights that these values turn to 0, and the shares that become 1."""
    known = _resolved(values, derived)
    found = {
        name: value
        for name, value in known.items()
        if value == 0 or (value == 1 and catalog[name.name].kind == SHARE)
    }
    for expr in (*resolved.rates.values(), *resolved.weights):
        if not expr.is_number and expr.xreplace(known) == 0:
            found[expr] = sp.S.Zero
    return found


def _deciding_zeros(
    resolved: ResolvedChain,
    measure: Measure,
    values: Mapping[str, Fraction],
    derived: Mapping[sp.Expr, sp.Expr],
) -> set[str]:
    """The symbols that are 0, if a formula in which they stay symbols would be wrong at 0."""
    zeros = {name for name, value in values.items() if value == 0}
    if not zeros or measure.name in ("transient", "laplace"):
        return set()
    known = _resolved(values, derived)
    if measure.name == "mttf":
        if any(weight != 0 and weight.xreplace(known) == 0 for weight in resolved.weights):
            return zeros
        resolved = until_first_failure(resolved)
    return zeros if not resolved.tests and loses_a_way_out(resolved, known) else set()


def _reread(parameter: Parameter, entry: Entry) -> Entry:
    """A symbol's use has told its unit, so its value is checked against that."""
    if entry.raw is not None:
        return read_entry(parameter, entry.raw)
    if entry.number is not None:
        check_range(parameter, entry.number, bare=False)
    return entry


def _in_order(definitions: Mapping[sp.Expr, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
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


def _checked(
    resolved: ResolvedChain,
    kinds: Kinds,
    catalog: dict[str, Parameter],
    derived: dict[sp.Expr, sp.Expr],
    conditions: list[Condition],
) -> ResolvedChain:
    """Refuse a rate in the wrong unit, and name one whose unit cannot be told."""
    named = {}
    for (source, target), rate in resolved.rates.items():
        label = (
            f"the rate from {quote(resolved.states[source])} to {quote(resolved.states[target])}"
        )
        for term in sp.Add.make_args(rate):
            # A number may carry a unit, as in "beta * 500 FIT".
            if kinds.hours(term) not in (None, -1) and term.as_coeff_Mul()[0].q == 1:
                raise SymsilError(
                    f"{label} has the term {quote(term)}, which is "
                    f"no rate: for a time, write 1/{term}"
                )
        if kinds.hours(rate) != -1 and rate not in named:
            name = f"rate_{source}_{target}"
            while name in catalog:
                name += "_1"
            catalog[name], named[rate] = (
                Parameter(name, RATE, "a transition's rate"),
                sp.Symbol(name),
            )
            derived[named[rate]] = rate
        if any(number < 0 for number in rate.atoms(sp.Number)) or names_in(rate) & derived.keys():
            conditions.append(
                Condition(
                    sp.S.Zero, "at most", rate, f"{label} is negative: check the values in {rate}"
                )
            )
    for weight in resolved.weights:
        if not weight.is_Number and (
            not weight.is_Symbol or weight in derived or kinds.kinds[weight] != SHARE
        ):
            complaint = f"the weight {weight} is not from 0 to 1: check its values"
            conditions += [
                Condition(sp.S.Zero, "at most", weight, complaint),
                Condition(weight, "at most", sp.S.One, complaint),
            ]
    if not named:
        return resolved
    rates = {pair: named.get(rate, rate) for pair, rate in resolved.rates.items()}
    return replace(resolved, rates=rates, entries=entry_rates(rates, resolved.weights))


def _traps(resolved: ResolvedChain, measure: Measure) -> list[str]:
    if measure.name in ("mttf", "transient", "laplace") or (
        measure.name in WITH_DEMANDS and not resolved.tests
    ):
        return []
    classes = [states for states in closed_classes(resolved) if 0 not in states]
    return [
        "the chain never leaves "
        f"{', '.join(quote(resolved.states[s]) for s in states[:4])} once it is "
        "there, so the long-run result is decided by that: "
        "add a way out, or ask for mttf or transient"
        for states in classes[:3]
        if len(states) == 1 or all(resolved.weights[s] == 0 for s in states)
    ]
