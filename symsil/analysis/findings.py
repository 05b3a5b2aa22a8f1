"""An analysis: a value, the verdict on it, and all that explains it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symsil.analysis.chain_curve import ChainCurve
from symsil.analysis.contributions import (
    CutSet,
    Subsystem,
    WeighedSets,
    cut_set_shares,
    subsystem_shares,
)
from symsil.analysis.cycle import moments, read_times, shares_of_bands
from symsil.analysis.importance import Importance, birnbaum_importance, risk_importance
from symsil.analysis.pfd_curve import Curve
from symsil.analysis.requirements import judge_model
from symsil.analysis.requirements.architectural_limits import (
    Assembly,
    Element,
    assemblies,
    elements,
)
from symsil.analysis.requirements.capability import Claims, claims_of
from symsil.analysis.requirements.side_figures import Beside, evaluate_beside
from symsil.analysis.sensitivity import (
    FreeIntervals,
    Sensitivity,
    sensitivities,
    with_real_intervals,
)
from symsil.driver import formula_of
from symsil.errors import SymsilError
from symsil.evaluation.computing import largest_diagram
from symsil.evaluation.sil_keywords import read_grounds, split_sil_target
from symsil.evaluation.spot_check import NOT_ASKED, spot_check
from symsil.evaluation.values import assess
from symsil.model.sil_target import ROUTE_1H
from symsil.quantities.measures import WITH_DEMANDS, Measure
from symsil.quantities.parameters import BASE, CHOICES
from symsil.quantities.size_limits import (
    MAX_QUICK_NODES,
    MAX_SHOWN_COMPONENTS,
    MAX_SHOWN_LEVELS,
    MAX_SHOWN_NODES,
)
from symsil.quantities.units import Array, is_quantity
from symsil.records.assumptions import WithoutEffect, labelled
from symsil.records.formula import Formula, has_integral
from symsil.records.resolved import ResolvedChain
from symsil.request import Request
from symsil.resolve.case import NumericCase
from symsil.resolve.overrides import Overridden

SHARES_OF = {"mdt": "pfd", "mttf": "pfh", "mttfs": "str", "pfs": "str"}
"""Shares add up only for a probability or a rate, so these measures show those of another."""


class _Sensitivities(NamedTuple):
    method: str
    found: list[Sensitivity]


class Analysis:
    """What `analyse` found: a value, the verdict on it, and where it comes from.

    The attributes from `subsystems` on are worked out when they are first asked for. They raise
    SymsilError if the model is past a size limit, and most of them do so for a chain.

    Attributes:
        value: The measure; a time is in hours, and a rate is per hour.
        sil_band: 0 to 4; None if the measure has no bands, or the figure has no meaning.
        assumptions: The defaults that were taken and what the method assumes, as sentences.
        warnings: The text of each warning.
        check: The Check of the value against independent numerics. Its `status` is "passed" or
            "skipped", and its `detail` says what was compared, or why nothing was.
        meets_target: Whether the SIL target is met; None if there is none.
        shortfall: Why it is missed; None if it is not.
        verdict: The Verdict, which says what was checked.
        architectural_sil: The lowest `sil_limit` of the elements; None if none has one.
        route: The route of that limit: "1H", "2H" or "iec61511".
        subsystems: A Subsystem for each member of the top series.
        cut_sets: A CutSet for each minimal cut set, the largest first. Of more than 5,000, it
            holds only the 20 largest.
        cut_set_count: How many there are in all.
        importance: The Birnbaum importance of one copy of each component, averaged over time.
        risk_importance: An Importance for each component and common cause, the largest first: its
            Fussell-Vesely importance, and its risk achievement and reduction worth, for pfd.
        time_in_bands: For each SIL band, from 4 down to 0, the share of the time for which the
            exact PFD(t) lies in it.
        sensitivity: A Sensitivity for each parameter, the strongest first.
        sensitivity_method: The method whose formula was differentiated for them.
        curve: The exact PFD(t), as a Curve. A chain has one if it has a test or a mission time.
        elements: An Element for each component whose failure can matter.
        assemblies: For each series of components below the top, its `name`, `parts` and `sff`.
    """

    def __init__(
        self,
        request: Request,
        settings: Mapping[str, object],
        check: bool = False,
        among: Sequence[Measure] = (),
    ) -> None:
        """`among` holds all the measures of the run, of which a target needs to fit only one."""
        self.sil_target, self._given = split_sil_target(request, settings, among)
        self._among = among
        self.evaluation = assess(request, self._given)
        if np.ndim(self.evaluation.value):
            raise SymsilError("an analysis is of one set of values: use evaluate for arrays")
        self.value = float(self.evaluation.value)
        self.assumptions = self.evaluation.assumptions
        self.is_chain = request.is_chain
        self._request = request
        self._free_intervals: dict[str, FreeIntervals] = {}
        self._resolved: list[tuple[Request, NumericCase]] = []
        """The cases that the breakdowns share. A voting's is resolved anew, as a structure."""
        if not self.is_chain and not self.evaluation.numeric_case.case.voting:
            self._resolved.append((request, self.evaluation.numeric_case))
        self.check = NOT_ASKED
        if check:
            self.check = spot_check(self.evaluation, self._given, self._down_at)
        self._grounds = read_grounds(request, settings)
        judgement = judge_model(request, self._grounds, self._given, self.evaluation.figure)
        self.verdict, self.rules = judgement.verdict, judgement.rules
        self.architecture, self.capability = judgement.architecture, judgement.capability
        self.assumptions += tuple(
            labelled(name, sentence)
            for sentence, name in judgement.sides.defaults.items()
            if sentence not in self.assumptions and not isinstance(sentence, WithoutEffect)
        )
        self._beside = judgement.sides.evaluated
        self.route = self.rules.route.name
        self.sil_band = self.verdict.band
        self.shortfall = self.verdict.shortfall
        self.meets_target = self.verdict.met
        self.architectural_sil = int(np.min(self.architecture.sil)) if self.architecture else None
        self.warnings = (
            *self.evaluation.warnings,
            *self.evaluation.convention_warnings(self._given),
            *self._verdict_doubts(),
        )
        self.warnings += tuple(one for one in judgement.sides.warnings if one not in self.warnings)

    def beside(self, measure: str) -> Beside:
        """Another measure of the same model and settings, as a report shows it."""
        if measure not in self._beside:
            self._beside[measure] = evaluate_beside(self._request, self._given, measure)
        return self._beside[measure]

    @property
    def claims(self) -> Claims:
        """Each item's `sc` and `certified_sil`, after any overrides."""
        return claims_of(self._request.resolver.require_structure(), self._grounds.claims)

    def _down_at(self, measure: str, hours: float) -> float:
        """The exact probability of being failed at a time; for "str", of being tripped."""
        curve = self.curve if measure == "pfd" else Curve(self.numeric_case(measure, "exact"))
        return float(curve(hours))

    def _verdict_doubts(self) -> Iterator[str]:
        """Warn of a suspect SIL target, and of what the verdict does not judge."""
        if self.sil_target and self.sil_target.doubt:
            yield self.sil_target.doubt
        own, measure = self._grounds.target, self._request.measure
        is_judged = any(map(own.level_applies_to, (measure, *self._among)))
        if own.level and not is_judged and (measure.sil_ceilings or self.sil_target):
            fix = f"use the measure {own.measure or 'pfd or pfh'}"
            yield f"the model's target {own.level} is not judged: {fix}"
        if own.rrf and self.sil_target and not any(m.sil_ceilings for m in (measure, *self._among)):
            yield f"the model's target rrf ≥ {own.rrf:g} is not judged: use the measure pfd"
        if self.architecture and self.architecture.unchecked:
            names = ", ".join(self.architecture.unchecked)
            if self.rules.route == ROUTE_1H:
                fix = "give each a type"
                if any(one.sff is None and one.sil_limit is None for one in self.elements):
                    fix += ", or a certified_sil where it has a certificate's figures"
                yield f"the architectural limit leaves out {names}, which may lower it: {fix}"
            else:
                lack = self.architecture.lack
                yield f"{self.rules.route.title} may not apply: {lack} for {names}"

    def numeric_case(self, measure: str | None = None, method: str | None = None) -> NumericCase:
        """The model as components and groups, for a breakdown by this measure and method."""
        name = measure or self._request.measure.name
        name = SHARES_OF.get(name, name)
        # Only their own methods give these measures.
        if method and name in (*WITH_DEMANDS, "csu"):
            name = "pfd"
        request = self._request.as_structure().but(name, method)
        for earlier, numeric_case in self._resolved:
            if request.resolves_like(earlier):
                return request.admitted(numeric_case)
        self._resolved.append((request, request.for_numbers(self._given)))
        return self._resolved[-1][1]

    @cached_property
    def _diagram_nodes(self) -> int:
        return 0 if self.is_chain else largest_diagram(self.evaluation.numeric_case.case)

    @property
    def is_large(self) -> bool:
        """Whether its shared items need so large a decision diagram that a breakdown takes long."""
        return self._diagram_nodes > MAX_QUICK_NODES

    @property
    def is_too_long_to_write(self) -> bool:
        """Whether its formula is left out of a report, and not differentiated."""
        structure = self._request.resolver.structure
        if structure and structure.levels > MAX_SHOWN_LEVELS:
            return True
        components = len(self.evaluation.numeric_case.case.parts)
        return self._diagram_nodes > MAX_SHOWN_NODES or components > MAX_SHOWN_COMPONENTS

    @cached_property
    def subsystems(self) -> list[Subsystem]:
        return subsystem_shares(self.numeric_case(), self._request.method_name)

    @cached_property
    def _weighed(self) -> WeighedSets:
        return cut_set_shares(
            self.numeric_case(method="simplified"), self._request.method.averages_first
        )

    @property
    def cut_sets(self) -> list[CutSet]:
        return self._weighed.listed

    @property
    def cut_set_count(self) -> int:
        return self._weighed.count

    @cached_property
    def importance(self) -> dict[str, float]:
        return birnbaum_importance(self.numeric_case(method="exact"))

    @cached_property
    def risk_importance(self) -> list[Importance]:
        return risk_importance(self.numeric_case("pfd", "exact"))

    @cached_property
    def _sensitivities(self) -> _Sensitivities:
        """Differentiate the method's own formula if that can be done, and else `simplified`."""
        if self.is_too_long_to_write:
            raise SymsilError(
                "sensitivities need a closed form, which is too long for a model of this size: "
                "see the importances, or change a value and evaluate again"
            )
        for method in self._request.method_name, "simplified":
            formula = self._formula_to_differentiate(method)
            has_matrix = any(value.is_Matrix for value in formula.definitions.values())
            if has_integral(formula) or has_matrix:
                continue
            try:
                found = sensitivities(formula)
            except ArithmeticError:
                continue
            if BASE.name in formula.parameters and BASE.name not in self._given:
                found = with_real_intervals(found, self.free_intervals(method))
            return _Sensitivities(method, found)
        raise SymsilError(
            "sensitivities need a closed form that has a derivative at these values: there is "
            "none for very many channels, for intervals that are unrelated symbols, or for a rate "
            "of 0 under a common cause"
        )

    def free_intervals(self, method: str | None = None) -> FreeIntervals:
        """The result as a function of each interval, by this method or the analysis's own."""
        method = method or self._request.method_name
        if method not in self._free_intervals:
            self._free_intervals[method] = FreeIntervals(
                self._request.but(method=method), self._given
            )
        return self._free_intervals[method]

    def _formula_to_differentiate(self, method: str) -> Formula:
        """The method's formula, with the given values as symbols."""
        request = self._request.but(method=method)
        numeric_case = self.evaluation.numeric_case
        keep = None
        if numeric_case.case.voting and method in ("exact", "simplified"):
            request = request.as_structure()
        elif numeric_case.case.voting:
            keep = [name for name, value in numeric_case.shown.items() if value != 0]
        elif method == self._request.method_name:
            return self.own_formula
        return formula_of(request.for_formula(self._given, keep), request.method)

    @cached_property
    def own_formula(self) -> Formula:
        """The method's formula with the usual symbols, which a report shows too."""
        return formula_of(self._request.for_formula(self._given, None), self._request.method)

    @property
    def sensitivity(self) -> list[Sensitivity]:
        return self._sensitivities.found

    @property
    def sensitivity_method(self) -> str:
        return self._sensitivities.method

    @cached_property
    def curve(self) -> Curve | ChainCurve:
        if self.is_chain:
            return ChainCurve(
                self._request.but("probability", "exact").for_numbers(self._given).case
            )
        if self._request.measure.is_one_instant:
            raise SymsilError(
                "view=mission gives the probability at one time, and no PFD(t): set that time as "
                "mission_time, or give view=mean"
            )
        return Curve(self.numeric_case("pfd", "exact"))

    @property
    def has_cycle(self) -> bool:
        """Whether there is a PFD(t) that repeats. A chain needs a test or a mission time for it."""
        model = self.evaluation.numeric_case.case.model
        if isinstance(model, ResolvedChain):
            return bool(model.tests)
        return not self._request.measure.is_one_instant

    def pfd_at(self, times: object) -> float | Array:
        """Compute the exact probability of being failed at a time, or at each of several.

        The test cycle starts at 0 and repeats. Where the probability jumps, as at a test, the
        higher side counts. The result has no SIL band, as bands are for means.

        Args:
            times: A number of hours, a quantity such as "6 months", or a list or array of them.

        Returns:
            A float, or an array in the shape of `times`.

        Raises:
            SymsilError: If a time is bad, or the exact model has no PFD(t) for this case.

        Example:
            >>> from symsil import analyse
            >>> round(analyse("1oo1", lambda_du=1e-6, tau="1 year").pfd_at("6 months"), 6)
            0.00437
        """
        hours = read_times(times)
        values = np.reshape([one.value for one in moments(self.curve, hours)], hours.shape)
        return values if hours.ndim else float(values)

    @cached_property
    def time_in_bands(self) -> dict[int, float]:
        if obstacle := self.verdict.obstacle:
            raise SymsilError(obstacle.reason)
        return shares_of_bands(self.curve)

    @cached_property
    def elements(self) -> list[Element]:
        return elements(
            Overridden(self._request.resolver.require_structure(), self._given), self.rules
        )

    @cached_property
    def assemblies(self) -> list[Assembly]:
        return assemblies(Overridden(self._request.resolver.require_structure(), self._given))

    @property
    def expressions(self) -> dict[str, str]:
        """The settings that were given as expressions, as they were written."""
        numbers = self.evaluation.numeric_case.shown
        return {
            name: raw
            for name, raw in self._given.items()
            if isinstance(raw, str)
            and name not in numbers
            and name.rpartition(".")[2] not in CHOICES
            and not all(map(is_quantity, raw.split(",")))
        }

    def __repr__(self) -> str:
        request = self._request
        return (
            f"<Analysis of {self.evaluation.numeric_case.case.target!r}: "
            f"{request.measure.name} {self.value:.3g}>"
        )
