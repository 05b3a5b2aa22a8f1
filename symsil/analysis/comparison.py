"""Every method that applies, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from symsil.errors import SymsilError, raise_warnings
from symsil.evaluation.computing import compute
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import Figure, judge
from symsil.model.any_model import Target
from symsil.model.sil_target import SilTarget
from symsil.quantities.parameters import EXTRAS
from symsil.request import Request

_MODEL_CHANGING = ("shape", "interval_number")


@dataclass(frozen=True)
class Row:
    method: str
    value: float
    ratio: float | None
    """To the exact value, where there is one."""
    safe: bool | None
    sil_band: int | None
    band_changes: bool
    leaves_out: str


@dataclass(frozen=True)
class Comparison:
    target: str
    measure: str
    rows: tuple[Row, ...]
    not_covered: Mapping[str, str]
    """Why each of the other methods does not apply."""
    warnings: tuple[str, ...]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, method: str) -> Row:
        return {row.method: row for row in self.rows}[method]


def compare(target: Target, measure: str | None = None, **settings: object) -> Comparison:
    """The value by every method that applies, with its ratio to `exact`.

    >>> round(compare("1oo2", lambda_du=1e-8, tau=8760, beta=0)["fta"].ratio, 3)
    0.75
    """
    comparison = compare_methods(Request.read(target, measure, None), settings)
    raise_warnings(comparison.warnings)
    return comparison


def compare_methods(
    request: Request, settings: Mapping[str, object], sil_target: SilTarget | None = None
) -> Comparison:
    """All methods get the same model, so none keeps a default that the others lack."""
    is_chain, measure = request.is_chain, request.measure
    settings = request.resolver.respelt(settings)
    table = request.methods
    values, left_out, refused, target = {}, {}, {}, ""
    doubts: dict[str, None] = {}
    first_error: SymsilError | None = None
    figure: Figure | None = None
    for name in sorted(table, key=lambda name: name not in ("exact", "weibull")):
        method = table[name]
        extras = [
            key
            for key in settings
            if key.rpartition(".")[2] in set(EXTRAS) - {*method.takes, *_MODEL_CHANGING}
        ]
        given = {key: value for key, value in settings.items() if is_chain or key not in extras}
        asked = replace(request, method_name=name, defaults_of=name if method.options else "exact")
        # The PDS method's counterpart of the others' pfd is its csu.
        variants = {name: asked} | (
            {"pds (csu)": asked.but("csu")} if name == "pds" and measure.name == "pfd" else {}
        )
        for label, one in variants.items():
            try:
                numeric_case = one.for_numbers(given)
                value = compute(numeric_case, name)
            except SymsilError as error:
                first_error = first_error or error
                refused[label] = str(error).removeprefix(f"{name} ").partition(": use ")[0]
                continue
            if np.ndim(value):
                raise SymsilError("a comparison is of one set of values: give no arrays")
            # What decides whether a figure has a meaning is the same for every method.
            figure = figure or assess(one, given).figure
            values[label], target = float(value), numeric_case.case.target
            text = "nothing that its source knows" if label != name else method.leaves_out
            left_out[label] = "; ".join([text, *extras]).removeprefix("nothing; ")
            doubts |= dict.fromkeys(
                doubt for doubt in numeric_case.warnings if doubt != method.warning
            )
    if not values and first_error:
        raise first_error
    exact = values.get("exact", values.get("weibull"))
    assert figure is not None
    if obstacle := judge(figure, sil_target).obstacle:
        doubts[f"no SIL band is shown, as {obstacle.reason}"] = None
    rows = []
    for label, value in values.items():
        ratio = (
            None if exact is None else 1.0 if value == exact else value / exact if exact else np.inf
        )
        safe = (
            None if ratio is None else (ratio - 1) * (1 if measure.higher_is_worse else -1) > -1e-9
        )
        band = judge(replace(figure, value=value), sil_target).band
        rows.append(
            Row(
                label,
                value,
                ratio,
                safe,
                band,
                exact is not None and band is not None and band != measure.sil_band(exact),
                left_out[label],
            )
        )
    return Comparison(target, measure.name, tuple(rows), refused, tuple(doubts))
