"""Keeping a Markdown page within what GitHub renders.

GitHub is reported to charge each expression its opening braces plus one, and to refuse one that
costs more than 1,000, and all that follow once a page has cost 2,000.
"""

import re

_MOST_IN_AN_EXPRESSION = 1000
_MOST_ON_A_PAGE = 2000
_DISPLAY = re.compile(r"^```math\n.*?\n```$", re.DOTALL | re.MULTILINE)
_INLINE = re.compile(r"\$`[^`]*`\$")
_NOTE = "This is too long for GitHub to typeset, so here is its LaTeX."


def _cost(expression: str) -> int:
    return expression.count("{") + 1


def within_github_limits(page: str) -> str:
    """The page, with its longest displays shown as source until the rest can be typeset."""
    for display in sorted(_DISPLAY.findall(page), key=_cost, reverse=True):
        total = sum(map(_cost, _DISPLAY.findall(page) + _INLINE.findall(page)))
        if total <= _MOST_ON_A_PAGE and _cost(display) <= _MOST_IN_AN_EXPRESSION:
            break
        page = page.replace(display, f"{_NOTE}\n\n{display.replace('math', 'latex', 1)}", 1)
    return page
