"""The layout's rules, and the examples in docstrings."""

import ast
import doctest
import importlib
from collections import Counter

import pytest
from support import ROOT

LAYERS = """
    __main__ __init__ cli handbook reports tables registers analysis exporting generated_chain
    evaluation driver calculus request factors validity verification codegen output typeset
    methods algebra fault_tree resolve model quantities records errors
""".split()  # noqa: SIM905
SOURCES = sorted((ROOT / "symsil").rglob("*.py"))


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "symsil":
            yield from (f"{node.module}.{alias.name}".split(".")[1] for alias in node.names)


def test_imports_point_down_the_layout():
    for path in SOURCES:
        layer = path.relative_to(ROOT / "symsil").parts[0].removesuffix(".py")
        assert set(imported(path)) <= set(LAYERS[LAYERS.index(layer) :]), path


def test_no_folder_holds_more_than_a_dozen_files():
    counts = Counter(path.parent for path in SOURCES if path.stem != "__init__")
    assert max(counts.values()) <= 12, counts.most_common(1)


def test_the_checks_share_no_code_with_the_derivation():
    derivation = {"methods", "algebra", "fault_tree", "resolve"}
    for path in (ROOT / "symsil" / "verification").rglob("*.py"):
        assert not derivation & set(imported(path)), path


SHARED_WITH_THE_ORACLE = {
    "errors.Skipped",
    "errors.SymsilError",
    "quantities.entries.as_expression",
    "quantities.entries.exact_number",
    "quantities.expressions.NAME",
    "quantities.expressions.spell",
    "quantities.kinds.NUMBER",
    "quantities.units.read_value",
    "records.interface.Parameter",
}
"""The reading of units and expressions. Not the table of settings, and nothing from model/."""


def test_the_oracle_shares_only_the_reading_of_units_and_expressions():
    own = ("verification.oracle.", "records.origin.", "quantities.size_limits.")
    for path in (ROOT / "symsil" / "verification" / "oracle").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert not any(alias.name.startswith("symsil") for alias in node.names), path
            elif isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "symsil":
                for alias in node.names:
                    name = f"{node.module}.{alias.name}".removeprefix("symsil.")
                    assert name.startswith(own) or name in SHARED_WITH_THE_ORACLE, (path, name)


@pytest.mark.parametrize(
    "path",
    [path for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")],
    ids=lambda path: path.stem,
)
def test_docstring_examples(path, every_format, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    result = doctest.testmod(importlib.import_module(name))
    assert result.attempted
    assert not result.failed
