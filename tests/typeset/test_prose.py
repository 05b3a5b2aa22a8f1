"""The list of symbols, and the mathematics within the sentences of a derivation."""

import re
import subprocess

import pytest
from support import program

import symsil
from symsil import Component, Group, Structure
from symsil.typeset.latex.prose import Prose
from symsil.typeset.markdown import formula_markdown
from symsil.typeset.text import formula_text


def vote(*names, **offsets):
    members = [
        Component(name, lambda_du=f"lambda_{number}", tau="T", offset=offsets.get(name, 0))
        for number, name in enumerate(names, 1)
    ]
    return Structure(Group("vote", f"{len(names) - 1}oo{len(names)}", members, beta="beta"))


@pytest.fixture(scope="module")
def pair():
    return symsil.derive(vote("a", "T 1 + $x_U", a="s*T"), method="exact")


@pytest.mark.parametrize(
    ("sentence", "wanted"),
    [
        ("In steps of tau/n, go on.", r"In steps of <\tau/n>, go on."),
        ("So T*s is at most T.", r"So <T\,s \le T>."),
        ("It is (tau/2)^2 or T**2.", r"It is <(\tau/2)^{2}> or <T^{2}>."),
        ("A mode's age a(t) is a time.", "A mode's age <a(t)> is a time."),
        ("lambda_dd = 1e-6 /h", r"<\lambda_{\mathrm{DD}} = 1 \times 10^{-6}> /h"),
        (
            "The offset of a, with x1 for T 1 + $x_U.",
            "The offset of a, with <x_{1}> for T 1 + $x_U.",
        ),
        ("a.tau = T (index T), in 1oo2", r"<\tau_{\mathrm{a}} = T> (index T), in 1oo2"),
        ("It counts in pfh, with mrt.", r"It counts in pfh, with <\mathrm{MRT}>."),
        ("testing = staggered (2 of 3)", "testing = staggered (2 of 3)"),
    ],
)
def test_symbols_become_mathematics_and_names_stay_text(pair, sentence, wanted):
    pieces = Prose(pair).pieces(sentence)
    assert "".join(f"<{text}>" if is_maths else text for text, is_maths in pieces) == wanted


def test_a_users_symbol_is_explained_by_its_place_in_the_model(pair):
    text = formula_text(pair, steps=True)
    assert re.search(r"λ_1 +dangerous undetected failure rate of a, per hour", text)
    assert re.search(r"\n  s +a parameter of the .* of a\n", text)


def test_every_typeset_form_lists_the_symbols_and_has_no_plain_mathematics():
    formula = symsil.derive("koon", testing="staggered", keep=["lambda_du", "tau", "beta"])
    pages = [symsil.latex(formula, steps=True, paged=paged) for paged in (False, True)]
    for page in (*pages, formula_markdown(formula, steps=True)):
        assert "proof-test interval, in hours" in page
        assert "mean probability of a hidden failure" in page
        assert not re.search(r"(?<!\\)\b(tau|rho|beta|lambda)", page)


def test_the_steps_compile_with_odd_names(pair, tmp_path):
    block, paged = (symsil.latex(pair, steps=True, paged=paged) for paged in (False, True))
    body = rf"\begin{{document}}\[{block}\]{paged}\end{{document}}"
    source = r"\documentclass{article}\usepackage{amsmath}" + body
    (tmp_path / "steps.tex").write_text(source, encoding="utf-8")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "steps.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)


def test_no_condition_is_printed_that_follows_from_the_others():
    formula = symsil.derive(vote("a", "b", "c", b="u*T", c="v*T"))
    assert "This holds where u + v ≤ 1, 2·u ≤ v." in str(formula)
    assert " ".join(formula.assumptions).count("is at most") == 2
