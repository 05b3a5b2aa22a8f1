"""The C and the JavaScript that are delivered are run."""

import shutil
from dataclasses import replace

import pytest

import symsil
from symsil.codegen.calculator import Calculator
from symsil.codegen.languages import LANGUAGES
from symsil.codegen.means import loops, rules
from symsil.codegen.runtime.copying import NUMPY_RUNTIME
from symsil.codegen.targets import numpy
from symsil.codegen.targets.running import GCC
from symsil.errors import Skipped
from symsil.verification import checks
from symsil.verification.delivered import formats

needs_tools = pytest.mark.skipif(
    not (shutil.which("gcc") and shutil.which("node")), reason="needs gcc and node"
)


def statuses(verification):
    return {check.name: check.status for check in verification.checks}


@needs_tools
def test_plain_verify_checks_every_format(every_format):
    found = statuses(symsil.verify(symsil.derive("2oo3", method="exact")))
    assert {"C", "JavaScript", "report script", "text", "LaTeX", "Markdown"} <= found.keys()
    assert set(found.values()) == {"passed"}


@needs_tools
@pytest.mark.parametrize(
    ("format", "name"), [("c", "C"), ("javascript", "JavaScript"), ("script", "report script")]
)
@pytest.mark.parametrize("wrong", ["(1.0000001*lambda_du)*", "lambda_du*)"])
def test_a_wrong_source_fails(format, name, wrong):
    formula = symsil.derive("1oo1", keep=["lambda_du", "tau"])
    source = formats.FORMATS[format].write(formula)
    for spelling in "lambda_du*", "lambda_du *":
        source = source.replace(spelling, wrong)
    assert statuses(checks.verify(formula, {format: source}))[name] == "failed"


@needs_tools
def test_derive_runs_the_very_file_that_it_writes(run, tmp_path, monkeypatch):
    status, _, err = run("derive", "1oo2", "-o", tmp_path / "sound.c")
    assert status == 0
    assert "verified: units, limits, numerics, code, C, approximation\n" in err
    row = LANGUAGES["c"]

    def halved(function):
        return row.writer(function).replace("return symsil_pfd_v", "return 0.5*symsil_pfd_v")

    monkeypatch.setitem(LANGUAGES, "c", replace(row, writer=halved))
    status, _, err = run("derive", "1oo2", "-o", tmp_path / "wrong.c")
    assert (status, "FAILED  C" in err) == (1, True)
    assert not (tmp_path / "wrong.c").exists()


@needs_tools
def test_halved_quadrature_nodes_fail(every_format, monkeypatch):
    def halved(integral):
        return [size._replace(nodes=size.nodes // 2) for size in rules.rule_sizes(integral)]

    monkeypatch.setattr(loops, "rule_sizes", halved)
    found = statuses(symsil.verify(symsil.derive("1oo2", method="exact")))
    failed = {name for name, status in found.items() if status == "failed"}
    assert failed == {"C", "JavaScript", "report script"}


def halve_a_default(source):
    assert "8760" in source
    return source.replace("8760", "4380")


def read_only_the_first_row(source):
    assert "lambda_du[_i]" in source
    return source.replace("lambda_du[_i]", "lambda_du[0]")


def one_component():
    part = symsil.Component("a", lambda_du=1e-6, tau=8760)
    return symsil.derive(symsil.Group("g", "1oo1", part))


@needs_tools
@pytest.mark.parametrize(
    ("format", "name", "fault"),
    [("javascript", "JavaScript", halve_a_default), ("c", "C", read_only_the_first_row)],
)
def test_defaults_and_arrays_of_a_source_are_run(format, name, fault):
    formula = one_component()
    source = formats.FORMATS[format].write(formula)
    assert statuses(checks.verify(formula, {format: source}))[name] == "passed"
    assert statuses(checks.verify(formula, {format: fault(source)}))[name] == "failed"


def test_a_wrong_default_in_python_fails(monkeypatch):
    formula, sound = one_component(), numpy.one_line
    assert statuses(checks.verify(formula, {}))["code"] == "passed"
    monkeypatch.setattr(numpy, "one_line", lambda expr, style: sound(expr / 2, style))
    assert statuses(checks.verify(formula, {}))["code"] == "failed"


def test_a_fault_on_long_arrays_alone_fails(monkeypatch):
    formula, sound = one_component(), NUMPY_RUNTIME.namespace["_InPlace"].run

    def halve_the_last(plan, values, out):
        sound(plan, values, out)
        out[-1] /= 2

    monkeypatch.setattr(NUMPY_RUNTIME.namespace["_InPlace"], "run", halve_the_last)
    assert statuses(checks.verify(formula, {}))["code"] == "failed"


@needs_tools
def test_a_source_that_takes_every_interval_for_a_year_fails():
    formula = symsil.derive("1oo1", keep=["lambda_du", "tau"])
    source = formats.FORMATS["c"].write(formula)
    assert "lambda_du*tau" in source
    wrong = source.replace("lambda_du*tau", "lambda_du*8760")
    assert statuses(checks.verify(formula, {"c": wrong}))["C"] == "failed"


def test_a_missing_tool_is_a_skip(run, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda tool: None)
    status, _, err = run("derive", "1oo2", "--format", "c")
    assert status == 0
    assert err.endswith("code, approximation\nskipped: C (gcc is not installed)\n")


@needs_tools
def test_a_tool_that_cannot_run_a_sound_source_is_a_skip():
    with pytest.raises(Skipped, match="gcc does not work here"):
        replace(GCC, probe="#include <no_such_header.h>").run("", "pfd", [{}])


def test_python_that_breaks_when_it_is_called_fails(monkeypatch):
    def broken(self, **values):
        raise NameError("name 'expm1' is not defined")

    formula = symsil.derive("1oo1")
    monkeypatch.setattr(Calculator, "__call__", broken)
    assert statuses(checks.verify(formula, {}))["code"] == "failed"
