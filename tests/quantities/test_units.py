from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from symsil import SymsilError
from symsil.quantities.entries import read_setting


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("lambda_du", "5e-7", Fraction(5, 10**7)),
        ("lambda_du", "500 FIT", Fraction(5, 10**7)),
        ("lambda_du", "500fit", Fraction(5, 10**7)),
        ("lambda_du", "0.5/1e6h", Fraction(5, 10**7)),
        ("lambda_du", "5E−7 1/h", Fraction(5, 10**7)),
        ("lambda_du", "0.0044/yr", Fraction(44, 87600000)),
        ("lambda_du", "1 per 10 years", Fraction(1, 87600)),
        ("tau", "6 months", 4380),
        ("tau", " 1\u00a0Year ", 8760),
        ("tau", np.int64(8760), 8760),
        ("mttr", "8h", 8),
        ("mttr", "30 min", Fraction(1, 2)),
        ("beta", "5 %", Fraction(1, 20)),
        ("beta", 0.05, Fraction(1, 20)),
        ("beta", Decimal("0.05"), Fraction(1, 20)),
        ("beta", sp.Rational(1, 20), Fraction(1, 20)),
        ("beta", sp.Float(0.05), Fraction(1, 20)),
    ],
)
def test_values_are_read_exactly(name, given, expected):
    entry = read_setting(name, given)
    assert entry.number == expected
    assert not entry.doubt


def test_a_list_may_hold_quantities():
    assert read_setting("tau", ["6 months", 8760]).number.tolist() == [4380, 8760]


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("lambda_du", -1e-6, "negative"),
        ("lambda_du", [1e-6, -1e-6], "negative"),
        ("lambda_du", float("nan"), "finite"),
        ("lambda_du", "NaN", "finite"),
        ("lambda_du", np.array([1e-6, np.inf]), "finite"),
        ("lambda_du", np.ma.array([1e-6, 2e-6], mask=[0, 1]), "masked"),
        ("lambda_du", "8 h", "is a time, but lambda_du is a rate"),
        ("lambda_du", "1/0h", "cannot read"),
        ("lambda_du", "1e-999", "limits"),
        ("lambda_du", 1j, "cannot read"),
        ("tau", "500 FIT", "is a rate, but tau is a time"),
        ("tau", 0, "no interval"),
        ("tau", "9**9**9", "limit"),
        ("tau", "1e999999999", "cannot read"),
        ("tau", 10**400, "limits"),
        ("tau", "9" * 10**5, "longer than"),
        ("tau", "8,760", "comma"),
        ("tau", "6 m", "unit 'm' is unknown"),
        ("tau", "__import__('os')", "cannot read"),
        ("tau", [[1], [1, 2]], "cannot read"),
        ("tau", True, "cannot read"),
        ("beta", 5, "did you mean 5%"),
        ("beta", "150%", "0 to 100%"),
        ("lamda_du", 1e-6, "did you mean lambda_du"),
        ("testing", "stagered", "did you mean staggered"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_bad_values_get_one_short_line(name, given, cause):
    with pytest.raises(SymsilError, match=cause) as error:
        read_setting(name, given)
    assert "\n" not in str(error.value)
    assert len(str(error.value)) < 200


@pytest.mark.parametrize(
    ("name", "given", "hint"),
    [("lambda_du", 500, "500 FIT"), ("lambda_du", "0.0044", "0.0044/yr"), ("tau", 1, "1 year")],
)
def test_unit_slips_get_a_warning_unless_the_unit_is_written(name, given, hint):
    assert hint in read_setting(name, given).doubt
    assert not read_setting(name, f"{given} h" if name == "tau" else f"{given}/h").doubt
