"""Naming the formulas of a listing by what sets them apart, such as their voting or method."""

from collections import Counter
from collections.abc import Sequence

from symsil.records.formula import Formula


def labels_of(formulas: Sequence[Formula]) -> list[str]:
    """Each formula's voting, with whatever else sets it apart from the others."""
    if not formulas:
        return []
    traits = _traits(formulas)
    telling = {
        name: values for name, values in traits.items() if name == "target" or len(set(values)) > 1
    }
    # What follows from the method, as its default for on_detected does, sets nothing apart.
    if "on_detected" in telling and _determines(traits["method"], traits["on_detected"]):
        del telling["on_detected"]
    return _numbered([" ".join(words) for words in zip(*telling.values(), strict=True)])


def describe_some(formulas: Sequence[Formula], numbers: set[int]) -> str:
    """The shortest way to name some of the formulas: by a trait that they share, or one by one."""
    namings = [
        [formula.target for formula in formulas],
        [formula.measure for formula in formulas],
        [formula.method for formula in formulas],
        [formula.options.get("testing", "") for formula in formulas],
        labels_of(formulas),
    ]
    ways = []
    for names in namings:
        inside = dict.fromkeys(name for n, name in enumerate(names) if n in numbers)
        outside = dict.fromkeys(name for n, name in enumerate(names) if n not in numbers)
        if inside.keys().isdisjoint(outside):
            ways += [", ".join(inside), f"all but {', '.join(outside)}"]
    return min(ways, key=len)


def _traits(formulas: Sequence[Formula]) -> dict[str, list[str]]:
    """For the voting, the measure, the method and each option: its value in each formula."""
    rows = [
        {"target": one.target, "measure": one.measure, "method": one.method, **one.options}
        for one in formulas
    ]
    shared = [name for name in rows[0] if all(name in row for row in rows)]
    return {name: [row[name] for row in rows] for name in shared}


def _determines(causes: list[str], effects: list[str]) -> bool:
    """Whether each cause always goes with the same effect."""
    return len(set(zip(causes, effects, strict=True))) == len(set(causes))


def _numbered(labels: list[str]) -> list[str]:
    """Number the labels that occur more than once."""
    totals, seen = Counter(labels), Counter[str]()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(f"{label} {seen[label]}" if totals[label] > 1 else label)
    return numbered
