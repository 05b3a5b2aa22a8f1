"""Registers whose plain reading is too low. Each gives its right total, or no pass.

The right totals are worked out here, from the textbook's formulas.
"""

import io
import json

import pytest
from support import close

YEAR, FIT = 8760, 1e-9
HEAD = "Tag,SIF,Voting,λDU [FIT],TI [y],β [%]"
SENSOR_ROW, VALVE_ROW = "PT-1,SIF-1,1oo1,100,1,", "XV-1,SIF-1,1oo1,2000,1,"
SENSOR, VALVE = 100 * FIT * YEAR / 2, 2000 * FIT * YEAR / 2


def table(*rows, more=""):
    return "\n".join([HEAD + more, *rows])


def test_a_total_whose_rate_is_no_sum_may_be_a_device(register):
    content = table(SENSOR_ROW, "Total,SIF-1,,2000,,")
    status, rows, err = register(content, "--check")
    assert (status, rows[0]["function_value"], "--accept row:3" in err) == (1, None, True)
    status, rows, _ = register(content, "--check", "--accept", "row:3", "voting=1oo1", "tau=1y")
    assert (status, rows[0]["function_value"]) == (0, close(SENSOR + VALVE))


def test_a_total_whose_pfd_is_no_sum_gets_no_pass(register):
    content = table(VALVE_ROW, "Logic solver total,SIF-1,,,,,2e-3", more=",PFD")
    assert register(content, "--check", "--sil", "2")[1][0]["function_verdict"] == "open"
    _, rows, _ = register(content, "--accept", "row:3")
    assert rows[0]["function_value"] == close(VALVE + 2e-3)


@pytest.mark.parametrize(
    "rows",
    [
        [SENSOR_ROW, VALVE_ROW, "Total,,,2100"],
        ["Total,SIF-1,,2100", SENSOR_ROW, VALVE_ROW],
        [SENSOR_ROW, "Subtotal,,,100", VALVE_ROW, "Subtotal,,,2000", "Total,,,2100,,,9.2e-3"],
        [SENSOR_ROW, VALVE_ROW, "XV-2,SIF-2,1oo2,500,1,5", "Total,,,1000", "Grand total,,,2600"],
        [f"{SENSOR_ROW},1e-4", f"{VALVE_ROW},5e-3", "Total,SIF-1,,,,,5.1e-3"],
    ],
)
def test_a_true_total_is_left_out(register, rows):
    status, found, _ = register(table(*rows, more=",PFD"), "--check")
    assert (status, found[0]["function_value"]) == (0, close(SENSOR + VALVE))


@pytest.mark.parametrize(
    "remark",
    [
        "Testes annethvert år",
        "only tested at turnaround",
        "Prüfung nur im Stillstand",
        "not tested",
        "one channel bypassed",
        "excl. solenoid and actuator",
        "three valves - all must close",
        "Severe (rate x2)",
        "SIL III",
    ],
)
def test_a_remark_that_may_change_the_figure_is_named(register, remark):
    for content in (
        table(f"{VALVE_ROW},{remark}", more=",Remarks"),
        table(VALVE_ROW, remark),
        f"{remark}\n{table(VALVE_ROW)}",
    ):
        status, _, err = register(content, "--check")
        assert (status, remark in err) == (1, True)


@pytest.mark.parametrize("remark", ["Test separator shutdown valve", "Bypass valve", "No flow"])
def test_a_plain_description_passes(register, remark):
    assert register(table(f"{VALVE_ROW},{remark}", more=",Remarks"), "--check")[0] == 0


@pytest.mark.parametrize(
    ("text", "status"), [("Extended to 4 by MOC-112", 1), ("See MOC-112 of 3.5.2021", 0)]
)
def test_a_bare_number_in_a_comment_is_named(register, text, status):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    for row in HEAD, VALVE_ROW:
        book.active.append(row.split(","))
    book.active["E2"].comment = openpyxl.comments.Comment(text, "Ann")
    book.save(data := io.BytesIO())
    assert register(data.getvalue(), "--check")[0] == status


@pytest.mark.parametrize(
    ("first", "second", "total"),
    [
        ("SIF-101", "SIF-1O1", None),
        ("SIF-12", "SIF-l2", None),
        ("Separator high", "Seperator high", None),
        ("Separator high", "Separtaor high", None),
        ("High level", "see above", None),
        ("High level", "dto.", None),
        ("SIF-1", "valves", None),
        ("PSAHH-101", "LSAHH-101", SENSOR),
        ("Train I", "Train II", SENSOR),
    ],
)
def test_a_slip_in_a_name_does_not_split_a_function(register, first, second, total):
    _, rows, _ = register(table(f"PT-1,{first},1oo1,100,1", f"XV-1,{second},1oo1,2000,1"))
    assert rows[0]["function_value"] == (total and close(total))


def pair(fit, years=4, beta=0.02):
    exposure = fit * FIT * years * YEAR
    return ((1 - beta) * exposure) ** 2 / 3 + beta * exposure / 2


@pytest.mark.parametrize(
    ("tags", "total"),
    [
        (["XY-1A/B", "XA-1A/B", "XV-1A/B"], pair(3000)),
        (["Solenoid valve", "Ball valve"], pair(2000)),
        (["21-PT-1A/B", "Barrier", "21-ESDV-1A/B"], pair(2000) + pair(1000)),
        (["SOV-1A/B", "XV-1A/B", "SOV-2A/B", "XV-2A/B"], 2 * pair(2000)),
        (["PT-1A/B", "XV-1A/B"], 2 * pair(1000)),
        (["XV-1A/B", "XV-2A/B"], 2 * pair(1000)),
    ],
)
def test_the_parts_of_a_channel_are_found_by_their_names(register, tags, total):
    content = table(*(f"{tag},SIF-1,1oo2,1000,4,2" for tag in tags))
    status, rows, _ = register(content, "--check")
    assert (status, rows[0]["function_value"]) == (0, close(total))
    _, rows, _ = register(content, "--accept", f"row:2-{len(tags) + 1}")
    assert rows[0]["function_value"] == close(len(tags) * pair(1000))


def test_parts_that_cannot_be_sorted_into_channels_get_no_pass(register):
    content = table(*(f"{tag},SIF-1,1oo2,1000,4,2" for tag in ("Solenoid", "XV-1", "XV-2")))
    assert register(content, "--check")[0] == 1


@pytest.mark.parametrize(
    "note", [",,,[1e-6/h],,", ",,,,[days],", "Valves (intervals in months)", "Ventile (in Tagen)"]
)
def test_another_unit_among_the_rows_withholds_the_total(register, note):
    _, rows, err = register(table(SENSOR_ROW, note, VALVE_ROW))
    assert (rows[0]["function_value"], "row 3 may give another unit" in err) == (None, True)


def test_a_note_that_repeats_the_unit_changes_nothing(register):
    status, rows, _ = register(table(SENSOR_ROW, "Valves (in years)", VALVE_ROW), "--check")
    assert (status, rows[0]["function_value"]) == (0, close(SENSOR + VALVE))


def test_a_number_that_is_split_at_its_comma_withholds_the_total(register):
    _, [row], err = register("SIF,Voting,TI [y],λDU [FIT],β [%]\nSIF-1,1oo1,1,2,000")
    assert (row["function_value"], "'2,000'" in err) == (None, True)


def test_unread_numbers_still_forbid_a_pass_in_the_results(register):
    _, rows, _ = register(table(VALVE_ROW, "valves are tested every 4 years"))
    status, [row], _ = register(json.dumps(rows), "--check", "--sil", "2")
    assert (status, row["function_verdict"]) == (1, "open")
    assert register(json.dumps(rows), "--check", "--sil", "2", "--accept", "row:2")[0] == 0


def test_a_sheet_names_its_function(register):
    head = ["Tag", "Voting", "λDU [FIT]", "TI [y]"]
    sensor, valve = ["PT", "1oo1", 100, 1], ["XV", "1oo1", 2000, 1]
    _, rows, _ = register({"SIF-1": [head, sensor, valve], "SIF-2": [head, valve]})
    assert [row["function_value"] for row in rows[1:]] == [close(SENSOR + VALVE), close(VALVE)]
    _, rows, _ = register({"SIF-1": [head, sensor], "Shared": [head, valve]})
    assert rows[0]["function_value"] is None


def test_a_unit_that_is_merged_below_two_titles_holds_for_both(register):
    head = ["PLT-Sicherheitsfunktion", "Voting", "λDU", "λDD", "FST interval [y]"]
    rows = [head, [None, None, "FIT"], ["SIF-1", "1oo1", 2000, 500, 1], "C2:D2"]
    _, [row], _ = register({"Plant": rows}, "mttr=8h")
    assert row["function_value"] == close(VALVE + 2500 * FIT * 8)


@pytest.mark.parametrize(
    ("sensor", "valve", "fit"),
    [("12,5", "2,000", None), ("12.5", "2.500", None), ("0,100", "2,000", 2.1)],
)
def test_thousands_are_not_taken_for_a_fraction(register, sensor, valve, fit):
    content = f"SIF;Voting;TI [y];λDU [FIT]\nSIF-1;1oo1;1;{sensor}\nSIF-1;1oo1;1;{valve}"
    assert register(content)[1][0]["function_value"] == (fit and close(fit * FIT * YEAR / 2))
