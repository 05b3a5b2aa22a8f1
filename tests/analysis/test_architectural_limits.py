import pytest
from support import BRIDGE, close

import symsil


@pytest.mark.parametrize(
    ("kind", "dc", "limits"),
    [
        ("A", 0.59, [1, 2, 3]),
        ("A", 0.6, [2, 3, 4]),
        ("A", 0.9, [3, 4, 4]),
        ("A", 0.99, [3, 4, 4]),
        ("B", 0.59, [0, 1, 2]),
        ("B", 0.6, [1, 2, 3]),
        ("B", 0.9, [2, 3, 4]),
        ("B", 0.99, [3, 4, 4]),
    ],
)
def test_architectural_limits_are_jigars_table_2_3(kind, dc, limits):
    given = {"lambda_d": 1e-6, "dc": dc, "type": kind, "tau": 8760, "mttr": 8, "beta": 0.1}
    assert [
        symsil.analyse(v, **given).architectural_sil for v in ("2oo2", "2oo3", "1oo3")
    ] == limits


def test_sff_and_hft():
    elements = {e.name: e for e in symsil.analyse("svend-hipps").elements}
    assert (elements["transmitter"].sff, elements["transmitter"].hft) == (close(385 / 424), 1)
    assert [e.hft for e in symsil.analyse(BRIDGE).elements] == [1, 1, 1, 1, 2]
