"""Each function's SIL band, and the verdict on its target: the one that its model file would get.

Evaluating each function's whole structure would take minutes for a large plant. So the verdict is
given the sum of its groups' figures, and the lowest of their limits. The sum is a little above the
structure's exact figure; where that little may decide, the structure itself is evaluated.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from symsil.analysis.requirements import judge_model
from symsil.errors import SymsilError
from symsil.evaluation.sil_keywords import read_grounds
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import HIGH_DEMAND, Ceiling, Figure, SideFigure, Status, judge
from symsil.model.sil_target import SilTarget, is_probability_on_demand
from symsil.quantities.measures import MEASURES
from symsil.registers.functions.limits import architectures, capabilities, lowest
from symsil.registers.functions.side_figures import side_figures
from symsil.registers.functions.targets import read_target
from symsil.registers.functions.totals import (
    Outcome,
    SafetyFunction,
    Total,
    figure_of,
    give_bands,
)
from symsil.request import Request

_LEAST_MARGIN = 1e-3
"""A miss by less than this share always has the whole structure evaluated."""


@dataclass(slots=True)
class _Case:
    """One total to be judged, with all that the verdict needs."""

    function: SafetyFunction
    total: Total
    target: SilTarget
    figure: Figure
    architecture: Ceiling | None = None
    capability: Ceiling | None = None
    sides: dict[str, SideFigure] = field(default_factory=dict)


def judge_functions(functions: Sequence[SafetyFunction], obstacles: Sequence[str | None]) -> None:
    """Judge each function. Its obstacle, if it has one, is what forbids a pass."""
    give_bands([total for one in functions for total in one.totals if total.value is not None])
    cases = []
    for function in functions:
        read_target(function)
        for total in function.totals if function.sil_target else ():
            target = function.sil_target and function.sil_target.for_measure(
                MEASURES[total.measure]
            )
            if target and total.value is not None:
                cases.append(_Case(function, total, target, figure_of(total)))
    _add_limits([case for case in cases if not case.figure.measure.spurious])
    _add_side_figures(cases)
    for case in cases:
        case.total.verdict = judge(
            case.figure, case.target, case.architecture, case.capability, case.sides
        )
        if _is_a_near_miss(case):
            _judge_whole(case)
    for function, obstacle in zip(functions, obstacles, strict=True):
        function.obstacle = obstacle or ""
        if function.sil_target:
            _conclude(function, function.sil_target, obstacle)


def _add_limits(cases: Sequence[_Case]) -> None:
    """Give each case its architectural limit and its systematic capability."""
    by_rules = defaultdict(list)
    for case in cases:
        figure = case.figure
        many_demands = figure.demand_rate > 0 and bool(figure.obstacles()[HIGH_DEMAND])
        high_demand = many_demands or not is_probability_on_demand(figure.measure)
        by_rules[case.target.route, high_demand].append(case)
    for (route, high_demand), alike in by_rules.items():
        rows = [row for case in alike for row in case.total.rows]
        by_architecture, by_capability = architectures(rows, route, high_demand), capabilities(rows)
        for case in alike:
            own = case.total.rows
            case.architecture = lowest(own, by_architecture)
            case.capability = lowest(own, by_capability)


def _add_side_figures(cases: Sequence[_Case]) -> None:
    """Give each case the figures for a least risk reduction and a least time between trips."""
    by_rrf = [c for c in cases if c.target.rrf and not is_probability_on_demand(c.figure.measure)]
    by_trips = [case for case in cases if case.target.mttfs]
    for name, measure, needy in (("rrf", "pfd", by_rrf), ("mttfs", "mttfs", by_trips)):
        found = side_figures([case.total for case in needy], measure)
        for case in needy:
            case.sides[name] = found[case.total]


def _is_a_near_miss(case: _Case) -> bool:
    """Whether the whole structure's figure may meet a limit that the sum misses.

    The sum counts the times at which two groups are failed twice, so it is too high by a share that
    is less than the time failed.
    """
    verdict, figure = case.total.verdict, case.figure
    if verdict is None or verdict.met or verdict.obstacle or len(case.total.rows) == 1:
        return False
    time_failed = figure.value if is_probability_on_demand(figure.measure) else figure.time_failed
    margin = 2 * time_failed + _LEAST_MARGIN
    missed = [one for one in verdict.requirements if one.status == Status.MISSED]
    if Status.MISSED in (verdict.architecture, verdict.capability):
        missed = [
            one for one in missed if one.name not in ("architecture", "systematic capability")
        ]
    if case.total.method == "simplified" and figure.measure.name == "pfd":
        # By this method a structure's pfd is the sum itself.
        missed = [one for one in missed if one.name == "mttfs"]
    return any(one.value and abs(one.value / one.limit - 1) <= margin for one in missed)


def _judge_whole(case: _Case) -> None:
    """Evaluate and judge a function's structure. If that cannot be done, the sum's miss stands."""
    total = case.total
    if total.method is None:
        return
    with suppress(SymsilError):
        request = Request.read(case.function.structure, total.measure, total.method)
        figure = assess(request, {}).figure
        total.verdict = judge_model(request, read_grounds(request, {}), {}, figure).verdict
        total.value, total.sil_band = float(figure.value), total.verdict.band


def _conclude(function: SafetyFunction, target: SilTarget, obstacle: str | None) -> None:
    """Sum up the verdicts on a function's totals. A miss stands, whatever else is open."""
    verdicts = [total.verdict for total in function.totals if total.verdict]
    missed = next((one for one in verdicts if one.met is False), None)
    measures = [MEASURES[total.measure] for total in function.totals]
    is_level_judged = not target.level or any(map(target.level_applies_to, measures))
    is_rrf_judged = not target.rrf or any(measure.sil_ceilings for measure in measures)
    function.outcome = Outcome.OPEN
    if missed:
        function.outcome = Outcome.MISSED
        function.reason = f"{missed.shortfall} ({missed.describe_parts()}), by {target.route.title}"
    elif function.is_incomplete:
        function.reason = "it has no total"
    elif not (is_level_judged and is_rrf_judged):
        function.reason = f"it is not judged: give --measure {target.measure or 'pfd'}"
    elif not any(one.met for one in verdicts):
        notes = (row.note for one in verdicts for row in one.requirements if row.note)
        function.reason = f"it is not judged: {next(notes, 'give --measure mttfs')}"
    elif obstacle:
        function.reason = f"no requirement is missed, but {obstacle}"
    else:
        function.outcome = Outcome.MET
        parts = "; ".join(dict.fromkeys(one.describe_parts() for one in verdicts))
        function.reason = f"{parts}, by {target.route.title}"
