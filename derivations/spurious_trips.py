"""Spurious trips."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from _book import (
    DANGEROUS,
    SAFE,
    VOTINGS,
    YEAR,
    Voting,
    beta_s,
    by_voting,
    k,
    lambda_s,
    load_limit,
    mttr,
    n,
    value,
)

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Equation, Result
from symsil.handbook.figures import Axis, Curve, plot

PART = 6
QUESTION = "How often does a voting stop the plant for no reason?"
CALCULATORS = ["str_simplified", "str_exact", "mttfs_simplified", "mttfs_exact", "pfs_simplified"]

own = sp.Symbol("lambda_own", positive=True)
OWN_RATE = (1 - beta_s) * lambda_s
# One of k channels fails safe while the other k - 1 are being restored.
TRIPS = k * sp.binomial(n, k) * own**k * mttr ** (k - 1) + beta_s * lambda_s


def general_formula() -> Iterator[Block]:
    """The general formula."""
    redundant = in_positive_symbols(symsil.derive("koon", "str")).args[0].expr
    # SymPy splits the power of a product only if it knows that the factors are positive.
    share = sp.Symbol("share", positive=True)
    agree(*(one.subs(beta_s, 1 - share) for one in (TRIPS.subs(own, OWN_RATE), redundant)))
    yield (
        "The argument of [[high_demand]] holds on the safe side too, where a cut set has $k$ "
        "channels. A safe failure is noticed at once, so a channel votes for a trip with the "
        "constant probability $lambda_own mttr$. The plant trips when one of the $k$ channels "
        "fails while the others already vote, or by a common cause. For $k > 1$,"
    )
    yield Result(
        Equation("STR", TRIPS, approximate=True),
        Equation(own, OWN_RATE, note="a channel's own safe failures"),
    )

    def row(voting: Voting) -> Iterator[Any]:
        trips = voting.n * lambda_s if voting.k == 1 else voting.of(TRIPS)
        formula = symsil.derive(voting.name, "str")
        agree(trips.subs(own, OWN_RATE), formula)
        yield from (trips, f"$rho$ ≤ {load_limit(formula)}")
        yield from (value(voting.name, "str", one, **SAFE) for one in ("simplified", "exact"))
        yield value(voting.name, "mttfs", "exact", **SAFE) / YEAR

    yield by_voting(
        "$STR$ per hour, and the exact mean years between trips. Here the load $rho$ is "
        "$lambda_s mttr$. Where $k = 1$ the formula takes no credit for the common cause, and its "
        "range is for $beta_s = 0$.",
        ["formula", "range", "worked", "exact", "years"],
        row,
    )
    yield (
        "If a detected dangerous failure also votes for a trip (`on_detected=trip`), it moves to "
        "this side: add $lambda_dd$ to $lambda_s$, with its own share $beta_d$."
    )


def trade_off() -> Iterator[Block]:
    """Safety against availability."""
    yield (
        "A second channel in 1oo2 makes the function safer, and doubles its trips. In 2oo2 it does "
        "the opposite. To gain on both sides, a plain voting needs three channels, in 2oo3. A pair "
        "needs the diagnostics of [[switch_over]]."
    )
    marks = [
        Curve(
            voting.name,
            value(voting.name, "mttfs", "exact", **SAFE) / YEAR,
            value(voting.name, "pfd", "exact", **DANGEROUS),
        )
        for voting in VOTINGS[:4]
    ]
    yield plot(
        "The votings of the worked channel. The best place is at the lower right.",
        Axis("mean years between spurious trips", 10, 1e4, logarithmic=True),
        Axis("PFDavg", 1e-5, 1e-2, logarithmic=True),
        marks,
    )
