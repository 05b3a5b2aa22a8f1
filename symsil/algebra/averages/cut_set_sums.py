"""The sum over minimal cut sets of any structure, with each term's own correction factor.

A block's unavailability is linear in the ages of its hidden modes. So the sum is a polynomial in
those ages, built module by module without listing the sets, and each monomial is averaged over
the calendars of its own members.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import prod
from typing import NamedTuple

import sympy as sp

from symsil.algebra.averages.age_products import (
    Age,
    mean_on_timeline,
    mean_with_one_delay,
    symbolic_mean,
)
from symsil.algebra.averages.instant import Instant, Wanted
from symsil.algebra.averages.integral import Integral
from symsil.algebra.averages.quadrature import Quadrature
from symsil.algebra.averages.timeline import has_fixed_ratios
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    blocks_in,
    can_stop_plant,
    clocks_in,
    has_alike_members,
    has_long_diagram,
    highest_order,
    propagate,
)
from symsil.algebra.boolean.routines import sweep_for
from symsil.algebra.boolean.shutdown import DETECTED_PARTS, Split, counted_part
from symsil.algebra.boolean.votes import Element, State, vote
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import Monomial, Polynomial, TooLong, terms_of
from symsil.algebra.program_builder import ProgramBuilder
from symsil.fault_tree.calendar import FOUND_BY
from symsil.fault_tree.events import STANDING, Event, Exposure, Sampler
from symsil.records.schedule import Clock

_MAX_FACTORS_SHOWN = 12
_MAX_UNNAMED_MEMBERS = 5
_MAX_ORDER = 12
_MAX_TERMS = 300
_MAX_SYMBOLIC_PIECES = 200


class CutSetMean(NamedTuple):
    """One cut set's mean, and what it would be if each member were averaged first."""

    mean: float
    product_of_means: float


class CutSetSums:
    """Mean PFD or PFH of a module in closed form, as the rare-event sum over its minimal cut sets.

    With `product_of_means`, each member is averaged before the logic, as older tools do. Where
    the polynomial would be too long, the result is an integral over time.
    """

    max_work = 2000
    """The limit on a module's blocks times the square of its order."""
    max_pieces = 20_000
    """The limit on the pieces of one monomial's calendar."""
    keeps_symbols = True
    """Whether symbolic offsets and multiples go into the polynomial, on conditions."""

    def __init__(
        self, derivation: Derivation, sample: Sampler, product_of_means: bool = False
    ) -> None:
        self.derivation = derivation
        self.sample = sample
        self.product_of_means = product_of_means
        self._sweep = sweep_for(derivation) if isinstance(derivation, ProgramBuilder) else None
        self._ages: dict[Age, int] = {}
        """The number of each variable."""
        self._moment = cache(self._mean_product)
        self._float_state = cache(self._state_in_floats)
        self._float_moments = cache(self._moments_in_floats)

    def probability(self, module: Module) -> sp.Expr:
        """The mean probability that the module is down."""
        mean = self._polynomial_mean(module, of_frequency=False)
        if mean is not None:
            return mean
        return self._instant(module).cut_set_means(Wanted(probability=True)).probability

    def frequency(self, module: Module) -> sp.Expr:
        """The mean frequency at which the module goes down."""
        if isinstance(module, Block):
            return module.counted_rate
        mean = self._polynomial_mean(module, of_frequency=True)
        if mean is not None:
            return mean
        return self._instant(module).cut_set_means(Wanted(frequency=True)).frequency

    def listed(self, events: tuple[Event, ...], of_frequency: bool) -> CutSetMean:
        """The mean probability or frequency of one cut set, whose events hold only numbers.

        It may raise TooLong.
        """
        with_stops = of_frequency and any(event.modes.stops_plant for event in events)
        states = [self._float_state(event, with_stops) for event in events]
        if of_frequency:
            terms = _terms_in(vote(states, len(states), cut_sets=True), of_frequency).items()
        else:
            terms = terms_of(prod(state.down for state in states)).items()
        moments = [(value, self._float_moments(key)) for key, value in terms]
        return CutSetMean(
            sum((value * moment.mean for value, moment in moments), 0.0),
            sum((value * moment.product_of_means for value, moment in moments), 0.0),
        )

    def _state_in_floats(self, event: Event, with_stops: bool) -> State:
        """The state of an event that holds only numbers, with floats for coefficients."""

        def in_floats(value: Element) -> Element:
            if isinstance(value, Split):
                return Split(in_floats(value.detected), in_floats(value.hidden))
            return _mapped(value, lambda _, term: float(term))

        leaf = self._split_leaf if with_stops else self._leaf
        return State(*map(in_floats, leaf(Block("", "", (event,)))))

    def _moments_in_floats(self, monomial: Monomial) -> CutSetMean:
        """The mean of a product of ages, and the product of their means."""
        return CutSetMean(float(self._moment(monomial)), float(self._product_of_moments(monomial)))

    def polynomial(
        self, module: Module, of_frequency: bool, out: Mapping[Module, Element] | None = None
    ) -> Mapping[Monomial, sp.Expr]:
        """The module's sum at an instant, as a polynomial in the ages. It may raise TooLong.

        `out` has 1 for each member that tests have taken out.
        """
        leaf = self._leaf_for(module)
        state = propagate(module, leaf, True, self._name_step, self._name_state, out=out)
        return _terms_in(state, of_frequency)

    def ages_in(self, monomial: Monomial) -> list[Age]:
        """The factors of a product of ages."""
        ages = list(self._ages)
        return [ages[number] for number in monomial]

    def _instant(self, module: Module) -> Instant:
        """What averages a module whose polynomial would be too long."""
        return Integral(module, self.derivation)

    def _polynomial_mean(self, module: Module, of_frequency: bool) -> sp.Expr | None:
        """The mean of the module's polynomial in the ages; None where that is too long."""
        try:
            with self.derivation.attempt():
                return self._mean_of_polynomial(module, of_frequency)
        except TooLong:
            # The means that were found on the way have lost their conditions.
            self._moment.cache_clear()
            return None

    def _mean_of_polynomial(self, module: Module, of_frequency: bool) -> sp.Expr | None:
        """The same, but it may raise TooLong."""
        if isinstance(module, Block):
            return sp.Add(*map(self._first_order, module.events))
        if self.product_of_means and self._sweep and has_long_diagram(module):
            return self._swept_means(module)
        if not (self.product_of_means or self._suits_polynomial(module)):
            return None
        terms = self.polynomial(module, of_frequency)
        self._explain(module, terms)
        return sp.Add(*(self._corrected(key, module.key) * value for key, value in terms.items()))

    def _swept_means(self, module: Module) -> sp.Expr:
        """The sum over the cut sets of their members' means, as a program with routines."""

        def leaf(block: Block) -> State:
            return State(1, sp.Add(*map(self._first_order, block.events)))

        def named(module: Module, hint: str, value: Element) -> Element:
            return self.derivation.define("Q", value, of=module.key)

        return sp.S(propagate(module, leaf, True, named, sweep=self._sweep).down)

    def _suits_polynomial(self, module: Module) -> bool:
        """Whether the module is small enough, and its calendars fit on one timeline."""
        order, blocks = highest_order(module), len(list(blocks_in(module)))
        if has_alike_members(module):
            # Alike blocks are then worked out only once.
            blocks = len({(block.key, *clocks_in(block)) for block in blocks_in(module)})
        if order > _MAX_ORDER or order * order * blocks > self.max_work:
            return False
        return self._fit_one_timeline(clocks_in(module))

    def _fit_one_timeline(self, clocks: Sequence[Clock]) -> bool:
        """Whether the clocks' tests may have a known order. Each product finds that out."""
        return self.keeps_symbols or has_fixed_ratios(clocks)

    def _variable(self, exposure: Exposure) -> Monomial:
        """The monomial that stands for the age of this exposure."""
        age = Age(exposure.clock, exposure.interval, exposure.label)
        return (self._ages.setdefault(age, len(self._ages)),)

    def _first_order(self, event: Event) -> sp.Expr:
        """One event's mean unavailability: each mode's rate times its mean down time."""
        untested = sp.Add(
            *(
                exposure.coverage * exposure.interval * self._mean_age(exposure)
                for exposure in event.exposures
                if event.modes.hidden * exposure.coverage != 0
            )
        )
        detected = sp.Add(*(rate * event.mttr for rate in event.modes.detected))
        return event.modes.hidden * (untested + event.mrt) + sp.Add(
            detected, *event.modes.probabilities
        )

    def _mean_age(self, exposure: Exposure) -> sp.Expr:
        """An exposure's mean age, as a share of its interval."""
        return sp.S.Half if self.product_of_means else self._moment(self._variable(exposure))

    def _leaf_for(self, module: Module) -> Callable[[Block], State]:
        """The function that gives the state of each of the module's blocks."""
        return self._split_leaf if can_stop_plant(module) else self._leaf

    def _leaf(self, block: Block) -> State:
        """A block's unavailability, as a linear polynomial in the ages, and its failure rate."""
        terms: dict[Monomial, sp.Expr] = {(): sp.S.Zero}
        for event in block.events:
            if self.product_of_means:
                terms[()] += self._first_order(event)
                continue
            terms[()] += event.repair
            for exposure in event.exposures:
                expected = event.modes.hidden * exposure.coverage * exposure.interval
                if expected != 0:
                    key = self._variable(exposure)
                    terms[key] = terms.get(key, 0) + expected
        down = Polynomial(terms, _MAX_TERMS).without_zeros()
        return State(1, down, _constant(block.counted_rate))

    def _split_leaf(self, block: Block) -> State:
        """A block's state with the modes that can stop the plant apart from the others."""
        stopping = [event for event in block.events if event.modes.stops_plant]
        others = tuple(
            replace(event, modes=replace(event.modes, detected=())) if event in stopping else event
            for event in block.events
        )
        rest = self._leaf(replace(block, events=others))
        stopped = _constant(sp.Add(*(event.modes.stopping * event.mttr for event in stopping)))
        stop_rate = _constant(sp.Add(*(event.modes.stopping for event in stopping)))
        return State(1, Split(stopped, rest.down), Split(stop_rate, rest.rate))

    def _name_step(self, module: Module, hint: str, value: Element) -> Element:
        """Name the coefficients of a running sum, which over many members would swell."""
        abbreviate = self.derivation.abbreviate
        if hint in DETECTED_PARTS:
            meaning = DETECTED_PARTS[hint]
            return _mapped(value, lambda _, term: abbreviate(hint, term, meaning, module.key))
        if len(module.members) <= _MAX_UNNAMED_MEMBERS:
            return value
        return _mapped(value, lambda _, term: abbreviate("s", term, of=module.key))

    def _name_state(self, module: Module, state: State) -> State:
        """Name the coefficients of one member's unavailability and frequency."""
        define, abbreviate = self.derivation.define, self.derivation.abbreviate
        labels = [age.label for age in self._ages]

        def name_down(key: Monomial, value: sp.Expr) -> sp.Expr:
            if self.product_of_means:
                return define("Q", value, "mean unavailability", of=module.key)
            if not isinstance(module, Block):
                return abbreviate(f"c_{len(key)}", value, of=module.key)
            if not key:
                is_standing = any(event.modes.standing for event in module.events)
                meaning = STANDING if is_standing else "probability of awaiting repair"
                return define("Q_rep", value, meaning, of=module.key)
            label = labels[key[0]]
            meaning = f"expected failures waiting for {FOUND_BY[label]}"
            return define(f"x_{label}", value, meaning, of=module.key)

        def name_rate(key: Monomial, value: sp.Expr) -> sp.Expr:
            name = "lambda_ind" if isinstance(module, Block) else f"w_{len(key)}"
            return abbreviate(name, value, "rate of its own failures", of=module.key)

        return State(1, _mapped(state.down, name_down), _mapped(state.rate, name_rate))

    def _mean_product(self, monomial: Monomial) -> sp.Expr:
        """The mean over time of a product of ages, each as a share of its interval."""
        if not monomial:
            return sp.S.One
        ages, powers = list(self._ages), Counter(monomial)
        factors = tuple((ages[number], power) for number, power in powers.items())
        if not has_fixed_ratios([age.clock for age, _ in factors]):
            if not self.keeps_symbols:
                raise TooLong
            limit = min(self.max_pieces, _MAX_SYMBOLIC_PIECES)
            return symbolic_mean(factors, self.sample, self.derivation, limit)
        if len({age.clock.delay for age, _ in factors}) == 1:
            return mean_with_one_delay(factors, self.max_pieces)
        return mean_on_timeline(factors, self.sample, self.derivation, self.max_pieces)

    def _product_of_moments(self, monomial: Monomial) -> sp.Expr:
        """The same product with each age averaged alone."""
        return sp.Mul(*(self._moment((number,)) for number in monomial))

    def _corrected(self, monomial: Monomial, key: str) -> sp.Expr:
        """A monomial's mean, with a correction factor that is no plain number named as C."""
        mean = self._moment(monomial)
        if mean.is_Number or len(monomial) == 1:
            return mean
        factor = self.derivation.define("C", self._factor(monomial), "correction factor", of=key)
        return self._product_of_moments(monomial) * factor

    def _factor(self, monomial: Monomial) -> sp.Expr:
        """A monomial's mean over the product of its ages' means."""
        mean, apart = self._moment(monomial), self._product_of_moments(monomial)
        return sp.expand(mean / apart) if apart.is_Number else sp.factor(mean / apart)

    def _explain(self, module: Module, terms: Mapping[Monomial, sp.Expr]) -> None:
        """Show the correction factor of each product, if there are few enough."""
        products = [key for key in terms if len(key) > 1]
        if not 0 < len(products) <= _MAX_FACTORS_SHOWN:
            return
        equations = []
        for key in products:
            _, product = terms[key].as_coeff_Mul()
            equations.append((sp.Function("C")(product), self._factor(key)))
        self.derivation.note(
            f"In {module.label}, the mean of each product is the product of the means, times a "
            "correction factor from its members' calendars:",
            *equations,
        )


class CutSetProgram(CutSetSums):
    """The same sums as a program. Its quadrature is quick, so it gives up the polynomial sooner."""

    max_work = 200
    max_pieces = 200
    keeps_symbols = False

    def __init__(self, builder: ProgramBuilder, sample: Sampler) -> None:
        super().__init__(builder, sample)
        self._builder = builder

    def _instant(self, module: Module) -> Instant:
        return Quadrature(module, self._builder)

    def _fit_one_timeline(self, clocks: Sequence[Clock]) -> bool:
        """Code must hold for any order of the repair times, so it cannot rest on one."""
        return len({clock.delay for clock in clocks}) <= 1 and has_fixed_ratios(clocks)

    def _explain(self, module: Module, terms: Mapping[Monomial, sp.Expr]) -> None:
        """A program shows no steps of the derivation."""


def _terms_in(state: State, of_frequency: bool) -> Mapping[Monomial, sp.Expr]:
    """The terms of a state's frequency, or else of its probability."""
    return terms_of(counted_part(state.rate) if of_frequency else state.down)


def _constant(value: sp.Expr) -> Polynomial:
    """The polynomial with this value at all ages."""
    return Polynomial({(): value}, _MAX_TERMS).without_zeros()


def _mapped(value: Element, change: Callable[[Monomial, sp.Expr], sp.Expr]) -> Element:
    """A polynomial with each coefficient changed. A plain number stays as it is."""
    return value.map(change) if isinstance(value, Polynomial) else value
