"""Staggered tests."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from _book import (
    DANGEROUS,
    HIDDEN,
    MONTH,
    REDUNDANT,
    YEAR,
    Voting,
    at,
    beta,
    by_voting,
    k,
    lambda_du,
    load_limit,
    m,
    mean,
    n,
    percent,
    t,
    tau,
    value,
)

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Display, Equation, Result, in_order
from symsil.handbook.figures import Axis, Curve, plot
from symsil.handbook.markup import inline

PART = 7
QUESTION = "What is gained by testing the channels in turn, and which stagger is best?"
CALCULATORS = ["pfd_simplified_staggered", "pfd_exact_staggered", "pfd_textbook"]

x, s, Z = sp.symbols("x s Z", positive=True)
lambda_1, lambda_2, lambda_C = sp.symbols("lambda_1 lambda_2 lambda_C", positive=True)
GIVEN: dict[str, Any] = HIDDEN | {"beta": DANGEROUS["beta"]}


def _failed(voting: Voting) -> sp.Expr:
    """The sum over the cut sets, t after the latest test. Channel i was tested i·τ/n before it."""
    down = [x / tau * (t + i * tau / voting.n) for i in range(voting.n)]
    return sum(sp.prod(cut_set) for cut_set in combinations(down, voting.m))


def evenly() -> Iterator[Block]:
    """Tests at even steps."""
    pair = Voting(1, 2)
    yield (
        "Each channel is still tested every $tau$ hours, but the tests lie $tau/n$ apart. So when "
        "one channel is at its worst, the others are fresher. Take hidden failures alone, with "
        "$x = (1 - beta) lambda_du tau$. In 1oo2, one channel has the age $t$ and the other "
        "$t + tau/2$, and the picture repeats after half an interval:"
    )
    yield Display(
        Equation("PFD_ind", mean(_failed(pair), tau / 2), mean(_failed(pair), tau / 2).doit())
    )
    yield (
        "A common cause gains even more. We assume that a fault found in one channel makes all be "
        "tested, so every test reveals it, and it waits only $tau/n$ at most (The 61508 "
        "Association 2024). For any voting with $k < n$,"
    )
    common = mean(beta * lambda_du * t, tau / n).doit()
    factor = sp.Function("St")(n, m)
    independent = sp.binomial(n, m) * factor * x**m / 2**m
    yield Result(Equation("PFD_avg", in_order(independent, common), approximate=True))
    two, three = (inline(symsil.factors.staggered(n, size)) for size in (2, 3))
    yield (
        f"The factor {inline(factor)} is the mean product of $m$ ages, over the product of their "
        f"means. It is {two} for $m = 2$, and {three} for $m = 3$. [[correction_factors]] has more."
    )

    def row(voting: Voting) -> Iterator[Any]:
        pfd = mean(_failed(voting), tau / voting.n).doit()
        formula = symsil.derive(voting.name, testing="staggered", keep=list(GIVEN))
        agree(pfd.subs(x, (1 - beta) * lambda_du * tau) + voting.of(common), formula)
        agree(
            pfd, voting.of(independent.subs(factor, symsil.factors.staggered(voting.n, voting.m)))
        )
        yield from (in_order(pfd, voting.of(common)), f"$lambda_du tau$ ≤ {load_limit(formula)}")
        for method in "simplified", "exact":
            yield value(voting.name, method=method, testing="staggered", **GIVEN)
        yield value(voting.name, method="exact", **GIVEN)

    yield by_voting(
        "$PFD_avg$ with staggered tests, for the worked channel's hidden failures. The last column "
        "is the exact value for tests on the same day. Without redundancy, staggering gains "
        "nothing.",
        ["formula", "range", "worked", "exact", "together"],
        row,
        REDUNDANT,
    )
    # If each test mends only its own channel, the function is back after k - 1 further tests.
    one_by_one = mean(beta * lambda_du * (t + (k - 1) * tau / n), tau / n).doit()
    trio = Voting(2, 3)
    agree(one_by_one.subs(k, 1), common)
    staggered = value(trio.name, testing="staggered", **GIVEN)
    unmended = staggered + at(trio.of(one_by_one - common), GIVEN)
    yield (
        "**The test procedure must say so.** If a test mends only its own channel, a common cause "
        f"lasts until $k$ channels have had their turn, and its term is "
        f"{inline(sp.factor(one_by_one / common))} times as large. The worked 2oo3 then has "
        f"{unmended:.2e}, and most of the gain is lost. symsil's formulas for this table assume "
        "that all channels are tested, so add the difference yourself."
    )
    curves = []
    for name, testing in ("together", "synchronous"), ("staggered", "staggered"):
        hours, pfd = symsil.analyse("1oo2", testing=testing, **GIVEN).curve.points(24)
        months = np.concatenate([hours, hours + YEAR]) / MONTH
        curves.append(Curve(name, months, np.tile(pfd, 2)))
    yield plot(
        "The worked 1oo2. Staggering lowers the peak as well as the mean.",
        Axis("time in months", 0, 24, step=6),
        Axis("PFD(t)", 0, 1.1 * np.max(curves[0].ys)),
        curves,
    )


def _pair(share: object, **second: Any) -> symsil.Structure:
    """Two channels with their own rates. The second has a calendar of its own."""
    channels = [
        symsil.Component("a", lambda_du="lambda_1", tau="T"),
        symsil.Component("b", lambda_du="lambda_2", **{"tau": "T", **second}),
    ]
    return symsil.Structure(symsil.Group("pair", "1oo2", channels, beta=share))


def _in_tau(formula: symsil.Formula) -> sp.Expr:
    """A formula of the pair, with τ for its interval T."""
    return in_positive_symbols(formula).subs({sp.Symbol("T", positive=True): tau})


def best_stagger() -> Iterator[Block]:
    """The best stagger."""
    # The age of the second channel, before its test and after it.
    stretches = [(t + (1 - s) * tau, 0, s * tau), (t - s * tau, s * tau, tau)]
    both = sum(sp.integrate(t * age, (t, start, end)) for age, start, end in stretches) / tau
    newest = sum(sp.integrate(t, (t, 0, end - start)) for _, start, end in stretches) / tau
    pfd = sp.factor(lambda_1 * lambda_2 * both) + sp.factor(lambda_C * newest)
    model = _pair("beta", offset="s*T")
    agree(pfd.subs(lambda_C, beta * sp.sqrt(lambda_1 * lambda_2)), _in_tau(symsil.derive(model)))
    yield (
        "Let two channels have the rates $lambda_1$ and $lambda_2$, and a common cause of the "
        "rate $lambda_C$. The second is tested later than the first, by the share $s$ of the "
        "interval. We integrate the product of their ages before that test and after it, and "
        "likewise the time since the latest test of either:"
    )
    yield Display(Equation("PFD_avg", pfd, approximate=True))

    slope = sp.factor(pfd.diff(s))
    [best] = sp.solve(slope, s)
    given = {"lambda_1": GIVEN["lambda_du"], "lambda_2": GIVEN["lambda_du"], "T": YEAR}
    given["beta"] = GIVEN["beta"]
    agree(best, symsil.solve(model, "s", **given).closed_form)
    yield "Whatever the rates are, the slope is 0 at half the interval:"
    yield Result(Equation(sp.Derivative(sp.Symbol("PFD_avg"), s), slope), Equation("s_best", best))

    shares = np.linspace(0, 1, 21)
    values = np.array([value(model, s=one, **given) for one in shares])
    loss = value(model, s=0.5 - MONTH / YEAR, **given) / values.min() - 1
    yield plot(
        "Two worked channels. The minimum is flat: a yearly test that is a month off its best date "
        f"raises the result by {percent(loss)}.",
        Axis("stagger s, as a share of the interval", 0, 1),
        Axis("PFDavg", 0, 1.1 * values.max()),
        [Curve("1oo2", shares, values)],
    )


def unlike_intervals() -> Iterator[Block]:
    """Unlike intervals."""
    i = sp.Symbol("i", positive=True)
    in_interval = mean(lambda_1 * t * lambda_2 * (t + i * tau))
    over_cycle = sp.Sum(in_interval, (i, 0, Z - 1)) / Z
    pfd = sp.factor(over_cycle.doit())
    agree(pfd, _in_tau(symsil.derive(_pair(0, tau="Z*T"), keep=[*"TZ", "lambda_1", "lambda_2"])))
    yield (
        "Let the second channel be tested only once in $Z$ intervals of the first. In interval "
        "number $i$, counted from 0, it is then older by $i tau$. Without a common cause,"
    )
    yield Display(Equation("PFD_avg", over_cycle, pfd, approximate=True))
    worked = {"lambda_1": HIDDEN["lambda_du"], "lambda_2": HIDDEN["lambda_du"], "tau": YEAR}
    yield (
        f"Two worked channels that are tested yearly give {at(pfd, worked | {'Z': 1}):.2e}. If the "
        f"second is tested only every third year, they give {at(pfd, worked | {'Z': 3}):.2e}."
    )
