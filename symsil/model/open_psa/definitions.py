"""The gates, events and parameters that a file defines, and which of them a name stands for."""

from dataclasses import dataclass

from symsil.errors import SymsilError, nearest, quote
from symsil.model.open_psa.document import Element
from symsil.quantities.names import check_name

EVENTS = ("gate", "basic-event", "house-event")
REFERENCES = ("event", *EVENTS)

_CONTAINERS = ("define-fault-tree", "define-component")
_DEFINED = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_EVENT_TREES = "symsil has no event trees: give a file with the fault trees alone"
_OUTSIDE = "symsil runs no outside code: give the value as a parameter"
_NOT_COVERED = {
    "define-event-tree": _EVENT_TREES,
    "define-initiating-event": _EVENT_TREES,
    "define-initiating-event-group": _EVENT_TREES,
    "define-consequence": _EVENT_TREES,
    "define-consequence-group": _EVENT_TREES,
    "define-rule": _EVENT_TREES,
    "define-substitution": "symsil does not rewrite cut sets: write the rule as gates",
    "define-alignment": "symsil has no phases: remove it, and set each phase's house events",
    "define-extern-library": _OUTSIDE,
    "define-extern-function": _OUTSIDE,
    "include": "symsil reads no second file: paste its definitions here",
}


@dataclass(frozen=True, eq=False)
class Definition:
    """A gate, a basic event, a house event, a parameter or a common-cause group."""

    kind: str
    name: str
    """How results name it. A private one has its whole path, such as Plant.pump.motor."""
    scope: str
    """The path of the fault tree or component that holds it."""
    element: Element
    group: "Definition | None" = None
    """For a basic event, the common-cause group of which it is a member."""

    def __str__(self) -> str:
        return f"the {self.kind.replace('-', ' ')} {quote(self.name)}"


class Definitions:
    """All that a file defines. A name is sought in its own scope, and then among the public."""

    def __init__(self, root: Element) -> None:
        if root.tag != "opsa-mef":
            raise root.refusal(f"{root} starts no Open-PSA model: its root must be <opsa-mef>")
        self.root = root
        self.all: list[Definition] = []
        self.members: dict[Definition, list[Definition]] = {}
        """The basic events of each common-cause group."""
        self.used: set[Definition] = set()
        """Those that the top gate rests on, as far as it has been read."""
        self._by_path: dict[tuple[str, str], Definition] = {}
        self._public: dict[tuple[str, str], Definition] = {}
        self._collect(root, "", private=False)

    def _collect(self, container: Element, scope: str, private: bool) -> None:
        """Note the definitions in a container, from which they inherit their role."""
        for element in container.children:
            role = element.attributes.get("role", "private" if private else "public")
            if role not in ("private", "public"):
                raise element.refusal(f"{quote(role)} is no role: write private or public")
            is_private = role == "private"
            if element.tag == "model-data":
                self._collect(element, scope, private)
            elif element.tag in _CONTAINERS:
                self._collect(element, _joined(scope, element.required("name")), is_private)
            elif element.tag in _DEFINED:
                self._define(_DEFINED[element.tag], element, scope, is_private)
            elif element.tag == "define-CCF-group":
                self._define_group(element, scope, is_private)
            elif why := _NOT_COVERED.get(element.tag.rpartition(":")[2]):
                raise element.refusal(f"{element} is not covered, as {why}")
            else:
                near = nearest(element.tag, [*_DEFINED, *_CONTAINERS, "define-CCF-group"])
                fix = f"did you mean <{near}>?" if near else "remove it"
                raise element.refusal(f"{element} is no definition that symsil knows: {fix}")

    def _define(
        self,
        kind: str,
        element: Element,
        scope: str,
        private: bool,
        group: Definition | None = None,
    ) -> Definition:
        """Note one definition. Gates and events share their names; parameters have their own."""
        name = element.required("name")
        path = _joined(scope, name)
        try:
            shown = check_name(path if private else name)
        except SymsilError as error:
            raise element.refusal(error) from None
        if "." in name:
            raise element.refusal(f"{quote(name)} has a dot, which marks a path: rename it")
        definition = Definition(kind, shown, scope, element, group)
        tables = [(self._by_path, path)]
        if not private:
            tables.append((self._public, name))
        for table, key in tables:
            first = table.setdefault((_family(kind), key), definition)
            if first is not definition:
                fix = "keep one of the two"
                if group or first.group:
                    fix = "a common-cause group defines its members, so remove the other"
                raise element.refusal(
                    f"{quote(name)} is defined at line {first.element.line} too: {fix}"
                )
        self.all.append(definition)
        return definition

    def _define_group(self, element: Element, scope: str, private: bool) -> None:
        """Note a common-cause group, which defines its members."""
        group = self._define("common-cause group", element, scope, private)
        lists = [one for one in element.children if one.tag == "members"]
        members = [member for one in lists for member in one.children]
        if len(members) < 2 or any(one.tag != "basic-event" for one in members):
            raise element.refusal(f"{group} needs <members>: list two or more <basic-event>")
        self.members[group] = [
            self._define("basic-event", one, scope, private, group) for one in members
        ]

    def find(self, reference: Element, scope: str) -> Definition:
        """Find what a reference such as <gate name="g"/> stands for within a scope."""
        name = reference.required("name")
        reference.holding(0)
        kind = reference.tag
        if kind == "event":
            kind = reference.attributes.get("type", kind)
        family = _family(kind)
        outer = self._by_path if "." in name else self._public
        for found in self._by_path.get((family, _joined(scope, name))), outer.get((family, name)):
            if found and kind in (found.kind, "event"):
                return found
        alike = [one for one in self.all if name in (one.name, one.element.attributes["name"])]
        fix = "define it in this file"
        if alike:
            fix = f"did you mean {alike[0]}, of line {alike[0].element.line}?"
        elif near := nearest(name, [one.name for one in self.all if _family(one.kind) == family]):
            fix = f"did you mean {quote(near)}?"
        raise reference.refusal(f"there is no {reference.tag} {quote(name)}: {fix}")

    def of_kind(self, kind: str) -> list[Definition]:
        """The definitions of one kind, in the order of the file."""
        return [one for one in self.all if one.kind == kind]

    def inputs(self, gate: Definition) -> list[Definition]:
        """The gates and events that a gate's formula names."""
        references = (one for one in gate.element.walk() if one.tag in REFERENCES)
        return [self.find(one, gate.scope) for one in references]


def _family(kind: str) -> str:
    return "event" if kind in EVENTS else kind


def _joined(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name
