"""Whether a target is met, and whether a SIL band may be shown. Every command asks here."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from symsil.evaluation.verdict.figures import (
    ABSORBED,
    HIGH_DEMAND,
    MOST_TIME_FAILED,
    MOSTLY_FAILED,
    Figure,
    Obstacle,
)
from symsil.evaluation.verdict.requirements import (
    Ceiling,
    Finding,
    Requirement,
    SideFigure,
    Status,
    judge_ceiling,
    judge_least,
    judge_level,
)
from symsil.model.sil_target import SilTarget, is_probability_on_demand

__all__ = [
    "ABSORBED",
    "HIGH_DEMAND",
    "MOSTLY_FAILED",
    "MOST_TIME_FAILED",
    "Ceiling",
    "Figure",
    "Requirement",
    "SideFigure",
    "Status",
    "Verdict",
    "conditions_of",
    "judge",
]

_NO_BAND = -1


@dataclass(frozen=True)
class Verdict:
    """The judgement of a figure: its SIL band, and whether it meets the SIL target.

    Each part is "met", "missed" or "not checked". Over an array, a part is missed if any value
    misses it.

    Attributes:
        figure: Whether the value, and the exact value, have a meaning and are within the limits
            that the level and the risk reduction set.
        architecture: Whether the fault tolerance allows the SIL, by the target's route.
        capability: Whether the systematic capability allows the SIL.
        shortfall: Why the target is missed; None if it is not.
        requirements: A row for each requirement, with `name`, `required`, `achieved`, `status`
            and `note` as text, and `limit` and `value` as numbers.
        route: "1H", "2H" or "iec61511"; None if there is no target.
        conditions: What the verdict rests on and symsil cannot check, as sentences.
    """

    bands: NDArray[np.int_]
    obstacle: Obstacle | None
    """Why a value has no band and no pass."""
    sil_target: SilTarget | None = None
    passes: NDArray[np.bool_] | None = None
    """For each value, whether the target is met."""
    figure: Status = Status.NOT_CHECKED
    architecture: Status = Status.NOT_CHECKED
    capability: Status = Status.NOT_CHECKED
    shortfall: str | None = None
    requirements: tuple[Requirement, ...] = ()
    conditions: tuple[str, ...] = ()

    @property
    def route(self) -> str | None:
        """The name of the route by which the architecture is judged."""
        return self.sil_target.route.name if self.sil_target else None

    def each_band(self) -> list[int | None]:
        """The SIL band of each value: 0 to 4, or None where no band may be shown."""
        return [None if band == _NO_BAND else band for band in self.bands.ravel().tolist()]

    @property
    def band(self) -> int | None:
        """The band of a single value."""
        [band] = self.each_band()
        return band

    @property
    def met(self) -> bool | None:
        """Whether every value meets the SIL target; None if no figure could be judged."""
        return None if self.passes is None else bool(self.passes.all())

    @property
    def parts(self) -> dict[str, Status]:
        """The status of each part, under its key in JSON."""
        trips = {one.name: one.status for one in self.requirements if one.name == "mttfs"}
        return {
            "figure": self.figure,
            "architecture": self.architecture,
            "systematic_capability": self.capability,
            **trips,
        }

    def describe_parts(self) -> str:
        """The parts in words, as in `figure met, architecture not checked, ...`."""
        return ", ".join(f"{name.replace('_', ' ')} {found}" for name, found in self.parts.items())

    def __str__(self) -> str:
        if self.sil_target is None:
            return "none is given"
        outcome = f"missed, as {self.shortfall}"
        if self.met is None:
            outcome = "not checked"
        elif self.met:
            figures = [one for one in self.requirements if one.name in ("rrf", "mttfs")]
            has_gap = any(one.status == Status.NOT_CHECKED for one in figures)
            outcome = "met as far as checked" if has_gap else "met"
        target = self.sil_target
        return f"{target.description}: {outcome} ({self.describe_parts()}), by {target.route.title}"


def judge(
    figure: Figure,
    sil_target: SilTarget | None = None,
    architecture: Ceiling | None = None,
    capability: Ceiling | None = None,
    side_figures: Mapping[str, SideFigure] | None = None,
) -> Verdict:
    """Give each value its SIL band and, if there is a target, say whether that is met.

    A target is met only if each figure has a meaning, both it and its exact value are within the
    limit, and neither the architecture nor the capability forbids it. What is not checked does not
    fail it. `side_figures` holds the figures for "rrf" and "mttfs", where `figure` is not theirs.
    """
    measure, values = figure.measure, np.asarray(figure.value)
    obstacles = figure.obstacles(sil_target)
    obstacle = next((one for one, where in obstacles.items() if where.any()), None)
    meaningless = np.logical_or.reduce(list(obstacles.values()))
    bands = np.where(meaningless | (not measure.sil_ceilings), _NO_BAND, measure.sil_bands(values))
    if sil_target is None:
        return Verdict(bands, obstacle)

    sides = dict(side_figures or {})
    if is_probability_on_demand(measure):
        sides["rrf"] = SideFigure(figure)
    absent = SideFigure(None, "it was not computed")
    figures, ceilings, trips = [], [], []
    if sil_target.level:
        figures.append(judge_level(figure, sil_target))
    if sil_target.rrf:
        figures.append(judge_least("rrf", sil_target.rrf, sides.get("rrf", absent), sil_target))
    if figures:
        ceilings = [
            judge_ceiling("architecture", architecture, sil_target),
            judge_ceiling("systematic capability", capability, sil_target),
        ]
    if least := sil_target.mttfs:
        trips.append(judge_least("mttfs", least, sides.get("mttfs", absent), sil_target))

    findings = [*figures, *ceilings, *trips]
    passes = np.ones(values.shape, dtype=bool)
    for finding in findings:
        passes = passes & finding.passes
    is_judged = any(one.requirement.status != Status.NOT_CHECKED for one in (*figures, *trips))
    shortfalls = (one.requirement.shortfall for one in findings)
    return Verdict(
        bands,
        obstacle,
        sil_target,
        passes=passes if is_judged or not passes.all() else None,
        figure=_worst(figures),
        architecture=_worst(ceilings[:1]),
        capability=_worst(ceilings[1:]),
        shortfall=next(filter(None, shortfalls), None),
        requirements=tuple(one.requirement for one in findings),
        conditions=conditions_of(architecture, capability) if ceilings else (),
    )


def conditions_of(*ceilings: Ceiling | None) -> tuple[str, ...]:
    """What these limits rest on and symsil cannot check, as sentences."""
    return tuple(sentence for one in ceilings if one for sentence in one.conditions)


def _worst(findings: list[Finding]) -> Status:
    """Missed if any is missed, and met only if there are some and all are met."""
    statuses = {one.requirement.status for one in findings}
    if Status.MISSED in statuses:
        return Status.MISSED
    return Status.MET if statuses == {Status.MET} else Status.NOT_CHECKED
