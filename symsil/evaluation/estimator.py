"""Computing a figure: the value, and beside it all that a verdict on it needs.

That is the exact value for an approximation, and for a PFH the share of the time spent failed.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from symsil.errors import SymsilError
from symsil.evaluation.batches import Batch, batches
from symsil.evaluation.computing import compute, deciding_arguments, interpolate
from symsil.evaluation.verdict import Figure
from symsil.methods import methods_for
from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import DEFAULT_OPTIONS
from symsil.quantities.units import Array
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.request import Request
from symsil.resolve.case import NumericCase


@dataclass(frozen=True)
class Estimate:
    """A figure, and any warnings about how it was got."""

    figure: Figure
    warnings: list[str]
    is_interpolated: bool


def estimate(request: Request, given: Mapping[str, object], numeric_case: NumericCase) -> Estimate:
    """Compute the figure of a case. Arrays that need several formulas go batch by batch."""
    if numeric_case.shape:
        found = batches(given, numeric_case, deciding_arguments(numeric_case, request))
        if found is not None:
            return _estimate_batches(request, numeric_case, found)
    return Estimator(request, given, numeric_case).estimate()


def _estimate_batches(request: Request, numeric_case: NumericCase, found: list[Batch]) -> Estimate:
    """Estimate each batch as a case of its own, and put its results back in their places."""
    shape = numeric_case.shape
    size = math.prod(shape)
    value, exact, time_failed = np.zeros(size), np.zeros(size), np.zeros(size)
    absorbed = np.zeros(size, dtype=bool)
    any_exact, any_interpolated = False, False
    warnings = []
    for batch in found:
        own = estimate(request, batch.given, request.for_numbers(batch.given))
        warnings += own.warnings
        any_interpolated |= own.is_interpolated
        value[batch.points] = own.figure.value
        time_failed[batch.points] = own.figure.time_failed
        absorbed[batch.points] = own.figure.absorbed
        if own.figure.exact is None:
            exact[batch.points] = own.figure.value
        else:
            exact[batch.points] = own.figure.exact
            any_exact = True
    figure = Figure(
        request.measure,
        value=value.reshape(shape),
        exact=exact.reshape(shape) if any_exact else None,
        time_failed=time_failed.reshape(shape),
        absorbed=absorbed.reshape(shape),
        demand_rate=numeric_case.demand_rate,
    )
    return Estimate(figure, warnings, any_interpolated)


class Estimator:
    """Computes the figure of a case for which one formula holds, at its own values or at others."""

    def __init__(
        self, request: Request, given: Mapping[str, object], numeric_case: NumericCase
    ) -> None:
        self.request = request
        self.given = given
        self.numeric_case = numeric_case
        self._benchmark_case = _without_choices(numeric_case)
        self._pfd_cases: dict[str, NumericCase] = {}
        self._has_interpolated = False

    def estimate(
        self, changes: Mapping[str, Array] | None = None, with_exact: bool = True
    ) -> Estimate:
        """Compute the figure, with the arguments in `changes` at other values."""
        request, case = self.request, self.numeric_case.case
        changes = changes or {}
        value = self._compute(_changed(self.numeric_case, changes), request.method_name)
        warnings = list(case.traps)
        exact = None
        if with_exact:
            try:
                exact = self._exact(changes)
            except SymsilError as error:
                warnings.append(f"the value could not be compared with exact, because {error}")
        figure = Figure(
            request.measure,
            value=value,
            exact=exact,
            time_failed=self._time_failed(changes) if request.measure.name == "pfh" else 0.0,
            absorbed=bool(case.traps),
            demand_rate=self.numeric_case.demand_rate,
        )
        return Estimate(figure, warnings, self._has_interpolated)

    def _compute(self, numeric_case: NumericCase, method: str) -> float | Array:
        """One measure by one method, interpolated where the request allows that and it pays."""
        values = interpolate(numeric_case, method) if self.request.may_interpolate else None
        if values is None:
            return compute(numeric_case, method)
        self._has_interpolated = True
        return values

    def _exact(self, changes: Mapping[str, Array]) -> float | Array | None:
        """The value by the method that this one approximates; None if there is none to be had."""
        method = self.request.method
        benchmark = methods_for(self.numeric_case.case)[method.benchmark]
        if benchmark is method or benchmark.objection_to(self._benchmark_case.case):
            return None
        return self._compute(_changed(self._benchmark_case, changes), benchmark.name)

    def _time_failed(self, changes: Mapping[str, Array]) -> float | Array:
        """The pfd that goes with a pfh. If no method gives it, the function counts as failed."""
        for method in "exact", self.request.method_name, "simplified":
            try:
                if method not in self._pfd_cases:
                    pfd_request = self.request.but("pfd", method)
                    self._pfd_cases[method] = pfd_request.for_numbers(self.given)
                return self._compute(_changed(self._pfd_cases[method], changes), method)
            except SymsilError:
                continue
        # A certificate may give a pfh alone. The time failed is then that of the other components.
        case = self.numeric_case.case
        if any("pfh" in component.inputs for component in case.parts):
            others = replace(self.numeric_case, case=replace(case, measure=MEASURES["pfd"]))
            with suppress(SymsilError):
                return self._compute(_changed(others, changes), "exact")
        return 1.0


def _changed(numeric_case: NumericCase, changes: Mapping[str, Array]) -> NumericCase:
    """The case with new values for those of the named arguments that it has."""
    values = {name: changes.get(name, value) for name, value in numeric_case.values.items()}
    return replace(numeric_case, values=values)


def _without_choices(numeric_case: NumericCase) -> NumericCase:
    """The case as the exact model takes it: with no choice of a published formula, and pfd for csu.

    The exact model refuses a published method's extra settings, but these choices change only
    the formula and not what is modelled, so they may be dropped.
    """
    choices = {name: DEFAULT_OPTIONS[name] for name in ("variant", "factors", "beta_multiplier")}
    case = numeric_case.case
    is_csu = case.measure.name == "csu"
    if not is_csu and all(choices.items() <= one.options.items() for one in case.parts):
        return numeric_case

    # The cache keeps an item that is a member twice as one item.
    @cache
    def plain(node: ResolvedComponent | ResolvedGroup) -> ResolvedComponent | ResolvedGroup:
        if isinstance(node, ResolvedComponent):
            return replace(node, options={**node.options, **choices})
        return replace(node, members=tuple(map(plain, node.members)))

    measure = MEASURES["pfd"] if is_csu else case.measure
    return replace(numeric_case, case=replace(case, model=plain(case.model), measure=measure))
