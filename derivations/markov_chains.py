"""Markov chains."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from _book import (
    HIDDEN,
    YEAR,
    Voting,
    at,
    by_voting,
    hidden_only,
    lambda_du,
    mean,
    t,
    tau,
    value,
)

import symsil
from symsil.handbook.agreement import agree
from symsil.handbook.blocks import Block, Display, Equation, Result, in_order
from symsil.handbook.figures import Axis, Curve, diagram, plot
from symsil.handbook.markup import inline

PART = 11
QUESTION = "How is a function solved whose behaviour depends on the order of events?"
CALCULATORS = ["pfd_markov", "chain_1oo1", "chain_1oo2", "demands_1oo1", "demands_1oo2"]

rate, mu, x = sp.symbols("lambda mu x", positive=True)
REPAIRABLE = {"lambda": 1e-4, "mu": 0.1}


def _generator(voting: Voting, repair: sp.Expr) -> sp.Matrix:
    """A state is the number of failed channels, up to m. Each of them is repaired by itself."""
    generator = sp.zeros(voting.m + 1)
    for failed in range(voting.m + 1):
        if failed < voting.m:
            generator[failed, failed + 1] = (voting.n - failed) * rate
        if failed > 0:
            generator[failed, failed - 1] = failed * repair
        generator[failed, failed] = -sum(generator.row(failed))
    return generator


def _chain(generator: sp.Matrix) -> symsil.Chain:
    states = ["all work", "one failed", "two failed"][: generator.rows]
    return symsil.Chain.from_generator(generator, states=states, failed=states[-1:])


def _mttf(generator: sp.Matrix) -> sp.Expr:
    working = generator[:-1, :-1]
    return sp.factor((-working).solve(sp.ones(working.rows, 1))[0])


def _long_run(generator: sp.Matrix) -> sp.Expr:
    """The probability of the last state, from the balance equations."""
    [balanced] = generator.T.nullspace()
    return sp.factor(balanced[-1] / sum(balanced))


def repairable() -> Iterator[Block]:
    """A repairable voting."""
    generator = _generator(Voting(2, 3), mu)
    yield (
        "A chain has a state for each condition of the function, and a constant rate for each step "
        "between two states. Take 2oo3 with failures that are detected at once. They come at the "
        "rate $lambda$, and each is repaired at the rate $mu = 1/mttr$. Once the function has "
        "failed, the third channel is taken to fail no more."
    )
    yield diagram(
        "A repairable 2oo3. The function is failed in the red state.",
        symsil.derive(_chain(generator)),
    )
    yield (
        "The **generator** $M$ holds the rate from the state of each row to that of each column, "
        "and its diagonal makes every row sum to 0:"
    )
    yield Display(Equation("M", generator))
    yield (
        "The row $P$ of the states' probabilities changes at the rate $P M$. In the long run that "
        "is 0, and the probabilities add up to 1. These equations give the probability $P_F$ of "
        "the failed state. For the time to the first failure, let $T_0$ and $T_1$ be the mean "
        "times from the two working states. Each is the mean stay in its state, plus the time from "
        "the state that comes next:"
    )
    times = sp.symbols("T_0 T_1", positive=True)
    steps = []
    for state, other in (0, 1), (1, 0):
        leaving = -generator[state, state]
        steps.append((1 / leaving, generator[state, other] / leaving * times[other]))
    solved = sp.solve([time - sum(step) for time, step in zip(times, steps, strict=True)], times)
    agree(solved[times[0]], _mttf(generator))
    yield Display(
        *(Equation(time, in_order(*step)) for time, step in zip(times, steps, strict=True))
    )
    yield "A new function starts in state 0, so its $MTTF$ is $T_0$:"
    yield Result(Equation("P_F", _long_run(generator)), Equation("MTTF", _mttf(generator)))

    def row(voting: Voting) -> Iterator[Any]:
        generator = _generator(voting, mu)
        agree(_long_run(generator), symsil.derive(_chain(generator), "probability"))
        agree(_mttf(generator), symsil.derive(_chain(generator), "mttf"))
        generated = symsil.derive(
            voting.name, "mttf", lambda_du=0, lambda_dd=rate, mttr=1 / mu, beta=0, beta_d=0
        )
        agree(_mttf(generator), generated)
        for measure in _mttf(generator), _long_run(generator):
            yield from (measure, f"{at(measure, REPAIRABLE):.3e}")

    yield by_voting(
        f"Repairable votings. The formulas are exact for the chain at any rates. The numbers are "
        f"for $lambda$ = {REPAIRABLE['lambda']:.0e} and $mu$ = {REPAIRABLE['mu']} per hour.",
        ["$MTTF$", "hours", "$P_F$", "value"],
        row,
        [Voting(1, 1), Voting(1, 2), Voting(2, 3)],
    )


def tested() -> Iterator[Block]:
    """Proof tests in a chain."""
    pair = Voting(1, 2)
    generator = _generator(pair, repair=sp.S.Zero).subs(rate, lambda_du)
    failed = sp.expand((generator * t).exp()[0, -1])
    agree(mean(failed).doit(), hidden_only("1oo2", method="markov"))
    agree(mean(failed).doit(), hidden_only("1oo2", method="exact"))
    yield (
        "A proof test is no rate. It comes at fixed times, and moves the chain back to its sound "
        "state. Between two tests, the probabilities are the first row of the matrix exponential "
        "of $M t$. For 1oo2 with hidden failures,"
    )
    yield Display(Equation("M", generator), Equation(sp.Function("P_F")(t), failed))
    yield (
        "Its mean over the interval is the exact formula of [[hidden_failures]]. This is how the "
        "method `markov` works."
    )

    # The approximation: the test is a repair at the rate 2/τ, which mends all channels at once.
    mended = generator + 2 / tau * sp.Matrix([[0, 0, 0], [1, -1, 0], [1, 0, -1]])
    agree(_long_run(mended), hidden_only("1oo2", method="markov-steady"))
    steady = sp.factor(_long_run(mended).subs(lambda_du, x / tau))
    yield (
        "A common short cut (`markov-steady`) treats the test as a repair of all channels at once, "
        "at the rate $2/tau$, and takes the long run. With $x = lambda_du tau$ it gives"
    )
    yield Display(Equation("P_F", steady))
    apart = _long_run(_generator(pair, repair=2 / tau)).subs(rate, x / tau)
    ratio = value("1oo2", method="markov-steady", **HIDDEN) / value(
        "1oo2", method="exact", **HIDDEN
    )
    yield (
        f"That is close to {inline(steady.as_leading_term(x))}, and {ratio:.1f} times the exact "
        "value for the worked channel. The short cut serves for one channel, but not for two. If "
        "each channel is mended by itself at that rate, as in the first chain, the result is close "
        f"to {inline(apart.as_leading_term(x))}, which is too low."
    )


def demands() -> Iterator[Block]:
    """Between low and high demand."""
    yield (
        "A chain can hold the demands too. A hazard is then a demand that meets a failed function, "
        "after which the function is renewed. While demands are rare, hazards come at the demand "
        "rate times $PFD_avg$. When they are frequent, a demand finds each failure before a test "
        "does, and hazards come at the rate $PFH$. Each of the two is too high where the other "
        "holds."
    )
    a_year = np.geomspace(0.01, 100, 25)
    hazards = value("1oo1", "hazard_rate", "markov", demand_rate=a_year / YEAR, **HIDDEN)
    pfd, pfh = (value("1oo1", measure, "exact", **HIDDEN) for measure in ("pfd", "pfh"))
    yield plot(
        "One worked channel with hidden failures and a yearly test. The two modes meet at "
        f"{pfh / pfd * YEAR:.0f} demands a year.",
        Axis("demands a year", 0.01, 100, logarithmic=True),
        Axis("hazards per hour", 1e-9, 1e-5, logarithmic=True),
        [
            Curve("by the chain", a_year, hazards),
            Curve("low demand", a_year, a_year / YEAR * pfd, dashed=True),
            Curve("high demand", a_year, pfh, dashed=True),
        ],
    )
    yield (
        "The larger chains of the literature stay with the calculators: those of Jigar (2013) and "
        "Vatn (2020) for one and two channels, those of Glæsner (2017) with up to 27 states, and "
        "those of Dang, Schwarz and Börcsök for spurious trips under demands."
    )
