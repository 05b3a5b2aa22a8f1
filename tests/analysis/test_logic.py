import pytest
import sympy as sp

import symsil


def test_structure_function_of_2oo3():
    x1, x2, x3 = sp.symbols("x1:4")
    assert symsil.logic("2oo3").structure_function == x1 * x2 + x1 * x3 + x2 * x3 - 2 * x1 * x2 * x3


def test_too_many_sets_are_counted_and_not_listed():
    with pytest.raises(symsil.SymsilError, match=r"9.89e\+28 minimal cut sets"):
        _ = symsil.logic("50oo100").cut_sets
