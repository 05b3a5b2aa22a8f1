"""The runtime's checks, elementary functions and blocks, apart from any generated code."""

import math

import numpy as np
import pytest

from symsil import SymsilError
from symsil.codegen.runtime import elementary
from symsil.codegen.runtime.blocks import block_indices, in_blocks
from symsil.codegen.runtime.checks import Input, read, require
from symsil.codegen.runtime.in_place import InPlace


@pytest.mark.parametrize("value", [3, 3.0, np.float32(3), np.array(3)])
def test_a_single_number_is_read_as_a_float(value):
    assert type(read("x", value)) is float


@pytest.mark.parametrize("value", [True, "3", None, 1j, np.ma.masked_array([1.0], mask=[True])])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(SymsilError, match="x must be a number"):
        read("x", value)


@pytest.mark.parametrize("bad", [-1e-300, 0.0, 1.5, math.nan, math.inf])
def test_one_value_out_of_range_is_refused(bad):
    values = np.array([0.5, bad, 1.0])
    with pytest.raises(SymsilError, match="give a number above 0 up to 1"):
        Input("x", values, lowest=1e-300, highest=1.0).checked(values)


def test_a_negative_zero_loses_its_sign():
    values = np.array([-0.0, 0.5])
    assert not np.signbit(Input("x", values, lowest=0.0, highest=1.0).checked(values)).any()


@pytest.mark.parametrize(
    ("name", "arguments", "wanted"),
    [
        ("nonzero", [0.0], 1.0),
        ("nonzero", [1e-300], 1e-300),
        ("floor", [2.5], 2.0),
        ("exp", [0.0], 1.0),
        ("expm1", [1e-20], 1e-20),
        ("log1p", [1e-20], 1e-20),
        ("sqrt", [4.0], 2.0),
        ("minimum", [1.0, 2.0], 1.0),
        ("maximum", [1.0, 2.0], 2.0),
        ("where", [False, 1.0, 2.0], 2.0),
        ("is_whole", [0.3 / 0.1], True),
        ("is_whole", [3.000000001], False),
    ],
)
def test_a_float_stays_a_float_and_an_array_agrees(name, arguments, wanted):
    function = getattr(elementary, name)
    assert function(*arguments) == wanted
    assert type(function(*arguments)) is type(wanted)
    assert function(*(np.full(2, one) for one in arguments)).tolist() == [wanted, wanted]


@pytest.mark.parametrize("shape", [(1,), (100,), (3, 4), (7, 30), (5, 2, 3), (2, 3, 50)])
def test_blocks_cover_an_array_once(shape):
    covered = np.zeros(shape)
    for index in block_indices(shape, 16):
        assert covered[index].size <= 16
        covered[index] += 1
    assert (covered == 1).all()


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: x,
        lambda x, y: y * 2,
        lambda x, y: (x * y + x) ** 3 - np.minimum(x, y) / elementary.nonzero(x),
        lambda x, y: np.where(x + y > 0, x + y, 1.0) * (x * x) + np.where(x < 0.5, x * 2, x * 3),
        lambda x, y: np.where(x < 0.5, y, x),
    ],
)
def test_reused_buffers_give_the_formulas_own_values(formula):
    x = np.linspace(0, 1, 101)
    inputs = [Input("x", x, 0.0, 1.0), Input("y", 0.25, 0.0, 1.0)]
    found = in_blocks(formula, inputs, "undefined", block_size=16, planner=InPlace)
    assert (found == formula(x, 0.25)).all()


@pytest.mark.parametrize("planner", [None, InPlace])
def test_the_last_block_is_held_to_a_condition_and_must_have_a_value(planner):
    def with_condition(x):
        require(x < 1, "x must be below 1")
        return x * 2

    inputs = [Input("x", np.linspace(0, 1, 101), 0.0, 1.0)]
    with pytest.raises(SymsilError, match="below 1"):
        in_blocks(with_condition, inputs, "undefined", 16, planner)
    with pytest.raises(SymsilError, match="undefined"):
        in_blocks(lambda x: (1 - x) / (1 - x), inputs, "undefined", 16, planner)
