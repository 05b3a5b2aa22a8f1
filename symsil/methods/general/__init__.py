"""The methods for a voting whose k or n is a symbol.

A fixed voting that stands in for it gives the rates of a channel and of the common cause, as those
do not depend on k and n. The sums over the channels are then taken in symbolic order.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

import sympy as sp

from symsil.algebra.assembly import Contributions, assemble
from symsil.algebra.derivation import Derivation
from symsil.algebra.general.channels import GeneralChannels
from symsil.algebra.general.cut_sets import GeneralCutSetProgram, GeneralCutSets
from symsil.algebra.general.exact_means import GeneralExact, GeneralExactProgram
from symsil.algebra.general.sequences import GeneralSequenceProgram, GeneralSequences
from symsil.errors import NotCovered
from symsil.fault_tree.events import FaultTree, Modes, events_under
from symsil.methods import METHODS
from symsil.methods.method import Method, extras_of
from symsil.methods.steps.integrals import result_step
from symsil.records.expressions import needed
from symsil.records.general_voting import GeneralVoting
from symsil.resolve.case import Case

_MEASURES = ("pfd", "pfh", "str")
_USUAL = {"lambda_du", "lambda_dd", "lambda_d", "dc", "lambda_s", "lambda_sd", "tau", "mrt", "mttr"}
_USUAL |= {"beta", "beta_d", "beta_s"}


class _Means(Protocol):
    def probability(self) -> Contributions: ...
    def frequency(self) -> Contributions: ...


_Algebra = Callable[[GeneralChannels, Derivation], _Means]


class _Forms(NamedTuple):
    """What derives a method's closed form, and what derives the form that code runs."""

    closed_form: _Algebra
    program: _Algebra


FORMS = {
    "simplified": _Forms(GeneralCutSets, GeneralCutSetProgram),
    "exact": _Forms(GeneralExact, GeneralExactProgram),
    "iec61508": _Forms(GeneralSequences, GeneralSequenceProgram),
}


def general_method(method: Method, voting: GeneralVoting, measure: str) -> Method:
    """The method as it derives this general voting. One that cannot is refused."""
    if method.name not in FORMS:
        raise _refusal(voting, f"the method {method.name}")
    if measure not in _MEASURES:
        raise _refusal(voting, f"the measure {measure}")
    if measure not in method.measures:
        others = " or ".join(name for name in FORMS if measure in METHODS[name].measures)
        raise NotCovered(f"{method.name} does not cover {method.lack_of(measure)}: use {others}")
    forms = FORMS[method.name]
    return replace(
        method,
        closed_form=partial(_derive, voting, method.name, forms.closed_form),
        program=partial(_derive, voting, method.name, forms.program),
        closed_form_is_safe=False,
        written_program=None,
    )


def _refusal(voting: GeneralVoting, what: str) -> NotCovered:
    example = " ".join({"k": "k=2", "n": "n=3"}[name] for name in voting.free)
    names = " and ".join(voting.free)
    return NotCovered(
        f"the general formula of {voting} does not cover {what}: give {names}, as in {example}"
    )


def _objection(case: Case, method: str, group: GeneralChannels) -> str | None:
    """What in a case is beyond one perfect proof test and the usual parameters."""
    inputs = case.parts[0].inputs
    idle = {name for name, value in inputs.items() if value == (1 if name == "ptc" else 0)}
    if unusual := sorted((inputs.keys() - _USUAL - idle) | extras_of(case)):
        return ", ".join(unusual)
    if group.staggered and method != "simplified":
        return f"staggered tests by {method}"
    return None


def channels_of(
    voting: GeneralVoting, case: Case, fault_tree: FaultTree, derivation: Derivation
) -> GeneralChannels:
    """The general channels, with the rates and times of the voting that stands in for them."""
    events = events_under(fault_tree.top)
    channel, last = events[0], events[-1]
    m = derivation.define("m", voting.order(spurious=False), "failures that defeat the function")
    is_tested = channel.whole.hidden != 0
    return GeneralChannels(
        n=voting.n,
        order=voting.k if case.measure.spurious else m,
        sound=m if case.measure.spurious else voting.k,
        own=channel.modes,
        shared=last.modes if last.common else Modes(),
        whole=channel.whole,
        tau=channel.calendar.tests[0].interval if is_tested else sp.S.One,
        mrt=channel.mrt,
        mttr=channel.mttr,
        staggered=is_tested and case.options["testing"] == "staggered",
    )


def _derive(
    voting: GeneralVoting,
    method: str,
    algebra: _Algebra,
    case: Case,
    fault_tree: FaultTree,
    derivation: Derivation,
) -> sp.Expr:
    """The measure for any k and n, with the steps that lead to it."""
    expr = _by_cases(voting, method, algebra, case, fault_tree, derivation)
    derivation.steps.append(result_step(case.measure, expr, derivation))
    return expr


def _by_cases(
    voting: GeneralVoting,
    method: str,
    algebra: _Algebra,
    case: Case,
    fault_tree: FaultTree,
    derivation: Derivation,
) -> sp.Expr:
    """The measure for any k and n, with the case that has no common cause set apart."""
    group = channels_of(voting, case, fault_tree, derivation)
    if objection := _objection(case, method, group):
        raise _refusal(voting, objection)
    spurious = case.measure.spurious

    def measure_of(channels: GeneralChannels) -> sp.Expr:
        means = algebra(channels, derivation)
        return assemble(case.measure, means.probability, means.frequency, derivation)

    event = "trips" if spurious else "fails"
    order = needed(derivation.definitions, [group.order]).items()
    failed = "has failed" if group.order == 1 else "have failed"
    how = " safely" if spurious else ""
    derivation.note(f"{voting} {event} when {group.order} of its channels {failed}{how}.", *order)
    if group.shared.total != 0:
        derivation.note(
            "The common-cause share of each rate becomes one event that fails the whole group. "
            "Each channel keeps the rest."
        )
    general = measure_of(group)
    _explain_contributions(general, derivation)
    if method == "exact":
        # Split in two, a hidden mode is as it was, but a detected one is not.
        if sp.Add(*group.shared.detected) == 0 or not may_be_single(voting):
            return general
        derivation.note("A single channel has no common cause, so n = 1 is a case of its own.")
        single = measure_of(group.in_series(sp.S.One))
        return _cases((general, voting.n > 1), (single, sp.Eq(voting.n, 1)))
    if voting.order(spurious).is_Integer:
        return general
    redundant, alone = redundancy(voting, spurious)
    derivation.note(
        f"For {alone.lhs} = {alone.rhs} one failure is enough. The channels are then in series, "
        "with their whole rates, and the approximation takes no credit for beta."
    )
    in_series = measure_of(group.in_series(sp.S.One if alone == sp.Eq(voting.n, 1) else voting.n))
    return _cases((general, redundant), (in_series, alone))


def _explain_contributions(total: sp.Expr, derivation: Derivation) -> None:
    """Record the term of the independent failures and that of the common cause, if it has both."""
    names = [name for name in derivation.definitions if name in sp.Add.make_args(total)]
    if len(names) > 1:
        derivation.note(
            "So the independent failures and the common cause give:",
            *((name, derivation.definitions[name]) for name in names),
        )


def may_be_single(voting: GeneralVoting) -> bool:
    """Whether 1oo1 is among the votings that it stands for."""
    return bool(voting.n.is_Symbol and (voting.k.is_Symbol or voting.k == 1))


def redundancy(voting: GeneralVoting, spurious: bool) -> tuple[sp.Rel, sp.Rel]:
    """The condition that several channels must fail, and the condition that one is enough."""
    low, high = (sp.S.One, voting.k) if spurious else (voting.k, voting.n)
    return (low < high).canonical, sp.Eq(high, low) if low == 1 else sp.Eq(low, high)


def _cases(usual: tuple[sp.Expr, sp.Rel], special: tuple[sp.Expr, sp.Rel]) -> sp.Expr:
    """Two values, each with its condition; or the one value, if they are the same."""
    return usual[0] if usual[0] == special[0] else sp.Piecewise(usual, special)
