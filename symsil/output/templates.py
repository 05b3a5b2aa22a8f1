"""Filling in the Jinja2 templates. HTML is escaped here; callers escape any other text."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

_PACKAGE = Path(__file__).parent.parent
_LAYOUT: dict[str, Any] = {
    "undefined": jinja2.StrictUndefined,
    "trim_blocks": True,
    "lstrip_blocks": True,
    "keep_trailing_newline": True,
}
# LaTeX and code are full of braces, so their templates use delimiters that none of them do.
_DELIMITERS: dict[str, Any] = {
    "block_start_string": "<%",
    "block_end_string": "%>",
    "variable_start_string": "<<",
    "variable_end_string": ">>",
    "comment_start_string": "<#",
    "comment_end_string": "#>",
}


@cache
def _environment() -> jinja2.Environment:
    """The environment that finds the templates of every stage."""
    stages = ("codegen", "reports", "handbook")
    loader = jinja2.FileSystemLoader([_PACKAGE / stage / "templates" for stage in stages])
    return jinja2.Environment(loader=loader, **_LAYOUT, **_DELIMITERS)


def render(template: str, **values: object) -> str:
    """Fill in one of symsil's own templates."""
    return _environment().get_template(template).render(**values)


def render_document(template: str, folder: Path | None, **values: object) -> str:
    """Fill in a report's template, in a sandbox, as it may be a user's.

    A template in the folder goes before ours, which it can extend as `symsil/NAME`.
    """
    ours = jinja2.FileSystemLoader(_PACKAGE / "reports" / "templates")
    theirs = [jinja2.FileSystemLoader(folder, encoding="utf-8-sig")] if folder else []
    loader = jinja2.ChoiceLoader([*theirs, ours, jinja2.PrefixLoader({"symsil": ours})])
    style = {"autoescape": True} if ".html" in template else _DELIMITERS
    environment = SandboxedEnvironment(loader=loader, **_LAYOUT, **style)
    return environment.get_template(template).render(**values)
