"""`compare`: the value by every method that applies, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Unpack, overload

import numpy as np

from symsil.errors import SymsilError, raise_warnings
from symsil.evaluation.computing import compute
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import judge
from symsil.methods import METHODS
from symsil.model.any_model import Target
from symsil.model.sil_target import SilTarget
from symsil.quantities.measures import Measure, MeasureName
from symsil.quantities.parameters import EXTRAS, Settings
from symsil.request import Request

_MODEL_CHANGING = ("shape", "interval_number", "comparison_efficiency", "form")
"""Extra settings that no method may ignore: one that does not take them does not apply."""
_OPTIMISM_THAT_MATTERS = 0.01
"""As for the warning beside a single result."""
_BENCHMARKS = [name for name, method in METHODS.items() if method.is_benchmark]
"""The first of these that applies gives the exact value."""


@dataclass(frozen=True)
class Row:
    """What one method gives in a Comparison.

    Attributes:
        method: The method's name.
        value: Its value of the measure; a time is in hours, and a rate is per hour.
        ratio: The value over the exact one; None if there is no exact one.
        safe: Whether it is the exact value or errs on the safe side; None as for `ratio`.
        sil_band: 0 to 4; None if the measure has no bands, or the figure has no meaning.
        band_changes: Whether the exact value lies in another band.
        leaves_out: What the method does not model, in words.
        unsafe: Whether it errs on the unsafe side by enough to matter: by over 1 %, into another
            SIL band, or across the limit of a target.
    """

    method: str
    value: float
    ratio: float | None
    safe: bool | None
    sil_band: int | None
    band_changes: bool
    leaves_out: str
    unsafe: bool = False


@dataclass(frozen=True)
class Comparison:
    """What `compare` found. Iterate over it for the rows, or index it by a method's name.

    Attributes:
        target: The voting, or the model's name.
        measure: The measure's name.
        rows: A Row for each method that applies, the exact one first.
        not_covered: For each of the other methods, why it does not apply.
        warnings: The text of each warning.
    """

    target: str
    measure: str
    rows: tuple[Row, ...]
    not_covered: Mapping[str, str]
    warnings: tuple[str, ...]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, method: str) -> Row:
        return {row.method: row for row in self.rows}[method]


@overload
def compare(
    target: Target, measure: MeasureName | None = None, **settings: Unpack[Settings]
) -> Comparison: ...
@overload
def compare(target: Target, measure: str | None = None, **settings: object) -> Comparison: ...
def compare(target: Target, measure: str | None = None, **settings: object) -> Comparison:
    """Compute a measure by every method that applies, with each value's ratio to `exact`.

    Args:
        target: A voting such as "2oo3", a model, or the path of a model file.
        measure: "pfd" (the default), "pfh", "mdt", "str", "mttfs", or another of the manual's.
            A chain's default is "probability".
        **settings: Parameters, choices and overrides, as for `evaluate`, but no arrays.
            A bare time is in hours, and a bare rate is per hour.

    Returns:
        The Comparison, with a row for each method.

    Raises:
        SymsilError: If the input is bad or incomplete, or no method covers the model.

    Warns:
        SymsilWarning: If the input is suspect, or no SIL band may be shown.

    Example:
        >>> round(compare("1oo2", lambda_du=1e-8, tau=8760, beta=0)["fta"].ratio, 3)
        0.75
    """
    request, settings = Request.read_with(target, measure, None, settings)
    comparison = compare_methods(request, settings)
    raise_warnings(comparison.warnings)
    return comparison


@dataclass(frozen=True)
class _Entrant:
    """One method as it enters a comparison."""

    label: str
    request: Request
    given: Mapping[str, object]
    leaves_out: str


def compare_methods(
    request: Request, settings: Mapping[str, object], sil_target: SilTarget | None = None
) -> Comparison:
    """Compare the methods, and return the warnings with the result instead of raising them."""
    values: dict[str, float] = {}
    not_covered: dict[str, str] = {}
    errors: list[SymsilError] = []
    doubts: list[str] = []
    covered: list[_Entrant] = []
    for entrant in _entrants(request, request.resolver.respelt(settings)):
        method_name = entrant.request.method_name
        try:
            numeric_case = entrant.request.for_numbers(entrant.given)
            value = compute(numeric_case, method_name)
        except SymsilError as error:
            errors.append(error)
            reason = str(error).removeprefix(f"{method_name} ")
            not_covered[entrant.label] = reason.partition(": use ")[0]
            continue
        if np.ndim(value):
            raise SymsilError("a comparison is of one set of values: give no arrays")
        covered.append(entrant)
        values[entrant.label] = float(value)
        doubts += [one for one in numeric_case.warnings if one != entrant.request.method.warning]
    if not covered:
        raise errors[0]

    # What decides whether a figure has a meaning is the same for every method.
    evaluation = assess(covered[0].request, covered[0].given)
    if obstacle := judge(evaluation.figure, sil_target).obstacle:
        doubts.append(f"no SIL band is shown, as {obstacle.reason}")
    doubts += evaluation.convention_warnings(covered[0].given)
    exact = next((values[name] for name in _BENCHMARKS if name in values), None)
    rows = []
    for entrant in covered:
        value = values[entrant.label]
        band = judge(replace(evaluation.figure, value=value), sil_target).band
        row = _row(entrant, request.measure, value, band, exact)
        if exact is not None and row.ratio is not None and not row.safe:
            verdicts = {
                judge(replace(evaluation.figure, value=one, exact=None), sil_target).met
                for one in (value, exact)
            }
            is_far = abs(row.ratio - 1) > _OPTIMISM_THAT_MATTERS
            row = replace(row, unsafe=is_far or row.band_changes or len(verdicts) > 1)
        rows.append(row)
    return Comparison(
        target=evaluation.numeric_case.case.target,
        measure=request.measure.name,
        rows=tuple(rows),
        not_covered=not_covered,
        warnings=tuple(dict.fromkeys(doubts)),
    )


def _entrants(request: Request, settings: Mapping[str, object]) -> Iterator[_Entrant]:
    """Every method, the exact ones first, each without the extra settings that it does not take.

    All methods get the same model, so none keeps a default that the others lack.
    """
    for name in sorted(request.methods, key=lambda name: name not in _BENCHMARKS):
        method = request.methods[name]
        unknown_to_it = set(EXTRAS) - {*method.takes, *_MODEL_CHANGING}
        ignored = [key for key in settings if key.rpartition(".")[2] in unknown_to_it]
        given = {
            key: value for key, value in settings.items() if request.is_chain or key not in ignored
        }
        asked = replace(request, method_name=name, defaults_of=name if method.options else "exact")
        yield _Entrant(name, asked, given, _omissions(method.leaves_out, ignored))
        if counterpart := method.counterparts.get(request.measure.name):
            omissions = _omissions("nothing that its source knows", ignored)
            yield _Entrant(f"{name} ({counterpart})", asked.but(counterpart), given, omissions)


def _omissions(always: str, ignored_settings: list[str]) -> str:
    return "; ".join([always, *ignored_settings]).removeprefix("nothing; ")


def _row(
    entrant: _Entrant, measure: Measure, value: float, band: int | None, exact: float | None
) -> Row:
    """Set one method's value against the exact one."""
    if exact is None:
        return Row(entrant.label, value, None, None, band, False, entrant.leaves_out)
    if value == exact:
        ratio = 1.0
    elif exact == 0:
        ratio = np.inf
    else:
        ratio = value / exact
    caution = ratio - 1 if measure.higher_is_worse else 1 - ratio
    return Row(
        method=entrant.label,
        value=value,
        ratio=ratio,
        safe=caution > -1e-9,
        sil_band=band,
        band_changes=band is not None and band != measure.sil_band(exact),
        leaves_out=entrant.leaves_out,
    )
