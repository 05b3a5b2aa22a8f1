"""Writing Open-PSA: SCRAM must find symsil's numbers in the file, and so must symsil."""

import re
from xml.etree import ElementTree

import pytest
from open_psa_files import SCRAM_DIGITS, scram_at, scram_mean
from random_models import Generator, build
from support import BRIDGE, close

import symsil
from symsil import Component, Group, Structure

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

RATES = {"lambda_du": 2e-6, "tau": 8760, "beta": 0.05}
REPAIR = {"lambda_dd": 2e-5, "mttr": 24, "mrt": 100}
IMPERFECT = {"ptc": 0.8, "mission_time": 26280}
UNLIKE = Group(
    "unlike",
    "1oo2",
    [
        Component("a", lambda_du=1e-6, tau=4380, offset=1000),
        Component("b", lambda_du=3e-6, tau=8760, mrt=8),
    ],
    beta=0.1,
)
MODELS = {
    "one component": (Component("valve", lambda_du=1e-6, tau=8760), {}),
    "shared components": (BRIDGE, {}),
    "common cause": ("2oo3", RATES),
    "no redundancy": ("2oo2", RATES),
    "staggering": ("1oo3", {**RATES, "tau": 1000, "testing": "staggered"}),
    "repair": ("1oo2", {**RATES, **REPAIR}),
    "default repair": ("1oo2", {**RATES, "lambda_dd": 2e-5, "mttr": 100}),
    "detected failures that trip": ("1oo2", {**RATES, **REPAIR, "on_detected": "trip"}),
    "imperfect tests": ("1oo2", {**RATES, **IMPERFECT}),
    "all staggered": (
        "2oo3",
        {**RATES, **REPAIR, **IMPERFECT, "testing": "staggered", "replacement": "staggered"},
    ),
    "tests that start anew": ("1oo2", {**RATES, "pst_coverage": 0.6, "pst_interval": 2000}),
    "tests at any times": ("1oo2", {**RATES, "pst_coverage": 0.6, "test_times": [1000, 5000]}),
    "alpha factors": (
        "2oo3",
        {"lambda_du": 2e-6, "tau": 8760, "alpha": [0.9, 0.07, 0.03], "testing": "staggered"},
    ),
    "test errors": ("1oo2", {**RATES, "test_error": 0.01}),
    "a certificate": ("1oo2", {"pfd": 0.01, "beta": 0.1}),
    "1oo2D": ("1oo2D", {**RATES, **REPAIR, "lambda_sd": 1e-5, "comparison_efficiency": 0.98}),
    "listed members": (UNLIKE, {}),
    "an example": ("svend-hipps", {}),
    **{f"random {seed}": (build(Generator(seed).model()), {}) for seed in range(3)},
}


def exported(folder, target, **settings):
    path = folder / "tree.xml"
    path.write_text(symsil.open_psa(target, **settings), encoding="utf-8")
    return path


@pytest.mark.parametrize(("target", "settings"), MODELS.values(), ids=MODELS)
def test_scram_finds_the_same_curve_and_mean(target, settings, tmp_path):
    path = exported(tmp_path, target, **settings)
    analysis = symsil.analyse(target, method="exact", **settings)
    stated = re.search(r"its mean over (\S+) h", path.read_text(encoding="utf-8"))
    period = float(stated[1]) if stated else 8760
    for share in 0.00031, 0.613:
        hours = share * period
        assert scram_at(path, hours) == close(analysis.pfd_at(hours), SCRAM_DIGITS)
    # The trapezoidal rule errs at each test, by up to half a step times the jump.
    assert scram_mean(path, period, period / 5000) == close(analysis.value, 2e-3)


@pytest.mark.parametrize(("target", "settings"), MODELS.values(), ids=MODELS)
def test_a_round_trip_keeps_the_exact_value(target, settings, tmp_path):
    read_back = symsil.evaluate(exported(tmp_path, target, **settings), method="exact")
    assert read_back == close(symsil.evaluate(target, method="exact", **settings), 1e-11)


def test_names_and_descriptions_stay_text(tmp_path):
    names = ['<a & "b">', "PT-101", "pt-101", "1.5 -- µ", "阀门", "泵", "x" * 100, "]]>\uffff"]
    parts = [Component(name, lambda_du=1e-6, description="</label>\n<x/> &amp;") for name in names]
    model = Structure(Group("top <!--", "7oo8", parts), tau=8760, mrt=8, description="A & B")
    path = exported(tmp_path, model)
    root = ElementTree.parse(path).getroot()
    labels = {one.get("name"): one.findtext("label") for one in root.iter("define-gate")}
    assert len({name.lower() for name in labels}) == 9
    assert labels["a_b"] == '<a & "b">: </label> <x/> &amp;'
    assert root.findtext("label").startswith("top <!--: A & B.")
    assert symsil.evaluate(path, method="exact") == close(symsil.evaluate(model, method="exact"))
    assert scram_at(path, 100) == close(symsil.analyse(model).pfd_at(100), SCRAM_DIGITS)


@pytest.mark.parametrize(
    ("target", "settings", "words"),
    [
        ("tested-channel", {}, "no Markov chains"),
        ("koon", RATES, "needs a fixed voting"),
        ("1oo2", {"lambda_du": 1e-6}, "tau is required"),
        ("1oo2", {**RATES, "test_duration": 4}, "has a test_duration"),
        ("1oo2", {**RATES, "tau": [4380, 8760]}, "tau is an array"),
        ("1oo2", {**RATES, "pst_coverage": 0.5, "pst_interval": 7}, "limit of 1000"),
        ("1oo2", {**RATES, "pst_coverage": 0.5, "pst_interval": 9000}, "pst_interval"),
        (UNLIKE, {"a.ptc": "2*x", "x": 0.9, "mission_time": 87600}, "out of range"),
    ],
)
def test_what_cannot_be_written_is_refused(target, settings, words):
    with pytest.raises(symsil.SymsilError, match=words):
        symsil.open_psa(target, **settings)


def test_the_command_writes_the_file_and_says_what_it_leaves_out(run, tmp_path):
    path = tmp_path / "out.xml"
    status, _, err = run("export", "1oo2", "lambda_du=1e-6", "tau=1y", "-o", path)
    assert status == 0
    assert path.read_text(encoding="utf-8") == symsil.open_psa("1oo2", lambda_du=1e-6, tau="1y")
    assert "note: Safe failures, PFH, targets and claims of a SIL are not written." in err
    assert "warning: " in err
    assert run("export", path, "-o", path)[0] == 2
