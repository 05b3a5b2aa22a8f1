"""The order of the tests where offsets and multiples of an interval have no values."""

from dataclasses import replace
from fractions import Fraction

import sympy as sp

from symsil.quantities.kinds import DURATION, FACTOR, NUMBER
from symsil.quantities.parameters import CALENDAR
from symsil.records.expressions import expanded_definitions
from symsil.records.interface import Parameter, power_of_time
from symsil.resolve.case import Case

_MULTIPLE = Fraction(12)
"""It stays whole where two, three or four channels take turns."""


def with_natural_order(case: Case) -> Case:
    """Give stand-ins to the symbols of a calendar that have no value.

    A multiple is a whole number. The offsets rise in the order of the components, within the
    shortest proof-test interval, or within a shorter one of which that is a symbolic multiple.
    Their gaps widen, so that no two choices of tests tie.
    """
    definitions = expanded_definitions(case.interface.derived)
    natural: dict[sp.Symbol, Fraction] = {}
    catalog = dict(case.interface.catalog)
    known = replace(case, interface=replace(case.interface, natural=natural, catalog=catalog))

    def times(*names: str) -> list[sp.Expr]:
        found = (one.inputs[name] for one in case.parts for name in names if name in one.inputs)
        return list(dict.fromkeys(time.xreplace(definitions) for time in found))

    def unknown(time: sp.Expr) -> list[sp.Symbol]:
        return sorted(time.free_symbols - case.values.keys() - natural.keys(), key=str)

    for time in times(*CALENDAR):
        for term in sp.Add.make_args(time):
            _learn_factors(term, catalog)
    intervals = times(*(name for name in CALENDAR if name != "offset"))
    for interval in intervals:
        for symbol in unknown(interval):
            if catalog[symbol.name].kind == FACTOR:
                natural[symbol] = _MULTIPLE
    of_intervals = set().union(*(interval.free_symbols for interval in intervals))
    multiples = {symbol for symbol in of_intervals if catalog[symbol.name].kind == FACTOR}

    def is_multiple(ratio: sp.Expr) -> bool:
        return ratio.as_coeff_Mul()[1] in multiples

    # An interval with no value is long enough to hold the offsets that have one.
    latest = max((known.sample(one) for one in times("offset") if not unknown(one)), default=0)
    for interval in times("tau"):
        factor, symbol = interval.as_coeff_Mul()
        if unknown(interval) == [symbol] and known.sample(interval) <= latest:
            natural[symbol] = 2 * latest / Fraction(factor)
    offsets = [one for one in times("offset") if set(unknown(one)) - of_intervals]
    for place, offset in enumerate(offsets, 1):
        free = [symbol for symbol in unknown(offset) if symbol not in of_intervals]
        if not free or sp.diff(offset, free[0]).has(free[0]):
            continue
        share = Fraction(place * (place + 3), (len(offsets) + 1) * (len(offsets) + 4))
        spans = times("tau")
        if offset.free_symbols.isdisjoint(multiples):
            spans += [one for one in intervals if any(is_multiple(tau / one) for tau in spans)]
        wanted = share * min(map(known.sample, spans))
        slope, start = sp.diff(offset, free[0]), offset.subs(free[0], 0)
        if known.sample(slope) != 0:
            natural[free[0]] = max(
                Fraction(0), (wanted - known.sample(start)) / known.sample(slope)
            )
    return known


def _learn_factors(term: sp.Expr, catalog: dict[str, Parameter]) -> None:
    """Give units to the user's symbols in one term of a time: a factor has none."""
    names = [one.name for one in term.free_symbols if catalog[one.name].kind == NUMBER]
    kind = DURATION if term.is_Symbol else FACTOR
    learnt = {name: replace(catalog[name], kind=kind) for name in names}
    if power_of_time(term, catalog | learnt) == 1:
        catalog.update(learnt)
