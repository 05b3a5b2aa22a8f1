"""Routes, systematic capability, certificates, and the targets for rrf and mttfs."""

import json
from pathlib import Path

import pytest
from support import close

import symsil
from symsil import Component, Group, Structure, analyse, solve

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

CERTIFIED = str(Path(__file__).parents[1] / "data" / "cases" / "certified-solver.toml")
VALVE = {"lambda_du": 6e-7, "tau": 8760}
PAIR = VALVE | {"beta": 0.05}
SENSOR = {"lambda_du": 1e-8, "lambda_dd": 4e-6, "lambda_s": 1e-6, "tau": 8760, "mttr": 8}


def rows(analysis):
    return {one.name: one for one in analysis.verdict.requirements}


def test_the_certified_solver_misses_by_its_figure_alone(run):
    status, out, _ = run("eval", CERTIFIED, "--method", "exact", "--no-checks", "--format", "json")
    found = json.loads(out)
    assert (status, found["route"]) == (1, "iec61511")
    assert found["value"] == pytest.approx(1.0771755e-3, rel=1e-7, abs=0)
    assert {one["name"]: one["status"] for one in found["requirements"]} == {
        "pfd": "missed",
        "rrf": "missed",
        "architecture": "met",
        "systematic capability": "not checked",
        "mttfs": "met",
    }
    assert found["requirements"][3]["note"].endswith("no sc for SOV, actuator, valve")
    assert [(one["name"], one["sff"]) for one in found["assemblies"]] == [
        ("XV-101", close((516 + 150) / (516 + 150 + 188 + 350 + 600)))
    ]


@pytest.mark.parametrize(("route", "status"), [("1H", 1), ("2H", 0), ("iec61511", 0)])
def test_a_pair_of_valves_passes_sil_3_except_by_1h(run, route, status):
    given = ["1oo2", "lambda_du=6e-7", "tau=1y", "beta=5%", "type=A", "--sil", "3"]
    found, out, _ = run("eval", *given, "--route", route, "--format", "json")
    assert (found, json.loads(out)["route"]) == (status, route)
    assert json.loads(out)["verdict"]["architecture"] == ("missed" if status else "met")


@pytest.mark.parametrize(("measure", "limits"), [("pfd", [2, 3, 4]), ("pfh", [1, 3, 4])])
def test_least_fault_tolerance(measure, limits):
    found = [analyse(v, measure, route="2H", **PAIR) for v in ("2oo2", "1oo2", "1oo3")]
    assert [one.architectural_sil for one in found] == limits


def test_type_b_without_diagnostics_does_not_pass_2h_unnamed():
    row = rows(analyse("1oo2", sil=3, route="2H", type="B", **PAIR))["architecture"]
    assert (row.status, row.note.endswith("60 %, for channel")) == ("not checked", True)


def test_an_assemblys_sff_does_not_raise_the_limit():
    solenoid = Component("solenoid", lambda_du=1e-8, lambda_s=1e-5)
    channel = Group("channel", "series", [solenoid, Component("valve", lambda_du=6e-7)])
    found = analyse(Structure(Group("pair", "1oo2", channel, beta=0.05), tau=8760, type="A"))
    assert (found.assemblies[0].sff, found.architectural_sil) == (close(1000 / 1061), 2)


@pytest.mark.parametrize(
    ("vote", "member", "group", "level"),
    [
        ("1oo2", 2, None, 2),
        ("1oo2", 2, 3, 3),
        ("1oo3", 1, 3, 2),
        ("2oo2", 2, 3, 2),
        ("1oo2", 3, 2, 2),
        ("1oo2", None, 3, 3),
    ],
)
def test_a_groups_capability(vote, member, group, level):
    model = Group("g", vote, Component("c", sc=member, **VALVE), beta=0.05, sc=group)
    row = rows(analyse(model, sil=3))["systematic capability"]
    assert (row.value, row.status) == (level, "met" if level == 3 else "missed")


def test_no_synthesis_twice_or_for_a_shared_part():
    inner = Group("inner", "1oo2", Component("c", sc=1, **VALVE), beta=0.05, sc=2)
    assert analyse(Group("outer", "1oo2", inner, beta=0.05, sc=3)).capability.sil == 2
    supply = Component("supply", sc=2, **VALVE)
    legs = [Group(f"leg {n}", "series", [supply, Component(n, sc=2, **VALVE)]) for n in "ab"]
    found = analyse(Group("pair", "1oo2", legs, beta=0, sc=3)).capability
    assert (found.sil, found.weakest) == (2, ("supply",))


@pytest.mark.parametrize(
    ("vote", "route", "sc", "limits"),
    [
        ("1oo1", "1H", None, (2, 2)),
        ("1oo2", "1H", 3, (2, 3)),
        ("1oo2", "2H", None, (3, 2)),
        ("1oo2", "2H", 3, (3, 3)),
    ],
)
def test_redundancy_adds_to_a_certificate_only_what_the_route_grants(vote, route, sc, limits):
    beta = {"beta": 0.05} if vote == "1oo2" else {}
    found = analyse(vote, pfd=1e-4, certified_sil=2, sc=sc, route=route, sil=3, **beta)
    assert (found.architectural_sil, found.capability.sil) == limits
    assert found.meets_target == (limits == (3, 3))


def test_mttfs_is_judged_beside_pfd_and_needs_safe_rates():
    found = analyse("1oo1", sil=2, mttfs="20 years", lambda_s=1e-5, mttr=0, **VALVE)
    assert (found.verdict.figure, found.meets_target) == ("met", False)
    assert rows(found)["mttfs"].value == close(1e5)
    silent = analyse("1oo1", sil=2, mttfs="20 years", **VALVE)
    assert rows(silent)["mttfs"].status == "not checked"
    assert "for channel" in rows(silent)["mttfs"].note
    assert "met as far as checked" in str(silent.verdict)
    assert analyse("1oo1", mttfs="20 years", **VALVE).meets_target is None


def test_a_missing_safe_rate_does_not_hide_a_miss():
    parts = [Component("a", lambda_s=1e-5, mttr=0, **VALVE), Component("b", **VALVE)]
    model = Group("both", "series", parts)
    assert analyse(model, mttfs="20 years").meets_target is False
    row = rows(analyse(model, mttfs="10 years"))["mttfs"]
    assert (row.status, "for b:" in row.note) == ("not checked", True)


def test_rrf_is_judged_beside_pfh_and_sets_the_sil():
    assert rows(analyse("1oo1", "pfh", rrf=400, **VALVE))["rrf"].value == close(2 / (6e-7 * 8760))
    assert analyse("1oo1", "pfh", rrf=400, **VALVE).meets_target is False
    assert "only SIL 2" in analyse("1oo2", sil=2, rrf=1200, type="A", **PAIR).shortfall


def test_a_measure_of_trips_says_what_it_leaves_unjudged():
    found = analyse(CERTIFIED, "str")
    assert list(rows(found)) == ["mttfs"]
    assert sum("is not judged" in doubt for doubt in found.warnings) == 2


def test_a_given_requirement_replaces_only_its_like():
    found = analyse(CERTIFIED, sil=2, route="1H", valve_sc=1)
    assert (found.verdict.route, rows(found)["rrf"].status) == ("1H", "missed")
    assert (found.architectural_sil, found.capability.weakest) == (2, ("valve",))


@pytest.mark.parametrize("name", ["sc", "rrf", "mttfs", "route", "source", "certified_sil", "c_sc"])
def test_a_models_own_symbol_keeps_its_name(name):
    model = Structure(Component("c", lambda_du=f"{name}*1e-7", tau=1000), values={name: 1})
    assert analyse(model, sil=2, **{name: 6}).value == close(3e-4)
    assert analyse("1oo1", lambda_du=f"{name}*1e-7", tau=1000, **{name: 6}).value == close(3e-4)


def test_uncertainty_judges_every_requirement():
    given = {"lambda_s": "uniform(0, 2e-5)", "mttr": 0, "samples": 2000, **VALVE}
    found = symsil.uncertainty("1oo1", sil=2, mttfs="1e5 h", route="2H", **given)
    assert (found.route, found.probability_of_meeting) == ("2H", pytest.approx(0.5, rel=0.1, abs=0))
    assert symsil.uncertainty("1oo1", sil=2, sc=1, **given).probability_of_meeting == 0


def test_solve_respects_rrf_and_gives_a_practical_interval():
    found = solve("1oo1", lambda_du=6e-7, sil=2, rrf=1000)
    assert found.interval == pytest.approx(2e-3 / 6e-7, rel=1e-8, abs=0)
    assert found.practical == (2920, "4 months", close(6e-7 * 2920 / 2))


def test_a_practical_interval_that_is_too_short_is_not_offered():
    # By λτ/2 + d/τ, only 3200 h to 4000 h meet this, and 4 months (2920 h) gives 3.65e-3.
    found = solve("1oo1", lambda_du=1e-6, test_duration=6.4, pfd=3.6e-3)
    assert (2920 < found.interval < 4380, found.practical) == (True, None)


def test_solve_says_when_mttfs_misses():
    found = solve("1oo1", lambda_du=6e-7, lambda_s=1e-5, mttr=0, sil=2, mttfs="20 years")
    assert (found.interval, "mttfs is 11.42 years" in found.reason) == (None, True)


def test_solve_shortens_the_interval_where_that_saves_trips():
    # Two hidden safe failures trip a 2oo2 at the rate λ²τ.
    given = {"lambda_du": 1e-8, "lambda_su": 1e-5, "beta": 0, "mttr": 0}
    found = solve("2oo2", sil=2, mttfs="1e7 h", **given)
    assert found.interval == pytest.approx(1000, rel=0.02, abs=0)
    assert "misses mttfs" in found.reason


@pytest.mark.parametrize(("years", "status"), [(20, "met"), (50, "not checked"), (200, "missed")])
@pytest.mark.parametrize("keyword", ["on_detected", "sensor_on_detected", None])
def test_mttfs_gets_no_pass_that_rests_on_leaving_out_the_stops(keyword, years, status):
    """Trips come at 1000 FIT, or every 114 years. With stops at 4000 FIT, it is 22.83 years."""
    own, override = ({}, {keyword: "shutdown"}) if keyword else ({"on_detected": "shutdown"}, {})
    sensor = Component("sensor", **SENSOR, **own)
    model = Group("function", "series", [sensor, Component("PLC", pfd=1e-5, lambda_s=0)])
    trips = rows(analyse(model, mttfs=f"{years} years", **override))["mttfs"]
    assert trips.status == status
    assert ("stops every 22.83 years" in trips.note) == (status == "not checked")


def test_detected_failures_that_a_vote_tolerates_do_not_stop_the_plant():
    found = analyse("1oo2", beta=0, on_detected="shutdown", mttfs="50 years", **SENSOR)
    assert rows(found)["mttfs"].status == "met"


@pytest.mark.parametrize(("given", "is_named"), [({}, True), ({"type": "A"}, False)])
def test_a_missing_type_is_named_where_it_skips_the_rule_on_coverage(given, is_named):
    conditions = analyse("1oo2", sil=3, route="2H", **PAIR, **given).verdict.conditions
    assert any("No type is given for channel" in one for one in conditions) == is_named


@pytest.mark.parametrize(("rrf", "decisive"), [(400, "rrf ≥ 400"), (50, "SIL 2")])
def test_solve_names_only_the_requirement_that_a_longer_interval_misses(rrf, decisive):
    found = solve("1oo1", lambda_du=6e-7, sil=2, rrf=rrf)
    assert found.reason == f"a longer interval misses {decisive}"


def test_a_warning_about_several_components_is_given_once():
    parts = [Component(name, **VALVE) for name in "ab"]
    [warning] = analyse(Group("f", "series", parts), mission_time="10 years").warnings
    assert warning.startswith("'a', 'b': mission_time is given without ptc")
    assert not analyse(Group("f", "series", parts), mission_time="10 years", ptc=1).warnings
