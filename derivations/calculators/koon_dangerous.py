"""Dangerous failures of a voting.

Dangerous failures of every voting up to four channels.
"""

import symsil

PART = 2
VOTINGS = [f"{k}oo{n}" for n in range(1, 5) for k in range(1, n + 1)]

# Unless told otherwise, a formula keeps both rates, both betas, the interval and both repair times.
WITH_COVERAGE = ["lambda_du", "tau", "beta", "ptc", "mission_time"]


def pfd_textbook() -> list[symsil.Formula]:
    """The textbook PFDavg of koon.

    Independent undetected failures alone, with perfect tests and no repair time.
    """
    return [
        symsil.derive(voting, keep=["lambda_du", "tau"], beta=0, testing=testing)
        for testing in ("synchronous", "staggered")
        for voting in VOTINGS
    ]


def pfd_simplified() -> list[symsil.Formula]:
    """PFDavg of koon, as a sum over cut sets."""
    return [symsil.derive(voting, "pfd", "simplified") for voting in VOTINGS]


def pfd_simplified_staggered() -> list[symsil.Formula]:
    """PFDavg of koon with staggered tests, as a sum over cut sets."""
    return [symsil.derive(voting, "pfd", "simplified", testing="staggered") for voting in VOTINGS]


def pfd_simplified_imperfect() -> list[symsil.Formula]:
    """PFDavg of koon with imperfect proof tests, as a sum over cut sets.

    What a proof test misses stays until the overhaul at the end of the mission.
    """
    return [symsil.derive(voting, "pfd", "simplified", keep=WITH_COVERAGE) for voting in VOTINGS]


def pfd_exact() -> list[symsil.Formula]:
    """The exact PFDavg of koon."""
    return [symsil.derive(voting, "pfd", "exact") for voting in VOTINGS]


def pfd_exact_staggered() -> list[symsil.Formula]:
    """The exact PFDavg of koon with staggered tests."""
    return [symsil.derive(voting, "pfd", "exact", testing="staggered") for voting in VOTINGS]


def pfd_iec61508() -> list[symsil.Formula]:
    """PFDavg of koon by IEC 61508-6."""
    return [symsil.derive(voting, "pfd", "iec61508") for voting in VOTINGS]


def pfh_simplified() -> list[symsil.Formula]:
    """PFH of koon, as a sum over cut sets."""
    return [symsil.derive(voting, "pfh", "simplified") for voting in VOTINGS]


def pfh_exact() -> list[symsil.Formula]:
    """The exact PFH of koon."""
    return [symsil.derive(voting, "pfh", "exact") for voting in VOTINGS]


def pfh_iec61508() -> list[symsil.Formula]:
    """PFH of koon by IEC 61508-6."""
    return [symsil.derive(voting, "pfh", "iec61508") for voting in VOTINGS]


def mdt_simplified() -> list[symsil.Formula]:
    """Mean down time of koon, from the sums over cut sets."""
    return [symsil.derive(voting, "mdt", "simplified") for voting in VOTINGS]


def mdt_exact() -> list[symsil.Formula]:
    """The exact mean down time of koon."""
    return [symsil.derive(voting, "mdt", "exact") for voting in VOTINGS]
