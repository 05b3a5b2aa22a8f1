"""The table of the languages that a calculator can be written in.

A new language is one file in `targets/` and one row here. `symsil.code` and the command line both
read this table.
"""

from collections.abc import Callable
from dataclasses import dataclass

from symsil.codegen.function import Function, refuse_counts
from symsil.codegen.targets.c import c_source
from symsil.codegen.targets.excel import cell_formula, cell_notes
from symsil.codegen.targets.javascript import javascript_module
from symsil.codegen.targets.numpy import python_source
from symsil.codegen.targets.running import GCC, NODE, Runner
from symsil.codegen.targets.workbook import calculator_workbook
from symsil.records.formula import Formula


@dataclass(frozen=True)
class Language:
    """One language: what it is called, which files hold it, and what writes it."""

    name: str
    suffixes: tuple[str, ...]
    """The endings of a file's name that imply this language."""
    writer: Callable[[Function], str | bytes]
    notes: Callable[[Function], list[str]] | None = None
    """What a user must be told beside the calculator, where it cannot hold comments."""
    is_text: bool = True
    """Whether the writer gives text. `symsil.code` offers only such languages."""
    title: str = ""
    """How the "verified:" line writes it, if not as its name."""
    runner: Runner | None = None
    """What runs the source, so that what is delivered can be verified."""
    takes_counts: bool = False
    """Whether k and n can be arguments."""

    def write(self, formula: Formula, name: str | None = None) -> str | bytes:
        """The formula as a calculator, whose function has this name or else the measure's."""
        function = Function.as_written(formula, name)
        if not self.takes_counts:
            refuse_counts(function, self.title or self.name)
        return self.writer(function)

    def notes_on(self, formula: Formula) -> list[str]:
        """The lines to show beside the formula's calculator; most languages have none."""
        if self.notes is None:
            return []
        return self.notes(Function.of(formula))


LANGUAGES = {
    language.name: language
    for language in (
        Language("python", (".py",), python_source, takes_counts=True),
        Language("c", (".c",), c_source, title="C", runner=GCC),
        Language("javascript", (".js", ".mjs"), javascript_module, title="JavaScript", runner=NODE),
        Language("excel", (), cell_formula, notes=cell_notes),
        Language("xlsx", (".xlsx",), calculator_workbook, is_text=False),
    )
}
