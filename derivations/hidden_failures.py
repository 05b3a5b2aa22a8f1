"""Hidden failures and the proof test."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from _book import (
    HIDDEN,
    MONTH,
    VOTINGS,
    YEAR,
    Voting,
    by_voting,
    definition,
    hidden_only,
    k,
    lambda_du,
    load_limit,
    m,
    mean,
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
from symsil.handbook.figures import Axis, Curve, plot

PART = 2
QUESTION = "How likely is a voting to be failed, when only a proof test finds its failures?"
CALCULATORS = ["pfd_textbook", "general_textbook"]

R, x, j = sp.symbols("R x j", positive=True)
G = sp.Function("G")
PFD_at = sp.Function("PFD")(t)


def _failed(voting: Voting) -> sp.Expr:
    """The probability of being failed, where each channel works with the probability R."""
    return 1 - structure_function(voting, (R,) * voting.n)


def _exact_pfd(voting: Voting) -> sp.Expr:
    return mean(_failed(voting).subs(R, sp.exp(-lambda_du * t))).doit()


def exact_formula() -> Iterator[Block]:
    """From the structure function to the exact formula."""
    voting = Voting(2, 3)
    yield (
        "This chapter has hidden failures alone, with no common cause and no repair time. Take "
        "2oo3 first. Let $u_1$, $u_2$ and $u_3$ be 1 while the channel of that number works, and 0 "
        "once it has failed. The **structure function** is 1 while at least two of them work:"
    )
    terms = structure_function(voting, sp.symbols("u_1:4")).as_ordered_terms()
    yield Display(Equation("phi", in_order(*sorted(terms, key=sp.total_degree))))
    yield (
        "The channels are independent, so we may put in the place of each state the probability "
        "$R$ that a channel still works, $t$ hours after the last test:"
    )
    yield Display(Equation(R, sp.exp(-lambda_du * t)), Equation(PFD_at, _failed(voting)))

    general = hidden_only("koon", method="exact")
    mean_power = definition(general, "G(j)").replace(
        sp.Function("y"), lambda j: j * lambda_du * tau
    )
    agree(mean(sp.exp(-j * lambda_du * t)).doit(), mean_power)
    in_means = _failed(voting).replace(sp.Pow, lambda _, power: G(power))
    yield "Every test renews the channels, so it is enough to average each power over one interval:"
    yield Display(Equation(G(j), mean(R**j), mean_power), Equation("PFD_avg", in_means))

    working = sp.Sum(sp.binomial(n, j) * R**j * (1 - R) ** (n - j), (j, k, n))
    yield "Any other voting works while $j$ of its channels do, for some $j$ from $k$ to $n$:"
    yield Display(Equation(PFD_at, 1 - working))

    for one in VOTINGS:
        agree(one.of(1 - working), _failed(one))
        agree(_exact_pfd(one), hidden_only(one.name, method="exact"))
        agree(_exact_pfd(one), one.of(in_positive_symbols(general)))
    yield "We multiply this out, collect the powers of $R$, and put in their means:"
    yield Result(Equation("PFD_avg", 1 - definition(general, "R_avg")))
    yield (
        "The terms of this sum nearly cancel, so do not type it into a spreadsheet: at small "
        "rates it can even come out negative. symsil's calculators use a form without subtractions."
    )
    yield _sawtooth()


def _sawtooth() -> Block:
    hours, pfd = symsil.analyse("2oo3", **HIDDEN).curve.points(40)
    months = np.concatenate([hours + year * YEAR for year in range(3)]) / MONTH
    average = value("2oo3", method="exact", **HIDDEN)
    return plot(
        "The worked channels in 2oo3, without common cause. The probability grows with the square "
        f"of the time since the test, and its peak is {pfd.max() / average:.1f} times its mean.",
        Axis("time in months", 0, 36, step=6),
        Axis("probability of being failed", 0, 1.1 * pfd.max()),
        [Curve("PFD(t)", months, np.tile(pfd, 3)), Curve("mean", [0, 36], average, dashed=True)],
    )


def textbook_formula() -> Iterator[Block]:
    """The textbook formula."""
    cut_sets = sp.binomial(n, m) * (lambda_du * t) ** m
    textbook = sp.binomial(n, m) * x**m / (m + 1)
    agree(mean(cut_sets).doit(), textbook.subs(x, lambda_du * tau))
    yield (
        "While $lambda_du t$ is small, it is very nearly the probability that a channel has "
        "failed. The function is failed once any $m$ of the $n$ channels are, so we add up these "
        "cut sets:"
    )
    yield Display(Equation(PFD_at, cut_sets, approximate=True))
    yield "The mean of this over the interval is the formula of the textbooks (Vatn 2020):"
    yield Result(
        Equation("PFD_avg", mean(cut_sets), textbook, approximate=True),
        Equation(x, lambda_du * tau, note="the load"),
    )

    # The next term of the exact formula's series says how far off this is.
    c = m * (n + k) / 2 / (m + 2)
    yield (
        "It is too high for two reasons. More than $m$ failures are counted once for each cut set "
        "among them, and $lambda_du t$ is more than the true probability. The next term of the "
        "exact formula's series shows by how much: the exact value is about $1 - c x$ times this "
        "one, with"
    )
    yield Display(Equation("c", c))

    def row(voting: Voting) -> Iterator[Any]:
        formula, leading = hidden_only(voting.name), voting.of(textbook)
        agree(leading.subs(x, lambda_du * tau), formula)
        two_terms = hidden_only(voting.name, method="exact").series(2)
        agree((leading * (1 - voting.of(c) * x)).subs(x, lambda_du * tau), two_terms)
        yield from (leading, voting.of(c), f"$x$ ≤ {load_limit(formula)}")
        yield from (value(voting.name, method=one, **HIDDEN) for one in ("simplified", "exact"))

    yield by_voting(
        f"$PFD_avg$ from hidden failures. The worked load is {HIDDEN['lambda_du'] * YEAR:.5f}.",
        ["formula", "$c$", "range", "worked", "exact"],
        row,
    )
    yield _errors()
    together = symsil.factors.synchronous(2)
    yield (
        "**Average last.** It is tempting to average each channel first, and then to multiply. But "
        "channels that are tested together are all at their worst just before the test, so that "
        f"result is too low, by {percent(float(1 - 1 / together))} for two channels. Older "
        "fault-tree tools make this error. [[correction_factors]] lists the factors that mend it."
    )


def _errors() -> Block:
    loads = np.linspace(1e-4, 0.1, 21)
    given = HIDDEN | {"lambda_du": loads / YEAR}
    curves = []
    for voting in Voting(2, 4), Voting(2, 3), Voting(1, 2), Voting(1, 1):
        ratio = value(voting.name, **given) / value(voting.name, method="exact", **given)
        curves.append(Curve(voting.name, loads, 100 * (ratio - 1)))
    return plot(
        "The textbook formula against the exact one. It is always too high, and its error is close "
        "to $c x$.",
        Axis("load x", 0, 0.1),
        Axis("error in %", 0, 20),
        curves,
    )
