"""The warning that vendors' conventions for detected failures would give another figure."""

import warnings

import pytest

import symsil
from symsil import Component

CHANNEL = {"lambda_du": 1e-7, "lambda_dd": 9e-7, "lambda_s": 2e-7, "tau": 8760, "mttr": 8}


def doubts(*request, **settings):
    with warnings.catch_warnings(record=True, action="always") as caught:
        symsil.evaluate(*request, **settings)
    return [str(one.message) for one in caught if "vendor" in str(one.message)]


@pytest.mark.parametrize(
    ("measure", "method", "other"),
    [
        ("pfh", None, "shutdown, pfh is 1e-07 /h in place of 1e-06 /h"),
        ("pfh", "iec61508", "repair, pfh by simplified is 1e-06 /h in place of 1e-07 /h"),
        ("str", None, "trip, str is 1.1e-06 /h in place of 2e-07 /h"),
        ("str", "isa", "repair, str is 2e-07 /h in place of 1.1e-06 /h"),
        ("mttfs", None, "trip, mttfs is 9.09e+05 h in place of 5e+06 h"),
    ],
)
def test_it_names_the_setting_and_the_other_figure(measure, method, other):
    [of_voting] = doubts("1oo1", measure, method, **CHANNEL)
    assert f"on_detected={other}" in of_voting
    assert doubts(Component("part", **CHANNEL), measure, method) == [of_voting]


def test_it_is_silent_up_to_a_factor_of_two_and_once_the_setting_is_given():
    assert doubts("1oo1", "pfh", **CHANNEL | {"lambda_dd": 1.01e-7})
    assert not doubts("1oo1", "pfh", **CHANNEL | {"lambda_dd": 0.99e-7})
    assert not doubts("1oo1", "pfh", **CHANNEL, on_detected="repair")
    assert not doubts(Component("part", **CHANNEL, on_detected="repair"), "pfh")
    assert not doubts("1oo1", "pfd", **CHANNEL)


def test_an_array_quotes_the_value_that_changes_most():
    [doubt] = doubts(Component("part", **CHANNEL), "pfh", part_lambda_dd=[0, "1900 FIT", 9e-7])
    assert "is 1e-07 /h in place of 2e-06 /h" in doubt


def test_a_run_says_it_once(run, tmp_path):
    given = [f"{name}={value}" for name, value in CHANNEL.items() if name != "lambda_dd"]
    sweep = run("table", "1oo1", *given, "--measure", "str,mttfs", "--over", "lambda_dd=1e-6,2e-6")
    assert sweep[2].count("vendor") == 1
    path = tmp_path / "plant.csv"
    path.write_text("voting,lambda_dd\n1oo1,0\n1oo1,9e-7\n2oo2,9e-7\n3oo3,9e-7\n")
    _, _, err = run("eval", "--input", path, *given, "--measure", "pfh")
    [line] = [line for line in err.splitlines() if "vendor" in line]
    assert line.startswith("warning: row 3,")
