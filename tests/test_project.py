"""The layout's rules, and the examples in docstrings and the manual."""

import ast
import doctest
import importlib
import re
import shlex
from collections import Counter

import pytest
from support import ROOT

LAYERS = """
    __main__ __init__ cli handbook reports tables registers analysis exporting generated_chain
    evaluation driver calculus request factors validity verification codegen output typeset
    methods algebra fault_tree resolve model quantities records errors
""".split()  # noqa: SIM905
SOURCES = sorted((ROOT / "symsil").rglob("*.py"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_in_the_manual(page, every_format, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for name, content in re.findall(r"```(?:toml|csv|xml) title=(\S+)\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(content, encoding="utf-8")
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.replace("\\\n", "").partition("\n")
            status, out, err = run(*shlex.split(command)[1:])
            printed = (out + err).strip() + "\n"
            assert status == 0 or re.search("error|FAILED|fails", shown), err
            if shown.strip():
                checker = doctest.OutputChecker()
                assert checker.check_output(shown.strip() + "\n", printed, doctest.ELLIPSIS), (
                    printed
                )
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed
