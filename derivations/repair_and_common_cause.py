"""Repair, diagnostics and common cause."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from _book import (
    DANGEROUS,
    VOTINGS,
    Voting,
    at,
    beta,
    beta_d,
    by_voting,
    k,
    lambda_dd,
    lambda_du,
    load_limit,
    m,
    mean,
    mrt,
    mttr,
    n,
    percent,
    structure_function,
    t,
    tau,
    value,
)

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Display, Equation, Result, in_order
from symsil.handbook.figures import Axis, Curve, diagram, plot
from symsil.handbook.markup import inline

PART = 3
QUESTION = "What is the PFD of a voting, with all the figures of a data sheet?"
CALCULATORS = ["pfd_simplified", "pfd_exact", "general_simplified", "general_exact"]

x, Q, q, PFD_CCF = sp.symbols("x Q q PFD_CCF", positive=True)

# A hidden failure is down until the test and through its repair; a detected one for MTTR.
OWN_FAILURES = {
    x: (1 - beta) * lambda_du * tau,
    Q: (1 - beta) * lambda_du * mrt + (1 - beta_d) * lambda_dd * mttr,
}
COMMON_CAUSE = beta * lambda_du * (tau / 2 + mrt) + beta_d * lambda_dd * mttr
ONE_CHANNEL = lambda_du * (tau / 2 + mrt) + lambda_dd * mttr


def general_formula() -> Iterator[Block]:
    """The general formula."""
    yield (
        "We split each rate in two. The share $beta$ of the hidden failures, and $beta_d$ of the "
        "detected ones, strikes all channels at once, and acts like one more block in series with "
        "the voting. Each channel keeps the rest as its own failures."
    )
    yield diagram(
        "A 2oo3 voting. Its common-cause failures (CCF) stand in series with it.",
        symsil.derive(symsil.Group("sensors", "2oo3", symsil.Component("channel", **DANGEROUS))),
        {"sensors": "β"},
    )
    down = Q + x * t / tau
    yield (
        "**One channel.** A hidden failure keeps it down until the next test, and then for "
        "$mrt$. A detected failure keeps it down for $mttr$. So the probability $q$ that it is "
        "down by its own failure has a constant part, and one that grows between the tests:"
    )
    yield Display(
        Equation(q, down),
        Equation(x, OWN_FAILURES[x], note="awaiting the test"),
        Equation(Q, OWN_FAILURES[Q], note="under repair"),
    )

    # As t runs over the interval, q runs evenly from Q to Q + x.
    integral = sp.binomial(n, m) * sp.Integral(q**m, (q, Q, Q + x)) / x
    independent = sp.binomial(n, m) * sp.factor(sp.integrate(q**m, (q, Q, Q + x))) / x
    common = mean(beta * lambda_du * (t + mrt) + beta_d * lambda_dd * mttr).doit()
    agree(common, COMMON_CAUSE)
    any_voting = in_positive_symbols(symsil.derive("koon"))
    redundant, not_redundant = (case.expr for case in any_voting.args)
    agree((independent + common).subs(OWN_FAILURES), redundant.subs(k, n - m + 1))
    agree(n * ONE_CHANNEL, not_redundant)
    yield (
        "**The voting.** Over one interval $q$ rises evenly from $Q$ to $Q + x$. We average the "
        "sum over the cut sets, as in [[hidden_failures]], and add the mean of the common cause:"
    )
    yield Display(Equation("PFD_avg", integral + PFD_CCF, approximate=True))
    yield "For $k < n$ this gives"
    shown = sp.binomial(n, m) * ((x + Q) ** (m + 1) - Q ** (m + 1)) / ((m + 1) * x)
    agree(independent, shown)
    yield Result(
        Equation("PFD_avg", in_order(shown, PFD_CCF), approximate=True),
        Equation(PFD_CCF, COMMON_CAUSE),
    )
    yield (
        "Where $k = n$, any one failure is enough. We then take no credit for a common cause, and "
        "add up the channels with their whole rates."
    )

    def row(voting: Voting) -> Iterator[Any]:
        pfd = sp.expand(voting.of(independent)) + PFD_CCF
        if voting.m == 1:
            pfd = sp.Add(*(voting.n * term for term in ONE_CHANNEL.args))
        formula = symsil.derive(voting.name)
        agree(pfd.subs(OWN_FAILURES | {PFD_CCF: common}), formula)
        yield from (pfd, f"$rho$ ≤ {load_limit(formula)}")
        yield from (value(voting.name, method=one, **DANGEROUS) for one in ("simplified", "exact"))

    load = in_positive_symbols(symsil.derive("1oo2").valid_range().load)
    yield by_voting(
        f"$PFD_avg$ with repair and common cause. The load $rho$ is {inline(load)}, which is "
        f"{at(load, DANGEROUS):.4f} for the worked channel. The range of 2oo2 is for $beta = 0$.",
        ["formula", "range", "worked", "exact"],
        row,
    )


def what_decides() -> Iterator[Block]:
    """What decides the result."""
    share = at(COMMON_CAUSE, DANGEROUS) / value("2oo3", **DANGEROUS)
    yield (
        f"With redundancy it is usually the common cause. It makes up {percent(share)} of the "
        "worked 2oo3, and in this model further channels do nothing against it. Diversity and "
        "separation, which lower $beta$, then gain more than another channel does. Finer models "
        "give 2oo3 a larger common cause than 1oo2 ([[partial_common_causes]] and [[iec61508]])."
    )
    betas = np.geomspace(1e-3, 0.1, 25)
    given = DANGEROUS | {"beta": betas, "beta_d": betas}
    yield plot(
        "The worked channel, with one share for both kinds of common cause. At the usual shares of "
        "a few per cent, the redundant votings differ little.",
        Axis("common-cause share β", 1e-3, 0.1, logarithmic=True),
        Axis("PFDavg", 1e-6, 1e-3, logarithmic=True),
        [
            Curve(name, betas, value(name, method="exact", **given))
            for name in ("2oo3", "1oo2", "1oo3")
        ],
    )


def exact_formula() -> Iterator[Block]:
    """The exact formula."""
    j, R, A, A_C = sp.symbols("j R A A_C", positive=True)
    y = j * x + beta * lambda_du * tau
    not_in_repair = {
        A: sp.exp(-lambda_du * mrt * (1 - beta)) / (1 + (1 - beta_d) * lambda_dd * mttr),
        A_C: sp.exp(-beta * lambda_du * mrt) / (1 + beta_d * lambda_dd * mttr),
    }
    mean_decay = (1 - sp.exp(-y)) / y
    agree(mean(sp.exp(-y * t / tau)).doit(), mean_decay)
    G = sp.Function("G")
    ways = (-1) ** (j - k) * sp.binomial(j - 1, k - 1) * sp.binomial(n, j)
    pfd = 1 - A_C * sp.Sum(ways * A**j * G(j), (j, k, n))
    for voting in VOTINGS[1:]:
        agree(voting.of(sp.Sum(ways * R**j, (j, k, n))), structure_function(voting, [R] * voting.n))
        written = voting.of(pfd).replace(G, lambda power: mean_decay.subs(j, power))
        agree(
            written.subs(not_in_repair).subs(OWN_FAILURES),
            symsil.derive(voting.name, method="exact"),
        )
    yield (
        "The exact formula of [[hidden_failures]] carries over. Each channel's probability of "
        "working gets a factor $A$, for not being under repair. Its numerator makes each hidden "
        "failure last longer by $mrt$, and its denominator allows for the detected failures. The "
        "common cause stands in series, so it multiplies the whole sum. It has a factor $A_C$ of "
        "its own, and its rate joins the exponent of $G(j)$. For $n > 1$,"
    )
    yield Result(
        Equation("PFD_avg", pfd),
        Equation(G(j), mean_decay),
        *(Equation(name, factor) for name, factor in not_in_repair.items()),
    )
