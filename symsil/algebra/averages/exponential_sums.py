"""The exact means of any structure in closed form, where that is short enough to read.

The probability of being up is a polynomial in the blocks' probabilities. Between two tests each
of its terms is one falling exponential, whose integral is known.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.averages.outages import under_way_in
from symsil.algebra.averages.timeline import (
    ROUND,
    Piece,
    Timeline,
    build_timeline,
    has_fixed_ratios,
)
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
from symsil.algebra.boolean.shutdown import DETECTED_PARTS, Split, counted_part
from symsil.algebra.boolean.votes import State
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.survival import mean_decay
from symsil.algebra.polynomial import Monomial, Polynomial, TooLong, terms_of
from symsil.fault_tree.events import Sampler
from symsil.records.schedule import Clock, Outage

_MAX_BLOCKS = 16
_MAX_EXPONENTIALS = 48
_MAX_WORKING_TERMS = 8 * _MAX_EXPONENTIALS


class _BlockRates(NamedTuple):
    """What the closed form needs to know of a block, under the names that it shows."""

    key: str
    available: sp.Expr
    """The probability that it awaits no repair."""
    hidden: Mapping[Clock, sp.Expr]
    """Its hidden rate on each clock."""
    counted: sp.Expr
    """The rate of its failures that count in the frequency."""
    common: bool
    outages: list[Outage]


Decays = Mapping[sp.Expr, Mapping[Clock, sp.Expr]]
"""For each named mean G of exp(-Σ rate·age), the rate on each clock."""


class ExponentialMeans(NamedTuple):
    """The exact means, and what the steps need to show the integrals behind them."""

    means: Means
    decays: Decays


def exponential_means(
    module: Module, sample: Sampler, derivation: Derivation
) -> ExponentialMeans | None:
    """The exact means as sums of exponentials; None where those would be too long."""
    module = _with_single_points_merged(module)
    numbers, blocks = _number_alike_blocks(module)
    if len(blocks) > _MAX_BLOCKS:
        return None
    outages = outages_in(module)
    clocks = with_outages(clocks_in(module), outages)
    try:
        terms = _probability_up(module, numbers)
        entries = None
        if can_stop_plant(module):
            entries = _counted_entries(module, numbers, derivation)
            terms = dict.fromkeys(entries, 0) | dict(terms)
        if len(terms) > _MAX_EXPONENTIALS:
            return None
        max_pieces = _MAX_EXPONENTIALS // len(terms)
        timeline = None
        if clocks:
            timeline = build_timeline(clocks, sample, derivation, max_pieces, not outages)
    except TooLong:
        return None

    described = [_describe(block, derivation) for block in blocks]
    up, frequency, decays = [], [], {}
    for number, (monomial, coefficient) in enumerate(sorted(terms.items()), 1):
        members = [described[block] for block in monomial]
        rates = [sp.Add(*(one.hidden.get(clock, 0) for one in members)) for clock in clocks]
        running = {clock: rate for clock, rate in zip(clocks, rates, strict=True) if rate != 0}
        survival = sp.S.One
        if timeline:
            own = timeline
            if outages:
                taking_out = [outage for one in members for outage in one.outages]
                own = _in_service(timeline, clocks, taking_out)
            elif running and not has_fixed_ratios(clocks):
                # A term is shorter without the symbols of the clocks that it does not hold.
                with suppress(TooLong):
                    own = build_timeline(list(running), sample, derivation, max_pieces)
                    rates = list(running.values())
            survival = _mean_survival(own, rates, number, derivation)
        meaning = f"mean survival ({_listed(monomial, described)})"
        all_up = derivation.define(f"G_{number}", survival, meaning)
        if all_up != survival and not outages:
            decays[all_up] = running
        all_up *= sp.Mul(*(one.available for one in members))
        up.append(coefficient * all_up)
        if entries is None:
            frequency.append(sp.Add(*(one.counted for one in members)) * (coefficient * all_up))
        else:
            meaning = "rate of the entries that count, for this term"
            rate = sp.expand(entries.get(monomial, 0))
            frequency.append(derivation.abbreviate(f"w_{number}", rate, meaning) * all_up)
    if outages:
        derivation.note(
            "In the structure function, a product of states is the event that all those parts are "
            "up. Between two tests its probability is one falling exponential, which is integrated."
        )
    return ExponentialMeans(Means(1 - sp.Add(*up), sp.Add(*frequency)), decays)


def _in_service(timeline: Timeline, clocks: Sequence[Clock], outages: Sequence[Outage]) -> Timeline:
    """The timeline without the pieces in which any of these outages is under way."""
    return timeline.where(lambda piece: not under_way_in(piece, timeline, clocks, outages))


def _with_single_points_merged(module: Module) -> Module:
    """The module with all the blocks that fail it on their own joined into one."""
    subsystems = list(in_series(module))
    singles = tuple(event for one in subsystems if isinstance(one, Block) for event in one.events)
    groups = tuple(one for one in subsystems if not isinstance(one, Block))
    if singles and groups:
        key = module.key if all(event.common for event in singles) else "series"
        return VoteModule(module.label, module.key, 1, (Block("", key, singles), *groups))
    return module


def _number_alike_blocks(module: Module) -> tuple[dict[Block, int], list[Block]]:
    """Give alike blocks one variable. Returns each block's number, and a block for each number."""
    by_signature: dict[tuple[object, ...], int] = {}
    numbers: dict[Block, int] = {}
    representatives: list[Block] = []
    for block in blocks_in(module):
        signature = tuple(
            (e.key, e.modes, e.exposures, e.mrt, e.mttr, e.outage) for e in block.events
        )
        if signature not in by_signature:
            by_signature[signature] = len(representatives)
            representatives.append(block)
        numbers[block] = by_signature[signature]
    return numbers, representatives


def _probability_up(module: Module, numbers: Mapping[Block, int]) -> Mapping[Monomial, int]:
    """The probability that the module is up, as a polynomial in those of its blocks."""

    def leaf(block: Block) -> State:
        up = Polynomial.variable(numbers[block], _MAX_WORKING_TERMS)
        return State(up, 1 - up)

    return terms_of(propagate(module, leaf, cut_sets=False).up)


def _counted_entries(
    module: Module, numbers: Mapping[Block, int], derivation: Derivation
) -> Mapping[Monomial, sp.Expr]:
    """The frequency of the entries that do not stop the plant, in the blocks' probabilities."""

    def leaf(block: Block) -> State:
        up, key = Polynomial.variable(numbers[block], _MAX_WORKING_TERMS), block.key
        stopping = [event for event in block.events if event.modes.stops_plant]
        running = 1 / sp.Mul(*(1 + event.modes.stopping * event.mttr for event in stopping))
        stopped = derivation.define("Q_DD", 1 - running, DETECTED_PARTS["Q_DD"], of=key)
        stop_rate = sp.Add(*(event.modes.stopping for event in stopping))
        stop_rate = derivation.define("lambda_stop", stop_rate, "rate of detected failures", of=key)
        rate = _describe(block, derivation).counted
        # The polynomial comes first in each sum and product, so that SymPy leaves it alone.
        down = Split(up * 0 + stopped, up * -1 + (1 - stopped))
        return State(up, down, Split(up * stop_rate, up * rate))

    return terms_of(counted_part(propagate(module, leaf, cut_sets=False).rate))


def _describe(block: Block, derivation: Derivation) -> _BlockRates:
    """Name a block's rates, and its probability of awaiting no repair."""
    define, key = derivation.define, block.key
    if block.common:
        hidden_name, available_name, counted_name = "lambda_C", "A_C", "lambda_CCF"
    else:
        hidden_name, available_name, counted_name = "lambda_I", "A", "lambda_ind"
    hidden = {
        clock: define(hidden_name, rate, "hidden rate", of=key)
        for clock, rate in block.hidden_rates.items()
    }
    repair_times = {one.clock: event.mrt for event in block.events for one in event.exposures}
    repair = sp.Add(*(rate * repair_times[clock] for clock, rate in hidden.items()))
    if any(repair_times[one.clock] != e.mrt for e in block.events for one in e.exposures):
        # A longer test and a shorter repair may end at the same time, and so share a clock.
        repair = sp.Add(*(event.modes.hidden * event.mrt for event in block.events))
    detected = sp.Mul(*(1 + rate * e.mttr for e in block.events for rate in e.modes.detected))
    meaning = "probability of awaiting no repair"
    sound = sp.Mul(*(1 - one for event in block.events for one in event.modes.probabilities))
    available = define(available_name, sound * sp.exp(-repair) / detected, meaning, of=key)
    # Where all failures are hidden, the rate has its name already.
    named = {block.hidden_rates[clock]: name for clock, name in hidden.items()}
    counted = named.get(block.counted_rate, block.counted_rate)
    counted = define(counted_name, counted, "failure rate", of=key)
    return _BlockRates(key, available, hidden, counted, block.common, block.outages)


def _listed(monomial: Monomial, blocks: Sequence[_BlockRates]) -> str:
    """The blocks of a product in words, such as "2 of sensor, valve"."""
    names = [block.key or ("CCF" if block.common else "channel") for block in blocks]
    return ", ".join(
        f"{count} of {names[number]}" if count > 1 else names[number]
        for number, count in Counter(monomial).items()
    )


def _mean_survival(
    timeline: Timeline, rates: list[sp.Expr], number: int, derivation: Derivation
) -> sp.Expr:
    """The mean over time of exp(-Σ rate·age), with one rate for each clock of the timeline."""
    if sp.Add(*rates) == 0:
        return sp.expand(timeline.mean_product([0] * len(rates)))
    derivation.assume("Where a rate or a width is 0, a quotient 0/0 stands for its limit.")
    step, as_expr = timeline.step, timeline.as_expr
    exponent = derivation.abbreviate(
        f"y_{number}", sp.Add(*rates) * step, "expected hidden failures in a step"
    )
    if [piece.width for piece in timeline.pieces] == [timeline.period] and not timeline.recurring:
        return mean_decay(exponent * timeline.period)

    def hazard(piece: Piece) -> sp.Expr:
        return sp.Add(*(rate * as_expr(age) for rate, age in zip(rates, piece.ages, strict=True)))

    def integral(piece: Piece) -> sp.Expr:
        at_start = hazard(piece).xreplace({ROUND: sp.S.Zero})
        return sp.exp(-at_start * step) * (1 - sp.exp(-exponent * as_expr(piece.width)))

    total = sp.Add(*map(integral, timeline.pieces))
    if timeline.recurring:
        # Each round is the one before times a constant, so the rounds are a geometric series.
        growth = hazard(timeline.recurring[0]).diff(ROUND) * step
        rounds = timeline.rounds
        if growth != 0:
            rounds = (1 - sp.exp(-growth * rounds)) / (1 - sp.exp(-growth))
        total += rounds * sp.Add(*map(integral, timeline.recurring))
    return total / (exponent * timeline.period)
