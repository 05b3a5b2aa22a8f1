"""Turn the LaTeX that symsil prints into MathML, which browsers show without a script."""

import html
import re
from collections.abc import Iterable

from symsil.typeset.latex.parsing import LETTERS, SIGNS, SPACES, Node, parse

_ARRAY = re.compile(r"(.*)\\left\(\\begin\{array\}\{[rc|]+\}(.*)\\end\{array\}\\right\)")
_TAGS = {"": "mrow", r"\frac": "mfrac", r"\sqrt": "msqrt"}


def mathml(latex: str) -> str:
    """LaTeX mathematics as a `math` element."""
    if array := _ARRAY.fullmatch(latex):
        return f"<math>{_element(parse(array[1]))}<mo>(</mo>{_table(array[2])}<mo>)</mo></math>"
    return f'<math displaystyle="true">{_element(parse(latex))}</math>'


def equation_table(rows: Iterable[str]) -> str:
    """The rows of a LaTeX `aligned` block as an HTML table, with a cell on each side of the &."""
    pairs = (row.split("&", 1) for row in rows)
    cells = "\n".join(
        f"<tr><td>{mathml(left)}</td><td>{mathml(right)}</td></tr>" for left, right in pairs
    )
    return f'<table class="equations">{cells}</table>'


def _table(body: str) -> str:
    """The rows of a generator. The first row and the first column number the states."""
    rows = []
    for i, row in enumerate(re.split(r"\\\\(?: \\hline|\[2pt\])", body)):
        cells = ""
        for j, cell in enumerate(row.split("&")):
            style = "" if i and j else ' style="font-weight: bold; color: gray"'
            cells += f"<mtd{style}>{_element(parse(cell))}</mtd>"
        rows.append(f"<mtr>{cells}</mtr>")
    return f"<mtable>{''.join(rows)}</mtable>"


def _element(node: Node) -> str:
    """A node with its scripts, which stand under and over a sum."""
    if not node.scripts:
        return _base(node)
    marks = [mark for mark in "_^" if mark in node.scripts]
    is_large = node.token in (r"\sum", r"\prod")
    names = {"_": "under", "^": "over"} if is_large else {"_": "sub", "^": "sup"}
    tag = "m" + "".join(names[mark] for mark in marks)
    scripts = "".join(_element(node.scripts[mark]) for mark in marks)
    return f"<{tag}>{_base(node)}{scripts}</{tag}>"


def _base(node: Node) -> str:
    """A node without its scripts."""
    token = node.token
    if token in _TAGS:
        return f"<{_TAGS[token]}>{''.join(map(_element, node.children))}</{_TAGS[token]}>"
    if token == r"\binom":
        stack = "".join(map(_element, node.children))
        return f'<mrow><mo>(</mo><mfrac linethickness="0">{stack}</mfrac><mo>)</mo></mrow>'
    if token == r"\cases":
        rows = "".join(map(_table_row, node.children))
        return f'<mrow><mo>{{</mo><mtable columnalign="left">{rows}</mtable></mrow>'
    if token in ("(", ")", "/") and node.fence not in (r"\left", r"\right"):
        return f'<mo stretchy="false">{token}</mo>'
    if token in SIGNS:
        return f"<mo>{html.escape(SIGNS[token].text)}</mo>"
    if token in SPACES:
        return f'<mspace width="{SPACES[token] / 10}em"></mspace>'
    if token[0].isdigit():
        return f"<mn>{token}</mn>"
    if token.startswith("\\") and token[1:] not in LETTERS:
        # A browser drops plain spaces at the ends of a text.
        return f"<mtext>{html.escape(node.word).replace(' ', '&#160;')}</mtext>"
    return f"<mi>{html.escape(LETTERS.get(token[1:], token))}</mi>"


def _table_row(row: Node) -> str:
    """One case: its value and its condition."""
    return f"<mtr>{''.join(f'<mtd>{_element(cell)}</mtd>' for cell in row.children)}</mtr>"
