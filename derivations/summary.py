"""Summary."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from _book import (
    DANGEROUS,
    HIDDEN,
    TOLERANCE,
    Voting,
    at,
    beta,
    by_voting,
    hidden_only,
    lambda_du,
    lambda_s,
    load_limit,
    m,
    n,
    percent,
    sil_bands,
    tau,
    value,
)
from high_demand import INDEPENDENT, PFH_CCF, RATES, rate
from repair_and_common_cause import COMMON_CAUSE, ONE_CHANNEL, OWN_FAILURES, Q, x
from spurious_trips import OWN_RATE, TRIPS, own

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Equation, Points, Result, in_order
from symsil.handbook.markup import inline

KIND = "summary"
QUESTION = "Which formulas do most people need?"

GIVEN = HIDDEN | {"beta": DANGEROUS["beta"]}


def common_votings() -> Iterator[Block]:
    """The common votings."""
    yield (
        "In the voting koon, $k$ of $n$ identical channels must work. A channel has hidden "
        "dangerous failures at the rate $lambda_du$, which a proof test finds every $tau$ hours, "
        "and safe failures at the rate $lambda_s$, which are mended in $mttr$. The shares $beta$ "
        "and $beta_s$ of them strike all channels at once. [[model]] has the assumptions."
    )
    yield (
        "Take $PFD_avg$ for a function that is demanded at most once a year, and $PFH$ for any "
        "other. This first table has no detected dangerous failures and no repair after a test; "
        "the next section adds them."
    )

    def row(voting: Voting) -> Iterator[Any]:
        formulas = [symsil.derive(voting.name, one, keep=list(GIVEN)) for one in ("pfd", "pfh")]
        for formula in formulas:
            whole = in_positive_symbols(formula)
            if voting.m == 1:
                yield whole
                continue
            common = beta * whole.subs(beta, 1)
            independent = sp.factor((whole - common).subs(lambda_du, x / ((1 - beta) * tau)))
            agree(independent.subs(OWN_FAILURES) + common, formula)
            yield in_order(independent, common)
        yield voting.n * lambda_s if voting.k == 1 else voting.of(TRIPS)
        yield f"$lambda_du tau$ ≤ {min(map(load_limit, formulas), key=float)}"

    yield by_voting(
        f"The probability of failure on demand, the dangerous failure rate and the spurious trip "
        f"rate, with $x$ = {inline(OWN_FAILURES[x])} and {inline(own)} = {inline(OWN_RATE)}. No "
        "formula is below the exact value. Within the range, the first two are at most "
        f"{percent(TOLERANCE)} above it (for 2oo2, if $beta = 0$).",
        ["$PFD_avg$", "$PFH$", "$STR$", "range"],
        row,
    )
    pfd = value("1oo2", **GIVEN)
    yield (
        f"**Example.** Two transmitters in 1oo2 have $lambda_du$ = {GIVEN['lambda_du']:.0e} per "
        f"hour, $tau$ = {GIVEN['tau']} h and $beta$ = {percent(GIVEN['beta'])}. Then $x$ = "
        f"{at(OWN_FAILURES[x], GIVEN):.2e} and $PFD_avg$ = {pfd:.2e}. Add the results of the "
        "sensors, the logic and the final elements, and look the sum up here:"
    )
    yield sil_bands()


def any_voting() -> Iterator[Block]:
    """Any voting, with diagnostics and repair."""
    yield (
        "It takes $m = n - k + 1$ failures to defeat the function. Detected failures come at the "
        "rate $lambda_dd$, with the common share $beta_d$, and last for $mttr$. The repair after a "
        "test takes $mrt$. For $k < n$ ([[repair_and_common_cause]] and [[high_demand]]):"
    )
    pfd = sp.binomial(n, m) * ((x + Q) ** (m + 1) - Q ** (m + 1)) / ((m + 1) * x)
    for voting in Voting(2, 3), Voting(1, 3):
        agree(voting.of(pfd).subs(OWN_FAILURES) + COMMON_CAUSE, symsil.derive(voting.name))
    yield Result(
        Equation("PFD_avg", in_order(pfd, COMMON_CAUSE), approximate=True),
        Equation("PFH", INDEPENDENT + RATES[PFH_CCF], approximate=True),
        Equation(Q, OWN_FAILURES[Q]),
        Equation(rate, RATES[rate]),
    )
    yield (
        f"For $k = n$, each channel adds {inline(ONE_CHANNEL)} to $PFD_avg$, and "
        "$lambda_du + lambda_dd$ to $PFH$."
    )


def real_tests() -> Iterator[Block]:
    """When the tests are not ideal."""

    y, missed, intervals, error = sp.symbols("y r Z test_error", positive=True)

    def in_y(voting: str, kept: list[str], settings: dict[str, Any]) -> sp.Expr:
        """symsil's formula, which the chapter derives, by falling powers of the load y."""
        pfd = in_positive_symbols(hidden_only(voting, *kept, **settings)).subs(lambda_du, y / tau)
        terms = sp.Poly(sp.expand(pfd), y).terms()
        return in_order(
            *(sp.collect(factor, missed, sp.factor) * y**power for (power,), factor in terms)
        )

    def common_cause(kept: list[str], settings: dict[str, Any]) -> sp.Expr:
        """What a common cause adds to a pair: all that is left at β = 1, but for the outage."""
        formula = symsil.derive("1oo2", keep=[*GIVEN, *kept], **settings)
        pfd = in_positive_symbols(formula).subs(lambda_du, y / tau)
        return sp.collect(sp.expand(pfd.subs(beta, 1) - pfd.subs({y: 0, error: 0})), y, sp.factor)

    cases: list[tuple[str, list[str], dict[str, Any]]] = [
        ("are ideal", [], {}),
        ("are staggered", [], {"testing": "staggered"}),
        ("miss the share $r$", [], {"ptc": 1 - missed, "mission_time": intervals * tau}),
        ("take the time $test_duration$", ["test_duration"], {}),
        ("go wrong", ["test_error"], {}),
    ]
    rows = [
        [
            case,
            in_y("1oo1", kept, settings),
            in_y("1oo2", kept, settings),
            common_cause(kept, settings),
        ]
        for case, kept, settings in cases
    ]
    yield symsil.Table(
        "$PFD_avg$ from hidden failures, with $y = lambda_du tau$. **For a pair, add $beta$ times "
        "the column CCF**, its common cause. What the tests miss stays until an overhaul after $Z$ "
        "intervals. A test that takes time has all channels out together. One that goes wrong "
        "leaves a channel failed, with the probability $test_error$. See [[staggered_tests]], "
        "[[imperfect_tests]] and [[real_tests]].",
        ["if the tests", "1oo1", "1oo2, independent", "CCF"],
        rows,
    )
    best = symsil.solve("1oo1", best=True, lambda_du=GIVEN["lambda_du"], test_duration=4)
    yield (
        "The best stagger for a pair is half the interval. The best interval for one channel "
        f"whose test takes time is {inline(sp.sqrt(sp.Pow(best.closed_form, 2), evaluate=False))}."
    )


def pitfalls() -> Iterator[Block]:
    """Five ways to be too optimistic."""
    no_cause = value("1oo2", **GIVEN) / value("1oo2", **HIDDEN)
    missed = value("1oo1", ptc=0.9, mission_time="10 years", **HIDDEN) / value("1oo1", **HIDDEN)
    averaged = 1 - value("1oo2", method="fta", **HIDDEN) / value("1oo2", **HIDDEN)
    bypassed = value("1oo2", test_duration=4, **GIVEN) / value("1oo2", **GIVEN)
    covered = {"lambda_d": 5e-6, "dc": 0.99, "tau": 4380, "mttr": 8, "beta": 0}
    standard, exact = (
        value("2oo3", "pfh", method, on_detected="shutdown", **covered)
        for method in ("iec61508", "exact")
    )
    yield Points(
        [
            "**Leaving out the common cause.** With it, the example's result is "
            f"{no_cause:.0f} times higher, and a third channel would hardly help "
            "([[repair_and_common_cause]]).",
            "**Taking the proof test as perfect.** If a yearly test finds 90 % and the overhaul "
            f"comes after ten years, one channel is {missed:.1f} times worse "
            "([[imperfect_tests]]).",
            "**Forgetting the bypass.** If both channels of the example are out for 4 h in each "
            f"test while the plant runs, the result is {bypassed:.1f} times higher "
            "([[real_tests]]).",
            "**Multiplying averages.** The product of two channels' own $PFD_avg$ is "
            f"{percent(averaged)} too low, because they age together ([[hidden_failures]]).",
            "**Trusting the PFH of IEC 61508-6 at a high diagnostic coverage.** For a 2oo3 with a "
            f"coverage of {percent(covered['dc'])} and no common cause, the exact value is "
            f"{exact / standard:.0f} times higher ([[high_demand]]).",
        ]
    )


def elsewhere() -> Iterator[Block]:
    """Where to look for more."""
    yield Points(
        [
            "Unlike channels, and a whole function: [[own_architecture]].",
            "1oo2D: [[switch_over]]. Alpha factors and Greek letters: [[partial_common_causes]].",
            "The formulas of IEC 61508: [[iec61508]], with tables in [[numeric_tables]].",
            "IEC 62061, ISO 26262 and EN 50129: [[other_sectors]].",
            "How far each method can be off: [[validity]].",
        ]
    )
