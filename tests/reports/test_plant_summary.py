"""`symsil report --input` writes a plant summary."""

import html
import re
import shutil
import subprocess

import pytest

REGISTER = (
    "Tag,SIF,Target SIL,Assembly,Voting,λDU [FIT],TI [months],β [%],Description\n"
    "PT-1,SIF-1,2,,1oo1,100,12,,<b>H₂S</b> & 50% \\input{x}\n"
    "XY-1,SIF-1,2,legs,1oo2,200,18,10,\n"
    "XV-1,SIF-1,2,legs,1oo2,800,18,10,\n"
)
SECOND = "LT-2,SIF-2,3,,1oo1,1000,12,,\n"


@pytest.fixture
def summary(run, tmp_path):
    """Write a summary as HTML. Gives the status, and the page's text with | between its cells."""

    def summary(content, *arguments):
        source, page = tmp_path / "plant.csv", tmp_path / "plant.html"
        source.write_text(content, encoding="utf-8")
        status, _, _ = run("report", "--input", source, "-o", page, *arguments)
        cells = page.read_text(encoding="utf-8").replace("</td><td>", "|")
        return status, html.unescape(re.sub(r"<[^>]*>", "", cells))

    return summary


def test_each_function_has_a_row_and_a_section(summary):
    status, text = summary(REGISTER + SECOND, "mttr=0")
    load = 1e-6 * 13140
    total = 1e-7 * 4380 + (0.9 * load) ** 2 / 3 + 0.1 * load / 2
    assert f"SIF-1|pfd|{total * 1e3:.2f}e-3|SIL 2|SIL 2|met by route 1H; not checked" in text
    assert "SIF-2|pfd|4.38e-3|SIL 2|SIL 3|missed by route 1H: pfd" in text
    for wanted in ("Function SIF-2", "legs|3, 4|1oo2", "4|XV-1|800 FIT", "18 mo", "mttr=0"):
        assert wanted in text
    assert "<b>H₂S</b> & 50%" in text
    assert (status, summary(REGISTER + SECOND, "--check")[0]) == (0, 1)


@pytest.mark.parametrize(
    ("content", "status", "wanted"),
    [
        (REGISTER, 0, "All stated targets are met, as far as they are checked."),
        ("Cost: 1200\n" + REGISTER, 1, "is NOT read, though it holds '1200'"),
        (REGISTER.replace("800,18", "800,0.01"), 1, "SIF-1|pfd|withheld|-|SIL 2|open"),
        (REGISTER.replace("800", "tbd"), 2, "cannot read lambda_du='tbd'"),
        ("voting,lambda_du,tau\n1oo1,1e-6,8760\n", 0, "row 2|2|1oo1|simplified|pfd|4.38e-3"),
    ],
)
def test_the_summary_passes_only_what_check_passes(summary, content, status, wanted):
    found, text = summary(content, "--check")
    assert (found, wanted in text) == (status, True)
    assert ("No pass is given" in text) == (status > 0)


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no TeX")
def test_the_summary_as_a_pdf(run, tmp_path):
    (tmp_path / "plant.csv").write_text(REGISTER + SECOND, encoding="utf-8")
    pdf = tmp_path / "plant.pdf"
    assert run("report", "--input", tmp_path / "plant.csv", "-o", pdf)[0] == 0
    text = subprocess.check_output(["pdftotext", pdf, "-"], text=True)
    assert all(wanted in text for wanted in ("Function SIF-2", "4.38e-3", "\\input{x}"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "give a TARGET"), (["1oo1", "--check"], "are for a register")],
)
def test_a_report_needs_a_model_or_a_register(run, tmp_path, arguments, message):
    status, _, err = run("report", *arguments, "-o", tmp_path / "x.html")
    assert (status, message in err) == (2, True)
