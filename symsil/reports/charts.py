"""The two plots of a report: PFD against time, and PFDavg against the test interval.

Where a plot cannot be drawn, a SymsilError says why, and the report prints that in its place.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from symsil.analysis.findings import Analysis
from symsil.analysis.sensitivity import FreeIntervals
from symsil.analysis.summary import band_rows
from symsil.errors import SymsilError
from symsil.evaluation.computing import compute
from symsil.output.numbers import figure
from symsil.output.table import Table
from symsil.quantities.measures import MEASURES, Measure
from symsil.quantities.parameters import BASE
from symsil.quantities.units import HOURS_IN_YEAR, Array, is_quantity
from symsil.records.resolved import ResolvedChain
from symsil.reports.blocks import Block
from symsil.reports.drawing.band_plot import Level, plot
from symsil.reports.drawing.canvas import Drawing
from symsil.request import Request

PLOTTED_MEASURES = ("pfd", "probability", "csu")
"""The measures that are plotted as they are. For any other, the plots show pfd."""

_MOST_POINTS = 4000
_TEETH = 4
_USUAL_SHARE, _SPIKE = 0.95, 3
"""A spike is three times as high as the curve is for 95 % of the time."""
_MONTH = HOURS_IN_YEAR / 12
_MULTIPLES = [Fraction(n, 12) for n in (1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 21, 24, 30, 36, 42, 48)]
"""Twelfths, so that the calendars still repeat together soon."""
_PFD = MEASURES["pfd"]
_TIME_AXES = ("time [months]", "PFD(t)")


class _Interval(NamedTuple):
    """The test interval that a plot varies."""

    name: str
    hours: float
    """Its value in the model."""
    result: Callable[[Fraction], float | None]
    """The result at a multiple of that value; None if the model does not allow it."""
    remark: str = ""


def plots(analysis: Analysis, given: Mapping[str, object]) -> Iterator[Block]:
    """Each of the two plots, or why there is none; and the time in each band."""
    measure = analysis.evaluation.request.measure.name
    if measure in ("transient", "laplace") and (variable := MEASURES[measure].variable):
        given = {name: raw for name, raw in given.items() if name != variable.name}
    if measure not in PLOTTED_MEASURES:
        yield f"Any plots here show PFD and its low-demand SIL bands, and not {measure}."
    reasons = []
    for name, draw in (("PFD(t)", over_time), ("PFDavg against the test interval", over_interval)):
        try:
            yield draw(analysis, given)
        except SymsilError as error:
            reason = ", for the same reason" if str(error) in reasons else f": {error}"
            reasons.append(str(error))
            yield f"There is no plot of {name}{reason}."
    if measure == "pfd" and analysis.has_cycle:
        try:
            caption = "The time that PFD(t) is in each SIL band, by exact."
            yield Table(caption, ["band", "share of the time"], band_rows(analysis.time_in_bands))
        except SymsilError as error:
            yield f"There is no time in each SIL band: {error}."


def over_time(analysis: Analysis, given: Mapping[str, object]) -> Drawing:
    """Plot the exact PFD(t) over several test intervals, with its average."""
    evaluation = analysis.evaluation
    if analysis.is_chain:
        return _chain_over_time(analysis, given)
    if evaluation.request.method.channels_age:
        raise SymsilError("it is not derived for channels that age")
    numeric_case = analysis.numeric_case("pfd", "exact")
    case = numeric_case.case
    average = evaluation.exact if evaluation.request.measure.name == "pfd" else None
    if average is None:
        average = compute(numeric_case, "exact")
    taus = [
        float(numeric_case.number(one.inputs["tau"])) for one in case.parts if "tau" in one.inputs
    ]
    return _sawtooth(analysis, "The exact PFD(t).", min(taus, default=0), float(average))


def _sawtooth(analysis: Analysis, caption: str, interval: float, average: float) -> Drawing:
    """Plot whole periods of the curve, enough for several tests at this interval."""
    curve = analysis.curve
    hours, values = curve.points(400)
    count = max(1, math.ceil(_TEETH * interval / curve.period - 1e-9))
    if curve.is_constant:
        caption += " It is constant."
    else:
        caption += f" It repeats every {_span(curve.period)}, and its peak is {figure(curve.peak)}."
    # A little of the next period follows, to show the drop at the last test.
    hours = np.concatenate([hours + number * curve.period for number in range(count + 1)])
    shown = min(int(np.sum(hours <= hours[0] + 1.05 * count * curve.period)), _MOST_POINTS)
    if shown < values.size:
        caption += " The cycle has too many tests to draw, so this is only its start."
    hours, values = hours[:shown], np.tile(values, count + 1)[:shown]
    height = _usual_height(hours, values)
    if height < values.max():
        caption += " An arrowhead marks each short rise beyond the scale."
    unit, size = _time_unit(hours[-1])
    levels = [*_target_levels(analysis), Level("average", average)]
    labels = (f"time [{unit}]", "PFD(t)")
    return plot(caption, labels, hours / size, values, _banded(analysis), levels, linear_to=height)


def _usual_height(hours: Array, values: Array) -> float:
    """The curve's peak, but for brief spikes, as during a test, that would flatten all else."""
    widths, heights = np.diff(hours), np.maximum(values[:-1], values[1:])
    order = np.argsort(heights)
    time_below = np.cumsum(widths[order])
    usual = heights[order][np.searchsorted(time_below, _USUAL_SHARE * time_below[-1])]
    return float(values[values <= _SPIKE * usual].max())


def _time_unit(hours: float) -> tuple[str, float]:
    """The name and the hours of the unit that suits a time."""
    if hours >= 3 * HOURS_IN_YEAR:
        return "years", HOURS_IN_YEAR
    return ("months", _MONTH) if hours >= 2 * _MONTH else ("hours", 1)


def _span(hours: float) -> str:
    unit, size = _time_unit(hours)
    return f"{hours / size:.4g} {unit}"


def _chain_over_time(analysis: Analysis, given: Mapping[str, object]) -> Drawing:
    """Plot a chain's settled test cycle. With no test, or an absorbing state, its transient."""
    request = analysis.evaluation.request
    numeric_case = request.but("probability", "exact").for_numbers(given)
    case = numeric_case.case
    assert isinstance(case.model, ResolvedChain)
    proviso = "The SIL bands apply only if those states are dangerous ones."
    if case.model.tests and not case.traps:
        caption = f"The probability of the failed states, once settled. {proviso}"
        shortest = min(float(numeric_case.number(test.schedule.every)) for test in case.model.tests)
        return _sawtooth(analysis, caption, shortest, float(compute(numeric_case, "exact")))
    first_tests = [
        float(numeric_case.number(schedule.first) or numeric_case.number(schedule.every))
        for schedule, _ in case.model.tests
    ]
    # The points crowd at the start, where the curve is steep on a logarithmic scale.
    hours = min(first_tests, default=HOURS_IN_YEAR) * np.linspace(0, 1, 120) ** 2
    values = np.asarray(
        compute(request.but("transient", "exact").for_numbers({**given, "t": hours}), "exact")
    )
    span = "up to the first test" if first_tests else "over a year"
    caption = f"The probability of the failed states, from the start, {span}. {proviso}"
    levels = _target_levels(analysis)
    return plot(caption, _TIME_AXES, hours / _MONTH, values, _banded(analysis), levels)


def over_interval(analysis: Analysis, given: Mapping[str, object]) -> Drawing:
    """Plot PFDavg from a twelfth of the model's test interval to four times that interval."""
    request = analysis.evaluation.request
    if request.measure.name not in PLOTTED_MEASURES:
        request = request.but("pfd", "exact")
    interval = _interval_to_vary(analysis, request, given)
    by_months = {}
    for multiple in _MULTIPLES:
        # There is none for a proof test past the end of the mission, for example.
        if (value := interval.result(multiple)) is not None:
            by_months[float(multiple) * interval.hours / _MONTH] = value
    highest = max(by_months.values(), default=0)
    present = interval.hours / _MONTH
    if len(by_months) < 3 or present not in by_months:
        raise SymsilError("the other intervals leave it no room")
    caption = (
        f"PFDavg by {request.method_name} against the test interval; the square is the present "
        f"one. {interval.remark}"
    )
    return plot(
        caption.strip(),
        (f"{interval.name} [months]", "PFDavg"),
        list(by_months),
        list(by_months.values()),
        _banded(analysis),
        _target_levels(analysis),
        mark=(present, by_months[present]),
        linear_to=highest if highest < 10 * min(by_months.values()) else None,
    )


def _interval_to_vary(
    analysis: Analysis, request: Request, given: Mapping[str, object]
) -> _Interval:
    """A chain's first test interval, or else the proof-test intervals of all components."""
    numeric_case = request.for_numbers(given)
    case = numeric_case.case
    if isinstance(case.model, ResolvedChain):
        symbols = [schedule.every for schedule, _ in case.model.tests if schedule.every.is_Symbol]
        if not symbols:
            raise SymsilError("the chain has no test whose interval is a symbol")
        return _by_setting(request, given, symbols[0].name, float(numeric_case.number(symbols[0])))
    taus = {
        one.name: numeric_case.number(one.inputs["tau"])
        for one in case.parts
        if "tau" in one.inputs
    }
    if not taus:
        raise SymsilError("no component is proof-tested")
    shortest = float(min(taus.values()))
    if case.voting:
        return _by_setting(request, given, "tau", shortest)
    if BASE.name in given:
        base = _by_setting(request, given, BASE.name, float(numeric_case.shown[BASE.name]))
        return base._replace(remark="All intervals scale with it, and so does any mission time.")
    is_own = request == analysis.evaluation.request
    free = analysis.free_intervals() if is_own else FreeIntervals(request, given)
    if len(set(taus.values())) == 1:
        return _Interval("tau", shortest, partial(free.with_proof_tests, taus))
    remark = "All proof-test intervals scale with the shortest; no other interval does."
    return _Interval("shortest tau", shortest, partial(free.with_proof_tests, taus), remark)


def _by_setting(
    request: Request, given: Mapping[str, object], name: str, hours: float
) -> _Interval:
    """The interval that one setting gives."""

    def result(multiple: Fraction) -> float | None:
        settings = {**given, name: round(hours * float(multiple), 9)}
        if isinstance(written := given.get(name), str) and not is_quantity(written):
            # The expression stays, as its symbols have values among the settings.
            settings[name] = f"({written})*{multiple}"
        try:
            return float(compute(request.for_numbers(settings), request.method_name))
        except SymsilError:
            return None

    return _Interval(name, hours, result)


def _banded(analysis: Analysis) -> Measure:
    """PFD, without its SIL bands where the verdict allows none."""
    return replace(_PFD, sil_ceilings=()) if analysis.verdict.obstacle else _PFD


def _target_levels(analysis: Analysis) -> list[Level]:
    """The SIL target's limit, if there is one on pfd."""
    is_pfd = analysis.evaluation.request.measure.name == "pfd"
    if is_pfd and analysis.sil_target and analysis.sil_target.bounds(_PFD):
        return [Level("target", analysis.sil_target.limit(_PFD))]
    return []
