"""A plant as a tree of independent leaves: copies are made, and every reveal time is listed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import NamedTuple

from symsil.quantities.size_limits import MAX_REVEAL_CHOICES
from symsil.verification.oracle.plant import (
    ZERO,
    Mode,
    NumericComponent,
    NumericEvent,
    NumericGate,
    NumericGroup,
    Plant,
    Tree,
    common_period,
    everything_in,
    is_down,
    leaves,
    mp,
    real,
    units_in,
)

_BETAS = ("beta", "beta_d", "beta_s")
_RATES = ("lambda_du", "lambda_dd", "lambda_s", "lambda_su")

Dates = frozenset[Fraction]


class _Shift(NamedTuple):
    """How far staggering moves the tests and the overhaul, as shares of their intervals."""

    tests: Fraction = ZERO
    overhaul: Fraction = ZERO

    def moved(self, by: Plant, channel: int, n: int) -> "_Shift":
        share = Fraction(channel, n)
        return _Shift(
            self.tests + (share if by.testing == "staggered" else 0),
            self.overhaul + (share if by.replacement == "staggered" else 0),
        )


class _Reveals(NamedTuple):
    """The dates that reveal a failure, by the shortest kind of test that can."""

    stroke: Dates
    proof: Dates
    overhaul: Dates


@dataclass
class _Copy:
    group: NumericGroup
    channel: int
    causes: dict[tuple[object, ...], NumericEvent]
    decisive: list[NumericEvent]


@dataclass
class _Place:
    shift: _Shift = field(default_factory=_Shift)
    """By the staggering of listed members."""
    copies: tuple[_Copy, ...] = ()
    made: dict[str, Tree] = field(default_factory=dict)

    def shift_with(self, copies: Sequence[_Copy]) -> _Shift:
        shift = self.shift
        for copy in copies:
            shift = shift.moved(copy.group, copy.channel, copy.group.n)
        return shift


class Expansion:
    """A plant as a tree of independent leaves, for its dangerous or its safe side.

    `full_credit` lets beta lower the result where there is no redundancy. With `all_members`,
    a cause of listed members takes the mean over all of them, as the published methods do.
    """

    def __init__(
        self, plant: Plant, spurious: bool, full_credit: bool, all_members: bool = False
    ) -> None:
        self.spurious, self.full_credit, self.all_members = spurious, full_credit, all_members
        self.period = common_period([unit.period for unit in units_in(plant)])
        self.inner = {
            item.name
            for group in everything_in(plant)
            if self._is_redundant(group)
            for item in everything_in(group)[1:]
        }
        """The names of all that lies within a redundant vote."""
        self.tested: dict[NumericEvent, tuple[NumericComponent, _Reveals]] = {}
        """For each component with hidden failures, its own tests without its overhaul."""
        self.tree = self._grow(plant, _Place())
        for leaf in dict.fromkeys(leaves(self.tree)):
            if leaf.hidden_safe and not is_down(self.tree, lambda other, leaf=leaf: other is leaf):
                leaf.modes = leaf.hidden_safe

    def _order(self, group: NumericGroup) -> int:
        return 1 if group.series else group.k if self.spurious else group.n - group.k + 1

    def _is_redundant(self, item: Plant) -> bool:
        return isinstance(item, NumericGroup) and self._order(item) > 1

    def _grow(self, item: Plant, place: _Place) -> Tree:
        key = f"{type(item).__name__} {item.name}"
        if key not in place.made:
            grown = (
                self._unit(item, place)
                if isinstance(item, NumericComponent)
                else self._group(item, place)
            )
            place.made[key] = grown
        return place.made[key]

    def _group(self, group: NumericGroup, place: _Place) -> Tree:
        causes: Sequence[Tree]
        if group.copies:
            first = _Copy(group, 0, {}, [])
            copies = (replace(first, channel=channel) for channel in range(group.n))
            members = [
                self._grow(group.members[0], _Place(place.shift, (*place.copies, copy)))
                for copy in copies
            ]
            causes = first.decisive
        else:
            members = [
                self._grow(member, replace(place, shift=place.shift.moved(group, i, group.n)))
                for i, member in enumerate(group.members)
            ]
            causes = self._listed_cause(group, members, place)
        inner_series = group.name in self.inner and self._order(group) == 1
        vote = NumericGate(self._order(group), members, group.series or inner_series)
        return NumericGate(1, [vote, *causes], inner_series) if causes else vote

    def _dates(self, unit: NumericComponent, name: str, share: Fraction) -> Dates:
        interval = getattr(unit, name)
        if not interval:
            return frozenset()
        first = (share * interval + (0 if name == "mission_time" else unit.offset)) % interval
        within = [first + interval * i for i in range(math.ceil((unit.period - first) / interval))]
        return frozenset(
            unit.period * i + date for i in range(self.period // unit.period) for date in within
        )

    def _reveals(self, unit: NumericComponent, shares: set[Fraction], overhaul: Dates) -> _Reveals:
        """With the tests shifted by each of these shares."""
        proof = overhaul.union(*(self._dates(unit, "tau", share) for share in shares))
        stroke = proof.union(*(self._dates(unit, "pst_interval", share) for share in shares))
        return _Reveals(stroke, proof, overhaul)

    def _leaf(
        self,
        unit: NumericComponent,
        shares: Mapping[str, Fraction],
        reveals: _Reveals,
        common: bool,
    ) -> NumericEvent:
        """`shares` are those of the unit's rates that the leaf takes, by the name of their beta."""

        def mode(
            rate: Fraction, beta: str, dates: Dates = frozenset(), interval: Fraction = ZERO
        ) -> list[Mode]:
            if not rate:
                return []
            stops = beta == "beta_d" and unit.on_detected == "shutdown"
            repair = unit.mrt if dates else unit.mttr
            return [Mode(rate * shares[beta], rate, repair, tuple(sorted(dates)), interval, stops)]

        detected = mode(self._rate_of(unit, "lambda_dd"), "beta_d")
        if self.spurious:
            detected += mode(unit.lambda_s, "beta_s")
            hidden = mode(unit.lambda_su, "beta_s", reveals.proof, unit.tau)
            return NumericEvent(
                common, detected + mode(unit.lambda_su, "beta_s"), hidden and detected + hidden
            )
        rate = unit.lambda_du
        return NumericEvent(
            common,
            detected
            + mode(rate * unit.pst_coverage, "beta", reveals.stroke, unit.pst_interval)
            + mode(rate * (unit.ptc - unit.pst_coverage), "beta", reveals.proof, unit.tau)
            + mode(rate * (1 - unit.ptc), "beta", reveals.overhaul, unit.mission_time),
        )

    def _rate_of(self, unit: NumericComponent, name: str) -> Fraction:
        """Detected failures lie on the safe side if they vote to trip, and else on the other."""
        if name == "lambda_dd" and (unit.on_detected == "trip") != self.spurious:
            return ZERO
        return Fraction(getattr(unit, name))

    def _unit(self, unit: NumericComponent, place: _Place) -> Tree:
        shift = place.shift_with(place.copies[:-1])
        if place.copies:
            shift = shift.moved(unit, place.copies[-1].channel, place.copies[-1].group.n)
        reveals = self._reveals(
            unit, {shift.tests}, self._dates(unit, "mission_time", shift.overhaul)
        )
        leaf, tree = self._with_outer_causes(unit, unit, reveals, place)
        if unit.crews != "unlimited":
            leaf.crews = int(unit.crews)
        if unit.tau:
            self.tested[leaf] = unit, self._reveals(unit, {shift.tests}, frozenset())
        return tree

    def _with_outer_causes(
        self, source: Plant, unit: NumericComponent, reveals: _Reveals, place: _Place
    ) -> tuple[NumericEvent, Tree]:
        """The leaf of a component or of a listed cause; and that with the causes that it shares."""
        left, shared = dict.fromkeys(_BETAS, Fraction(1)), list[Tree]()
        for level, copy in enumerate(place.copies):
            group = copy.group
            holder = source if source is unit and level == len(place.copies) - 1 else group
            taken = {name: left[name] * getattr(holder, name) for name in _BETAS}
            if not (any(taken.values()) and self._shares_causes(group)):
                continue
            left = {name: left[name] - taken[name] for name in _BETAS}
            in_series = [one for one in place.copies[level + 1 :] if self._order(one.group) == 1]
            key = (source.name, *(one.channel for one in in_series))
            decisive = self._follows(group.members[0], source)
            if key not in copy.causes:
                dates = reveals
                if source is unit:
                    shift = place.shift_with([*place.copies[:level], *in_series])
                    shares = {shift.moved(holder, i, group.n).tests for i in range(group.n)}
                    overhaul = self._dates(unit, "mission_time", shift.overhaul)
                    dates = self._reveals(unit, shares, overhaul)
                copy.causes[key] = self._leaf(unit, taken, dates, True)
                if decisive:
                    copy.decisive.append(copy.causes[key])
            if not decisive:
                shared.append(copy.causes[key])
        leaf = self._leaf(unit, left, reveals, source is not unit)
        return leaf, NumericGate(1, [leaf, *shared]) if shared else leaf

    def _shares_causes(self, group: NumericGroup) -> bool:
        if group.n == 1:
            return False
        if any(map(self._is_redundant, everything_in(group))):
            return True
        return self.full_credit and group.name not in self.inner

    def _follows(self, item: Plant, source: Plant) -> bool:
        """Whether an item is down once every copy of the source is."""
        if item is source or isinstance(item, NumericComponent):
            return item is source
        down = sum(self._follows(member, source) for member in item.members)
        return down >= (1 if item.copies else self._order(item))

    def _deciding(self, group: NumericGroup) -> int:
        return group.n if self.all_members else self._order(group)

    def _mean_rate(self, group: NumericGroup, name: str) -> Fraction:
        """The geometric mean of the highest rates of listed members."""
        rates = sorted((self._rate_as_one(member, name) for member in group.members), reverse=True)
        count = self._deciding(group)
        mantissa, exponent = mp.root(real(math.prod(rates[:count])), count).man_exp
        return Fraction(mantissa * Fraction(2) ** exponent)

    def _rate_as_one(self, member: Plant, name: str) -> Fraction:
        """A member's rate if every vote in it failed as one. An item in it twice counts once."""
        rates, pending = {}, [member]
        while pending:
            item = pending.pop()
            if isinstance(item, NumericComponent):
                rates[item.name] = self._rate_of(item, name)
            elif item.copies:
                times = item.n if self._order(item) == 1 else 1
                rates[item.name] = times * self._rate_as_one(item.members[0], name)
            elif self._order(item) == 1:
                pending += item.members
            else:
                rates[item.name] = self._mean_rate(item, name)
        return sum(rates.values(), ZERO)

    def _listed_cause(
        self, group: NumericGroup, members: Sequence[Tree], place: _Place
    ) -> list[Tree]:
        if not any(getattr(group, name) for name in _BETAS):
            return []
        units = units_in(group)
        betas = dict(zip(_RATES, ("beta", "beta_d", "beta_s", "beta_s"), strict=True))
        values = {n: getattr(group, betas[n]) * self._mean_rate(group, n) for n in _RATES}
        values |= {name: max(getattr(u, name) for u in units) for name in ("mrt", "mttr")}
        stops = all(unit.on_detected == "shutdown" for unit in units)
        policy = "trip" if self.spurious else "shutdown" if stops else "repair"
        reveals = _Reveals(frozenset(), frozenset(), frozenset())
        channels = [[self.tested[one] for one in leaves(m) if one in self.tested] for m in members]
        channels = [channel for channel in channels if channel]
        if len(channels) >= (count := self._deciding(group)):
            tested = [unit for unit in units if unit.tau]
            values["mission_time"] = max(unit.mission_time for unit in tested)
            for name in "ptc", "pst_coverage":
                values[name] = min(getattr(unit, name) for unit in tested)
            for name in "tau", "pst_interval":
                slowest = sorted(max(getattr(u, name) for u, _ in one) for one in channels)
                values[name] = sum(slowest[-count:]) / Fraction(count)
            share = place.shift_with(place.copies[:-1]).overhaul
            overhaul = self._dates(
                NumericComponent(mission_time=values["mission_time"]), "mission_time", share
            )
            strokes = [{own.stroke for _, own in channel} for channel in channels]
            proofs = [{own.proof for _, own in channel} for channel in channels]
            reveals = _Reveals(
                self.least_revealing(strokes, count, overhaul),
                self.least_revealing(proofs, count, overhaul),
                overhaul,
            )
        cause = NumericComponent(on_detected=policy, **values)
        return [self._with_outer_causes(group, cause, reveals, place)[1]]

    def least_revealing(self, channels: Sequence[set[Dates]], count: int, also: Dates) -> Dates:
        """The dates of `count` channels, one part of each, with the longest mean wait."""
        ways = [1] + [0] * count
        for parts in channels:
            ways = [1, *(more + fewer * len(parts) for fewer, more in pairwise(ways))]
        if ways[count] > MAX_REVEAL_CHOICES:
            count = 1
        choices = {
            also.union(*parts) for some in combinations(channels, count) for parts in product(*some)
        }

        def shorter_wait(dates: Dates) -> tuple[Fraction, list[Fraction]]:
            cycle = [*sorted(dates), min(dates) + self.period]
            return -sum(((b - a) ** 2 for a, b in pairwise(cycle)), ZERO), cycle

        return min(choices, key=shorter_wait)
