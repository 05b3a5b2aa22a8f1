"""Numeric tables."""

from collections.abc import Iterator

import numpy as np
from _book import YEAR, percent, value

import symsil
from symsil.handbook.blocks import Block

KIND = "appendix"
PART = 1
QUESTION = "What do the formulas of IEC 61508-6 give for common data?"
CALCULATORS = ["pfd_iec61508", "pfh_iec61508"]

VOTINGS = "1oo1", "2oo2", "1oo2", "2oo3", "1oo3"
RATES = np.array([5e-8, 2.5e-7, 5e-7, 2.5e-6, 5e-6, 2.5e-5])
REPAIR = 8


def _table(measure: str, tau: int, caption: str) -> symsil.Table:
    rows = []
    for voting in VOTINGS:
        for dc in 0, 0.6, 0.9, 0.99:
            for beta in (0.02, 0.1, 0.2) if voting[0] != voting[-1] else (0,):
                given = {"dc": dc, "beta": beta, "beta_d": beta / 2, "tau": tau, "mttr": REPAIR}
                figures = value(voting, measure, "iec61508", lambda_d=RATES, **given)
                cells = (float(one) if one <= 0.1 else "> 0.1" for one in figures)
                rows.append([voting, percent(dc), percent(beta) if beta else "", *cells])
    header = ["voting", "DC", "$beta$", *(f"{rate:.1e}" for rate in RATES)]
    return symsil.Table(f"{caption}, by the dangerous rate $lambda_d$ per hour.", header, rows)


def tables() -> Iterator[Block]:
    """The tables."""
    yield (
        f"These tables are computed from the formulas of [[iec61508]], with repair in {REPAIR} h "
        "and $beta_d = beta/2$. The factor of Annex D on $beta$ is not applied. $PFD_avg$ is well "
        "above its exact value where $lambda_du tau$ exceeds about 0.1. $PFH$ assumes a shutdown "
        "on a detected failure. With redundancy and diagnostics it can be far too low, even at "
        "such a load."
    )
    years = {"six months": YEAR // 2, "year": YEAR, "two years": 2 * YEAR, "ten years": 10 * YEAR}
    for name, tau in years.items():
        yield _table("pfd", tau, f"$PFD_avg$ with a proof test every {name}")
    for name, tau in {"month": YEAR // 12, "year": YEAR}.items():
        yield _table("pfh", tau, f"$PFH$ with a proof test every {name}")
