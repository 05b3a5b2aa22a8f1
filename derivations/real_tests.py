"""Tests that take time or go wrong."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from _book import (
    DANGEROUS,
    HIDDEN,
    MONTH,
    Voting,
    at,
    beta,
    by_voting,
    hidden_only,
    lambda_du,
    m,
    mean,
    n,
    percent,
    reach,
    t,
    tau,
    value,
)

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Code, Display, Equation, Result, in_order
from symsil.handbook.figures import Axis, Curve, plot

PART = 9
QUESTION = "What does testing itself cost, and which test interval is best?"

x, duration, error = sp.symbols("x test_duration test_error", positive=True)
TEXTBOOK = sp.binomial(n, m) * (lambda_du * tau) ** m / (m + 1)
LASTING: dict[str, Any] = HIDDEN | {"test_duration": 4}
ERRING: dict[str, Any] = HIDDEN | {"test_error": 0.001}


def taking_time() -> Iterator[Block]:
    """Tests that take time."""
    together = TEXTBOOK + duration / tau
    yield (
        "A channel is out of service for the time $test_duration$ of its test, while the plant "
        "runs on. The formulas of this chapter have hidden failures alone, and no common cause. If "
        "all channels are out together, the function is down for that time in every interval:"
    )
    yield Result(Equation("PFD_avg", together, approximate=True))

    in_turn = sp.binomial(n, m) * (lambda_du * tau) ** (m - 1) * duration / tau
    yield (
        "If they are out one after another (`test_outage=one`), it takes $m - 1$ failures among "
        "the channels that still await their test, each with the probability $lambda_du tau$. "
        "The others are sound, provided that each is repaired before the next is taken out. Summed "
        "over the $n$ turns, the last term becomes, to leading order,"
    )
    yield Display(Equation("PFD_test", in_turn, approximate=True))

    def row(voting: Voting) -> Iterator[Any]:
        agree(voting.of(together), hidden_only(voting.name, "test_duration"))
        # While one channel is out, from n - 1 down to 0 others are still untested.
        ways = sum(sp.binomial(untested, voting.m - 1) for untested in range(voting.n))
        agree(ways * (lambda_du * tau) ** (voting.m - 1) * duration / tau, voting.of(in_turn))
        whole = in_positive_symbols(hidden_only(voting.name, "test_duration", test_outage="one"))
        leading = sp.expand(whole).coeff(duration).coeff(lambda_du, voting.m - 1)
        agree(leading * duration * lambda_du ** (voting.m - 1), voting.of(in_turn))

        pfd = voting.of(TEXTBOOK + in_turn)
        yield from (pfd, reach(voting.name, "pfd", "simplified", pfd, test_outage="one", **LASTING))
        yield at(pfd, LASTING)
        for outage in "one", "all":
            yield value(voting.name, method="exact", test_outage=outage, **LASTING)

    yield by_voting(
        f"$PFD_avg$ for channels that are out in turn. The numbers and the range are for yearly "
        f"tests of {LASTING['test_duration']} h, and no common cause. The last column is the exact "
        "value if the channels are out together, which throws away most of what redundancy has "
        "gained.",
        ["formula", "range", "worked", "exact", "together"],
        row,
    )


def best_interval() -> Iterator[Block]:
    """The best test interval."""
    pfd = TEXTBOOK + duration / tau
    slope = pfd.diff(tau)
    power = (m + 1) * duration / (m * sp.binomial(n, m) * lambda_du**m)
    best = sp.Pow(power, 1 / (m + 1), evaluate=False)
    yield (
        "Testing more often now has a price, so $PFD_avg$ has a least value. With all channels "
        "out together, we set the slope to 0 and solve for the interval:"
    )
    yield Display(Equation(sp.Derivative(sp.Symbol("PFD_avg"), tau), slope, sp.S.Zero))
    yield Result(Equation("tau_best", best))

    given = {name: one for name, one in LASTING.items() if name != "tau"}

    def row(voting: Voting) -> Iterator[Any]:
        solution = symsil.solve(voting.name, best=True, **given)
        agree(voting.of(slope).subs(tau, voting.of(best)), sp.S.Zero)
        agree(voting.of(best), solution.closed_form)
        assert solution.interval is not None
        yield sp.Pow(voting.of(power), sp.Rational(1, voting.m + 1), evaluate=False)
        yield from (solution.interval, solution.interval / MONTH, solution.value)
        shared = symsil.solve(voting.name, best=True, **given | {"beta": DANGEROUS["beta"]})
        assert shared.interval is not None
        yield from (shared.interval / MONTH, shared.value)

    yield by_voting(
        f"The best interval for the worked channel, with tests of {given['test_duration']} h. "
        "The formula has no common cause, which makes its interval too long. The last two columns "
        f"have $beta$ = {percent(DANGEROUS['beta'])}.",
        ["best interval", "hours", "months", "$PFD_avg$", "months, with $beta$", "$PFD_avg$"],
        row,
        [Voting(1, 1), Voting(1, 2), Voting(2, 3)],
    )
    months = np.linspace(0.5, 24, 95)
    tests, whole = (
        given["test_duration"] / (months * MONTH),
        value("1oo1", tau=months * MONTH, **given),
    )
    yield plot(
        "One worked channel. At the best interval its two terms are equal.",
        Axis("test interval in months", 0, 24, step=3),
        Axis("PFDavg", 0, 0.006),
        [
            Curve("sum", months, whole),
            Curve("hidden failures", months, whole - tests, dashed=True),
            Curve("out for testing", months, tests, dashed=True),
        ],
    )
    yield "With a common cause or other terms there may be no closed form, and symsil searches:"
    yield Code("symsil solve 1oo2 lambda_du=5e-7 beta=5% test_duration=4h --best")


def going_wrong() -> Iterator[Block]:
    """Tests that go wrong."""
    general = sp.binomial(n, m) * mean((lambda_du * t + error) ** m)
    yield (
        "With the probability $test_error$, a test leaves the channel failed and unseen until the "
        "next one, as an isolation valve does that stays closed. This adds a constant to each "
        "channel's probability of being down:"
    )
    yield Result(Equation("PFD_avg", general, approximate=True))

    def row(voting: Voting) -> Iterator[Any]:
        pfd = sp.expand(voting.of(general))
        agree(pfd, hidden_only(voting.name, "test_error"))
        terms = sp.Poly(pfd.subs(lambda_du, x / tau), x, error).terms()
        yield in_order(*(factor * x**a * error**b for (a, b), factor in terms))
        yield reach(voting.name, "pfd", "simplified", **ERRING)
        yield from (value(voting.name, method=one, **ERRING) for one in ("simplified", "exact"))

    yield by_voting(
        f"$PFD_avg$ with $x = lambda_du tau$ and independent errors. The worked $test_error$ is "
        f"{percent(ERRING['test_error'])}, and the range is for that value.",
        ["formula", "range", "worked", "exact"],
        row,
    )
    common = beta * (lambda_du * tau / 2 + error)
    pair = symsil.derive("1oo2", keep=list(ERRING))
    agree(mean(((1 - beta) * (lambda_du * t + error)) ** 2).doit() + common, pair)
    share = DANGEROUS["beta"]
    yield (
        "If the same hands test all channels, the errors are not independent. The share $beta$ of "
        "them is then made on all channels, so a redundant voting has the common cause "
        f"$beta (x/2 + test_error)$. With $beta$ = {percent(share)}, the worked 1oo2 has "
        f"{value('1oo2', **ERRING | {'beta': share}):.2e}."
    )
