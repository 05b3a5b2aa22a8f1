"""Any k and n.

The formulas of a voting whose k and n are symbols. Each is checked against the fixed votings.
"""

import symsil

PART = 3.5


def general_textbook() -> list[symsil.Formula]:
    """PFD of any koon, for hidden failures alone.

    The channels have no common cause, and a repair takes no time.
    """
    keep = ["lambda_du", "tau"]
    return [
        symsil.derive("koon", "pfd", "simplified", keep=keep, beta=0),
        symsil.derive("koon", "pfd", "simplified", testing="staggered", keep=keep, beta=0),
        symsil.derive("koon", "pfd", "exact", keep=keep, beta=0),
    ]


def general_simplified() -> list[symsil.Formula]:
    """PFD, PFH and STR of any koon, as sums over cut sets."""
    return [symsil.derive("koon", measure, "simplified") for measure in ("pfd", "pfh", "str")]


def general_exact() -> list[symsil.Formula]:
    """The exact PFD, PFH and STR of any koon."""
    return [symsil.derive("koon", measure, "exact") for measure in ("pfd", "pfh", "str")]


def general_iec61508() -> list[symsil.Formula]:
    """PFD and PFH of any koon, by the equivalent mean down times of IEC 61508."""
    return [symsil.derive("koon", measure, "iec61508") for measure in ("pfd", "pfh")]
