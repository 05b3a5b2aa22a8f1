"""The common cause of a vote over listed members, which may be unlike each other.

The vote must be no better than its worst minimal cut set. So the cause takes its rate from the
members that fail most often, and its tests from those that are tested least.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import comb

import sympy as sp

from symsil.fault_tree.events import Event, Exposure, Sampler
from symsil.fault_tree.reveals import Tests, calendar_condition, least_revealing
from symsil.quantities.parameters import BETA_OF, input_of
from symsil.records.expressions import largest
from symsil.records.interface import Condition
from symsil.records.nesting import members_first
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.records.schedule import Clock, TestSchedule

_MAX_UNDER_ONE_ROOT = 8
"""A product of more rates could underflow before its root is taken."""

_MAX_LISTED_SUBSETS = 10
_STANDING_MEANS = {
    "pfd": "PFD_G",
    "pfh": "PFH_G",
    "test_error": "omega_G",
    "test_error_rate": "w_G",
}
"""The names of the members' means, for what is no failure rate."""


@dataclass
class ListedCauses:
    """Works out one fault tree's causes, and collects their definitions and conditions."""

    spurious: bool
    as_published: bool
    """Take the mean over all members, as the published methods' sources do."""
    rates_of: Callable[[ResolvedComponent], Mapping[str, sp.Expr]]
    sample: Sampler
    name: Callable[[str], sp.Symbol]
    """Gives the symbol for one of our own quantities."""
    in_full: Callable[[sp.Expr], sp.Expr]
    """Writes a time in the user's own symbols."""
    definitions: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    meanings: dict[sp.Expr, str] = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    _means: dict[tuple[ResolvedGroup, str], sp.Expr] = field(default_factory=dict)

    def rates(self, group: ResolvedGroup) -> dict[str, sp.Expr]:
        """The cause's rate for each kind of failure that it has."""
        rates = {}
        for rate, beta in BETA_OF.items():
            if group.inputs.get(beta, 0) != 0 and (mean := self._mean_rate(group, rate)) != 0:
                rates[rate] = group.inputs[beta] * mean
        return rates

    def _failed(self, group: ResolvedGroup) -> int:
        """How many members decide the cause: those of a cut set, or all as published."""
        return group.n if self.as_published else group.order(self.spurious)

    def _mean_rate(self, group: ResolvedGroup, rate: str) -> sp.Expr:
        """The geometric mean of the highest rates among the members, worked out once."""
        if (group, rate) not in self._means:
            self._means[group, rate] = self._new_mean_rate(group, rate)
        return self._means[group, rate]

    def _new_mean_rate(self, group: ResolvedGroup, rate: str) -> sp.Expr:
        name = _STANDING_MEANS.get(rate, f"lambda_G{rate.removeprefix('lambda_').upper()}")
        count = self._failed(group)
        rates = [self._member_rate(member, rate) for member in group.members]
        rates = [one for one in rates if one != 0]
        if len(rates) < count:
            return sp.S.Zero
        if len(rates) == count or len(set(rates)) == 1:
            mean = geometric_mean(rates[:count])
        elif comb(len(rates), count) <= _MAX_LISTED_SUBSETS:
            mean = largest([geometric_mean(some) for some in combinations(rates, count)])
        else:
            roots = [one ** sp.Rational(1, count) for one in rates]
            mean = self._largest_combination(roots, count, sp.Mul, name, group)
        which = "rate among the members" if count == group.n else f"of the {count} highest rates"
        if rate in ("pfd", "test_error"):
            which = which.replace("rates", "probabilities").replace("rate", "probability")
        return self._define(name, group, mean, f"geometric mean {which}")

    def _member_rate(self, member: ResolvedComponent | ResolvedGroup, rate: str) -> sp.Expr:
        """The rate at which a member would fail if each inner vote failed as one."""
        terms = []
        for item in self._in_series(member):
            if isinstance(item, ResolvedComponent):
                terms.append(self.rates_of(item).get(rate, sp.S.Zero))
            elif not item.copies:
                terms.append(self._mean_rate(item, rate))
            elif item.order(self.spurious) == 1:
                terms.append(item.n * self._member_rate(item.members[0], rate))
            else:
                terms.append(self._member_rate(item.members[0], rate))
        return sp.Add(*terms)

    def _in_series(
        self, item: ResolvedComponent | ResolvedGroup
    ) -> list[ResolvedComponent | ResolvedGroup]:
        """The items that each fail this one on their own, once, looking into listed series."""

        def inside(
            one: ResolvedComponent | ResolvedGroup,
        ) -> Sequence[ResolvedComponent | ResolvedGroup]:
            if isinstance(one, ResolvedGroup) and not one.copies and one.order(self.spurious) == 1:
                return one.members
            return ()

        return [one for one in members_first(item, inside) if not inside(one)]

    def _largest_combination(
        self, values: Sequence[sp.Expr], count: int, combine: type, name: str, group: ResolvedGroup
    ) -> sp.Expr:
        """The sum or product of the `count` largest values, without listing every subset."""
        # best[j] combines the j largest of the values that were seen so far.
        best = {0: combine()}
        for seen, value in enumerate(values, 1):
            fewest = max(0, count - (len(values) - seen))
            step = {}
            for taken in range(fewest, min(seen, count) + 1):
                ways = [best[taken]] if taken in best else []
                if taken - 1 in best:
                    ways.append(combine(best[taken - 1], value))
                step[taken] = largest(ways)
                if isinstance(step[taken], sp.Max):
                    meaning = f"from the {taken} highest of the first {seen} members"
                    step[taken] = self._define(f"{name}{taken}_{seen}", group, step[taken], meaning)
            best = step
        return best[count]

    def longest(self, name: str, group: ResolvedGroup, times: Sequence[sp.Expr]) -> sp.Expr:
        """The longest of the components' repair times, under a name such as MRT."""
        return self._define(f"{name}_C", group, largest(times), "the longest among the members")

    def exposures(
        self,
        group: ResolvedGroup,
        channels: Sequence[Sequence[Event]],
        components: Sequence[ResolvedComponent],
        overhaul_phase: sp.Expr,
        delay: sp.Expr,
    ) -> tuple[Exposure, ...]:
        """Say what reveals the cause; nothing if too few channels have hidden failures.

        `delay` is the time from the date of a test to the end of the repair.
        """
        tested = [[event for event in channel if event.exposures] for channel in channels]
        tested = [channel for channel in tested if channel]
        if len(tested) < self._failed(group):
            return ()
        components = [component for component in components if "tau" in component.inputs]
        partial = self._lowest_coverage("PSTC_C", group, components, "pst_coverage")
        proof = self._lowest_coverage("PTC_C", group, components, "ptc")
        missions = [
            component.inputs["mission_time"]
            for component in components
            if "mission_time" in component.inputs
        ]
        overhaul: Tests = ()
        if missions:
            mission = self._longest_mission(missions)
            overhaul = (TestSchedule(overhaul_phase % 1 * mission, mission, mission),)

        exposures = []
        for label, coverage in ("P", partial), ("U", proof - partial):
            if coverage != 0:
                own = [[event.tests(label) for event in channel] for channel in tested]
                reveals = least_revealing(
                    own, self._failed(group), overhaul, self.sample, self.in_full
                )
                if not self.as_published:
                    self.conditions += reveals.conditions
                clock = Clock(tuple(dict.fromkeys((*reveals.tests, *overhaul))), delay)
                exposures.append(Exposure(label, coverage, self._interval(group, own), clock))
        if proof != 1:
            exposures.append(Exposure("R", 1 - proof, overhaul[0].every, Clock(overhaul, delay)))
        return tuple(exposures)

    def _lowest_coverage(
        self,
        name: str,
        group: ResolvedGroup,
        components: Sequence[ResolvedComponent],
        parameter: str,
    ) -> sp.Expr:
        """The lowest value of a test coverage among the components, under this name."""
        coverages = list(
            dict.fromkeys(input_of(component.inputs, parameter) for component in components)
        )
        if sp.S.Zero in coverages:
            return sp.S.Zero
        below_one = [coverage for coverage in coverages if coverage != 1] or [sp.S.One]
        lowest = below_one[0] if len(below_one) == 1 else sp.Min(*below_one, evaluate=False)
        return self._define(name, group, lowest, "the lowest among the members")

    def _longest_mission(self, missions: Sequence[sp.Expr]) -> sp.Expr:
        """The mission time that is likely to be longest, on the condition that it stays so."""
        longest = max(missions, key=self.sample)
        self.conditions += [
            calendar_condition(mission, "at most", longest)
            for mission in dict.fromkeys(missions)
            if not (mission / longest).is_Number
        ]
        return longest

    def _interval(self, group: ResolvedGroup, channels: Sequence[Sequence[Tests]]) -> sp.Expr:
        """The mean test interval of the slowest members, for methods that know only one.

        Glæsner (2017), 4-10.
        """
        slowest = [largest([tests[0].every for tests in channel]) for channel in channels]
        count = self._failed(group)
        mean = self._largest_combination(slowest, count, sp.Add, "tau_C", group) / count
        if mean.has(sp.Max):
            return self._define("tau_C", group, mean, "mean test interval of the members")
        return mean

    def _define(self, name: str, group: ResolvedGroup, value: sp.Expr, meaning: str) -> sp.Expr:
        """Name one of a group's quantities. Another value under the same name gets a number."""
        if value.is_Atom:
            return value
        symbol, number = self.name(f"{name}__{group.key}"), 1
        while self.definitions.setdefault(symbol, value) != value:
            number += 1
            symbol = self.name(f"{name}__{group.key}_{number}")
        self.meanings[symbol] = meaning
        return symbol


def geometric_mean(rates: Sequence[sp.Expr]) -> sp.Expr:
    """The n-th root of the product of n rates, written so that it cannot underflow."""
    root = sp.Rational(1, len(rates))
    if len(set(rates)) == 1:
        return rates[0]
    if len(rates) > _MAX_UNDER_ONE_ROOT:
        return sp.Mul(*(rate**root for rate in rates))
    return sp.Mul(*rates) ** root
