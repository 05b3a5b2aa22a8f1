import csv
import io

import pytest
from support import close

CLEAN = (
    "tag,function,voting,lambda_du,tau,beta\n"
    "PT,A,2oo3,3.5e-7,8760,0.025\n"
    "XV,A,1oo1,6e-7,4380,\n"
    "LT,B,1oo2,4.5e-7,17520,0.1\n"
)
EXPECTED = [
    (0.975 * 3.5e-7 * 8760) ** 2 + 0.025 * 3.5e-7 * 4380,
    6e-7 * 2190,
    (0.9 * 4.5e-7 * 17520) ** 2 / 3 + 0.1 * 4.5e-7 * 8760,
]
UNITS = (
    "Tag;SIF;Architecture;λDU (FIT);TI [months];β "
    "(%)\nPT;A;2OO3;350;12;2,5\nXV;a;1oo1;600;6;\nLT;B;1-out-of-2;450;2 years;10\n"
)


def values(rows):
    return [row["value"] for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.upper().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("PT", "Drück").replace("beta", "ß").encode("cp1252"),
        "sep=;\nPlant 7, rev. B\n\n"
        + CLEAN.replace(",", ";").replace(".", ",").replace("\nXV", "\n;;;\nXV"),
        UNITS,
        UNITS.replace("λDU (FIT)", "Lambda DU [1e-9/h]")
        .replace("TI [months]", "T1 months")
        .replace("β (%)", "beta %"),
        UNITS.replace(" (FIT)", "").replace(" [months]", "").replace(" (%)", "\n;;;FIT;months;%"),
        UNITS.replace("(FIT)", "(10⁻⁹ h⁻¹)"),
        CLEAN.replace("3.5e-7", "350 FIT").replace("8760", "8 760 h").replace("0.025", "2.5%"),
    ],
)
def test_every_form_gives_the_same(register, content):
    status, rows, err = register(content)
    assert (status, err) == (0, "")
    assert values(rows) == close(EXPECTED)
    assert [row["function_value"] for row in rows] == close([sum(EXPECTED[:2])] * 2 + EXPECTED[2:])


def test_a_workbook(register):
    book = pytest.importorskip("openpyxl").Workbook()
    page = book.create_sheet("Data")
    for row in [
        ["Title"],
        [],
        ["voting", "λDU (FIT)", "TI", "β (%)"],
        ["2oo3", 350, 8760, 0.025],
        ["1oo1", 600, 4380],
        ["1oo2", 450, 17520, 10],
        ["1oo2", 450, 17520, "=5+5"],
    ]:
        page.append(row)
    page["D4"].number_format = "0.0%"
    book.save(data := io.BytesIO())
    status, rows, err = register(data.getvalue())
    assert values(rows[:3]) == close(EXPECTED)
    assert (status, rows[3]["value"]) == (2, None)
    assert "row 7, column 'β (%)'" in err


def test_bad_rows_are_all_reported_and_spoil_their_total(register):
    bad = "1,B,2oo1,1e-7,8760,0\n2,C,1oo2,1e-7,,0\n3,C,1oo2,fast,8760,5\n4,C,1oo2,1e-7,8760,0,05\n"
    status, rows, err = register(CLEAN + bad)
    assert status == 2
    assert values(rows[:3]) == close(EXPECTED)
    assert values(rows[3:]) == [None] * 4
    assert [row["function_value"] is None for row in rows[:3]] == [False, False, True]
    for place in (
        "5, column 'voting'",
        "6, column 'tau'",
        "7, column 'lambda_du'",
        "7, column 'beta'",
        "8, column 7",
    ):
        assert f"error: row {place}" in err


def test_one_refused_row_among_alike_ones(register):
    text = (
        "voting,lambda_du,lambda_dd,tau,ptc,mission_time\n"
        "1oo1,1e-6,0,1000,0.5,4000\n"
        "1oo1,1e-6,1e-6,1000,0.5,4000\n"
        "1oo1,1e-6,0,5000,0.5,4000\n"
        "1oo1,2e-6,0,1000,0.5,4000\n"
    )
    _, rows, err = register(text)
    assert values(rows) == [close(1.25e-3), None, None, close(2.5e-3)]
    assert "mttr is required" in err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("beta", "betta", "looks like beta"),
        ("beta", "?", "Greek letter"),
        ("lambda_du", "lamda_du", "looks like lambda_du"),
        ("tau", "TI (FIT)", "no unit of tau"),
        ("tag", "T1", "both give tau"),
        ("tau,beta", "tau,TI [y]", "both give tau, and they differ"),
        ("voting", "what", "no header"),
        ("8760", '"8,760"', "ambiguous"),
        ("PT", '"PT', "check its quotes"),
    ],
)
def test_nothing_is_guessed(register, old, new, message):
    status, rows, err = register(CLEAN.replace(old, new))
    assert status == 2
    assert message in err
    assert values(rows[:1]) in ([], [None])


def test_a_point_is_ambiguous_among_decimal_commas(register):
    assert "ambiguous" in register(UNITS.replace("350", "1.350"))[2]


def test_rows_have_their_own_choices_and_warnings(register):
    text = (
        "voting,method,measure,testing,lambda_du\n1oo2,,,staggered,1e-7\n1oo2,IEC "
        "61508,PFH,,1e-7\n1oo2,,,,1e-4\n1oo2,,,,1e-7\n"
    )
    _, rows, _ = register(text, "tau=10000", "beta=0")
    assert values(rows) == close([5e-6 / 24, 1e-10, 1 / 3, 1e-6 / 3])
    assert [bool(row["warnings"]) for row in rows] == [False, False, True, False]


def test_mixed_measures_give_no_partial_total(register):
    _, rows, _ = register(
        "function,voting,measure,lambda_du,tau\nA,1oo1,pfd,1e-7,8760\nA,2oo2,pfh,1e-7,8760\n"
    )
    assert [row["function_value"] for row in rows] == [None, None]


def test_text_stays_text_and_the_register_is_kept(run, tmp_path):
    openpyxl, path = pytest.importorskip("openpyxl"), tmp_path / "r.csv"
    path.write_text(CLEAN.replace("PT", "=1+1").replace("tag", "value"))
    first = next(csv.DictReader(io.StringIO(run("eval", "--input", path, "--format", "csv")[1])))
    assert (first["input value"], float(first["value"])) == ("'=1+1", close(EXPECTED[0]))
    run("eval", "--input", path, "-o", tmp_path / "r.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "r.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert run("eval", "--input", path, "-o", path)[0] == 2
    assert "lambda_du,tau,beta\n" in path.read_text()


def test_merged_cells_and_units_in_formats(register):
    book = pytest.importorskip("openpyxl").Workbook()
    page = book.active
    for row in [
        ["SIF", "voting", "lambda_du", "TI (months)"],
        ["A", "1oo1", 1e-7, 4],
        [None, "1oo1", 3e-7],
    ]:
        page.append(row)
    page["D2"].number_format = '0" years"'
    page.merge_cells("A2:A3")
    page.merge_cells("D2:D3")
    book.save(data := io.BytesIO())
    _, rows, _ = register(data.getvalue(), "tau=1y")
    assert [row["function_value"] for row in rows] == close([4e-7 * 17520] * 2)


@pytest.mark.parametrize(
    ("name", "total"),
    [("sif 01", 2e-3), ("", None), ("#N/A", None), ("〃", None), ("SIF-1 / SIF-2", 2e-3)],
)
def test_a_total_misses_no_group(register, name, total):
    rows = register(f"function,voting,lambda_du\nSIF-1,1oo1,1e-6\n{name},1oo1,1e-6\n", "tau=2000")[
        1
    ]
    assert rows[0]["function_value"] == (total and close(total))


@pytest.mark.parametrize(
    ("title", "warned"),
    [
        ("Maint. cycle (months)", True),
        ("Wear-out", True),
        ("Date", False),
        ("# Useful life", False),
    ],
)
def test_a_column_that_may_matter(register, title, warned):
    status, _, err = register(f"voting,lambda_du,{title}\n1oo1,1e-6,48\n", "tau=1y")
    assert (status, "is NOT read" in err) == (0, warned)


def test_a_second_header(register):
    assert register(CLEAN + CLEAN)[0] == 0
    in_years = "voting,TI (years),lambda_du,function\n1oo1,2,1e-6,C\n"
    assert values(register(CLEAN + in_years)[1]) == close([*EXPECTED, 8.76e-3])


@pytest.mark.parametrize(
    ("cell", "hours"),
    [("8,760.5", 8760.5), ("8.760,5", 8760.5), ("1,000,000", 1e6), ("17.520,00 h", 17520)],
)
def test_a_second_mark_shows_that_the_first_is_for_thousands(register, cell, hours):
    status, [row], _ = register(f"voting;lambda_du;tau\n1oo1;1e-9;{cell}\n")
    assert (status, row["tau"]) == (0, hours)


@pytest.mark.parametrize("cell", ["8,760,5", "8,760..5", "8.760 1,5"])
def test_marks_that_make_no_number_are_an_error_of_their_row(register, cell):
    status, [row], _ = register(f"voting;lambda_du;tau\n1oo1;1e-9;{cell}\n")
    assert (status, row["value"]) == (2, None)
