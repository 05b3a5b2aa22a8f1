"""Sample registers. NAME.right.csv has the same groups as NAME, in the plainest form."""

import json
import shlex
from pathlib import Path

import pytest
from support import close

SAMPLES = Path(__file__).parents[1] / "data" / "cases" / "registers"
FILES = sorted(path.name for path in SAMPLES.iterdir() if path.stem.count(".") == 0)
AMBIGUOUS = {
    "certified-row.csv": ("row 3 names no function", "--cell G3=SIF-1"),
    "hidden-rows.xlsx": ("row 3 is hidden", "--accept row:3 --ignore row:4"),
    "years-under-hours.csv": ("row 3 has a doubtful tau", "--cell 'E3=1 year'"),
}
"""For each, the cause for which its total is withheld, and the options that settle it."""


@pytest.fixture
def evaluate(run):
    def evaluate(path, *arguments):
        status, out, _ = run("eval", "--input", path, "--format", "json", *arguments)
        return status, json.loads(out)

    return evaluate


def figures(rows):
    totals = [row.get("function_value") for row in rows]
    return [row["value"] for row in rows] + totals


@pytest.mark.parametrize("name", [name for name in FILES if name != "plant.csv"])
def test_a_sample_gives_its_right_result(evaluate, name):
    cause, options = AMBIGUOUS.get(name, ("", ""))
    if cause:
        status, rows = evaluate(SAMPLES / name)
        assert (status, rows[0]["function_value"]) == (0, None)
        assert cause in rows[0]["function_note"]
        assert evaluate(SAMPLES / name, "--check")[0] == 1
    given = ["tau=1y"] if name == "interval-in-words.csv" else []
    status, rows = evaluate(SAMPLES / name, "--check", *given, *shlex.split(options))
    _, right = evaluate((SAMPLES / name).with_suffix(".right.csv"))
    assert status == 0
    # The right file has the certificate's figure as a rate, to five digits.
    tolerance = 1e-4 if name == "certified-row.csv" else 1e-12
    assert figures(rows) == [one and close(one, tolerance) for one in figures(right)]


@pytest.mark.parametrize("name", FILES)
def test_a_sample_can_be_recomputed_from_its_results(run, evaluate, tmp_path, name):
    given = ["mrt=2d", "beta=3%"]
    _, first = evaluate(SAMPLES / name, *given)
    run("eval", "--input", SAMPLES / name, *given, "-o", tmp_path / "out.csv")
    _, again = evaluate(tmp_path / "out.csv")
    assert first[0]["value"]
    assert figures(again) == [one and close(one) for one in figures(first)]
