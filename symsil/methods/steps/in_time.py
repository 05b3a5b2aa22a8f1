"""A module's probability and frequency at the time t, as equations for a reader."""

from collections.abc import Iterator

import sympy as sp

from symsil.algebra.averages.integral import under_way
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    VoteModule,
    blocks_in,
    can_stop_plant,
    clocks_in,
    in_series,
    outages_in,
    propagate,
    with_outages,
)
from symsil.algebra.boolean.shutdown import Split, counted_part
from symsil.algebra.boolean.votes import State
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.events import Event
from symsil.methods.steps.ages import Ages
from symsil.records.schedule import Clock
from symsil.resolve.case import Case

Equation = tuple[sp.Expr, sp.Expr]

_MAX_BLOCKS = 24
_MAX_UNLIKE_MEMBERS = 6
_MAX_EVENTS_IN_BLOCK = 12
_MAX_CLOCKS = 16
_MAX_MULTIPLIED_OUT = 4


def fits_a_page(module: Module) -> bool:
    """Whether a module's equations in time are few and short enough to read."""
    blocks = list(blocks_in(module))
    if len(blocks) > _MAX_BLOCKS or len(clocks_in(module)) > _MAX_CLOCKS:
        return False
    if any(len(block.events) > _MAX_EVENTS_IN_BLOCK for block in blocks):
        return False
    return all(len(one.members) <= _MAX_UNLIKE_MEMBERS for one in _unlike_votes(module))


def _unlike_votes(module: Module) -> Iterator[Module]:
    """The redundant modules whose members differ, so that their terms cannot be counted."""
    for member in module.members:
        yield from _unlike_votes(member)
    if isinstance(module, Block) or (isinstance(module, VoteModule) and module.order == 1):
        return
    looks = {(member.key, tuple(clocks_in(member))) for member in module.members}
    if len(looks) > 1 or not isinstance(module, VoteModule):
        yield module


class Names:
    """Names the quantities of one chain of equations. They are not among a formula's own."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._known: dict[tuple[str, str, sp.Expr], sp.Expr] = {}
        self._taken: set[str] = set()
        self._new: list[Equation] = []

    def give(self, head: str, owner: str, value: sp.Expr, numbered: bool = False) -> sp.Expr:
        """Name a value, as a function of t if it depends on that. A number needs no name."""
        value, time = sp.S(value), self._derivation.time
        if value.is_Atom and not (numbered and value == time):
            return value
        if (head, owner, value) not in self._known:
            number = 1 if numbered else 0
            while (name := self._spelt(head, number, owner)) in self._taken:
                number = max(number, 1) + 1
            self._taken.add(name)
            symbol = self._derivation.symbol(name)
            if time in value.free_symbols:
                symbol = sp.Function(symbol.name)(time)
            if self._is_used_otherwise(symbol, value):
                return value
            self._known[head, owner, value] = symbol
            self._new.append((symbol, value))
        return self._known[head, owner, value]

    def total_rate(self, owner: str, value: sp.Expr, is_common: bool) -> sp.Expr:
        """Name a block's rate as the formula and the first steps do, or else with the index T."""
        head = "lambda_CCF" if is_common else "lambda_ind"
        symbol = self._derivation.symbol(self._spelt(head, 0, owner))
        stated = dict(pair for step in self._derivation.steps for pair in step.equations)
        usual = stated.get(symbol, self._derivation.definitions.get(symbol, value))
        if sp.expand(usual - value) != 0:
            return self.give("lambda_TC" if is_common else "lambda_T", owner, value)
        return symbol if symbol in stated else self.give(head, owner, usual)

    def _is_used_otherwise(self, symbol: sp.Expr, value: sp.Expr) -> bool:
        """Whether the formula has a constant of this name, with another value."""
        defined = self._derivation.definitions.get(symbol, value)
        return bool(symbol.is_Symbol and defined != value)

    def new_equations(self) -> list[Equation]:
        """The equations of the names that were given since the last call."""
        equations, self._new = self._new, []
        return equations

    @staticmethod
    def _spelt(head: str, number: int, owner: str) -> str:
        if number:
            head += f"{number}" if "_" in head else f"_{number}"
        return f"{head}__{owner}" if owner else head


class InTime:
    """One module at the time t: exactly, or as the rare-event sum over its minimal cut sets."""

    def __init__(
        self, module: Module, case: Case, derivation: Derivation, names: Names, cut_sets: bool
    ) -> None:
        self.module, self.names, self.cut_sets = module, names, cut_sets
        self.derivation = derivation
        self.calendar = Ages(
            with_outages(clocks_in(module), [] if cut_sets else outages_in(module)),
            case,
            derivation,
        )
        self.is_voting = case.plain_voting is not None
        self.with_rates = case.measure.name != "pfd"
        are_several = len(set(self.calendar.values.values())) > 1
        self.ages: dict[Clock, sp.Expr] = {
            clock: names.give("a", "", age, numbered=are_several)
            for clock, age in self.calendar.values.items()
        }
        self.has_stops = can_stop_plant(module)
        self.blocks = {block: self._state_of(block) for block in blocks_in(module)}

    def state(self) -> State:
        """The module's probabilities of being up and down, and its frequency that counts."""
        state = propagate(self.module, self.blocks.__getitem__, self.cut_sets, settle=self._named)
        if self.cut_sets and not self.has_stops and len(self.blocks) <= _MAX_MULTIPLIED_OUT + 1:
            state = State(1, _multiplied_out(state.down), state.rate)
        down = state.down.total if isinstance(state.down, Split) else state.down
        if not self.cut_sets:
            down = 1 - self._collected(self.module, state.up)
        return State(state.up, sp.S(down), sp.S(counted_part(state.rate)))

    def structure_function(self) -> Equation | None:
        """φ in the states x1, x2, ... of the blocks; None for a lone block, or for many."""
        if not 1 < len(self.blocks) <= _MAX_UNLIKE_MEMBERS:
            return None
        x = {block: self.derivation.symbol(f"x{i}") for i, block in enumerate(self.blocks, 1)}
        up = propagate(self.module, lambda block: State(x[block], 1 - x[block]), False).up
        is_series = isinstance(self.module, VoteModule) and self.module.order == 1
        factors = sp.Mul.make_args(up) if is_series else [up]
        return self.derivation.symbol("phi"), sp.Mul(*map(sp.expand, factors))

    def _state_of(self, block: Block) -> State:
        """A block's state, with its probability named."""
        stopping = [e for e in block.events if self.has_stops and e.modes.stops_plant]
        hidden = self.derivation.gathered(sp.Add(*map(self._exposed, block.events)))
        waiting = [_in_repair(event) for event in block.events if event not in stopping]
        detected = [term for terms in waiting for term in terms]
        stops = [term for event in stopping for term in _in_repair(event)]
        stop_rate = sp.Add(*(event.modes.stopping for event in stopping))
        standing = [one for event in block.events for one in event.modes.probabilities]
        copies = [one for one in blocks_in(self.module) if one.key == block.key]
        calendars = {tuple(clocks_in(one)) for one in copies if one.common == block.common}
        mark = "C" if block.common else ""

        def name(head: str, value: sp.Expr, kind: str = "") -> sp.Expr:
            head = f"{head}_{kind}{mark}".removesuffix("_")
            return self.names.give(head, block.key, value, len(calendars) > 1 and not kind)

        rate = block.counted_rate
        if self.with_rates and rate.is_Add:
            rate = self.names.total_rate(block.key, rate, block.common)
        if self.cut_sets:
            down = name("q", hidden + sp.Add(*detected, *standing))
            if not self.has_stops:
                return State(1, down, rate)
            stopped = name("q", sp.Add(*stops), "DD")
            return State(1, Split(stopped, down), Split(stop_rate, rate))
        sound = sp.Mul(*(1 - probability for probability in standing))
        for outage in block.outages:
            sound *= 1 - name("o", under_way(outage, self.ages[outage.clocks[0]]))
        up = name("R", sound * sp.exp(-hidden) / sp.Mul(*(1 + term for term in detected)))
        if not self.has_stops:
            return State(up, 1 - up, rate * up)
        running = name("R", 1 / sp.Mul(*(1 + term for term in stops)), "DD")
        rates = Split(stop_rate * up * running, rate * up * running)
        return State(up * running, Split(1 - running, running * (1 - up)), rates)

    def _exposed(self, event: Event) -> sp.Expr:
        """An event's hidden rate times the time for which a failure would have been there."""
        if event.modes.hidden == 0:
            return sp.S.Zero
        ages = (one.coverage * self.ages[one.clock] for one in event.exposures if one.coverage != 0)
        return event.modes.hidden * (sp.Add(*ages) + event.mrt)

    def _named(self, module: Module, state: State) -> State:
        """Name the state of a subsystem, so that the equation of the whole stays short."""
        is_series = isinstance(module, VoteModule) and module.order == 1
        is_plain = self.is_voting and not self.with_rates
        if isinstance(module, Block) or is_plain or (self.cut_sets and self._is_term(module)):
            return state
        index = "S" if is_series else "V"

        def name(head: str, value: sp.Expr) -> sp.Expr:
            return self.names.give(f"{head}_{index}", module.key, value)

        if self.cut_sets:
            up, down = state.up, name("q", state.down)
        else:
            up = name("R", self._collected(module, state.up))
            down = state.down if self.has_stops else 1 - up
        return State(
            up, down, name("w", _whole_numbers_out(state.rate)) if self.with_rates else state.rate
        )

    def _is_term(self, module: Module) -> bool:
        """Whether a module is in series with the rest, so that its cut sets are just added."""
        return any(module is one for one in in_series(self.module))

    @staticmethod
    def _collected(module: Module, up: sp.Expr) -> sp.Expr:
        """The probability of being up, with each small vote multiplied out as in its φ."""
        if len(sp.S(up).atoms(sp.Function, sp.Symbol)) > _MAX_MULTIPLIED_OUT + 2:
            return up
        if isinstance(module, VoteModule) and module.order == 1:
            return sp.Mul(*map(sp.expand, sp.Mul.make_args(sp.S(up))))
        return sp.expand(up)


def _multiplied_out(total: sp.Expr) -> sp.Expr:
    """A sum of products of named probabilities, with a term for each cut set."""
    return sp.Add(*(sp.expand_mul(term) for term in sp.Add.make_args(sp.S(total))))


def _whole_numbers_out(product: sp.Expr) -> sp.Expr:
    """A product whose sums have no common number, as 6·R·(1 - R) for 3·R·(2 - 2·R)."""
    if not (isinstance(product, sp.Mul) and len(product.args) > 2):
        return product
    return sp.Mul(*(part for factor in product.args for part in factor.primitive()))


def _in_repair(event: Event) -> list[sp.Expr]:
    """Each detected mode's rate times its repair time."""
    return [rate * event.mttr for rate in event.modes.detected]
