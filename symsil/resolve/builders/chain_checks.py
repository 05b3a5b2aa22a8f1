"""Checks of a chain with its values: the units and signs of its rates, and its dead ends."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.chain_graph import (
    closed_classes,
    entry_rates,
)
from symsil.model.chain_kinds import Kinds
from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.measures import WITH_DEMANDS, Measure
from symsil.quantities.size_limits import CHANCE_ROUNDING
from symsil.records.expressions import names_in
from symsil.records.interface import Condition, Parameter
from symsil.records.resolved import Branches, ResolvedChain
from symsil.resolve.builders.chain_symbols import ChainSymbols


@dataclass(frozen=True)
class NamedRates:
    """A chain in which each rate whose unit cannot be told has become a symbol that is a rate."""

    chain: ResolvedChain
    catalog: dict[str, Parameter]
    derived: dict[sp.Expr, sp.Expr]
    """The catalog and the definitions of the chain's symbols, with the new ones added."""


def refuse_wrong_units(chain: ResolvedChain, kinds: Kinds) -> None:
    """Refuse a transition's rate that has a term in another unit, such as mttr for 1/mttr."""
    for pair, rate in chain.rates.items():
        for term in sp.Add.make_args(rate):
            # A fraction may carry a unit, as in "beta * 500 FIT", but a whole number has none.
            coefficient, _ = term.as_coeff_Mul()
            if kinds.hours(term) not in (None, -1) and coefficient.q == 1:
                raise SymsilError(
                    f"{_label(chain, *pair)} has the term {quote(term)}, which is "
                    f"no rate: for a time, write 1/{term}"
                )


def name_unclear_rates(chain: ResolvedChain, symbols: ChainSymbols) -> NamedRates:
    """Give a name to each rate whose unit cannot be told, so that formulas keep their units."""
    catalog, derived = dict(symbols.catalog), dict(symbols.derived)
    named: dict[sp.Expr, sp.Symbol] = {}
    for (source, target), rate in chain.rates.items():
        if symbols.kinds.hours(rate) == -1 or rate in named:
            continue
        name = f"rate_{source}_{target}"
        while name in catalog:
            name += "_1"
        catalog[name] = Parameter(name, RATE, "a transition's rate")
        named[rate] = sp.Symbol(name)
        derived[named[rate]] = rate
    if named:
        rates = {pair: named.get(rate, rate) for pair, rate in chain.rates.items()}
        chain = replace(chain, rates=rates, entries=entry_rates(rates, chain.weights))
    return NamedRates(chain, catalog, derived)


def range_conditions(chain: ResolvedChain, symbols: ChainSymbols) -> list[Condition]:
    """Require rates of at least 0 and weights from 0 to 1, where symbols' ranges do not."""
    conditions = []
    for pair, rate in chain.rates.items():
        subtracts = any(number < 0 for number in rate.atoms(sp.Number))
        if subtracts or not names_in(rate).isdisjoint(symbols.derived):
            complaint = f"{_label(chain, *pair)} is negative: check the values in {rate}"
            conditions.append(Condition(sp.S.Zero, "at most", rate, complaint))
    for weight in chain.weights:
        plain_share = symbols.kinds.kinds.get(weight) == SHARE and weight not in symbols.derived
        if not weight.is_Number and not plain_share:
            complaint = f"the weight {weight} is not from 0 to 1: check its values"
            conditions.append(Condition(sp.S.Zero, "at most", weight, complaint))
            conditions.append(Condition(weight, "at most", sp.S.One, complaint))
    return conditions


def conditions_of_tests(chain: ResolvedChain, symbols: ChainSymbols) -> list[Condition]:
    """Require that probabilities make distributions, and that the tests fit into the mission."""
    conditions = list(_distribution_conditions(chain, chain.start, "initial", symbols))
    tests = chain.tests if chain.mission_time is None else chain.tests[:-1]
    for number, test in enumerate(tests, 1):
        which = "the test" if len(tests) == 1 else f"test {number}"
        for state, branches in zip(chain.states, test.moves, strict=True):
            owner = f"{which}'s move of {quote(state)}"
            conditions += _distribution_conditions(chain, branches, owner, symbols)
        if chain.mission_time is not None:
            interval = test.schedule.every
            complaint = (
                f"the test interval {interval} is longer than the mission time "
                f"{chain.mission_time}: shorten it, or lengthen the mission"
            )
            conditions.append(Condition(interval, "at most", chain.mission_time, complaint))
    return conditions


def _distribution_conditions(
    chain: ResolvedChain, branches: Branches, owner: str, symbols: ChainSymbols
) -> Iterator[Condition]:
    """Require probabilities that are not negative and add up to 1, to within rounding."""
    rounding = sp.Rational(str(CHANCE_ROUNDING))
    for state, chance in branches:
        plain_share = symbols.kinds.kinds.get(chance) == SHARE and chance not in symbols.derived
        if not chance.is_Number and not plain_share:
            complaint = (
                f"in {owner}, the probability of {quote(chain.states[state])} is negative: "
                f"check the values in {chance}"
            )
            yield Condition(-rounding, "at most", chance, complaint)
    total = sp.Add(*(branch.chance for branch in branches))
    if sp.expand(total) != 1:
        complaint = f"in {owner}, the probabilities do not add up to 1: make {total} equal to 1"
        yield Condition(1 - rounding, "at most", total, complaint)
        yield Condition(total, "at most", 1 + rounding, complaint)


def trap_warnings(chain: ResolvedChain, measure: Measure) -> tuple[str, ...]:
    """Warn of each set of states that is never left, and so decides the long run."""
    renewed_by_demands = measure.name in WITH_DEMANDS and not chain.tests
    if not measure.long_run or renewed_by_demands:
        return ()
    initial = {state for state, _ in chain.start}
    classes = [states for states in closed_classes(chain) if not initial <= set(states)]
    return tuple(
        "the chain never leaves "
        f"{', '.join(quote(chain.states[state]) for state in states)} once it is "
        "there, so the long-run result is decided by that: "
        "add a way out, or ask for mttf or transient"
        for states in classes
        if len(states) == 1 or all(chain.weights[state] == 0 for state in states)
    )


def _label(chain: ResolvedChain, source: int, target: int) -> str:
    return f"the rate from {quote(chain.states[source])} to {quote(chain.states[target])}"
