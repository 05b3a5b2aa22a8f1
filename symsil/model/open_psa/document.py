"""An XML file as elements that know their lines. It may have no entities, and refers to no file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from symsil.errors import SymsilError, quote
from symsil.model.files.decoding import decode, read_bytes
from symsil.quantities.size_limits import MAX_XML_BYTES, MAX_XML_DEPTH

_DESCRIPTIONS = ("label", "attributes")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclass(eq=False)
class Element:
    """One XML element, without its labels and attributes lists, which say nothing of failures."""

    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    children: "list[Element]" = field(default_factory=list)

    def refusal(self, fault: object) -> SymsilError:
        """Make the error for a fault of this element, with its file and line."""
        return SymsilError(f"{self.path}, line {self.line}: {fault}")

    def __str__(self) -> str:
        return f"<{self.tag[:40]}>"

    def required(self, name: str) -> str:
        """The value of an attribute that it must have."""
        if not self.attributes.get(name):
            raise self.refusal(f'{self} has no {name}: add {name}="..."')
        return self.attributes[name]

    def truth(self) -> bool:
        """Its value, which must be true or false."""
        value = self.required("value")
        if value not in _TRUTH:
            raise self.refusal(f"{quote(value)} is no truth value: write true or false")
        return _TRUTH[value]

    def holding(self, *counts: int) -> "list[Element]":
        """Its children, whose number must be one of `counts`; with no counts, at least one."""
        fits = len(self.children) in counts if counts else bool(self.children)
        if not fits:
            wanted = " or ".join(map(str, counts)) or "at least 1"
            raise self.refusal(f"{self} holds {len(self.children)} elements: give it {wanted}")
        return self.children

    def walk(self) -> "Iterator[Element]":
        """Yield it and all the elements within it."""
        waiting = [self]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += reversed(element.children)


@dataclass(frozen=True)
class Document:
    """A file's root element, with what was left out of it."""

    root: Element
    descriptions: tuple[str, ...]
    """The tags of the descriptions that it had."""
    doubts: tuple[str, ...]


def read_document(path: Path) -> Document:
    """Read an XML file, in the encoding that it declares, or failing that in the likeliest one."""
    data = read_bytes(path, MAX_XML_BYTES)
    try:
        return _Parser(path).parse(data)
    except SymsilError:
        raise
    except (expat.ExpatError, ValueError, LookupError):
        pass  # An editor may have changed the encoding, and left the declaration as it was.
    text, doubts = decode(data, path)
    body = text.lstrip()
    skipped = text[: len(text) - len(body)].count("\n")
    try:
        return _Parser(path, skipped).parse(body, doubts)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise SymsilError(
            f"{path}, line {error.lineno + skipped}: this is not well-formed XML ({cause}): "
            "check the tags and quotes there"
        ) from None


class _Parser:
    """Collects the elements that expat reports. `skipped` lines were cut from the file's start."""

    def __init__(self, path: Path, skipped: int = 0) -> None:
        self.path, self.skipped = path, skipped
        self.open = [Element("", {}, path, 0)]
        self.descriptions: dict[str, None] = {}
        self.expat = expat.ParserCreate()
        self.expat.StartDoctypeDeclHandler = self.doctype
        self.expat.StartElementHandler = self.start
        self.expat.EndElementHandler = lambda _: self.open.pop()
        self.expat.CharacterDataHandler = self.text

    def parse(self, data: bytes | str, doubts: tuple[str, ...] = ()) -> Document:
        self.expat.Parse(data, True)
        return Document(self.open[0].children[0], tuple(self.descriptions), doubts)

    def here(self, tag: str = "", attributes: dict[str, str] | None = None) -> Element:
        """An element at the line that is being read."""
        trimmed = {name: value.strip() for name, value in (attributes or {}).items()}
        return Element(tag, trimmed, self.path, self.expat.CurrentLineNumber + self.skipped)

    def doctype(self, _: str, system: str | None, public: str | None, has_subset: int) -> None:
        if system is not None or public is not None or has_subset:
            raise self.here().refusal(
                "a DOCTYPE with entities or an external reference is not read: remove it"
            )

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = self.here(tag, attributes)
        if len(self.open) > MAX_XML_DEPTH:
            raise element.refusal(
                f"elements nest past the limit of {MAX_XML_DEPTH}: define some as gates or "
                "parameters"
            )
        if tag in _DESCRIPTIONS and len(self.open) > 1:
            self.descriptions[tag] = None
        else:
            self.open[-1].children.append(element)
        self.open.append(element)

    def text(self, text: str) -> None:
        if text.strip() and not any(one.tag in _DESCRIPTIONS for one in self.open):
            raise self.here().refusal(
                f"the text {quote(text.strip())} stands outside a label: remove it, or write a "
                'number as <float value="..."/>'
            )
