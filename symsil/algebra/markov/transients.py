"""A chain's probabilities in closed form in time, wherever its roots can be written.

The states fall into blocks that can reach each other. Block by block, what flows in is convolved
with the block's own exponentials, so every probability is a sum of terms c·t^m·exp(-r·t).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import factorial
from typing import NamedTuple

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.model.chain_graph import closure, successors
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain


class _Shape(NamedTuple):
    """The function of time t^power·exp(-decay·t)."""

    decay: sp.Expr
    power: int


class _Mode(NamedTuple):
    """One term of a block's matrix exponential: matrix·exp(-root·t)."""

    root: sp.Expr
    matrix: sp.Matrix


_Signal = dict[_Shape, sp.Expr]
"""A probability in time, as the coefficient of each shape."""

_MAX_BLOCK = 4
_MAX_BLOCK_SYMBOLS = 6
_MAX_TERMS = 250
_MAX_STATES = _MAX_TERMS // 4


def solve_transients(
    chain: ResolvedChain, derivation: Derivation, key: str, fixed: Mapping[sp.Expr, sp.Expr]
) -> "Transients | None":
    """Solve a chain in time; None where a root has no closed form, or there are too many terms.

    `fixed` has the values of the constants, which show where two rates are equal.
    """
    try:
        return Transients(chain, derivation, key, fixed)
    except TooLong:
        return None


class Transients:
    """The probability of each state at time t, from the first state and with no tests."""

    def __init__(
        self,
        chain: ResolvedChain,
        derivation: Derivation,
        key: str,
        fixed: Mapping[sp.Expr, sp.Expr],
    ) -> None:
        self.chain = chain
        self.derivation = derivation
        self.key = key
        self.fixed = fixed
        self.roots: dict[sp.Expr, sp.Expr] = {}
        self.signals: dict[int, _Signal] = {}
        if len(chain.states) > _MAX_STATES:
            raise TooLong
        blocks = _blocks_in_order(chain)
        if max(map(len, blocks)) > _MAX_BLOCK:
            raise TooLong
        for block in blocks:
            self._solve(block)
            if sum(map(len, self.signals.values())) > _MAX_TERMS:
                raise TooLong

    def _root(self, value: sp.Expr) -> sp.Expr:
        """Name a rate of decay. Equal rates get one name, so that they give powers of t."""
        same = sp.expand(value.xreplace(self.fixed))
        if same in self.roots:
            return self.roots[same]
        if same == 0:
            self.roots[same] = same
        else:
            name = f"r_{len(self.roots) + 1}"
            self.roots[same] = self.derivation.abbreviate(name, value, "a rate of decay", self.key)
        return self.roots[same]

    def _modes(self, block: Sequence[int]) -> list[_Mode]:
        """Write exp(B·t) for the block's generator B as a sum of modes, by partial fractions."""
        rates, size = self.chain.rates, len(block)
        out = [sp.Add(*(rate for (source, _), rate in rates.items() if source == i)) for i in block]
        if size == 1:
            return [_Mode(self._root(out[0]), sp.eye(1))]
        if size > 2 and len(names_in(*out)) > _MAX_BLOCK_SYMBOLS:
            raise TooLong
        s = sp.Dummy()
        shifted = sp.Matrix(
            size, size, lambda a, b: s + out[a] if a == b else -rates.get((block[a], block[b]), 0)
        )
        roots = self._roots(block, shifted, s)
        if len(set(roots)) < size:
            raise TooLong
        adjugate = shifted.adjugate(method="berkowitz")
        modes = []
        for root in roots:
            gaps = sp.Mul(*(other - root for other in roots if other != root))
            modes.append(_Mode(root, adjugate.xreplace({s: -root}) / gaps))
        return modes

    def _roots(self, block: Sequence[int], shifted: sp.Matrix, s: sp.Symbol) -> list[sp.Expr]:
        """The block's rates of decay, from the linear and quadratic factors of det(s - B)."""
        inner = [(i, j) for i, j in self.chain.rates if i in block and j in block]
        # Where the transitions form a tree, each in both directions, all roots are real.
        real = len(inner) == 2 * (len(block) - 1) and all((j, i) in inner for i, j in inner)
        # Factoring needs polynomials, so anything else hides behind a symbol meanwhile.
        hidden = {
            power: sp.Dummy()
            for power in shifted.atoms(sp.Pow, sp.exp, sp.Max)
            if not power.is_polynomial()
        }
        restored = {dummy: power for power, dummy in hidden.items()}
        _, factors = sp.factor_list(sp.expand(shifted.xreplace(hidden).det(method="berkowitz")))
        roots = []
        for factor, multiplicity in factors:
            leading, *rest = (c.xreplace(restored) for c in sp.Poly(factor, s).all_coeffs())
            degree = len(rest)
            if multiplicity > 1 or degree > 2 or (degree == 2 and not real):
                raise TooLong
            if degree == 1:
                roots.append(self._root(rest[0] / leading))
            elif degree == 2:
                roots += self._two_roots(rest[0] / leading, rest[1] / leading)
        return roots

    def _two_roots(self, total: sp.Expr, product: sp.Expr) -> list[sp.Expr]:
        """The two rates of decay with this sum and product."""
        define = self.derivation.define
        total = define("sigma", sp.expand(total), "sum of two rates of decay", of=self.key)
        gap = sp.sqrt(total**2 - 4 * sp.factor(product))
        gap = define("Delta", gap, "their difference", of=self.key)
        return [self._root((total + gap) / 2), self._root((total - gap) / 2)]

    def _solve(self, block: Sequence[int]) -> None:
        """Find the signals of one block, from its start and from what flows into it."""
        terms: dict[int, dict[_Shape, list[sp.Expr]]] = {state: {} for state in block}
        inflows = [
            (block.index(target), key, value * rate)
            for (source, target), rate in self.chain.rates.items()
            if target in block and source in self.signals
            for key, value in self.signals[source].items()
        ]
        for root, matrix in self._modes(block):
            for column, state in enumerate(block):
                if 0 in block:
                    terms[state].setdefault(_Shape(root, 0), []).append(matrix[0, column])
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

    def _weighted(self, reward: Sequence[sp.Expr]) -> _Signal:
        """The sum of the states' signals, each times its reward."""
        total: _Signal = {}
        for state, signal in self.signals.items():
            for key, value in signal.items():
                total[key] = total.get(key, 0) + value * reward[state]
        self.derivation.assume(
            "Where two rates of decay are equal, or one is 0, a quotient stands for its limit."
        )
        return total

    def at(self, reward: Sequence[sp.Expr], time: sp.Expr) -> sp.Expr:
        """The expected reward at one time."""
        return sp.Add(
            *(c * time**m * sp.exp(-r * time) for (r, m), c in self._weighted(reward).items())
        )

    def mean(self, reward: Sequence[sp.Expr], span: sp.Expr) -> sp.Expr:
        """The mean reward over the time from 0 to `span`."""
        terms = []
        for (decay, power), value in self._weighted(reward).items():
            if power == 0 and decay != 0:
                mean = (1 - sp.exp(-decay * span)) / (decay * span)
            else:
                # Integrating is convolving with a constant.
                integral = _convolution(decay, power, sp.S.Zero).items()
                mean = sp.Add(*(c * span ** (m - 1) * sp.exp(-r * span) for (r, m), c in integral))
            terms.append(value * mean)
        return sp.Add(*terms)


def _blocks_in_order(chain: ResolvedChain) -> list[tuple[int, ...]]:
    """The sets of states that can reach each other, each after those that flow into it."""
    following = successors(replace(chain, tests=()))
    reach = [closure(following, state) for state in range(len(following))]
    blocks = {
        tuple(other for other in sorted(reach[state]) if state in reach[other])
        for state in reach[0]
    }
    return sorted(blocks, key=lambda block: (-len(reach[block[0]]), block))


def _convolution(decay: sp.Expr, power: int, root: sp.Expr) -> _Signal:
    """Convolve t^power·exp(-decay·t) with exp(-root·t)."""
    if decay == root:
        return {_Shape(root, power + 1): sp.Rational(1, power + 1)}
    gap = decay - root
    signal = {_Shape(root, 0): factorial(power) / gap ** (power + 1)}
    for m in range(power + 1):
        ways = sp.Rational(factorial(power), factorial(m))
        signal[_Shape(decay, m)] = -ways / gap ** (power - m + 1)
    return signal
