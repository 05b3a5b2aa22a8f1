"""Unlike channels.

Votings whose channels each have their own failure rates.
"""

import symsil

PART = 10


def _formulas(vote: str, channels: int) -> list[symsil.Formula]:
    members = [
        symsil.Component(name, lambda_du=f"{name}_lambda_du", lambda_dd=f"{name}_lambda_dd")
        for name in "abc"[:channels]
    ]
    group = symsil.Group(vote, vote, members, beta="beta", beta_d="beta_d")
    model = symsil.Structure(group, tau="tau", mttr="mttr")
    return [
        symsil.derive(model, measure, method)
        for measure in ("pfd", "pfh")
        for method in ("simplified", "iec61508", "exact")
    ]


def unlike_1oo2() -> list[symsil.Formula]:
    """1oo2 with unlike channels."""
    return _formulas("1oo2", 2)


def unlike_2oo3() -> list[symsil.Formula]:
    """2oo3 with unlike channels."""
    return _formulas("2oo3", 3)
