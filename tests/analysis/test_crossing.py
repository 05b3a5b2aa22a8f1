"""The short cut ends where a whole bisection does, or gives up."""

import math

import pytest

from symsil.analysis.solving.crossing import Trial, end_of_bisection


def short_cut(excess):
    asked = []

    def attempt(hours):
        asked.append(hours)
        return Trial(hours, excess(hours) <= 0, excess(hours))

    return end_of_bisection(attempt, attempt(8000.0), attempt(9000.0), attempt(10000.0)), asked


@pytest.mark.parametrize("crossing", [8000.0, 8000.001, 8500.0, 8760.0, 8999.999])
def test_a_smooth_figure_takes_few_attempts(crossing):
    below, above = 8000.0, 9000.0
    while above > below * (1 + 1e-10):
        middle = (below + above) / 2
        below, above = (middle, above) if middle <= crossing else (below, middle)
    end, asked = short_cut(lambda hours: 2 * math.log(hours / crossing))
    assert end.hours == below
    assert len(asked) <= 9


@pytest.mark.parametrize("beyond", [1.0, math.inf, math.nan])
def test_a_step_is_left_to_the_bisection(beyond):
    assert short_cut(lambda hours: -1.0 if hours < 8123 else beyond)[0] is None
