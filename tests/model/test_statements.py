"""The texts and claims of a model, which enter no formula."""

import pytest
from support import close

import symsil
from symsil import Chain, Component, Group, Structure, SymsilError

FILE = """format = 1
description = "__import__('os') + 1/0"
top = "pair"
[document]
"Checked by" = "Åse"
revision = 3
date = 2026-03-01
[components]
valve = { lambda_du = 1e-6, tau = 8760, sc = "SC 3", source = "FMEDA, 2*tau" }
[groups]
pair = { vote = "1oo2", of = "valve", beta = 0.1, description = "Both valves" }
"""


def load(tmp_path, text):
    (tmp_path / "model.toml").write_text(text, encoding="utf-8")
    return symsil.load(tmp_path / "model.toml")


def test_texts_are_kept_as_written_and_enter_no_formula(tmp_path):
    model = load(tmp_path, FILE)
    assert model.description == "__import__('os') + 1/0"
    assert model.document == {"Checked by": "Åse", "revision": "3", "date": "2026-03-01"}
    assert (model.top.description, model.components[0].source) == ("Both valves", "FMEDA, 2*tau")
    plain = Group("pair", "1oo2", Component("valve", lambda_du=1e-6, tau=8760), beta=0.1)
    assert symsil.analyse(model).value == close(symsil.evaluate(plain))
    assert Structure(plain, description="Trip", document={"by": "A"}).document == {"by": "A"}
    assert Chain([(0, 1, 1), (1, 0, 1)], failed=[1], description="Trip").description == "Trip"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"SC 3"', "5", "line 9: components.valve.sc: sc=.5. is no level"),
        ('"SC 3"', "true", "is no level"),
        ("revision = 3", "revision = 1.10", "line 6: document.revision: .1.1. is not text"),
        ("Both valves", "x" * 2001, "limit of 2000 characters"),
        ("Both valves", r"C:\bin", "control character"),
        ("beta = 0.1", "beta = 0.1, certified_sil = 3", "certified_sil belongs to a component"),
        ("[groups]", '[defaults]\nsource = "x"\n[groups]', "source cannot be a default"),
        ("[groups]", '[target]\nroute = "3H"\n[groups]', "give 1H, 2H or iec61511"),
        ("[groups]", "[target]\nmttfs = 20\n[groups]", "write '20 years' or '20 h'"),
        ("[groups]", "[target]\nrrf = 1e-3\n[groups]", "is below 1"),
    ],
    ids=range(10),
)
def test_a_bad_statement_is_named(tmp_path, old, new, message):
    with pytest.raises(SymsilError, match=message):
        load(tmp_path, FILE.replace(old, new))
