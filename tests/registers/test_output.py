"""What the results of a register hold, in each format."""

import csv
import io
import json

import pytest
from support import close

GERMAN = (
    "Tag;SIF;Voting;λDU [FIT];TI;Einheit;Anzahl;Kosten;PFD;Baugruppe\n"
    "=1+1;SIF-1/2;1v2;112,5;6;Monate;2;1,5;;A\n"
    "Süd;SIF-1/2;1v2;300;2;Jahre;2;7;;A\n"
    "PLC;SIF-1;;;;;;9;1,125E-04;\n"
    "XV;SIF-2;1v1;900;1;Jahre;3;2;1E-02;\n"
)
GIVEN = ["beta=5%", "beta_d=beta/2", "lambda_dd=100 FIT", "mttr=3d", "--testing", "staggered"]
GIVEN += ["--method", "exact", "--sil", "2", "--ignore", "column:Kosten"]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "in.csv").write_text(GERMAN, encoding="utf-8")
    return tmp_path / "in.csv"


@pytest.mark.parametrize("output", [["o.csv"], ["o.csv", "--excel"], ["o.xlsx"], ["o.json"]])
def test_results_are_recomputed_from_themselves(run, path, output):
    pytest.importorskip("openpyxl")
    first = json.loads(run("eval", "--input", path, *GIVEN, "--format", "json")[1])
    written = path.with_name(output[0])
    assert run("eval", "--input", path, *GIVEN, "-o", written, *output[1:])[0] == 0
    _, out, err = run("eval", "--input", written, "--format", "json")
    again = json.loads(out)
    assert "NOT read" not in err
    for key in ("value", "assembly_value", "function_value"):
        assert [row[key] for row in again] == [row[key] and close(row[key]) for row in first]
    assert [row["function_verdict"] for row in again] == [row["function_verdict"] for row in first]
    assert {row["function_verdict"] for row in first} == {"met", "missed"}
    assert list(again[0]) == list(first[0])


def test_csv_for_excel_has_the_marks_of_the_register(run, path):
    written = path.with_name("o.csv")
    run("eval", "--input", path, *GIVEN, "-o", written, "--excel")
    assert written.read_bytes().startswith(b"\xef\xbb\xbfTag;function;")
    rows = list(csv.DictReader(io.StringIO(written.read_text("utf-8-sig")), delimiter=";"))
    assert [rows[0][key] for key in ("Tag", "beta", "# Kosten")] == ["'=1+1", "0,05", "1,5"]
    assert run("eval", "--input", path, "--format", "csv")[1].startswith("Tag,function,")
    assert "--excel is for CSV" in run("eval", "--input", path, "--excel", "--format", "json")[2]


def test_the_text_holds_the_values_of_the_command_line(run, path):
    lines = run("eval", "--input", path, *GIVEN)[1].split("Values used")[1].splitlines()
    assert {"staggered", "beta/2", "72", "0.05", "4380"} <= set(lines[4].split() + lines[3].split())


@pytest.mark.parametrize("suffix", ["txt", "csv", "json", "xlsx"])
def test_every_format_names_what_is_not_read(run, path, suffix):
    openpyxl = pytest.importorskip("openpyxl")
    written = path.with_name(f"o.{suffix}")
    assert run("eval", "--input", path, "-o", written)[0] == 0
    if suffix == "xlsx":
        text = " ".join(map(str, list(openpyxl.load_workbook(written).active.values)[1]))
    else:
        text = written.read_text(encoding="utf-8")
    assert "column 'Kosten' is NOT read" in text
    assert "--ignore column:Kosten" in text


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--ignore", "Kosten", "write column:TITLE"),
        ("--ignore", "column:Kost", "names nothing in the file"),
        ("--accept", "row:99", "names nothing in the file"),
        ("--cell", "3=1", "write it like"),
        ("--cell", "Other!A2=1", "names nothing in the file"),
        ("--column", "Kosten=tua", "did you mean tau"),
        ("--column", "Kosten=mttr [FIT]", "no unit of mttr"),
    ],
)
def test_a_mistyped_option_is_refused(run, path, option, value, message):
    status, _, err = run("eval", "--input", path, option, value)
    assert (status, message in err) == (2, True)


def test_hours_in_the_results_are_not_taken_for_a_slip(register):
    _, rows, _ = register("SIF,Voting,λDU,TI [days],Note\nF,1oo1,1e-6,15,counted in days\n")
    status, [row], _ = register(json.dumps(rows), "--check")
    assert (status, row["function_value"]) == (0, close(1e-6 * 360 / 2))


def test_many_warnings_on_the_file_fit_their_cells(run, tmp_path):
    totals = "".join(f"F{n},1oo1,1e-6,8760\nTotal\n" for n in range(1700))
    (tmp_path / "in.csv").write_text(f"SIF,Voting,λDU,TI\n{totals}", encoding="utf-8")
    run("eval", "--input", tmp_path / "in.csv", "-o", tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        cells = [row["file_warnings"] for row in csv.DictReader(file)]
    assert max(map(len, cells)) <= 32_767  # Excel's limit
    assert "".join(cells).count("is a total of others") == 1700
