"""Reports, in pdflatex and in a real browser."""

import html
import json
import re
import subprocess
from dataclasses import replace

import pytest
from support import BRIDGE, program

import symsil
from symsil.analysis import findings

AWKWARD = "<script>x=1</script> \\input{a} $&% #1 [λ] 阀 {{ 7*7 }}"


def overfull(path):
    """Compile it, and give the widths of its overfull boxes."""
    command = [
        program("pdflatex"),
        "-no-shell-escape",
        "-interaction=nonstopmode",
        "-halt-on-error",
        path.name,
    ]
    for _ in range(2):
        subprocess.run(command, cwd=path.parent, check=True, capture_output=True)
    log = path.with_suffix(".log").read_text(errors="replace")
    assert "Missing character" not in log
    return [float(width) for width in re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", log)]


def awkward_model():
    return symsil.Structure(
        symsil.Group(
            "[g] & h", "1oo2", symsil.Component(AWKWARD, lambda_du=1e-6, source=AWKWARD), beta=0.1
        ),
        name=AWKWARD,
        description=AWKWARD,
        document={"<b>$rev_": AWKWARD},
        tau=8760,
    )


@pytest.mark.parametrize(
    ("target", "settings"),
    [
        ("svend-hipps", {"sil": 2}),
        ("svend-hipps", {"method": "exact"}),
        (BRIDGE, {"method": "exact"}),
        ("demand-1oo2", {}),
        (
            "4oo8",
            {
                "lambda_du": 1e-6,
                "tau": 8760,
                "beta": 0.02,
                "ptc": 0.9,
                "mission_time": 87600,
                "method": "exact",
            },
        ),
        (awkward_model(), {}),
        (
            symsil.Group(
                "g",
                "2oo3",
                symsil.Component(
                    "pressure_transmitter_first_stage_separator_PT_10234",
                    lambda_du=1e-6,
                    mttr=8,
                    tau=8760,
                ),
                beta=0.1,
            ),
            {},
        ),
    ],
)
def test_a_report_fits_its_pages(target, settings, tmp_path):
    symsil.report(target, tmp_path / "r.tex", **settings)
    assert max(overfull(tmp_path / "r.tex"), default=0) <= 5


def test_a_pdf(run, tmp_path):
    program("pdflatex")
    assert run("report", "tested-channel", "-o", tmp_path / "r.pdf")[0] == 0
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")


def test_without_tex_the_old_file_stays(run, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (tmp_path / "r.pdf").write_text("old")
    status, _, err = run("report", "tested-channel", "-o", tmp_path / "r.pdf")
    assert (status, (tmp_path / "r.pdf").read_text()) == (2, "old")
    assert "needs pdflatex" in err


def in_browser(path, script):
    """What the script returns, once the page has loaded."""
    probe = (
        "<script>onload = () => "
        f"{{ document.body.dataset.found = JSON.stringify((() => {{ {script} }})()) }}</script>"
    )
    path.write_text(
        path.read_text(encoding="utf-8").replace("</body>", f"{probe}</body>"), encoding="utf-8"
    )
    command = [
        program("chromium"),
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        f"--user-data-dir={path.parent / 'profile'}",
    ]
    page = subprocess.run(
        [*command, "--dump-dom", path.as_uri()], check=True, capture_output=True, timeout=120
    ).stdout.decode()
    return json.loads(html.unescape(re.search(r'data-found="([^"]*)"', page)[1]))


def test_a_reader_can_change_an_input(tmp_path):
    symsil.report("svend-hipps", tmp_path / "r.html", method="iec61508", sil=3)
    assert not re.search(
        r"https?:|src=|@import|url\(", (tmp_path / "r.html").read_text(encoding="utf-8")
    )
    script = """const tau = document.querySelector("[data-name=tau]");
    const after = text => {
        tau.value = text; tau.dispatchEvent(new Event("input", {bubbles: true}));
        return document.getElementById("result").textContent };
    const parts = [...document.querySelector("mfrac").children].map(p => p.getBoundingClientRect());
    return [...["1", "0.25", "-1", "1,5"].map(after), parts[0].bottom <= parts[1].top,
        document.querySelectorAll("svg").length]"""
    first, second, negative, comma, stacked, drawings = in_browser(tmp_path / "r.html", script)
    # The field is in years, as the model has it.
    # Glæsner (2017), Table 6-2; at 2190 h, 614 FIT over 1103 h, and a quarter of the rest.
    assert first == "pfd = 2.70e-3; SIL 2 band; past the limit of SIL 3"
    assert re.fullmatch(r"pfd = 6.78e-4; SIL 3 band; within the limit of SIL 3", second)
    assert "out of range" in negative
    assert "plain number" in comma
    assert (stacked, drawings) == (True, 5)


def test_a_shorter_test_interval_leaves_the_mission_alone(tmp_path):
    valve = symsil.Component("v", lambda_du="100 FIT", ptc="70 %", tau="1 y", mission_time="12 y")
    symsil.report(valve, tmp_path / "r.html")
    script = """const tau = document.querySelector("[data-name=v_tau]");
    const unit = document.getElementById(tau.id + "unit");
    const shown = field => [field.value, document.getElementById(field.id + "unit")
        .selectedOptions[0].text];
    const fields = [...document.querySelectorAll("input")].map(f => [f.dataset.name, shown(f)]);
    tau.value = "6"; unit.value = [...unit.options].find(one => one.text == "months").value;
    unit.dispatchEvent(new Event("change", {bubbles: true}));
    return [Object.fromEntries(fields), document.getElementById("result").textContent]"""
    fields, result = in_browser(tmp_path / "r.html", script)
    assert fields == {
        "v_lambda_du": ["100", "FIT"],
        "v_tau": ["1", "years"],
        "v_ptc": ["70", "%"],
        "v_mission_time": ["12", "years"],
    }
    # λ·(ptc·τ + (1 − ptc)·MT)/2. With half the mission too, it would be 9.42e-4.
    assert f"{1e-7 * (0.7 * 4380 + 0.3 * 105120) / 2:.2e}" == "1.73e-03"
    assert result == "pfd = 1.73e-3; SIL 2 band"


def test_users_text_stays_text_in_the_page(tmp_path):
    symsil.report(awkward_model(), tmp_path / "r.html")
    script = (
        "return [document.querySelector('h1').textContent, typeof "
        "x, document.getElementById('result').textContent]"
    )
    title, ran, result = in_browser(tmp_path / "r.html", script)
    assert (title, ran) == (AWKWARD, "undefined")
    assert f"{(0.9 * 8.76e-3) ** 2 / 3 + 8.76e-4 / 2:.2e}".replace("e-0", "e-") in result


@pytest.mark.parametrize(
    "arguments",
    [
        "1oo2 lambda_du=1e-6 tau=1y ptc=0.9 mission_time=2.5y beta=0",
        "2oo3 lambda_s=1e-6 mttr=8 beta=2% --measure mttfs",
        "1oo2 lambda_du=1e-6 lambda_dd=1e-6 mttr=8 tau=1y beta=2% --measure pfh --method iec61508",
        "1oo2 lambda_du=1e-6 tau=1y beta=2% --method markov --testing staggered",
        "1oo2 lambda_du=1e-6 tau=1y beta=0 shape=2 --method weibull",
        "1oo1 lambda_du=0 tau=1y",
        "subsea-psd --method pds",
    ],
)
def test_any_question_has_a_report(run, tmp_path, arguments):
    assert run("report", *arguments.split(), "-o", tmp_path / "r.html")[0] == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<td>numerics</td><td>passed</td>" in page


def test_a_missed_target_is_written_and_fails(run, tmp_path):
    assert run("report", "svend-hipps", "--sil", "3", "-o", tmp_path / "r.html")[0] == 1
    assert "The target is missed." in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_wrong_formula_is_not_reported(run, tmp_path, monkeypatch):
    derive = findings.formula_of
    monkeypatch.setattr(
        findings, "formula_of", lambda *a: replace(f := derive(*a), expr=f.expr / 2)
    )
    assert run("report", "svend-hipps", "-o", tmp_path / "r.html")[0] == 1
    assert not list(tmp_path.iterdir())


def test_own_templates(run, tmp_path):
    template = tmp_path / "report.html.jinja"
    template.write_text(
        '{% extends "symsil/report.html.jinja" %}{% block '
        "footer %}Rev. B of {{ title }}{% endblock %}"
    )
    arguments = "report", "svend-hipps", "--templates", tmp_path, "-o", tmp_path / "r.html"
    assert run(*arguments)[0] == 0
    template.write_text("{{ titel }}")
    status, _, err = run(*arguments)
    assert (status, "titel" in err) == (2, True)
    assert "Rev. B of Svend HIPPS" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_main_inputs_matter_most_by_a_published_method():
    analysis = symsil.analyse("1oo1", method="iec61508", lambda_du=1e-6, tau=8760)
    assert {one.parameter: round(one.elasticity, 9) for one in analysis.sensitivity} == {
        "lambda_du": 1,
        "tau": 1,
    }


def test_unlike_intervals_are_listed(tmp_path):
    parts = [
        symsil.Component(name, lambda_du=1e-6, tau=tau) for name, tau in (("a", 2190), ("b", 43800))
    ]
    symsil.report(symsil.Group("g", "1oo2", parts, beta=0), tmp_path / "r.html")
    assert "<td>b</td><td>43800 h</td>" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("suffix", "symbol"),
    [(".tex", r"\(x_{1}\) for"), (".html", "<mn>1</mn></mrow></msub></mrow></math> for")],
)
def test_the_derivation_sets_the_mathematics_in_its_sentences(tmp_path, suffix, symbol):
    pair = [symsil.Component(name, lambda_du=1e-6, tau=8760) for name in ("ball", "gate")]
    path = tmp_path / f"report{suffix}"
    symsil.report(symsil.Group("valves", "1oo2", pair, beta=0), path, no_checks=True)
    text = path.read_text(encoding="utf-8")
    assert f"{symbol} ball" in text
    assert "repair time after a test reveals a failure, in hours" in text
