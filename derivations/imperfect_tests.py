"""Imperfect and partial tests."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from _book import (
    DANGEROUS,
    HIDDEN,
    YEAR,
    Voting,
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
from symsil.handbook.agreement import agree
from symsil.handbook.blocks import Block, Display, Equation, Result, in_order
from symsil.handbook.figures import Axis, Curve, plot
from symsil.handbook.markup import inline

PART = 8
QUESTION = "What if the proof test misses some failures, or a partial test finds some early?"
CALCULATORS = ["pfd_simplified_imperfect"]

ptc, mission, stroke, stroke_interval = sp.symbols(
    "ptc mission_time pst_coverage pst_interval", positive=True
)
x_U, x_R, Z, i, q = sp.symbols("x_U x_R Z i q", positive=True)
LOADS = {x_U: ptc * lambda_du * tau, x_R: (1 - ptc) * lambda_du * mission, Z: mission / tau}
GIVEN: dict[str, Any] = HIDDEN | {"ptc": 0.9, "mission_time": 10 * YEAR}

# In interval number i, residual failures have gathered for i intervals more than the others.
TESTED, RESIDUAL = x_U * t / tau, x_R * (t + i * tau) / (Z * tau)
GENERAL = sp.binomial(n, m) * sp.Sum(mean(q**m), (i, 0, Z - 1)) / Z


def _terms(voting: Voting) -> list[sp.Expr]:
    """The general formula worked out, with a term for each mix of the two kinds of failure."""
    in_interval = mean(sp.expand((TESTED + RESIDUAL) ** voting.m)).doit()
    over_mission = sp.summation(sp.expand(in_interval), (i, 0, Z - 1)) / Z
    terms = sp.Poly(sp.binomial(voting.n, voting.m) * over_mission, x_U, x_R).terms()
    return [sp.factor(factor) * x_U**a * x_R**b for (a, b), factor in terms]


def imperfect() -> Iterator[Block]:
    """A test that misses failures."""
    yield (
        "A proof test reveals only the share $ptc$ of the hidden failures, its **coverage**. The "
        "residual ones stay until the overhaul at the end of the mission time $mission_time$. We "
        "leave out repair and common cause, and count the intervals of the mission from $i = 0$. "
        "A channel is then down with the probability"
    )
    yield Display(
        Equation(q, in_order(TESTED, RESIDUAL)),
        Equation(x_U, LOADS[x_U], note="awaiting the test"),
        Equation(x_R, LOADS[x_R], note="awaiting the overhaul"),
        Equation(Z, LOADS[Z], note="a whole number"),
    )
    yield "The sum over the cut sets is averaged over each interval, and then over the mission:"
    yield Result(Equation("PFD_avg", GENERAL, approximate=True))

    def row(voting: Voting) -> Iterator[Any]:
        terms = _terms(voting)
        agree(sp.Add(*terms).subs(LOADS), hidden_only(voting.name, "ptc", "mission_time"))
        yield from (in_order(*terms), reach(voting.name, "pfd", "simplified", **GIVEN))
        yield from (value(voting.name, method=one, **GIVEN) for one in ("simplified", "exact"))

    yield by_voting(
        f"$PFD_avg$ with imperfect tests. The worked channel has a coverage of "
        f"{percent(GIVEN['ptc'])} and a mission of {GIVEN['mission_time'] // YEAR} years, and "
        "no common cause. The range is for these values.",
        ["formula", "range", "worked", "exact"],
        row,
    )
    own_loads = {x_U: (1 - beta) * x_U, x_R: (1 - beta) * x_R}
    pair = sp.Add(*_terms(Voting(1, 2))).subs(own_loads) + beta * sp.Add(*_terms(Voting(1, 1)))
    agree(pair.subs(LOADS), symsil.derive("1oo2", keep=list(GIVEN)))
    share = DANGEROUS["beta"]
    yield (
        "With redundancy, a common cause adds $beta$ times the formula of 1oo1, and leaves "
        f"$1 - beta$ of each load. It usually decides the result: with $beta$ = {percent(share)}, "
        f"the worked 1oo2 has {value('1oo2', **GIVEN | {'beta': share}):.2e}."
    )
    hours, pfd = symsil.analyse("1oo1", **GIVEN).curve.points(20)
    imperfect, perfect = (value("1oo1", method="exact", **one) for one in (GIVEN, HIDDEN))
    years = GIVEN["mission_time"] / YEAR
    yield plot(
        f"One worked channel. The {percent(1 - GIVEN['ptc'])} that its tests miss raise the mean "
        f"{imperfect / perfect:.1f} times.",
        Axis("time in years", 0, years),
        Axis("probability of being failed", 0, 1.1 * pfd.max()),
        [
            Curve("PFD(t)", hours / YEAR, pfd),
            Curve("mean", [0, years], imperfect, dashed=True),
            Curve("perfect tests", [0, years], perfect, dashed=True),
        ],
    )


def partial() -> Iterator[Block]:
    """Partial tests."""
    loads = {
        x_U: stroke * lambda_du * stroke_interval,
        x_R: (1 - stroke) * lambda_du * tau,
        Z: tau / stroke_interval,
    }
    for voting in Voting(1, 1), Voting(2, 3), Voting(1, 3):
        formula = hidden_only(voting.name, "pst_coverage", "pst_interval")
        agree(sp.Add(*_terms(voting)).subs(loads), formula)
    yield (
        "A partial-stroke test moves a valve a little, every $pst_interval$ hours, and reveals the "
        "share $pst_coverage$ of its hidden failures. This is the same problem one level down: the "
        "partial test is the imperfect one, and the proof test is the overhaul. So if the proof "
        "test finds everything, the formulas of the table hold, with"
    )
    yield Display(*(Equation(name, load) for name, load in loads.items()))
    by_wait = [
        stroke * lambda_du * stroke_interval / 2,
        (ptc - stroke) * lambda_du * tau / 2,
        (1 - ptc) * lambda_du * mission / 2,
    ]
    agree(sum(by_wait), hidden_only("1oo1", "pst_coverage", "pst_interval", "ptc", "mission_time"))
    yield (
        "If the proof test is imperfect too, each failure waits for the first test that can find "
        "it. One channel then has"
    )
    yield Result(Equation("PFD_avg", in_order(*by_wait), approximate=True))
    strokes = {"pst_coverage": 0.6, "pst_interval": YEAR / 4}
    yield (
        f"With a stroke every three months that covers {percent(strokes['pst_coverage'])}, the "
        f"worked channel falls from {value('1oo1', **GIVEN):.2e} to "
        f"{value('1oo1', **GIVEN | strokes):.2e}. To take its proof test as perfect would give "
        f"only {value('1oo1', **HIDDEN | strokes):.2e}."
    )
    left = sp.Symbol("PTC_rest")
    yield (
        "**Mind the data sheet.** Some safety manuals state the proof-test coverage $PTC_rest$ of "
        "what the partial stroke leaves. The coverage $ptc$ of this book is of all hidden "
        f"failures, and is then {inline(in_order(stroke, (1 - stroke) * left))}."
    )


def uneven() -> Iterator[Block]:
    """Partial tests at any times."""
    t_1, t_2 = sp.symbols("t_1 t_2", positive=True)
    gaps = t_1, t_2 - t_1, tau - t_2
    age = sum(sp.integrate(t, (t, 0, gap)) for gap in gaps) / tau
    squares = [gap**2 for gap in gaps]
    agree(age, sum(squares) / (2 * tau))
    covered, rest = stroke * lambda_du, (1 - stroke) * lambda_du * tau / 2
    agree(covered * age + rest, hidden_only("1oo1", "pst_coverage", test_times="t_1,t_2"))
    yield (
        "Each gap between two tests counts with its square. One channel with partial tests at "
        "$t_1$ and $t_2$ has"
    )
    pfd = in_order(covered * in_order(*squares) / (2 * tau), rest)
    yield Display(Equation("PFD_avg", pfd, approximate=True))

    # The inputs are recalled from Brissaud, Barros and Bérenguer (2010).
    given = {"lambda_du": 6.1e-5, "tau": YEAR, "pst_coverage": 0.42, "beta": 0}
    calendars = [(3, 6, 9), (4.8, 7.8, 10.1)]
    even, late = (
        value("2oo6", method="exact", test_times=[f"{one} months" for one in months], **given)
        for months in calendars
    )
    even_months, late_months = ("{}, {} and {}".format(*months) for months in calendars)
    yield (
        "so even gaps are best. With redundancy, later tests can do better, because the failures "
        "that they cannot find have gathered by then. Take 2oo6 with $lambda_du$ = "
        f"{given['lambda_du']:.1e} per hour, a yearly proof test, and partial tests that cover "
        f"{percent(given['pst_coverage'])}. Tests after {even_months} months give an exact "
        f"$PFD_avg$ of {even:.2e}, and tests after {late_months} months give {late:.2e}. The "
        "example is that of Brissaud, Barros and Bérenguer (2010), with its inputs as recalled."
    )
