"""The assumptions that a short result sums up, as against those that it states in full."""

from collections.abc import Iterable
from typing import NamedTuple, Self


class RoutineAssumption(str):
    """A sentence on a default, on a choice that the user made, or on what a method always assumes.

    Any other assumption is a plain string, and is always shown in full.
    """

    summary: str
    """A few words for a default that can move the result much; empty for all the rest."""

    def __new__(cls, sentence: str, summary: str = "") -> Self:
        routine = super().__new__(cls, sentence)
        routine.summary = summary
        return routine


class WithoutEffect(str):
    """The sentence that names the settings which were given, but do not shape a measure."""


def without_effect(measure: str, names: Iterable[str]) -> WithoutEffect:
    """Word that sentence."""
    return WithoutEffect(f"Without effect on {measure}: {', '.join(names)}.")


def as_sentence(line: str, items: str = "") -> str:
    """End an assumption with a full stop, after the items that it is made for if not for all."""
    where = f" [{items}]" if items else ""
    if isinstance(line, RoutineAssumption):
        return RoutineAssumption(f"{line}{where}.", line.summary and f"{line.summary}{where}")
    return f"{line}{where}."


def labelled(label: str, sentence: str) -> str:
    """Say for which other measure an assumption is made, as in "For str: …"."""
    if isinstance(sentence, RoutineAssumption):
        summary = sentence.summary and f"for {label}, {sentence.summary}"
        return RoutineAssumption(f"For {label}: {sentence}", summary)
    return f"For {label}: {sentence}"


class InShort(NamedTuple):
    sentences: list[str]
    """One for the defaults that matter, and then each assumption that is no routine."""
    is_whole: bool
    """Whether nothing was summed up or left out."""


def in_short(assumptions: Iterable[str]) -> InShort:
    """Sum up the routine assumptions in one sentence."""
    routines, others = [], []
    for assumption in assumptions:
        if isinstance(assumption, RoutineAssumption):
            routines.append(assumption)
        else:
            others.append(assumption)
    summaries = [routine.summary for routine in routines if routine.summary]
    defaults = [f"By default: {'; '.join(summaries)}."] if summaries else []
    return InShort([*defaults, *others], is_whole=not routines)
