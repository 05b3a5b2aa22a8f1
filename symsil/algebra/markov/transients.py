"""A chain's probabilities in closed form in time, wherever its roots can be written.

The states fall into blocks that can reach each other. Block by block, what flows in is convolved
with the block's own exponentials, so every probability is a sum of terms c·t^m·exp(-r·t).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import comb, factorial

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.roots import Pair, Roots, Shape
from symsil.algebra.polynomial import TooLong
from symsil.model.chain_graph import closure, successors
from symsil.quantities.reduction import collected, reduced, size, stand_ins, tidy
from symsil.records.resolved import ResolvedChain

Signal = dict[Shape, sp.Expr]
"""A quantity in time, as the coefficient of each shape."""

_MAX_TERMS = 250
_MAX_STATES = _MAX_TERMS // 4
_LONGEST_CARRIED = 40
_LONGEST_INLINE = 14
"""These two are operations. A longer coefficient gets a name: in the work, and in the result."""
_CONSTANT = Shape(sp.S.Zero, 0)


class Transients:
    """Solves a chain in time, with no tests, from any state and only as far as it is asked.

    It raises TooLong where a root has no closed form, or where there are too many terms.
    """

    def __init__(
        self,
        chain: ResolvedChain,
        derivation: Derivation,
        key: str,
        fixed: Mapping[sp.Expr, sp.Expr],
        likely: Mapping[sp.Expr, sp.Expr],
    ) -> None:
        """`fixed` shows where two rates are equal, and `likely` whether two roots are complex."""
        if len(chain.states) > _MAX_STATES:
            raise TooLong
        self.chain, self.derivation, self.key = chain, derivation, key
        self._likely = {**likely, **fixed}
        self._hidden = stand_ins(
            [*chain.rates.values(), *chain.weights, *chain.entries, *chain.chances]
        )
        self._shown = {symbol: part for part, symbol in self._hidden.items()}
        self._rates = {pair: rate.xreplace(self._hidden) for pair, rate in chain.rates.items()}
        values = {symbol: part.xreplace(fixed) for symbol, part in self._shown.items()}
        self._roots = Roots({**fixed, **values})
        following = successors(replace(chain, tests=()))
        self.reach = [closure(following, state) for state in range(len(following))]
        self.solved: dict[tuple[int, int], Signal] = {}
        """The probability of a state, by the state at t = 0 and that state."""
        self.mean_decays: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
        """The rate of decay and the span of each mean G, for the steps."""
        self._exponentials: dict[tuple[int, ...], dict[Shape, sp.Matrix]] = {}
        self._names: dict[tuple[str, sp.Expr], sp.Expr] = {}
        self._gaps: dict[sp.Expr, sp.Expr] = {}

    def signal(self, reward: Sequence[sp.Expr], start: int = 0) -> Signal:
        """The expected reward in time. It is 1 less the rest, if that involves fewer states."""
        reach = self.reach[start]
        direct = {i: sp.S(reward[i]).xreplace(self._hidden) for i in reach if reward[i] != 0}
        rest = {i: direct.get(i, sp.S.Zero) - 1 for i in reach if reward[i] != 1}
        terms: dict[Shape, list[sp.Expr]] = {}
        if 1 in direct.values() and self._effort(rest, start) < self._effort(direct, start):
            direct, terms = rest, {_CONSTANT: [sp.S.One]}
        for state in sorted(direct):
            for shape, value in self._probability(start, state).items():
                terms.setdefault(shape, []).append(value * direct[state])
        return self._summed(terms, "the result")

    def require_roots(self, start: int) -> None:
        """Find the roots of all that a state leads to, so that a cubic is met before other work."""
        for state in sorted(self.reach[start]):
            self._exponential(self._block(state))

    def _effort(self, wanted: Mapping[int, sp.Expr], start: int) -> int:
        """How many states lie on the ways to the wanted ones."""
        return sum(not self.reach[state].isdisjoint(wanted) for state in self.reach[start])

    def _block(self, state: int) -> tuple[int, ...]:
        """The states that can reach this one, and be reached from it."""
        return tuple(other for other in sorted(self.reach[state]) if state in self.reach[other])

    def _exponential(self, block: tuple[int, ...]) -> dict[Shape, sp.Matrix]:
        if block not in self._exponentials:
            generator = sp.zeros(len(block))
            for (source, target), rate in self._rates.items():
                if source in block:
                    row = block.index(source)
                    generator[row, row] -= rate
                    if target in block:
                        generator[row, block.index(target)] = rate
            self._exponentials[block] = self._roots.exponential(generator)
        return self._exponentials[block]

    def _probability(self, start: int, state: int) -> Signal:
        """A state's probability, from the start and from what flows into its block."""
        if (start, state) in self.solved:
            return self.solved[start, state]
        block = self._block(state)
        modes, column = self._exponential(block), block.index(state)
        terms: dict[Shape, list[sp.Expr]] = {}
        if start in block:
            terms = {shape: [one[block.index(start), column]] for shape, one in modes.items()}
        for (source, target), rate in self._rates.items():
            if target not in block or source in block or source not in self.reach[start]:
                continue
            for inflow, value in self._probability(start, source).items():
                for mode, matrix in modes.items():
                    weight = value * rate * matrix[block.index(target), column]
                    for shape, factor in _convolution(inflow, mode).items():
                        terms.setdefault(shape, []).append(weight * factor)
        self.solved[start, state] = self._summed(terms, self.chain.states[state])
        if sum(map(len, self.solved.values())) > _MAX_TERMS:
            raise TooLong
        return self.solved[start, state]

    def _summed(self, terms: Mapping[Shape, list[sp.Expr]], owner: str) -> Signal:
        """Add up and reduce each coefficient. One that stays long is carried on by a name."""
        signal = {}
        for shape, parts in terms.items():
            total = sp.Add(*(reduced(part) or part for part in parts))
            value = reduced(total)
            for pair in self._roots.pairs:
                if value is not None and shape.decay in (pair.fast, pair.slow):
                    value = pair.lowered(value, shape.decay)
                elif value is not None and (plain := pair.without_roots(value)) is not None:
                    value = plain if self._oscillating(value) else min(plain, value, key=size)
            if value is None or size(value) > _LONGEST_CARRIED:
                value = total if value is None else value
                # A name for a complex number could not be turned into the real form.
                if not self._oscillating(value):
                    value = self._named("c", self._readable(value), f"coefficient in {owner}")
            if value != 0:
                signal[shape] = value
        return signal

    def at(self, signal: Signal, time: sp.Expr, named: bool = False) -> sp.Expr:
        """A signal at one time. With `named`, each exponential is a definition."""
        terms = []
        for shape, value in _plainest_first(signal):
            pair = next(iter(self._oscillating(shape.decay)), None)
            if pair is None:
                decay = sp.exp(-self._decay(shape.decay) * time)
                if named:
                    decay = self._named("E", decay, "decay from one test to the next")
                terms.append(self._term(value, time**shape.power * decay))
            elif shape.decay == pair.fast:
                other = signal[Shape(pair.slow, shape.power)]
                terms.append(time**shape.power * self._wave(pair, value, other, time))
        return _with_common_factor(terms)

    def mean(self, signal: Signal, span: sp.Expr) -> sp.Expr:
        """The mean of a signal over the time from 0 to `span`."""
        terms = []
        integral: dict[Shape, list[sp.Expr]] = {}
        for shape, value in _plainest_first(signal):
            if shape.decay == 0:
                terms.append(self._coefficient(value) * span**shape.power / (shape.power + 1))
            elif shape.power == 0 and not self._oscillating(shape.decay):
                exponent = self._decay(shape.decay) * span
                mean = (1 - sp.exp(-exponent)) / exponent
                mean = self._named("G", mean, "mean decay between tests")
                self.mean_decays[mean] = self._decay(shape.decay), span
                terms.append(self._term(value, mean))
            else:
                # Integrating is convolving with a constant.
                for part, factor in _convolution(shape, _CONSTANT).items():
                    integral.setdefault(part, []).append(value * factor)
        if integral:
            terms.append(self.at(self._summed(integral, "the integral"), span) / span)
        return _with_common_factor(terms)

    def _term(self, coefficient: sp.Expr, function: sp.Expr) -> sp.Expr:
        """A function of time with its coefficient, whose sign stands in front."""
        # Alone, a number times a sum is multiplied out.
        held = sp.Dummy()
        return tidy(self._coefficient(coefficient) * held).xreplace({held: function})

    def _oscillating(self, expr: sp.Expr) -> list[Pair]:
        """The pairs of roots in an expression, but for those that are real at the likely values."""
        return [
            pair
            for pair in self._roots.pairs
            if not pair.is_always_real
            and expr.has(pair.fast, pair.slow)
            and not self._is_real(pair)
        ]

    def _is_real(self, pair: Pair) -> bool:
        """Whether a pair's roots are real at the likely values, or by a sign alone."""
        discriminant = self._discriminant(pair)
        if not discriminant.has(sp.Add):
            return bool(discriminant.as_coeff_Mul()[0] > 0)
        return bool(discriminant.xreplace(self._likely).is_positive)

    def _discriminant(self, pair: Pair) -> sp.Expr:
        return (pair.total**2 - 4 * pair.product).xreplace(self._shown)

    def _sum_and_product(self, pair: Pair) -> tuple[sp.Expr, sp.Expr]:
        """The names for the sum and the product of a pair of roots."""
        total, product = (self._readable(reduced(one) or one) for one in (pair.total, pair.product))
        total = self.derivation.abbreviate("sigma", total, "sum of two rates of decay", self.key)
        meaning = "product of two rates of decay"
        return total, self.derivation.abbreviate("rho", product, meaning, self.key)

    def _wave(self, pair: Pair, fast: sp.Expr, slow: sp.Expr, time: sp.Expr) -> sp.Expr:
        """The two terms of the roots σ/2 ± i·ω, which have these coefficients, in real form."""
        total, product = self._sum_and_product(pair)
        omega = _root_of(product - total**2 / 4)
        omega = self.derivation.define("omega", omega, "angular frequency", of=self.key)
        if self._discriminant(pair).has(sp.Add):
            self.derivation.assume(
                "Where ω² is negative, cos(ω·t) is cosh(|ω|·t), and sin(ω·t)/ω is sinh(|ω|·t)/|ω|."
            )
        weights = []
        for weight in (fast + slow, (slow - fast) * (pair.fast - pair.slow) / 2):
            for one in self._oscillating(weight):
                if (weight := reduced(weight)) is None:
                    raise TooLong
                if (weight := one.without_roots(weight)) is None:
                    raise TooLong
            weights.append(self._coefficient(weight))
        waves = [weights[0] * sp.cos(omega * time), weights[1] * sp.sin(omega * time) / omega]
        return _with_common_factor([sp.exp(-total * time / 2) * wave for wave in waves])

    def _name_roots(self, pair: Pair) -> None:
        """Define a pair of real roots, by their sum and their difference."""
        total, product = self._sum_and_product(pair)
        gap, meaning = _root_of(total**2 - 4 * product), "difference of two rates of decay"
        gap = self.derivation.define("Delta", gap, meaning, of=self.key)
        self._shown[pair.fast] = self._named("r", _half(total + gap), "the faster rate of decay")
        self._shown[pair.slow] = self._named("r", _half(total - gap), "the slower rate of decay")
        self._gaps |= {pair.fast - pair.slow: gap, pair.slow - pair.fast: -gap}
        if not pair.is_always_real and self._discriminant(pair).has(sp.Add):
            self.derivation.assume(
                "Where Δ² is negative, two rates of decay are complex. The result is still real."
            )

    def _readable(self, value: sp.Expr) -> sp.Expr:
        """An expression in the chain's own symbols and the names of its roots."""
        if self._oscillating(value):
            raise TooLong
        for pair in self._roots.pairs:
            if pair.fast not in self._shown and value.has(pair.fast, pair.slow):
                self._name_roots(pair)
            value = pair.shortened(value)
        names = {}
        for part, symbol in self._hidden.items():
            if value.has(symbol) and part.is_Pow and part.exp == -1:
                names[symbol] = self._named("mu", part, "a rate, from its mean time")
        return tidy(value.xreplace(self._gaps).xreplace(self._shown | names))

    def _decay(self, root: sp.Expr) -> sp.Expr:
        """A rate of decay, by a name if it is a sum."""
        rate = collected(self._readable(root))
        return self._named("r", rate, "a rate of decay") if rate.has(sp.Add) else rate

    def _coefficient(self, value: sp.Expr) -> sp.Expr:
        """A coefficient as it stands in a result."""
        known: dict[sp.Expr, sp.Expr] = {}
        for pair in self._roots.pairs:
            if not pair.is_always_real:
                total, product = self._sum_and_product(pair)
                known |= {pair.total: total, pair.product: product}
        value = self._readable(value.xreplace({k: v for k, v in known.items() if k.is_Add}))
        if size(value) <= _LONGEST_INLINE:
            return value
        return self._named("c", value, "coefficient of one exponential")

    def _named(self, letter: str, value: sp.Expr, meaning: str) -> sp.Expr:
        """Define a value under the next number for this letter, unless it has a name already."""
        if value.is_Atom:
            return value
        if (letter, value) not in self._names:
            number = 1 + sum(used == letter for used, _ in self._names)
            name = self.derivation.define(f"{letter}_{number}", value, meaning, of=self.key)
            self._names[letter, value] = name
        return self._names[letter, value]


def _root_of(square: sp.Expr) -> sp.Expr:
    """A square root whose sign does not matter, so that the root of 3·a² is √3·a."""
    root = sp.sqrt(square)
    return root if square.has(sp.Add) else sp.powdenest(root, force=True)


def _half(total: sp.Expr) -> sp.Expr:
    """Half of a sum, as one fraction."""
    return sp.Mul(sp.S.Half, total, evaluate=False)


def _plainest_first(signal: Signal) -> list[tuple[Shape, sp.Expr]]:
    """The terms of a signal, so that their names are numbered from the plainest rate onward."""
    return sorted(signal.items(), key=lambda term: size(term[0].decay))


def _with_common_factor(terms: Sequence[sp.Expr]) -> sp.Expr:
    """A sum, with the factors that all its terms share in front of a bracket."""
    terms = [term for term in terms if term != 0]
    if len(terms) < 2:
        return sp.Add(*terms)
    if numbers := [term for term in terms if term.is_Number]:
        return sp.Add(*numbers) + _with_common_factor([t for t in terms if not t.is_Number])
    shared = set.intersection(*(set(sp.Mul.make_args(term)) for term in terms))
    common = sp.Mul(*(factor for factor in shared if not factor.is_Number))
    if all(term.as_coeff_Mul()[0] < 0 for term in terms):
        common = -common
    return common * sp.Add(*(term / common for term in terms))


def _convolution(first: Shape, second: Shape) -> Signal:
    """Convolve two shapes, by the partial fractions of the product of their Laplace transforms."""
    scale = sp.Integer(factorial(first.power) * factorial(second.power))
    if first.decay == second.decay:
        power = first.power + second.power + 1
        return {Shape(first.decay, power): scale / factorial(power)}
    signal = {}
    for own, other in ((first, second), (second, first)):
        gap = other.decay - own.decay
        gap = reduced(gap) or gap
        for order in range(own.power + 1):
            power = own.power - order
            ways = scale * (-1) ** order * comb(other.power + order, order) / factorial(power)
            signal[Shape(own.decay, power)] = ways / gap ** (other.power + order + 1)
    return signal
