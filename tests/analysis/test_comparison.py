import json

from support import close

import symsil


def test_compare_shows_the_side_and_a_changed_band():
    comparison = symsil.compare("1oo2", lambda_du=2.1e-6, tau=8760, beta=0)
    load = 2.1e-6 * 8760
    assert comparison["fta"].value == close(load**2 / 4)
    assert (comparison["fta"].safe, comparison["fta"].band_changes) == (False, True)
    assert (comparison["simplified"].safe, comparison["simplified"].band_changes) == (True, False)
    assert "weibull" in comparison.not_covered


def test_compare_on_the_command_line(run):
    status, out, _ = run("compare", "svend-hipps", "--format", "json")
    rows = {row["method"]: row for row in json.loads(out)["rows"]}
    assert status == 0
    assert rows["exact"]["value"] == close(2.693019492784e-3, 1e-10)


def test_unsafe_is_kept_for_a_difference_that_matters(run):
    # The hidden failures, which fta has a quarter too low, are a tiny part beside the common cause.
    given = {"lambda_du": 1e-9, "tau": 8760, "beta": 0.1}
    row = symsil.compare("1oo2", **given)["fta"]
    assert (0.9999 < row.ratio < 1, row.safe, row.unsafe) == (True, False, False)
    assert "UNSAFE" not in run("compare", "1oo2", "lambda_du=1e-9", "tau=1y", "beta=0.1")[1]
    assert "UNSAFE" in run("compare", "1oo2", "lambda_du=1e-9", "tau=1y", "beta=0")[1]


def test_a_small_difference_is_unsafe_across_a_band():
    # With x = λτ, fta gives βx/2 + (0.9x)²/4 = 0.99999e-4, and exact about 1.0023e-4.
    row = symsil.compare("1oo2", lambda_du=1.98404e-3 / 8760, tau=8760, beta=0.1)["fta"]
    assert (row.ratio > 0.99, row.band_changes, row.unsafe) == (True, True, True)
