"""Which structures each method may read as a series of voted groups."""

import pytest

from symsil import Component, Group
from symsil.fault_tree.voted_groups import (
    AS_WRITTEN,
    BY_LOGIC,
    WITH_OWN_CAUSES,
    obstacle,
    voted_groups,
)
from symsil.request import Request

A, B, C = (Component(name, lambda_du=1e-6, tau=8760) for name in "abc")
PAIR = Group("pair", "1oo2", A, beta=0.1)
READINGS = AS_WRITTEN, WITH_OWN_CAUSES, BY_LOGIC
NESTED = "a vote over redundant groups, as in 'top'"


def top_of(model):
    request = Request.read(model, "pfd", "exact")
    return request.method.fault_tree(request.for_numbers({}).case).top


@pytest.mark.parametrize("reading", READINGS)
def test_a_vote_in_series_with_a_component(reading):
    pair, single = voted_groups(top_of(Group("top", "series", [PAIR, B])), reading)
    assert (pair.label, pair.k, pair.n, pair.order, len(pair.causes)) == ("pair", 1, 2, 2, 1)
    assert [component.name for component in pair.components] == ["a"]
    assert (single.label, single.k, single.n, single.vote) == ("b", 1, 1, None)


@pytest.mark.parametrize(
    ("model", "obstacles"),
    [
        (Group("top", "1oo2", Group("leg", "series", [A, B]), beta=0.1), [None, None, None]),
        (Group("top", "1oo2", Group("both", "2oo2", A, beta=0), beta=0.1), [NESTED, None, None]),
        (Group("top", "2oo2", PAIR, beta=0), [NESTED, None, None]),
        (Group("top", "2oo2", PAIR, beta=0.1), [NESTED, NESTED, None]),
        (Group("top", "1oo2", PAIR, beta=0), [NESTED, NESTED, NESTED]),
        (
            Group(
                "top", "1oo2", [Group("x", "series", [A, C]), Group("y", "series", [B, C])], beta=0
            ),
            ["shared items, such as 'c'"] * 3,
        ),
    ],
)
def test_what_each_reading_refuses(model, obstacles):
    assert [obstacle(top_of(model), reading) for reading in READINGS] == obstacles


def test_a_tree_that_was_not_refused_gives_no_groups():
    with pytest.raises(AssertionError, match="no voted group"):
        voted_groups(top_of(Group("top", "1oo2", PAIR, beta=0)), BY_LOGIC)
