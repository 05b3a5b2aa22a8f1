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
