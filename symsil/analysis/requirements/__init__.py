"""The whole verdict on a model: this gathers all that `judge` needs beside the figure."""

from collections.abc import Mapping
from dataclasses import dataclass

from symsil.analysis.requirements.architectural_limits import Rules, architecture_of
from symsil.analysis.requirements.capability import capability_of, claims_of
from symsil.analysis.requirements.side_figures import SideFigures, side_figures
from symsil.errors import SymsilError
from symsil.evaluation.sil_keywords import Grounds
from symsil.evaluation.verdict import HIGH_DEMAND, Ceiling, Figure, Verdict, judge
from symsil.model.sil_target import is_probability_on_demand
from symsil.request import Request


@dataclass(frozen=True)
class Judgement:
    """A verdict, with the limits that hold whether or not there is a target."""

    verdict: Verdict
    rules: Rules
    architecture: Ceiling | None
    capability: Ceiling | None
    sides: SideFigures


def judge_model(
    request: Request, grounds: Grounds, given: Mapping[str, object], figure: Figure
) -> Judgement:
    """Judge the figure that the settings in `given` led to. They may hold arrays."""
    structure, measure = request.resolver.structure, request.measure
    if structure is None and grounds.claims:
        raise SymsilError(f"a chain has no components: leave {min(grounds.claims)} out")
    claims = claims_of(structure, grounds.claims) if structure else {}
    many_demands = bool(figure.obstacles(grounds.target)[HIGH_DEMAND].any())
    rules = Rules(
        route=grounds.target.route,
        high_demand=many_demands or not is_probability_on_demand(measure),
        certified={
            item.name: own["certified_sil"]
            for item, own in claims.items()
            if "certified_sil" in own
        },
    )
    architecture, capability = None, None
    if structure and not measure.spurious:
        architecture = architecture_of(structure, given, rules)
        capability = capability_of(structure, claims)
    sil_target = grounds.target.for_measure(measure)
    sides = side_figures(request, given, sil_target)
    verdict = judge(figure, sil_target, architecture, capability, sides.figures)
    return Judgement(verdict, rules, architecture, capability, sides)
