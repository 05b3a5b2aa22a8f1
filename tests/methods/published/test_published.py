"""The published methods against their sources' tables, and against each other."""

import csv
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import BARE, RATE, ROOT, SMALL, TAU, close

import symsil

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")


# The printed cells that their own formulas do not give, with what those give. Each value is worked
# out again below without symsil, and every other cell must be met as printed.
FIGURE_6_18_MISPRINTS = {
    "1.1183e-5": "1.1186e-5",
    "2.2122e-5": "2.2123e-5",
    "1.1064e-4": "1.1068e-4",
}
TABLE_B_1_MISPRINTS = {("3.0", "4"): "0.37945"}
TABLE_7_MISPRINTS = {
    "1oo2 4380 5e-6 0.1 weibull": "2.139E-01",
    "1oo2 4380 5e-6 1 weibull": "1.573E-04",
    "1oo2 4380 2.5e-5 0.1 weibull": "2.678E-01",
    "1oo2 4380 2.5e-5 0.1 jigar-weibull": "2.657E-01",
    "1oo2 8760 5e-6 0.1 jigar-weibull": "2.346E-01",
    "1oo2 8760 2.5e-5 0.1 weibull": "2.937E-01",
    "1oo3 8760 5e-6 2.5 weibull": "7.611E-12",
    "1oo4 8760 5e-5 1.5 weibull": "6.341E-04",
    "1oo4 8760 5e-5 2.5 weibull": "1.926E-05",
    "1oo4 13140 5e-5 1.5 weibull": "4.997E-03",
    "1oo4 13140 5e-5 2.5 weibull": "7.854E-04",
    "1oo4 13140 7.5e-5 0.1 weibull": "1.280E-01",
    "1oo4 13140 7.5e-5 1.5 weibull": "3.026E-02",
}


def published(name):
    with (ROOT / "derivations" / "published" / name).open() as file:
        return list(csv.DictReader(file))


def meets(value, printed, units=0.5):
    return (
        abs(value - float(printed))
        <= units * 1.000001 * 10.0 ** Decimal(printed).as_tuple().exponent
    )


@pytest.mark.parametrize(
    ("method", "settings", "cells"),
    [
        ("iec61508", {}, ["3.57e-6", "6.48e-8", "2.69e-3"]),
        ("rausand", {}, ["3.53e-6", "5.49e-8", "2.69e-3"]),
        ("iec61508", {"beta_multiplier": "annex_d"}, ["5.29e-6", "6.48e-8", "2.69e-3"]),
    ],
)
def test_glaesner_table_6_2(method, settings, cells):
    parts = symsil.analyse("svend-hipps", method=method, **settings).subsystems
    values = [parts[0].value, parts[1].value, sum(part.value for part in parts[2:])]
    assert all(map(meets, values, cells)), values


@pytest.mark.parametrize(
    ("rate", "tau", "cells"),
    [
        (5e-7, 4380, ["1.1183e-5", "1.1217e-5", "1.117e-5"]),
        (5e-7, 8760, ["2.2180e-5", "2.2299e-5", "2.2122e-5"]),
        (2.5e-6, 8760, ["1.1209e-4", "1.1508e-4", "1.1064e-4"]),
    ],
)
def test_glaesner_figure_6_18(rate, tau, cells):
    given = {"lambda_d": rate, "dc": 0.9, "tau": tau, "beta": 0.1, "beta_d": 0.05, "mttr": 8}
    values = [symsil.evaluate(voting, method="iec61508", **given) for voting in ("1oo2", "2oo3")]
    values.append(symsil.evaluate("1oo2D", form="older", lambda_sd=0.9 * rate, **given))
    for value, by_hand, cell in zip(values, figure_6_18_by_hand(rate, tau), cells, strict=True):
        assert value == close(by_hand)
        assert meets(by_hand, FIGURE_6_18_MISPRINTS.get(cell, cell))
        assert meets(by_hand, cell) == (cell not in FIGURE_6_18_MISPRINTS)


def figure_6_18_by_hand(rate, tau):
    """The standard's 1oo2, 2oo3 and older 1oo2D, with DC 90 %, β 10 %, β_D 5 % and 8 h."""
    du, dd = 0.1 * rate, 0.9 * rate
    own, common = 0.9 * du + 0.95 * dd, 0.1 * du * (tau / 2 + 8) + 0.05 * dd * 8

    def down_times(detected):
        t_ce, t_ge = ((du * (tau / j + 8) + detected * 8) / (du + detected) for j in (2, 3))
        return t_ce * t_ge

    pair = own**2 * down_times(dd)
    diagnostic = 2 * 0.9 * du * (own + dd) * down_times(2 * dd)
    return 2 * pair + common, 6 * pair + common, diagnostic + common


def test_1oo2d():
    given = {
        "lambda_d": 5e-6,
        "dc": 0.99,
        "lambda_sd": 4.95e-6,
        "beta": 0.02,
        "beta_d": 0.01,
        "tau": 8760,
        "mttr": 8,
    }
    assert meets(symsil.evaluate("1oo2D", form="older", **given), "4.8e-6")
    # Jigar (2013), 4.29, by hand.
    t_ce = (5e-8 * 4388 + 9.9e-6 * 8) / 9.95e-6
    own = 2 * 4.9e-8 * (4.9e-8 + 0.99 * 4.95e-6 + 4.95e-6) * t_ce * 2928
    assert symsil.evaluate("1oo2D", comparison_efficiency=0.98, **given) == close(
        own + 0.04 * 4.95e-6 * t_ce + 1e-9 * 4388
    )


@pytest.mark.parametrize("method", ["iec61508", "pds", "rausand", "jigar"])
def test_jigar_appendix_c(method):
    for row in published("jigar-c.csv"):
        given = {name: row[name] for name in ("lambda_d", "dc", "tau", "beta")}
        given |= {"beta_d": float(row["beta"]) / 2, "mttr": 730, "mrt": 365}
        if method == "iec61508" and row["voting"] == "1oo3":
            given["beta_multiplier"] = "annex_d"
        if method in ("pds", "jigar") or "beta_multiplier" in given:
            given["variant"] = "printed"
        value = symsil.evaluate(row["voting"], "csu" if method == "pds" else "pfd", method, **given)
        assert meets(value, row[method]), (row, value)


def test_jigar_table_b_1():
    for row in published("jigar-b1.csv"):
        shape = row.pop("shape")
        for k, cell in row.items():
            value = float(symsil.factors.weibull(int(k), shape))
            assert meets(value, TABLE_B_1_MISPRINTS.get((shape, k), cell)), (shape, k)
    for (shape, k), cell in TABLE_B_1_MISPRINTS.items():
        assert meets(multiplier_by_quadrature(int(k), float(shape)), cell)


def multiplier_by_quadrature(k, shape):
    """Jigar's A_k: (the mean life of one channel over that of the last of k)^shape."""

    def mean_life(count):
        return mpmath.quad(lambda t: 1 - (-mpmath.expm1(-(t**shape))) ** count, [0, 1, 3, 10])

    return float((mean_life(1) / mean_life(k)) ** shape)


@pytest.mark.parametrize(
    ("k", "cells"),
    list(
        enumerate(["1/2 1/3 3/11 6/25 30/137", "1 1 12/11 6/5", "3/2 2 30/11", "2 10/3", "5/2"], 1)
    ),
)
def test_jigar_table_7_1(k, cells):
    for n, cell in enumerate(cells.split(), k):
        formula = symsil.derive(
            f"{k}oo{n}", method="jigar-weibull", keep=BARE, shape=1, variant="printed"
        )
        assert sp.simplify(formula.expanded()) == sp.Rational(cell) * (RATE * TAU) ** (n - k + 1)


def by_quadrature(k, n, load, shape, number=1):
    def down(u):
        q = -mpmath.expm1((load * (number - 1)) ** shape - (load * (number - 1 + u)) ** shape)
        return sum(
            mpmath.binomial(n, j) * q**j * (1 - q) ** (n - j) for j in range(n - k + 1, n + 1)
        )

    with mpmath.workdps(40):
        load = mpmath.mpf(load)
        scale = down(1)
        return float(scale * mpmath.quad(lambda u: down(u) / scale, [0, 1]))


def test_jigar_tables_7_2_and_7_3():
    missed = set()
    for row in published("jigar-7.csv"):
        given = {name: row[name] for name in ("tau", "lambda_du", "shape")}
        n, shape = int(row["voting"][-1]), float(row["shape"])
        load = float(Fraction(row["tau"]) * Fraction(row["lambda_du"]))
        for method in "weibull", "jigar-weibull":
            value = symsil.evaluate(row["voting"], method=method, **given)
            cell = " ".join([row["voting"], *given.values(), method])
            if not meets(value, row[method], units=1):
                missed.add(cell)
                assert meets(value, TABLE_7_MISPRINTS[cell]), cell
            if method == "weibull":
                assert value == close(by_quadrature(1, n, load, shape))
            elif cell in TABLE_7_MISPRINTS:
                # Equation 7.27 for 1oo2, where the multiplier is (2 - 2^(-1/shape))^-shape.
                multiplier = (2 - 2 ** (-1 / shape)) ** -shape
                failed = -np.expm1(-(load**shape))
                assert value == close(multiplier * failed * by_quadrature(1, 1, load, shape))
    assert missed == TABLE_7_MISPRINTS.keys()


@pytest.mark.parametrize("number", [1, 2, 7])
def test_weibull_forecast(number):
    value = symsil.evaluate(
        "2oo4", method="weibull", lambda_du=1e-5, tau=4380, shape=1.7, interval_number=number
    )
    assert value == close(by_quadrature(2, 4, 0.0438, 1.7, number))


@pytest.mark.parametrize(("k", "n"), [(k, n) for n in range(2, 7) for k in range(1, n)])
def test_four_methods_coincide(k, n):
    first, *others = (
        symsil.derive(f"{k}oo{n}", method=method, keep=[*BARE, "beta"]).expanded()
        for method in ("simplified", "iec61508", "rausand", "t6a")
    )
    assert first.has(sp.Symbol("beta"))
    assert [sp.expand(other - first) for other in others] == [0, 0, 0]


SAFE = {"lambda_s": 2e-6, "beta_s": 0.1, "mttr": 8}
TRIPPING = {**SAFE, "lambda_dd": 1e-6, "lambda_sys_safe": 1e-8}


@pytest.mark.parametrize(
    ("voting", "method", "given", "expected"),
    [
        ("1oo2", "isa", TRIPPING, 2 * 3e-6 + 0.1 * 3e-6 + 1e-8),
        ("2oo3", "isa", TRIPPING, 6 * 2e-6 * 3e-6 * 8 + 0.1 * 3e-6 + 1e-8),
        ("1oo2", "pds", SAFE, 4e-6),
        ("2oo3", "pds", SAFE, 2 * 0.1 * 2e-6),
        ("2oo4", "pds", SAFE, 2.8 * 0.1 * 2e-6),
        ("1oo2", "machleidt-litz", SAFE, 1.9 * 2e-6),
        ("2oo3", "machleidt-litz", SAFE, 0.1 * 2e-6),
        ("1oo1", "dang", {**SAFE, "false_demands": 0.01, "demand_rate": 1e-4}, 3e-6),
    ],
)
def test_dang_table_iii(voting, method, given, expected):
    assert symsil.evaluate(voting, "str", method, **given) == close(expected)


def test_pfs_and_its_level(run):
    with mpmath.workdps(40):
        expected = float(mpmath.quad(lambda t: -mpmath.expm1(-t / 10**6), [0, 8760]) / 8760)
    assert symsil.evaluate("1oo1", "pfs", lambda_s=1e-6, mttr=8) == close(expected)
    assert "STL 2" in run("eval", "1oo1", "lambda_s=1e-6", "mttr=8", "--measure", "pfs")[1]


IMPERFECT = [*BARE, "lambda_dd", "mttr", "beta", "ptc", "mission_time"]


@pytest.mark.parametrize("voting", ["1oo1", "2oo3"])
@pytest.mark.parametrize(
    ("measure", "method", "settings"),
    [
        *(
            ("pfd", method, {})
            for method in ("rausand", "pds", "t6a", "isa", "jigar", "weibull", "jigar-weibull")
        ),
        ("csu", "pds", {"keep": [*IMPERFECT, "p_tif", "test_duration"], "test_outage": "one"}),
        ("pfd", "t6a", {"keep": IMPERFECT, "factors": "fit"}),
        ("pfh", "t6a", {"keep": IMPERFECT, "testing": "staggered", "replacement": "staggered"}),
        ("pfd", "iec61508", {"beta_multiplier": "annex_d", "variant": "printed"}),
        ("pfd", "weibull", {"keep": [*BARE, "shape"], "interval_number": 3}),
        *(("pfs", method, {}) for method in ("pds", "isa", "machleidt-litz")),
    ],
)
def test_they_verify(voting, measure, method, settings):
    assert symsil.verify(symsil.derive(voting, measure, method, **settings)).passed


@pytest.mark.parametrize("voting", [one for one in SMALL if one[0] != one[-1]])
def test_t6a_approaches_exact_with_residual_failures(voting):
    given = {
        "lambda_du": 1e-12,
        "tau": 8760,
        "ptc": 0.8,
        "mission_time": 87600,
        "beta": 0,
        "mttr": 0,
    }
    assert symsil.evaluate(voting, method="t6a", **given) == close(
        symsil.evaluate(voting, method="exact", **given), 1e-6
    )


@pytest.mark.parametrize(
    ("voting", "method", "settings", "message"),
    [
        ("2oo7", "pds", {}, "no C_MooN is tabulated: use simplified, exact, .*iec61508"),
        (
            "1oo2",
            "iec61508",
            {"testing": "staggered"},
            "staggered testing: use simplified, exact, .*t6a",
        ),
        ("1oo2", "exact", {"shape": 2}, "shape: use weibull or jigar-weibull"),
        ("1oo2D", "iec61508", {}, "comparison_efficiency"),
    ],
)
def test_a_case_outside_the_source(voting, method, settings, message):
    with pytest.raises(symsil.SymsilError, match=message):
        symsil.evaluate(voting, method=method, lambda_du=1e-6, tau=8760, beta=0, **settings)


@pytest.mark.parametrize(
    "method", ["rausand", "pds", "t6a", "isa", "jigar", "iec61508", "markov", "markov-steady"]
)
def test_the_subsystems_add_up(method):
    analysis = symsil.analyse("svend-hipps", method=method)
    assert sum(part.value for part in analysis.subsystems) == close(analysis.value)


def test_jigar_needs_its_interval():
    with pytest.raises(symsil.SymsilError, match="detected failures alone"):
        symsil.evaluate("1oo2", method="jigar", lambda_du=0, lambda_dd=1e-6, tau=8760, mttr=8)


def test_a_test_costs_its_time_with_nothing_to_find():
    assert symsil.evaluate("1oo1", "csu", lambda_du=0, tau=8760, test_duration=8) == close(8 / 8760)


def test_jigar_is_never_negative():
    assert (
        symsil.evaluate(
            "2oo3", method="jigar", lambda_du=1e-4, lambda_dd=9e-4, tau="5y", beta=0, mttr=24
        )
        > 1
    )


def test_the_isa_rate_of_2oo4_is_the_square():
    assert symsil.evaluate(
        "2oo4", "str", "isa", lambda_s=1e-7, lambda_dd=1e-5, beta=0, mttr=8
    ) == close(12 * 1.01e-5**2 * 8)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"method": "weibull", "shape": 2, "interval_number": 2.5}, "whole number"),
        (
            {"ptc": 0, "mission_time": "10y", "pst_coverage": 0.6, "pst_interval": 730},
            "exceeds ptc",
        ),
        ({"mttr": np.timedelta64(2, "Y")}, "cannot read mttr"),
    ],
)
def test_evaluate_holds_to_every_condition(given, message):
    with pytest.raises(symsil.SymsilError, match=message):
        symsil.evaluate("1oo1", lambda_du=1e-6, tau=8760, **given)
