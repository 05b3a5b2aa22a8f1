"""LaTeX that breaks across pages."""

import re
import subprocess

from support import program

import symsil

STAGGERED = ["1oo2", "--method", "markov", "--keep", "lambda_du,tau,beta", "--testing", "staggered"]
PREAMBLE = r"\documentclass[a4paper]{article}\usepackage{amsmath}\usepackage[margin=25mm]{geometry}"


def test_long_steps_break_across_pages_and_stay_within_them(run, tmp_path):
    status, page, notes = run("derive", *STAGGERED, "--steps", "--format", "latex", "--paged")
    assert status == 0 and "LaTeX" in notes and "--paged" not in notes
    chain = symsil.latex(symsil.markov_chain("2oo3"), paged=True)
    source = f"{PREAMBLE}\\begin{{document}}\n{page}\n{chain}\n\\end{{document}}"
    (tmp_path / "steps.tex").write_text(source, encoding="utf-8")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "steps.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout.decode()
    assert int(re.search(r"\((\d+) pages", log)[1]) >= 4
    assert "Overfull" not in log


def test_a_long_block_points_to_the_paged_form(run):
    _, page, notes = run("derive", *STAGGERED, "--steps", "--format", "latex", "--no-checks")
    assert page.startswith(r"\begin{aligned}") and "--paged" in notes


def test_paged_is_refused_for_other_formats(run):
    status, _, error = run("derive", "1oo1", "--paged")
    assert status != 0 and "--format latex" in error


def test_several_paged_formulas_are_not_put_into_one_block(run):
    measures = ["--measure", "pfd", "--measure", "pfh"]
    status, page, _ = run("derive", "1oo1", *measures, "--format", "latex", "--paged")
    assert status == 0 and "PFH" in page and "gathered" not in page
