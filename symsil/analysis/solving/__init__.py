"""`solve`: the longest test interval that meets a SIL target, or the best offset or interval."""

from collections.abc import Mapping
from typing import Unpack, overload

from symsil.analysis.solving.best_value import best_value, shifts_tests
from symsil.analysis.solving.longest_interval import longest_interval
from symsil.analysis.solving.solution import Solution
from symsil.errors import SymsilError, quote, raise_warnings
from symsil.evaluation.sil_keywords import SettingsWithSilTarget
from symsil.methods import MethodName
from symsil.model.any_model import Target
from symsil.quantities.measures import MeasureName
from symsil.request import Request


@overload
def solve(
    target: Target,
    parameter: str = "tau",
    *,
    measure: MeasureName | None = None,
    method: MethodName | None = None,
    best: bool = False,
    **settings: Unpack[SettingsWithSilTarget],
) -> Solution: ...
@overload
def solve(
    target: Target,
    parameter: str = "tau",
    *,
    measure: str | None = None,
    method: str | None = None,
    best: bool = False,
    **settings: object,
) -> Solution: ...
def solve(
    target: Target,
    parameter: str = "tau",
    *,
    measure: str | None = None,
    method: str | None = None,
    best: bool = False,
    **settings: object,
) -> Solution:
    """Find the longest test interval that meets a SIL target, or the best offset or interval.

    An interval is sought between 1 hour and 100 years, and an offset within its interval.

    Args:
        target: A voting such as "2oo3", a model, or the path of a model file.
        parameter: The interval to solve for: "tau" (the default), or another, such as "valve.tau".
            For an offset, such as "valve.offset", or a symbol in one, the best value is sought.
        measure: "pfd" (the default), or another that the SIL target limits, such as "pfh".
        method: "simplified" (the default), "exact", "markov", or a published one such as
            "iec61508". A chain's default is "exact".
        best: Whether to find the interval at which the measure is best, which needs no target.
            There is one only where tests do harm too, as when they take time.
        **settings: The other parameters, and the SIL target, as for `analyse`. A bare time is in
            hours, and a bare rate is per hour.

    Returns:
        The Solution. Its `interval` is in hours, or None if no interval meets the target or
        no value is best. A best value has a `closed_form` where the derivative has a simple root.

    Raises:
        SymsilError: If the input is bad, the longest interval has no SIL target, or `parameter`
            is no interval or offset.

    Warns:
        SymsilWarning: As `analyse` does, and if only round intervals could be tried.

    Example:
        >>> round(solve("1oo1", "tau", lambda_du=1e-6, sil=2).interval)
        20000
        >>> solve("1oo1", best=True, lambda_du=1e-6, test_duration=4).closed_form
        sqrt(2)*sqrt(test_duration/lambda_du)
    """
    request, settings = Request.read_with(target, measure, method, settings, complete=False)
    solution = solve_quietly(request, parameter, settings, best)
    raise_warnings(solution.warnings)
    return solution


def solve_quietly(
    request: Request, parameter: str, settings: Mapping[str, object], best: bool
) -> Solution:
    """Run the search that the parameter calls for. Its warnings are returned, and not raised."""
    if not isinstance(best, bool):
        raise SymsilError(f"best={quote(best)} is no switch: give True or False")
    if best or shifts_tests(request, parameter, settings):
        return best_value(request, parameter, settings)
    return longest_interval(request, parameter, settings)
