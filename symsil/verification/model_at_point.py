"""A formula's model with the numbers of one point put in, as the oracle takes it."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp

from symsil.quantities.entries import exact_number
from symsil.quantities.parameters import EXTRAS
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup
from symsil.records.schedule import TestSchedule
from symsil.verification.oracle.chains.chain_numerics import NumericSchedule
from symsil.verification.oracle.chains.described_chains import DescribedChain, DescribedTest
from symsil.verification.oracle.plant import NumericComponent, NumericGroup, Plant

Point = Mapping[str, Fraction]
"""An exact value for each of a formula's parameters, by name."""


def fixed_values(formula: Formula) -> dict[str, Fraction]:
    """The values that were fixed when the formula was derived."""
    return {name.name: Fraction(value) for name, value in formula.interface.constants.items()}


def evaluator(formula: Formula, point: Point) -> Callable[[sp.Expr], Fraction]:
    """A function that gives any quantity of the model at a point, exactly.

    A name in the point overrides its definition.
    """
    values = {**fixed_values(formula), **point}

    def value(expr: sp.Expr) -> Fraction:
        if expr.is_Symbol:
            if expr.name not in values:
                values[expr.name] = value(formula.interface.derived[expr])
            return values[expr.name]
        return exact_number(expr.xreplace({s: sp.Rational(value(s)) for s in expr.free_symbols}))

    return value


def plant_at(formula: Formula, point: Point) -> Plant:
    """The plant that the formula of a voting or a structure describes at a point."""
    value = evaluator(formula, point)

    # An item that is a member twice must stay one object.
    @cache
    def convert(node: ResolvedComponent | ResolvedGroup) -> Plant:
        given: dict[str, Any] = {name: value(expr) for name, expr in node.inputs.items()}
        given |= node.options
        if isinstance(node, ResolvedComponent):
            extras = tuple((name, given[name]) for name in given if name in (*EXTRAS, "pfs_period"))
            own = {name: given[name] for name in given.keys() & NumericComponent.__annotations__}
            return NumericComponent(name=node.name, extras=extras, **own)
        own = {name: given[name] for name in given.keys() & NumericGroup.__annotations__}
        members = tuple(map(convert, node.members))
        return NumericGroup(node.k, node.n, members, node.copies, node.series, node.name, **own)

    assert not isinstance(formula.model, ResolvedChain)
    return convert(formula.model)


def chain_of(formula: Formula) -> ResolvedChain:
    """The model of a formula that is known to be a chain's."""
    assert isinstance(formula.model, ResolvedChain)
    return formula.model


def chain_at(formula: Formula, point: Point) -> DescribedChain:
    """The chain that the formula describes at a point."""
    chain, value = chain_of(formula), evaluator(formula, point)

    def timed(schedule: TestSchedule) -> NumericSchedule:
        return NumericSchedule(value(schedule.first), value(schedule.every), value(schedule.period))

    tests = [DescribedTest(timed(schedule), targets) for schedule, targets in chain.tests]
    if chain.proof_tests is None or formula.measure != "hazard_probability":
        proof_tests = [test.schedule for test in tests]
    else:
        proof_tests = [timed(schedule) for schedule in chain.proof_tests]
    return DescribedChain(
        rates={pair: value(rate) for pair, rate in chain.rates.items()},
        weights=[value(weight) for weight in chain.weights],
        failed=[weight != 0 for weight in chain.weights],
        entries=[value(entry) for entry in chain.entries],
        tests=tests,
        proof_tests=proof_tests,
    )
