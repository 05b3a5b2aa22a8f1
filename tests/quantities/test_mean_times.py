"""A rate that is given as a mean time to failure."""

import pytest
from support import CASES, close

import symsil
from symsil import Component, Structure, SymsilError

RATE = 1 / (150 * 8760)
FILE = """format = 1
top = "valve"
[defaults]
tau = "1 year"
{}
[components.valve]
{}
"""


def checked(model, measure="pfd", **settings):
    analysis = symsil.analyse(model, measure, **settings)
    assert analysis.check.status == "passed"
    return analysis.value


def load(tmp_path, component, defaults=""):
    (tmp_path / "valve.toml").write_text(FILE.format(defaults, component))
    return symsil.load(tmp_path / "valve.toml")


def test_a_voting_takes_each_rate_as_a_time():
    values = {"tau": 8760, "mttr": 8}
    assert checked("1oo1", "pfh", mttf_d="150 years", dc=0.9, **values) == close(RATE)
    assert checked("1oo1", "pfh", MTTF_DU=1e6, mttf_dd=5e5, **values) == close(3e-6)
    for name in "mttf_s", "mttf_sd", "mttf_su":
        assert checked("1oo1", "mttfs", **values, **{name: "150y"}) == close(1 / RATE)
    found = symsil.evaluate("1oo1", mttf_du=[1e6, 2e6], tau=8760)
    assert found == close([4.38e-3, 2.19e-3])
    assert str(symsil.derive("1oo1", mttf_du="M", keep=["tau"]).expanded()) == "tau/(2*M)"


def test_files_components_and_overrides_take_times(tmp_path):
    for model in (
        load(tmp_path, 'MTTF_DU = "150 years"'),
        load(tmp_path, "", defaults='mttf_du = "150 years"'),
        Structure(Component("valve", mttf_du="150 years"), tau=8760),
    ):
        assert checked(model) == close(RATE * 4380)
        assert symsil.verify(symsil.derive(model)).verified
        for name in "mttf_du", "valve.mttf_du", "valve_mttf_du":
            assert checked(model, **{name: 1e6}) == close(4.38e-3)
        assert checked(model, lambda_du=1e-6) == close(4.38e-3)
    chain = CASES / "imperfect-chain.toml"
    assert checked(chain, mttf_du=1e6, mission_time="10y") == close(1.21734378e-2, 1e-8)


def test_a_symbol_of_that_name_stays_a_symbol():
    assert checked("1oo1", lambda_du="2/mttf_du", mttf_du=1e6, tau=8760) == close(8.76e-3)
    model = Structure(Component("valve", lambda_du="2/mttf_du"), values={"mttf_du": 1e7}, tau=8760)
    assert checked(model, mttf_du=1e6) == close(8.76e-3)


def test_mistakes_are_named(tmp_path):
    twice = "mttf_du and lambda_du give the same rate"
    with pytest.raises(SymsilError, match=twice):
        symsil.evaluate("1oo1", mttf_du=1e6, lambda_du=1e-6, tau=8760)
    for component, message in [
        ("mttf_du = 1e6\nlambda_du = 1e-6", twice),
        ("mttf_du = 0", "mttf_du"),
        ('mttf_du = "500 FIT"', "mttf_du"),
        ('mttf = "150 years"', "did you mean mttf_d or mttf_du"),
    ]:
        with pytest.raises(SymsilError, match=message):
            load(tmp_path, component)
    with pytest.raises(SymsilError, match="write lambda_du=1/mttf_du"):
        symsil.derive("1oo1", mttf_du=1e6, keep=["mttf_du"])
    with pytest.warns(symsil.SymsilWarning, match="was '150 years' meant"):
        symsil.evaluate("1oo1", "pfh", mttf_du=150, tau=8760)
