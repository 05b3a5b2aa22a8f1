"""Markov chains of the common votings."""

import symsil

PART = 6


def pfd_markov() -> list[symsil.Formula]:
    """PFDavg over the test cycle, and with the test taken as a repair."""
    return [
        symsil.derive(voting, "pfd", method)
        for method in ("markov", "markov-steady")
        for voting in ("1oo1", "1oo2", "2oo3")
    ]
