"""The table of the languages that a calculator can be written in.

A new language is one file in `targets/` and one row here. `symsil.code` and the command line both
read this table.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from symsil.codegen.function import Function, refuse_counts
from symsil.codegen.targets.c import c_library, c_source
from symsil.codegen.targets.excel import cell_formula, cell_formulas, cell_notes
from symsil.codegen.targets.javascript import javascript_library, javascript_module
from symsil.codegen.targets.numpy import python_library, python_source
from symsil.codegen.targets.running import GCC, NODE, Runner
from symsil.codegen.targets.workbook import calculator_workbook, calculators_workbook
from symsil.errors import SymsilError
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
    several: Callable[[Sequence[Function]], str | bytes] | None = None
    """What writes the calculators of several measures into one file."""

    def write(self, formula: Formula, name: str | None = None) -> str | bytes:
        """The formula as a calculator, whose function has this name or else the measure's."""
        return self.writer(self._function(formula, name))

    def write_all(self, formulas: Sequence[Formula]) -> str | bytes:
        """One file with a calculator for each formula, named after its measure."""
        if len(formulas) == 1:
            return self.write(formulas[0])
        if self.several is None:
            raise SymsilError(f"a file in {self.name} holds one measure: write a file for each")
        return self.several([self._function(formula, None) for formula in formulas])

    def _function(self, formula: Formula, name: str | None) -> Function:
        function = Function.as_written(formula, name)
        if not self.takes_counts:
            refuse_counts(function, self.title or self.name)
        return function

    def notes_on(self, formula: Formula) -> list[str]:
        """The lines to show beside the formula's calculator; most languages have none."""
        if self.notes is None:
            return []
        return self.notes(Function.of(formula))


LANGUAGES = {
    language.name: language
    for language in (
        Language("python", (".py",), python_source, takes_counts=True, several=python_library),
        Language("c", (".c",), c_source, title="C", runner=GCC, several=c_library),
        Language(
            "javascript",
            (".js", ".mjs"),
            javascript_module,
            title="JavaScript",
            runner=NODE,
            several=javascript_library,
        ),
        Language("excel", (), cell_formula, notes=cell_notes, several=cell_formulas),
        Language(
            "xlsx", (".xlsx",), calculator_workbook, is_text=False, several=calculators_workbook
        ),
    )
}
