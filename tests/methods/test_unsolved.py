"""Each piece of advice for a chain with no closed form gives one, when it is followed."""

import re

import pytest
from support import BARE

import symsil
from symsil.records.expressions import CycleMean

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

PARTIAL = {"pst_coverage": 0.6, "pst_interval": 730}
VALVE = symsil.Component("valve", lambda_du=1e-6, tau=8760, **PARTIAL)
PARTIAL_KEPT = "To keep the partial test, it has one with "


@pytest.mark.parametrize(
    ("target", "settings", "expected"),
    [
        ("1oo1", {"keep": [*BARE, *PARTIAL]}, f"{PARTIAL_KEPT}pst_interval=tau/2, and a keep"),
        ("1oo1", {"keep": ["lambda_du"], "tau": 8760, **PARTIAL}, f"{PARTIAL_KEPT}pst_interval="),
        (VALVE, {}, f"{PARTIAL_KEPT}valve.pst_interval=tau/2."),
        ("1oo1", {"keep": [*BARE, "ptc", "mission_time"]}, "mission_time=2*tau"),
        (VALVE, {"mrt": 8, "lambda_dd": 1e-6, "mttr": 8}, "and a keep without"),
    ],
)
def test_each_piece_of_advice_gives_a_closed_form(target, settings, expected):
    formula = symsil.derive(target, method="markov", **settings)
    advice = formula.remarks[-1]
    assert expected in advice
    for piece in advice.split("has one with ")[1:]:
        followed = settings | dict(re.findall(r"([\w.]+)=([\w*/]+)", piece))
        if without := re.search(r"a keep without (.*?)\.( |$)", piece):
            dropped = tuple(without[1].replace(".", "_").split(" or "))
            kept = settings.get("keep", formula.parameters)
            followed["keep"] = [name for name in kept if not name.endswith(dropped)]
        simpler = symsil.derive(target, method="markov", **followed)
        assert not any(one.has(CycleMean) for one in (simpler.expr, *simpler.definitions.values()))
