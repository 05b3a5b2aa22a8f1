"""The longest test interval that meets a SIL target."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np
import sympy as sp

from symsil.analysis.findings import Analysis
from symsil.analysis.requirements.side_figures import side_figures
from symsil.analysis.solving.best_value import best_place
from symsil.analysis.solving.bounds import ROUNDINGS, Teeth, interval_bounds
from symsil.analysis.solving.crossing import PRECISION, Trial, end_of_bisection
from symsil.analysis.solving.practical import practical_interval
from symsil.analysis.solving.solution import Solution
from symsil.errors import SymsilError, quote
from symsil.evaluation.computing import deciding_arguments
from symsil.evaluation.estimator import Estimator
from symsil.evaluation.sil_keywords import split_sil_target
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import Figure, Status, judge
from symsil.model.sil_target import SilTarget, is_probability_on_demand
from symsil.quantities.kinds import INTERVAL
from symsil.quantities.measures import Measure
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.request import Request

_PLAIN_HALVINGS = 3
"""A bisection takes these before it tries a short cut, so that the figure is nearly straight."""


def longest_interval(request: Request, parameter: str, settings: Mapping[str, object]) -> Solution:
    """Search for the interval, analyse the model there, and say why no longer one will do."""
    sil_target, given = split_sil_target(request, settings)
    if sil_target is None or not sil_target.bounds(request.measure):
        fix = "give a SIL, a highest pfd or pfh, an rrf, or a tolerable and a demand frequency"
        if sil_target and sil_target.measure:
            fix = f"to solve for {sil_target.level}, use the measure {sil_target.measure}"
        raise SymsilError(f"there is no target for {request.measure.name}: {fix}")
    if not isinstance(parameter, str) or given.get(parameter) is not None:
        raise SymsilError(
            f"{quote(parameter)} is what is solved for: name it, and give it no value"
        )
    doubts = []
    parameter = request.resolver.respelt_name(parameter)
    if request.measure.name == "pfh" and request.method_name == "exact":
        request = request.but(method="simplified")
        doubts.append(
            "the exact pfh falls again at long intervals, so this is solved on simplified"
        )
    search = _Search(request, parameter, given, sil_target)
    best = search.start_from_best()
    hours, met, _ = search.longest()
    analysis = Analysis(request, {**settings, parameter: f"{hours!r} h"})
    missed = [one.name for one in analysis.verdict.requirements if one.status == Status.MISSED]
    decisive = _strictest(sil_target, request.measure)
    if missed == ["mttfs"]:
        # Tests reveal safe failures too, so a shorter interval may give fewer trips.
        search.with_trips = True
        search.bounds = search.bounds._replace(longest=hours)
        shorter = search.longest()
        if shorter.met:
            hours, decisive = shorter.hours, SilTarget(mttfs=sil_target.mttfs)
            analysis = Analysis(request, {**settings, parameter: f"{hours!r} h"})
    if met and search.rounded:
        doubts.append(
            "this interval must repeat together with others, so only round values were tried; "
            "the result is not smooth in it, so check the value that you choose"
        )
    if met and search.teeth.missions:
        doubts.append(
            "each test takes time, and their number in the mission changes in steps, so a slightly "
            "shorter interval can miss the target: check the value that you choose"
        )
    if analysis.meets_target:
        reason = f"a longer interval misses {decisive.description}"
        if hours >= search.bounds.longest:
            reason = f"even {hours:g} h, the longest that the model or this search allows, meets it"
        if best is not None:
            reason += f"; tests do harm too, so {request.measure.name} is lowest at {best:.4g} h"
    elif missed == ["mttfs"]:
        reason = (
            f"{decisive.description} is met up to {math.floor(hours)} h, but there "
            f"{analysis.shortfall}; no shorter interval that was tried meets that either"
        )
    elif analysis.verdict.figure == Status.MET:
        reason = f"{analysis.shortfall}, whatever the interval"
    else:
        where = f"{hours:g} h" if best is None else f"the best interval, {hours:.4g} h"
        if best is None and hours <= search.bounds.shortest and hours > 1:
            where += ", the shortest that the model's other tests allow"
        reason = f"even at {where}, {analysis.shortfall}{_largest_share(analysis)}"
    interval = hours if analysis.meets_target else None
    practical = (
        None if interval is None else practical_interval(request, parameter, settings, hours)
    )
    return Solution(
        parameter,
        interval,
        analysis.value,
        reason,
        analysis,
        (*doubts, *analysis.warnings),
        best_interval=best,
        practical=practical,
    )


def _strictest(sil_target: SilTarget, measure: Measure) -> SilTarget:
    """The level or the risk reduction, whichever sets the lower limit on the measure."""
    if not (sil_target.rrf and is_probability_on_demand(measure)):
        return replace(sil_target, mttfs=None)
    by_rrf = SilTarget(rrf=sil_target.rrf)
    if by_rrf.limit(measure) == sil_target.limit(measure):
        return by_rrf
    return replace(sil_target, rrf=None, mttfs=None)


def _largest_share(analysis: Analysis) -> str:
    """A clause that names the subsystem that contributes most, if there are several."""
    is_voting = analysis.evaluation.numeric_case.case.voting is not None
    if analysis.is_chain or is_voting or analysis.verdict.obstacle:
        return ""
    if len(analysis.subsystems) == 1:
        return ""
    worst = max(analysis.subsystems, key=lambda subsystem: subsystem.value)
    measure = analysis.evaluation.request.measure.name
    return f"; {worst.share:.0%} of the {measure} comes from {quote(worst.name)}"


class _Search:
    """Tries values of one interval, and has the verdict judge the figure at each."""

    def __init__(
        self, request: Request, parameter: str, given: Mapping[str, object], sil_target: SilTarget
    ) -> None:
        self.request = request
        self.parameter = parameter
        self.given = given
        self.sil_target = sil_target
        # As an array it stays a symbol of its own, apart from the other intervals.
        with_array = {**given, parameter: np.array([float(HOURS_IN_YEAR)])}
        numeric_case = request.for_numbers(with_array)
        swept = [
            name for name, value in numeric_case.values.items() if isinstance(value, np.ndarray)
        ]
        if len(swept) > 1:
            raise SymsilError("an interval is solved for one set of values: give no arrays")
        if not swept or numeric_case.case.interface.catalog[swept[0]].kind != INTERVAL:
            raise SymsilError(
                f"{quote(parameter)} is no test interval of this model: if the model has any, "
                "name one as it stands there, as in --for valve.tau"
            )
        self.argument = swept[0]
        # If one formula holds for every value of the interval, it is compiled only once.
        self.estimator = None
        if self.argument not in deciding_arguments(numeric_case, request):
            self.estimator = Estimator(request, with_array, numeric_case)
        known = {
            sp.Symbol(name): v for name, v in numeric_case.values.items() if isinstance(v, Fraction)
        }
        case, symbol = replace(numeric_case.case, values=known), sp.Symbol(self.argument)
        self.bounds = interval_bounds(case, symbol)
        self.teeth = Teeth(case, symbol)
        self.rounded = False
        self._tried: dict[float, Trial] = {}
        """The latest trial of each interval."""
        self.with_trips = False
        """Whether mttfs, which costs a second figure, is judged too."""
        self.tests_do_harm = any(
            name in component.inputs
            for component in numeric_case.case.parts
            for name in ("test_duration", "test_error")
        )

    def start_from_best(self) -> float | None:
        """Search only above the best interval, and return it; None if shorter is always better.

        Where tests take time or go wrong, an interval can also miss the target by being too short.
        """
        if not self.tests_do_harm:
            return None
        best = best_place(self.request, self.parameter, self.given)
        if best <= self.bounds.shortest:
            return None
        self.bounds = self.bounds._replace(shortest=best)
        return best

    def longest(self) -> Trial:
        """The longest interval that meets the target, or else the shortest that was tried."""
        if self.request.measure.name == "pfh" or self.request.method.generates_chain:
            return self._bisect(with_exact=True)
        found = self._bisect(with_exact=False)
        # The exact value costs more than a formula, so it joins only where it is what misses.
        if found.met and not self._attempt(found.hours, with_exact=True).met:
            found = self._bisect(with_exact=True)
        return found

    def _bisect(self, with_exact: bool) -> Trial:
        """Halve the interval until it meets the target, and then close in on the limit."""
        shortest = self.bounds.shortest
        too_long = math.inf
        best = self._attempt(self.bounds.longest, with_exact)
        while not best.met and best.hours > shortest:
            too_long = best.hours
            best = self._attempt(max(shortest, too_long / 2), with_exact)
            if best.hours >= too_long:
                break
        best = self._narrowed(best, too_long, with_exact)
        return self._on_last_tooth(best, with_exact) if best.met else best

    def _on_last_tooth(self, found: Trial, with_exact: bool) -> Trial:
        """Go on from a limit that lies on a sawtooth, to the last tooth that meets the target."""
        last = found
        tooth = self.teeth.above(found.hours, self.bounds)
        while tooth is not None and (trial := self._attempt(tooth, with_exact)).met:
            last = max(last, trial)
            tooth = self.teeth.above(tooth, self.bounds)
        if last is found:
            return found
        return self._narrowed(last, tooth or self.bounds.longest, with_exact)

    def _narrowed(self, best: Trial, too_long: float, with_exact: bool) -> Trial:
        """Bisect between an interval that meets the target and a longer one that does not."""
        halvings = 0
        while best.met and best.hours * (1 + PRECISION) < too_long < math.inf:
            halvings += 1
            trial = self._attempt((best.hours + too_long) / 2, with_exact)
            if trial.hours <= best.hours:
                # Rounding fell back to what is known, so only the upper half is left to try.
                trial = self._attempt(too_long * (1 - 1e-9), with_exact)
                if not best.hours < trial.hours < too_long:
                    break
            if trial.met:
                dropped: Trial | None = best
                best = trial
            else:
                dropped, too_long = self._tried.get(too_long), trial.hours
            if halvings == _PLAIN_HALVINGS and self._is_smooth:
                misses = self._tried.get(too_long)
                attempt = partial(self._attempt, with_exact=with_exact)
                if misses and dropped and (end := end_of_bisection(attempt, best, misses, dropped)):
                    return end
        return best

    @property
    def _is_smooth(self) -> bool:
        """Whether the figure alone decides, and has no steps in the interval."""
        return not (self.rounded or self.with_trips or self.teeth.missions)

    def _attempt(self, hours: float, with_exact: bool) -> Trial:
        """Judge the nearest interval at or below this one that can be computed."""
        for step in ROUNDINGS:
            candidate = float(max(step, hours // step * step) if step else hours)
            try:
                figure = self._figure(candidate, with_exact)
            except SymsilError:
                if step == ROUNDINGS[-1]:
                    raise
                continue
            if step:
                self.rounded = True
            target = self.sil_target if self.with_trips else replace(self.sil_target, mttfs=None)
            sides = side_figures(self.request, {**self.given, self.parameter: candidate}, target)
            met = bool(judge(figure, target, side_figures=sides.figures).met)
            self._tried[candidate] = Trial(candidate, met, self._excess(figure))
            return self._tried[candidate]
        raise AssertionError

    def _excess(self, figure: Figure) -> float:
        """The logarithm of the figure, or of the exact one if that is higher, over its limit."""
        worst = figure.value if figure.exact is None else np.maximum(figure.value, figure.exact)
        with np.errstate(all="ignore"):
            return float(np.log(np.max(worst) / self.sil_target.limit(figure.measure)))

    def _figure(self, hours: float, with_exact: bool) -> Figure:
        if self.estimator is None:
            return assess(self.request, {**self.given, self.parameter: hours}).figure
        return self.estimator.estimate({self.argument: np.array([hours])}, with_exact).figure
