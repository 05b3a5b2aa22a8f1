"""The mean of a module's state as a program, which code integrates numerically.

The steps have the names of the integral that a reader sees (integral.py): the ages u, and the
probabilities R and F. They pass through the cumulative hazard H, with R = exp(-H), so that
F = 1 - R loses no digits.
"""

from collections.abc import Callable

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from symsil.algebra.assembly import Means
from symsil.algebra.averages.instant import BlockTerms, Chances, Instant, Wanted
from symsil.algebra.boolean.modules import Block, Module, events_in, highest_order
from symsil.algebra.boolean.routines import sweep_for
from symsil.algebra.boolean.votes import State
from symsil.algebra.program_builder import ProgramBuilder
from symsil.records.expressions import names_in, needed
from symsil.records.program import TimeAverage
from symsil.records.schedule import Clock, Outage

_SHARP = 10**9
"""A share of an interval that is less than 1 over this is taken for rounding."""

_MAX_NESTED = 8
"""After so many constant probabilities in series, their running product gets a name."""

_RUNNING_SUMS = {
    "up": "probability of being up",
    "down": "probability of being down",
    "N": "probability of one count of failures",
    "w": "frequency of failing",
}
"""What a step stands for, by its hint without the position."""


class Quadrature(Instant):
    """Writes a module's state as steps that take the ages, and has code average them."""

    def __init__(self, module: Module, builder: ProgramBuilder, symmetric: bool = False) -> None:
        """`symmetric` says that every piece of the calendar gives the same mean."""
        super().__init__(module, builder, time=None)
        self.builder = builder
        self.sweep = sweep_for(builder)
        self.symmetric = symmetric

    @property
    def clocks(self) -> dict[sp.Symbol, Clock]:
        """The clock of each age."""
        return {age: clock for clock, age in self.ages.items()}

    def exact_probability(self) -> sp.Expr:
        """The probability of being down at one instant, in terms of the ages."""
        return self._exact_integrands(Wanted(probability=True)).probability

    def exact_means(self, wanted: Wanted) -> Means:
        return self._exact_average(self._exact_integrands(wanted))

    def cut_set_means(self, wanted: Wanted) -> Means:
        integrands = self._cut_set_integrands(wanted)
        return self._average(integrands, "Q", decay=sp.S.Zero, degree=highest_order(self.module))

    def outage_means(self, wanted: Wanted) -> Means:
        integrands = self._outage_integrands(wanted)
        return self._average(integrands, "T", decay=sp.S.Zero, degree=highest_order(self.module))

    def mean_derivative(self, weigh: Callable[[Block, State], sp.Expr]) -> sp.Expr:
        """The mean of Σ weight·∂P(down)/∂P(block is down), over the blocks, in the exact model.

        A weight may depend on the block's own state at the instant.
        """

        def leaf(block: Block) -> State:
            state = self._state_of(block)
            return State(state.up, state.down, weigh(block, state))

        # A state's rate is the derivative of its probability along its members' rates.
        derivative = sp.S(self._propagate(leaf, cut_sets=False).rate)
        return self._exact_average(Means(sp.S.Zero, derivative)).frequency

    def mean_probability(self, change: Callable[[Block, State], State]) -> sp.Expr:
        """The exact mean probability of being down, after a change to each block's state."""
        state = self._propagate(lambda block: change(block, self._state_of(block)), cut_sets=False)
        return self._exact_average(Means(sp.S(state.down), sp.S.Zero)).probability

    def _state_of(self, block: Block) -> State:
        """A block's exact probabilities at the instant, with no frequency."""
        terms = self._terms(block, with_frequency=False, with_stops=False)
        chances = self._chances(terms, self._owner(block))
        return State(chances.up, chances.down, sp.S.Zero)

    def _owner(self, module: Module) -> str:
        """Tell apart a channel, its common cause and their vote, which may have one key."""
        if not isinstance(module, Block):
            return module.key or "group"
        if module.common:
            return f"{module.key}_CCF" if module.key else "CCF"
        return module.key

    def _name_step(self, module: Module, hint: str, value: sp.Expr) -> sp.Expr:
        """Name a running sum, and say what it sums."""
        step = super()._name_step(module, hint, value)
        if step != value:
            quantity = _RUNNING_SUMS.get(hint.rstrip("D_0123456789"), "probability")
            self.builder.meanings.setdefault(step, f"{quantity}, over some of the members")
        return step

    def _age(self, clock: Clock, number: int) -> sp.Expr:
        return self.derivation.placeholder(f"u_{number}", "time since the latest test and repair")

    def _is_under_way(self, outage: Outage) -> sp.Expr:
        since_start, since_end = map(self._age_of, outage.clocks)
        # This is 0 outside a test, but for rounding. Within one, it is the time from the start of
        # the test before to that of this one.
        gap = (since_end - since_start + outage.duration) / outage.tests.every
        return sp.Min(1, sp.Max(0, _SHARP * gap - 1, evaluate=False), evaluate=False)

    def _chances(self, terms: BlockTerms, key: str) -> Chances:
        define = self.builder.define
        # A detected mode is up with 1/(1 + λ·MTTR), which is a hazard of log(1 + λ·MTTR).
        repair = terms.hidden_repair + sp.Add(*map(log1p, terms.detected))
        repair = define("H_rep", repair, "cumulative hazard of awaiting repair", of=key)
        hazard = define("H", terms.ageing + repair, "cumulative hazard of being down", of=key)
        up, down = sp.exp(-hazard), -expm1(-hazard)
        for count, probability in enumerate((*terms.standing, *terms.under_test), 1):
            up, down = (1 - probability) * up, probability + (1 - probability) * down
            if count % _MAX_NESTED == 0:
                up = define("R", up, "probability of being up, over some of the modes", of=key)
                down = define("F", down, "probability of being down, over some modes", of=key)
        up = define("R", up, "probability of being up", of=key)
        stop_hazard = sp.Add(*map(log1p, terms.stopping))
        return Chances(up, down, sp.exp(-stop_hazard), -expm1(-stop_hazard))

    def _exact_average(self, integrands: Means) -> Means:
        """Average exact integrands, whose exponentials fall at most at the sum of hidden rates."""
        hidden = [event.modes.hidden for event in events_in(self.module)]
        meaning = "sum of the hidden rates"
        decay = self.builder.define("lambda_sum", sp.Add(*hidden), meaning, of=self.module.key)
        degree = min(len(hidden), 2 * highest_order(self.module))
        return self._average(integrands, "F", decay, degree)

    def _average(self, integrands: Means, down_name: str, decay: sp.Expr, degree: int) -> Means:
        """Move the steps that vary with time into a TimeAverage, and give names for its means."""
        builder = self.builder
        varying = set(self.clocks)
        steps = {}
        for name, value in needed(builder.definitions, integrands).items():
            if not varying.isdisjoint(names_in(value)):
                varying.add(name)
                steps[name] = builder.definitions.pop(name)
        means = {}

        def mean_of(integrand: sp.Expr, name: str, meaning: str) -> sp.Expr:
            if varying.isdisjoint(names_in(integrand)):
                return integrand
            mean = builder.placeholder(name, meaning, of=self.module.key)
            means[mean] = integrand
            return mean

        result = Means(
            mean_of(integrands.probability, f"{down_name}_avg", "mean probability of being down"),
            mean_of(integrands.frequency, "w_avg", "mean frequency of failing"),
        )
        if means:
            used = names_in(*steps.values(), *means.values())
            ages = {age: clock for age, clock in self.clocks.items() if age in used}
            builder.averages.append(TimeAverage(ages, steps, means, decay, degree, self.symmetric))
        return result
