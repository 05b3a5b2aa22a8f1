"""The Jinja2 templates. Each caller escapes its text for the target before it gets here."""

from functools import cache

import jinja2


@cache
def _environment() -> jinja2.Environment:
    # LaTeX is full of braces, so the templates use delimiters that none of the targets do.
    return jinja2.Environment(
        loader=jinja2.PackageLoader("symsil.emit"),
        undefined=jinja2.StrictUndefined,
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)
