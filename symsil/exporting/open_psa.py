"""`open_psa`: a model's dangerous failures as a tree in the Open-PSA Model Exchange Format."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Unpack, overload
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import sympy as sp

from symsil.errors import SymsilError, raise_warnings
from symsil.exporting.event_laws import EventLaws
from symsil.fault_tree.events import Event, FaultTree, Gate, Node, nodes_under
from symsil.model.any_model import Target, with_model_settings
from symsil.quantities.names import identifiers
from symsil.quantities.parameters import Settings
from symsil.request import Request
from symsil.resolve.case import Case, NumericCase, broken
from symsil.resolve.resolvers import resolver_for

_NAME = re.compile(r"[A-Za-z]\w*(-\w+)*", re.ASCII)
_LONGEST_STEM = 70
"""This leaves room for a mode's ending and a number, within the length that symsil reads."""
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Export(NamedTuple):
    """An Open-PSA file, with what its reader must know."""

    text: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@overload
def open_psa(target: Target, **settings: Unpack[Settings]) -> str: ...
@overload
def open_psa(target: Target, **settings: object) -> str: ...
def open_psa(target: Target, **settings: object) -> str:
    """Write a voting or a structure as an Open-PSA fault tree, for a tool such as SCRAM.

    The top gate's probability at any mission time is the exact PFD(t). The file's label says what
    the tree leaves out, and over what time its mean is PFDavg.

    Args:
        target: A voting such as "2oo3", a model that is no chain, or the path of a model file.
        **settings: Parameters and overrides, as for `evaluate`, each with a single value. A bare
            time is in hours, and a bare rate is per hour.

    Returns:
        The XML as text, to be saved in UTF-8.

    Raises:
        SymsilError: If the input is bad, the model is a chain, or a test takes time.

    Warns:
        SymsilWarning: For a doubtful input or default, as `evaluate` does.

    Example:
        >>> '<atleast min="2">' in open_psa("2oo3", lambda_du=1e-6, tau="1 year", beta="5 %")
        True
    """
    found = export(target, settings)
    raise_warnings(found.warnings)
    return found.text


def export(target: object, given: Mapping[str, object]) -> Export:
    """Write the fault tree of the exact model, with its notes and warnings."""
    model, given = with_model_settings(target, given)
    resolver = resolver_for(model)
    structure = resolver.structure
    if structure is None:
        raise SymsilError("Open-PSA has no Markov chains: give a voting or a structure")
    request = Request.read(resolver, "pfd", "exact")
    numeric_case = request.for_numbers(given)
    case = _at_its_values(numeric_case)
    descriptions = {item.name: item.description for item in structure.items if item.description}
    tree = _Tree(request.method.fault_tree(case), descriptions)
    notes = tree.notes()
    if request.measure.is_one_instant:
        notes[0] = "Each event is written as its probability at the mission time."

    root = Element("opsa-mef")
    title = ": ".join(filter(None, (case.target, structure.description)))
    _label(root, " ".join([f"{title.rstrip('.')}.", *notes, *case.assumptions]))
    SubElement(root, "define-fault-tree", name=_stem(case.target)).extend(reversed(tree.gates))
    SubElement(root, "model-data").extend(tree.basic_events)
    indent(root)
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
    return Export(text, (*notes, *case.assumptions), numeric_case.warnings)


def _at_its_values(numeric_case: NumericCase) -> Case:
    """The case with the user's values. It refuses an array, and values that break a condition."""
    for name, value in numeric_case.shown.items():
        if not isinstance(value, Fraction):
            raise SymsilError(f"{name} is an array, but a file holds single values: give one")
    values = {sp.Symbol(name): sp.Rational(value) for name, value in numeric_case.values.items()}
    interface = numeric_case.case.interface
    for condition in broken(
        interface.conditions, {**interface.constants, **values}, interface.derived
    ):
        raise SymsilError(condition.complaint)
    return replace(numeric_case.case, values={name: Fraction(one) for name, one in values.items()})


class _Tree:
    """The definitions of a fault tree's gates and basic events, each after those that it names."""

    def __init__(self, fault_tree: FaultTree, descriptions: Mapping[str, str]) -> None:
        self.descriptions = descriptions
        self.laws = EventLaws(fault_tree.sample)
        self.gates: list[Element] = []
        self.basic_events: list[Element] = []
        self._taken: set[str] = set()
        self._uses: Counter[str] = Counter()
        self._nodes = nodes_under(fault_tree.top)
        # Outer gates choose first, as a group's vote has the label of the group.
        names = {node: self._new_name(_stem(node.label)) for node in reversed(self._nodes)}
        references: dict[Node, Element] = {}
        for node in self._nodes:
            if isinstance(node, Gate):
                inputs = [references[member] for member in node.members]
                text = self._text(node.label, node.group.name if node.group else "")
                references[node] = self._gate(names[node], text, node.order, inputs)
            else:
                references[node] = self._event(names[node], node)
        if not self.gates:
            self._gate(self._new_name("top"), fault_tree.top.label, 1, [references[fault_tree.top]])

    def notes(self) -> list[str]:
        """Say what the tree stands for, and what it leaves out."""
        meaning = "The top gate's probability at any mission time is symsil's exact PFD(t)."
        if period := self.laws.period:
            meaning += f" PFDavg is its mean over {float(period):.12g} h."
        notes = [meaning, "Safe failures, PFH, targets and claims of a SIL are not written."]
        if any(isinstance(node, Event) and node.common for node in self._nodes):
            notes.append(
                "Common causes are basic events, as Open-PSA's groups split a probability and "
                "symsil splits a rate."
            )
        return notes

    def _event(self, name: str, event: Event) -> Element:
        """Define an event as one basic event, or as a gate over its modes. Gives a reference."""
        modes, text = self.laws.modes(event), self._text(event.label, event.item)
        references = []
        for mode in modes:
            own = name if len(modes) == 1 else self._new_name(f"{name}-{mode.ending}")
            definition = Element("define-basic-event", name=own)
            _label(definition, f"{text if len(modes) == 1 else event.label} ({mode.meaning})")
            definition.append(mode.law)
            self.basic_events.append(definition)
            references.append(Element("basic-event", name=own))
        return references[0] if len(modes) == 1 else self._gate(name, text, 1, references)

    def _gate(self, name: str, text: str, order: int, inputs: Sequence[Element]) -> Element:
        """Define the gate that occurs when at least `order` inputs do. Gives a reference."""
        definition = Element("define-gate", name=name)
        _label(definition, text)
        if len(inputs) == 1:
            formula = definition
        elif order in (1, len(inputs)):
            formula = SubElement(definition, "or" if order == 1 else "and")
        else:
            formula = SubElement(definition, "atleast", min=str(order))
        for reference in inputs:
            SubElement(formula, reference.tag, reference.attrib)
        self.gates.append(definition)
        return Element("gate", name=name)

    def _text(self, label: str, item: str) -> str:
        return f"{label}: {self.descriptions[item]}" if item in self.descriptions else label

    def _new_name(self, stem: str) -> str:
        """A name that differs from all others by more than its case, which some tools ignore."""
        name = stem
        while name.lower() in self._taken:
            self._uses[stem] += 1
            name = f"{stem}-{self._uses[stem] + 1}"
        self._taken.add(name.lower())
        return name


def _stem(label: str) -> str:
    """The user's name if the format allows it, and else an identifier that is like it."""
    name = label if _NAME.fullmatch(label) else identifiers([label])[label]
    return name[:_LONGEST_STEM].rstrip("-")


def _label(element: Element, text: str) -> None:
    """Give an element a label: the text on one line, without the characters that XML forbids."""
    if line := _NOT_IN_XML.sub("\ufffd", " ".join(text.split())):
        SubElement(element, "label").text = line
