"""Spurious trips under process demands.

Spurious trips under process demands: Dang, Schwarz and Börcsök.
"""

import math
from collections.abc import Callable

import symsil

PART = 9
YEAR = 8760


def _against_demands(
    example: str, trips_in_a_year: Callable[[float], float], lives: float
) -> list[symsil.Formula | symsil.Table]:
    """The paper reads PFS as the unreliability after one year, and solves that for a rate."""
    chain, rows = symsil.load(example), []
    for demands in (10.0**power for power in range(-8, -1)):
        pfs, frequency = (
            float(symsil.evaluate(chain, measure, lambda_de=f"{demands}/h"))
            for measure in ("probability", "frequency")
        )
        rate = trips_in_a_year(pfs) / YEAR
        rows.append([demands, pfs, rate, lives / rate, frequency])
    table = symsil.Table(
        "Against the demand rate; rates are per hour and times in hours. STR and MTTF-spurious are "
        "by the paper's relation to PFS. The last column is the chain's own frequency of trips.",
        ["demand rate", "PFS", "STR", "MTTF-spurious", "frequency"],
        rows,
    )
    return [table, *(symsil.derive(chain, measure) for measure in ("probability", "frequency"))]


def demands_1oo1() -> list[symsil.Formula | symsil.Table]:
    """One channel under demands, in 8 states.

    Dang, Schwarz and Börcsök, equations 12 and 22 to 24.
    """
    return _against_demands("demand-1oo1", lambda pfs: -math.log1p(-pfs), lives=1)


def demands_1oo2() -> list[symsil.Formula | symsil.Table]:
    """Two channels under demands, in 22 states.

    Dang, Schwarz and Börcsök, equations 67 to 69 and 31. The rate follows from 69, since their
    equation 70 has a wrong sign.
    """
    return _against_demands("demand-1oo2", lambda pfs: -math.log1p(-math.sqrt(pfs)), lives=1.5)
