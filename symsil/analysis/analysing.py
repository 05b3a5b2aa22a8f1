"""`analyse`, which reads a user's arguments and gives a checked Analysis."""

from typing import Unpack, overload

from symsil.analysis.findings import Analysis
from symsil.errors import raise_warnings
from symsil.evaluation.sil_keywords import SettingsWithSilTarget
from symsil.methods import MethodName
from symsil.model.any_model import Target
from symsil.quantities.measures import MeasureName
from symsil.request import Request


@overload
def analyse(
    target: Target,
    measure: MeasureName | None = None,
    method: MethodName | None = None,
    **settings: Unpack[SettingsWithSilTarget],
) -> Analysis: ...
@overload
def analyse(
    target: Target, measure: str | None = None, method: str | None = None, **settings: object
) -> Analysis: ...
def analyse(
    target: Target, measure: str | None = None, method: str | None = None, **settings: object
) -> Analysis:
    """Evaluate a measure, judge it against a SIL target, and explain where it comes from.

    Args:
        target: A voting such as "2oo3", a model, or the path of a model file.
        measure: "pfd" (the default), "pfh", "mdt", "str", "mttfs", or another of the manual's.
            A chain's default is "probability".
        method: "simplified" (the default), "exact", "markov", or a published one such as
            "iec61508". A chain's default is "exact".
        **settings: Parameters, choices and overrides, as for `evaluate`, but no arrays. A bare
            time is in hours, and a bare rate is per hour. A SIL target is `sil=` (1 to 4), `pfd=`,
            `pfh=`, or `tolerable_frequency=` with `demand_frequency=`; by default, the model's own.
            So are `rrf=`, `mttfs=` and `route=` ("1H", "2H" or "iec61511"). `sc=` and
            `certified_sil=` override the components' claims.

    Returns:
        The Analysis: the value, the verdict, the shares of subsystems and cut sets, importances,
        sensitivities, PFD(t) and the architectural limit.

    Raises:
        SymsilError: If the input is bad or incomplete, or the method does not cover the model.
            Also if the value fails its check against independent numerics.

    Warns:
        SymsilWarning: As `evaluate` does, and if only some of the components have a type.

    Example:
        >>> analysis = analyse("svend-hipps", sil=2)
        >>> analysis.meets_target, analysis.cut_sets[0].members
        (True, ('solenoid',))
    """
    request, settings = Request.read_with(target, measure, method, settings)
    analysis = Analysis(request, settings, check=True)
    raise_warnings(analysis.warnings)
    return analysis
