"""The sum over minimal cut sets of any structure, with each term's own correction factor.

A block's unavailability is linear in the ages of its hidden modes. So the sum is a polynomial in
those ages, built module by module without listing the sets, and each monomial is averaged over
the calendars of its own members.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

import sympy as sp

from symsil.algebra.averages.pointwise import time_average
from symsil.algebra.averages.timeline import Sampler, build_timeline, has_fixed_ratios
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    VoteModule,
    blocks_in,
    can_stop_plant,
    clocks_in,
    highest_order,
    propagate,
)
from symsil.algebra.boolean.shutdown import DETECTED_PARTS, Split, counted_part
from symsil.algebra.boolean.votes import Element, State
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import Monomial, Polynomial, TooLong, terms_of
from symsil.fault_tree.events import Event, Modes
from symsil.records.schedule import Clock

FOUND_BY = {"P": "a partial-stroke test", "U": "a proof test", "R": "an overhaul"}

_MAX_FACTORS_SHOWN = 12
_MAX_UNNAMED_MEMBERS = 5
_MAX_ORDER = 12
_MAX_WORK = 2000
_MAX_TERMS = 300
_MAX_PIECES = 20_000
_MAX_PIECES_FOR_CODE = 200


def over_series(
    module: Module, name: str, term: Callable[[Module], sp.Expr], derivation: Derivation
) -> sp.Expr:
    """Add a quantity up over the subsystems in series, each under its own name."""
    if not (isinstance(module, VoteModule) and module.order == 1):
        return derivation.gathered(term(module))
    causes = [m for m in module.members if isinstance(m, Block) and m.common]
    parts = {m: over_series(m, name, term, derivation) for m in module.members}
    if causes:
        shared = sp.Add(*(parts.pop(cause) for cause in causes))
        own = derivation.define(
            f"{name}_ind", sp.Add(*parts.values()), "independent failures", of=module.key
        )
        return own + derivation.define(
            f"{name}_CCF", shared, "common-cause failures", of=module.key
        )
    return sp.Add(*(derivation.define(name, value, of=m.key) for m, value in parts.items()))


class CutSetSums:
    """`product_of_means` averages each member before the logic, as older tools do."""

    def __init__(
        self, derivation: Derivation, sample: Sampler, product_of_means: bool = False
    ) -> None:
        self.derivation, self.sample, self.product_of_means = derivation, sample, product_of_means
        self.ages: dict[tuple[Clock, sp.Expr, str], int] = {}
        """The variables: a clock's age as a share of its interval."""
        self.moment = cache(self._moment)

    def probability(self, module: Module) -> sp.Expr:
        return self._mean(module, rates=False)

    def frequency(self, module: Module) -> sp.Expr:
        return self._mean(module, rates=True)

    def _mean(self, module: Module, rates: bool) -> sp.Expr:
        derivation, clocks = self.derivation, clocks_in(module)
        if isinstance(module, Block) and rates:
            return sp.Add(*(event.modes.counted for event in module.events))
        try:
            if isinstance(module, Block):
                return sp.Add(*map(self._first_order, module.events))
            # Code must hold for any order of the repair times, so it cannot rest on one.
            shifting = derivation.for_code and len({clock.delay for clock in clocks}) > 1
            order, members = highest_order(module), len(list(blocks_in(module)))
            wide = order > _MAX_ORDER or order * order * members > _MAX_WORK / (
                1 + 9 * derivation.for_code
            )
            if not self.product_of_means and (
                wide or (clocks and (shifting or not has_fixed_ratios(clocks)))
            ):
                raise TooLong
            leaf = self._split_leaf if can_stop_plant(module) else self._leaf
            state = propagate(module, leaf, True, self._name, self._settle)
            terms = terms_of(counted_part(state.rate) if rates else state.down)
            self._explain(module, terms)
            return sp.Add(
                *(self._corrected(key, module.key) * value for key, value in terms.items())
            )
        except TooLong:
            return time_average(module, derivation, True, (not rates, rates))[rates]

    def _variable(self, clock: Clock, interval: sp.Expr, label: str) -> Monomial:
        if self.product_of_means:
            return ()
        return (self.ages.setdefault((clock, interval, label), len(self.ages)),)

    def _first_order(self, event: Event) -> sp.Expr:
        untested = sp.Add(
            *(
                e.coverage * e.interval * self._share(self._variable(e.clock, e.interval, e.label))
                for e in event.exposures
                if event.modes.hidden * e.coverage != 0
            )
        )
        detected = sp.Add(*(rate * event.mttr for rate in event.modes.detected))
        return event.modes.hidden * (untested + event.mrt) + detected

    def _share(self, variable: Monomial) -> sp.Expr:
        return sp.S.Half if self.product_of_means else self.moment(variable)

    def _leaf(self, block: Block) -> State:
        terms: dict[Monomial, sp.Expr] = {(): sp.S.Zero}
        for event in block.events:
            if self.product_of_means:
                terms[()] += self._first_order(event)
                continue
            terms[()] += event.repair
            for e in event.exposures:
                if (expected := event.modes.hidden * e.coverage * e.interval) != 0:
                    key = self._variable(e.clock, e.interval, e.label)
                    terms[key] = terms.get(key, 0) + expected
        rate = sp.Add(*(event.modes.counted for event in block.events))
        return State(1, Polynomial(terms, _MAX_TERMS) + 0, _constant(rate))

    def _split_leaf(self, block: Block) -> State:
        """A block's state with the modes that can stop the plant apart from the others."""
        stopping = [event for event in block.events if event.modes.stops_plant]
        others = tuple(
            replace(event, modes=Modes(event.modes.hidden)) if event in stopping else event
            for event in block.events
        )
        _, down, rate = self._leaf(replace(block, events=others))
        stopped = sp.Add(*(event.modes.stopping * event.mttr for event in stopping))
        stop_rate = sp.Add(*(event.modes.stopping for event in stopping))
        return State(1, Split(_constant(stopped), down), Split(_constant(stop_rate), rate))

    def _name(self, module: Module, hint: str, value: Element) -> Element:
        """Left unnamed, the running sums over many members would swell exponentially."""
        if hint in DETECTED_PARTS:
            meaning = DETECTED_PARTS[hint]
            return _mapped(
                value, lambda _, term: self.derivation.abbreviate(hint, term, meaning, module.key)
            )
        if len(module.members) <= _MAX_UNNAMED_MEMBERS:
            return value
        return _mapped(value, lambda _, term: self.derivation.abbreviate("s", term, of=module.key))

    def _settle(self, module: Module, state: State) -> State:
        define, labels = self.derivation.define, [label for _, _, label in self.ages]

        def down(key: Monomial, value: sp.Expr) -> sp.Expr:
            if self.product_of_means:
                return define("Q", value, "mean unavailability", of=module.key)
            if not isinstance(module, Block):
                return self.derivation.abbreviate(f"c_{len(key)}", value, of=module.key)
            if not key:
                return define("Q_rep", value, "probability of awaiting repair", of=module.key)
            meaning = f"expected failures waiting for {FOUND_BY[labels[key[0]]]}"
            return define(f"x_{labels[key[0]]}", value, meaning, of=module.key)

        def rate(key: Monomial, value: sp.Expr) -> sp.Expr:
            name = "lambda_ind" if isinstance(module, Block) else f"w_{len(key)}"
            return self.derivation.abbreviate(
                name, value, "rate of its own failures", of=module.key
            )

        return State(1, _mapped(state.down, down), _mapped(state.rate, rate))

    def _moment(self, monomial: Monomial) -> sp.Expr:
        """The mean product of ages, each as a share of its interval."""
        if not monomial:
            return sp.S.One
        variables, powers = list(self.ages), Counter(monomial)
        clocks = [variables[number][0] for number in powers]
        limit = _MAX_PIECES_FOR_CODE if self.derivation.for_code else _MAX_PIECES
        timeline = build_timeline(clocks, self.sample, self.derivation, limit)
        scale = sp.Mul(*(timeline.step / variables[number][1] for number in monomial))
        return sp.expand(timeline.mean_product(list(powers.values())) * scale)

    def _explain(self, module: Module, terms: Mapping[Monomial, sp.Expr]) -> None:
        products = [key for key in terms if len(key) > 1]
        if self.derivation.for_code or not 0 < len(products) <= _MAX_FACTORS_SHOWN:
            return
        self.derivation.note(
            f"In {module.label}, the mean of each product is the product of the means, times a "
            "correction factor from its members' calendars:",
            *(
                (
                    sp.Function("C")(terms[key].as_coeff_Mul()[1]),
                    self.moment(key) / self._apart(key),
                )
                for key in products
            ),
        )

    def _apart(self, monomial: Monomial) -> sp.Expr:
        return sp.Mul(*(self.moment((number,)) for number in monomial))

    def _corrected(self, monomial: Monomial, key: str) -> sp.Expr:
        mean = self.moment(monomial)
        if mean.is_Number or len(monomial) == 1:
            return mean
        apart = self._apart(monomial)
        return apart * self.derivation.define(
            "C", sp.expand(mean / apart), "correction factor", of=key
        )

    def listed(self, events: tuple[Event, ...], rates: bool) -> tuple[sp.Expr, sp.Expr]:
        """One cut set's mean, and what it would be if each member were averaged first."""
        module = VoteModule("", "", len(events), tuple(Block("", "", (event,)) for event in events))
        leaf = self._split_leaf if can_stop_plant(module) else self._leaf
        state = propagate(module, leaf, cut_sets=True)
        terms = terms_of(counted_part(state.rate) if rates else state.down).items()
        return (
            sp.Add(*(value * self.moment(key) for key, value in terms)),
            sp.Add(*(value * self._apart(key) for key, value in terms)),
        )


def _constant(value: sp.Expr) -> Polynomial:
    return Polynomial({(): value} if value != 0 else {}, _MAX_TERMS)


def _mapped(value: Element, change: Callable[[Monomial, sp.Expr], sp.Expr]) -> Element:
    return value.map(change) if isinstance(value, Polynomial) else value
