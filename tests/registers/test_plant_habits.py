"""Habits of plant registers that mislead a plain reading, with totals worked out by hand."""

import json

import pytest
from support import close

YEAR, FIT = 8760, 1e-9
HEAD = "Tag,SIF,Voting,λDU [FIT],TI [y],β [%]"
SENSOR_ROW, VALVE_ROW = "PT-1,SIF-1,1oo1,100,1,", "XV-1,SIF-1,1oo1,2000,1,"
SENSOR, VALVE = 100 * FIT * YEAR / 2, 2000 * FIT * YEAR / 2


def table(*rows, more=""):
    return "\n".join([HEAD + more, *rows])


def totals(rows):
    return {row["function"]: row["function_value"] for row in rows}


@pytest.mark.parametrize(
    "title", ["PFDavg (T1 = 1 year)", "PFD @ 12 months", "PFD (1 Jahr)", "PFD TI=8760h", "PFD 1a"]
)
def test_a_certificate_for_a_shorter_interval_gives_no_total(register, title):
    content = f"Tag,SIF,Voting,{title},TI [y]\nLT-1,SIF-1,1oo1,3e-4,1\nXV-1,SIF-1,1oo1,2.6e-3,4"
    named = ("--check", "--column", f"{title}=pfd")
    status, rows, err = register(content, *named)
    assert (status, totals(rows), "--cell D3=VALUE" in err) == (1, {"SIF-1": None}, True)
    status, rows, _ = register(content, *named, "--cell", "D3=1.04e-2")
    assert (status, totals(rows)) == (0, {"SIF-1": close(3e-4 + 4 * 2.6e-3)})


def test_a_tau_beside_a_certificate_is_said_to_have_no_effect(register):
    _, rows, err = register("Tag,SIF,Voting,PFD,TI [y]\nXV-1,SIF-1,1oo1,2.6e-3,4")
    assert (totals(rows), "does not scale" in err) == ({"SIF-1": close(2.6e-3)}, True)


@pytest.mark.parametrize(
    ("first", "second", "cell"),
    [("SIF-21", "SIF-22", "22"), ("SIF-21", "SIF-22", "all"), ("Overfill", "Flare", "Flare")],
)
def test_a_column_of_further_functions_withholds_their_totals(register, first, second, cell):
    rows = f"XV-1,{first},1oo1,2000,1,,{cell}", f"PT-1,{second},1oo1,100,1,,"
    content = table(*rows, more=",Also used in")
    assert totals(register(content)[1]) == {first: close(VALVE), second: None}
    settled = register(content, "--cell", f"B2={first}, {second}")[1]
    assert totals(settled)[second] == close(SENSOR + VALVE)


def test_a_column_named_as_the_function_is_never_passed_over(register):
    content = "Function,Loop,Voting,λDU [FIT],TI [y]\nSense,Z-1,1oo1,100,1\nClose,Z-1,1oo1,2000,1"
    status, _, err = register(content, "--column", "Loop=function")
    assert (status, "--ignore column:Function" in err) == (2, True)
    _, rows, _ = register(content, "--column", "Loop=function", "--ignore", "column:Function")
    assert totals(rows) == {"Z-1": close(SENSOR + VALVE)}


@pytest.mark.parametrize(
    "remark",
    [
        "Bypassed",
        "Overdue",
        "B transmitter removed for repair",
        "running on A only",
        "second valve not yet installed",
        "Severe service: double the rate",
        "can only be stroked at the turnaround",
        "tested on a five-year cycle",
    ],
)
def test_a_state_or_a_remark_that_may_raise_the_figure_allows_no_pass(register, remark):
    status, _, err = register(table(f"{VALVE_ROW},{remark}", more=",Status"), "--check")
    assert (status, "--ignore column:Status" in err) == (1, True)


@pytest.mark.parametrize("remark", ["In service", "OK", "Double block", "Forced draught fan"])
def test_a_harmless_remark_passes(register, remark):
    assert register(table(f"{VALVE_ROW},{remark}", more=",Status"), "--check")[0] == 0


@pytest.mark.parametrize(("mark", "start"), [(" (Note 1)", "Note 1:"), ("*", "*"), (" [2]", "2)")])
def test_a_footnote_that_a_row_refers_to_allows_no_pass(register, mark, start):
    note = f"{start} reachable only when the column is empty"
    content = table(VALVE_ROW.replace("XV-1", f"XV-1{mark}"), note)
    status, _, err = register(content, "--check")
    assert (status, "--ignore row:3" in err) == (1, True)
    status, rows, _ = register(content, "--check", "--ignore", "row:3", "--cell", "E2=5")
    assert (status, totals(rows)) == (0, {"SIF-1": close(5 * VALVE)})
    assert register(table(VALVE_ROW, note), "--check")[0] == 0


@pytest.mark.parametrize("title", ["Tags", "Device Tag", "Instrument", "Functional location"])
def test_several_tags_on_a_single_channel_are_found_under_other_titles(register, title):
    content = table('"XV-1, XV-2, XV-3",SIF-1,1oo1,2000,1,').replace("Tag", title)
    assert totals(register(content)[1]) == {"SIF-1": None}
    assert totals(register(content, "--cell", "C2=3oo3")[1]) == {"SIF-1": close(3 * VALVE)}


def test_groups_side_by_side_are_refused_with_no_advice_to_drop_one(register):
    content = "SIF,Voting,λDU [FIT],Voting,λDU [FIT]\nSIF-1,1oo1,100,1oo1,2000"
    status, _, err = register(content, "tau=1y")
    assert (status, "several groups" in err, "--ignore" in err) == (2, True, False)


@pytest.mark.parametrize(
    ("earlier", "finding"),
    [(VALVE_ROW, "row 4 repeats row 3"), ("XV-1,SIF-1,1oo1,900,1,", "row 4 has the tag of row 3")],
)
def test_a_row_that_comes_twice_is_named(register, earlier, finding):
    content = table(SENSOR_ROW, earlier, VALVE_ROW)
    err = register(content)[2]
    assert (finding in err, "--ignore row:3" in err) == (True, True)
    assert totals(register(content, "--ignore", "row:3")[1]) == {"SIF-1": close(SENSOR + VALVE)}
    assert "both count" not in register(content, "--accept", "row:4")[2]


def test_parts_of_one_tag_and_a_device_of_two_functions_are_no_repeats(register):
    rows = f"{VALVE_ROW},Valve", f"{VALVE_ROW},Actuator", "XV-1,SIF-2,1oo1,2000,1,,Valve"
    _, found, err = register(table(*rows, more=",Part"), "--measure", "pfd", "--measure", "pfh")
    assert (found[0]["function_value"], "both count" in err) == (close(2 * VALVE), False)


def test_a_row_for_each_channel_is_named(register):
    content = table(*(f"PT-1{letter},SIF-1,2oo3,100,1,0" for letter in "ABC"))
    assert "--ignore row:3 --ignore row:4 if they are the channels" in register(content)[2]
    _, rows, _ = register(content, "--ignore", "row:3-4")
    assert totals(rows) == {"SIF-1": close((100 * FIT * YEAR) ** 2)}


def test_a_heading_above_each_header_names_the_function(register):
    head = "Tag,Voting,λDU [FIT],TI [y]"
    first = ["SIF 1 - Low level,,Target: SIL 2", head, "PT-1,1oo1,100,1", "XV-1,1oo1,2000,1"]
    second = ["SIF 2 - Flame failure,,Target: SIL 3", head, "XV-2,1oo1,2000,1"]
    _, rows, _ = register("\n".join([*first, "", *second]))
    assert totals(rows) == {
        "SIF 1 - Low level": close(SENSOR + VALVE),
        "SIF 2 - Flame failure": close(VALVE),
    }
    assert [row["function_verdict"] for row in rows] == ["met", "met", "missed"]


@pytest.mark.parametrize("interval", ["Proof Test (months)", "Test [months]", "Test Int. (months)"])
def test_an_export_with_everyday_titles_passes_at_once(register, interval):
    head = f"SIF,Group Voting,λDU [FIT],{interval},Beta,Range,Response time (s)"
    status, rows, _ = register(f"{head}\nSIF-1,1oo1,2000,12,NULL,0-40 barg,8", "--check")
    assert (status, totals(rows)) == (0, {"SIF-1": close(VALVE)})


def test_a_matrix_of_crosses_names_the_functions(register):
    head = "Tag,Voting,λDU [FIT],TI [y],SIF-1,SIF-2"
    content = f"{head}\nPT-1,1oo1,100,1,X,-\nXV-1,1oo1,2000,1,x,X"
    right = {"SIF-1": close(SENSOR + VALVE), "SIF-2": close(VALVE)}
    status, rows, _ = register(content, "--check")
    assert (status, totals(rows)) == (0, right)
    assert totals(register(json.dumps(rows))[1]) == right
    unmarked = register(f"{content}\nPLC,1oo1,10,1,,")[1]
    assert not any(totals(unmarked).values())


def test_a_warning_that_quotes_one_remark_tells_of_the_others(register):
    rows = f"{SENSOR_ROW},Bypassed", f"{VALVE_ROW},double the rate"
    assert "more such cells" in register(table(*rows, more=",Remarks"))[2]
    assert "more such cells" not in register(table(rows[0], more=",Remarks"))[2]
