"""Printed formulas are read back: sound pages pass, and misprints fail."""

import ast
import re
from pathlib import Path

import pytest
from support import BARE

import symsil
from symsil.typeset.latex.latex_printer import LatexPrinter
from symsil.verification import checks
from symsil.verification.delivered import formats, printed

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

LONG = [*BARE, "mrt", "ptc", "mission_time"]
SHARED = symsil.Component("supply", lambda_du=1e-6, tau=8760)
LEGS = [
    symsil.Group(f"leg{i}", "series", [SHARED, symsil.Component(f"v{i}", lambda_du=1e-6, tau=tau)])
    for i, tau in enumerate(("first", "second"))
]
WIDE = "b + c + rate_of_wear_in_service"
SLOW = {"a": 1e-4, "b": 2e-4, "c": 3e-4}
CASES = {
    "sums": ("1oo2", {"method": "exact", "testing": "staggered", "keep": LONG}),
    "broken lines": ("subsea-psd", {"method": "exact"}),
    "fixed values": ("1oo2", {"keep": ["beta"], "lambda_du": "0.01/yr", "tau": 8760}),
    "gamma": ("1oo2", {"method": "weibull", "shape": 2}),
    "matrices": ("1oo2", {"method": "markov"}),
    "rows": (
        symsil.Chain(
            [(i, (i + 1) % 4, f"{i + 2}*a + {WIDE}") for i in range(4)] + [(0, 2, "b")],
            failed=[3],
            values=SLOW | {"rate_of_wear_in_service": 1e-3},
        ),
        {"measure": "transient"},
    ),
    "gains": (
        symsil.Chain(
            [(0, 1, "a"), (1, 2, "b"), (2, 3, "c"), (3, 0, "mu")],
            failed=[3],
            test_interval="tau",
            test_moves={2: 3},
        ),
        {"measure": "frequency"},
    ),
    "waves": (
        symsil.Chain([(0, 1, "a"), (1, 2, "b"), (2, 0, "c")], failed=[2], values=SLOW),
        {"measure": "transient"},
    ),
    "roots": ("tested-channel", {"measure": "transient"}),
    "primes": (
        "1oo2",
        {
            "lambda_du": "e*MTTR/tau^2",
            "lambda_dd": "a1 + a_1",
            "mrt": "t",
            "keep": ["e", "MTTR", "tau", "a1", "a_1", "t", "mttr"],
        },
    ),
    "integral": (
        symsil.Structure(
            symsil.Group("top", "1oo2", LEGS, beta=0), values={"first": 4380, "second": 8760}
        ),
        {"method": "exact"},
    ),
}


def derived(case):
    target, settings = CASES[case]
    return symsil.derive(target, **settings)


def read(formula, format, page):
    name = formats.FORMATS[format].name
    return next(one for one in checks.verify(formula, {format: page}).checks if one.name == name)


@pytest.mark.parametrize("case", [case for case in CASES if case != "integral"])
def test_what_is_printed_reads_back(case):
    formula = derived(case)
    for format in "text", "latex", "markdown":
        assert "read back" in formats.FORMATS[format].check(formula, None)
    if case in ("matrices", "rows", "gains"):
        with pytest.raises(printed.Skipped, match="in MathML"):
            formats.FORMATS["mathml"].check(formula, None)
    else:
        assert "read back" in formats.FORMATS["mathml"].check(formula, None)


@pytest.mark.parametrize(
    ("case", "format", "right", "wrong"),
    [
        ("sums", "text", "m = 0", "m = 1"),
        ("sums", "text", "min(", "max("),
        ("sums", "latex", r"\bmod 2", r"\bmod 3"),
        ("sums", "latex", "e^{-", "e^{"),
        ("broken lines", "text", "  + ", "  − "),
        ("broken lines", "markdown", r"&\quad +", r"&\quad -"),
        ("fixed values", "text", "8760 h", "876 h"),
        ("fixed values", "text", "8760 h", "8760 /h"),
        ("fixed values", "latex", "10^{-6}", "10^{-7}"),
        ("fixed values", "text", "²", "³"),
        ("fixed values", "text", "(1 − β)", "(1 − β"),
        ("fixed values", "text", "(1 − β)", "(1 − β_D)"),
        ("gamma", "text", "γ(", "Γ("),
        ("matrices", "text", "2/MRT ", "3/MRT "),
        ("matrices", "text", "1→6", "1→0"),
        ("matrices", "text", "every τ", "every τ/2"),
        ("matrices", "text", "τ²/3", "τ²/4"),
        ("matrices", "text", "(0, 0, 0, 1,", "(0, 0, 0, 0,"),
        ("matrices", "latex", r"\ast & q_{1} & q_{2}", r"\ast & q_{2} & q_{1}"),
        ("matrices", "latex", r"3 \to 7", r"3 \to 6"),
        ("rows", "text", ", 2: b)", ", 3: b)"),
        ("rows", "latex", "2 : b", "2 : a"),
        ("gains", "text", "counts 1 in", "counts 2 in"),
        ("waves", "text", "sin(", "cos("),
        ("roots", "latex", r"\sqrt{", r"\frac{1}{"),
        ("primes", "text", "a′_1", "a1"),
        ("fixed values", "mathml", "msup>", "msub>"),
        ("fixed values", "mathml", "<mo>−</mo>", "<mo>+</mo>"),
        ("fixed values", "mathml", "</mfrac>", ""),
        ("fixed values", "mathml", "msup>", "msupsub>"),
        ("roots", "mathml", "msqrt>", "mrow>"),
    ],
)
def test_a_misprint_fails(case, format, right, wrong):
    formula = derived(case)
    page = formats.FORMATS[format].write(formula)
    assert right in page
    assert read(formula, format, page.replace(right, wrong)).status == "failed"


def test_an_integral_reads_back_and_its_limits_count():
    formula = derived("integral")
    text, latex = formats.FORMATS["text"], formats.FORMATS["latex"]
    assert "read back" in latex.check(formula, None)
    assert "read back" in formats.FORMATS["mathml"].check(formula, None)
    page = str(formula)
    assert "read back" in text.check(formula, page)
    with pytest.raises(printed.Failed, match="differs"):
        text.check(formula, re.sub(r"∫\[0 … ([^]]+)\]", r"∫[0 … \1/2]", page))


def test_an_inverted_fraction_fails_verify_and_is_not_delivered(monkeypatch, run):
    sound = LatexPrinter.fraction
    monkeypatch.setattr(LatexPrinter, "fraction", lambda self, a, b: sound(self, b, a))
    verification = symsil.verify(symsil.derive("2oo3"))
    assert [check.name for check in verification.checks if not check.passed] == ["LaTeX"]
    assert run("derive", "2oo3", "--format", "markdown")[:2] == (1, "")
    assert run("derive", "2oo3")[0] == 0


def test_unknown_notation_is_skipped_and_not_passed():
    formula = derived("fixed values")
    check = read(formula, "text", str(formula).replace("·", "⊗"))
    assert (check.status, "⊗" in check.detail) == ("skipped", True)


def test_the_reader_shares_nothing_with_the_printers():
    for path in Path(printed.__file__).parent.glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        assert path.name == "formats.py" or not any("typeset" in one for one in modules), path


def test_json_says_that_its_expressions_were_not_read_back(run):
    status, _, err = run("derive", "1oo2", "--format", "json")
    assert status == 0
    assert "skipped: JSON (of its expressions, only the LaTeX is read back)" in err
