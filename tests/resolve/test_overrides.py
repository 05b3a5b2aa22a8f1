import pytest
from support import BRIDGE, close

import symsil
from symsil import Component, Group, Structure


def test_unlike_intervals_scale_with_one_base():
    formula = symsil.derive(BRIDGE)
    assert "tau" not in formula.parameters
    halved = {"tau": 4380, "c.tau": 6570, "d.tau": 2190, "b.offset": 2190}
    assert symsil.lambdify(formula)(tau_base=2190) == close(symsil.evaluate(BRIDGE, **halved))
    assert symsil.evaluate(BRIDGE, tau_base=2190) == close(symsil.evaluate(BRIDGE, **halved))


def test_overrides_reach_one_item_a_group_or_all():
    a, b = Component("a", lambda_du=1e-6, tau=1000), Component("b", lambda_du=2e-6, mttr=10)
    model = Structure(Group("top", "series", [Group("g", "series", [a]), b]), tau=2000)

    def value(**overrides):
        return symsil.evaluate(model, **overrides) * 1e6

    assert value() == close(500 + 2 * 1010)
    assert value(tau=100) == close(50 + 2 * 60)
    assert value(**{"a.tau": 400, "tau": 100}) == close(200 + 2 * 60)
    assert value(**{"g.tau": 400}) == value(a_tau=400) == close(200 + 2 * 1010)
    assert value(mttr=1) == close(501 + 2 * 1001)
    assert value(**{"b.lambda_du": [0, 1e-6]}) == close([500, 1510])
    with pytest.raises(symsil.SymsilError, match="unknown item 'c'"):
        value(**{"c.tau": 1})
    with pytest.raises(symsil.SymsilError, match="no effect"):
        value(**{"a.beta": 0.1})


def test_a_components_beta_overrides_its_groups():
    parts = [Component("a", lambda_du=1e-9, beta=0.5), Component("b", lambda_du=1e-9)]
    model = Group("top", "1oo2", Group("channel", "series", parts), beta=0.1)
    assert symsil.evaluate(model, tau=1000) == close(0.6 * 1e-9 * 500, rel=1e-5)
    assert symsil.evaluate(model, tau=1000, beta=0.2) == close(0.4 * 1e-9 * 500, rel=1e-5)


def test_a_beta_for_all_replaces_a_components_own():
    def model(beta):
        parts = [Component(name, lambda_du=1e-6, beta=beta) for name in "ab"]
        return Structure(Group("top", "1oo2", Group("both", "2oo2", parts)), tau=8760)

    assert symsil.evaluate(model(0.1), beta=0.2) == symsil.evaluate(model(0.2))


def test_a_kept_interval_stands_apart():
    parts = [Component("a", lambda_du=1e-6, tau=1000), Component("b", lambda_du=1e-6, tau=1000)]
    formula = symsil.derive(Group("top", "series", parts), keep=["a.tau"])
    assert symsil.lambdify(formula)(a_tau=500) == close(7.5e-4)
