"""Each measure of a Markov chain, from the means that a solver gives."""

from collections.abc import Callable, Sequence

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.markov.elimination import Guard, unguarded
from symsil.errors import SymsilError
from symsil.quantities.measures import NEVER_FAILS, WITH_DEMANDS
from symsil.records.resolved import ResolvedChain
from symsil.resolve.chain_resolver import DEMANDS
from symsil.resolve.chain_transforms import until_first_failure, with_demands

Solver = Callable[[ResolvedChain, Sequence[sp.Expr]], Means]
"""Takes a chain and what each state is worth. Gives the mean worth, and the failure frequency."""


def chain_measure(
    chain: ResolvedChain,
    measure: str,
    solve: Solver,
    demands: sp.Expr = DEMANDS,
    guard: Guard = unguarded,
) -> sp.Expr:
    """Derive any measure that is a mean over the long run or the test cycle."""
    if measure == "mttf":
        return _mean_time_to_failure(chain, solve, guard)
    if measure in WITH_DEMANDS:
        chain = with_demands(chain, demands, lasting=measure == "hazard_probability")
    means = solve(chain, chain.weights)
    if measure in ("probability", "pfd", "hazard_probability"):
        return means.probability
    if measure != "mdt":
        return means.frequency
    if means.frequency == 0:
        raise SymsilError(NEVER_FAILS)
    guard(means.frequency)
    return means.probability / means.frequency


def _mean_time_to_failure(chain: ResolvedChain, solve: Solver, guard: Guard) -> sp.Expr:
    """MTTF: let the chain start anew after each failure, and divide time up by the frequency."""
    for weight in chain.weights:
        guard(weight)
    chain = until_first_failure(chain)
    alive, frequency = solve(chain, [1 - weight for weight in chain.weights])
    if frequency == 0:
        return sp.oo
    return alive / frequency if chain.tests else 1 / frequency
