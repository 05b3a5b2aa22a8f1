"""The first page, which answers an assessor: what is required, what is achieved, and by what."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from symsil.analysis.findings import Analysis
from symsil.analysis.summary import REQUIREMENT_TITLES, headline
from symsil.evaluation.verdict import Requirement, Status, Verdict
from symsil.model.sil_target import is_probability_on_demand
from symsil.output.table import Table
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.reports.blocks import Banner, Block, Bullets, Facts
from symsil.reports.sections.figures import Figures
from symsil.resolve.chain_resolver import ChainResolver

_REQUIREMENT_NAMES = {
    "pfd": "PFDavg",
    "pfh": "PFH",
    "csu": "CSU",
    "rrf": "risk reduction",
    "mttfs": "time between trips",
}
_FINDINGS = ("SIL band", "Spurious trip level", "Peak of PFD(t)")
_LIMITS = ("Architecture", "Systematic capability")
"""Lines of the headline that a table of requirements gives too."""


def head(analysis: Analysis) -> list[Block]:
    """The document's own fields, the function's description, and its demand mode."""
    resolver = analysis.evaluation.request.resolver
    model = resolver.chain if isinstance(resolver, ChainResolver) else resolver.require_structure()
    rows = [(_as_label(name), text) for name, text in model.document.items()]
    if model.description:
        rows.append(("Function", model.description))
    return [Facts([*rows, ("Demand mode", _demand_mode(analysis))])]


def _as_label(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


def _demand_mode(analysis: Analysis) -> str:
    """The mode that the figure is judged in, and the demand rate if one is stated."""
    evaluation = analysis.evaluation
    measure = evaluation.request.measure
    target_rate = analysis.sil_target.demand_rate if analysis.sil_target else 0
    rate = max(float(np.max(evaluation.figure.demand_rate)), target_rate)
    demands = f"{rate * HOURS_IN_YEAR:.3g} a year"
    if not measure.sil_ceilings:
        stated = f"; demands come at {demands}" if rate else ""
        return f"not judged, as {measure.name} has no SIL bands{stated}"
    if not is_probability_on_demand(measure):
        stated = f"; demands come at {demands}" if rate else ""
        return f"high demand or continuous, judged by {measure.name}{stated}"
    if analysis.rules.high_demand:
        return f"high demand, at {demands}, for which {measure.name} is the wrong measure"
    if rate:
        return f"low demand, at {demands}"
    return "low demand (at most one a year); assumed, as no demand rate is stated"


def result(
    analysis: Analysis, record: dict[str, Any], figures: Figures, is_verified: bool
) -> Iterator[Block]:
    """The verdict with each requirement, the figures, and all that qualifies them."""
    requirements = analysis.verdict.requirements
    yield _banner(analysis.verdict)
    if requirements:
        yield Table("Requirements.", REQUIREMENT_TITLES, list(map(_row, requirements)))
    alarms = [f"Warning: {doubt}." for doubt in analysis.warnings]
    if analysis.is_too_long_to_write:
        alarms.append("The formula is left out, and NOT verified: see the appendix Verification.")
    elif not is_verified:
        alarms.append("The formula is NOT verified: see the appendix Verification.")
    if alarms:
        yield Bullets(tuple(alarms), alarming=True)
    yield figures.table()
    has_limits = any(one.name == "architecture" for one in requirements)
    wanted = _FINDINGS if has_limits else (*_FINDINGS, *_LIMITS)
    own = analysis.evaluation.request.measure.name
    facts = [
        (label, text.replace("this figure", _REQUIREMENT_NAMES.get(own, own)))
        for label, text in headline(analysis, record)
        if label in wanted
    ]
    if is_verified:
        facts.append(("Formula", "verified against a second implementation: see the last appendix"))
    yield Facts(facts)
    if notes := (*figures.notes(), *record["conditions"]):
        yield Bullets(notes)


def _banner(verdict: Verdict) -> Banner:
    """The verdict in a sentence. It names the route, and whatever was not checked."""
    if verdict.sil_target is None:
        return Banner("No target is given.", "Nothing is judged.", "open")
    required = _spelt_out(verdict.sil_target.description)
    grounds = f"Required: {required}, by {verdict.sil_target.route.title}."
    if shortfall := verdict.shortfall:
        grounds += f" Shortfall: {_spelt_out(shortfall)}."
    unchecked = [_name(one) for one in verdict.requirements if one.status == Status.NOT_CHECKED]
    if unchecked:
        grounds += f" Not checked: {', '.join(unchecked)}."
    if verdict.met is None:
        return Banner("The target is not checked.", grounds, "open")
    if not verdict.met:
        return Banner("The target is missed.", grounds, "missed")
    if unchecked:
        return Banner("The target is met as far as checked.", grounds, "open")
    return Banner("The target is met.", grounds, "met")


def _spelt_out(text: str) -> str:
    """Write "risk reduction ≥ 400" for "rrf ≥ 400", and the like, as the table below has it."""
    names = "|".join(_REQUIREMENT_NAMES)
    return re.sub(rf"\b({names})(?= (?:is|≥|≤) )", lambda found: _REQUIREMENT_NAMES[found[1]], text)


def _name(requirement: Requirement) -> str:
    return _REQUIREMENT_NAMES.get(requirement.name, requirement.name)


def _row(requirement: Requirement) -> list[str]:
    status = "MISSED" if requirement.status == Status.MISSED else str(requirement.status)
    unit = " /h" if requirement.name == "pfh" else ""
    achieved = requirement.achieved + unit
    return [_name(requirement), requirement.required, achieved, status, requirement.note]
