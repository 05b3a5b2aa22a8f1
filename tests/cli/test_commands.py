import csv
import io
import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from support import close

from symsil import driver

SVEND = [
    *("2oo3", "lambda_du=39 FIT", "lambda_dd=331 FIT", "beta=2%", "beta_d=1%", "tau=1 year"),
    *("mttr=8h", "--method", "iec61508"),
]


def test_eval_of_the_svend_sensors(run):
    status, out, err = run("eval", *SVEND)
    assert (status, err) == (0, "")
    for shown in "3.57e-6", "Risk reduction", "SIL 4", "mrt = mttr":
        assert shown in out


def test_eval_as_json_and_csv(run):
    record = json.loads(run("eval", *SVEND, "--format", "json")[1])
    assert f"{record['value']:.2e}" == "3.57e-06"
    assert (record["measure"], record["method"], record["sil_band"]) == ("pfd", "iec61508", 4)
    assert record["assumptions"]
    assert record["warnings"] == []
    [row] = csv.DictReader(io.StringIO(run("eval", *SVEND, "--format", "csv")[1]))
    assert float(row["value"]) == record["value"]


def test_an_infinite_value_is_valid_json(run):
    out = run("eval", "1oo1", "lambda_s=0", "--measure", "mttfs", "--format", "json")[1]
    record = json.loads(out)
    assert (record["value"], record["sil_band"]) == (None, None)
    assert "infinite" in record["warnings"][0]


def test_warnings_go_to_standard_error(run):
    status, out, err = run("eval", "1oo2", "lambda_du=1e-4", "tau=1y", "--format", "json")
    assert status == 0
    assert err.count("warning: ") == len(json.loads(out)["warnings"]) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("eval 4oo3 lambda_du=1e-6 tau=8760", "3oo4"),
        ("eval 2oo3 lambda_du=-1e-6 tau=8760", "negative"),
        ("eval 2oo3 lambda_du=nan tau=8760", "finite"),
        ("eval 2oo3 lambda_du=1e-6 tau=8760 beta=5", "5%"),
        ("eval 2oo3 lamda_du=1e-6 tau=8760", "lambda_du?"),
        ("eval 2oo3 lambda_du=8h tau=8760", "is a rate"),
        ("eval 2oo3 lambda_du=1e-6 tau=8760 ptc=0.9", "mission_time"),
        ("eval 1oo1000000 lambda_du=1e-6 tau=8760", "at most 100"),
        ("eval 2oo3 lambda_du=1e-6 tau=9**9**9", "arithmetic"),
        ("eval 2oo3 lambda_du=1e-6 tau=1 year", "quotes"),
        ("eval 2oo3 lambda_du=1e-6 tau=1y tau=2y", "twice"),
        ("eval 2oo3 method=exact", "--method"),
        ("eval 2oo3 --methd exact", "--methd"),
        ("eval", "TARGET"),
        ("derive 2oo3 --method exakt", "exact?"),
        ("derive 2oo3 --keep lambda_du", "tau is required"),
        ("derive 2oo3 --format cobol", "latex"),
        ("derive 2oo3 -o no/such/folder.tex", "cannot write"),
        ("table kon", "koon?"),
        ("table koon --size 1000", "1 to 20"),
        ("table staggered --method exact", "leave them out"),
        ("verify --method iec61508 --measure str", "does not cover"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, arguments, cause):
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    [line] = [line for line in err.splitlines() if not line.startswith("verifying")]
    assert cause in line


def test_derive_in_each_format(run):
    arguments = "derive", "2oo3", "beta=0", "--keep", "lambda_du,tau", "--format"
    assert "(λ_DU·τ)²" in run(*arguments, "text")[1]
    assert run(*arguments, "latex")[1].startswith(r"\begin{aligned}")
    assert "```math" in run(*arguments, "markdown", "--steps")[1]
    assert json.loads(run(*arguments, "json")[1])["expr"] == "lambda_du**2*tau**2"
    assert "(lambda_dd = 0)" in run(*arguments, "text")[2]


def test_the_output_file_implies_the_format(run, tmp_path):
    assert run("derive", "1oo1", "-o", tmp_path / "calculator.py")[:2] == (0, "")
    namespace = {}
    exec((tmp_path / "calculator.py").read_text(), namespace)
    assert namespace["pfd"](lambda_du=1e-6, tau=1000) == close(5e-4)


def test_a_wrong_formula_gives_status_1(run, monkeypatch):
    def doubled(*arguments, sound=driver.derive_quietly):
        formula, doubts = sound(*arguments)
        return replace(formula, expr=2 * formula.expr), doubts

    assert run("verify", "2oo3")[0] == 0
    monkeypatch.setattr(driver, "derive_quietly", doubled)
    status, out, _ = run("verify", "2oo3")
    assert status == 1
    assert "FAILED  numerics" in out
    assert run("derive", "2oo3")[:2] == (1, "")


def test_verify_without_a_target_takes_every_small_voting(run):
    status, out, _ = run("verify", "--measure", "str")
    assert status == 0
    assert "FAILED" not in out
    assert out.count("by exact") == out.count("by simplified") == 10


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        ("koon", "(λ_DU·τ)⁴/5"),
        ("koon --testing staggered", "2·(λ_DU·τ)²/3"),
        ("koon --measure str", "6·λ_S²·MTTR"),
        ("koon --method exact --format markdown", "| 2oo3 | $`1 - "),
        ("synchronous", "16/5"),
        ("staggered", "26842253/257812500"),
        ("staggered --size 4 --format latex", r"\frac{251}{480}"),
        ("test-replacement", "1 + 2/(3·Z) − 1/(15·Z³)"),
    ],
)
def test_tables(run, arguments, shown):
    assert shown in run("table", *arguments.split())[1]


def test_greek_letters_survive_a_legacy_code_page():
    command = [sys.executable, "-m", "symsil", "derive", "1oo1"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    result = subprocess.run(command, capture_output=True, env=environment, check=True)
    assert "λ_DU" in result.stdout.decode()


def test_an_expression_is_listed_among_the_inputs(run):
    out = run("eval", "1oo2", "lambda_du=1e-6", "tau=1y", "beta=0.1", "beta_d=beta/2")[1]
    assert "  beta_d = beta/2\n" in out
