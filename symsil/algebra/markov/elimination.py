"""Long-run probabilities without a subtraction (Grassmann, Taksar and Heyman 1985).

Removing a state and rerouting its transitions leaves the ratios of the others' probabilities as
they were. Each step keeps its name: multiplied out, the result would swell beyond use.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import product
from math import prod

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.errors import SymsilError
from symsil.model.chain_graph import closed_classes
from symsil.quantities.size_limits import MAX_ELIMINATION_TERMS
from symsil.records.resolved import ResolvedChain

Guard = Callable[[sp.Expr], None]
"""Is told each quantity that must be above 0 for the result to hold.

At 0 a state has no way out. The quotient that would show this as 0/0 may have been cancelled.
"""

_MAX_TREES = 30
_MAX_CHOICES = 300


def unguarded(quantity: sp.Expr) -> None:
    """The guard for a chain in which repair always leads back to the first state."""


class _Eliminator:
    def __init__(
        self, chain: ResolvedChain, states: Collection[int], derivation: Derivation, key: str
    ) -> None:
        self.derivation, self.key, self.names = derivation, key, chain.states
        self.out: dict[int, dict[int, list[sp.Expr]]] = {state: {} for state in states}
        self.into: dict[int, set[int]] = {state: set() for state in states}
        for (source, target), rate in chain.rates.items():
            if source in states:
                self.out[source][target] = [rate]
                self.into[target].add(source)
        self.terms = 0

    def rate(self, source: int, target: int) -> sp.Expr:
        terms = self.out[source].pop(target)
        self.into[target].discard(source)
        return self.derivation.abbreviate(f"q_{source}_{target}", sp.Add(*terms), of=self.key)

    def remove_all(
        self, states: Collection[int]
    ) -> Iterator[tuple[int, dict[int, sp.Expr], sp.Expr]]:
        """For each removed state: the rates into it from those that remained, and its rate out."""
        pending = set(states)
        while pending:
            # The state with the fewest ways through it adds the fewest terms.
            state = min(pending, key=lambda s: (len(self.into[s]) * len(self.out[s]), -s))
            pending.remove(state)
            inward = {source: self.rate(source, state) for source in sorted(self.into[state])}
            outward = {target: self.rate(state, target) for target in sorted(self.out[state])}
            total = self.derivation.abbreviate(f"S_{state}", sp.Add(*outward.values()), of=self.key)
            self.terms += len(inward) * len(outward)
            if self.terms > MAX_ELIMINATION_TERMS:
                raise SymsilError(
                    f"the closed form is past the limit of {MAX_ELIMINATION_TERMS:,} terms: "
                    "lump some states"
                )
            for target, rate in outward.items():
                branch = self.derivation.define(f"b_{state}_{target}", rate / total, of=self.key)
                for source in inward.keys() - {target}:
                    self.out[source].setdefault(target, []).append(inward[source] * branch)
                    self.into[target].add(source)
            yield state, inward, total


def _relative(
    chain: ResolvedChain, states: Sequence[int], derivation: Derivation, key: str, guard: Guard
) -> dict[int, sp.Expr]:
    """The probabilities in a closed class, up to a common factor."""
    if trees := _spanning_trees(chain, states):
        derivation.note(
            "A state's long-run probability is proportional to the sum, over all trees of "
            "transitions that lead into it from every other state, of the products of their rates."
        )
        guard(sp.Add(*trees.values()))
        return trees
    derivation.note(
        "Remove the states one by one. S is a state's total rate out, b the share of it that goes "
        "to each remaining state, and q a rate between two "
        "states, with the detours through removed "
        "states added. In the reverse order, each p is then the flow into its state over its S."
    )
    removed = list(_Eliminator(chain, states, derivation, key).remove_all(states[1:]))
    relative = {states[0]: sp.S.One}
    for state, inward, total in reversed(removed):
        guard(total)
        flow = sp.Add(*(relative[source] * rate for source, rate in inward.items()))
        meaning = f"relative probability of {chain.states[state]}"
        relative[state] = derivation.define(f"p_{state}", flow / total, meaning, of=key)
    return relative


def _spanning_trees(chain: ResolvedChain, states: Sequence[int]) -> dict[int, sp.Expr] | None:
    """None where the one fraction would be too long."""
    ways = {s: [target for source, target in chain.rates if source == s] for s in states[:8]}
    if len(states) > 8 or prod(len(targets) + 1 for targets in ways.values()) > _MAX_CHOICES:
        return None
    trees: dict[int, list[sp.Expr]] = {}
    for root in states:
        others = [state for state in states if state != root]
        trees[root] = []
        for targets in product(*(ways[state] for state in others)):
            step, ends = dict(zip(others, targets, strict=True)), set(others)
            for _ in others:
                ends = {step[state] for state in ends} - {root}
            if not ends:
                trees[root].append(sp.Mul(*(chain.rates[pair] for pair in step.items())))
    terms = [term for found in trees.values() for term in found]
    if len(terms) > _MAX_TREES:
        return None
    # Rates such as 1/MTTR would make a fraction of fractions.
    divisors: dict[sp.Expr, sp.Expr] = {}
    for term in terms:
        for base, power in term.as_powers_dict().items():
            if power.is_Integer and power < 0:
                divisors[base] = max(divisors.get(base, 0), -power)
    scale = sp.Mul(*(base**power for base, power in divisors.items()))
    return {root: sp.Add(*(term * scale for term in found)) for root, found in trees.items()}


def _chances(
    chain: ResolvedChain, classes: list[list[int]], derivation: Derivation, key: str, guard: Guard
) -> list[sp.Expr]:
    """The probability of ending in each closed class."""
    closed = {state for states in classes for state in states}
    if 0 in closed or (len(classes) == 1 and guard is unguarded):
        return [sp.S.One]
    if len(classes) > 1:
        derivation.note(
            "The chain ends in one of several closed classes; each is weighted by its chance."
        )
    everyone = range(len(chain.states))
    eliminator = _Eliminator(chain, everyone, derivation, key)
    for _, _, total in eliminator.remove_all(set(everyone) - closed - {0}):
        guard(total)
    exits = {target: eliminator.rate(0, target) for target in sorted(eliminator.out[0])}
    total = derivation.abbreviate("S_0", sp.Add(*exits.values()), of=key)
    guard(total)
    if len(classes) == 1:
        return [sp.S.One]
    return [sp.Add(*(exits.get(state, 0) for state in states)) / total for states in classes]


def long_run(
    chain: ResolvedChain,
    rewards: Sequence[Sequence[sp.Expr]],
    derivation: Derivation,
    key: str,
    guard: Guard = unguarded,
) -> list[sp.Expr]:
    """The long-run mean of each reward, from the first state."""
    classes = closed_classes(chain)
    means = [sp.S.Zero] * len(rewards)
    for states, chance in zip(
        classes, _chances(chain, classes, derivation, key, guard), strict=True
    ):
        relative = _relative(chain, states, derivation, key, guard)
        total = sp.Add(*relative.values())
        if any(value in derivation.definitions for value in relative.values()):
            total = derivation.define("N", total, "sum of the relative probabilities", of=key)
        for place, reward in enumerate(rewards):
            means[place] += chance * (_weighted(relative, reward) / total)
    return means


def _weighted(relative: Mapping[int, sp.Expr], reward: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Add(*(value * reward[state] for state, value in relative.items()))
