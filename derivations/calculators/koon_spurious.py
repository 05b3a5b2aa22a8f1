"""Spurious trips of a voting.

Spurious trips of every voting up to four channels: k safe failures trip a koon.
"""

import symsil

PART = 3
VOTINGS = [f"{k}oo{n}" for n in range(1, 5) for k in range(1, n + 1)]


def str_simplified() -> list[symsil.Formula]:
    """Spurious trip rate of koon, as a sum over cut sets."""
    return [symsil.derive(voting, "str", "simplified") for voting in VOTINGS]


def str_exact() -> list[symsil.Formula]:
    """The exact spurious trip rate of koon."""
    return [symsil.derive(voting, "str", "exact") for voting in VOTINGS]


def mttfs_simplified() -> list[symsil.Formula]:
    """Mean time to a spurious trip of koon, from the sum over cut sets."""
    return [symsil.derive(voting, "mttfs", "simplified") for voting in VOTINGS]


def mttfs_exact() -> list[symsil.Formula]:
    """The exact mean time to a spurious trip of koon."""
    return [symsil.derive(voting, "mttfs", "exact") for voting in VOTINGS]
