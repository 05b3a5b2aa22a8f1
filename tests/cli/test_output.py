"""Where results and messages go, and that no input is written over."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import CASES

MODEL = (CASES / "leg-order.toml").read_text()


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.toml").write_text(MODEL)
    Path("link.json").symlink_to("m.toml")


@pytest.mark.parametrize("output", ["m.toml", "link.json"])
@pytest.mark.parametrize(
    "command",
    [
        "eval m.toml --format json",
        "derive m.toml --format json",
        "verify m.toml",
        "logic m.toml --format json",
        "compare m.toml --format json",
        "solve m.toml --sil 2 --format json",
        "table m.toml --over tau=1y,2y --format json",
        "chain m.toml --format text",
        "report m.toml --format html",
        "uncertainty m.toml valve1.lambda_du=uniform(0,1e-6) --format json",
        "eval --input m.toml --format json",
    ],
)
def test_an_input_is_never_overwritten(run, command, output):
    status, _, err = run(*command.split(), "-o", output)
    assert (status, Path("m.toml").read_text()) == (2, MODEL)
    assert "would replace the input" in err


def test_a_users_template_is_never_overwritten(run):
    template = Path("templates", "report.html.jinja")
    template.parent.mkdir()
    template.write_text("mine")
    arguments = "m.toml", "--templates", "templates", "--format", "html", "-o", template
    assert (run("report", *arguments)[0], template.read_text()) == (2, "mine")


@pytest.mark.parametrize(
    ("command", "start"),
    [("eval m.toml", "m: average"), ("derive m.toml", "m: average"), ("report m.toml", "<!DOC")],
)
def test_a_dash_is_standard_output(run, command, start):
    status, out, _ = run(*command.split(), "-o", "-")
    assert (status, Path("-").exists()) == (0, False)
    assert out.startswith(start)


def test_warnings_and_the_status_outlast_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    command = [
        sys.executable,
        "-m",
        "symsil",
        "eval",
        "1oo2",
        "lambda_du=1e-5",
        "tau=1y",
        "--sil=4",
    ]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writer)
    assert done.returncode == 1
    assert done.stderr.startswith("warning: beta is not given")
