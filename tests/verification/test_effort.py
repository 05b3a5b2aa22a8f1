"""Which checks are skipped as too long. The estimate reads no clock, so this is no timed test."""

import pytest

import symsil
from symsil.quantities.size_limits import MAX_VERIFICATION_EFFORT
from symsil.verification.effort import Effort
from tests.support import ROOT

MODELS = ROOT / "benchmarks" / "models"
NAMES = ["units", "limits", "numerics", "code", "simulation", "approximation"]


@pytest.mark.filterwarnings("ignore:beta is not given")
@pytest.mark.parametrize(
    ("target", "settings"),
    [
        (MODELS / "typical-function.toml", {}),
        (MODELS / "typical-function.toml", {"method": "exact"}),
        (MODELS / "large-function.toml", {}),
        ("10oo20", {"method": "exact", "testing": "staggered"}),
        ("50oo100", {"method": "exact"}),
    ],
)
def test_no_check_of_an_everyday_formula_is_too_long(target, settings):
    effort = Effort(symsil.derive(target, **settings))
    assert max(map(effort.of, NAMES)) <= MAX_VERIFICATION_EFFORT


@pytest.mark.filterwarnings("ignore:beta is not given")
def test_only_the_long_checks_of_a_formula_are_too_long():
    effort = Effort(symsil.derive(MODELS / "large-function.toml", method="exact"))
    assert effort.of("limits") <= MAX_VERIFICATION_EFFORT < effort.of("numerics")


@pytest.mark.parametrize(
    ("voting", "settings"),
    [
        ("2oo3", {"method": "markov", "testing": "staggered"}),
        ("50oo100", {"method": "exact", "measure": "mdt"}),
    ],
)
def test_a_long_check_is_skipped_and_says_how_to_run_it(voting, settings):
    checks = {one.name: one for one in symsil.verify(symsil.derive(voting, **settings)).checks}
    assert checks["units"].status == "passed"
    assert checks["numerics"].status == "skipped"
    assert "--long-checks" in checks["numerics"].detail
