"""The means of the products of ages, which link a sum over cut sets to its closed form."""

from collections.abc import Sequence

import sympy as sp

from symsil.algebra.averages.dates import in_full
from symsil.algebra.averages.nested import mean_in_steps
from symsil.algebra.boolean.modules import Block, propagate
from symsil.algebra.boolean.votes import State
from symsil.algebra.polynomial import TooLong
from symsil.methods.steps.in_time import Equation, InTime
from symsil.records.schedule import Clock
from symsil.resolve.case import Case

_MAX_AGES = 4
_MAX_PRODUCTS = 8
_MAX_PIECES = 200


def mean_ages(instant: InTime, of_frequency: bool, case: Case) -> list[Equation]:
    """The mean of each product of ages in the integrands; none if they are many."""
    clocks = {age: clock for clock, age in instant.ages.items()}
    blocks = list(instant.blocks)
    if not clocks or len(clocks) > _MAX_AGES or len(blocks) > 2 * _MAX_PRODUCTS:
        return []
    time, calendar = instant.derivation.time, instant.calendar
    if set(calendar.values.values()) == {time}:
        degrees = range(1, _highest_power(instant, of_frequency) + 1)
        return [(calendar.mean(time**j), calendar.period**j / (j + 1)) for j in degrees]
    return _means_on_timeline(instant, of_frequency, case)


def _means_on_timeline(instant: InTime, of_frequency: bool, case: Case) -> list[Equation]:
    """The same for several ages, where the order of all their tests is known."""
    ages, calendar = list(dict.fromkeys(instant.ages.values())), instant.calendar
    ring, *variables = sp.ring([sp.Dummy() for _ in ages], sp.ZZ)
    variable_of = dict(zip(ages, variables, strict=True))

    def leaf(block: Block) -> State:
        own = (variable_of[instant.ages[c]] for c in block.hidden_rates if c in instant.ages)
        waits = any(event.repair != 0 for event in block.events)
        return State(1, sum(own, ring.one if waits else ring.zero), 1)

    state = propagate(instant.module, leaf, cut_sets=True)
    products = ring(state.rate if of_frequency else state.down).monoms()
    products = sorted((powers for powers in products if any(powers)), key=sum)
    if len(products) > _MAX_PRODUCTS or len({clock.delay for clock in instant.ages}) > 1:
        return []
    terms = [sp.Mul(*map(sp.Pow, ages, powers)) for powers in products]
    plain = {instant.ages[clock]: age for clock, age in calendar.values.items()}
    if not any(age.has(sp.Mod) for age in plain.values()):
        return [(calendar.mean(t), _solved(calendar.mean(t.xreplace(plain)))) for t in terms]
    clocks = [next(c for c, name in instant.ages.items() if name == age) for age in ages]
    means = (_mean_of(clocks, powers, instant, case) for powers in products)
    pairs = zip(terms, means, strict=True)
    return [(calendar.mean(term), mean) for term, mean in pairs if mean is not None]


def _mean_of(
    clocks: Sequence[Clock], powers: Sequence[int], instant: InTime, case: Case
) -> sp.Expr | None:
    """The mean of one product of ages; None if it needs a condition that the formula lacks."""
    used = {clock: power for clock, power in zip(clocks, powers, strict=True) if power}
    derivation, scratch = instant.derivation, instant.derivation.continued()
    conditions = (*case.interface.conditions, *derivation.conditions)
    whole = [one.left / one.right for one in conditions if one.relation == "multiple of"]
    try:
        step, mean = mean_in_steps(
            list(used), list(used.values()), case.sample, scratch, _MAX_PIECES, whole
        )
    except TooLong:
        return None
    for one in scratch.conditions[len(derivation.conditions) :]:
        if one.relation != "multiple of" or one.left / one.right not in whole:
            return None
    if scratch.definitions.keys() != derivation.definitions.keys():
        return None
    return sp.factor_terms(sp.expand(mean * in_full(step, derivation) ** sum(powers)))


def _highest_power(instant: InTime, of_frequency: bool) -> int:
    """The highest power of t in a sum over cut sets whose ages are all t."""
    ring, age = sp.ring("age", sp.ZZ)

    def leaf(block: Block) -> State:
        is_hidden = any(rate != 0 for rate in block.hidden_rates.values())
        return State(1, age + 1 if is_hidden else ring.one, 1)

    state = propagate(instant.module, leaf, cut_sets=True)
    return min(int(ring(state.rate if of_frequency else state.down).degree()), _MAX_PRODUCTS)


def _solved(mean: sp.Expr) -> sp.Expr:
    """Work out the integral of a polynomial."""
    [integral] = mean.atoms(sp.Integral)
    [(time, _, end)] = integral.limits
    value = sp.Poly(integral.function, time).integrate().as_expr().xreplace({time: end})
    return sp.expand(mean.xreplace({integral: value}))
