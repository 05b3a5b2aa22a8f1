import pytest
from support import BRIDGE, close

import symsil


def test_subsystems_are_glaesners_table_6_2():
    subsystems = symsil.analyse("svend-hipps", method="iec61508").subsystems
    found = {one.name: f"{one.value:.2e}" for one in subsystems}
    assert found == {"sensors": "3.57e-06", "logic": "6.48e-08", "final_element": "2.69e-03"}
    assert sum(one.share for one in subsystems) == close(1)


@pytest.mark.parametrize(
    ("method", "published"),
    [
        (
            "simplified",
            [7.01e-4, 2.63e-4, 9.81e-5, 3.32e-5, 1.57e-5, 1.57e-5, 7.39e-6, 1.33e-6, 6.65e-7],
        ),
        ("fta", [7.01e-4, 2.63e-4, 9.81e-5, 2.49e-5, 1.18e-5, 1.18e-5, 5.54e-6, 9.98e-7, 4.99e-7]),
    ],
)
def test_cut_sets_are_jigars_table_9_1(method, published):
    cut_sets = symsil.analyse("subsea-psd", method=method).cut_sets
    assert [float(f"{one.value:.2e}") for one in cut_sets] == published


def test_correction_factors_of_cut_sets():
    factors = {one.members: one.correction_factor for one in symsil.analyse(BRIDGE).cut_sets}
    assert factors["a", "b"] == close(5 / 6)
