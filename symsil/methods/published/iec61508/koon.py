"""The standard's PFD and PFH of koon groups in series (Jigar 2013, 4.30 and 9.1).

A group fails when m = n - k + 1 of its channels have. For identical channels:

    lambda_D   = λ_DU + λ_DD
    lambda_ind = (1 - β)·λ_DU + (1 - β_D)·λ_DD
    t_j        = (λ_DU/lambda_D)·(τ/(j + 1) + MRT) + (λ_DD/lambda_D)·MTTR
    PFD_ind    = n!/(n - m)!·lambda_ind^m·t_1·…·t_m
    PFD_CCF    = β·λ_DU·(τ/2 + MRT) + β_D·λ_DD·MTTR
    PFH_ind    = n!/(n - m)!·lambda_ind^(m - 1)·t_1·…·t_(m - 1)·(1 - β)·λ_DU
    PFH_CCF    = β·λ_DU

The standard calls t_1, t_2 and t_3 the equivalent mean down times t_CE, t_GE and t_G2E. For unlike
channels, each sequence in which m of them can fail is a term of its own.
"""

from collections.abc import Sequence
from itertools import permutations
from math import perm

import sympy as sp

from symsil.algebra.averages.series_sum import over_series
from symsil.algebra.boolean.modules import Block, Module, VoteModule, decompose, highest_order
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.down_times import down_time_share, exact_down_time
from symsil.fault_tree.events import Event, FaultTree
from symsil.methods.published.by_group import MAX_UNGROUPED_ORDER
from symsil.methods.published.iec61508.annex_d import multipliers_by_item
from symsil.records.expressions import NonZero, needed
from symsil.resolve.case import Case

_MAX_EXACT_SHOWN = 3
_MAX_TERMS_SHOWN = 12


class Channel:
    """Components in series, with the standard's rates and equivalent mean down times."""

    def __init__(self, events: Sequence[Event], key: str, derivation: Derivation) -> None:
        self.events = events
        self.key = key
        self.derivation = derivation
        total = sp.Add(*(event.whole.total for event in events))
        # Where the user gave lambda_d and dc, the two rates add up to that symbol again.
        in_parameters = sp.expand(total.xreplace(derivation.definitions))
        if in_parameters.is_Symbol:
            total = in_parameters
        self.lambda_D = derivation.define("lambda_D", total, "dangerous failure rate", of=key)
        self.lambda_ind = self.lambda_D
        if any(event.modes != event.whole for event in events):
            own = sp.Add(*(event.modes.total for event in events))
            meaning = "rate of a channel's own failures"
            self.lambda_ind = derivation.abbreviate("lambda_ind", own, meaning, key)
        self.undetected_rate = sp.Add(*(event.modes.hidden for event in events))

    @property
    def divisor(self) -> sp.Expr:
        """What turns the rates into the weights of the down times."""
        return self.lambda_D

    def factor(self, j: int) -> sp.Expr:
        """What the channel gives as the j-th to fail: lambda_ind·t_j."""
        rates = self.rates_by_down_time(j)
        if len(rates) > 1:
            t_j = sp.Add(*(time * (rate / self.divisor) for time, rate in rates.items()))
        else:
            t_j = sp.Add(*rates)
        name = {1: "t_CE", 2: "t_GE"}.get(j, f"t_G{j - 1}E")
        owner = "a channel" if j == 1 else f"{j} channels"
        meaning = f"equivalent mean down time of {owner}"
        return self.lambda_ind * self.derivation.define(name, t_j, meaning, of=self.key)

    def rates_by_down_time(self, j: int) -> dict[sp.Expr, sp.Expr]:
        """Each down time that the j-th failure can have, with the rate of such failures."""
        rates: dict[sp.Expr, sp.Expr] = {}
        for event in self.events:
            hidden = (event.whole.hidden, _hidden_down_time(event, j))
            detected = [(rate, event.mttr) for rate in event.whole.detected]
            for rate, time in [hidden, *detected]:
                if rate != 0:
                    rates[time] = rates.get(time, 0) + rate
        return rates

    def all_sequences(self, n: int, factors: Sequence[sp.Expr]) -> sp.Expr:
        """The sum over the sequences of failures among n such channels, from one's factors."""
        return perm(n, len(factors)) * sp.Mul(*factors)


class WrittenChannel(Channel):
    """A channel for a calculator that people read: the same terms, made safe for floats."""

    @property
    def divisor(self) -> sp.Expr:
        """With no failures at all the weights do not matter, but they must not be 0/0."""
        return NonZero(self.lambda_D)

    def all_sequences(self, n: int, factors: Sequence[sp.Expr]) -> sp.Expr:
        """For many channels, keep each factor whole and with its own share of n!/(n - m)!."""
        if len(factors) <= MAX_UNGROUPED_ORDER:
            return super().all_sequences(n, factors)
        grouped = []
        for j, factor in enumerate(factors, 1):
            sound = n - j + 1
            meaning = f"factor of failure number {j}, with {sound} of the channels still sound"
            grouped.append(self.derivation.define(f"f_{j}", sound * factor, meaning, of=self.key))
        return sp.Mul(*grouped)


class FastChannel(WrittenChannel):
    """A channel for the fastest program, which divides by lambda_D only once."""

    def factor(self, j: int) -> sp.Expr:
        """Each factor stays whole, or high powers would leave a float's range."""
        define, rates = self.derivation.define, self.rates_by_down_time(j)
        if len(rates) > 1:
            own_share = define("own_share", self.lambda_ind / self.divisor, of=self.key)
            product = own_share * sp.Add(*(time * rate for time, rate in rates.items()))
        else:
            product = self.lambda_ind * sp.Add(*rates)
        return define(f"down_{j}", product, of=self.key)


def sum_over_groups(
    case: Case, fault_tree: FaultTree, derivation: Derivation, channel_type: type[Channel]
) -> sp.Expr:
    """Add up the PFD or PFH of the voted groups, their common causes and the lone components."""
    is_pfh = case.measure.name == "pfh"
    is_printed = case.parts[0].options["variant"] == "printed"
    multipliers = multipliers_by_item(case, derivation)

    def pfd_alone(event: Event) -> sp.Expr:
        if event.common:
            return _common_cause_pfd(event)
        return channel_type([event], event.key, derivation).factor(1)

    def term(module: Module) -> sp.Expr:
        if not isinstance(module, Block):
            assert isinstance(module, VoteModule)
            return _independent_failures(module, is_pfh, derivation, channel_type)
        C = multipliers.get(module.events[0].item, 1) if module.common else 1
        if is_pfh:
            return C * sp.Add(*(event.modes.hidden for event in module.events))
        if C != 1 and is_printed:
            # As in Jigar (2013), Table C.4: the detected common cause is not scaled.
            return sp.Add(*(_common_cause_pfd(event, C) for event in module.events))
        return C * sp.Add(*map(pfd_alone, module.events))

    return over_series(decompose(fault_tree.top), "PFH" if is_pfh else "PFD", term, derivation)


def are_alike(channels: Sequence[Sequence[Event]]) -> bool:
    """Whether all the channels have the same rates, tests and repair times."""
    signatures = {
        tuple((e.key, e.modes, e.whole, e.exposures, e.mttr) for e in channel)
        for channel in channels
    }
    return len(signatures) == 1


def _independent_failures(
    group: VoteModule, is_pfh: bool, derivation: Derivation, channel_type: type[Channel]
) -> sp.Expr:
    """PFD_ind or PFH_ind of one group: the sum over the sequences in which m channels can fail."""
    blocks = [member for member in group.members if isinstance(member, Block)]
    n, m = len(blocks), group.order

    def factors(sequence: Sequence[Channel]) -> list[sp.Expr]:
        *earlier, last = sequence
        # For PFH the last failure is undetected, and gives its rate alone.
        ending = last.undetected_rate if is_pfh else last.factor(m)
        return [*(channel.factor(j) for j, channel in enumerate(earlier, 1)), ending]

    if are_alike([block.events for block in blocks]):
        channel = channel_type(blocks[0].events, blocks[0].key, derivation)
        return channel.all_sequences(n, factors([channel] * m))
    channels = [channel_type(block.events, block.key, derivation) for block in blocks]
    return sp.Add(*(sp.Mul(*factors(sequence)) for sequence in permutations(channels, m)))


def _common_cause_pfd(cause: Event, hidden_scale: sp.Expr = sp.S.One) -> sp.Expr:
    """PFD_CCF of one common cause, with its undetected term scaled."""
    undetected = hidden_scale * cause.modes.hidden * _hidden_down_time(cause, 1)
    return undetected + sp.Add(*cause.modes.detected) * cause.mttr


def _hidden_down_time(event: Event, j: int) -> sp.Expr:
    """τ/(j + 1) + MRT, where each test's share of failures waits for it (Glæsner 2017, 9-2)."""
    share = down_time_share(j)
    return sp.Add(*(e.coverage * (e.interval * share + event.mrt) for e in event.exposures))


def explain_sequences(case: Case, fault_tree: FaultTree, derivation: Derivation) -> None:
    """Record where the down times come from, and how the terms are built from them."""
    order = highest_order(decompose(fault_tree.top))
    is_pfh = case.measure.name == "pfh"
    down_times = order - 1 if is_pfh else order
    derivation.note(
        "The standard replaces that mean by products of rates and mean down times. The two agree "
        "for hidden failures with one perfect test and no repair time, and else may differ."
    )
    if down_times:
        _explain_down_times(down_times, derivation)
    ending = " The last one is undetected and gives its rate alone." if is_pfh else ""
    derivation.note(
        "For each sequence in which enough channels can fail, multiply a factor for each "
        f"failure: its rate times its down time.{ending} Add up the sequences, and the voted "
        "groups."
    )


def explain_terms(expr: sp.Expr, derivation: Derivation) -> None:
    """Record the down times and the terms that a formula is made of, if they are few."""
    terms = [
        (name, value)
        for name, value in needed(derivation.definitions, [expr]).items()
        if str(name).startswith(("t_CE", "t_G", "PFD", "PFH"))
    ]
    if 0 < len(terms) <= _MAX_TERMS_SHOWN:
        derivation.note("For this model that gives:", *terms)


def _explain_down_times(count: int, derivation: Derivation) -> None:
    """Record how the first `count` down times follow from the exact ones."""
    rate, interval = sp.symbols("lambda_du tau")
    names = {j: derivation.symbol(f"D_{j}") for j in range(1, count + 1)}
    time = derivation.time
    failed = sp.Function(derivation.symbol("F").name)
    equations = [(failed(time), 1 - sp.exp(-rate * time))]
    for j in list(names)[:_MAX_EXACT_SHOWN]:
        integral = sp.Integral(failed(time) ** j, (time, 0, interval)) / failed(interval) ** j
        equations += [(names[j], integral), (names[j], exact_down_time(j, rate, interval))]
    derivation.note(
        "A channel with the rate lambda_du and the test interval tau has failed by the time t with "
        "F(t). If a test finds j channels failed, all have been down for a mean time D:",
        *equations,
    )
    derivation.note(
        "For rare failures these tend to:",
        *((names[j], interval * down_time_share(j)) for j in names),
    )
    derivation.note(
        "The standard adds MRT to each, and averages it with MTTR in the proportion of the "
        "undetected and detected rates. That gives the equivalent mean down times."
    )
