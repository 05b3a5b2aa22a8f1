"""The two plots of a report: PFD against time, and PFDavg against the test interval.

Where a plot cannot be drawn, a SymsilError says why, and the report prints that in its place.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from symsil.analysis.findings import Analysis
from symsil.errors import SymsilError
from symsil.evaluation.computing import compute
from symsil.output.numbers import figure
from symsil.quantities.measures import MEASURES, Measure
from symsil.quantities.parameters import BASE
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.records.resolved import ResolvedChain
from symsil.reports.drawing.band_plot import Level, plot
from symsil.reports.drawing.canvas import Drawing
from symsil.request import Request

PLOTTED_MEASURES = ("pfd", "probability", "csu")
"""The measures that are plotted as they are. For any other, the plots show pfd."""

_MOST_POINTS = 4000
_MONTH = HOURS_IN_YEAR / 12
_MULTIPLES = np.array([1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 21, 24, 30, 36, 42, 48]) / 12
"""Twelfths, so that the calendars still repeat together soon."""
_PFD = MEASURES["pfd"]
_TIME_AXES = ("time [months]", "PFD(t)")


class _Interval(NamedTuple):
    """The test interval that a plot varies."""

    name: str
    hours: float
    """Its value in the model."""
    others: Mapping[str, object]
    """The settings that stay as they are."""


def over_time(analysis: Analysis, given: Mapping[str, object]) -> Drawing:
    """Plot the exact PFD(t) over one period of the tests, with its average."""
    if analysis.is_chain:
        return _chain_over_time(analysis, given)
    if analysis.evaluation.request.method.channels_age:
        raise SymsilError("it is not derived for channels that age")
    hours, values = analysis.curve.points(600)
    average = float(compute(analysis.numeric_case("pfd", "exact"), "exact"))
    if hours.size > _MOST_POINTS:
        raise SymsilError("the calendar has too many tests to draw")
    caption = (
        f"The exact PFD(t) over one period of the tests. Its peak is {figure(analysis.curve.peak)}."
    )
    levels = [*_target_levels(analysis), Level("average", average)]
    return plot(caption, _TIME_AXES, hours / _MONTH, values, _banded(analysis), levels)


def _chain_over_time(analysis: Analysis, given: Mapping[str, object]) -> Drawing:
    """Plot a chain's settled test cycle. With no test, or an absorbing state, its transient."""
    request = analysis.evaluation.request
    case = request.but("probability", "exact").for_numbers(given).case
    assert isinstance(case.model, ResolvedChain)
    proviso = "The SIL bands apply only if those states are dangerous ones."
    if case.model.tests and not case.traps:
        hours, values = analysis.curve.points(600)
        if hours.size > _MOST_POINTS:
            raise SymsilError("the calendar has too many tests to draw")
        caption = (
            "The probability of the failed states over one settled cycle of the tests. Its peak "
            f"is {figure(analysis.curve.peak)}. {proviso}"
        )
        average = float(compute(request.but("probability", "exact").for_numbers(given), "exact"))
        levels = [*_target_levels(analysis), Level("average", average)]
        return plot(caption, _TIME_AXES, hours / _MONTH, values, _banded(analysis), levels)
    first_tests = [
        float(case.sample(schedule.first) or case.sample(schedule.every))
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
    interval = _interval_to_vary(request, given)
    by_months = {}
    for hours in interval.hours * _MULTIPLES:
        settings = {**interval.others, interval.name: round(float(hours), 9)}
        try:
            value = compute(request.for_numbers(settings), request.method_name)
        except SymsilError:
            continue  # Such as a proof test past the end of the mission.
        by_months[hours / _MONTH] = float(value)
    present = interval.hours / _MONTH
    if len(by_months) < 3 or present not in by_months:
        raise SymsilError("the other intervals leave it no room")
    caption = (
        f"PFDavg by {request.method_name} against the test interval; the square is the present one."
    )
    if interval.name == BASE.name:
        caption += " All intervals scale with it."
    return plot(
        caption,
        (f"{interval.name} [months]", "PFDavg"),
        list(by_months),
        list(by_months.values()),
        _banded(analysis),
        _target_levels(analysis),
        mark=(present, by_months[present]),
    )


def _interval_to_vary(request: Request, given: Mapping[str, object]) -> _Interval:
    """A chain's first test interval, the one tau of all components, or else the base interval."""
    numeric_case = request.for_numbers(given)
    case = numeric_case.case
    if isinstance(case.model, ResolvedChain):
        symbols = [schedule.every for schedule, _ in case.model.tests if schedule.every.is_Symbol]
        if not symbols:
            raise SymsilError("the chain has no test whose interval is a symbol")
        return _Interval(symbols[0].name, float(case.sample(symbols[0])), given)
    if case.voting and "tau" in numeric_case.shown:
        return _Interval("tau", float(numeric_case.shown["tau"]), given)
    taus = {float(case.sample(one.inputs["tau"])) for one in case.parts if "tau" in one.inputs}
    if not taus:
        raise SymsilError("no component is proof-tested")
    if len(taus) > 1:
        return _Interval(BASE.name, float(case.sample(sp.Symbol(BASE.name))), given)
    if not case.voting:
        # An override of one item's tau would hold that item back.
        given = {key: raw for key, raw in given.items() if not key.endswith((".tau", "_tau"))}
    return _Interval("tau", taus.pop(), given)


def _banded(analysis: Analysis) -> Measure:
    """PFD, without its SIL bands where the verdict allows none."""
    return replace(_PFD, sil_ceilings=()) if analysis.verdict.obstacle else _PFD


def _target_levels(analysis: Analysis) -> list[Level]:
    """The SIL target's limit, if there is one on pfd."""
    is_pfd = analysis.evaluation.request.measure.name == "pfd"
    if is_pfd and analysis.sil_target and analysis.sil_target.bounds(_PFD):
        return [Level("target", analysis.sil_target.limit(_PFD))]
    return []
