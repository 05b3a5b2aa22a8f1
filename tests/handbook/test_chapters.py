"""Written chapters: their text, their figures, and the hold on their mathematics."""

import shutil
from xml.etree import ElementTree

import pytest
import sympy as sp
from support import ROOT

import symsil
from symsil.errors import Unverified
from symsil.handbook.agreement import agree
from symsil.handbook.blocks import in_order
from symsil.handbook.github import within_github_limits
from symsil.handbook.markup import LatexMarkup, MarkdownMarkup, Reference
from symsil.reports.drawing import state_diagram
from symsil.typeset.latex import as_latex

CHAPTER = '''"""A pair."""
import sympy as sp
from _pair import lambda_du, t, tau

import symsil
from symsil.handbook.agreement import agree
from symsil.handbook.blocks import Equation, Result
from symsil.handbook.figures import diagram

QUESTION = "How safe is it?"

def formula():
    """The formula."""
    pfd = sp.integrate((lambda_du * t) ** 2, (t, 0, tau)) / tau
    agree(pfd, symsil.derive("1oo2", keep=["lambda_du", "tau"], beta=0))
    yield Result(Equation("PFD_avg", pfd))
    chain = symsil.Chain([("up", "down", "lambda_du"), ("down", "up", "mu")], failed=["down"])
    yield diagram("One channel.", symsil.derive(chain))
'''
SYMBOLS = 'import sympy\nlambda_du, t, tau = sympy.symbols("lambda_du t tau", positive=True)\n'
LISTING = 'import symsil\n\ndef single():\n    return symsil.derive("1oo1")\n'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "derivations" / "calculators").mkdir(parents=True)
    (tmp_path / "derivations" / "pair.py").write_text(CHAPTER)
    (tmp_path / "derivations" / "_pair.py").write_text(SYMBOLS)
    (tmp_path / "derivations" / "calculators" / "small.py").write_text(LISTING)
    return tmp_path


def written(folder):
    output = folder / "generated"
    return {path.relative_to(output).as_posix() for path in output.rglob("*.*")}


def test_a_chapter_is_in_the_book_and_a_calculator_only_in_its_index(run, folder, monkeypatch):
    monkeypatch.setattr(state_diagram, "by_graphviz", lambda *_: pytest.fail("Graphviz was asked"))
    assert run("build")[0] == 0
    book = (folder / "generated" / "handbook.tex").read_text()
    assert r"\frac{(\lambda_{\mathrm{DU}}\,\tau)^{2}}{3}" in book
    assert r"\texttt{single}" in book
    assert "MTTR" not in book
    assert {"python/single.py", "markdown/pair.md", "figures/pair_1.svg"} <= written(folder)
    figure = ElementTree.parse(folder / "generated" / "figures" / "pair_1.svg")
    assert figure.getroot().tag == "{http://www.w3.org/2000/svg}svg"


def test_only_builds_one_script_and_leaves_the_other_files(run, folder):
    assert run("build", "--only", "pair")[0] == 0
    assert written(folder) == {"latex/pair.tex", "markdown/pair.md", "figures/pair_1.svg"}
    assert run("build", "--only", "small.py")[0] == 0
    assert {"markdown/pair.md", "python/single.py"} <= written(folder)
    status, _, err = run("build", "--only", "large")
    assert (status, "the scripts are pair, small" in err) == (2, True)


def test_a_figure_that_no_script_draws_is_removed(run, folder):
    run("build", "--only", "pair")
    (folder / "derivations" / "pair.py").unlink()
    assert run("build")[0] == 0
    assert "figures/pair_1.svg" not in written(folder)


@pytest.mark.parametrize(
    ("right", "wrong", "status", "cause"),
    [
        (
            "(t, 0, tau)) / tau",
            "(t, 0, tau)) / (2 * tau)",
            1,
            "pair.py, line 15: the script derives",
        ),
        ('"1oo2"', '"2oo3"', 1, "but symsil has lambda_du**2*tau**2"),
        ("One channel.", "See [[nowhere]].", 2, "there is no such script"),
        ("QUESTION", 'CALCULATORS = ["double"]\nQUESTION', 2, "no listing has that name"),
        ("QUESTION", 'KIND = "annex"\nQUESTION', 2, "KIND is 'annex'"),
        ("yield Result", "yield None, Result", 2, "must yield the blocks"),
    ],
    ids=range(6),
)
def test_a_mistake_stops_the_build(run, folder, right, wrong, status, cause):
    (folder / "derivations" / "pair.py").write_text(CHAPTER.replace(right, wrong))
    result = run("build", "--only", "pair")
    assert (result[0], cause in result[2], written(folder)) == (status, True, set())


def test_the_books_own_derivation_is_held_to_symsils(run, tmp_path, monkeypatch):
    """With a slip in the structure function, the real chapter is not built."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "derivations").mkdir()
    shutil.copy(ROOT / "derivations" / "_book.py", "derivations")
    source = (ROOT / "derivations" / "hidden_failures.py").read_text(encoding="utf-8")
    slipped = source.replace("return 1 - structure_function", "return structure_function")
    script = tmp_path / "derivations" / "hidden_failures.py"
    script.write_text(slipped.replace("CALCULATORS", "_CALCULATORS"), encoding="utf-8")
    status, _, err = run("build")
    assert (status, "the script derives" in err, written(tmp_path)) == (1, True, set())


def test_agreement_has_no_tolerance():
    formula = symsil.derive("1oo1", keep=["lambda_du", "tau"])
    load = sp.Symbol("lambda_du") * sp.Symbol("tau")
    agree(load / 2, formula)
    with pytest.raises(Unverified):
        agree(load / 2 + load**9 / 10**30, formula)


def test_a_sum_in_order_is_printed_so():
    a, b = sp.symbols("a b")
    assert [as_latex(in_order(*terms)) for terms in ((a, b), (b, a))] == ["a + b", "b + a"]


def test_marks_are_set_and_all_else_stays_text():
    text = "**R&D:** $1 - beta$ of 2.5e-04 is 5 % <b> in `a_b`, see [[other]]."
    references = {"other": Reference("Chapter 2", "other")}
    assert LatexMarkup(references)(text) == (
        r"\textbf{R\&D:} \(1 - \beta\) of \(2.5{\times}10^{-4}\) is 5~\% \textless{}b"
        r"\textgreater{} in \mbox{\texttt{a\_b}}, see Chapter~2."
    )
    assert MarkdownMarkup(references)(text) == (
        r"**R\&D:** $`1 - \beta`$ of 2.5×10⁻⁴ is 5 % \<b\> in `a_b`, see [Chapter 2](other.md)."
    )


@pytest.mark.parametrize(
    ("braces", "typeset"),
    [([999, 999], [999, 999]), ([1000, 5], [5]), ([700, 800, 600], [700, 600])],
)
def test_what_github_would_refuse_is_shown_as_source(braces, typeset):
    page = within_github_limits("\n\n".join(f"```math\n{'{}' * count}\n```" for count in braces))
    displays = [block.partition("```")[0] for block in page.split("```math")[1:]]
    assert [display.count("{") for display in displays] == typeset
    assert page.count("{") == sum(braces)
