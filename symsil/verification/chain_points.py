"""Where the formula of a user's chain is checked: seeded values for its parameters."""

import random
from fractions import Fraction

import sympy as sp

from symsil.quantities.kinds import RATE, SHARE
from symsil.records.expressions import names_in, needed
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.verification.model_at_point import Point
from symsil.verification.points import allowed, defaults, named_values

_FAILURE_RATES = (Fraction(1, 10**14), Fraction(1, 10**6), Fraction(1, 10**4), Fraction(1, 100))
_USUAL_INTERVALS = {"mission_time": 17520, "pst_interval": 4380}
_MAX_ZEROS = 8


def chain_of(formula: Formula) -> ResolvedChain:
    """The chain as the derivation has it, which tells what values suit its symbols."""
    assert isinstance(formula.model, ResolvedChain)
    return formula.model


def chain_points(formula: Formula) -> list[Point]:
    """The chain's own values, and seeded ones with failure rates from 1e-14 to 1e-2."""
    chain, own = chain_of(formula), defaults(formula)
    points: list[Point] = []
    # A value of 0 may change the chain's structure, and a calculator then refuses it.
    if own.keys() == formula.parameters.keys() and (chain.tests or all(own.values())):
        points.append(own)
    for seed, scale in enumerate(_FAILURE_RATES):
        drawn = {
            name: _seeded_value(formula, name, own, seed, scale) for name in formula.parameters
        }
        points.append(_made_legal(formula, drawn, own))
    return allowed(formula, points)


def _made_legal(formula: Formula, drawn: Point, own: Point) -> Point:
    """Mend a point at which the probabilities of a move or of the start make no distribution.

    Their symbols are scaled down, take the chain's own values, or share a sum of 1 equally.
    """
    chances = needed(formula.interface.derived, chain_of(formula).chances).values()
    names = {one.name for one in names_in(*chain_of(formula).chances, *chances)} & drawn.keys()
    equal = {
        chance.name: Fraction(1, len(branches))
        for branches in chain_of(formula).distributions
        for _, chance in branches
        if chance.is_Symbol and chance.name in names
    }
    smaller = {name: drawn[name] / 10 for name in names}
    changes = [{}, smaller, {name: own[name] for name in names & own.keys()}, equal]
    return next(iter(allowed(formula, ({**drawn, **one} for one in changes))), drawn)


def _seeded_value(formula: Formula, name: str, own: Point, seed: int, scale: Fraction) -> Fraction:
    """Draw a parameter: a failure rate near `scale`, and anything else near its own value."""
    chain, kind, symbol = chain_of(formula), formula.interface.catalog[name].kind, sp.Symbol(name)
    draw = Fraction(random.Random(f"{seed} {name}").randint(200, 900), 1000)
    if symbol in chain.small:
        return scale * draw
    # Intervals are not drawn, as they must stay multiples of each other.
    if any(when.every.has(symbol) or when.period.has(symbol) for when, _ in chain.tests):
        return own.get(name, Fraction(_USUAL_INTERVALS.get(name, 8760)))
    if kind == SHARE:
        return 1 - draw / 2 if name == "ptc" else draw / 2
    if kind.hours in (None, 0):
        return own.get(name, draw)
    if kind.hours == -1:
        return 2 * draw * (own.get(name) or Fraction(1, 20))
    usual_hours = 3000 if name == "t" else 20
    return 2 * draw * (own.get(name) or usual_hours)


def rare_points(formula: Formula) -> list[Point]:
    """Points with tiny failure rates and short repairs; also with each rate or share at 0."""
    chain, catalog = chain_of(formula), formula.interface.catalog
    base = {**named_values(formula), **chain_points(formula)[-1]}
    in_tests = {s.name for schedule, _ in chain.tests for t in schedule for s in t.free_symbols}
    may_vanish = []
    for name, value in base.items():
        kind, is_failure_rate = catalog[name].kind, sp.Symbol(name) in chain.small
        if is_failure_rate:
            base[name] = value / 10**14
        elif chain.tests and name not in in_tests and kind.hours in (1, -1):
            base[name] = value / 10**8 if kind.hours == 1 else value * 10**8
        if kind == SHARE or (kind == RATE and is_failure_rate):
            may_vanish.append(name)
    zeros = [{**base, name: Fraction(0)} for name in may_vanish[:_MAX_ZEROS]]
    return allowed(formula, [base, *zeros])
