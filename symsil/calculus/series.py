"""The first terms of a formula, in powers of its failure rates."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.calculus.expansion import Expansion
from symsil.calculus.power_series import Polynomial, Ratio
from symsil.errors import SymsilError, quote
from symsil.methods.general.orders import Orders
from symsil.quantities.kinds import RATE
from symsil.quantities.names import own_name
from symsil.records.calculus import FirstTerms, Truncation, order_in_words
from symsil.records.expressions import needed
from symsil.records.formula import Formula, Step
from symsil.records.general_voting import GeneralVoting
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case

MAX_TERMS = 12
_MAX_FACTORED = 30
"""The terms of a polynomial that is still worth factoring for a reader."""


def series_terms(formula: Formula, count: int) -> dict[int, sp.Expr]:
    """The first `count` terms that are not 0, by their order in the failure rates.

    They are in the formula's parameters and definitions. A polynomial may have fewer.
    """
    expansion = _expansion(formula)
    terms = _first_terms(expansion, count)
    return {order: term.xreplace(expansion.complements) for order, term in terms.items()}


def _require_count(count: object) -> None:
    if isinstance(count, bool) or not isinstance(count, int) or not 1 <= count <= MAX_TERMS:
        raise SymsilError(
            f"{quote(count)} is no number of terms: give 1 to {MAX_TERMS}, as in series(2); the "
            "series is in all the failure rates at once"
        )


def _first_terms(expansion: Expansion, count: int) -> dict[int, sp.Expr]:
    _require_count(count)
    orders = islice(expansion.orders(expansion.series), count)
    return {order: _written(expansion.series[order], expansion) for order in orders}


def series_of(formula: Formula, count: int) -> Formula:
    """The formula that is the sum of the first `count` terms."""
    if formula.general:
        return _general_series(formula, formula.general, count)
    terms = _first_terms(_expansion(formula), count)
    return _sum_of(formula, terms, max(terms, default=count))


def _general_series(formula: Formula, voting: GeneralVoting, count: int) -> Formula:
    """The same where k or n is a symbol. It is expanded from the channels, and not from `expr`."""
    _require_count(count)
    if formula.operations:
        raise SymsilError(
            f"the series of {voting} must come before any diff, and only once: take it first, or "
            f"give {' and '.join(voting.free)} with subs"
        )
    assert isinstance(formula.case, Case) and isinstance(formula.derivation, Derivation)
    derivation = formula.derivation.continued()
    found = Orders(voting, formula.case, derivation).series(formula.method, count)
    rates = tuple(rate.name for rate in _required_rates(formula))
    operation = FirstTerms(rates, count, found.lowest, found.highest)
    if found.expr is None:
        whole = _as_series(formula, operation)
        return replace(whole, numeric=formula.numeric, written=formula.written)
    new = [one for one in derivation.assumptions if one not in formula.assumptions]
    shorter = replace(
        formula,
        expr=found.expr,
        definitions=needed({**formula.interface.constants, **derivation.definitions}, [found.expr]),
        meanings={**formula.meanings, **derivation.meanings},
        assumptions=(*formula.assumptions, *new),
        provisos=(*formula.provisos, *new),
        operand=formula,
    )
    return _as_series(shorter, operation)


def series_to_order(formula: Formula, highest: int) -> Formula:
    """The formula that is the sum of the terms up to an order."""
    expansion = _expansion(formula)
    orders = expansion.orders(expansion.series, highest)
    return _sum_of(formula, {n: _written(expansion.series[n], expansion) for n in orders}, highest)


def failure_rates(formula: Formula) -> list[sp.Symbol]:
    """The quantities that count as small: parameters, fixed values, and users' expressions."""
    interface = formula.interface
    if isinstance(formula.model, ResolvedChain):
        rates = sorted(formula.model.small, key=str)
    else:
        rates = [
            sp.Symbol(name)
            for name, parameter in interface.catalog.items()
            if parameter.kind == RATE and parameter.role.startswith("lambda")
        ]
    in_use = {*map(sp.Symbol, formula.parameters), *interface.constants, *interface.derived}
    rates = [rate for rate in rates if rate in in_use]
    given = [rate for rate in rates if rate not in interface.derived]
    # A rate such as (1 - dc)·lambda_d is small already, through the rates in it.
    scaling = Expansion(sp.S.One, interface.derived, given)
    return [rate for rate in rates if rate in given or scaling.degree(rate) != 1]


def _required_rates(formula: Formula) -> list[sp.Symbol]:
    rates = failure_rates(formula)
    if not rates or formula.expr is sp.oo:
        raise SymsilError("this formula has no failure rate to expand in: keep one, or give one")
    return rates


def _expansion(formula: Formula) -> Expansion:
    rates = _required_rates(formula)
    return Expansion(
        formula.expr,
        formula.definitions,
        rates,
        _missed_shares(formula),
        _with_probabilities(formula),
    )


def _with_probabilities(formula: Formula) -> set[sp.Expr]:
    """The definitions that hold a certificate's pfd or a test's error.

    Such a name may stand for 1 less a tiny number, and its powers would then cancel in floats.
    """
    catalog = formula.interface.catalog
    small = {sp.Symbol(name) for name, one in catalog.items() if one.role in ("pfd", "test_error")}
    holding = set(small)
    for name, value in formula.definitions.items():
        if not holding.isdisjoint(value.free_symbols):
            holding.add(name)
    return holding - small


def _missed_shares(formula: Formula) -> dict[sp.Expr, sp.Expr]:
    """A name for 1 − PTC, for each proof-test coverage."""
    catalog = formula.interface.catalog
    coverages = [name for name, parameter in catalog.items() if parameter.role == "ptc"]
    names = ["q"] if len(coverages) == 1 else [f"q_{n + 1}" for n in range(len(coverages))]
    taken = {*catalog, *map(str, formula.definitions)}
    return {
        sp.Symbol(coverage): sp.Symbol(own_name(name, taken))
        for coverage, name in zip(coverages, names, strict=True)
    }


def _sum_of(formula: Formula, terms: dict[int, sp.Expr], highest: int) -> Formula:
    """Make a formula of the terms. Several get names, which keep them in their order."""
    definitions, meanings = dict(formula.definitions), dict(formula.meanings)
    for coverage, name in _missed_shares(formula).items():
        definitions[name], meanings[name] = 1 - coverage, "share that a proof test misses"
    taken = {*formula.interface.catalog, *map(str, needed(definitions, terms.values()))}
    parts = list(terms.values())
    if len(terms) > 1:
        numbers = terms if min(terms) >= 0 else range(1, len(terms) + 1)
        parts = [sp.Symbol(own_name(f"T_{number}", taken)) for number in numbers]
        # A chain's definitions are printed from the last to the first.
        for name, (order, term) in reversed(list(zip(parts, terms.items(), strict=True))):
            definitions.pop(name, None)
            definitions[name], meanings[name] = term, f"term of {order_in_words(order)}"
    expr, rates = sp.Add(*parts), tuple(rate.name for rate in failure_rates(formula))
    summed = replace(
        formula,
        expr=expr,
        definitions=needed(definitions, [expr]),
        meanings=meanings,
        operand=formula.operand or formula,
    )
    return _as_series(summed, Truncation(rates, min(terms, default=highest), highest))


def _as_series(formula: Formula, operation: Truncation | FirstTerms) -> Formula:
    """Mark a formula as a series, whose closed form is its code."""
    words = operation.extent
    note = (
        f"The series stops at {words} in the failure rates. It holds only where failures are "
        "rare, and may lie on either side of the whole formula."
    )
    step = Step(f"Expand in powers of the failure rates, and keep the terms up to {words}.")
    return replace(
        formula,
        steps=(*formula.steps, step),
        assumptions=(*formula.assumptions, note),
        provisos=(*formula.provisos, note),
        source=f"A series of the formula with this source: {formula.source}",
        numeric=None,
        written=None,
        no_code="",
        operand=formula.operand or formula,
        operations=(*formula.operations, operation),
    )


def _written(coefficient: Ratio, expansion: Expansion) -> sp.Expr:
    """A coefficient as a reader wants it: each product of rates once, times its factors."""
    variables, ring = expansion.variables, coefficient.above.ring
    is_rate = [expansion.degree(variable) != 0 for variable in variables]

    def collected(polynomial: Polynomial) -> sp.Expr:
        groups: dict[tuple[int, ...], Polynomial] = defaultdict(lambda: ring.zero)
        for powers, number in polynomial.items():
            rates = tuple(n if rate else 0 for n, rate in zip(powers, is_rate, strict=True))
            others = tuple(n - m for n, m in zip(powers, rates, strict=True))
            groups[rates] += ring({others: number})
        return sp.Add(
            *(
                sp.Mul(*map(sp.Pow, variables, rates), *_factors(rest, variables))
                for rates, rest in groups.items()
            )
        )

    below = (collected(factor) ** -power for factor, power in coefficient.below.items())
    return sp.Mul(collected(coefficient.above), *below)


def _factors(polynomial: Polynomial, variables: list[sp.Expr]) -> list[sp.Expr]:
    """The factors of a polynomial, each with a positive first term: 1 − β, and not β − 1."""
    if not 1 < len(polynomial) <= _MAX_FACTORED:
        return [polynomial.as_expr(*variables)]
    # Factoring takes long in a ring with many variables that are not used.
    ring = polynomial.ring
    used = [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]
    small = ring.clone(symbols=tuple(ring.symbols[place] for place in used))
    number, factors = polynomial.set_ring(small).factor_list()
    written = [sp.QQ.to_sympy(number)]
    for factor, power in factors:
        sign = 1 if factor[min(factor, key=sum)] > 0 else -1
        base = (sign * factor).as_expr(*(variables[place] for place in used))
        written += [sp.Integer(sign) ** power, base**power]
    return written
