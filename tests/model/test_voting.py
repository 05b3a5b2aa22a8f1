import pytest

from symsil import SymsilError
from symsil.model.voting import Voting, read_voting


@pytest.mark.parametrize("text", ["2oo3", "2OO3", "2-out-of-3", " 2 out of 3 "])
def test_votings(text):
    assert read_voting(text) == Voting(2, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4oo3", "did you mean 3oo4"),
        ("0oo2", "impossible"),
        ("1002", "letter o"),
        ("1oo1000000", "at most 100"),
        ("1oo" + "9" * 5000, "at most 100"),
        (23, "cannot read"),
    ],
    ids=range(6),
)
def test_bad_votings(text, cause):
    with pytest.raises(SymsilError, match=cause):
        read_voting(text)
