import pytest
import sympy as sp
from support import close, rows

import symsil

du, dd, beta, beta_d, tau, mrt, mttr = sp.symbols("lambda_du lambda_dd beta beta_d tau mrt mttr")
L = (1 - beta) * du + (1 - beta_d) * dd
CE, GE, G2E = ((du * (tau / j + mrt) + dd * mttr) / (du + dd) for j in (2, 3, 4))
COMMON = beta * du * (tau / 2 + mrt) + beta_d * dd * mttr


@pytest.mark.parametrize("row", rows("iec61508.csv"))
def test_the_standards_tables(row):
    given = {k: v for k, v in row.items() if k not in ("table", "voting", "expected")}
    value = symsil.evaluate(row["voting"], method="iec61508", **given)
    assert float(f"{value:.1e}") == float(row["expected"])
    measure = given.pop("measure")
    given = {k: v for k, v in given.items() if (k, v) != ("ptc", "1")}
    formula = symsil.derive(row["voting"], measure, "iec61508", keep=given)
    assert symsil.lambdify(formula)(**given) == close(value)


@pytest.mark.parametrize(
    ("voting", "measure", "published"),
    [
        ("1oo1", "pfd", (du + dd) * CE),
        ("2oo2", "pfd", 2 * (du + dd) * CE),
        ("1oo2", "pfd", 2 * L**2 * CE * GE + COMMON),
        ("2oo3", "pfd", 6 * L**2 * CE * GE + COMMON),
        ("1oo3", "pfd", 6 * L**3 * CE * GE * G2E + COMMON),
        ("2oo4", "pfd", 24 * L**3 * CE * GE * G2E + COMMON),
        ("3oo3", "pfh", 3 * du),
        ("1oo2", "pfh", 2 * L * (1 - beta) * du * CE + beta * du),
        ("2oo3", "pfh", 6 * L * (1 - beta) * du * CE + beta * du),
        ("1oo3", "pfh", 6 * L**2 * (1 - beta) * du * CE * GE + beta * du),
    ],
    ids=range(10),
)
def test_published_formulas(voting, measure, published):
    difference = symsil.derive(voting, measure, "iec61508").expanded() - published
    assert sp.expand(sp.numer(sp.together(difference))) == 0


def test_down_times_are_named_as_in_the_standard():
    assert {"t_CE", "t_GE", "t_G2E"} <= set(
        map(str, symsil.derive("1oo3", method="iec61508").definitions)
    )


def test_pfh_says_that_it_assumes_shutdown():
    assert any("shutdown" in line for line in symsil.derive("1oo2", "pfh", "iec61508").assumptions)


def test_zero_rates_give_zero():
    calculator = symsil.lambdify(symsil.derive("2oo3", method="iec61508"))
    assert calculator(lambda_du=0, lambda_dd=0, tau=8760, mttr=8, beta=0.1) == 0


@pytest.mark.parametrize(
    "case",
    [
        {"testing": "staggered"},
        {"measure": "mdt"},
        {"measure": "str"},
        {"on_detected": "trip"},
        {"measure": "pfh", "on_detected": "repair"},
        {"pst_coverage": 0.5, "pst_interval": 730},
        {"ptc": 0.9, "mission_time": 87600, "replacement": "staggered"},
    ],
)
def test_what_the_standard_does_not_cover_is_refused(case):
    with pytest.raises(symsil.SymsilError, match=r"does not cover .*: use simplified(,| or) exact"):
        symsil.derive("1oo2", method="iec61508", **case)
