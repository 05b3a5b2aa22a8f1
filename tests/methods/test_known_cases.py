"""Small models on which a result was once too low, each with its right value."""

from support import CASES, close

import symsil


def exact(name, **settings):
    return symsil.evaluate(CASES / f"{name}.toml", method="exact", **settings)


def test_a_member_that_joins_three_others_shares_their_items():
    analysis = symsil.analyse(CASES / "shared-sensors.toml", method="exact", sil=4)
    assert analysis.value == close(1.334626e-4, rel=1e-6)
    assert (analysis.sil_band, len(analysis.cut_sets), analysis.meets_target) == (3, 7, False)
