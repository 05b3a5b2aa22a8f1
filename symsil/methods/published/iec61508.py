"""`iec61508`: the formulas of IEC 61508-6:2010, Annex B, built from the mean down times."""

from collections.abc import Callable
from itertools import permutations
from math import perm

import sympy as sp

from symsil.algebra.assembly import assemble
from symsil.algebra.averages.cut_set_sums import over_series
from symsil.algebra.boolean.modules import (
    Block,
    Module,
    VoteModule,
    decompose,
    events_in,
    highest_order,
    in_series,
)
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.down_times import down_time_share, exact_down_time
from symsil.errors import SymsilError, quote
from symsil.fault_tree.events import Event, FaultTree, events_under, single_points
from symsil.methods.method import Method, extras_of
from symsil.methods.statements import explain_structure, no_credit
from symsil.records.resolved import ResolvedComponent, ResolvedGroup, nodes_of
from symsil.resolve.case import Case

_MAX_EXACT_SHOWN = 3
_MAX_SEQUENCES = 720
_OPTIMISTIC_PFH = (
    "This PFH is optimistic: it leaves out a detected failure that joins a hidden one, though "
    "that looks like a single fault and does not stop the plant."
)

_ANNEX_D = {
    **{(1, 2): "1", (1, 3): "0.5", (1, 4): "0.3", (1, 5): "0.2", (2, 3): "1.5", (2, 4): "0.6"},
    **{(2, 5): "0.4", (3, 4): "1.75", (3, 5): "0.8", (4, 5): "2"},
}
"""IEC 61508-6, Table D.5, as in Glæsner (2017), Table 4-3."""


def _hidden_down_time(event: Event, channels: int) -> sp.Expr:
    """Each test's share of the failures waits for that test (Glæsner 2017, 9-2)."""
    share = down_time_share(channels)
    return sp.Add(*(e.coverage * (e.interval * share + event.mrt) for e in event.exposures))


class _Channel:
    """Components in series, with the standard's equivalent down times (Jigar 2013, 9.1)."""

    def __init__(self, block: Block, derivation: Derivation) -> None:
        self.events, self.key, self.derivation = block.events, block.key, derivation
        total = sp.Add(*(event.whole.total for event in self.events))
        if (in_parameters := sp.expand(total.xreplace(derivation.definitions))).is_Symbol:
            total = in_parameters
        self.total = derivation.define("lambda_D", total, "dangerous failure rate", of=self.key)
        self.undetected = sp.Add(*(event.modes.hidden for event in self.events))
        self.rate = self.total
        if any(event.modes != event.whole for event in self.events):
            own = sp.Add(*(event.modes.total for event in self.events))
            self.rate = derivation.abbreviate(
                "lambda_ind", own, "rate of a channel's own failures", self.key
            )

    def factor(self, position: int) -> sp.Expr:
        """What the channel gives as the j-th to fail: its rate times a down time."""
        derivation = self.derivation
        rates: dict[sp.Expr, sp.Expr] = {}
        for event in self.events:
            waits = [(event.whole.hidden, _hidden_down_time(event, position))]
            for rate, time in [*waits, *((rate, event.mttr) for rate in event.whole.detected)]:
                if rate != 0:
                    rates[time] = rates.get(time, 0) + rate
        if derivation.for_code:
            # Each factor stays whole, or high powers would leave a float's range.
            times = sp.Add(
                *(time * (rate if len(rates) > 1 else 1) for time, rate in rates.items())
            )
            own = self.rate
            if len(rates) > 1:
                # With no failures at all the weights do not matter, but they must not be 0/0.
                divisor = sp.Piecewise((self.total, self.total > 0), (1, True))
                own = derivation.define("own_share", self.rate / divisor, of=self.key)
            return derivation.define(f"down_{position}", own * times, of=self.key)
        weighted = [
            time * (rate / self.total if len(rates) > 1 else 1) for time, rate in rates.items()
        ]
        name = {1: "t_CE", 2: "t_GE"}.get(position, f"t_G{position - 1}E")
        meaning = (
            "equivalent mean down time of "
            f"{'a channel' if position == 1 else f'{position} channels'}"
        )
        return self.rate * derivation.define(name, sp.Add(*weighted), meaning, of=self.key)


def _signature(block: Block) -> tuple[object, ...]:
    return tuple((e.key, e.modes, e.whole, e.exposures, e.mttr) for e in block.events)


def _group(module: Module, frequency: bool, derivation: Derivation) -> sp.Expr:
    if isinstance(module, Block):
        if frequency:
            return sp.Add(*(event.modes.hidden for event in module.events))
        return sp.Add(*(_alone(event, derivation) for event in module.events))
    assert isinstance(module, VoteModule)
    blocks = [member for member in module.members if isinstance(member, Block)]
    alike = len(set(map(_signature, blocks))) == 1
    channels = [_Channel(block, derivation) for block in blocks[: 1 if alike else None]]
    sequences = [channels * module.order] if alike else permutations(channels, module.order)
    terms = []
    for *earlier, last in sequences:
        # Jigar (2013), 4.30. For PFH the last failure is undetected, and gives its rate alone.
        ending = last.undetected if frequency else last.factor(module.order)
        terms.append(sp.Mul(*(channel.factor(j) for j, channel in enumerate(earlier, 1)), ending))
    return (perm(len(blocks), module.order) if alike else 1) * sp.Add(*terms)


def _alone(event: Event, derivation: Derivation, scale: sp.Expr = sp.S.One) -> sp.Expr:
    if not event.common:
        return _Channel(Block(event.label, event.key, (event,)), derivation).factor(1)
    modes = event.modes
    return scale * modes.hidden * _hidden_down_time(event, 1) + sp.Add(*modes.detected) * event.mttr


def _with_diagnostics(case: Case, derivation: Derivation) -> sp.Expr:
    """1oo2D: Jigar (2013), 4.24 to 4.29, or the older form without the comparison efficiency."""
    [part] = case.parts
    du, dd, safe, beta, beta_d, mttr, mrt = (
        part.inputs[name]
        for name in ("lambda_du", "lambda_dd", "lambda_s", "beta", "beta_d", "mttr", "mrt")
    )
    tau, older = part.inputs.get("tau", sp.S.Zero), part.options["form"] == "older"
    total = du + dd + safe
    if total == 0:
        return total
    divisor = sp.Piecewise((total, total > 0), (1, True)) if derivation.for_code else total

    def equivalent(name: str, channels: int) -> sp.Expr:
        time = (du * (tau * down_time_share(channels) + mrt) + (dd + safe) * mttr) / divisor
        return derivation.define(name, time, "equivalent mean down time")

    channel = equivalent("t_CE", 1)
    group = (
        equivalent("t_GE", 2)
        if older
        else derivation.define("t_GE", tau * down_time_share(2) + mrt)
    )
    derivation.note(
        "Diagnostics switch a channel with a detected failure, safe ones too, out of the vote."
    )
    own = sp.Mul(2, 1 - beta, du, (1 - beta) * du + (1 - beta_d) * dd + safe, channel, group)
    if older:
        shared = beta * du * (tau / 2 + mrt) + beta_d * dd * mttr
    else:
        shared = beta * du * (tau / 2 + mrt) + sp.Mul(
            2, 1 - part.inputs["comparison_efficiency"], dd, channel
        )
    return assemble(case.measure, lambda: (own, shared), lambda: (own, shared), derivation)


def _multiplied(case: Case, derivation: Derivation) -> Callable[[Module], sp.Expr]:
    """Gives the Annex D multiplier of a common cause, and 1 for anything else."""
    multipliers: dict[str, sp.Expr] = {}
    for group in nodes_of(case.model):
        if isinstance(group, ResolvedGroup) and (group.k, group.n) in _ANNEX_D and not group.series:
            parts = [node for node in nodes_of(group) if isinstance(node, ResolvedComponent)]
            if parts[0].options["beta_multiplier"] == "annex_d":
                factor = derivation.constant(
                    "C", sp.Rational(_ANNEX_D[group.k, group.n]), "multiplier of Annex D", group.key
                )
                multipliers |= dict.fromkeys(
                    [group.name, *(part.name for part in parts if group.copies)], factor
                )
    return lambda module: (
        multipliers.get(module.events[0].item, 1)
        if isinstance(module, Block) and module.common
        else 1
    )


def _derive(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    if case.voting and case.voting.diagnostic:
        return _with_diagnostics(case, derivation)
    module, frequency = decompose(fault_tree.top), case.measure.name == "pfh"
    if not derivation.for_code:
        explain_structure(case, fault_tree, derivation)
        _explain_down_times(highest_order(module) - frequency, derivation)
        derivation.note(
            "For each sequence in which enough channels can fail, multiply a factor for each "
            "failure: its rate times its down time."
            + " The last one is undetected and gives its rate alone." * frequency
            + " Add up the sequences, and the voted groups."
        )
    if frequency and _loses_entries(fault_tree):
        derivation.assume(_OPTIMISTIC_PFH)
    multiplier = _multiplied(case, derivation)

    def term(group: Module) -> sp.Expr:
        factor = multiplier(group)
        if factor != 1 and not frequency and case.parts[0].options["variant"] == "printed":
            # As in Jigar (2013), Table C.4: the detected common cause is not scaled.
            return sp.Add(*(_alone(event, derivation, factor) for event in events_in(group)))
        return factor * _group(group, frequency, derivation)

    return over_series(module, "PFH" if frequency else "PFD", term, derivation)


def _explain_down_times(count: int, derivation: Derivation) -> None:
    if not count:
        return
    rate, interval = sp.symbols("lambda_du tau")
    names = {j: derivation.symbol(f"D_{j}") for j in range(1, count + 1)}
    derivation.note(
        "If a test finds j channels failed, all have been down for a mean time D: the "
        "integral of their probability of failure over the interval, over its last value.",
        *((names[j], exact_down_time(j, rate, interval)) for j in names if j <= _MAX_EXACT_SHOWN),
    )
    derivation.note(
        "For rare failures these tend to:",
        *((names[j], interval * down_time_share(j)) for j in names),
    )
    derivation.note(
        "The standard adds MRT to each, and averages it with MTTR in the proportion of the "
        "undetected and detected rates. That gives the equivalent mean down times."
    )


def _objection(case: Case, fault_tree: FaultTree) -> str | None:
    first, extras = case.parts[0], extras_of(case)
    if "1oo2D" in extras:
        if (
            case.measure.name != "pfd"
            or "mission_time" in first.inputs
            or "beta_multiplier" in extras
        ):
            return "1oo2D other than by pfd, with perfect tests and no multiplier"
        if ("form" in extras) == ("comparison_efficiency" in extras):
            raise SymsilError(
                "1oo2D needs either comparison_efficiency, such as 98%, or form=older: give one"
            )
    elif rest := extras - {"beta_multiplier", "variant"}:
        return f"{', '.join(sorted(rest))} without 1oo2D"
    if "variant" in extras and "beta_multiplier" not in extras:
        return "variant=printed without beta_multiplier"
    for vote in nodes_of(case.model) if "beta_multiplier" in extras else ():
        if isinstance(vote, ResolvedGroup) and vote.k < vote.n and (vote.k, vote.n) not in _ANNEX_D:
            return f"{vote.k}oo{vote.n}, for which Annex D has no multiplier"
    for test in (test for event in events_under(fault_tree.top) for test in event.calendar.tests):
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
    for group in in_series(decompose(fault_tree.top)):
        if isinstance(group, Block):
            continue
        blocks = [member for member in group.members if isinstance(member, Block)]
        if not isinstance(group, VoteModule):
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


def _loses_entries(fault_tree: FaultTree) -> bool:
    """Whether a detected failure can join a hidden one, which the standard's PFH leaves out."""
    alone = single_points(fault_tree.top)
    return any(event.modes.detected for event in events_under(fault_tree.top) if event not in alone)


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    lines = [
        "The failure rates are constant, and a test takes no time.",
        "The rate times the test interval is small, and repair is short beside that interval.",
        "This published approximation is not a bound: it may err on either side.",
    ]
    if case.measure.name == "pfh":
        lines.append(
            "The standard's PFH assumes on_detected = shutdown; without it, it is too low."
        )
        if _loses_entries(fault_tree):
            lines.append(_OPTIMISTIC_PFH)
    if "beta_multiplier" in extras_of(case):
        which = "undetected" if "variant" in extras_of(case) else "detected and undetected"
        lines.append(f"The multiplier of Annex D scales the {which} common causes.")
    if any("mission_time" in part.inputs for part in case.parts):
        lines.append("mission_time counts only for the failures that a proof test misses.")
    return lines + no_credit(case)


def _own_model(case: Case) -> str | None:
    if "beta_multiplier" in extras_of(case):
        return "its common-cause model differs, as it scales beta by the multiplier of Annex D"
    return None


METHOD = Method(
    name="iec61508",
    source="IEC 61508-6:2010, Annex B, for any koon and unlike channels as in Jigar (2013), "
    "sections 4.3 and 9.3, with proof-test coverage as in Glæsner (2017), equation 9-2.",
    derive=_derive,
    assumptions=_assumptions,
    objection=_objection,
    measures=("pfd", "pfh"),
    takes=("1oo2D", "form", "comparison_efficiency", "beta_multiplier", "variant"),
    leaves_out="terms of higher order; in pfh, a detected failure that joins a hidden one",
    options={"on_detected": "shutdown"},
    causes_as_published=True,
    own_model=_own_model,
)
