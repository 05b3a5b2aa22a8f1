"""Read a table of equations in MathML, and spell it as the LaTeX that `tokens` knows.

Nothing here is shared with the printer of MathML: each element means what the standard says.
"""

import re
import unicodedata
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from symsil.errors import Skipped, quote
from symsil.verification.delivered.tokens import Printed, latex_equations
from symsil.verification.evidence import Failed

_SIGNS = {
    "−": "-",
    "×": r" \times ",
    "mod": r" \bmod ",
    "≈": r"\approx ",
    "∂": r"\partial ",
    "∏": r"\prod",
    "⊤": r"\top",
    "∑": r"\sum",
    "∫": r"\int",
    "⌈": r"\left\lceil ",
    "⌉": r"\right\rceil ",
    "⟨": r"\bigl\langle ",
    "⟩": r"\bigr\rangle",
    "∞": r"\infty",
    "′": r"\prime",
}
_FUNCTION = re.compile(r"\\mathrm\{(exp|cos|sin|min|max)\}(?=\()")
_UNREAD_ELEMENTS = ("mmultiscripts", "mpadded", "mphantom", "mroot", "ms", "mstyle", "semantics")
_SCRIPT_MARKS = {
    "msub": "_",
    "msup": "^",
    "msubsup": "_^",
    "munder": "_",
    "mover": "^",
    "munderover": "_^",
}


def mathml_equations(page: str) -> Printed:
    """The equations of a table whose rows each have a left and a right cell."""
    try:
        table = ElementTree.fromstring(page)
    except ElementTree.ParseError as error:
        raise Failed(f"the MathML is not well formed: {error}") from None
    if table.find(".//mtable") is not None:
        raise Skipped("the reader does not know matrices and cases in MathML")
    rows = []
    for row in table.iter("tr"):
        left, right = map(_spelt, row.iter("math"))
        if not left and right.startswith(r"\text"):
            raise Skipped("the reader does not know sentences in MathML")
        if not left and not right.startswith((r"\quad", "=", r"\approx")):
            left = "{}"  # A long name has a row of its own, which starts an equation.
        rows.append(f"{left}&{right}")
    return latex_equations("\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}")


def _spelt(element: Element) -> str:
    """One element as LaTeX."""
    text, parts = element.text or "", [_spelt(child) for child in element]
    match element.tag, parts:
        case "math" | "mrow", _:
            return _joined(parts)
        case "mfrac", _ if element.get("linethickness") == "0":
            raise Skipped("the reader does not know binomials in MathML")
        case "mfrac", [above, below]:
            return rf"\frac{{{above}}}{{{below}}}"
        case "msqrt", _:
            return rf"\sqrt{{{_joined(parts)}}}"
        case "mspace", []:
            return r"\quad" if float(element.get("width", "0").removesuffix("em")) >= 1 else r"\,"
        case "mi" | "mn" | "mo", []:
            return _SIGNS.get(text) or _letter(text)
        case "mtext", []:
            return _word(text.replace("\xa0", " "))
        case tag, [base, *scripts] if len(scripts) == len(_SCRIPT_MARKS.get(tag, "")) > 0:
            marked = zip(_SCRIPT_MARKS[tag], scripts, strict=True)
            whole = base + "".join(f"{mark}{{{script}}}" for mark, script in marked)
            return f"{{{whole}}}" if scripts[-1].startswith(r"\prime") else whole
    if element.tag in _UNREAD_ELEMENTS:
        raise Skipped(f"the reader does not know the element {quote(element.tag)}")
    raise Failed(f"MathML has no element {quote(element.tag)} with {len(parts)} parts")


def _joined(parts: list[str]) -> str:
    """Elements side by side. A word such as max is a function only before a bracket."""
    return _FUNCTION.sub(r"\\\1", "".join(parts))


def _letter(text: str) -> str:
    """A Greek letter as its command, and anything else as it is."""
    if len(text) != 1 or not unicodedata.name(text, "").startswith("GREEK"):
        return text
    name = unicodedata.name(text).split()[-1].lower().replace("lamda", "lambda")
    return "\\" + (name.capitalize() if text.isupper() else name)


def _word(text: str) -> str:
    """Upright text: a phrase or a name."""
    if " " in text:
        return rf"\text{{{text}}}"
    return r"\mathrm{" + text.replace("_", r"\_") + "}"
