"""`markov` and `markov-steady`: a chain is generated for each voted group, and solved."""

from dataclasses import replace
from functools import partial

import sympy as sp

from symsil.algebra.assembly import assemble
from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.chain_measures import chain_measure, exact_means
from symsil.algebra.markov.generation import Generator, VotedGroup, voted_groups
from symsil.fault_tree.events import FaultTree, events_under
from symsil.fault_tree.reveals import Reveals, least_revealing
from symsil.methods.method import Method
from symsil.quantities.measures import BASIC, WITH_DEMANDS
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case


def groups_of(fault_tree: FaultTree) -> list[VotedGroup]:
    groups = voted_groups(fault_tree.top)
    assert not isinstance(groups, str)
    return groups


def generate(
    case: Case, group: VotedGroup, steady: bool, lumped: bool = True, for_code: bool = False
) -> ResolvedChain:
    items = {event.item for channel in group.channels for event in channel}
    counts = [part.options["crews"] for part in case.parts if part.name in items]
    crews = min((int(count) for count in counts if count != "unlimited"), default=None)
    return Generator(group, crews, steady, lumped, for_code, case.measure.spurious).resolved()


def proof_tests(group: VotedGroup, fault_tree: FaultTree) -> Reveals:
    """The tests that end a hazard: those that are sure to reveal that the group has failed.

    A partial test, or the test of one part of a channel, need not.
    """
    channels = [
        [event.tests("U") for event in channel if event.exposures] for channel in group.channels
    ]
    channels = [channel for channel in channels if channel]
    if not channels:
        return Reveals(())
    return least_revealing(channels, min(group.order, len(channels)), (), fault_tree.sample)


def _derive(case: Case, fault_tree: FaultTree, derivation: Derivation, steady: bool) -> sp.Expr:
    groups, measure = groups_of(fault_tree), case.measure
    results = []
    for group in groups:
        key = group.key if len(groups) > 1 else ""
        chain = generate(case, group, steady, for_code=derivation.for_code)
        means = exact_means(derivation, key, case.interface.constants)
        if measure.name == "hazard_probability":
            ending = proof_tests(group, fault_tree)
            chain = replace(chain, proof_tests=ending.tests)
            derivation.conditions += ending.conditions
        if measure.name in WITH_DEMANDS:
            demands = case.parts[0].inputs["demand_rate"]
            results.append((chain_measure(chain, measure.name, means, demands),) * 2)
        else:
            results.append(means(chain, chain.weights))

    def total(name: str, place: int) -> tuple[sp.Expr, sp.Expr]:
        terms = [result[place] for result in results]
        if len(groups) > 1:
            terms = [
                derivation.define(name, term, of=g.key)
                for term, g in zip(terms, groups, strict=True)
            ]
        return sp.Add(*terms), sp.S.Zero

    return assemble(measure, partial(total, "PFD", 0), partial(total, "w", 1), derivation)


def _objection(case: Case, fault_tree: FaultTree, steady: bool) -> str | None:
    groups = voted_groups(fault_tree.top)
    if isinstance(groups, str):
        return groups
    if len({part.inputs.get("demand_rate") for part in case.parts}) > 1:
        return "a demand_rate for each component (give one for all)"
    firsts = {
        s.first
        for event in events_under(fault_tree.top)
        for e in event.exposures
        for s in e.clock.series
    }
    return "staggered tests or offsets" if steady and firsts - {0} else None


def _assumptions(case: Case, fault_tree: FaultTree, steady: bool) -> list[str]:
    lines = [
        "A channel is in one state at a time, and repair times are exponential, so the result may "
        "differ a little from exact, on either side.",
        "A common cause strikes every channel that is sound; each is then repaired on its own.",
    ]
    if all(part.options["crews"] == "unlimited" for part in case.parts):
        lines.append("crews = unlimited (default): all channels are repaired at the same time.")
    if steady:
        lines.append(
            "Approximation: a test is a repair rate of 1/(interval/2 + MRT), not an instant. "
            "That overstates the coincidence of hidden failures, by half for 1oo2."
        )
    if len(groups_of(fault_tree)) > 1:
        lines.append("Each voted group has its own chain, and their results are added.")
    if case.measure.name == "hazard_rate":
        lines.append("A demand that meets a failed group renews it; other demands reveal nothing.")
    if case.measure.name == "hazard_probability":
        lines.append("A hazard lasts until the next proof test; a partial test does not end it.")
    return lines


def _method(name: str, steady: bool, source: str) -> Method:
    return Method(
        name=name,
        source=source,
        derive=partial(_derive, steady=steady),
        assumptions=partial(_assumptions, steady=steady),
        objection=partial(_objection, steady=steady),
        measures=(*BASIC, *WITH_DEMANDS[: 1 if steady else 2]),
        credit_without_redundancy=True,
        takes=("crews",),
        leaves_out=(
            "a second fault in a failed channel; that a common cause lasts its whole repair time"
        )
        + ("; that tests are periodic" * steady),
    )


CYCLE = _method(
    "markov",
    False,
    "Derived from a generated Markov chain, over its test cycle, as in "
    "Vatn (2020); demands as in Jigar (2013), section 6.5.1.",
)
STEADY = _method(
    "markov-steady",
    True,
    "Derived from a generated Markov chain, with the steady-state "
    "approximation of Glæsner (2017), section 8.2.3.",
)
