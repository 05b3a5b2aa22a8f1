"""Small models on which a result was once too low, each with its right value."""

import pytest
from support import CASES, close

import symsil


def exact(name, **settings):
    return symsil.evaluate(CASES / f"{name}.toml", method="exact", **settings)


def test_a_member_that_joins_three_others_shares_their_items():
    analysis = symsil.analyse(CASES / "shared-sensors.toml", method="exact", sil=4)
    assert analysis.value == close(1.334626e-4, rel=1e-6)
    assert (analysis.sil_band, len(analysis.cut_sets), analysis.meets_target) == (3, 7, False)


@pytest.mark.parametrize(
    ("name", "right", "tolerance"),
    [
        ("nested-copies", 4.585e-4, 2e-4),
        ("paired-solenoids", 6.20e-4, 1e-3),
        ("unlike-2oo3", 4.633179e-4, 1e-6),
        ("leg-order", 4.656e-4, 2e-4),
    ],
)
def test_a_common_cause_is_neither_lost_nor_diluted(name, right, tolerance):
    assert exact(name) == close(right, tolerance)
    for method in "simplified", "markov":
        formula = symsil.derive(CASES / f"{name}.toml", method=method)
        assert symsil.lambdify(formula)() == close(right, 4e-3)
        assert symsil.verify(formula).passed


@pytest.mark.parametrize(
    ("dc", "by_exact", "by_markov", "by_the_standard"),
    [(0.6, 1.302431e-7, 1.299e-7, 5.304e-8), (0.99, 3.307279e-9, 3.295e-9, 4.485e-11)],
)
def test_a_detected_failure_that_joins_a_hidden_one_counts(
    dc, by_exact, by_markov, by_the_standard
):
    """The Markov and IEC figures are from Omeiri, Innal and Liu (2021), Table 4."""
    given = {"lambda_d": 5e-6, "dc": dc, "tau": 4380, "mttr": 8, "beta": 0}

    def pfh(method):
        return symsil.evaluate("2oo3", "pfh", method, on_detected="shutdown", **given)

    assert pfh("exact") == close(by_exact, 1e-6)
    assert pfh("markov") == close(by_markov, 5e-3)
    assert by_exact < pfh("simplified") < 1.03 * by_exact
    with pytest.warns(symsil.SymsilWarning, match="on the unsafe side"):
        assert pfh("iec61508") == close(by_the_standard, 2e-4)
    assert "optimistic" in " ".join(symsil.derive("2oo3", "pfh", "iec61508").assumptions)


@pytest.mark.parametrize(
    "choice", [{"method": "pds"}, {"method": "iec61508", "beta_multiplier": "annex_d"}]
)
def test_another_common_cause_model_is_not_called_an_error(choice):
    with pytest.warns(symsil.SymsilWarning, match="common-cause model differs") as caught:
        symsil.evaluate("2oo3", lambda_du="600 FIT", tau="1 y", beta="10 %", **choice)
    assert not any("use the method exact" in str(one.message) for one in caught)
