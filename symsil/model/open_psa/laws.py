"""From the probability of a basic event to the settings of a component.

In the view of the mission time, every event is a constant probability. In the view of the mean:

    exponential(λ, t)              lambda_du = λ, ptc = 0, so that only the mission's end renews it
    periodic-test(λ, τ, θ, t)      lambda_du = λ, tau = τ, offset = θ
    periodic-test(λ, μ, τ, θ, t)   the same, with mrt = 1/μ
    GLM(γ, λ, μ, t)                lambda_dd = λ, mttr = 1/μ, in series with pfd = γ
"""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise

import sympy as sp

from symsil.model.open_psa.arithmetic import MISSION_TIME, Arithmetic
from symsil.model.open_psa.built_ins import BUILT_INS, Arguments, read_arguments
from symsil.model.open_psa.definitions import Definition
from symsil.model.open_psa.document import Element
from symsil.quantities.size_limits import MAX_TEST_TIMES
from symsil.records.schedule import repeat_together


class Trait(Enum):
    """Something that was done to an event, and that the result must state."""

    CONSTANT = auto()
    AT_MISSION_TIME = auto()
    NEVER_REPAIRED = auto()
    TESTED = auto()
    FIXED_REPAIR_TIME = auto()
    LATE_FIRST_TEST = auto()
    SETTLED = auto()
    LASTING_ON_DEMAND = auto()
    SPLIT_RATE = auto()


@dataclass(frozen=True)
class Law:
    """How an event comes about: with a constant probability, at a rate, or in either way."""

    probability: sp.Expr | None = None
    in_time: dict[str, sp.Expr | list[sp.Expr]] = field(default_factory=dict)
    """The settings of a component with a failure rate."""
    is_one_instant: bool = False
    """Whether the probability is that at the mission time, of a law that follows the time."""

    def share(self, factor: sp.Expr) -> "Law":
        """The law of this share of its failures."""
        scaled = {
            name: factor * value if name.startswith("lambda_") else value
            for name, value in self.in_time.items()
        }
        probability = None if self.probability is None else factor * self.probability
        return Law(probability, scaled, self.is_one_instant)


class Laws:
    """Reads the law of each event in one view, and notes what was done to which."""

    def __init__(self, arithmetic: Arithmetic, at_mission_time: bool) -> None:
        self.arithmetic, self.at_mission_time = arithmetic, at_mission_time
        self.traits: dict[Trait, list[str]] = defaultdict(list)

    def read(self, element: Element, owner: Definition) -> Law:
        """Read the expression of a basic event, or the distribution of a common-cause group."""
        content, scope = self._behind_parameters(element, owner.scope)
        follows_time = self._follows_time(content, scope)
        if follows_time and not self.at_mission_time:
            return self._in_time(content, scope, owner)
        probability = self.arithmetic.expression(element, owner.scope)
        number = self.arithmetic.number(probability, element)
        if not 0 <= number <= 1:
            raise element.refusal(
                f"{owner} has the probability {float(number):g}: give a value from 0 to 1"
            )
        self.traits[Trait.AT_MISSION_TIME if follows_time else Trait.CONSTANT].append(owner.name)
        return Law(probability, is_one_instant=follows_time)

    def _behind_parameters(self, element: Element, scope: str) -> tuple[Element, str]:
        """The expression for which a parameter stands, and its scope, unless that is in years."""
        definitions, seen = self.arithmetic.definitions, set()
        while element.tag == "parameter" and element not in seen:
            seen.add(element)
            parameter = definitions.find(element, scope)
            if parameter.element.attributes.get("unit") == "years":
                break
            definitions.used.add(parameter)
            [element], scope = parameter.element.holding(1), parameter.scope
        return element, scope

    def _follows_time(self, element: Element, scope: str) -> bool:
        """Whether an expression names the mission time, by itself or through its parameters."""
        waiting, seen = [(element, scope)], set()
        while waiting:
            element, scope = waiting.pop()
            for one in element.walk():
                if one.tag == "system-mission-time":
                    return True
                if one.tag == "parameter":
                    parameter = self.arithmetic.definitions.find(one, scope)
                    if parameter not in seen:
                        seen.add(parameter)
                        waiting.append((parameter.element, parameter.scope))
        return False

    def _in_time(self, element: Element, scope: str, owner: Definition) -> Law:
        """Read a law that depends on the time, as a component with a rate."""
        if element.tag == "min":
            return self._on_several_calendars(element, scope, owner)
        given = self._arguments(element, scope, owner)
        if element.tag == "exponential" or self._has_no_repair(given, element):
            return self._never_repaired(given, element, owner)
        if element.tag == "periodic-test":
            return self._tested(given, element, owner)
        if given.time != MISSION_TIME:
            raise _no_mean(element, owner)
        return self._repaired_at_once(given, owner)

    def _arguments(self, element: Element, scope: str, owner: Definition) -> Arguments:
        """Read a built-in's arguments, of which only the time may depend on the mission time."""
        if element.tag not in BUILT_INS or element.tag == "Weibull":
            raise _no_mean(element, owner)
        *others, time = element.holding()
        time, time_scope = self._behind_parameters(time, scope)
        # What is worked out as a number, such as floor(t), would hide that it follows the time.
        parts = [one for one in time.children if one.tag != "system-mission-time"]
        if (
            time.tag not in ("system-mission-time", "add", "mul", "div")
            or any(self._follows_time(one, time_scope) for one in parts)
            or any(self._follows_time(one, scope) for one in others)
        ):
            raise _no_mean(element, owner)
        hours = self.arithmetic.expression(time, time_scope)
        return read_arguments(element, scope, self.arithmetic, hours)

    def _never_repaired(self, given: Arguments, element: Element, owner: Definition) -> Law:
        """A component that is renewed only when the mission ends. It may run for a share of it."""
        share = given.time / MISSION_TIME
        if share.has(MISSION_TIME):
            raise _no_mean(element, owner)
        self.traits[Trait.NEVER_REPAIRED].append(owner.name)
        on_demand = None if given.on_demand == 0 else given.on_demand
        # With no coverage, an override of tau for all events cannot give this one a test.
        untested = {"tau": MISSION_TIME, "ptc": sp.S.Zero, "mission_time": MISSION_TIME}
        return Law(on_demand, {"lambda_du": share * given.rate, **untested})

    def _has_no_repair(self, given: Arguments, element: Element) -> bool:
        """Whether the repair rate is 0. It can then stay no symbol, as the law is another one."""
        if given.repair_rate is None or self.arithmetic.number(given.repair_rate, element) != 0:
            return False
        self.arithmetic.fix(given.repair_rate, element)
        return True

    def _repaired_at_once(self, given: Arguments, owner: Definition) -> Law:
        """GLM, whose probability goes from γ towards λ/(λ + μ)."""
        on_demand = None if given.on_demand == 0 else given.on_demand
        self.traits[Trait.SETTLED].append(owner.name)
        margin = given.rate / (given.rate + given.repair_rate) - given.on_demand
        if margin.is_Rational and margin >= 0:
            on_demand = None  # The settled value is never below the law's own.
        if on_demand is not None:
            self.traits[Trait.LASTING_ON_DEMAND].append(owner.name)
        detected = {"lambda_du": sp.S.Zero, "lambda_dd": given.rate, "mttr": 1 / given.repair_rate}
        return Law(on_demand, detected)

    def _tested(self, given: Arguments, element: Element, owner: Definition) -> Law:
        """A component whose failures are hidden until a periodic test."""
        settings = {"lambda_du": given.rate, "tau": given.interval}
        offset = self._first_test(given, element, owner)
        if offset.is_Rational and given.interval.is_Rational:
            offset %= given.interval
        if offset not in (0, given.interval):
            settings["offset"] = offset
        if given.repair_rate is not None:
            self.traits[Trait.FIXED_REPAIR_TIME].append(owner.name)
            settings["mrt"] = 1 / given.repair_rate
        return Law(in_time=settings)

    def _first_test(self, given: Arguments, element: Element, owner: Definition) -> sp.Expr:
        """When a test falls in the mission, which the law's own time may be ahead of."""
        ahead = given.time - MISSION_TIME
        if ahead.has(MISSION_TIME):
            raise _no_mean(element, owner)
        self.traits[Trait.TESTED].append(owner.name)
        if self.arithmetic.number(given.first - given.interval, element) > 0:
            self.traits[Trait.LATE_FIRST_TEST].append(owner.name)
        if ahead == 0:
            return given.first
        first = self.arithmetic.fix(given.first - ahead, element)
        return sp.Rational(first % self.arithmetic.fix(given.interval, element))

    def _on_several_calendars(self, element: Element, scope: str, owner: Definition) -> Law:
        """The least of several periodic tests of one rate: any of them reveals the failure."""
        rates, firsts = set(), []
        for test in element.holding():
            given = self._arguments(test, scope, owner)
            rates.add(given.rate)
            if given.interval is None or given.repair_rate is not None or len(rates) > 1:
                raise _no_mean(element, owner)
            first = self.arithmetic.fix(self._first_test(given, test, owner), test)
            interval = self.arithmetic.fix(given.interval, test)
            firsts.append((first % interval, interval))
        intervals = [interval for _, interval in firsts]
        period = repeat_together(intervals)
        dates = sorted(
            {
                first + count * interval
                for first, interval in firsts
                for count in range(min(period // interval, MAX_TEST_TIMES + 2))
            }
        )
        if len(dates) > MAX_TEST_TIMES + 1:
            raise element.refusal(
                f"the tests of {owner} repeat only after more than {MAX_TEST_TIMES + 1} dates, "
                "which is past the limit for a mean: give view=mission"
            )
        settings = {"lambda_du": rates.pop(), "offset": sp.Rational(dates[0])}
        gaps = {later - earlier for earlier, later in pairwise([*dates, dates[0] + period])}
        if len(gaps) == 1:
            return Law(in_time={**settings, "tau": sp.Rational(gaps.pop())})
        times = [sp.Rational(date - dates[0]) for date in dates[1:]]
        settings |= {"tau": sp.Rational(period), "test_times": times, "pst_coverage": sp.S.One}
        return Law(in_time=settings)


def _no_mean(element: Element, owner: Definition) -> Exception:
    return element.refusal(
        f"{owner} depends on the time by {element} in a way that symsil cannot average: give "
        "view=mission for the probability at the mission time, or use exponential, GLM or "
        "periodic-test with <system-mission-time/> as the time"
    )
