"""The exact means of any structure in closed form, where that is short enough to read.

The probability of being up is a polynomial in the blocks' probabilities. Between two tests each
of its terms is one falling exponential, whose integral is known.
"""

from collections import Counter
from collections.abc import Mapping

import sympy as sp

from symsil.algebra.averages.timeline import Sampler, Timeline, build_timeline
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    VoteModule,
    blocks_in,
    can_stop_plant,
    clocks_in,
    in_series,
    propagate,
)
from symsil.algebra.boolean.shutdown import DETECTED_PARTS, Split, counted_part
from symsil.algebra.boolean.votes import State
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.survival import mean_decay
from symsil.algebra.polynomial import Monomial, Polynomial, TooLong, terms_of
from symsil.records.schedule import Clock

_MAX_BLOCKS = 16
_MAX_EXPONENTIALS = 48


def exact_means(module: Module, sample: Sampler, derivation: Derivation) -> tuple[sp.Expr, sp.Expr]:
    """The mean probability of being down, and the mean frequency; or TooLong."""
    chain = list(in_series(module))
    singles = tuple(e for part in chain if isinstance(part, Block) for e in part.events)
    groups = tuple(part for part in chain if not isinstance(part, Block))
    if singles and groups:
        module = VoteModule(module.label, module.key, 1, (Block("", "series", singles), *groups))
    kinds: dict[tuple[object, ...], int] = {}
    blocks: list[Block] = []
    numbers = {}
    for block in blocks_in(module):
        signature = tuple((e.key, e.modes, e.exposures, e.mrt, e.mttr) for e in block.events)
        numbers[block] = kinds.setdefault(signature, len(kinds))
        blocks += [block] * (len(kinds) - len(blocks))
    if len(blocks) > _MAX_BLOCKS:
        raise TooLong

    def leaf(block: Block) -> State:
        up = Polynomial.variable(numbers[block], 8 * _MAX_EXPONENTIALS)
        return State(up, 1 - up)

    terms = terms_of(propagate(module, leaf, cut_sets=False).up)
    clocks = clocks_in(module)
    entries = _counted_entries(module, numbers, derivation) if can_stop_plant(module) else None
    if entries is not None:
        terms = dict.fromkeys(entries, 0) | dict(terms)
    if len(terms) > _MAX_EXPONENTIALS:
        raise TooLong
    limit = _MAX_EXPONENTIALS // len(terms)
    timeline = build_timeline(clocks, sample, derivation, limit) if clocks else None
    derivation.note(
        "In the structure function, a product of states is the event that all those parts are up. "
        "Between two tests its probability is one falling exponential, which is integrated."
    )
    available, hidden, counted = zip(
        *(_describe(block, derivation) for block in blocks), strict=True
    )
    up, frequency = [], []
    for number, (monomial, coefficient) in enumerate(sorted(terms.items()), 1):
        rates = [sp.Add(*(hidden[b].get(clock, 0) for b in monomial)) for clock in clocks]
        survival = _mean_survival(timeline, rates, number, derivation) if timeline else sp.S.One
        owners = ", ".join(
            f"{count} of " * (count > 1) + blocks[b].key for b, count in Counter(monomial).items()
        )
        term = derivation.define(f"G_{number}", survival, f"mean survival ({owners})")
        term *= sp.Mul(*(available[b] for b in monomial))
        up.append(coefficient * term)
        if entries is None:
            frequency.append(sp.Add(*(counted[b] for b in monomial)) * (coefficient * term))
        else:
            meaning = "rate of the entries that count, for this term"
            rate = sp.expand(entries.get(monomial, 0))
            frequency.append(derivation.abbreviate(f"w_{number}", rate, meaning) * term)
    return 1 - sp.Add(*up), sp.Add(*frequency)


def _counted_entries(
    module: Module, numbers: Mapping[Block, int], derivation: Derivation
) -> Mapping[Monomial, sp.Expr]:
    """The frequency of the entries that do not stop the plant, in the blocks' probabilities."""

    def leaf(block: Block) -> State:
        up, key = Polynomial.variable(numbers[block], 8 * _MAX_EXPONENTIALS), block.key
        stopping = [event for event in block.events if event.modes.stops_plant]
        running = 1 / sp.Mul(*(1 + event.modes.stopping * event.mttr for event in stopping))
        stopped = derivation.define("Q_DD", 1 - running, DETECTED_PARTS["Q_DD"], of=key)
        stop_rate = sp.Add(*(event.modes.stopping for event in stopping))
        stop_rate = derivation.define("lambda_stop", stop_rate, "rate of detected failures", of=key)
        rate = _describe(block, derivation)[2]
        down = Split(up * 0 + stopped, up * -1 + (1 - stopped))
        return State(up, down, Split(up * stop_rate, up * rate))

    return terms_of(counted_part(propagate(module, leaf, cut_sets=False).rate))


def _describe(
    block: Block, derivation: Derivation
) -> tuple[sp.Expr, dict[Clock, sp.Expr], sp.Expr]:
    """Its probability of awaiting no repair, its hidden rate on each clock, its counted rate."""
    events, key, mark = block.events, block.key, "C" if block.common else "I"
    rates: dict[Clock, sp.Expr] = {}
    for event in events:
        for exposure in event.exposures:
            rates[exposure.clock] = (
                rates.get(exposure.clock, 0) + event.modes.hidden * exposure.coverage
            )
    hidden = {
        c: derivation.define(f"lambda_{mark}", r, "hidden rate", of=key) for c, r in rates.items()
    }
    repair = sp.Add(*(rate * clock.delay for clock, rate in hidden.items()))
    detected = sp.Mul(*(1 + rate * e.mttr for e in events for rate in e.modes.detected))
    meaning = "probability of awaiting no repair"
    available = derivation.define(
        "A_C" if block.common else "A", sp.exp(-repair) / detected, meaning, of=key
    )
    counted = sp.Add(*(event.modes.counted for event in events))
    name = "lambda_CCF" if block.common else "lambda_ind"
    return available, hidden, derivation.define(name, counted, "failure rate", of=key)


def _mean_survival(
    timeline: Timeline, rates: list[sp.Expr], number: int, derivation: Derivation
) -> sp.Expr:
    if sp.Add(*rates) == 0:
        return sp.S.One
    derivation.assume("Where a rate or a width is 0, a quotient 0/0 stands for its limit.")
    step, as_expr = timeline.step, timeline.as_expr
    exponent = derivation.abbreviate(
        f"y_{number}", sp.Add(*rates) * step, "expected hidden failures in a step"
    )
    if len(timeline.pieces) == 1:
        return mean_decay(exponent * timeline.period)
    terms = []
    for width, ages in timeline.pieces:
        hazard = sp.Add(*(rate * as_expr(age) for rate, age in zip(rates, ages, strict=True)))
        terms.append(sp.exp(-hazard * step) * (1 - sp.exp(-exponent * as_expr(width))))
    return sp.Add(*terms) / (exponent * timeline.period)
