"""Diagnostics that act: 1oo2D."""

from collections.abc import Iterator

import sympy as sp
from _book import (
    DANGEROUS,
    SAFE,
    YEAR,
    beta,
    lambda_dd,
    lambda_du,
    lambda_s,
    mean,
    mttr,
    percent,
    reach,
    t,
    tau,
    value,
)

import symsil
from symsil.handbook.agreement import agree
from symsil.handbook.blocks import Block, Display, Equation, Points, Result, in_order

PART = 10
QUESTION = "What does a pair gain if its diagnostics switch a failed channel out?"
CALCULATORS = ["pfd_1oo2d"]

K = sp.Symbol("comparison_efficiency", positive=True)
EFFICIENCY = 0.98


def formula() -> Iterator[Block]:
    """The formula."""
    yield (
        "In 1oo2D a detected failure, dangerous or safe, switches its channel out, and the other "
        "carries on alone. The plant trips when both are out. The switch-over works with the "
        "probability $K$. We leave out the repair time after a test. By its own failures, a "
        "channel can be down in three ways:"
    )
    hidden, out, stuck = sp.symbols("q_hidden q_out q_stuck", positive=True)
    down = {
        hidden: (1 - beta) * lambda_du * t,
        out: K * (lambda_dd + lambda_s) * mttr,
        stuck: (1 - K) * lambda_dd * mttr,
    }
    yield Display(
        Equation(hidden, down[hidden], note="failed unseen"),
        Equation(out, down[out], note="switched out"),
        Equation(stuck, down[stuck], note="detected, but not switched out"),
    )
    ways = hidden**2, 2 * hidden * out, 2 * stuck, beta * lambda_du * t
    yield (
        "The pair is failed if both channels have failed unseen, if one has while the other is "
        "switched out, if either is stuck, or by a hidden common cause:"
    )
    yield Display(Equation(sp.Function("PFD")(t), in_order(*ways), approximate=True))
    x, load = sp.Symbol("x", positive=True), (1 - beta) * lambda_du * tau
    means = [mean(way.subs(hidden, x * t / tau)).doit().subs(down) for way in ways]
    kept = ["lambda_du", "lambda_dd", "lambda_s", "tau", "mttr", "beta", "comparison_efficiency"]
    symsils = symsil.derive("1oo2D", method="simplified", keep=kept, mrt=0)
    agree(sp.Add(*means).subs(x, load), symsils)
    yield "Its mean over the interval is"
    yield Result(Equation("PFD_avg", in_order(*means), approximate=True), Equation(x, load))


def compared() -> Iterator[Block]:
    """Against the other votings."""
    rows = []
    for voting in "1oo1", "1oo1D", "1oo2", "1oo2D", "2oo3":
        given = DANGEROUS | SAFE
        if voting.endswith("D"):
            given["comparison_efficiency"] = EFFICIENCY
        figures = (value(voting, "pfd", method, **given) for method in ("simplified", "exact"))
        years = value(voting, "mttfs", "exact", **given) / YEAR
        rows.append([voting, reach(voting, "pfd", "simplified", **given), *figures, years])
    yield symsil.Table(
        f"$PFD_avg$ and the mean years between trips, for the worked channel with all its data and "
        f"$K$ = {percent(EFFICIENCY)}. The range is for these data, as all the rates grow "
        "together.",
        ["voting", "range", "worked", "exact", "years"],
        rows,
    )
    given = DANGEROUS | {"lambda_sd": SAFE["lambda_s"], "comparison_efficiency": EFFICIENCY}
    yield Points(
        [
            "1oo2D is about as safe as 1oo2, and trips far less often. Both statements need a $K$ "
            "close to 1, because a failed switch-over is a single point of failure.",
            "In 1oo1D there is no second channel, so a detected failure trips the plant.",
            "IEC 61508-6 has a formula with the same terms, but other down times. In "
            "particular, it lets a stuck channel stay down for the mean time $t_CE$ of "
            f"[[iec61508]]. It gives {value('1oo2D', 'pfd', 'iec61508', **given):.2e} here, and is "
            "what symsil takes for the $PFD_avg$ of the voting `1oo2D` unless you name a method.",
        ]
    )
