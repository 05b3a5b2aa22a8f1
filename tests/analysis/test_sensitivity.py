import pytest
from support import close

import symsil


@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508"])
def test_sensitivities_agree_with_differences(method):
    analysis = symsil.analyse("subsea-psd", method=method, mttr=100, lambda_dd=1e-5)
    assert analysis.sensitivity_method == method
    for one in (one for one in analysis.sensitivity if one.value):
        given = {
            "mttr": 100,
            "lambda_dd": 1e-5,
            one.parameter: [one.value * 0.999, one.value * 1.001],
        }
        low, high = symsil.evaluate("subsea-psd", method=method, **given)
        assert one.derivative == close((high - low) / (0.002 * one.value), rel=1e-5)
        assert one.elasticity == close(one.derivative * one.value / analysis.value)
