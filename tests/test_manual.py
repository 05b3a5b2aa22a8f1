"""Every example in the manual runs and prints what it shows, and every link leads somewhere."""

import doctest
import json
import re
import runpy
import shlex
import subprocess

import pytest
from support import ROOT, program

import symsil

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, kind):
    """The fenced blocks of a page whose first line matches, as (that line, the content)."""
    found = re.findall(r"^```(.*?)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [(head, content) for head, content in found if re.fullmatch(kind, head)]


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@each_page
def test_no_example_is_of_a_kind_that_is_not_run(page):
    """Of the shell lines, only those that install symsil or start its tools are not run here."""
    run_here = r"console|pycon|\w+ title=\S+"
    for head, content in blocks(page, ".*"):
        if not re.fullmatch(run_here, head):
            assert head in ("sh", "powershell") and re.match("py|pip|scram", content), content


@each_page
def test_examples(page, every_format, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for head, content in blocks(page, r"\w+ title=\S+"):
        name = head.partition("=")[2]
        (tmp_path / name).write_text(content, encoding="utf-8")
        if name.endswith(".toml") and not name.startswith("faulty"):
            symsil.load(name)
    for _, content in blocks(page, "console"):
        for example in re.split(r"^\$ ", content, flags=re.MULTILINE)[1:]:
            command, _, shown = example.replace("\\\n", "").partition("\n")
            status, out, err = run(*shlex.split(command)[1:])
            printed = (out + err).strip() + "\n"
            assert status == 0 or re.search("error|FAILED|fails|missed", shown), err
            if shown.strip():
                checker = doctest.OutputChecker()
                matches = checker.check_output(shown.strip() + "\n", printed, doctest.ELLIPSIS)
                assert matches, printed
    source = "\n".join(content for _, content in blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed
    for _, content in blocks(page, "sh"):
        for arguments in re.findall("^scram (.*)", content, re.MULTILINE):
            subprocess.run([program("scram"), *arguments.split()], check=True, capture_output=True)


def test_the_notebook_is_the_tutorial_and_runs(tmp_path, monkeypatch):
    tool = runpy.run_path(str(ROOT / "tools" / "notebook.py"))
    text = tool["NOTEBOOK"].read_text("utf-8")
    assert text == tool["notebook_text"](tool["PAGE"].read_text("utf-8")), "run tools/notebook.py"
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads(text)["cells"]:
        if cell["cell_type"] == "code":
            exec(cell["source"], names)
    assert {path.suffix for path in tmp_path.glob("valves.*")} == {".tex", ".py", ".c", ".xlsx"}
    assert names["formula"]._repr_latex_()
    subprocess.run(
        [program("pdflatex"), "-halt-on-error", "valves.tex"], check=True, capture_output=True
    )
