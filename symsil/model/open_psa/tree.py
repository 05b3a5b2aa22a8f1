"""An Open-PSA file as a structure, and the settings that decide how the file is read."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from symsil.errors import SymsilError, choose, nearest, quote
from symsil.model.items import Item
from symsil.model.open_psa import statements
from symsil.model.open_psa.arithmetic import MISSION_TIME, Arithmetic
from symsil.model.open_psa.definitions import Definition, Definitions
from symsil.model.open_psa.document import Document, Element, read_document
from symsil.model.open_psa.gates import Gates, at_line_of
from symsil.model.open_psa.laws import Laws, Trait
from symsil.model.stated_values import read_symbols
from symsil.model.structure import Structure
from symsil.quantities.entries import read_entry, symbol_parameter
from symsil.quantities.kinds import DURATION
from symsil.quantities.size_limits import MAX_TEXT

SUFFIXES = (".xml", ".opsa")
VIEWS = ("mean", "mission")
_CHOICES = ("top", "view")
_LISTED_TOPS = 12
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def is_open_psa(target: object) -> bool:
    """Whether a target is the path of an Open-PSA file, by its ending."""
    return isinstance(target, str | os.PathLike) and str(target).lower().endswith(SUFFIXES)


class ImportedTree(Structure):
    """The structure of an Open-PSA fault tree. `settings` are those that it was read with."""

    def __init__(
        self, document: Document, settings: Mapping[str, object], top: Item, gates: Gates
    ) -> None:
        arithmetic, traits = gates.laws.arithmetic, gates.laws.traits
        values = {name: value for (_, value), name in gates.own_names.items()}
        for symbol, value in arithmetic.values.items():
            if symbol.name not in arithmetic.fixed:
                values[symbol.name] = value
                if parameter := arithmetic.defined_by.get(symbol):
                    with at_line_of(parameter.element, parameter.name):
                        read_symbols({symbol.name: value})
        self.is_one_instant = Trait.AT_MISSION_TIME in traits
        """Whether its result is the probability at the mission time, and differs from a mean."""
        ending = " at the mission time" if self.is_one_instant else ""
        with at_line_of(document.root, top.name):
            super().__init__(top, name=top.name[: MAX_TEXT - len(ending)] + ending, values=values)
        self.xml, self.settings = document, dict(settings)
        self.fixed = arithmetic.fixed
        """The parameters that are no symbols, each with the element that needs its value."""
        self.houses = gates.houses
        self.has_cause_groups = not gates.definitions.used.isdisjoint(gates.definitions.members)
        self.constants = gates.constants
        """The components whose probability is the same at all times in the file."""
        chosen = [f"{name} = {raw}" for name, raw in settings.items() if name not in self.houses]
        self.assumptions = tuple(statements.assumptions(document, gates, chosen))
        doubts = [*document.doubts, *statements.doubts(gates)]
        if traits.keys() - {Trait.CONSTANT} and "view" not in settings:
            doubts.insert(0, statements.MEAN_BY_DEFAULT)
        self.warnings = tuple(doubts)

    def decides_reading(self, name: str) -> bool:
        """Whether a setting changes how the file is read, and so is no override of a symbol."""
        return name in _CHOICES or name in self.fixed or name in self.houses

    def refuse_late(self, names: Iterable[str]) -> None:
        """Refuse to vary, or to keep as a symbol, what was settled when the file was read."""
        for name in filter(self.decides_reading, names):
            if name in self.fixed:
                element = self.fixed[name]
                raise element.refusal(
                    f"{element} needs the value of {name}, which can thus stay no symbol and take "
                    "no range of values: give it one value at a time"
                )
            raise SymsilError(f"{name} decides the tree itself: give it one value at a time")


def load_tree(path: Path, settings: Mapping[str, object]) -> ImportedTree:
    """Read a file. The settings are `top`, `view`, and values for house events and parameters."""
    tree = _translate(read_document(path), settings)
    for name in settings:
        if not tree.decides_reading(name) and name not in tree.values:
            known = [*_CHOICES, *tree.houses, *tree.fixed, *tree.values]
            near = nearest(name, known)
            fix = f"did you mean {near}?" if near else f"use {statements.some(known, _LISTED_TOPS)}"
            raise SymsilError(f"the tree has no parameter or house event {quote(name)}: {fix}")
    return tree


def with_tree_settings(
    target: object, given: Mapping[str, object]
) -> tuple[object, dict[str, object]]:
    """Read an Open-PSA target with the settings that decide how. Returns it, and the others.

    Any other target comes back as it is.
    """
    stated = {name: raw for name, raw in given.items() if raw is not None}
    choices = {name: stated[name] for name in _CHOICES if name in stated}
    if isinstance(target, ImportedTree):
        tree = _again(target, choices)
    elif is_open_psa(target):
        tree = _translate(read_document(Path(str(target))), choices)
    else:
        return target, dict(given)
    # A new value may choose another branch of an expression, which has parameters of its own.
    while taken := [name for name in stated if tree.decides_reading(name)]:
        tree = _again(tree, {name: stated.pop(name) for name in taken})
    return tree, stated


def _again(tree: ImportedTree, settings: Mapping[str, object]) -> ImportedTree:
    """The tree as it is read with these further settings."""
    if all(tree.settings.get(name) is raw for name, raw in settings.items()):
        return tree
    return _translate(tree.xml, {**tree.settings, **settings})


def _translate(document: Document, settings: Mapping[str, object]) -> ImportedTree:
    """Turn a document into a structure.

    A parameter that one expression needs as a number must be that number everywhere, or an
    override would reach only a part of the tree. So the tree is read anew once those are known.
    """
    at_mission_time = choose("view", settings.get("view", VIEWS[0]), VIEWS) == "mission"
    fixed: dict[str, Element] = {}
    while True:
        definitions = Definitions(document.root)
        top = _top_gate(definitions, settings.get("top"))
        house_names = {one.name for one in definitions.of_kind("house-event")}
        houses, numbers = {}, {}
        for name, raw in settings.items():
            if name in house_names:
                houses[name] = _TRUTH[choose(f"value of {name}", str(raw), _TRUTH)]
            elif name not in _CHOICES:
                numbers[name] = _one_number(name, raw)
        arithmetic = Arithmetic(definitions, numbers, fixed)
        gates = Gates(Laws(arithmetic, at_mission_time), houses)
        outcome = gates.outcome(top)
        if isinstance(outcome, bool):
            raise top.element.refusal(
                f"{top} is {'certain' if outcome else 'impossible'} whatever fails, by a house "
                "event, a constant or an <atleast> of 0: set the house events otherwise, as in "
                "NAME=true, or choose another gate with top=NAME"
            )
        if not arithmetic.needed:
            return ImportedTree(document, settings, outcome, gates)
        fixed = {**fixed, **arithmetic.needed}


def _one_number(name: str, raw: object) -> Fraction:
    """Read the value that a user gives a parameter of the file, in hours or per hour."""
    parameter = symbol_parameter(name)
    if name == MISSION_TIME.name:
        parameter = replace(parameter, kind=DURATION)
    is_distribution = isinstance(raw, str) and "(" in raw and "," in raw
    number = None if is_distribution else read_entry(parameter, raw).number
    if not isinstance(number, Fraction):
        raise SymsilError(f"{name} is needed to read the tree: give it one number at a time")
    return number


def _top_gate(definitions: Definitions, chosen: object) -> Definition:
    """Find the gate that the user chose, or else the only one that is no other's input."""
    gates = {one.name: one for one in definitions.of_kind("gate")}
    if not gates:
        raise definitions.root.refusal("the file has no gate: give one with a <define-gate>")
    if isinstance(chosen, str) and chosen in gates:
        return gates[chosen]
    inputs = {one for gate in gates.values() for one in definitions.inputs(gate)}
    # Where every gate is an input, there is a loop, which reading any of them may show.
    tops = [name for name, gate in gates.items() if gate not in inputs] or list(gates)
    if chosen is None and (len(tops) == 1 or inputs.issuperset(gates.values())):
        return gates[tops[0]]
    listed = statements.some(tops, _LISTED_TOPS)
    if chosen is None:
        raise SymsilError(
            f"{definitions.root.path} has {len(tops)} top gates ({listed}): choose one, as in "
            f"top={tops[0]}"
        )
    near = nearest(chosen, gates)
    fix = f"did you mean {near}?" if near else f"use any gate, such as {listed}"
    raise SymsilError(f"{definitions.root.path} has no gate {quote(chosen)}: {fix}")
