"""High demand: the rate of failure."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from _book import (
    DANGEROUS,
    HIDDEN,
    REDUNDANT,
    VOTINGS,
    YEAR,
    Voting,
    beta,
    beta_d,
    by_voting,
    hidden_only,
    k,
    lambda_dd,
    lambda_du,
    load_limit,
    m,
    mean,
    mttr,
    n,
    percent,
    t,
    value,
)
from repair_and_common_cause import OWN_FAILURES, Q, q, x

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Display, Equation, Result

PART = 5
QUESTION = "How often does a voting fail, for how long, and how soon?"
CALCULATORS = ["pfh_simplified", "pfh_exact", "mdt_simplified", "mdt_exact"]

rate, PFH_CCF = sp.symbols("lambda_ind PFH_CCF", positive=True)
RATES = {
    rate: (1 - beta) * lambda_du + (1 - beta_d) * lambda_dd,
    PFH_CCF: beta * lambda_du + beta_d * lambda_dd,
}
# A cut set is completed by any one of its m channels, while the others are down.
FREQUENCY = sp.binomial(n, m) * m * rate * q ** (m - 1)
INDEPENDENT = sp.binomial(n, m) * rate * ((x + Q) ** m - Q**m) / x


def general_formula() -> Iterator[Block]:
    """The general formula."""
    yield (
        "$PFH$ counts the entries into the failed state. A cut set is completed when one of its "
        "$m$ channels fails while the others are down, each with the probability $q$ of "
        "[[repair_and_common_cause]]. A channel fails by itself at the rate $lambda_ind$, so such "
        "failures defeat the function at the rate $w$:"
    )
    yield Display(Equation("w", FREQUENCY, approximate=True), Equation(rate, RATES[rate]))

    agree(sp.integrate(FREQUENCY, (q, Q, Q + x)) / x, INDEPENDENT)
    redundant = in_positive_symbols(symsil.derive("koon", "pfh")).args[0].expr
    agree((INDEPENDENT + PFH_CCF).subs(OWN_FAILURES | RATES), redundant.subs(k, n - m + 1))
    yield "We average over $q$ from $Q$ to $Q + x$, and add the common cause. For $k < n$,"
    yield Result(
        Equation("PFH", INDEPENDENT + PFH_CCF, approximate=True), Equation(PFH_CCF, RATES[PFH_CCF])
    )

    def row(voting: Voting) -> Iterator[Any]:
        pfh = sp.factor(voting.of(INDEPENDENT)) + PFH_CCF
        if voting.m == 1:
            pfh = sp.factor(voting.n * (lambda_du + lambda_dd))
        formula = symsil.derive(voting.name, "pfh")
        agree(pfh.subs(OWN_FAILURES | RATES), formula)
        yield from (pfh, f"$rho$ ≤ {load_limit(formula)}")
        yield from (value(voting.name, "pfh", one, **DANGEROUS) for one in ("simplified", "exact"))

    yield by_voting(
        "$PFH$, per hour. The symbols $x$ and $Q$ and the load $rho$ are those of "
        "[[repair_and_common_cause]]. The range of 2oo2 is for $beta = 0$.",
        ["formula", "range", "worked", "exact"],
        row,
    )


def shutdown() -> Iterator[Block]:
    """When a detected failure stops the plant."""
    detected = (1 - beta_d) * lambda_dd
    all_detected = FREQUENCY.subs({rate: detected, q: detected * mttr})
    pfh = INDEPENDENT - all_detected + beta * lambda_du
    for voting in REDUNDANT:
        formula = symsil.derive(voting.name, "pfh", on_detected="shutdown")
        agree(voting.of(pfh).subs(OWN_FAILURES | RATES), formula)
    yield (
        "Many plants shut down once detected failures have defeated the function, and such an "
        "entry is no hazard. With `on_detected=shutdown`, the detected common cause drops out, and "
        "so do the cut sets whose failures are all detected. A channel in series then counts with "
        "$lambda_du$ alone, and for $k < n$,"
    )
    yield Display(Equation("PFH", pfh, approximate=True))
    yield (
        "Take this credit only if the diagnostics find the failure and stop the plant before a "
        "demand can do harm. If they are too slow for that, count the failure as in the first "
        "table."
    )
    yield (
        "A detected failure that joins a **hidden** one still counts. It looks like a single "
        "fault, so the plant runs on without protection. The formula of IEC 61508-6 leaves this "
        "sequence out, and the better the diagnostics, the further it falls below the exact value."
    )
    # Omeiri, Innal and Liu (2021), Table 4, second-hand.
    published = {0.6: "1.299e-7", 0.99: "3.295e-9"}
    given = {"lambda_d": 5e-6, "tau": 4380, "mttr": 8, "beta": 0, "on_detected": "shutdown"}
    rows = []
    for dc, markov in published.items():
        exact, simplified, standard = (
            value("2oo3", "pfh", method, dc=dc, **given)
            for method in ("exact", "simplified", "iec61508")
        )
        figures = (f"{one:.3e}" for one in (simplified, exact, standard))
        rows.append([percent(dc), markov, *figures, f"{exact / standard:.1f}"])
    yield symsil.Table(
        f"$PFH$ of 2oo3 with shutdown, for a dangerous rate of {given['lambda_d']:.0e} per hour, "
        f"$tau$ = {given['tau']} h, repair in {given['mttr']} h and no common cause. The published "
        "figures are from a Markov model of Omeiri, Innal and Liu (2021), and are second-hand.",
        ["DC", "published", "formula", "exact", "IEC 61508", "exact over IEC"],
        rows,
    )


def down_time() -> Iterator[Block]:
    """Mean down time."""
    hidden = lambda_du * t
    pfd = mean(sp.binomial(n, m) * hidden**m).doit()
    pfh = mean(FREQUENCY.subs({rate: lambda_du, q: hidden})).doit()
    down = sp.simplify(pfd / pfh)
    for voting in VOTINGS:
        agree(voting.of(down), hidden_only(voting.name, measure="mdt"))
    yield (
        "The probability of being failed is the rate of failing times the mean down time, so "
        "$MDT = PFD_avg/PFH$. For independent hidden failures, the ratio of the two formulas is"
    )
    yield Result(Equation("MDT", down, approximate=True))
    yield (
        "The more failures it takes, the later in the interval the last one comes. These are the "
        "down times on which the formulas of [[iec61508]] are built."
    )


def time_to_failure() -> Iterator[Block]:
    """Mean time to the first failure."""
    yield (
        "$MTTF$ runs from new to the first entry into the failed state, whether anyone notices it "
        "or not. Until then, tests and repairs restore the redundancy again and again, so it is "
        "close to $1/PFH$. The exact value comes from a chain, as in [[markov_chains]]."
    )

    def row(voting: Voting) -> Iterator[Any]:
        yield value(voting.name, "mdt", "exact", **HIDDEN)
        yield value(voting.name, "mdt", "exact", **DANGEROUS)
        for method in "simplified", "exact":
            yield value(voting.name, "mttf", method, **DANGEROUS) / YEAR

    yield by_voting(
        "The worked channel's exact mean down time in hours, and its time to failure in years, by "
        "the simplified $PFH$ and exactly. The column marked hidden has independent hidden "
        "failures alone. The others have all the data, and the detected failures, which end "
        "quickly, shorten the mean down time.",
        ["$MDT$, hidden", "$MDT$", "$1/PFH$", "exact $MTTF$"],
        row,
    )
