"""A tree's gates as groups, and its basic events as components.

A gate says when there is a failure, and a vote says how many members must work. So `or` is a
series, `and` is a parallel group, and at least k failures of n is the vote (n−k+1)oon.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.items import Component, Group, Item
from symsil.model.open_psa.common_causes import causes_of
from symsil.model.open_psa.definitions import REFERENCES, Definition
from symsil.model.open_psa.document import Element
from symsil.model.open_psa.laws import Law, Laws
from symsil.quantities.entries import Misplaced
from symsil.quantities.size_limits import MAX_TEXT

Outcome = Item | bool
"""What a formula comes to. House events can make it true or false at all times."""

_NEGATING = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")


class Gates:
    """Makes the item of each gate and event, once. `houses` holds the user's house events."""

    def __init__(self, laws: Laws, houses: Mapping[str, bool]) -> None:
        self.laws, self.given_houses = laws, houses
        self.definitions = laws.arithmetic.definitions
        self.houses: dict[str, bool] = {}
        """The value of each house event that was met."""
        self.own_names: dict[tuple[str, sp.Expr], str] = {}
        """The name of each setting's expression that could not stand in its component."""
        self.constants: set[Item] = set()
        """The components whose probability is the same at all times in the file."""
        self._taken = set(laws.arithmetic.keys.values())
        self._made: dict[Definition, Outcome] = {}
        self._causes: dict[Definition, dict[Definition, list[Item]]] = {}
        self._names = {one.name for one in self.definitions.all if one.kind != "parameter"}

    def outcome(self, top: Definition) -> Outcome:
        """Make the item of a gate, after those of all its inputs. Gates may nest to any depth."""
        path = {top: iter(self.definitions.inputs(top))}
        while path:
            gate = next(reversed(path))
            waiting = next((one for one in path[gate] if one not in self._made), None)
            if waiting is None:
                path.popitem()
                [formula] = gate.element.holding(1)
                self._made[gate] = self._gate(formula, gate)
            elif waiting in path:
                raise gate.element.refusal(
                    f"{gate} is an input of itself, through {quote(waiting.name)}: break the loop"
                )
            elif waiting.kind == "gate":
                path[waiting] = iter(self.definitions.inputs(waiting))
            else:
                self._made[waiting] = self._event(waiting)
        self.definitions.used.update(self._made)
        return self._made[top]

    def _gate(self, formula: Element, gate: Definition) -> Outcome:
        """The item of a gate. One that only passes an event on is a group too, with its name."""
        if formula.tag in REFERENCES:
            return self._vote(gate.name, 1, [self._formula(formula, gate)], formula)
        return self._formula(formula, gate, gate.name)

    def _formula(self, element: Element, gate: Definition, name: str | None = None) -> Outcome:
        """The item of a formula. One that is nested has no name, and gets one from its gate."""
        tag = element.tag
        if tag in REFERENCES:
            return self._made[self.definitions.find(element, gate.scope)]
        if tag == "constant":
            return element.truth()
        if tag not in ("and", "or", "atleast", *_NEGATING):
            raise element.refusal(f"{element} is no formula: use <and>, <or> or <atleast>")
        inputs = [self._formula(child, gate) for child in element.holding()]
        if tag == "not" and len(inputs) == 1 and isinstance(inputs[0], bool):
            return not inputs[0]
        if tag in _NEGATING:
            raise element.refusal(
                f"{element} in {gate} is not covered, as symsil has no negation: no failure may "
                "mend the function, so use only <and>, <or> and <atleast>"
            )
        name = name or self._new_name(gate.name, f" ({tag})")
        if tag == "atleast":
            return self._vote(name, _least(element, inputs), inputs, element)
        distinct = list(dict.fromkeys(inputs))
        return self._vote(name, len(distinct) if tag == "and" else 1, distinct, element)

    def _vote(self, name: str, least: int, inputs: Sequence[Outcome], element: Element) -> Outcome:
        """The group that has failed when at least so many of its inputs have."""
        members = [one for one in inputs if not isinstance(one, bool)]
        least -= inputs.count(True)
        size = len(members)
        if not 0 < least <= size:
            return least <= 0
        vote = {size: "parallel", 1: "series"}.get(least, f"{size - least + 1}oo{size}")
        with at_line_of(element, name):
            return Group(name, vote, members)

    def _event(self, event: Definition) -> Outcome:
        """The item of a basic event, or the value of a house event."""
        element = event.element
        if event.group is not None:
            return self._vote(event.name, 1, self._members(event.group)[event], element)
        contents = element.holding(0, 1)
        if event.kind == "house-event":
            if contents and contents[0].tag != "constant":
                raise element.refusal(f'{event} is no constant: write <constant value="true"/>')
            stated = bool(contents) and contents[0].truth()
            self.houses[event.name] = self.given_houses.get(event.name, stated)
            return self.houses[event.name]
        if not contents:
            return self._item(event.name, Law(self.laws.arithmetic.unvalued(event)), element)
        return self._item(event.name, self.laws.read(contents[0], event), element)

    def _members(self, group: Definition) -> dict[Definition, list[Item]]:
        """For each member of a common-cause group, the events that fail it."""
        if group not in self._causes:
            members = self.definitions.members[group]
            found: dict[Definition, list[Item]] = {member: [] for member in members}
            for struck, law in causes_of(group, len(members), self.laws):
                if len(struck) == 1:
                    name = self._new_name(members[struck[0]].name, " alone")
                else:
                    which = f" ({'+'.join(str(place + 1) for place in struck)})"
                    is_all = len(struck) == len(members)
                    name = self._new_name(f"CCF of {group.name}", "" if is_all else which)
                item = self._item(name, law, group.element)
                for place in struck:
                    found[members[place]].append(item)
            self._causes[group] = found
            self.definitions.used.add(group)
        return self._causes[group]

    def _item(self, name: str, law: Law, element: Element) -> Item:
        """The component with a law, or two in series if it fails both on demand and in time."""
        if self.laws.arithmetic.needed:
            return Component(name)  # The tree will be read anew, so its values can wait.
        with at_line_of(element, name):
            if not law.in_time:
                component = Component(name, pfd=law.probability)
                if not law.is_one_instant:
                    self.constants.add(component)
                return component
            settings = {key: self._uncaptured(key, law.in_time) for key in law.in_time}
            if law.probability is None:
                return Component(name, **settings)
            on_demand = Component(self._new_name(name, " on demand"), pfd=law.probability)
            in_time = Component(self._new_name(name, " in time"), **settings)
            return Group(name, "series", [on_demand, in_time])

    def _uncaptured(self, key: str, settings: Mapping[str, sp.Expr]) -> object:
        """One of a component's settings, in a form in which its symbols are the file's.

        In a component's expression, a name such as tau means the component's own setting. If the
        file has a parameter of that name, the expression becomes a value of the whole model.
        """
        value = settings[key]
        symbols = () if isinstance(value, list) else value.free_symbols
        if all(one.name == key or settings.get(one.name, one) == one for one in symbols):
            return value
        if (key, value) not in self.own_names:
            names = (f"{key}_{number}" for number in count(len(self.own_names) + 1))
            self.own_names[key, value] = next(one for one in names if one not in self._taken)
            self._taken.add(self.own_names[key, value])
        return sp.Symbol(self.own_names[key, value])

    def _new_name(self, stem: str, ending: str) -> str:
        """A name for an item that has none in the file."""
        name, number = stem[: MAX_TEXT - len(ending)] + ending, 1
        while name in self._names:
            number += 1
            numbered = f"{ending} {number}"
            name = stem[: MAX_TEXT - len(numbered)] + numbered
        self._names.add(name)
        return name


def _least(element: Element, inputs: Sequence[Outcome]) -> int:
    """Read how many inputs of an <atleast> must occur."""
    written = element.required("min")
    if not (written.isdecimal() and len(written) < 9 and int(written) <= len(inputs)):
        raise element.refusal(
            f"min={quote(written)} does not fit {len(inputs)} inputs: give a count up to that"
        )
    members = [one for one in inputs if not isinstance(one, bool)]
    if len(set(members)) < len(members):
        raise element.refusal("<atleast> lists an input twice: list each once")
    return int(written)


@contextmanager
def at_line_of(element: Element, name: str) -> Iterator[None]:
    """Give an item's refusal the line of its element, in place of a key of symsil's own files."""
    try:
        yield
    except SymsilError as error:
        fault = error.fault if isinstance(error, Misplaced) else error
        raise element.refusal(f"{quote(name)}: {fault}") from None
