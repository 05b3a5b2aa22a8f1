"""The table of methods. A new method is one file, and one row here.

Its name goes into MethodName too, from which editors offer it. A test holds the two equal.
"""

from typing import Literal

from symsil.errors import NotCovered
from symsil.methods import exact, fta, markov, own_chain, simplified, time_to_failure
from symsil.methods.method import Method
from symsil.methods.published import (
    dang,
    iec61508,
    isa,
    jigar,
    machleidt_litz,
    pds,
    rausand,
    t6a,
    weibull,
)
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case

MethodName = Literal[
    "simplified",
    "exact",
    "markov",
    "markov-steady",
    "iec61508",
    "rausand",
    "pds",
    "t6a",
    "isa",
    "jigar",
    "machleidt-litz",
    "dang",
    "weibull",
    "jigar-weibull",
    "fta",
]
"""The keys of METHODS, for editors."""

METHODS = {
    method.name: method
    for method in (
        simplified.METHOD,
        exact.METHOD,
        markov.CYCLE,
        markov.STEADY,
        iec61508.METHOD,
        rausand.METHOD,
        pds.METHOD,
        t6a.METHOD,
        isa.METHOD,
        jigar.METHOD,
        machleidt_litz.METHOD,
        dang.METHOD,
        weibull.EXACT,
        weibull.MULTIPLIER,
        fta.METHOD,
    )
}
CHAIN_METHODS = {method.name: method for method in (own_chain.EXACT, own_chain.SIMPLIFIED)}
"""The methods for a chain that the user describes."""

_MTTF_METHODS = METHODS | {
    method.name: method
    for method in (time_to_failure.SIMPLIFIED, time_to_failure.EXACT, time_to_failure.MARKOV)
}
"""The time to the first failure is no mean over a cycle, so three methods derive it otherwise."""

CHAIN_GENERATORS = [name for name, method in METHODS.items() if method.generates_chain]
"""The methods that generate a chain from a voted group."""


def methods_for(case: Case) -> dict[str, Method]:
    """The methods for the case's kind of model, by name."""
    return methods_of(case.measure.name, isinstance(case.model, ResolvedChain))


def methods_of(measure: str, is_chain: bool) -> dict[str, Method]:
    """The methods as they derive a measure, for a chain or else for components and groups."""
    if is_chain:
        return CHAIN_METHODS
    return _MTTF_METHODS if measure == "mttf" else METHODS


def require_cover(method: Method, case: Case) -> None:
    """Refuse a case that the method does not cover, and name the sound methods that do."""
    if objection := method.objection_to(case):
        sound = [other for other in methods_for(case).values() if not other.warning]
        others = [other.name for other in sound if not other.objection_to(case)]
        fix = f"use {_either(others)}" if others else "no method covers this case"
        raise NotCovered(f"{method.name} does not cover {objection}: {fix}")


def _either(names: list[str]) -> str:
    """The names as alternatives: "a", "a or b", "a, b or c"."""
    *earlier, last = names
    return f"{', '.join(earlier)} or {last}" if earlier else last
