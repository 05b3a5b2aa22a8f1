"""The formulas of IEC 61508."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from _book import (
    DANGEROUS,
    REDUNDANT,
    Voting,
    beta,
    by_voting,
    k,
    lambda_dd,
    lambda_du,
    m,
    mrt,
    mttr,
    n,
    percent,
    reach,
    t,
    tau,
    value,
)
from high_demand import RATES, rate
from repair_and_common_cause import COMMON_CAUSE, PFD_CCF

import symsil
from symsil.handbook.agreement import agree
from symsil.handbook.blocks import Block, Display, Equation, Points, Result
from symsil.handbook.figures import Axis, Curve, plot
from symsil.methods.published.iec61508.annex_d import MULTIPLIERS

PART = 13
QUESTION = "Where do the standard's formulas come from, and where do they differ from ours?"
CALCULATORS = ["pfd_iec61508", "pfh_iec61508", "general_iec61508"]

i, lambda_d = sp.symbols("i lambda_d", positive=True)
down = sp.Function("t")
NAMES = {down(1): sp.Symbol("t_CE"), down(2): sp.Symbol("t_GE"), down(3): sp.Symbol("t_G2E")}

# The time of the last of i failures in an interval has a density that goes with t^(i - 1).
WAIT = sp.simplify(sp.integrate((tau - t) * i * t ** (i - 1), (t, 0, tau)) / tau**i)
DOWN_TIME = lambda_du / lambda_d * (WAIT + mrt) + lambda_dd / lambda_d * mttr
ORDERS = sp.factorial(n) / sp.factorial(k - 1)
PFD = ORDERS * rate**m * sp.Product(down(i), (i, 1, m)) + PFD_CCF
PFH = ORDERS * (1 - beta) * lambda_du * rate ** (m - 1) * sp.Product(down(i), (i, 1, m - 1))


def _in_parameters(expr: sp.Expr) -> sp.Expr:
    written = expr.replace(down, lambda order: DOWN_TIME.subs(i, order))
    return written.subs(RATES | {PFD_CCF: COMMON_CAUSE, lambda_d: lambda_du + lambda_dd})


def down_times() -> Iterator[Block]:
    """Equivalent mean down times."""
    yield (
        "Annex B of IEC 61508-6 does not average over time. It treats a channel as one block with "
        "the whole dangerous rate $lambda_d = lambda_du + lambda_dd$, and gives it a mean down "
        "time. The last of $i$ hidden failures waits $tau/(i + 1)$ for the test on "
        "average, as in [[high_demand]]. Weighted by the two rates, the down time is"
    )
    yield Display(Equation(down(i), DOWN_TIME))
    yield (
        "The standard writes $t_CE$, $t_GE$ and $t_G2E$ for $t(1)$, $t(2)$ and $t(3)$. It "
        "multiplies a rate and a down time for each of the $m$ failures, in every order in which "
        "they can come. With $lambda_ind$ of [[high_demand]] and $PFD_CCF$ of "
        "[[repair_and_common_cause]], for $k < n$,"
    )
    yield Result(Equation("PFD_avg", PFD), Equation("PFH", PFH + beta * lambda_du))
    yield (
        "The standard prints these for a few votings only. We cite it through Jigar (2013) and "
        "Glæsner (2017), and [[numeric_tables]] tabulates it."
    )

    def pfd_row(voting: Voting) -> Iterator[Any]:
        pfd = voting.n * lambda_d * down(1) if voting.m == 1 else voting.of(PFD)
        agree(_in_parameters(pfd), symsil.derive(voting.name, "pfd", "iec61508"))
        yield from (pfd.subs(NAMES), reach(voting.name, "pfd", "iec61508", **DANGEROUS))
        yield from (value(voting.name, "pfd", one, **DANGEROUS) for one in ("iec61508", "exact"))

    def pfh_row(voting: Voting) -> Iterator[Any]:
        pfh = voting.n * lambda_du if voting.m == 1 else voting.of(PFH) + beta * lambda_du
        agree(_in_parameters(pfh), symsil.derive(voting.name, "pfh", "iec61508"))
        given = DANGEROUS | {"on_detected": "shutdown"}
        yield from (pfh.subs(NAMES), reach(voting.name, "pfh", "iec61508", **given))
        yield from (value(voting.name, "pfh", one, **given) for one in ("iec61508", "exact"))

    header = ["formula", "range", "worked", "exact"]
    yield by_voting(
        "$PFD_avg$ by IEC 61508-6. The range is for the worked channel, as all its rates "
        "grow together.",
        header,
        pfd_row,
    )
    yield by_voting(
        "$PFH$ per hour by IEC 61508-6, with the range as above. Both the standard and the exact "
        "value assume a shutdown on a detected failure. Beyond its range, the formula of a "
        "redundant voting can be too **low**.",
        header,
        pfh_row,
    )
    factors = ", ".join(f"{MULTIPLIERS[one]} for {one.name}" for one in REDUNDANT)
    scaled = value("2oo3", "pfd", "iec61508", beta_multiplier="annex_d", **DANGEROUS)
    yield (
        "**Annex D scales $beta$ for the voting.** Its scores give the $beta$ of a pair, which is "
        f"then multiplied by {factors} (Glæsner 2017, Table 4-3). The tables of this book do not "
        "apply that factor, and symsil does only with `beta_multiplier=annex_d`. With it, the "
        f"worked 2oo3 has a $PFD_avg$ of {scaled:.2e}."
    )


def differences() -> Iterator[Block]:
    """Where they differ from the exact model."""
    uneven = DANGEROUS | {"beta": 0, "beta_d": 0.2, "lambda_du": 5e-6, "lambda_dd": 2e-5}
    ratio = value("1oo2", "pfd", "iec61508", **uneven) / value("1oo2", "pfd", "exact", **uneven)
    yield Points(
        [
            "**The PFH can be far too low.** The last failure of a sequence is always a hidden "
            "one, so a detected failure that joins a hidden one is missing. The worked 2oo3 "
            "shows it, and [[high_demand]] has a case that is far worse.",
            "**The PFD can be too low** where $beta_d$ is much larger than $beta$, because the "
            "down times are weighted by the whole rates. With ten times the worked rates, "
            f"$beta = 0$ and $beta_d$ = {percent(uneven['beta_d'])}, 1oo2 comes out "
            f"{percent(1 - ratio)} too low.",
            "**With the usual $beta_d = beta/2$ the PFD is on the safe side** in every case of "
            "[[validity]], and in some it is several times too high.",
        ]
    )
    coverages = np.linspace(0, 0.99, 34)
    given = {"lambda_d": DANGEROUS["lambda_du"] + DANGEROUS["lambda_dd"], "dc": coverages}
    given |= {"tau": DANGEROUS["tau"], "mttr": DANGEROUS["mttr"], "on_detected": "shutdown"}
    curves = []
    for share in 0.1, 0.02, 0:
        standard, exact = (
            value("2oo3", "pfh", method, beta=share, **given) for method in ("iec61508", "exact")
        )
        curves.append(Curve(f"β = {percent(share)}", 100 * coverages, standard / exact))
    yield plot(
        "The standard's $PFH$ of 2oo3 over the exact one, for the worked channel's whole dangerous "
        "rate. The missing sequence matters most where no common cause hides it.",
        Axis("diagnostic coverage in %", 0, 100),
        Axis("IEC 61508 over exact", 0, 1.2),
        curves,
    )
