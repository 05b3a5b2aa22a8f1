"""The table of methods, and the two functions that each of them gives."""

from typing import get_args

import pytest

import symsil
from symsil.methods import CHAIN_METHODS, METHODS, MethodName


def test_the_names_for_editors_are_the_tables_keys():
    assert get_args(MethodName) == tuple(METHODS)
    assert set(CHAIN_METHODS) <= set(METHODS)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_is_compared_with_one_that_is_exact(name):
    assert METHODS[METHODS[name].benchmark].is_benchmark


@pytest.mark.parametrize(
    ("method", "measure"),
    [
        ("rausand", "pfd"),
        ("pds", "csu"),
        ("t6a", "pfh"),
        ("isa", "pfd"),
        ("jigar", "pfd"),
        ("machleidt-litz", "str"),
        ("dang", "str"),
    ],
)
def test_a_published_closed_form_serves_as_its_own_code(method, measure):
    formula = symsil.derive("1oo2", measure, method)
    assert formula.numeric is None
    assert formula.written is None
