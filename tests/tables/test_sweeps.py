import json

import pytest
from support import close

import symsil


def test_glaesners_table_of_dc_and_beta(run):
    arguments = (
        "table 1oo2 lambda_d=2.5e-6 tau=1y mttr=8 beta_d=beta/2 --method "
        "iec61508 --over dc=0:90%:4 --over beta=2%,10% --format json"
    )
    table = json.loads(run(*arguments.split())[1])
    assert table["header"] == ["dc \\ beta", 0.02, 0.1]
    assert [row[0] for row in table["rows"]] == [0, 0.3, 0.6, 0.9]
    assert f"{table['rows'][3][2]:.4e}" == "1.1209e-04"  # Glæsner (2017), Figure 6-18.


def test_a_logarithmic_range():
    table = symsil.table("1oo1", tau=1000, over={"lambda_du": "10 FIT:1000 FIT:3:log"})
    assert [row[1] for row in table.rows] == close([5e-6, 5e-5, 5e-4])


@pytest.mark.parametrize(
    ("suffix", "shown"),
    [("txt", "5.00e-4"), ("md", "| 5.00e-4 |"), ("tex", "& 5.00e-4 &"), ("csv", ",0.0005,")],
)
def test_formats(run, tmp_path, suffix, shown):
    path = tmp_path / f"t.{suffix}"
    assert run("table", "1oo1", "lambda_du=1e-6", "--over", "tau=1000,2000", "-o", path)[0] == 0
    assert shown in path.read_text(encoding="utf-8")


def test_a_workbook(run, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    run("table", "1oo1", "lambda_du=1e-6", "--over", "tau=1000,2000", "-o", tmp_path / "t.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "t.xlsx").active.values)[1] == (
        1000,
        close(5e-4),
        3,
    )


@pytest.mark.parametrize(
    ("over", "message"),
    [
        (None, "values to run over"),
        ({"tau": "5 FIT:9 FIT:3"}, "is a rate"),
        ({"tau": "1:5y:3"}, "only one end"),
        ({"tau": "1y:2y"}, "first:last:count"),
        ({"tau": "1y:2y:999", "beta": "0:1:999"}, "limit"),
        ({"lambda_du": [1e-6]}, "both swept and given"),
    ],
)
def test_refusals(over, message):
    with pytest.raises(symsil.SymsilError, match=message):
        symsil.table("1oo2", lambda_du=1e-6, over=over)
