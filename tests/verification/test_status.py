"""A check says whether it ran, and each one that is claimed can fail."""

import sys
import threading
from dataclasses import replace

import pytest
import sympy as sp

import symsil
from symsil import Component, Group, Structure
from symsil.cli import progress
from symsil.errors import Skipped
from symsil.output.stages import announce
from symsil.verification import checks, simulated
from symsil.verification.checks import Check


def check_of(formula, name, factor=1):
    scaled = replace(formula, expr=formula.expr * sp.Rational(factor))
    return next(check for check in checks.verify(scaled, {}).checks if check.name == name)


def pair(name="valve"):
    valve = Component(name, lambda_du=1e-6, tau=8760)
    return Structure(Group("pair", "1oo2", valve, beta=0.05))


def test_a_check_made_with_three_arguments_has_its_status():
    assert Check("units", True, "").status == "passed"
    assert Check("units", False, "").status == "failed"


def test_a_limit_of_the_checks_is_a_skip_and_nothing_is_called_verified(run, monkeypatch):
    def limited(formula):
        raise Skipped("too many cut sets")

    monkeypatch.setattr(checks, "_numerics", limited)
    verification = symsil.verify(symsil.derive("1oo2"))
    assert (verification.passed, verification.verified) == (True, False)
    status, out, err = run("derive", "1oo2")
    assert (status, "PFD_avg" in out) == (0, True)
    assert "\nnot verified: " in err
    assert err.endswith("skipped: numerics (too many cut sets)\n")
    assert run("verify", "1oo2")[1].splitlines()[-1].startswith("not verified")


def test_the_flags_choose_how_much_is_checked(run, monkeypatch):
    monkeypatch.setattr(checks.Effort, "of", lambda self, name: 0 if name == "units" else 1e9)
    assert "\nnot verified: passed only units\nskipped: " in run("derive", "1oo2")[2]
    assert "\nverified: " in run("derive", "1oo2", "--long-checks")[2]
    assert "\nnot verified: all checks" in run("derive", "1oo2", "--no-checks")[2]
    assert run("derive", "1oo2", "--no-checks", "--long-checks")[0] == 2


def test_a_report_gives_its_evidence_or_says_that_it_has_none(tmp_path):
    path = tmp_path / "report.tex"
    symsil.report(pair(), path)
    text = path.read_text(encoding="utf-8")
    assert all(words in text for words in ("worst relative error", "rates raised to", "read back"))
    symsil.report(pair(), path, no_checks=True)
    assert "NOT verified" in path.read_text(encoding="utf-8")


def test_too_rare_to_simulate_is_a_skip(monkeypatch):
    monkeypatch.setattr(simulated, "simulate", lambda plant, measure: None)
    assert check_of(symsil.derive(pair()), "simulation").status == "skipped"


@pytest.mark.parametrize("method", ["simplified", "iec61508"])
def test_the_simulation_evaluates_an_approximate_formula(method):
    formula = symsil.derive(pair(), method=method)
    assert check_of(formula, "simulation").status == "passed"
    assert check_of(formula, "simulation", 100).status == "failed"


@pytest.mark.parametrize("factor", ["1/100", 100])
def test_an_approximation_that_is_far_off_fails(factor):
    for formula in symsil.derive("tested-channel", method="simplified"), symsil.derive("1oo2"):
        assert check_of(formula, "approximation").status == "passed"
        assert check_of(formula, "approximation", factor).status == "failed"


def test_no_prose_turns_off_the_safe_side():
    formula = symsil.derive(pair("optimistic"))
    formula = replace(formula, assumptions=("optimistic, on either side",))
    assert "errs on the unsafe side" in check_of(formula, "approximation", "9/10").detail
    assert not check_of(formula, "approximation", "9/10").passed


def test_an_error_that_nothing_limits_is_reported_and_not_passed():
    check = check_of(symsil.derive("1oo2", method="pds"), "approximation")
    assert (check.status, "% against exact" in check.detail) == ("skipped", True)


def test_a_terminal_is_shown_the_stage_and_left_clean(monkeypatch):
    written, shown = [], threading.Event()

    class Terminal:
        def isatty(self):
            return True

        def write(self, text):
            written.append(text)
            if "checking C" in text:
                shown.set()

        def flush(self):
            pass

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "DELAY", 0)
    with progress.showing_progress():
        announce("checking C")
        assert shown.wait(30)
    assert written[-1].isspace()


def test_outages_below_the_clock_s_resolution_are_not_simulated():
    tiny = symsil.Component("a", pfd="24*p")
    model = symsil.Structure(symsil.Group("top", "series", [tiny]), values={"p": 1e-15})
    verification = symsil.verify(symsil.derive(model))
    [simulation] = [check for check in verification.checks if check.name == "simulation"]
    assert verification.verified and "too briefly" in simulation.detail
