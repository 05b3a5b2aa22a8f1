"""A value, and all that explains it."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from symsil.analysis.architectural_limits import Element, architecture_of, elements
from symsil.analysis.contributions import CutSet, Subsystem, cut_set_shares, subsystem_shares
from symsil.analysis.importance import birnbaum_importance
from symsil.analysis.pfd_curve import Curve
from symsil.analysis.sensitivity import Sensitivity, sensitivities
from symsil.driver import formula_of
from symsil.errors import SymsilError, raise_warnings, some_of
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import judge
from symsil.model.any_model import Target
from symsil.model.sil_target import SIL_TARGET_KEYS, SilTarget, read_sil_target
from symsil.quantities.measures import WITH_DEMANDS
from symsil.records.formula import has_integral
from symsil.request import Request
from symsil.resolve.case import NumericCase
from symsil.resolve.overrides import Overridden


def split_sil_target(
    request: Request, settings: Mapping[str, object]
) -> tuple[SilTarget | None, dict[str, object]]:
    """The target that was given, or else the model's own; and the other settings."""
    sil_target = read_sil_target({name: settings.get(name) for name in SIL_TARGET_KEYS})
    if sil_target is not None:
        sil_target.limit(request.measure)
        stated = {name for name in SIL_TARGET_KEYS if settings.get(name) is not None}
        for name in stated & request.resolver.symbols():
            raise SymsilError(
                f"{name} names both a target and a symbol of the model: rename the symbol"
            )
    else:
        sil_target = request.resolver.sil_target
    given = {name: value for name, value in settings.items() if name not in SIL_TARGET_KEYS}
    given = request.resolver.respelt(given)
    return sil_target if sil_target and sil_target.applies_to(request.measure) else None, given


class Analysis:
    """The parts that take longer are worked out when they are first asked for."""

    def __init__(self, request: Request, settings: Mapping[str, object]) -> None:
        self.sil_target, self._given = split_sil_target(request, settings)
        self.evaluation = assess(request, self._given)
        if np.ndim(self.evaluation.value):
            raise SymsilError("an analysis is of one set of values: use evaluate for arrays")
        self.value = float(self.evaluation.value)
        self.assumptions, self.warnings = self.evaluation.assumptions, self.evaluation.warnings
        self.is_chain = request.is_chain
        self._request = request
        self.architecture = None
        if not request.measure.spurious:
            self.architecture = architecture_of(request.resolver.structure, self._given)
        self.verdict = judge(self.evaluation.figure, self.sil_target, self.architecture)
        self.sil_band, self.shortfall = self.verdict.band, self.verdict.shortfall
        self.meets_target = self.verdict.met
        self.architectural_sil = int(np.min(self.architecture.sil)) if self.architecture else None
        if self.sil_target and self.sil_target.doubt:
            self.warnings += (self.sil_target.doubt,)
        own = request.resolver.sil_target
        if own and not self.sil_target and request.measure.sil_ceilings:
            self.warnings += (
                f"the model's target {own.description} is not "
                f"judged: use the measure {own.measure}",
            )
        if self.architecture and self.architecture.untyped:
            self.warnings += (
                f"the architectural limit leaves out {some_of(self.architecture.untyped)}, "
                "which may lower it: give each a type",
            )

    def numeric_case(self, measure: str | None = None, method: str | None = None) -> NumericCase:
        # Shares add up for a probability or a rate, so a time takes those that it comes from.
        name = measure or self._request.measure.name
        name = {"mdt": "pfd", "mttfs": "str", "pfs": "str"}.get(name, name)
        name = "pfd" if method and name in (*WITH_DEMANDS, "csu") else name
        asked = self._request.as_structure().but(name, method)
        return asked.for_numbers(self._given)

    @cached_property
    def subsystems(self) -> list[Subsystem]:
        return subsystem_shares(self.numeric_case(), self._request.method_name)

    @cached_property
    def cut_sets(self) -> list[CutSet]:
        return cut_set_shares(
            self.numeric_case(method="simplified"), self._request.method_name == "fta"
        )

    @cached_property
    def importance(self) -> dict[str, float]:
        return birnbaum_importance(self.numeric_case(method="exact"))

    @cached_property
    def _sensitivities(self) -> tuple[str, list[Sensitivity]]:
        for method in self._request.method_name, "simplified":
            request = self._request.but(method=method)
            numeric_case, keep = self.evaluation.numeric_case, None
            if numeric_case.case.voting and method in ("exact", "simplified"):
                request = request.as_structure()
            elif numeric_case.case.voting:
                keep = [name for name, value in numeric_case.shown.items() if value != 0]
            formula = formula_of(request.for_formula(self._given, keep), request.method)
            try:
                if not has_integral(formula) and not any(
                    v.is_Matrix for v in formula.definitions.values()
                ):
                    return method, sensitivities(formula)
            except ZeroDivisionError:
                continue
        raise SymsilError(
            "sensitivities need a closed form that has a derivative at these values: give the "
            "intervals as numbers, and no rate of 0 under a common cause"
        )

    @property
    def sensitivity(self) -> list[Sensitivity]:
        return self._sensitivities[1]

    @property
    def sensitivity_method(self) -> str:
        """`simplified` where the method's own formula is an integral."""
        return self._sensitivities[0]

    @cached_property
    def curve(self) -> Curve:
        return Curve(self.numeric_case("pfd", "exact"))

    @cached_property
    def elements(self) -> list[Element]:
        return elements(Overridden(self._request.resolver.require_structure(), self._given))

    def __repr__(self) -> str:
        request = self._request
        return (
            f"<Analysis of {self.evaluation.numeric_case.case.target!r}: "
            f"{request.measure.name} {self.value:.3g}>"
        )


def analyse(
    target: Target, measure: str | None = None, method: str | None = None, **settings: object
) -> Analysis:
    """Evaluate, with the shares, importances, sensitivities, PFD(t) and architectural limit.

    A target is `sil=`, `pfd=`, `pfh=`, or `tolerable_frequency=` with `demand_frequency=`.

    >>> analysis = analyse("svend-hipps", sil=2)
    >>> analysis.meets_target, analysis.cut_sets[0].members
    (True, ('solenoid',))
    """
    analysis = Analysis(Request.read(target, measure, method), settings)
    raise_warnings(analysis.warnings)
    return analysis
