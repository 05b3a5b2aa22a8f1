import numpy as np
import pytest

from symsil.quantities.measures import MEASURES


@pytest.mark.parametrize(
    ("measure", "value", "band"),
    [
        ("pfd", 0.1, 0),
        ("pfd", 0.01, 1),
        ("pfd", 0.0099, 2),
        ("pfd", np.nextafter(1e-3, 0), 2),
        ("pfd", 1e-4, 3),
        ("pfd", 1e-9, 4),
        ("pfh", 1e-5, 0),
        ("pfh", 5e-6, 1),
        ("pfh", 5e-9, 4),
        ("str", 1e-9, None),
    ],
)
def test_sil_bands(measure, value, band):
    assert MEASURES[measure].sil_band(value) == band
