"""A result gives the defaults that matter in short, and --details gives all."""

import json
import pickle

import pytest

import symsil
from symsil.records.assumptions import in_short

VOTING = ["2oo3", "lambda_du=1e-6", "beta=2%"]
IN_SHORT = (
    "By default: no detected failures (lambda_dd = 0); instant repair (mttr = 0); "
    "perfect proof tests (ptc = 1)."
)


@pytest.mark.parametrize(
    "command",
    [
        ["derive", "2oo3", "beta=2%", "--keep", "lambda_du,tau"],
        ["eval", *VOTING, "tau=1y"],
        ["solve", *VOTING, "--sil", "3"],
        ["uncertainty", *VOTING, "tau=uniform(1y,2y)", "--samples", "100"],
    ],
    ids=lambda command: command[0],
)
def test_details_gives_what_the_short_form_leaves_out(run, command):
    short, whole = (
        " ".join("".join(run(*command, *more)[1:]).split()) for more in ([], ["--details"])
    )
    assert IN_SHORT in short and IN_SHORT not in whole
    for sentence in ("pst_coverage = 0 (default)", "failure modes are independent"):
        assert sentence in whole and sentence not in short


def test_what_is_no_routine_is_always_stated(run):
    out = run("eval", "1oo2", "pfd=1e-3", "beta=0", "lambda_s=1e-6")[1]
    assert "multiplied in a vote, which is optimistic" in out
    assert "Without effect on pfd: lambda_s" in out


def test_a_default_of_some_items_names_them(run):
    out = " ".join(run("eval", "svend-hipps")[1].split())
    assert "(lambda_dd = 0) [processor, output, solenoid, valve]" in out


def test_programs_get_every_assumption(run):
    record = json.loads(run("eval", *VOTING, "tau=1y", "--format", "json")[1])
    assert "pst_coverage = 0 (default): no partial-stroke tests." in record["assumptions"]
    assumptions = symsil.analyse("2oo3", lambda_du=1e-6, tau=8760, beta=0.02).assumptions
    assert in_short(pickle.loads(pickle.dumps(assumptions))).sentences == [IN_SHORT]


def test_a_figure_beside_the_measure_does_not_name_what_only_the_measure_uses(run):
    out = run("eval", "1oo1", "lambda_du=1e-7", "lambda_s=1e-6", "tau=1y", "--mttfs", "20y")[1]
    assert "Without effect on mttfs" not in out
