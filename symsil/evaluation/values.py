"""`evaluate`: the value of a measure, with its assumptions and warnings. It needs no formula."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Unpack, overload

from symsil.errors import raise_warnings
from symsil.evaluation.conventions import ConventionDoubt, convention_doubt
from symsil.evaluation.doubts import doubts_of_each_value, figure_doubts, hazard_doubts
from symsil.evaluation.estimator import estimate
from symsil.evaluation.verdict import Figure
from symsil.methods import MethodName
from symsil.model.any_model import Target
from symsil.quantities.measures import WITH_DEMANDS, MeasureName
from symsil.quantities.parameters import Settings
from symsil.quantities.units import Array
from symsil.request import Request
from symsil.resolve.case import NumericCase


@dataclass(frozen=True)
class Evaluation:
    """A value with all that a reader needs to trust it."""

    request: Request
    numeric_case: NumericCase
    figure: Figure
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    general_warnings: tuple[str, ...]
    """Those of the warnings that are not about the size of the result."""
    is_interpolated: bool

    @property
    def value(self) -> float | Array:
        value: float | Array = self.figure.value
        return value

    @property
    def exact(self) -> float | Array | None:
        """For an approximation, what `exact` gives."""
        exact: float | Array | None = self.figure.exact
        return exact

    def convention_doubt(self, given: Mapping[str, object]) -> ConventionDoubt | None:
        """The warning about vendors' conventions. It costs a second value, so it is asked for."""
        return convention_doubt(self.request, given, self.numeric_case, self.value)

    def convention_warnings(self, given: Mapping[str, object]) -> tuple[str, ...]:
        """The text of that warning, if there is one."""
        doubt = self.convention_doubt(given)
        return (doubt.text,) if doubt else ()

    def each_warning(self, count: int) -> Iterator[tuple[str, ...]]:
        """The warnings about the size of the result, for each of a row of `count` values."""
        return doubts_of_each_value(self.request, self.numeric_case.case, self.figure, count)


@overload
def evaluate(
    target: Target,
    measure: MeasureName | None = None,
    method: MethodName | None = None,
    **settings: Unpack[Settings],
) -> float | Array: ...
@overload
def evaluate(
    target: Target, measure: str | None = None, method: str | None = None, **settings: object
) -> float | Array: ...
def evaluate(
    target: Target, measure: str | None = None, method: str | None = None, **settings: object
) -> float | Array:
    """Compute the value of a measure, such as PFDavg, for a voting or a model.

    The test intervals may stand in any ratio. An approximation is compared with `exact`.

    Args:
        target: A voting such as "2oo3", a model, or the path of a model file.
        measure: "pfd" (the default), "pfh", "mdt", "str", "mttfs", or another of the manual's.
            A chain's default is "probability".
        method: "simplified" (the default), "exact", "markov", or a published one such as
            "iec61508". A chain's default is "exact".
        **settings: Parameters, such as `lambda_du="614 FIT"`, choices, such as
            `testing="staggered"`, and overrides, such as `valve_tau=4380`. A bare time is in
            hours, and a bare rate is per hour. A parameter may be an array.

    Returns:
        A float, or an array by NumPy's broadcasting. A time is in hours, and a rate is per hour.

    Raises:
        SymsilError: If the input is bad or incomplete, or the method does not cover the model.

    Warns:
        SymsilWarning: If the input is suspect, or the value says little about safety. Also if an
            approximation is over 1 % optimistic, over 10 % pessimistic, or in another SIL band.
            And if `on_detected` is not given, where it would change the value more than twofold.

    Example:
        >>> value = evaluate("1oo1", method="exact", lambda_du="614 FIT", tau="1 year")
        >>> f"{value:.4e}"
        '2.6845e-03'
    """
    request, settings = Request.read_with(target, measure, method, settings)
    evaluation = assess(request, settings)
    raise_warnings((*evaluation.warnings, *evaluation.convention_warnings(settings)))
    return evaluation.value


def assess(request: Request, given: Mapping[str, object]) -> Evaluation:
    """Evaluate a request, and return the warnings with the value instead of raising them."""
    numeric_case = request.for_numbers(given)
    case, method = numeric_case.case, request.method
    found = estimate(request, given, numeric_case)
    general = tuple(dict.fromkeys((*numeric_case.warnings, *found.warnings)))
    if request.measure.name in WITH_DEMANDS and not request.is_chain:
        general += tuple(hazard_doubts(request, given, numeric_case))
    return Evaluation(
        request,
        numeric_case,
        found.figure,
        assumptions=(*case.assumptions, *method.assumptions(case, method.fault_tree(case))),
        warnings=(*general, *figure_doubts(request, case, found.figure)),
        general_warnings=general,
        is_interpolated=found.is_interpolated,
    )
