"""Several measures in one run give what each gives alone, and no option's value is dropped."""

import csv
import json
import subprocess

import openpyxl
import pytest
import typer
from support import close, program

from symsil.cli.app import app

ONE = ["1oo1", "lambda_du=1e-6", "lambda_s=2e-6"]
BOTH = ["--measure", "pfd", "--measure", "str"]
PFD, STR = 1e-6 * 1000 / 2, 2e-6


@pytest.mark.parametrize(
    "command",
    [
        ["eval", *ONE, "tau=1000"],
        ["derive", *ONE, "--no-checks"],
        ["compare", *ONE, "tau=1000", "mttr=8"],
        ["table", *ONE, "--over", "tau=1000,2000"],
    ],
    ids=lambda command: command[0],
)
def test_json_lists_what_each_measure_gives_alone(run, command):
    alone = [run(*command, "--measure", name, "--format", "json")[1] for name in ("pfd", "str")]
    status, out, _ = run(*command, *BOTH, "--format", "json")
    assert (status, json.loads(out)) == (0, list(map(json.loads, alone)))
    assert run(*command, "--measure", "pfd,PFD", "--format", "json")[1] == alone[0]


def test_a_target_judges_the_measures_that_it_can(run):
    command = ["eval", *ONE, "tau=1000", "--format", "csv", "--measure", "str"]
    status, out, _ = run(*command, "--measure", "pfd,pfh", "--sil", "3")
    rows = list(csv.DictReader(out.splitlines()))
    assert [float(row["value"]) for row in rows] == close([STR, PFD, 1e-6])
    assert (status, [row["meets_target"] for row in rows]) == (1, ["", "True", "False"])
    assert run(*command, "--measure", "pfd,pfh", "--pfd", "1e-3")[0] == 0
    assert run(*command, "--measure", "mttfs", "--sil", "3")[0] == 2


def test_a_target_leaves_each_measure_its_default_method(run):
    command = ["eval", "1oo2", "lambda_du=1e-6", "tau=1y", "test_duration=8", "test_outage=one"]
    assert run(*command, "--measure", "pfd,mttf", "--pfd", "1e-3", "--no-checks")[0] == 0


def test_one_measures_variable_is_no_error_for_another(run):
    assert run("eval", "tested-channel", "--measure", "transient,pfd", "t=100")[0] == 0


def test_tables_have_one_header(run):
    sweep = ["table", *ONE, *BOTH, "--format", "csv", "--over", "tau=1000"]
    assert run(*sweep)[1] == "tau [h],pfd,SIL band of pfd,str\n1000.0,0.0005,3,2e-06\n"
    rows = run(*sweep, "--over", "mrt=0")[1].splitlines()[1:]
    assert rows == ["pfd,1000.0,0.0005", "str,1000.0,2e-06"]


def test_a_register_has_a_result_and_a_total_for_each_measure(run, tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text("SIF,voting,measure\nA,1oo1,\nA,1oo1,\nB,1oo1,pfh\n")
    _, out, _ = run("eval", "--input", path, *ONE[1:], "tau=1000", *BOTH, "--format", "json")
    rows = json.loads(out)
    assert [(row["row"], row["measure"]) for row in rows] == [
        *((2, "pfd"), (2, "str"), (3, "pfd"), (3, "str"), (4, "pfh"))
    ]
    assert [row["function_value"] for row in rows] == close([2 * PFD, 2 * STR] * 2 + [1e-6])


def test_a_python_file_has_a_function_for_each_measure(run):
    module = {}
    exec(run("derive", "1oo1", *BOTH, "--format", "python", "--no-checks")[1], module)
    assert module["pfd"](lambda_du=1e-6, tau=1000) == close(PFD)
    assert module["str"](lambda_s=2e-6) == close(STR)


@pytest.mark.parametrize(("language", "tool"), [("c", "gcc"), ("javascript", "node")])
def test_each_function_of_a_file_is_run(run, language, tool):
    program(tool)
    status, _, err = run("derive", "1oo1", *BOTH, "--format", language)
    assert status == 0
    assert err.lower().count(f"code, {language}") == 2


def test_a_workbook_has_a_calculator_for_each_measure(run, tmp_path):
    path = tmp_path / "both.xlsx"
    run("derive", "1oo1", "--measure", "pfd,pfh", "--no-checks", "-o", path)
    book = openpyxl.load_workbook(path)
    for name, value in {"lambda_du_pfd": 1e-6, "tau_pfd": 1000, "mttr_pfd": 0}.items():
        [(sheet, cell)] = book.defined_names[name].destinations
        book[sheet][cell] = value
    book.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", path]
    subprocess.run([program("soffice"), profile, *convert], check=True, capture_output=True)
    book = openpyxl.load_workbook(tmp_path / "out" / path.name, data_only=True)
    assert [book[f"Calculator_{name}"]["B4"].value for name in ("pfd", "pfh")] == close([PFD, 1e-6])


def test_every_option_with_one_value_refuses_a_second(run):
    for name, command in typer.main.get_command(app).commands.items():
        for option in command.params:
            if option.opts[0].startswith("-") and not (option.multiple or option.is_flag):
                status, _, err = run(name, option.opts[0], "1", option.opts[-1], "2")
                assert (status, f"{option.opts[0]} is given 2 times" in err) == (2, True)
    assert "contradicts" in run("chain", "1oo2", "--lumped", "--no-lumped")[2]
