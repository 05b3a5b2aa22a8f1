"""Long-run probabilities without a subtraction (Grassmann, Taksar and Heyman 1985).

Removing a state and rerouting its transitions leaves the ratios of the others' probabilities as
they were. Each step keeps its name: multiplied out, the result would swell beyond use.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.errors import SymsilError
from symsil.model.chain_graph import closed_classes
from symsil.quantities.reduction import collected, reduced, size
from symsil.quantities.size_limits import MAX_ELIMINATION_TERMS
from symsil.records.resolved import ResolvedChain

Guard = Callable[[sp.Expr], None]
"""Is told each quantity that must be above 0 for the result to hold.

At 0 a state has no way out. The quotient that would show this as 0/0 may have been cancelled.
"""

_MAX_STATES_FOR_TREES = 8
_MAX_TREES = 30
_MAX_CHOICES = 300


def unguarded(quantity: sp.Expr) -> None:
    """The guard for a chain in which repair always leads back to the first state."""


class _Removal(NamedTuple):
    """A state, as it stood when it was removed."""

    state: int
    inward: dict[int, sp.Expr]
    """The rates into it, from the states that remained."""
    total: sp.Expr
    """Its total rate out."""


class _Eliminator:
    """Removes states from a chain one by one, and reroutes the transitions through them."""

    def __init__(
        self,
        chain: ResolvedChain,
        states: Collection[int],
        derivation: Derivation,
        key: str,
        labels: Sequence[str],
        ones: Sequence[sp.Expr] = (),
    ) -> None:
        self.ones = ones
        self.derivation = derivation
        self.key = key
        self.labels = labels
        self.out: dict[int, dict[int, list[sp.Expr]]] = {state: {} for state in states}
        self.into: dict[int, set[int]] = {state: set() for state in states}
        for (source, target), rate in chain.rates.items():
            if source in states:
                self.out[source][target] = [rate]
                self.into[target].add(source)
        self.terms = 0

    def take_rate(self, source: int, target: int) -> sp.Expr:
        """Take a transition out of the chain, and give its rate a name."""
        terms = self.out[source].pop(target)
        self.into[target].discard(source)
        i, j = self.labels[source], self.labels[target]
        meaning = f"flow from state {i} to {j}" + (", with detours" if terms[1:] else "")
        return self.derivation.abbreviate(f"q_{i}_{j}", sp.Add(*terms), meaning, self.key)

    def total(self, state: int, outward: Mapping[int, sp.Expr]) -> sp.Expr:
        """Give a name to the sum of a state's rates out."""
        name, meaning = f"S_{self.labels[state]}", f"total flow out of state {self.labels[state]}"
        total = _shortened(sp.Add(*outward.values()), self.ones)
        return self.derivation.abbreviate(name, total, meaning, self.key)

    def remove_all(self, states: Collection[int]) -> Iterator[_Removal]:
        """Remove these states, in the order that adds the fewest terms."""
        pending = set(states)
        while pending:
            # The state with the fewest ways through it adds the fewest terms.
            state = min(pending, key=lambda s: (len(self.into[s]) * len(self.out[s]), -s))
            pending.remove(state)
            inward = {source: self.take_rate(source, state) for source in sorted(self.into[state])}
            outward = {target: self.take_rate(state, target) for target in sorted(self.out[state])}
            total = self.total(state, outward)
            self.terms += len(inward) * len(outward)
            if self.terms > MAX_ELIMINATION_TERMS:
                raise SymsilError(
                    f"the closed form is past the limit of {MAX_ELIMINATION_TERMS:,} terms: "
                    "lump some states"
                )
            for target, rate in outward.items():
                i, j = self.labels[state], self.labels[target]
                meaning = f"chance that state {i} is left for {j}"
                branch = self.derivation.define(f"b_{i}_{j}", rate / total, meaning, of=self.key)
                for source in inward.keys() - {target}:
                    self.out[source].setdefault(target, []).append(inward[source] * branch)
                    self.into[target].add(source)
            yield _Removal(state, inward, total)


def _relative(
    chain: ResolvedChain, states: Sequence[int], derivation: Derivation, key: str, guard: Guard
) -> dict[int, sp.Expr]:
    """The probabilities in a closed class, up to a common factor."""
    if trees := _spanning_trees(chain, states):
        shares = [
            (derivation.symbol(f"p_{state}"), collected(value)) for state, value in trees.items()
        ]
        derivation.note(
            "A state's long-run probability is proportional to the sum p, over all trees of "
            "transitions that lead into it from every other state, of the products of their rates."
            + (f" For {key}:" if key else ""),
            *shares,
        )
        guard(sp.Add(*trees.values()))
        return trees
    derivation.note(
        "Remove the states one by one. S is a state's total rate out, b the share of it that goes "
        "to each remaining state, and q a rate between two states, with the detours through "
        "removed states added. In the reverse order, each p is then the flow into its state over "
        "its S."
    )
    return _by_removal(_Eliminator(chain, states, derivation, key, _numbers(chain)), chain, guard)


def _numbers(chain: ResolvedChain) -> list[str]:
    """The usual subscripts of the states."""
    return [str(state) for state in range(len(chain.states))]


def _by_removal(eliminator: _Eliminator, chain: ResolvedChain, guard: Guard) -> dict[int, sp.Expr]:
    """The probabilities in a closed class, relative to that of its first state."""
    first, *others = eliminator.out
    relative = {first: sp.S.One}
    for state, inward, total in reversed(list(eliminator.remove_all(others))):
        guard(total)
        flow = sp.Add(*(relative[source] * rate for source, rate in inward.items()))
        name, meaning = eliminator.labels[state], f"relative probability of {chain.states[state]}"
        relative[state] = eliminator.derivation.define(
            f"p_{name}", flow / total, meaning, of=eliminator.key
        )
    return relative


def _spanning_trees(chain: ResolvedChain, states: Sequence[int]) -> dict[int, sp.Expr] | None:
    """Each state's relative probability by the Markov chain tree theorem; None if too long."""
    if len(states) > _MAX_STATES_FOR_TREES:
        return None
    ways = {s: [target for source, target in chain.rates if source == s] for s in states}
    if prod(len(targets) + 1 for targets in ways.values()) > _MAX_CHOICES:
        return None
    trees = {root: list(_trees_into(root, ways, chain)) for root in states}
    terms = [term for found in trees.values() for term in found]
    if len(terms) > _MAX_TREES:
        return None
    # Rates such as 1/MTTR would make a fraction of fractions.
    scale = _common_denominator(terms)
    return {root: sp.Add(*(term * scale for term in found)) for root, found in trees.items()}


def _trees_into(
    root: int, ways: Mapping[int, Sequence[int]], chain: ResolvedChain
) -> Iterator[sp.Expr]:
    """The product of the rates, for each choice of one way out that leads all to the root."""
    others = [state for state in ways if state != root]
    for targets in product(*(ways[state] for state in others)):
        step = dict(zip(others, targets, strict=True))
        under_way = set(others)
        for _ in others:
            under_way = {step[state] for state in under_way} - {root}
        if not under_way:
            yield sp.Mul(*(chain.rates[pair] for pair in step.items()))


def _common_denominator(terms: Sequence[sp.Expr]) -> sp.Expr:
    """The least product of powers that clears the divisors of all these products."""
    divisors: dict[sp.Expr, sp.Expr] = {}
    for term in terms:
        for base, power in term.as_powers_dict().items():
            if power.is_Integer and power < 0:
                divisors[base] = max(divisors.get(base, 0), -power)
    return sp.Mul(*(base**power for base, power in divisors.items()))


def _chances(
    chain: ResolvedChain,
    classes: list[list[int]],
    derivation: Derivation,
    key: str,
    guard: Guard,
    labels: Sequence[str],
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
    eliminator = _Eliminator(chain, everyone, derivation, key, labels)
    for removal in eliminator.remove_all(set(everyone) - closed - {0}):
        guard(removal.total)
    exits = {target: eliminator.take_rate(0, target) for target in sorted(eliminator.out[0])}
    total = eliminator.total(0, exits)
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
    chances = _chances(chain, classes, derivation, key, guard, _numbers(chain))
    for states, chance in zip(classes, chances, strict=True):
        relative = _relative(chain, states, derivation, key, guard)
        total = sp.Add(*relative.values())
        if any(value in derivation.definitions for value in relative.values()):
            total = derivation.define("N", total, "sum of the relative probabilities", of=key)
        for place, reward in enumerate(rewards):
            means[place] += chance * (_weighted(relative, reward) / total)
    return means


def long_run_shares(
    chain: ResolvedChain,
    labels: Sequence[str],
    derivation: Derivation,
    key: str,
    ones: Sequence[sp.Expr] = (),
) -> dict[int, sp.Expr]:
    """The long-run probability of each state that has one.

    `labels` are their subscripts, and `ones` are sums of the chain's rates that come to 1.
    """
    classes = closed_classes(chain)
    shares: dict[int, sp.Expr] = {}
    chances = _chances(chain, classes, derivation, key, unguarded, labels)
    for states, chance in zip(classes, chances, strict=True):
        relative = _spanning_trees(chain, states)
        if relative is None:
            eliminator = _Eliminator(chain, states, derivation, key, labels, ones)
            relative = _by_removal(eliminator, chain, unguarded)
        else:
            relative = _without_common_factor(relative)
            relative = {state: _shortened(value, ones) for state, value in relative.items()}
        in_full = _shortened(sp.Add(*relative.values()), ones)
        for state, value in relative.items():
            meaning = f"relative probability of {chain.states[state]} after a test"
            relative[state] = derivation.abbreviate(f"p_{labels[state]}", value, meaning, key)
        total = min(sp.Add(*relative.values()), in_full, key=size)
        if len(sp.Add.make_args(total)) > 3:
            total = derivation.define("N", total, "sum of the relative probabilities", of=key)
        shares |= {state: chance * value / total for state, value in relative.items()}
    return shares


def _shortened(value: sp.Expr, ones: Sequence[sp.Expr]) -> sp.Expr:
    """A value with 1 in the place of each of these sums, wherever that makes it shorter."""
    for total in dict.fromkeys(ones):
        if total.is_Add and total.free_symbols <= value.free_symbols:
            rests = ({term: 1 - (total - term)} for term in total.args if term.is_Symbol)
            forms = (reduced(value.xreplace(rest)) for rest in rests)
            value = min([value, *(form for form in forms if form is not None)], key=size)
    return value


def _without_common_factor(relative: Mapping[int, sp.Expr]) -> dict[int, sp.Expr]:
    """Relative probabilities, each divided by the factors that all of them have."""
    factored = {state: reduced(value) or value for state, value in relative.items()}
    common = sp.Mul(*set.intersection(*(set(sp.Mul.make_args(one)) for one in factored.values())))
    return {state: value / common for state, value in factored.items()}


def _weighted(relative: Mapping[int, sp.Expr], reward: Sequence[sp.Expr]) -> sp.Expr:
    """The sum of the relative probabilities, each times its state's reward."""
    return sp.Add(*(value * reward[state] for state, value in relative.items()))
