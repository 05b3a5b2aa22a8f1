"""The committed handbook: it fits its pages, renders on GitHub, and its commands run."""

import re
import shlex
import shutil
import subprocess

import pytest
from support import ROOT, program

GENERATED = ROOT / "generated"
PAGES = [GENERATED / "handbook.md", *sorted((GENERATED / "markdown").glob("*.md"))]
GITHUBS_MACROS = """
    alpha beta gamma delta eta theta kappa lambda mu nu pi rho sigma tau phi omega Delta Gamma
    approx ast bmod cos infty le max min partial prime sin times to top
    binom frac int prod sqrt sum mathrm text displaystyle quad qquad begin end hline
    big bigl bigr Bigl Bigr left right langle rangle lceil rceil
""".split()  # noqa: SIM905
"""All are MathJax's own. GitHub refuses some others, such as operatorname and phantom."""


def expressions(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"```math\n(.*?)```", text, re.DOTALL) + re.findall(r"\$`(.*?)`\$", text)


def test_every_page_is_within_githubs_limits():
    for page in PAGES:
        costs = [expression.count("{") + 1 for expression in expressions(page)]
        assert max(costs, default=0) <= 1000, page.name
        assert sum(costs) <= 2000, page.name


def test_only_macros_that_github_allows_are_used():
    for page in PAGES:
        macros = re.findall(r"\\(?:\\|([A-Za-z]+))", " ".join(expressions(page)))
        assert set(macros) <= {"", *GITHUBS_MACROS}, page.name


def test_only_the_largest_chain_is_too_long_to_typeset():
    as_source = [page.stem for page in PAGES if "```latex" in page.read_text(encoding="utf-8")]
    assert set(as_source) <= {"glaesner_sensors_in_27_states"}


def test_every_link_and_figure_is_there():
    for page in PAGES:
        text = re.sub(r"```.*?```|\$`.*?`\$", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for link in re.findall(r"\]\(([^)]+)\)", text):
            assert (page.parent / link).is_file(), (page.name, link)


def test_the_books_commands_run(run, monkeypatch):
    monkeypatch.chdir(ROOT / "derivations" / "models")
    book = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    commands = re.findall(r"```sh\nsymsil (.*)\n```", book.replace("\\\n", ""))
    assert commands
    for command in commands:
        assert run(*shlex.split(command))[0] == 0, command


@pytest.mark.parametrize(
    ("page", "figure"),
    [
        ("other_sectors", "3.216×10⁻⁸"),  # Architecture D; Siemens prints 3.21e-8.
        ("other_sectors", "9.989×10⁻¹¹"),  # The dual-point term of PMHF.
        ("markov_chains", "1.675×10⁶"),  # MTTF of a repairable 2oo3, (5λ + μ)/(6λ²).
        ("imperfect_tests", "1.87×10⁻³"),  # Brissaud, Barros and Bérenguer (2010).
        ("high_demand", "3.307×10⁻⁹"),  # 2oo3 with shutdown, by enumerating its states.
    ],
    ids=range(5),
)
def test_the_book_has_figures_that_were_computed_elsewhere(page, figure):
    assert figure in (GENERATED / "markdown" / f"{page}.md").read_text(encoding="utf-8")


def test_the_book_fits_its_pages(tmp_path):
    shutil.copy(GENERATED / "handbook.tex", tmp_path)
    flags = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
    for _ in range(2):
        command = [program("pdflatex"), *flags, "handbook.tex"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    log = (tmp_path / "handbook.log").read_text(errors="replace")
    assert "Missing character" not in log
    assert max(map(float, re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", log)), default=0) <= 5

    contents = (tmp_path / "handbook.toc").read_text(errors="replace")
    starts = dict(re.findall(r"\{chapter\}\{\\numberline \{(\w*)\}.*?\}\{(\d+)\}", contents))
    assert int(starts["1"]) - int(starts[""]) == 2, "the summary has two pages"
    assert int(starts["A"]) <= 60, "the main text has fewer than 60 pages"
    assert "Continued." not in (GENERATED / "handbook.tex").read_text(encoding="utf-8")
