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
