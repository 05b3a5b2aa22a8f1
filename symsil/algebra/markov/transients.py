"""A chain's probabilities in closed form in time, wherever its roots can be written.

The states fall into blocks that can reach each other. Block by block, what flows in is convolved
with the block's own exponentials, so every probability is a sum of terms c·t^m·exp(-r·t).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import factorial

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.model.chain_graph import closure, successors
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain

Signal = dict[tuple[sp.Expr, int], sp.Expr]
"""{(r, m): c}"""

_MAX_BLOCK = 4
_MAX_BLOCK_SYMBOLS = 6
_MAX_TERMS = 250


class Transients:
    """Raises TooLong where a root has no closed form, or there are too many terms."""

    def __init__(
        self,
        chain: ResolvedChain,
        derivation: Derivation,
        key: str,
        fixed: Mapping[sp.Expr, sp.Expr],
    ) -> None:
        self.resolved, self.derivation, self.key, self.fixed = chain, derivation, key, fixed
        self.roots: dict[sp.Expr, sp.Expr] = {}
        following = successors(replace(chain, tests=()))
        if len(following) > _MAX_TERMS // 4:
            raise TooLong
        reach = [closure(following, state) for state in range(len(following))]
        blocks = {
            tuple(o for o in sorted(own) if s in reach[o])
            for s, own in enumerate(reach)
            if s in reach[0]
        }
        if max(map(len, blocks)) > _MAX_BLOCK:
            raise TooLong
        self.signals: dict[int, Signal] = {}
        for block in sorted(blocks, key=lambda block: (-len(reach[block[0]]), block)):
            self._solve(block)
            if sum(map(len, self.signals.values())) > _MAX_TERMS:
                raise TooLong

    def _root(self, value: sp.Expr) -> sp.Expr:
        """One name for rates that are equal, so that they give powers of t."""
        same = sp.expand(value.xreplace(self.fixed))
        if same not in self.roots:
            name = f"r_{len(self.roots) + 1}"
            self.roots[same] = (
                self.derivation.abbreviate(name, value, "a rate of decay", self.key)
                if same != 0
                else same
            )
        return self.roots[same]

    def _modes(self, block: Sequence[int]) -> list[tuple[sp.Expr, sp.Matrix]]:
        """exp(B·t) for the block's generator B, as Σ matrix·exp(-r·t)."""
        rates, s = self.resolved.rates, sp.Dummy()
        out = [sp.Add(*(rate for (source, _), rate in rates.items() if source == i)) for i in block]
        if len(block) == 1:
            return [(self._root(out[0]), sp.eye(1))]
        size = len(block)
        shifted = sp.Matrix(
            size, size, lambda a, b: s + out[a] if a == b else -rates.get((block[a], block[b]), 0)
        )
        if size > 2 and len(names_in(*out)) > _MAX_BLOCK_SYMBOLS:
            raise TooLong
        inner = [(i, j) for i, j in rates if i in block and j in block]
        # Where the transitions form a tree, each in both directions, all roots are real.
        real = len(inner) == 2 * (size - 1) and all((j, i) in rates for i, j in inner)
        plain = {
            power: sp.Dummy()
            for power in shifted.atoms(sp.Pow, sp.exp, sp.Max)
            if not power.is_polynomial()
        }
        back = {dummy: power for power, dummy in plain.items()}
        roots = []
        for factor, times in sp.factor_list(
            sp.expand(shifted.xreplace(plain).det(method="berkowitz"))
        )[1]:
            leading, *rest = (c.xreplace(back) for c in sp.Poly(factor, s).all_coeffs())
            if times > 1 or len(rest) > 2 or (len(rest) == 2 and not real):
                raise TooLong
            if len(rest) == 1:
                roots.append(self._root(rest[0] / leading))
            elif rest:
                total = self.derivation.define(
                    "sigma", sp.expand(rest[0] / leading), "sum of two rates of decay", of=self.key
                )
                gap = sp.sqrt(total**2 - 4 * sp.factor(rest[1] / leading))
                gap = self.derivation.define("Delta", gap, "their difference", of=self.key)
                roots += [self._root((total + sign * gap) / 2) for sign in (1, -1)]
        if len(set(roots)) < size:
            raise TooLong
        adjugate = shifted.adjugate(method="berkowitz")
        return [
            (
                root,
                adjugate.xreplace({s: -root})
                / sp.Mul(*(other - root for other in roots if other != root)),
            )
            for root in roots
        ]

    def _solve(self, block: Sequence[int]) -> None:
        terms: dict[int, dict[tuple[sp.Expr, int], list[sp.Expr]]] = {state: {} for state in block}
        inflows = [
            (block.index(target), key, value * rate)
            for (source, target), rate in self.resolved.rates.items()
            if target in block and source in self.signals
            for key, value in self.signals[source].items()
        ]
        for root, matrix in self._modes(block):
            for column, state in enumerate(block):
                if 0 in block:
                    terms[state].setdefault((root, 0), []).append(matrix[0, column])
                for row, (decay, power), value in inflows:
                    for key, factor in _convolution(decay, power, root).items():
                        terms[state].setdefault(key, []).append(
                            value * matrix[row, column] * factor
                        )
        for state, found in terms.items():
            sums = {key: sp.Add(*parts) for key, parts in found.items()}
            self.signals[state] = {
                key: self.derivation.abbreviate(f"c_{state}_{number}", value, of=self.key)
                for number, (key, value) in enumerate(sums.items(), 1)
                if value != 0
            }

    def _weighted(self, reward: Sequence[sp.Expr]) -> Signal:
        total: Signal = {}
        for state, signal in self.signals.items():
            for key, value in signal.items():
                total[key] = total.get(key, 0) + value * reward[state]
        self.derivation.assume(
            "Where two rates of decay are equal, or one is 0, a quotient stands for its limit."
        )
        return total

    def at(self, reward: Sequence[sp.Expr], time: sp.Expr) -> sp.Expr:
        return sp.Add(
            *(c * time**m * sp.exp(-r * time) for (r, m), c in self._weighted(reward).items())
        )

    def mean(self, reward: Sequence[sp.Expr], span: sp.Expr) -> sp.Expr:
        """Over 0 to `span`. Integrating is convolving with a constant."""
        terms = []
        for (decay, power), value in self._weighted(reward).items():
            integral = _convolution(decay, power, sp.S.Zero).items()
            mean = sp.Add(*(c * span ** (m - 1) * sp.exp(-r * span) for (r, m), c in integral))
            if power == 0 and decay != 0:
                mean = (1 - sp.exp(-decay * span)) / (decay * span)
            terms.append(value * mean)
        return sp.Add(*terms)


def _convolution(decay: sp.Expr, power: int, root: sp.Expr) -> Signal:
    """t^power·exp(-decay·t), convolved with exp(-root·t)."""
    if decay == root:
        return {(root, power + 1): sp.Rational(1, power + 1)}
    gap = decay - root
    signal = {
        (decay, m): -sp.Rational(factorial(power), factorial(m)) / gap ** (power - m + 1)
        for m in range(power + 1)
    }
    return {(root, 0): factorial(power) / gap ** (power + 1), **signal}
