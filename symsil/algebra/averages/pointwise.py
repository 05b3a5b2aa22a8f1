"""A module's state at each instant, and its mean over the calendar.

Closed forms of the mean subtract nearly equal exponentials, which no rewriting cures, and they
can be very long. This form only adds and multiplies probabilities, at any ratio of the intervals.
For code the mean is a quadrature, and for a reader an integral.
"""

from collections.abc import Callable

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from symsil.algebra.averages.timeline import common_period
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    can_stop_plant,
    clocks_in,
    events_in,
    highest_order,
    propagate,
)
from symsil.algebra.boolean.shutdown import Split
from symsil.algebra.boolean.votes import State
from symsil.algebra.derivation import Derivation
from symsil.records.expressions import names_in, needed
from symsil.records.program import TimeAverage
from symsil.records.schedule import Clock, TestSchedule

Weigh = Callable[[Block], sp.Expr]

_MAX_UNNAMED_MEMBERS = 3


def instantaneous(
    module: Module, derivation: Derivation, cut_sets: bool, rates: bool, weigh: Weigh | None
) -> tuple[State, dict[sp.Expr, Clock]]:
    """The state at an instant, and the ages that it depends on. `rates` adds the frequency."""
    index = None if derivation.for_code else derivation.time
    ages = {clock: _age(clock, i, derivation) for i, clock in enumerate(clocks_in(module), 1)}

    with_stops = rates and weigh is None and can_stop_plant(module)

    def leaf(block: Block) -> State:
        events, key = block.events, block.key
        by_clock: dict[Clock, sp.Expr] = {}
        for event in events:
            for exposure in event.exposures:
                if (rate := event.modes.hidden * exposure.coverage) != 0:
                    by_clock[exposure.clock] = by_clock.get(exposure.clock, 0) + rate
        aging = sp.Add(
            *(
                derivation.define("lambda_H", r, "hidden rate", of=key) * ages[c]
                for c, r in by_clock.items()
            )
        )
        counted = sp.Add(*(event.modes.counted for event in events)) if rates else sp.S.Zero
        counted = derivation.define("lambda_all", counted, "failure rate", of=key)
        stopping = [event for event in events if with_stops and event.modes.stops_plant]
        stop_rate = sp.Add(*(event.modes.stopping for event in stopping))
        stops = [rate * event.mttr for event in stopping for rate in event.modes.detected]
        repair = sp.Add(*(event.modes.hidden * event.mrt for event in events))
        detected = [r * e.mttr for e in events if e not in stopping for r in e.modes.detected]
        if cut_sets:
            repair = derivation.define("Q_rep", sp.Add(repair, *detected), "in repair", of=key)
            if with_stops:
                return State(1, Split(sp.Add(*stops), aging + repair), Split(stop_rate, counted))
            return State(1, aging + repair, counted)
        if derivation.for_code:
            # A detected mode is up with 1/(1 + λ·MTTR), which is a hazard of log(1 + λ·MTTR).
            repair = derivation.define("repair", repair + sp.Add(*map(log1p, detected)), of=key)
            hazard = derivation.define("hazard", aging + repair, of=key)
            up, down = derivation.define("up", sp.exp(-hazard), of=key), -expm1(-hazard)
            stop_hazard = sp.Add(*map(log1p, stops))
            running, stopped = sp.exp(-stop_hazard), -expm1(-stop_hazard)
        else:
            available = sp.exp(-repair) / sp.Mul(*(1 + term for term in detected))
            available = derivation.define(
                "A", available, "probability of awaiting no repair", of=key
            )
            up = derivation.define(
                "R", available * sp.exp(-aging), "probability of being up", derivation.time, key
            )
            running = 1 / sp.Mul(*(1 + term for term in stops))
            running = derivation.define(
                "A_DD", running, "probability of no detected failure", of=key
            )
            down, stopped = 1 - up, 1 - running
        if with_stops:
            up *= running
            return State(up, Split(stopped, running * down), Split(stop_rate * up, counted * up))
        return State(up, down, weigh(block) if weigh else counted * up)

    def name(part: Module, hint: str, value: sp.Expr) -> sp.Expr:
        if not derivation.for_code and len(part.members) <= _MAX_UNNAMED_MEMBERS:
            return value
        head = {"up": "R", "down": "F"}.get(hint.split("_")[0])
        return derivation.define(
            head + hint[hint.index("_") :] if head else hint, value, "", index, part.key
        )

    def settle(part: Module, state: State) -> State:
        names = "R", "Q" if cut_sets else "F", "w"
        meanings = "probability of being up", "probability of being down", "frequency of failing"
        return State(
            *(
                derivation.define(n, v, m, index, part.key)
                for n, v, m in zip(names, state, meanings, strict=True)
            )
        )

    state = propagate(module, leaf, cut_sets, name, settle)
    if with_stops:
        state = State(state.up, 0, state.rate.hidden)
    return State(*map(sp.S, state)), {age: clock for clock, age in ages.items()}


def time_average(
    module: Module,
    derivation: Derivation,
    cut_sets: bool,
    wanted: tuple[bool, bool],
    symmetric: bool = False,
    weigh: Weigh | None = None,
) -> tuple[sp.Expr, sp.Expr]:
    """The mean probability of being down and the mean frequency, as far as they are `wanted`.

    `symmetric` says that every piece of the calendar gives the same mean. With `weigh`, the
    second result is the derivative of the first along those weights on the blocks' probabilities.
    """
    state, ages = instantaneous(module, derivation, cut_sets, wanted[1], weigh)
    values = state.down * int(wanted[0]), state.rate
    if not derivation.for_code:
        down, rate = (
            _integral(name, value, list(ages.values()), module.key * cut_sets, derivation)
            for name, value in zip(("Q" if cut_sets else "PFD", "w"), values, strict=True)
        )
        return down, rate
    varying = set(ages)
    steps = {}
    for name, value in needed(derivation.definitions, values).items():
        if not varying.isdisjoint(names_in(value)):
            varying.add(name)
            steps[name] = value
    for name in steps:
        del derivation.definitions[name]
    means, results = {}, []
    for hint, value in zip(("mean_down", "mean_rate"), values, strict=True):
        if not varying.isdisjoint(names_in(value)):
            symbol = sp.Symbol(derivation.fresh(hint, module.key))
            means[symbol], value = value, symbol
        results.append(value)
    if means:
        used = names_in(*steps.values(), *means.values())
        hidden = [event.modes.hidden for event in events_in(module)]
        derivation.averages.append(
            TimeAverage(
                ages={age: clock for age, clock in ages.items() if age in used},
                steps=steps,
                means=means,
                decay=sp.S.Zero
                if cut_sets
                else derivation.define("decay", sp.Add(*hidden), of=module.key),
                degree=highest_order(module)
                if cut_sets
                else min(len(hidden), 2 * highest_order(module)),
                first_piece_only=symmetric,
            )
        )
    return results[0], results[1]


def _age(clock: Clock, number: int, derivation: Derivation) -> sp.Expr:
    if derivation.for_code:
        return sp.Symbol(derivation.fresh("age"))
    ages = [_since(series, derivation.time - clock.delay) for series in clock.series]
    value = ages[0] if len(ages) == 1 else sp.Min(*ages, evaluate=False)
    meaning = "time since the latest test and repair"
    return derivation.define(f"u_{number}", value, meaning, derivation.time)


def _since(series: TestSchedule, time: sp.Expr) -> sp.Expr:
    first, every, period = series
    if (period / every).is_Integer:
        return sp.Mod(time - first, every, evaluate=False)
    # The series starts anew with each period, so the gap across the period's end is odd.
    share = first / every
    first = share % 1 * every if share.is_Rational else sp.Mod(first, every, evaluate=False)
    since_first = sp.Mod(time - first, period, evaluate=False)
    within = sp.Mod(since_first, every, evaluate=False)
    last = (sp.ceiling(sp.expand((period - first) / every)) - 1) * every
    return within if first == 0 else sp.Max(within, since_first - last, evaluate=False)


def _integral(
    name: str, value: sp.Expr, clocks: list[Clock], key: str, derivation: Derivation
) -> sp.Expr:
    if not value.has(derivation.time):
        return value
    derivation.assume(
        "A closed form of the mean would be too long to use, or depends on the ratios of the "
        "intervals, so it is left as the integral of a closed form in t. Numbers are still exact."
    )
    period = derivation.define("T", common_period(clocks), "common period of the calendars", of=key)
    integrand = derivation.define(
        name, derivation.definitions.get(value, value), "at time t", derivation.time, key
    )
    return sp.Integral(integrand, (derivation.time, 0, period)) / period
