"""`eval` and `analyse` check their value, and give none if that fails."""

import json

import pytest
from support import ROOT

from symsil import SymsilError, analyse
from symsil.algebra.boolean import modules
from symsil.evaluation import spot_check
from symsil.fault_tree.events import events_under
from symsil.model import chain_reading
from symsil.resolve.builders.group_betas import GroupBetas

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

SHARED = str(ROOT / "tests/data/cases/shared-sensors.toml")
UNLIKE = str(ROOT / "tests/data/cases/unlike-2oo3.toml")


@pytest.fixture
def lost_links(monkeypatch):
    """Put back the fault in which members that share an item were taken as independent."""

    def clusters(decomposer, gate):
        leader, first_user, found = list(range(len(gate.members))), {}, {}

        def find(place):
            while leader[place] != place:
                # The fault: `place` changes before `leader[place]` is assigned.
                place = leader[place] = leader[leader[place]]
            return place

        for place, member in enumerate(gate.members):
            for event in events_under(member):
                leader[find(place)] = find(first_user.setdefault(event, place))
        for place, member in enumerate(gate.members):
            found.setdefault(find(place), []).append(member)
        return list(map(tuple, found.values()))

    monkeypatch.setattr(modules._Decomposer, "clusters", clusters)
    monkeypatch.setattr(modules, "_assert_independent", lambda module: None)


@pytest.fixture
def only_an_instant(monkeypatch):
    monkeypatch.setattr(spot_check, "cost_of_value", lambda *_: 1e9)


def test_text_and_json_say_what_was_checked(run):
    detail = "independent numerics agree on the value and the exact value"
    assert detail in run("eval", SHARED)[1]
    record = json.loads(run("eval", SHARED, "--format", "json")[1])
    assert record["check"] == {"status": "passed", "detail": detail}


@pytest.mark.parametrize("method", ["simplified", "exact"])
def test_lost_links_between_shared_items_give_no_number(run, lost_links, method):
    status, out, err = run("eval", SHARED, "--method", method)
    assert (status, out) == (1, "")
    assert "the check failed" in err
    with pytest.raises(SymsilError, match="the check failed"):
        analyse(SHARED, method=method)


def test_one_instant_is_enough_to_see_lost_links(lost_links, only_an_instant):
    with pytest.raises(SymsilError, match=r"exact PFD\(t\) at t = "):
        analyse(SHARED)


@pytest.mark.parametrize("measure", ["pfd", "pfh", "str"])
def test_one_instant_agrees_for_a_sound_engine(measure, only_an_instant):
    given = {"lambda_du": 1e-5, "lambda_dd": 1e-5, "lambda_su": 1e-5, "mttr": 72, "beta": 0.1}
    tests = {"tau": 8760, "ptc": 0.8, "mission_time": 21900, "testing": "staggered"}
    check = analyse("2oo3", measure, **given, **tests).check
    assert check.status == "passed"
    assert " at t = " in check.detail


def test_no_checks_skips_it(run, lost_links):
    _, out, _ = run("eval", SHARED, "--no-checks")
    assert "skipped: no check was asked for" in out


def test_a_published_method_is_checked(monkeypatch):
    assert analyse(UNLIKE, method="iec61508").check.status == "passed"
    monkeypatch.setattr(GroupBetas, "_of_listed", lambda *_: {})
    with pytest.raises(SymsilError, match="the check failed"):
        analyse(UNLIKE, method="iec61508")


def test_a_chain_is_checked(monkeypatch):
    assert analyse("tested-channel", "pfh").check.status == "passed"
    sound = chain_reading.entry_rates
    monkeypatch.setattr(chain_reading, "entry_rates", lambda *a: tuple(e / 2 for e in sound(*a)))
    with pytest.raises(SymsilError, match=r"is 0\.5 times"):
        analyse("tested-channel", "pfh")


def test_a_long_check_is_skipped_and_says_so():
    tests = {"tau": 8760, "mission_time": "50 years", "pst_coverage": 0.5, "pst_interval": 24}
    check = analyse("2oo3", lambda_du=1e-6, beta=0.1, **tests).check
    assert (check.status, check.passed) == ("skipped", True)
    assert "long" in check.detail
