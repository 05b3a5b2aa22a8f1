"""The model of a voting or a structure: its block diagram, and a row for each device and vote."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from symsil.model.items import Component, Group, Item
from symsil.output.table import Cell, Table
from symsil.quantities.cause_factors import FACTOR_LISTS
from symsil.quantities.parameters import BETAS, CALENDAR, CERTIFICATE, PARAMETERS, SETTINGS
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup, nodes_of
from symsil.reports.blocks import Block, Bullets
from symsil.reports.drawing.block_diagram import block_diagram
from symsil.reports.sections.entered import StructureValues
from symsil.resolve.case import Case, NumericCase
from symsil.resolve.overrides import Slot

_FAILURE_DATA = (
    *("lambda_du", "lambda_dd", "lambda_d", "dc", *CERTIFICATE),
    *("lambda_s", "lambda_sd", "lambda_su"),
)
_TESTS = ("tau", "ptc", "pst_interval", "test_times", "pst_coverage", "mission_time", "mttr", "mrt")
_OF_VOTES = (*BETAS, *FACTOR_LISTS, "testing", "replacement")
_FURTHER = tuple(name for name in SETTINGS if name not in (*_FAILURE_DATA, *_TESTS, "type"))
_MEANINGS = {
    "test_times": "times of the partial tests, from the last proof test",
    "alpha": "alpha factors, from the failure of one channel up",
    "mgl": "multiple Greek letter factors, from that of two channels up",
    "testing": "whether a vote's channels are tested together",
    "replacement": "whether a vote's channels are overhauled together",
    "on_detected": "what follows a detected dangerous failure",
    "test_outage": "whether all channels are out together for a test, or one at a time",
    "crews": "number of repairs that can go on at once",
}
_LONGEST_SOURCE = 20
_BETA_SIGNS = {"beta": "β", "beta_d": "βD", "beta_s": "βS"}

_Stated = Mapping[str, str]
"""An item's settings, each with its value as it was entered."""


def structure_blocks(values: StructureValues, figures: Sequence[NumericCase]) -> Iterator[Block]:
    """The diagram and the inputs. `figures` has the case of each measure, the report's first."""
    model, structure = values.model, values.model.structure
    cases = [one.case for one in figures]
    assert not isinstance(cases[0].model, ResolvedChain)
    diagram = block_diagram(cases[0].model, _cause_labels(figures[0]))
    yield diagram or "The model is too large for a diagram on one page."
    devices = {one: _of_device(one, values, cases) for one in structure.components}
    votes = {one: _of_vote(one, values, cases) for one in structure.groups if one.takes_beta}
    has_sources = any(item.source for item in structure.items)
    notes = _source_notes(structure.components)
    texts = {one: one.source or "not stated" for one in devices if has_sources}
    sources = {one: notes.get(text, text) for one, text in texts.items()}
    caption = "Failure data, as entered." + ("" if has_sources else " No source is stated.")
    yield from _device_table(caption, devices, _FAILURE_DATA, sources)
    if notes:
        yield Bullets(tuple(f"{mark} {source}" for source, mark in notes.items()))
    yield from _device_table("Tests and repair.", devices, _TESTS, {})
    further = {one: row for one, row in devices.items() if not row.keys().isdisjoint(_FURTHER)}
    yield from _device_table("Further settings.", further, _FURTHER, {})
    yield from _vote_table(votes)
    yield from _texts(structure.items)
    stated = {name for row in (*devices.values(), *votes.values()) for name in row}
    own = [Slot(None, name) for name in model.symbols() if name not in stated]
    if rows := [[slot.name, values.text(slot)] for slot in own if slot in model.entries]:
        yield Table("The model's own symbols.", ["symbol", "value"], rows)
    yield _legend([name for name in SETTINGS if name in stated and name != "type"])


def _source_notes(devices: Sequence[Component]) -> dict[str, str]:
    """A mark such as [1] for each source that is too long for its column."""
    sources = dict.fromkeys(one.source for one in devices if one.source)
    long = [source for source in sources if len(source) > _LONGEST_SOURCE]
    return {source: f"[{number}]" for number, source in enumerate(long, 1)}


def _of_device(device: Component, values: StructureValues, cases: Sequence[Case]) -> _Stated:
    """What holds for a device, be it its own, a group's, or a default of the model."""
    model = values.model
    slots = {name: slot for name in SETTINGS if (slot := model.source(device, name))}
    slots = {
        name: slot for name, slot in slots.items() if name not in _OF_VOTES or slot.owner is device
    }
    if not slots.keys().isdisjoint(CERTIFICATE):
        # A default interval beside a certificate's figure would seem to scale it.
        resolved = [one for case in cases for one in case.parts if one.name == device.name]
        used = {name for one in resolved for name in one.inputs}
        idle = {*CALENDAR, "ptc", "pst_coverage"} - used
        slots = {name: slot for name, slot in slots.items() if slot.owner or name not in idle}
    return {name: values.text(slot) for name, slot in slots.items()}


def _of_vote(group: Group, values: StructureValues, cases: Sequence[Case]) -> _Stated:
    """A vote's settings. A default beta is shown only where it reaches the vote."""
    resolved = [one for case in cases for one in _votes(case) if one.name == group.name]
    is_reached = cases[0].voting is not None or any(map(_betas, resolved))
    slots = {name: slot for name in _OF_VOTES if (slot := values.model.source(group, name))}
    return {
        name: values.text(slot)
        for name, slot in slots.items()
        if is_reached or slot.owner or name not in BETAS
    }


def _votes(case: Case) -> list[ResolvedGroup]:
    groups = (one for one in nodes_of(case.model) if isinstance(one, ResolvedGroup))
    return [one for one in groups if one.n > 1 and not one.series]


def _betas(group: ResolvedGroup) -> list[tuple[str, sp.Expr]]:
    """The betas that act in a vote: its own, and those of the components that it copies."""
    holders: list[ResolvedGroup | ResolvedComponent] = [group]
    pending = list(group.members) if group.copies else []
    while pending:
        item = pending.pop()
        if isinstance(item, ResolvedComponent):
            holders.append(item)
        elif not item.copies:
            pending += item.members
    return [(name, one.inputs[name]) for one in holders for name in BETAS if name in one.inputs]


def _cause_labels(numeric_case: NumericCase) -> dict[str, str]:
    """A label for the common cause of each vote that has one, by the vote's name."""
    case, labels = numeric_case.case, {}
    for group in _votes(case):
        groups = (one for one in nodes_of(group) if isinstance(one, ResolvedGroup))
        if group.copies and all(one.order(case.measure.spurious) == 1 for one in groups):
            continue  # Any one failure is enough, so a common cause adds nothing.
        shares = [(name, float(numeric_case.number(share))) for name, share in _betas(group)]
        first = next((name for name in BETAS if any(n == name and s for n, s in shares)), None)
        if group.factors:
            labels[group.name] = "α factors" if group.factors.kind == "alpha" else "MGL factors"
        elif first:
            found = {share for name, share in shares if name == first}
            relation = "=" if len(found) == 1 else "≤"
            labels[group.name] = f"{_BETA_SIGNS[first]} {relation} {100 * max(found):.3g} %"
    return labels


def _title(name: str) -> Cell:
    """A column's title: a parameter's symbol, or else the setting's name."""
    return sp.Symbol(name) if name in PARAMETERS else name


def _device_table(
    caption: str,
    devices: Mapping[Component, _Stated],
    settings: Sequence[str],
    sources: Mapping[Component, str],
) -> Iterator[Table]:
    """A row for each device, and a column for each of these settings that any device has."""
    names = [name for name in settings if any(name in row for row in devices.values())]
    if not names:
        return
    header: list[Cell] = ["device", *map(_title, names)]
    rows = [[one.name, *(row.get(name, "-") for name in names)] for one, row in devices.items()]
    if sources:
        header.append("source")
        rows = [[*row, source] for row, source in zip(rows, sources.values(), strict=True)]
    yield Table(caption, header, rows)


def _vote_table(votes: Mapping[Group, _Stated]) -> Iterator[Table]:
    """A row for each vote, with its common-cause factors and its test policy."""
    names = [name for name in _OF_VOTES if any(name in row for row in votes.values())]
    rows = [
        [
            group.name,
            str(group.voting),
            ", ".join(member.name for member in group.members),
            *(row.get(name, "-") for name in names),
        ]
        for group, row in votes.items()
    ]
    if rows:
        yield Table("Votes and common causes.", ["group", "vote", "of", *map(_title, names)], rows)


def _texts(items: Sequence[Item]) -> Iterator[Table]:
    """The descriptions of the items, and the sources that are stated for groups."""
    rows = []
    for item in items:
        source = f"Source: {item.source}" if item.source and isinstance(item, Group) else ""
        if text := " ".join(filter(None, (item.description, source))):
            rows.append([item.name, text])
    if rows:
        yield Table("Descriptions.", ["item", "description"], rows)


def _legend(names: Sequence[str]) -> Table:
    """What the columns mean, and their names in a model file."""
    rows: list[list[Cell]] = []
    for name in names:
        if name in PARAMETERS:
            rows.append([_title(name), name, PARAMETERS[name].meaning])
        else:
            rows.append(["", name, _MEANINGS.get(name, "a choice within the method")])
    caption = (
        "Key to the tables above. A dash means that no value was entered or needed; "
        "any default is listed under Defaults and assumptions."
    )
    return Table(caption, ["symbol", "setting", "meaning"], rows)
