import math

from support import close

import symsil
from symsil import Component, Group


def test_birnbaum_importance():
    a, b = Component("a", lambda_du=1e-5), Component("b", lambda_du=3e-5)
    importance = symsil.analyse(Group("pair", "1oo2", [a, b]), tau=8760).importance
    # In parallel a part decides when the other is down.
    assert importance == close(
        {"a": 1 + math.expm1(-0.2628) / 0.2628, "b": 1 + math.expm1(-0.0876) / 0.0876}
    )
    one_of_two = symsil.analyse("1oo2", lambda_du=1e-5, tau=8760).importance
    assert one_of_two == close({"channel": importance["b"]})
