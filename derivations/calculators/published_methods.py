"""The published methods."""

from typing import Any

import symsil

PART = 4
COMMON = "1oo1", "1oo2", "2oo2", "1oo3", "2oo3"


def _each(
    measure: str, method: str, votings: tuple[str, ...] = COMMON, **settings: Any
) -> list[symsil.Formula]:
    return [symsil.derive(voting, measure, method, **settings) for voting in votings]


def pfd_1oo2d() -> list[symsil.Formula]:
    """PFDavg of 1oo2D by IEC 61508-6, in the current and the older form."""
    return [symsil.derive("1oo2D"), symsil.derive("1oo2D", form="older")]


def pfd_rausand() -> list[symsil.Formula]:
    """PFDavg by Rausand's method."""
    return _each("pfd", "rausand")


def pfd_pds() -> list[symsil.Formula]:
    """PFDavg by the PDS method."""
    return _each("pfd", "pds")


def csu_pds() -> list[symsil.Formula]:
    """Critical safety unavailability by the PDS method."""
    return _each(
        "csu",
        "pds",
        keep=["lambda_du", "lambda_dd", "tau", "mttr", "beta", "p_tif", "test_duration"],
    )


def t6a() -> list[symsil.Formula]:
    """PFDavg and failure rate by The 61508 Association."""
    keep = ["lambda_du", "lambda_dd", "tau", "mttr", "beta", "beta_d", "ptc", "mission_time"]
    return _each("pfd", "t6a", keep=keep) + _each("pfh", "t6a", keep=keep)


def pfd_isa() -> list[symsil.Formula]:
    """PFDavg by ISA-TR84.00.02, with systematic failures."""
    return _each("pfd", "isa", keep=["lambda_du", "lambda_dd", "tau", "mttr", "beta", "lambda_sys"])


def pfd_jigar() -> list[symsil.Formula]:
    """PFDavg by Jigar's combination of detected and undetected failures."""
    return _each("pfd", "jigar")


def pfd_weibull() -> list[symsil.Formula]:
    """PFDavg of channels that age, exact and by Jigar's multiplier."""
    return _each("pfd", "weibull", beta=0) + _each("pfd", "jigar-weibull", beta=0)


def str_published() -> list[symsil.Formula]:
    """Spurious trip rates by the published methods."""
    return [
        *_each("str", "isa", ("1oo1", "1oo2", "2oo2", "2oo3", "2oo4")),
        *_each("str", "pds"),
        *_each("str", "machleidt-litz", ("1oo1", "1oo2", "2oo3")),
        *_each(
            "str",
            "dang",
            ("1oo1", "1oo2"),
            keep=["lambda_s", "beta_s", "false_demands", "demand_rate"],
        ),
    ]


def pfs_simplified() -> list[symsil.Formula]:
    """The probability of a spurious trip."""
    return _each("pfs", "simplified")
