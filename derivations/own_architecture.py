"""A whole safety function."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy as sp
from _book import FIT, MONTH, YEAR, Voting, beta, mean, percent, reach, t, tau, value

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Code, Display, Equation, Result, in_order
from symsil.handbook.figures import Axis, Curve, diagram, plot

PART = 12
QUESTION = "How do unlike channels and several subsystems make up one figure?"
CALCULATORS = [
    "unlike_1oo2",
    "unlike_2oo3",
    "overfill_protection",
    "svend_hipps",
    "subsea_shutdown",
]

RATES = {
    "radar": "400 FIT",
    "switch": "900 FIT",
    "relay": "20 FIT",
    "pump": "300 FIT",
    "valve": "2000 FIT",
}
radar = symsil.Component("radar", lambda_du=RATES["radar"])
switch = symsil.Component("switch", lambda_du=RATES["switch"], offset="6 months")
relay = symsil.Component("relay", lambda_du=RATES["relay"])
pump = symsil.Component("pump", lambda_du=RATES["pump"])
valve = symsil.Component("valve", lambda_du=RATES["valve"], tau="6 months")

level = symsil.Group("level", "1oo2", [radar, switch], beta="2 %")
# A contactor and a valve are taken to share no cause.
stop = symsil.Group("stop", "1oo2", [pump, valve], beta=0)
tank = symsil.Group("tank", "series", [level, relay, stop])

OVERFILL = symsil.Structure(tank, name="Overfill protection", tau="1 year")


def unlike_channels() -> Iterator[Block]:
    """Unlike channels."""
    yield (
        "Channels with different rates make no difference to the method: we still add up the cut "
        "sets, and average. Only the common cause needs a rule. Its rate is $beta$ times the "
        "geometric mean of the $m$ highest rates, and each channel keeps its whole rate. For "
        "hidden failures that are tested together, with $lambda_1$ and $lambda_2$ the highest,"
    )
    equations, rows = [], []
    worked, share = (900 * FIT, 500 * FIT, 200 * FIT), 0.05
    for voting in Voting(1, 2), Voting(2, 3):
        rates = sp.symbols(f"lambda_1:{voting.n + 1}")
        failed = sum(sp.prod(rate * t for rate in pair) for pair in combinations(rates, 2))
        independent = sp.factor(mean(failed).doit())
        common = beta * sp.sqrt(rates[0] * rates[1]) * mean(t).doit()
        channels = [
            symsil.Component(f"c{i}", lambda_du=rate, tau=tau) for i, rate in enumerate(rates)
        ]
        group = symsil.Group("vote", voting.name, channels, beta="beta")
        # The first two rates are the highest, so theirs is the highest of the geometric means.
        highest = in_positive_symbols(sp.sqrt(rates[0] * rates[1]))
        formula = in_positive_symbols(symsil.derive(group))
        agree(independent + common, formula.subs(dict.fromkeys(formula.atoms(sp.Max), highest)))
        pfd = in_order(independent, common)
        equations.append(Equation(f"PFD_{voting.name}", pfd, approximate=True))
        given: dict[str, Any] = dict(zip(map(str, rates), worked, strict=False))
        given |= {"tau": YEAR, "beta": share}
        figures = (value(group, method=one, **given) for one in ("simplified", "exact"))
        limit = reach(group, "pfd", "simplified", rate="lambda_1", **given)
        rows.append([voting.name, limit, *figures])
    yield Result(*equations)
    listed = "{:.0f}, {:.0f} and {:.0f}".format(*(rate / FIT for rate in worked))
    yield symsil.Table(
        f"$PFD_avg$ for rates of {listed} FIT, a yearly test and $beta$ = {percent(share)}. The "
        "range is for these data, as the rates grow together.",
        ["voting", "range", "worked", "exact"],
        rows,
    )
    yield (
        "The cut sets of a series are those of its subsystems, so their results simply add up. "
        "That holds for $PFH$ and $STR$ too. Take care with a part that redundant channels share, "
        "such as a power supply: it is a cut set by itself, and stands in series with them."
    )


def overfill() -> Iterator[Block]:
    """An architecture that no table covers."""
    formula = symsil.derive(OVERFILL)
    yield (
        "A tank has a radar gauge and a level switch, which are tested yearly and in turn. Through "
        "a relay, either can stop the pump and close the inlet valve, and one of those two actions "
        "is enough. The valve is tested twice a year, and all else once. Their hidden rates are "
        + ", ".join(f"{name} {rate}" for name, rate in RATES.items())
        + ". The two sensors have $beta$ = 2 %. The pump's contactor and the valve are taken to "
        "share no cause, which a real assessment would have to justify."
    )
    yield diagram("The overfill protection of a tank.", formula, {"level": "β = 2 %"})

    rate = {name: sp.Symbol(f"lambda_{name}") for name in RATES}

    def over_both_halves(first: sp.Expr, second: sp.Expr) -> sp.Expr:
        return sp.factor(mean((first + second) / 2, tau / 2).doit())

    fresh, old = t, t + tau / 2
    pair, common = rate["radar"] * rate["switch"], beta * sp.sqrt(rate["radar"] * rate["switch"])
    subsystems = {
        "level": over_both_halves(pair * fresh * old, pair * old * fresh)
        + over_both_halves(common * fresh, common * fresh),
        "relay": over_both_halves(rate["relay"] * fresh, rate["relay"] * old),
        "stop": rate["pump"] * rate["valve"] * over_both_halves(fresh * fresh, old * fresh),
    }
    theirs = {f"{name}_lambda_du": rate[name] for name in RATES}
    theirs |= {"tau_base": tau / 2, "level_beta": beta, "stop_beta": 0}
    symsils = in_positive_symbols(formula)
    agree(
        sum(subsystems.values()),
        symsils.subs({one: theirs.get(one.name, one) for one in symsils.free_symbols}),
    )
    yield (
        "Let $tau$ be a year. In each half of it, every part has the age $t$ or $t + tau/2$. We "
        "multiply the ages in each cut set, and average over both halves:"
    )
    yield Display(
        *(Equation(f"PFD_{name}", pfd, approximate=True) for name, pfd in subsystems.items())
    )

    analysis = symsil.analyse(OVERFILL)
    hours, pfd = analysis.curve.points(24)
    exact = value(OVERFILL, method="exact")
    shares = ", ".join(f"{one.name} {percent(one.share)}" for one in analysis.subsystems)
    yield plot(
        f"The overfill protection over one year. The formulas add up to {analysis.value:.4e}, and "
        f"the exact mean is {exact:.4e}. The shares are: {shares}.",
        Axis("time in months", 0, 12, step=3),
        Axis("probability of being failed", 0, 1.1 * pfd.max()),
        [Curve("PFD(t)", hours / MONTH, pfd), Curve("mean", [0, 12], exact, dashed=True)],
    )


def svend() -> Iterator[Block]:
    """A real function: the Svend HIPPS."""
    yield (
        "This high-integrity pressure protection system belongs to an offshore platform "
        "(Glæsner 2017). It has 2oo3 transmitters, 1oo2 logic solvers, and one valve with its "
        "solenoid, all tested yearly."
    )
    methods = "simplified", "exact", "iec61508"
    analyses = [symsil.analyse("svend-hipps", method=method) for method in methods]
    # Glæsner (2017), Table 6-2.
    published = ["3.57e-6", "6.48e-8", "2.69e-3", "2.70e-3"]
    rows = [
        [parts[0].name.replace("_", " "), *(part.value for part in parts), printed]
        for *parts, printed in zip(*(one.subsystems for one in analyses), published, strict=False)
    ]
    rows.append(["whole function", *(one.value for one in analyses), published[-1]])
    yield symsil.Table(
        "$PFD_avg$ of the Svend HIPPS. The published figures are those of Glæsner's Table 6-2, "
        "by the formulas of IEC 61508.",
        ["subsystem", "simplified", "exact", "IEC 61508", "published"],
        rows,
    )
    share = analyses[0].subsystems[-1].share
    yield (
        f"The single final element makes up {100 * share:.1f} % of the result, so no better sensor "
        "would help. That is typical, and is the first thing to look for. The model ships with "
        "symsil:"
    )
    yield Code("symsil eval svend-hipps")
