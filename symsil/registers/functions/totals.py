"""Each safety function of a register, and its total as the sum of its groups in series."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from math import fsum, inf

import numpy as np

from symsil.errors import quote
from symsil.evaluation.verdict import Figure, Verdict, judge
from symsil.model.sil_target import SilTarget
from symsil.model.structure import Structure
from symsil.quantities.measures import MEASURES
from symsil.registers.functions.assemblies import blocks_of
from symsil.registers.functions.models import Block, structure_of
from symsil.registers.records import RegisterRow


class Outcome(StrEnum):
    """What became of a function's target."""

    MET = "met"
    MISSED = "missed"
    OPEN = "open"
    """It is not known to be missed, but something in the file stands in the way of a pass."""


@dataclass(slots=True, eq=False)
class Total:
    """One measure of a safety function, over its groups. If it has no value, the note says why."""

    measure: str
    blocks: list[Block]
    value: float | None = None
    sil_band: int | None = None
    note: str = ""
    verdict: Verdict | None = None
    """The judgement of the value against the target, if that bears on this measure."""

    @property
    def rows(self) -> list[RegisterRow]:
        """The rows of all its groups."""
        return [row for block in self.blocks for row in block.rows]

    @property
    def method(self) -> str | None:
        """The method of its rows; None unless they all have the same."""
        methods = {row.words.get("method") for row in self.rows}
        return methods.pop() if len(methods) == 1 else None


@dataclass(eq=False)
class SafetyFunction:
    """A safety function of a register: a total for each measure, and the outcome of its target."""

    name: str
    totals: list[Total]
    stated: list[Mapping[str, str]] = field(default_factory=list)
    """What its headings say of its target."""
    target: dict[str, str] = field(default_factory=dict)
    """Its target as it was read, by the names of the columns."""
    sil_target: SilTarget | None = None
    outcome: Outcome | None = None
    """None if it has no target."""
    reason: str = ""
    """Why the target is missed or open; for one that is met, what was checked."""
    obstacle: str = ""
    """What in the file stands in the way of a pass, whether or not it has a target."""
    is_incomplete: bool = False
    """Whether a group may be missing or wrong, so that it has no totals."""

    @cached_property
    def structure(self) -> Structure | None:
        """Its model, with its target; None if it may be incomplete.

        It is built when it is first asked for, and raises SymsilError past a model's size limit.
        """
        if self.is_incomplete:
            return None
        structure = structure_of(self.name, self.totals[0].blocks)
        structure.sil_target = self.sil_target
        return structure


def safety_function(name: str, rows: Sequence[RegisterRow]) -> SafetyFunction:
    """Sort a function's rows by their measures, and into groups."""
    by_measure = defaultdict(list)
    for row in rows:
        by_measure[row.measure].append(row)
    return SafetyFunction(name, [Total(one, blocks_of(own)) for one, own in by_measure.items()])


def add_up(function: SafetyFunction, gap: str | None) -> None:
    """Total each measure. A total that may miss a group would be optimistic, so it is withheld."""
    gap = _own_gap(function) or gap
    function.is_incomplete = bool(gap)
    for total in function.totals:
        if gap:
            total.note = f"incomplete: {gap}"
        elif total.measure == "mdt":
            total.note = "down times do not add up"
        elif total.measure == "mttf":
            total.note = "times to failure do not add up: put the groups into a model file"
        else:
            total.value = in_series(total.measure, [block.value or 0 for block in total.blocks])


def _own_gap(function: SafetyFunction) -> str | None:
    """The reason, among a function's own rows, to withhold its totals."""
    for total in function.totals:
        for block in total.blocks:
            for row in block.rows:
                if row.errors or row.doubt:
                    return f"{row.label} is bad" if row.errors else row.doubt
            if block.fault:
                return f"the assembly {quote(block.name)} is bad"
    if len(function.totals) > 1:
        votings = [sorted(row.words["voting"] for row in one.rows) for one in function.totals]
        if any(others != votings[0] for others in votings):
            return "its groups do not all have the same measures"
    return None


def in_series(measure: str, values: Sequence[float]) -> float:
    """The measure of independent groups in series. Of mean times to a trip, the rates add up."""
    if measure != "mttfs":
        return fsum(values)
    rate = fsum(1 / value for value in values)
    return 1 / rate if rate else inf


def figure_of(total: Total) -> Figure:
    """A total's value, with all that decides whether it has a meaning."""
    blocks = total.blocks
    exact = None
    if any(block.exact is not None for block in blocks):
        best = [(block.value if block.exact is None else block.exact) or 0 for block in blocks]
        exact = in_series(total.measure, best)
    return Figure(
        MEASURES[total.measure],
        total.value,
        exact,
        time_failed=fsum(block.time_failed for block in blocks),
        demand_rate=max(map(_demand_rate, total.rows)),
    )


def _demand_rate(row: RegisterRow) -> float:
    """A row's rate of demands. In high demand or continuous mode it counts as without limit."""
    if row.facts.get("demand_mode", "low") != "low":
        return inf
    return row.numbers.get("demand_rate", 0)


def give_bands(totals: Sequence[Total]) -> None:
    """Give each total its SIL band, if its figure has a meaning for all its groups together."""
    by_measure = defaultdict(list)
    for total in totals:
        by_measure[total.measure].append(total)
    for measure, alike in by_measure.items():
        figures = list(map(figure_of, alike))
        together = Figure(
            MEASURES[measure],
            np.array([one.value for one in figures]),
            time_failed=np.array([one.time_failed for one in figures]),
            demand_rate=np.array([one.demand_rate for one in figures]),
        )
        for total, band in zip(alike, judge(together).each_band(), strict=True):
            total.sil_band = band
