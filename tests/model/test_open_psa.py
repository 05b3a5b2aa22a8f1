"""Reading Open-PSA fault trees: what each construct comes to, here and in SCRAM."""

import json
from math import exp, expm1

import pytest
from open_psa_files import (
    SCRAM_DIGITS,
    TIME,
    cause_group,
    event,
    formula,
    gate,
    house,
    op,
    parameter,
    scram_at,
    scram_mean,
    write_tree,
)
from support import close

import symsil

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

ABC = [event("a", 0.1), event("b", 0.2), event("c", 0.3)]
VOTE = gate("top", 2, "a", "b", "c")
ALONE = '<define-gate name="top"><event name="a"/></define-gate>'
PAIR = [
    gate("top", "and", "a", "b"),
    event("a", op("periodic-test", "L", "T", 0, TIME)),
    event("b", op("periodic-test", "L", "T", 0, TIME)),
    parameter("L", 2e-6),
    parameter("T", 4380),
]


def exact(path, **settings):
    return symsil.evaluate(path, method="exact", **settings)


def mean_of_ramp(x):
    """The mean of 1 − exp(−x·u) over u from 0 to 1."""
    return 1 + expm1(-x) / x


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ([gate("top", "and", "a", "b", "c")], 0.006),
        ([gate("top", "or", "a", "b", "c")], 1 - 0.9 * 0.8 * 0.7),
        ([VOTE], 0.02 + 0.03 + 0.06 - 2 * 0.006),
        ([gate("top", "and", "a", "a", "b")], 0.02),
        ([gate("top", "and", formula("or", "a", "b"), "g"), gate("g", "or", "a", "c")], 0.154),
        ([gate("top", 2, "a", "b", "h"), house("h", "true")], 0.28),
        ([gate("top", 2, "a", "b", "h"), house("h", "false")], 0.02),
        ([gate("top", "and", "a", formula("not", "h")), house("h", "false")], 0.1),
    ],
)
def test_gates(gates, expected, tmp_path):
    assert exact(write_tree(tmp_path, *gates, *ABC)) == close(expected)


def test_the_user_chooses_the_top_and_sets_house_events(tmp_path):
    gates = gate("one", 2, "a", "b", "h"), gate("two", "and", "a", "c")
    path = write_tree(tmp_path, *gates, house("h", "false"), *ABC)
    with pytest.raises(symsil.SymsilError, match=r"2 top gates \(one, two\).*top=one"):
        symsil.load(path)
    assert exact(path, top="two") == close(0.03)
    assert exact(path, top="one", h="true") == close(0.28)
    assert exact(symsil.load(path, top="one", h=True)) == close(0.28)


def test_a_private_name_hides_a_public_one_in_its_component(tmp_path):
    inner = gate("g", "or", "a", "b") + event("a", 0.5)
    component = f'<define-component name="part" role="private">{inner}</define-component>'
    path = write_tree(tmp_path, gate("top", "and", "a", "part.g"), component, *ABC)
    assert exact(path) == close(0.1 * 0.6)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        (op("exponential", 1e-5, TIME), mean_of_ramp(0.0876)),
        (op("exponential", 1e-5, 24), -expm1(-24e-5)),
        (op("exponential", 1e-5, op("div", TIME, 2)), mean_of_ramp(0.0438)),
        (op("periodic-test", 1e-5, 720, 100, TIME), mean_of_ramp(0.0072)),
        (op("periodic-test", 1e-5, 0.1, 720, 0, TIME), 1 - exp(-1e-4) * -expm1(-0.0072) / 0.0072),
        (op("periodic-test", 1e-5, 0, 720, 0, TIME), mean_of_ramp(0.0876)),
        (op("GLM", 0, 1e-3, 0.1, TIME), 1 / 101),
        (op("GLM", 0.5, 1e-3, 0.1, TIME), 0.5 + 0.5 / 101),
        (op("GLM", 0.5, 1e-5, 0, TIME), 0.5 + 0.5 * mean_of_ramp(0.0876)),
    ],
)
def test_the_mean_of_each_law(law, mean, tmp_path):
    assert exact(write_tree(tmp_path, ALONE, event("a", law))) == close(mean, 1e-11)


LAWS = {
    "exponential": op("exponential", 1e-5, TIME),
    "GLM": op("GLM", 0.02, 1e-4, 3e-4, TIME),
    "test": op("periodic-test", 1e-5, 720, 100, TIME),
    "test at its instant": op("periodic-test", 1e-5, 730, 0, TIME),
    "test not yet due": op("periodic-test", 1e-5, 720, 9000, TIME),
    "test and repair": op("periodic-test", 1e-4, 0.01, 720, 100, TIME),
    "test and repair at its instant": op("periodic-test", 1e-4, 0.01, 730, 0, TIME),
    "test and repair at one rate": op("periodic-test", 1e-3, 1e-3, 720, 100, TIME),
    "Weibull": op("Weibull", 5e4, 1.5, 100, TIME),
    "arithmetic": op("sub", 1, op("exp", op("mul", op("neg", 1e-5), TIME))),
    "functions": op("div", op("add", op("log", 3), op("pow", 2, 0.5), op("mod", 7, 4)), 20, 2),
    "ite": op("ite", op("lt", TIME, 100), 0.3, op("mean", 0.1, 0.2, op("max", 0.3, 0.4))),
    "switch": op("switch", op("case", op("gt", 1, 2), 0.3), op("case", op("eq", 1, 1), 0.2), 0.1),
    "uniform": op("uniform-deviate", 0.1, 0.2),
    "lognormal": op("lognormal-deviate", 1e-3, 3, 0.95),
    "lognormal by its logarithm": op("lognormal-deviate", -7, 0.5),
    "gamma": op("gamma-deviate", 2, 1e-3),
    "beta": op("beta-deviate", 2, 98),
}


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_each_law_at_the_mission_time_agrees_with_scram(law, tmp_path):
    path = write_tree(tmp_path, ALONE, event("a", law))
    assert exact(path, view="mission") == close(scram_at(path, 8760), SCRAM_DIGITS)


CAUSES = {
    "beta-factor": {3: 0.1},
    "MGL": {2: 0.1, 3: 0.3},
    "alpha-factor": {1: 0.9, 2: 0.07, 3: 0.03},
    "phi-factor": {1: 0.9, 2: 0.07, 3: 0.03},
}


@pytest.mark.parametrize("model", CAUSES)
def test_common_causes_agree_with_scram_and_their_mean_is_never_below_its(model, tmp_path):
    law = op("periodic-test", 2e-5, 4380, 1000, TIME)
    path = write_tree(tmp_path, VOTE, cause_group(model, "abc", law, CAUSES[model]))
    assert exact(path, view="mission", mission_time=5000) == close(
        scram_at(path, 5000), SCRAM_DIGITS
    )
    theirs = scram_mean(path, 20 * 4380, 10)
    assert theirs < exact(path) < 1.05 * theirs


def test_a_beta_factor_splits_a_constant_probability(tmp_path):
    group = cause_group("beta-factor", "ab", 0.2, {2: "beta"})
    path = write_tree(tmp_path, gate("top", "and", "a", "b"), group, parameter("beta", 0.1))
    assert exact(path) == close(0.02 + 0.98 * 0.18**2)
    assert exact(path, beta=0.5) == close(0.1 + 0.9 * 0.1**2)


def test_parameters_are_symbols(tmp_path):
    formula = symsil.derive(write_tree(tmp_path, *PAIR), keep=["L", "T"])
    assert str(formula.expanded()) == "L**2*T**2/3"


def test_a_parameter_with_the_name_of_a_setting_reaches_only_what_names_it(tmp_path):
    events = (
        event("a", op("periodic-test", 1e-5, op("mul", "tau", 2), 0, TIME)),
        event("b", op("periodic-test", 1e-5, 3000, 0, TIME)),
        event("c", "beta"),
    )
    parameters = parameter("tau", 1000), parameter("beta", 0.1)
    path = write_tree(tmp_path, gate("top", "or", "a", "b", "c"), *events, *parameters)
    assert symsil.evaluate(path, tau=500, beta=0.2) == close(0.005 + 0.015 + 0.2)


def test_a_rate_times_a_number_of_hours_is_a_probability(tmp_path):
    events = event("a", op("exponential", "L", TIME)), event("b", op("mul", "L", 24))
    path = write_tree(tmp_path, gate("top", "and", "a", "b"), *events, parameter("L", 1e-5))
    assert exact(path) == close(mean_of_ramp(0.0876) * 24e-5)


def test_a_rare_exponential_keeps_its_digits(tmp_path):
    path = write_tree(tmp_path, ALONE, event("a", op("exponential", "L", 24)), parameter("L", 1e-6))
    assert exact(path, L=1e-15) == close(-expm1(-24e-15))
    assert symsil.verify(symsil.derive(path)).passed


def test_an_override_of_tau_tests_no_event_that_is_never_repaired(tmp_path):
    path = write_tree(tmp_path, ALONE, event("a", op("exponential", 1e-5, TIME)))
    assert exact(path, tau=730) == close(mean_of_ramp(0.0876))
    assert exact(path, mission_time="2 years") == close(mean_of_ramp(0.1752))


def test_units_are_converted_with_a_warning(tmp_path):
    path = write_tree(tmp_path, *PAIR[:3], parameter("L", 2000, "fit"), parameter("T", 1, "years"))
    with pytest.warns(symsil.SymsilWarning, match="converted to hours, which SCRAM does not do"):
        assert symsil.evaluate(path) == close((2e-6 * 8760) ** 2 / 3)


@pytest.mark.parametrize(
    ("law", "settings", "warning"),
    [
        (LAWS["test"], {}, "this is a mean over time"),
        (LAWS["test and repair"], {"view": "mean"}, "a random time in Open-PSA"),
        (LAWS["test not yet due"], {"view": "mean"}, "optimistic until then"),
        (0.1, {}, "their product in a gate is optimistic"),
        (0.1, {}, "no common-cause group"),
    ],
)
def test_a_result_that_may_be_low_says_so(law, settings, warning, tmp_path):
    path = write_tree(tmp_path, PAIR[0], event("a", law), event("b", law))
    assert any(warning in one for one in symsil.analyse(path, **settings).warnings)


def test_values_at_the_mission_time_are_not_taken_for_constants(tmp_path):
    path = write_tree(tmp_path, gate("all", "or", "top", "c"), *PAIR, ABC[2])
    [warning] = symsil.analyse(path, view="mission").warnings
    assert "no common-cause group" in warning


def test_the_value_at_the_mission_time_earns_no_sil(run, tmp_path):
    # Ten hours after a test it is 1e-4, and its mean is 2e-2.
    path = write_tree(tmp_path, ALONE, event("a", op("periodic-test", 1e-5, 4375, 0, TIME)))
    status, out, _ = run("eval", path, "view=mission", "--sil", "3", "--details", "--format=json")
    record = json.loads(out)
    assert (status, record["sil_band"], record["meets_target"]) == (1, None, False)
    assert record["value"] == close(-expm1(-1e-4))
    assert not record.keys() & {"peak", "time_in_bands"}
    assert "average" not in run("eval", path, "view=mission")[1]
    assert "no PFD(t)" in run("eval", path, "view=mission", "--at", "100h")[2]


def test_what_is_ignored_is_listed(tmp_path):
    top = VOTE.replace(">", "><label>Two &amp; more</label>", 1)
    path = write_tree(tmp_path, top, *ABC, event("spare", 0.1), parameter("p", 1))
    assert (
        "Ignored in the file: labels; the unused basic event spare; the unused parameter p."
        in symsil.analyse(path).assumptions
    )


@pytest.mark.parametrize(
    "command",
    [
        "derive",
        "eval --details",
        "solve --sil 3 --for T",
        "uncertainty L=lognormal(2e-6,3) --samples 100",
        "logic",
        "chain",
        "export",
        "verify --method exact",
        "compare",
        "table --over T=1y,2y",
        "report -o report.html",
    ],
)
def test_each_command_takes_a_tree(command, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, *arguments = command.split()
    status, out, err = run(name, write_tree(tmp_path, *PAIR), "view=mean", *arguments)
    assert status == 0, err
    assert out or "wrote report.html" in err


@pytest.mark.parametrize(
    ("declared", "saved"),
    [("UTF-8", "utf-8-sig"), ("UTF-16", "utf-16"), ("UTF-8", "utf-16"), ("ISO-8859-1", "latin-1")],
)
def test_encodings(declared, saved, tmp_path):
    path = write_tree(tmp_path, gate("top", "and", "a", "Ventil-ü"), ABC[0], event("Ventil-ü", 0.5))
    text = f'<?xml version="1.0" encoding="{declared}"?>\n' + path.read_text(encoding="utf-8")
    path.write_text(text, encoding=saved, newline="\r\n")
    assert [sorted(one) for one in symsil.logic(path).cut_sets] == [["Ventil-ü", "a"]]
