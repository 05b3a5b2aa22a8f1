"""The two plots of a report. Each gives a drawing, or a sentence that says why there is none."""

from collections.abc import Mapping
from dataclasses import replace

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
from symsil.reports.drawing.band_plot import plot
from symsil.reports.drawing.canvas import Drawing

_MONTH = HOURS_IN_YEAR / 12
_MULTIPLES = np.array([1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 21, 24, 30, 36, 42, 48]) / 12
"""Twelfths, so that the calendars still repeat together soon."""
_PFD = MEASURES["pfd"]


def _banded(analysis: Analysis) -> Measure:
    """PFD, without its SIL bands where the verdict allows none."""
    return replace(_PFD, sil_ceilings=()) if analysis.verdict.obstacle else _PFD


def _target(analysis: Analysis) -> list[tuple[str, float]]:
    sil_target = analysis.sil_target
    return (
        [("target", sil_target.limit(_PFD))]
        if sil_target and analysis.evaluation.request.measure.name == "pfd"
        else []
    )


def over_time(analysis: Analysis, given: Mapping[str, object]) -> Drawing:
    request, case = analysis.evaluation.request, analysis.evaluation.numeric_case.case
    levels = _target(analysis)
    if isinstance(case.model, ResolvedChain):
        tests = request.but("probability", "exact").for_numbers(given).case
        assert isinstance(tests.model, ResolvedChain)
        ends = [
            float(tests.sample(when.first) or tests.sample(when.every))
            for when, _ in tests.model.tests
        ]
        hours = min(ends, default=HOURS_IN_YEAR) * np.linspace(0, 1, 120) ** 2
        values = compute(
            request.but("transient", "exact").for_numbers({**given, "t": hours}), "exact"
        )
        caption = (
            "The probability of the failed states, from the first state, "
            f"{'up to the first test' if ends else 'over a year'}."
        )
        caption += " The SIL bands apply only if those states are dangerous ones."
    elif "weibull" in request.method_name:
        raise SymsilError("it is not derived for channels that age")
    else:
        hours, values = analysis.curve.points(600)
        levels.append(("average", float(compute(analysis.numeric_case("pfd", "exact"), "exact"))))
        caption = (
            "The exact PFD(t) over one period of the tests. "
            f"Its peak is {figure(analysis.curve.peak)}."
        )
        if hours.size > 4000:
            raise SymsilError("the calendar has too many tests to draw")
    return plot(
        caption, ("time [months]", "PFD(t)"), hours / _MONTH, values, _banded(analysis), levels
    )


def over_interval(analysis: Analysis, given: Mapping[str, object]) -> Drawing:
    request, case = analysis.evaluation.request, analysis.evaluation.numeric_case.case
    if request.measure.name not in ("pfd", "probability", "csu"):
        request = request.but("pfd", "exact")
        case = request.for_numbers(given).case
    if isinstance(case.model, ResolvedChain):
        names = [when.every for when, _ in case.model.tests if when.every.is_Symbol]
        if not names:
            raise SymsilError("the chain has no test whose interval is a symbol")
        name, now, others = names[0].name, float(case.sample(names[0])), dict(given)
    else:
        values = request.for_numbers(given)
        taus = (
            {float(values.shown["tau"])}
            if case.voting and "tau" in values.shown
            else {float(case.sample(p.inputs["tau"])) for p in case.parts if "tau" in p.inputs}
        )
        if not taus:
            raise SymsilError("no component is proof-tested")
        name, now, others = "tau", min(taus), dict(given)
        if len(taus) > 1:
            name, now = BASE.name, float(case.sample(sp.Symbol(BASE.name)))
        elif not case.voting:
            others = {key: raw for key, raw in given.items() if not key.endswith((".tau", "_tau"))}
    points = {}
    for interval in now * _MULTIPLES:
        try:
            numeric_case = request.for_numbers({**others, name: round(float(interval), 9)})
            points[interval / _MONTH] = float(compute(numeric_case, request.method_name))
        except SymsilError:
            continue  # Such as a proof test past the end of the mission.
    if len(points) < 3 or now / _MONTH not in points:
        raise SymsilError("the other intervals leave it no room")
    scaling = " All intervals scale with it." * (name == BASE.name)
    caption = (
        f"PFDavg by {request.method_name} against the test "
        f"interval; the square is the present one.{scaling}"
    )
    mark = now / _MONTH, points[now / _MONTH]
    return plot(
        caption,
        (f"{name} [months]", "PFDavg"),
        list(points),
        list(points.values()),
        _banded(analysis),
        _target(analysis),
        mark,
    )
