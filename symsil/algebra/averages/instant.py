"""A module's state at one instant, from the ages of its hidden failure modes.

Closed forms of the mean subtract nearly equal exponentials, which no rewriting cures, and they
can be very long. The state at an instant only adds and multiplies probabilities, at any ratio of
the intervals. Its mean is an integral for a reader (integral.py), and a quadrature for code
(quadrature.py).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    Sweep,
    can_stop_plant,
    clocks_in,
    propagate,
    taken_out,
)
from symsil.algebra.boolean.shutdown import Split
from symsil.algebra.boolean.votes import Element, State
from symsil.algebra.derivation import Derivation
from symsil.records.schedule import Clock, Outage


class Wanted(NamedTuple):
    """Which means to work out. One that is not wanted comes back as 0."""

    probability: bool = False
    frequency: bool = False


@dataclass(frozen=True)
class BlockTerms:
    """A block's failure modes at an instant. The first four are each a rate times a time."""

    ageing: sp.Expr
    """The hidden modes, over the time since each was last revealed."""
    hidden_repair: sp.Expr
    """The hidden modes, over MRT."""
    detected: list[sp.Expr]
    """Each detected mode that leaves the plant running, over MTTR."""
    stopping: list[sp.Expr]
    """Each detected mode that can stop the plant, over MTTR."""
    standing: list[sp.Expr]
    """The probability of each standing mode."""
    under_test: list[sp.Expr]
    """For each outage: 1 while it lasts, and else 0."""
    counted_rate: sp.Expr
    stopping_rate: sp.Expr


class Chances(NamedTuple):
    """A block's probabilities at an instant, for two independent sets of its modes."""

    up: sp.Expr
    down: sp.Expr
    """These two are for the modes that leave the plant running."""
    running: sp.Expr
    stopped: sp.Expr
    """These two are for the modes that can stop it."""


class Instant(ABC):
    """Works out a module's state at an instant. A subclass says how that is averaged over time."""

    sweep: Sweep | None = None
    """What takes the place of the steps of a large decision diagram, if anything does."""

    def __init__(self, module: Module, derivation: Derivation, time: sp.Symbol | None) -> None:
        """`time` is the variable that named steps are functions of, if there is one."""
        self.module = module
        self.derivation = derivation
        self.time = time
        numbered = enumerate(clocks_in(module), 1)
        self.ages = {clock: self._age(clock, number) for number, clock in numbered}

    @abstractmethod
    def exact_means(self, wanted: Wanted) -> Means:
        """The means over the test calendar, with no approximation."""

    @abstractmethod
    def cut_set_means(self, wanted: Wanted) -> Means:
        """The means over the test calendar of the rare-event sum over minimal cut sets."""

    @abstractmethod
    def outage_means(self, wanted: Wanted) -> Means:
        """What proof tests that take time add to `cut_set_means`."""

    @abstractmethod
    def _is_under_way(self, outage: Outage) -> sp.Expr:
        """1 while an outage lasts, and else 0."""

    def _age_of(self, clock: Clock) -> sp.Expr:
        """A clock's age, also where no failure waits for that clock."""
        if clock not in self.ages:
            self.ages[clock] = self._age(clock, len(self.ages) + 1)
        return self.ages[clock]

    def _under_test(self, outage: Outage) -> sp.Expr:
        """The name for whether an outage is under way."""
        meaning = "1 during a proof test, and else 0"
        return self.derivation.define("o", self._is_under_way(outage), meaning, self.time)

    @abstractmethod
    def _age(self, clock: Clock, number: int) -> sp.Expr:
        """The time since this clock's latest test and repair."""

    @abstractmethod
    def _chances(self, terms: BlockTerms, key: str) -> Chances:
        """The exact probabilities of a block. `key` is the suffix on their names."""

    def _owner(self, module: Module) -> str:
        """The suffix on the names of a module's quantities."""
        return module.key

    def _exact_integrands(self, wanted: Wanted) -> Means:
        """The exact probability and frequency at the instant."""
        with_stops = wanted.frequency and can_stop_plant(self.module)

        def leaf(block: Block) -> State:
            terms = self._terms(block, wanted.frequency, with_stops)
            chances = self._chances(terms, self._owner(block))
            if not with_stops:
                return State(chances.up, chances.down, terms.counted_rate * chances.up)
            up = chances.up * chances.running
            down = Split(chances.stopped, chances.running * chances.down)
            return State(up, down, Split(terms.stopping_rate * up, terms.counted_rate * up))

        return _integrands(self._propagate(leaf, cut_sets=False), wanted, with_stops)

    def _outage_integrands(self, wanted: Wanted) -> Means:
        """What outages add to the sums over minimal cut sets at the instant. See outages.py."""
        out = taken_out(self.module, self._under_test, self.sweep)
        meaning = "1 while tests alone defeat the function, and else 0"
        defeated = self.derivation.define("O", out[self.module], meaning, self.time)
        plain, tested = self._cut_set_integrands(wanted), self._cut_set_integrands(wanted, out)
        more = Means(*((1 - defeated) * (b - a) for a, b in zip(plain, tested, strict=True)))
        return Means(
            defeated + more.probability if wanted.probability else sp.S.Zero, more.frequency
        )

    def _cut_set_integrands(
        self, wanted: Wanted, out: Mapping[Module, Element] | None = None
    ) -> Means:
        """The sums over minimal cut sets for the probability and frequency at the instant.

        Outages count only as far as `out` says which members they have taken out.
        """
        with_stops = wanted.frequency and can_stop_plant(self.module)

        def leaf(block: Block) -> State:
            terms = self._terms(block, wanted.frequency, with_stops)
            repair = sp.Add(terms.hidden_repair, *terms.detected, *terms.standing)
            repair = self.derivation.define("Q_rep", repair, "in repair", of=self._owner(block))
            down = terms.ageing + repair
            if not with_stops:
                return State(1, down, terms.counted_rate)
            rate = Split(terms.stopping_rate, terms.counted_rate)
            return State(1, Split(sp.Add(*terms.stopping), down), rate)

        return _integrands(self._propagate(leaf, cut_sets=True, out=out), wanted, with_stops)

    def _terms(self, block: Block, with_frequency: bool, with_stops: bool) -> BlockTerms:
        """Sort a block's failure modes by what ends them."""
        define, events, key = self.derivation.define, block.events, self._owner(block)
        ageing = [
            define("lambda_H", rate, "hidden rate", of=key) * self.ages[clock]
            for clock, rate in block.hidden_rates.items()
            if rate != 0
        ]
        counted_rate = sp.S.Zero
        if with_frequency:
            counted_rate = define("lambda_all", block.counted_rate, "failure rate", of=key)
        stopping = [event for event in events if with_stops and event.modes.stops_plant]
        others = [event for event in events if event not in stopping]
        return BlockTerms(
            ageing=sp.Add(*ageing),
            hidden_repair=sp.Add(*(event.modes.hidden * event.mrt for event in events)),
            detected=[rate * event.mttr for event in others for rate in event.modes.detected],
            stopping=[rate * event.mttr for event in stopping for rate in event.modes.detected],
            standing=[one for event in events for one in event.modes.probabilities],
            under_test=[self._under_test(outage) for outage in block.outages],
            counted_rate=counted_rate,
            stopping_rate=sp.Add(*(event.modes.stopping for event in stopping)),
        )

    def _propagate(
        self,
        leaf: Callable[[Block], State],
        cut_sets: bool,
        out: Mapping[Module, Element] | None = None,
    ) -> State:
        """The module's state from those of its blocks, with each member's state named."""
        name_state = partial(self._name_state, down_name="Q" if cut_sets else "F")
        return propagate(
            self.module, leaf, cut_sets, self._name_step, name_state, out=out, sweep=self.sweep
        )

    def _name_step(self, module: Module, hint: str, value: sp.Expr) -> sp.Expr:
        """Name a running sum within a module: R for being up, and F for being down."""
        kind, separator, position = hint.partition("_")
        name = {"up": "R", "down": "F"}.get(kind, kind) + separator + position
        return self.derivation.define(name, value, "", self.time, self._owner(module))

    def _name_state(self, module: Module, state: State, down_name: str) -> State:
        """Name the probabilities and the frequency of one member."""
        define = partial(self.derivation.define, index=self.time, of=self._owner(module))
        return State(
            up=define("R", state.up, "probability of being up"),
            down=define(down_name, state.down, "probability of being down"),
            rate=define("w", state.rate, "frequency of failing"),
        )


def _integrands(state: State, wanted: Wanted, with_stops: bool) -> Means:
    """Pick from a state what is to be averaged. Entries that stop the plant do not count."""
    if with_stops:
        return Means(sp.S.Zero, sp.S(state.rate.hidden))
    return Means(sp.S(state.down) if wanted.probability else sp.S.Zero, sp.S(state.rate))
