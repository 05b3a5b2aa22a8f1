"""One verdict for every command, and no pass where a figure has no meaning."""

import json
from collections import Counter
from itertools import product

import pytest
from support import CASES, close

import symsil

MOSTLY_FAILED = ("1oo1", "lambda_du=2e-5", "--measure", "pfh", "--sil", 1)


@pytest.mark.parametrize("method", ["markov", "markov-steady", "exact", "simplified", "iec61508"])
def test_a_mostly_failed_function_has_no_pfh_band(run, method):
    status, out, _ = run("eval", *MOSTLY_FAILED, "tau=15y", "--method", method)
    assert status == 1
    assert "none (it is mostly failed)" in out
    assert run("solve", *MOSTLY_FAILED, "--method", method)[0] == 1


def test_a_pfh_that_only_falls_below_the_limit_is_not_solved():
    # It starts at 1.05e-5, and is below 1e-5 just before the function counts as mostly failed.
    assert not symsil.solve("1oo1", measure="pfh", method="markov", lambda_du=1.05e-5, sil=1)
    for method in "exact", "markov":
        analysis = symsil.analyse("1oo1", "pfh", method, lambda_du=1.08e-5, tau="2 y", sil=1)
        assert analysis.value < 1e-5
        assert analysis.shortfall.startswith("the pfh while the function works is 1.08e-05")


def test_a_sweep_warns_of_a_band_that_is_too_high():
    with pytest.warns(symsil.SymsilWarning, match="for 1 of the values, fta lies in a higher SIL"):
        symsil.table("1oo2", method="fta", tau=8760, beta=0, over={"lambda_du": [1e-6, 6.9e-6]})


def test_uncertainty_gives_a_mostly_failed_function_no_pass():
    rate = "uniform(1.9e-5, 2.1e-5)"
    spread = symsil.uncertainty("1oo1", "pfh", "exact", lambda_du=rate, tau="15 y", sil=1)
    assert spread.mean < 1e-5
    assert spread.probability_of_meeting == 0


@pytest.mark.parametrize(
    "given",
    [("demand_rate=50/yr", "--sil", 2), ("--tolerable", "1e-1/yr", "--demand", "10/yr")],
)
def test_pfd_gives_no_pass_at_high_demand(run, given):
    status, out, _ = run("eval", "1oo1", "lambda_du=1e-6", "tau=1y", *given)
    assert status == 1
    assert "use the measure pfh" in out
    assert "SIL 2, by" not in out


def test_one_demand_a_year_is_still_low_demand():
    assert symsil.analyse("1oo1", lambda_du=1e-6, tau=8760, demand_rate="1/yr", sil=2).meets_target


def test_a_models_own_demand_rate_counts():
    part = symsil.Component("a", lambda_du=1e-6, tau=8760, demand_rate="2/yr")
    assert symsil.analyse(part, sil=1).meets_target is False
    assert {row.sil_band for row in symsil.compare(part)} == {None}


def test_an_absorbing_state_gives_no_band_and_no_pass():
    analysis = symsil.analyse(CASES / "absorbing-trip.toml", "pfd", sil=3)
    assert (analysis.value, analysis.sil_band, analysis.meets_target) == (0, None, False)
    table = symsil.table(CASES / "absorbing-trip.toml", "pfd", over={"lambda_s": [0, 1e-7]})
    assert [row[2] for row in table.rows] == [1, ""]


def test_the_text_says_what_was_not_checked(run):
    given = ("eval", "1oo2", "lambda_du=1e-6", "tau=1y", "beta=5%", "--sil", 2)
    assert "SIL 2: met (figure met, architecture not checked, systematic" in run(*given)[1]
    assert json.loads(run(*given, "type=A", "--format", "json")[1])["verdict"] == {
        "figure": "met",
        "architecture": "met",
        "systematic_capability": "not checked",
    }
    assert "(figure met, architecture missed," in run(*given, "type=B")[1]


def test_solve_searches_on_where_only_the_exact_value_misses():
    given = {"lambda_du": 1e-6, "lambda_dd": 1e-6, "mttr": 8, "beta": 0.05}
    solution = symsil.solve("1oo2", method="markov", sil=3, **given)
    assert solution.interval == close(29631, 1e-4)


def test_a_total_that_is_mostly_failed_has_no_band(run, tmp_path):
    path = tmp_path / "register.csv"
    path.write_text("function,voting,lambda_du,tau\n" + "f,1oo1,2e-6,87600\n" * 2)
    rows = json.loads(run("eval", "--input", path, "--measure", "pfh", "--format", "json")[1])
    assert [(row["sil_band"], row["function_sil_band"]) for row in rows] == [(1, None)] * 2


def test_every_command_reaches_the_same_verdict(run, tmp_path):
    outcomes = Counter()
    cases = product(
        [("pfd", 2), ("pfh", 1)],
        ["simplified", "exact", "markov"],
        [(1e-6, 8760), (2e-5, 131400), (2e-5, 8760)],
        [{}, {"demand_rate": 1e-3}, {"type": "B"}],
    )
    for number, ((measure, sil), method, (rate, tau), extra) in enumerate(cases):
        given = {"measure": measure, "method": method, **extra}
        analysis = symsil.analyse("1oo1", lambda_du=rate, tau=tau, sil=sil, **given)
        met, band = analysis.meets_target, analysis.sil_band
        outcomes[met, band is None, analysis.verdict.architecture] += 1

        narrow = f"uniform({rate}, {rate * (1 + 1e-9)})"
        spread = symsil.uncertainty(
            "1oo1", lambda_du=narrow, tau=tau, sil=sil, samples=100, **given
        )
        assert spread.probability_of_meeting == met
        longest = symsil.solve("1oo1", lambda_du=rate, sil=sil, **given).interval
        assert (longest is not None and longest >= tau) == met
        [row] = symsil.table("1oo1", over={"tau": [tau]}, lambda_du=rate, **given).rows
        assert row[2] == ("" if band is None else band)
        compared = symsil.compare("1oo1", measure, lambda_du=rate, tau=tau, **extra)
        assert compared[method].sil_band == band

        options = ["--measure", measure, "--method", method]
        pairs = [f"{name}={value}" for name, value in extra.items()]
        register = tmp_path / "register.csv"
        register.write_text(f"voting,lambda_du,tau\n1oo1,{rate},{tau}\n")
        out = run("eval", "--input", register, *pairs, *options, "--format", "json")[1]
        assert json.loads(out)[0]["sil_band"] == band
        arguments = ["1oo1", f"lambda_du={rate}", f"tau={tau}", *pairs, *options, "--sil", sil]
        assert run("eval", *arguments)[0] == (0 if met else 1)
        if number % 4 == 0:
            assert run("report", *arguments, "-o", tmp_path / "r.html")[0] == (0 if met else 1)
    assert {key[:2] for key in outcomes} == {(True, False), (False, False), (False, True)}
    assert outcomes[False, False, "missed"]
