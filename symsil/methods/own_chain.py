"""The two methods for a chain that the user describes."""

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.chain_measures import (
    chain_measure,
    exact_means,
    laplace,
    leading_means,
    transient,
)
from symsil.algebra.markov.elimination import unguarded
from symsil.fault_tree.events import FaultTree
from symsil.methods.method import Method
from symsil.quantities.measures import OF_CHAINS
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case


def _process(case: Case) -> ResolvedChain:
    assert isinstance(case.model, ResolvedChain)
    return case.model


def _exact(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    chain, measure, fixed = _process(case), case.measure.name, case.interface.constants
    if measure == "transient":
        return transient(chain, derivation, fixed)
    if measure == "laplace":
        return laplace(chain, derivation)
    # The guards name the steps of the program, so they belong to it alone.
    guard = derivation.require_positive if derivation.for_code else unguarded
    return chain_measure(chain, measure, exact_means(derivation, "", fixed, guard), guard=guard)


def _leading(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    # Without a repair or a weight, a product that is left out would be among the leading ones.
    chain = _process(case)
    for rate in chain.rates.values():
        repairs = (t for t in sp.Add.make_args(rate) if chain.small.isdisjoint(t.free_symbols))
        derivation.require_positive(sp.Add(*repairs))
    for weight in chain.weights:
        derivation.require_positive(weight)
    return chain_measure(chain, case.measure.name, leading_means(derivation))


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    chain, measure = _process(case), case.measure.name
    lines = ["All rates are constant."]
    if measure in ("transient", "laplace"):
        lines.append(
            "The chain starts in its initial state"
            + ", and no test takes place" * bool(chain.tests)
            + "."
        )
    elif measure == "mttf":
        lines.append("The time runs from the initial state to the first state that has a weight.")
    else:
        span = "the settled test cycle" if chain.tests else "the long run"
        lines.append(f"The result is a mean over {span}, from the initial state.")
    if measure in ("pfd", "pfh"):
        lines.append("The failed states are dangerous.")
    if measure in ("frequency", "pfh", "mdt") and any(w not in (0, 1) for w in chain.weights):
        lines.append("A transition counts in the frequency as far as it raises the weight.")
    return lines


def _leading_assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    names = ", ".join(sorted(symbol.name for symbol in _process(case).small))
    return [
        *_assumptions(case, fault_tree),
        f"Leading terms only: {names} are small, and repair is short beside a test interval. "
        "This is no bound; it may err on either side.",
    ]


EXACT = Method(
    name="exact",
    source="Derived from the chain's generator, with no approximation.",
    derive=_exact,
    assumptions=_assumptions,
    measures=OF_CHAINS,
)
SIMPLIFIED = Method(
    name="simplified",
    source="Derived from the chain's generator, as its leading terms in the failure rates.",
    derive=_leading,
    leaves_out="terms of higher order",
    assumptions=_leading_assumptions,
    measures=tuple(name for name in OF_CHAINS if name not in ("transient", "laplace")),
    safe_as_written=True,
)
