"""An event's failure modes as laws of Open-PSA, which give the exact model's PFD(t) at any time.

    a hidden mode            periodic-test(λ, τ, θ, t), or the least of several
    its repair after a test  exponential(λ, mrt), which is constant
    a detected mode          GLM(γ, λ, 1/mttr, t), which starts at its settled value γ
    a standing mode          its probability

The modes are independent, so the event is their `or`.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import NamedTuple
from xml.etree.ElementTree import Element

from symsil.errors import SymsilError, quote
from symsil.fault_tree.calendar import FOUND_BY
from symsil.fault_tree.events import Event, Sampler
from symsil.quantities.size_limits import MAX_EXPORTED_TESTS
from symsil.records.schedule import Clock, repeat_together


class Mode(NamedTuple):
    """One way in which an event comes about."""

    ending: str
    """What tells its name from those of the event's other modes."""
    meaning: str
    law: Element


class Tests(NamedTuple):
    """Tests that are an `interval` apart for ever. The `first` is within the first interval."""

    interval: Fraction
    first: Fraction

    def include(self, others: "Tests") -> bool:
        """Whether each of the other tests is one of these."""
        return others.interval % self.interval == 0 and others.first % self.interval == self.first


class EventLaws:
    """Writes the modes of events at the model's values, and notes the intervals of their tests."""

    def __init__(self, sample: Sampler) -> None:
        self.sample = sample
        self.intervals: set[Fraction] = set()

    @property
    def period(self) -> Fraction | None:
        """The hours after which all the tests so far repeat together; None if there are none."""
        return repeat_together(self.intervals) if self.intervals else None

    def modes(self, event: Event) -> list[Mode]:
        """List an event's modes. Those that cannot occur are left out, as SCRAM refuses them."""
        if event.outage:
            raise SymsilError(
                f"{quote(event.item)} has a test_duration, and Open-PSA has no such outage beside "
                "a fixed repair time: give test_duration=0 to write the rest"
            )
        found = list(self._hidden_modes(event))
        mttr = self.sample(event.mttr)
        for rate in map(self.sample, event.modes.detected):
            if rate and mttr:
                found.append(Mode("detected", "detected, and in repair", _settled(rate, mttr)))
        for probability in filter(None, map(self.sample, event.modes.probabilities)):
            found.append(Mode("constant", "a constant probability", _number(probability)))
        return found or [Mode("", "it never fails", _number(Fraction(0)))]

    def _hidden_modes(self, event: Event) -> Iterator[Mode]:
        """The shares of the hidden rate that each kind of test reveals, and the repair of all."""
        hidden, mrt = self.sample(event.modes.hidden), self.sample(event.mrt)
        for exposure in event.exposures:
            if rate := hidden * self.sample(exposure.coverage):
                calendars = self._calendars(exposure.clock, event)
                self.intervals.update(one.interval for one in calendars)
                laws = [_periodic_test(rate, tests) for tests in calendars]
                law = laws[0] if len(laws) == 1 else _operation("min", *laws)
                test = FOUND_BY[exposure.label]
                ending = test.partition(" ")[2].replace(" ", "-")
                yield Mode(ending, f"hidden until {test}", law)
        if hidden and mrt:
            law = _operation("exponential", _number(hidden), _number(mrt))
            yield Mode("repair", "in repair after a test", law)

    def _calendars(self, clock: Clock, event: Event) -> list[Tests]:
        """The times at which a clock's age drops to 0, as few series of evenly spaced tests."""
        delay, found = self.sample(clock.delay), set()
        for schedule in clock.series:
            first, every, period = map(self.sample, schedule)
            if period % every == 0:
                found.add(Tests(every, (first + delay) % every))
                continue
            # The tests start anew after each period, so each date is a series of its own.
            first %= every
            count = ceil((period - first) / every)
            if count > MAX_EXPORTED_TESTS:
                raise SymsilError(
                    f"the tests of {quote(event.item)} start anew after {count} dates, which is "
                    f"past the limit of {MAX_EXPORTED_TESTS} for Open-PSA: make its longer "
                    "intervals multiples of the shorter"
                )
            dates = (first + delay + number * every for number in range(count))
            found.update(Tests(period, date % period) for date in dates)
        kept: list[Tests] = []
        for tests in sorted(found):
            if not any(one.include(tests) for one in kept):
                kept.append(tests)
        return kept


def _periodic_test(rate: Fraction, tests: Tests) -> Element:
    """The law of a hidden mode in its settled cycle.

    In Open-PSA a component is new at time 0. So where no test falls on 0, the law's time runs one
    interval ahead, and is thus past the first test.
    """
    time = Element("system-mission-time")
    if tests.first:
        time = _operation("add", time, _number(tests.interval))
    return _operation("periodic-test", *map(_number, (rate, tests.interval, tests.first)), time)


def _settled(rate: Fraction, mttr: Fraction) -> Element:
    """The law of a detected mode, which is down with λ/(λ + μ) at all times."""

    def repair_rate() -> Element:
        return _operation("div", _number(Fraction(1)), _number(mttr))

    settled = _operation("div", _number(rate), _operation("add", _number(rate), repair_rate()))
    return _operation("GLM", settled, _number(rate), repair_rate(), Element("system-mission-time"))


def _operation(tag: str, *arguments: Element) -> Element:
    element = Element(tag)
    element.extend(arguments)
    return element


def _number(value: Fraction) -> Element:
    """A number. A short fraction with no decimal form, such as a third of 1000 h, stays exact."""
    text = repr(float(value)).removesuffix(".0")
    if Fraction(text) != value and max(value.numerator, value.denominator) < 10**9:
        parts = (Fraction(value.numerator), Fraction(value.denominator))
        return _operation("div", *map(_number, parts))
    return Element("float", value=text)
