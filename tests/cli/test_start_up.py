"""What a command loads, and the lists that let the help do without the rest of symsil."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import symsil
from symsil.analysis.uncertainty import SAMPLES
from symsil.cli import offered
from symsil.cli.formats.eval_results import RESULT_FORMATS
from symsil.cli.formats.logic_results import LOGIC_FORMATS
from symsil.cli.formats.solve_results import SOLUTION_FORMATS
from symsil.cli.formats.uncertainty_results import UNCERTAINTY_FORMATS
from symsil.cli.formulas import FORMULA_FORMATS
from symsil.methods import CHAIN_GENERATORS, METHODS
from symsil.output.table_formats import TABLE_FORMATS
from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import OPTIONS
from symsil.reports.rendering import REPORT_FORMATS
from symsil.typeset.chain_equations import CHAIN_FORMATS

EVERY_HELP = """
from symsil.cli import main
from symsil.cli.app import COMMANDS

assert main(["--version"]) == main(["--help"]) == 0
for commands in COMMANDS.values():
    for name in commands:
        assert main([name, "--help"]) == 0
"""
ONE_VALUE = """
from symsil.cli import main

assert main(["eval", "2oo3", "lambda_du=1e-6", "tau=1y", "beta=5%"]) == 0
"""


def modules_loaded_by(program):
    program += "\nimport sys; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    return set(done.stdout.splitlines()[-1].decode().split())


def test_the_help_and_the_version_load_neither_sympy_nor_numpy():
    loaded = modules_loaded_by(EVERY_HELP)
    assert "symsil.cli.commands.eval" in loaded
    assert not loaded & {"sympy", "numpy", "mpmath", "jinja2"}


def test_one_value_loads_nothing_that_only_other_commands_need():
    loaded = modules_loaded_by(ONE_VALUE)
    assert "sympy" in loaded
    stages = {f"symsil.{name}" for name in ("handbook", "reports", "tables", "registers")}
    assert not loaded & {*stages, "rich", "openpyxl", "numba", "scipy"}


def test_the_help_offers_the_words_of_the_tables():
    tables = {
        "MEASURES": MEASURES,
        "METHODS": METHODS,
        "CHAIN_GENERATORS": CHAIN_GENERATORS,
        "FORMULA_FORMATS": FORMULA_FORMATS,
        "RESULT_FORMATS": RESULT_FORMATS,
        "SOLUTION_FORMATS": SOLUTION_FORMATS,
        "UNCERTAINTY_FORMATS": UNCERTAINTY_FORMATS,
        "LOGIC_FORMATS": LOGIC_FORMATS,
        "CHAIN_FORMATS": CHAIN_FORMATS,
        "TABLE_FORMATS": TABLE_FORMATS,
        "REPORT_FORMATS": REPORT_FORMATS,
    }
    expected = {name: tuple(table) for name, table in tables.items()}
    expected["CHOICES"] = {name: OPTIONS[name] for name in offered.CHOICES}
    expected["SAMPLES"] = SAMPLES
    assert {name: words for name, words in vars(offered).items() if name.isupper()} == expected


def test_editors_and_programs_get_each_public_name_from_the_same_module():
    tree = ast.parse(Path(symsil.__file__).read_text(encoding="utf-8"))
    [for_editors] = [node.body for node in tree.body if isinstance(node, ast.If)]
    imported = {}
    exec(ast.unparse(for_editors), {}, imported)
    assert imported == {name: getattr(symsil, name) for name in symsil.__all__}


def test_an_unknown_name_is_no_attribute():
    with pytest.raises(AttributeError, match="has no attribute 'evalute'"):
        _ = symsil.evalute
