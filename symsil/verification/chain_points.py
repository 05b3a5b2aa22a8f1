"""The points and the expected values for a chain that the user describes."""

import random
from fractions import Fraction
from typing import Any

import sympy as sp

from symsil.quantities.kinds import RATE, SHARE
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.verification.oracle import chain_numerics
from symsil.verification.oracle.plant import ZERO, Real, mp
from symsil.verification.points import Point, allowed, defaults, evaluator, fixed_values


def process_of(formula: Formula) -> ResolvedChain:
    assert isinstance(formula.model, ResolvedChain)
    return formula.model


def chain_points(formula: Formula) -> list[Point]:
    """The chain's own values, and seeded ones with failure rates from 1e-14 to 1e-2."""
    chain, own = process_of(formula), defaults(formula)
    intervals = list(dict.fromkeys(time for series, _ in chain.tests for time in series[1:]))
    # A value of 0 may change the chain's structure, and a calculator then refuses it.
    usable = own.keys() == formula.parameters.keys() and (chain.tests or all(own.values()))
    points: list[Point] = [own] if usable else []
    for seed, scale in enumerate(
        (Fraction(1, 10**14), Fraction(1, 10**6), Fraction(1, 10**4), Fraction(1, 100))
    ):
        point = {}
        for name in formula.parameters:
            kind, symbol = formula.interface.catalog[name].kind, sp.Symbol(name)
            draw = Fraction(random.Random(f"{seed} {name}").randint(200, 900), 1000)
            if symbol in chain.small:
                point[name] = scale * draw
            elif any(interval.has(symbol) for interval in intervals):
                usual = {"mission_time": 17520, "pst_interval": 4380}.get(name, 8760)
                point[name] = own.get(name, Fraction(usual))
            elif kind == SHARE or kind.hours in (None, 0):
                point[name] = draw / 2 if kind == SHARE else own.get(name, draw)
                point[name] = 1 - point[name] if name == "ptc" else point[name]
            else:
                usual = 3000 if name == "t" else 20
                point[name] = (
                    2
                    * draw
                    * (own.get(name) or (Fraction(1, 20) if kind.hours == -1 else Fraction(usual)))
                )
        points.append(point)
    return allowed(formula, points)


def rare_points(formula: Formula) -> list[Point]:
    """Tiny failure rates and short repairs; also with each rate or share in turn at 0."""
    chain, catalog = process_of(formula), formula.interface.catalog
    base = {**fixed_values(formula), **chain_points(formula)[-1]}
    in_tests = {s.name for series, _ in chain.tests for time in series for s in time.free_symbols}
    for name, value in base.items():
        if sp.Symbol(name) in chain.small:
            base[name] = value / 10**14
        elif chain.tests and name not in in_tests and catalog[name].kind.hours in (1, -1):
            base[name] = value * Fraction(1, 10**8) ** (catalog[name].kind.hours or 0)
    zeros = [
        n
        for n in base
        if catalog[n].kind == SHARE or (catalog[n].kind == RATE and sp.Symbol(n) in chain.small)
    ]
    return allowed(formula, [base, *({**base, name: ZERO} for name in zeros[:8])])


def expected(formula: Formula, point: Point) -> Real:
    """The exact value, from the chain as it was described."""
    chain, value, measure = process_of(formula), evaluator(formula, point), formula.measure
    size, weights = len(chain.states), [value(weight) for weight in chain.weights]
    rates = {pair: value(rate) for pair, rate in chain.rates.items()}
    tests: list[tuple[Any, ...]] = [
        (*map(value, series), list(targets)) for series, targets in chain.tests
    ]
    entries = [value(entry) for entry in chain.entries]

    def mean(reward: list[Fraction], jumps: bool = False) -> Real:
        dated = [
            (
                first,
                every,
                own,
                to,
                [max(weights[j] - weights[i], ZERO) * jumps for i, j in enumerate(to)],
            )
            for first, every, own, to in tests
        ]
        return chain_numerics.mean(
            chain_numerics.scheduled(len(reward), rates, dated), tuple(reward)
        )

    def add(source: int, target: int, rate: Fraction) -> None:
        rates[source, target] = rates.get((source, target), ZERO) + rate

    if measure == "transient":
        return chain_numerics.at_time(
            chain_numerics.scheduled(size, rates, []), weights, value(sp.Symbol("t"))
        )
    if measure == "laplace":
        s = chain_numerics.wide(value(sp.Symbol("s")))
        shares = chain_numerics.resolvent(
            size, [(i, j, chain_numerics.wide(rate)) for (i, j), rate in rates.items()], s
        )
        return mp.mpf(
            sum(share * chain_numerics.wide(w) for share, w in zip(shares, weights, strict=True))
            / s
        )
    if measure == "mttf":
        # Up time per failure, in a chain that starts anew after each one.
        failed = [chain.weights[state] != 0 for state in range(size)]
        rates = {(i, j): rate for (i, j), rate in rates.items() if not failed[i]}
        weights = list(map(Fraction, failed))
        entries = [
            sum((r for (i, j), r in rates.items() if i == s and failed[j]), ZERO)
            for s in range(size)
        ]
        tests = [
            (*test[:3], [s if failed[s] else to for s, to in enumerate(test[3])]) for test in tests
        ]
        if tests:
            longest = max(test[2] for test in tests)
            tests.append((ZERO, longest, longest, [0 if failed[s] else s for s in range(size)]))
        else:
            rates |= {(state, 0): Fraction(1) for state in range(size) if failed[state]}
        rate = mean(entries, jumps=True)
        return mean([1 - weight for weight in weights]) / rate if rate else mp.inf
    if measure.startswith("hazard"):
        hazards = [value(sp.Symbol("demand_rate")) * weight for weight in weights]
        for state, rate in enumerate(hazards):
            add(state, 0 if measure == "hazard_rate" else size, rate)
        if measure == "hazard_rate":
            return mean(hazards)
        weights = [ZERO] * size + [Fraction(1)]
        ends = [test[:3] for test in tests]
        if chain.proof_tests is not None:
            ends = [tuple(map(value, series)) for series in chain.proof_tests]
        tests = [(*test[:3], [*test[3], size]) for test in tests]
        tests += [(*when, [*range(size), 0]) for when in ends]
    if measure in ("frequency", "pfh"):
        return mean(entries, jumps=True)
    if measure == "mdt":
        rate = mean(entries, jumps=True)
        return mean(weights) / rate if rate else mp.nan
    return mean(weights)
