"""`iec61508`: the formulas of IEC 61508-6:2010, Annex B, built from the mean down times."""

from functools import partial
from itertools import permutations
from math import perm

import sympy as sp

from symsil.algebra.cut_set_sums import over_series
from symsil.algebra.down_times import down_time_share, exact_down_time
from symsil.algebra.ledger import Ledger
from symsil.algebra.modules import (
    Block,
    Module,
    Voted,
    decompose,
    events_in,
    highest_order,
    in_series,
)
from symsil.errors import quote
from symsil.methods.method import Method
from symsil.methods.statements import explain_structure, no_credit
from symsil.model.case import Case
from symsil.model.events import Event, System, events_under

_MAX_EXACT_SHOWN = 3
_MAX_SEQUENCES = 720


def _hidden_down_time(event: Event, channels: int) -> sp.Expr:
    """Each test's share of the failures waits for that test (Glæsner 2017, 9-2)."""
    share = down_time_share(channels)
    return sp.Add(*(e.coverage * (e.interval * share + event.mrt) for e in event.exposures))


class _Channel:
    """Components in series, with the standard's equivalent down times (Jigar 2013, 9.1)."""

    def __init__(self, block: Block, ledger: Ledger) -> None:
        self.events, self.key, self.ledger = block.events, block.key, ledger
        total = sp.Add(*(event.whole.total for event in self.events))
        if (in_parameters := sp.expand(total.xreplace(ledger.definitions))).is_Symbol:
            total = in_parameters
        self.total = ledger.define("lambda_D", total, "dangerous failure rate", of=self.key)
        self.undetected = sp.Add(*(event.modes.hidden for event in self.events))
        self.rate = self.total
        if any(event.modes != event.whole for event in self.events):
            own = sp.Add(*(event.modes.total for event in self.events))
            self.rate = ledger.abbreviate(
                "lambda_ind", own, "rate of a channel's own failures", self.key
            )

    def factor(self, position: int) -> sp.Expr:
        """What the channel gives as the j-th to fail: its rate times a down time."""
        ledger = self.ledger
        rates: dict[sp.Expr, sp.Expr] = {}
        for event in self.events:
            waits = [(event.whole.hidden, _hidden_down_time(event, position))]
            for rate, time in [*waits, *((rate, event.mttr) for rate in event.whole.detected)]:
                if rate != 0:
                    rates[time] = rates.get(time, 0) + rate
        divisor = self.total
        if ledger.for_code and len(rates) > 1:
            # With no failures at all the weights do not matter, but they must not be 0/0.
            divisor = ledger.define(
                "divisor", sp.Piecewise((divisor, divisor > 0), (1, True)), of=self.key
            )
        weighted = [
            time * (rate / divisor if len(rates) > 1 else 1) for time, rate in rates.items()
        ]
        name = {1: "t_CE", 2: "t_GE"}.get(position, f"t_G{position - 1}E")
        meaning = (
            "equivalent mean down time of "
            f"{'a channel' if position == 1 else f'{position} channels'}"
        )
        factor = self.rate * ledger.define(name, sp.Add(*weighted), meaning, of=self.key)
        # In code each factor stays whole, or high powers would leave a float's range.
        return ledger.define(f"down_{position}", factor, of=self.key) if ledger.for_code else factor


def _signature(block: Block) -> tuple[object, ...]:
    return tuple((e.key, e.modes, e.whole, e.exposures, e.mttr) for e in block.events)


def _group(module: Module, frequency: bool, ledger: Ledger) -> sp.Expr:
    if isinstance(module, Block):
        if frequency:
            return sp.Add(*(event.modes.hidden for event in module.events))
        return sp.Add(*(_alone(event, ledger) for event in module.events))
    assert isinstance(module, Voted)
    blocks = [member for member in module.members if isinstance(member, Block)]
    alike = len(set(map(_signature, blocks))) == 1
    channels = [_Channel(block, ledger) for block in blocks[: 1 if alike else None]]
    sequences = [channels * module.order] if alike else permutations(channels, module.order)
    terms = []
    for *earlier, last in sequences:
        # Jigar (2013), 4.30. For PFH the last failure is undetected, and gives its rate alone.
        ending = last.undetected if frequency else last.factor(module.order)
        terms.append(sp.Mul(*(channel.factor(j) for j, channel in enumerate(earlier, 1)), ending))
    return (perm(len(blocks), module.order) if alike else 1) * sp.Add(*terms)


def _alone(event: Event, ledger: Ledger) -> sp.Expr:
    if not event.common:
        return _Channel(Block(event.label, event.key, (event,)), ledger).factor(1)
    modes = event.modes
    return modes.hidden * _hidden_down_time(event, 1) + sp.Add(*modes.detected) * event.mttr


def _derive(case: Case, system: System, ledger: Ledger) -> sp.Expr:
    module, frequency = decompose(system.top), case.measure.name == "pfh"
    if not ledger.for_code:
        explain_structure(case, system, ledger)
        _explain_down_times(highest_order(module) - frequency, ledger)
        ledger.note(
            "For each sequence in which enough channels can fail, multiply a factor for each "
            "failure: its rate times its down time."
            + " The last one is undetected and gives its rate alone." * frequency
            + " Add up the sequences, and the voted groups."
        )
    term = partial(_group, frequency=frequency, ledger=ledger)
    return over_series(module, "PFH" if frequency else "PFD", term, ledger)


def _explain_down_times(count: int, ledger: Ledger) -> None:
    if not count:
        return
    rate, interval = sp.symbols("lambda_du tau")
    names = {j: sp.Symbol(f"D_{j}") for j in range(1, count + 1)}
    ledger.note(
        "If a test finds j channels failed, all have been down for a mean time D: the "
        "integral of their probability of failure over the interval, over its last value.",
        *((names[j], exact_down_time(j, rate, interval)) for j in names if j <= _MAX_EXACT_SHOWN),
    )
    ledger.note(
        "For rare failures these tend to:",
        *((names[j], interval * down_time_share(j)) for j in names),
    )
    ledger.note(
        "The standard adds MRT to each, and averages it with MTTR in the proportion of the "
        "undetected and detected rates. That gives the equivalent mean down times."
    )


def _objection(case: Case, system: System) -> str | None:
    for test in (test for event in events_under(system.top) for test in event.calendar.tests):
        if test.staggered:
            return f"staggered {'replacement' if test.overhaul else 'testing'}"
        if test.label == "P":
            return "partial-stroke tests"
    for part in case.parts:
        policy = part.options["on_detected"]
        if policy == "trip":
            return "on_detected=trip"
        if (
            policy == "repair"
            and case.measure.name == "pfh"
            and part.inputs.get("lambda_dd", 0) != 0
        ):
            return "pfh with on_detected=repair, as the standard assumes shutdown"
    for group in in_series(decompose(system.top)):
        if isinstance(group, Block):
            continue
        blocks = [member for member in group.members if isinstance(member, Block)]
        if not isinstance(group, Voted):
            return f"shared items, as in {quote(group.label)}"
        if len(blocks) < len(group.members):
            return f"a vote over redundant groups, as in {quote(group.label)}"
        phases = {
            (e.label, e.clock.series[0].first) for one in events_in(group) for e in one.exposures
        }
        if len(phases) > len(dict(phases)):
            return f"staggered tests or offsets, as in {quote(group.label)}"
        if (
            len(set(map(_signature, blocks))) > 1
            and perm(len(blocks), group.order) > _MAX_SEQUENCES
        ):
            return f"unlike channels past the limit of {_MAX_SEQUENCES} sequences of failures"
    return None


def _assumptions(case: Case, system: System) -> list[str]:
    lines = [
        "The failure rates are constant, and a test takes no time.",
        "The rate times the test interval is small, and repair is short beside that interval.",
        "This published approximation is not a bound: it may err on either side.",
    ]
    if case.measure.name == "pfh":
        lines.append(
            "The standard's PFH assumes on_detected = shutdown; without it, it is too low."
        )
    if any("mission_time" in part.inputs for part in case.parts):
        lines.append("mission_time counts only for the failures that a proof test misses.")
    return lines + no_credit(case)


METHOD = Method(
    name="iec61508",
    source="IEC 61508-6:2010, Annex B, for any koon and unlike channels as in Jigar (2013), "
    "sections 4.3 and 9.3, with proof-test coverage as in Glæsner (2017), equation 9-2.",
    derive=_derive,
    assumptions=_assumptions,
    objection=_objection,
    measures=("pfd", "pfh"),
    options={"on_detected": "shutdown"},
)
