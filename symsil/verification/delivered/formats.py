"""Which check goes with each format that symsil delivers."""

from collections.abc import Callable
from dataclasses import dataclass

from symsil.codegen.function import Function, default_name, refuse_counts
from symsil.codegen.languages import LANGUAGES
from symsil.codegen.targets.javascript import javascript_module
from symsil.codegen.targets.running import NODE
from symsil.errors import Skipped, SymsilError
from symsil.records.formula import Formula
from symsil.typeset.json import formula_json
from symsil.typeset.latex import equation_rows, formula_latex
from symsil.typeset.markdown import formula_markdown
from symsil.typeset.mathml import equation_table
from symsil.typeset.outline import outline
from symsil.typeset.text import formula_text
from symsil.verification.delivered.calculators import check_source
from symsil.verification.delivered.printed import check_latex, check_mathml, check_text

_SCRIPT_FUNCTION = "calculate"


@dataclass(frozen=True)
class Format:
    """One format: the name of its check, what writes it, and what checks the written text."""

    name: str
    write: Callable[[Formula], str | bytes]
    check_written: Callable[[Formula, str], str] | None
    """None for a format that symsil cannot check."""
    why_unchecked: str = "symsil has no program to run this format with"

    def check(self, formula: Formula, written: str | bytes | None) -> str:
        """Check what was written; with None, write the formula first."""
        if self.check_written is None:
            raise Skipped(self.why_unchecked)
        if written is None:
            try:
                written = self.write(formula)
            except SymsilError as error:
                raise Skipped(f"it cannot be written: {error}") from None
        assert isinstance(written, str)
        return self.check_written(formula, written)


def report_script(formula: Formula) -> str:
    """The JavaScript with which an HTML report computes the result for other inputs."""
    function = Function.of(formula, _SCRIPT_FUNCTION)
    refuse_counts(function, "JavaScript")
    return javascript_module(function, exported=False)


def _check_script(formula: Formula, script: str) -> str:
    return check_source(formula, script, NODE, _SCRIPT_FUNCTION)


def _formula_mathml(formula: Formula) -> str:
    return equation_table(equation_rows(outline(formula)))


def _calculator(language: str) -> Format:
    """The format of a row in the table of languages."""
    row = LANGUAGES[language]

    def check(formula: Formula, source: str) -> str:
        assert row.runner is not None
        return check_source(formula, source, row.runner, default_name(formula))

    return Format(row.title or row.name, row.write, check if row.runner else None)


FORMATS = {
    # Python has the check "code", which runs whatever the format.
    **{language: _calculator(language) for language in LANGUAGES if language != "python"},
    "script": Format("report script", report_script, _check_script),
    "json": Format("JSON", formula_json, None, "of its expressions, only the LaTeX is read back"),
    "text": Format("text", formula_text, check_text),
    "latex": Format("LaTeX", formula_latex, check_latex),
    "markdown": Format("Markdown", formula_markdown, check_latex),
    "mathml": Format("MathML", _formula_mathml, check_mathml),
}
CHECKABLE = [name for name, format in FORMATS.items() if format.check_written]
"""The formats that `verify` checks when it is not told what is delivered."""


def format_named(name: str) -> Format:
    """The format of this name, which may be a language that was added after the import."""
    return FORMATS[name] if name in FORMATS else _calculator(name)
