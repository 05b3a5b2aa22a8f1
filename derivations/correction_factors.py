"""Correction factors."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy as sp
from _book import REDUNDANT, hidden_only, lambda_du, m, mean, n, t, tau

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Display, Equation

KIND = "appendix"
PART = 2
QUESTION = "By what must a product of mean probabilities be multiplied to be right?"

SIZES = range(1, 11)


def together() -> Iterator[Block]:
    """Channels that are tested together."""
    yield (
        "The mean of a product of ages is not the product of their means. A correction factor is "
        "the ratio of the two (The 61508 Association 2024). For $m$ channels of the same age it is"
    )
    factor = sp.simplify(mean(t**m).doit() / (tau / 2) ** m)
    agree(factor, symsil.factors.synchronous(m))
    yield Display(Equation(sp.Function("Sy")(m), factor))
    yield symsil.Table(
        "The factor on $m$ hidden failures, when the channels are tested together.",
        ["$m$", *map(str, SIZES)],
        [["$Sy(m)$", *(f"{float(factor.subs(m, size)):.4g}" for size in SIZES)]],
    )


def in_turn() -> Iterator[Block]:
    """Channels that are tested in turn."""
    rows = [
        [
            str(count),
            *(
                f"{float(symsil.factors.staggered(count, size)):.4f}" if size <= count else ""
                for size in SIZES[1:]
            ),
        ]
        for count in SIZES[1:]
    ]
    yield symsil.Table(
        "The factor $St(n, m)$ of [[staggered_tests]], on $m$ hidden failures among $n$ channels.",
        ["$n$", "$m = 2$", *map(str, SIZES[2:])],
        rows,
    )
    for count, size in (4, 2), (4, 3), (5, 4), (6, 5), (6, 6):
        ages = [t + tau * i / count for i in range(count)]
        products = sp.expand(sum(map(sp.prod, combinations(ages, size))))
        factor = mean(products, tau / count).doit() / sp.binomial(count, size) / (tau / 2) ** size
        agree(factor, symsil.factors.staggered(n, size).subs(n, count))
    yield "For any number of channels,"
    general = sp.Function("St")
    yield Display(
        *(Equation(general(n, size), symsil.factors.staggered(n, size)) for size in range(2, 7))
    )


def overhauled() -> Iterator[Block]:
    """Tests and overhauls."""
    yield (
        "Let $a$ failures of a cut set wait for the proof test, and $b$ for the overhaul after $Z$ "
        "intervals, as in [[imperfect_tests]]. Their factor is $Sy(a) Sy(b)$ times a further one."
    )
    Z, i = sp.symbols("Z i", positive=True)

    def further(a: int, b: int) -> sp.Expr:
        in_interval = mean(sp.expand(t**a * (t + i * tau) ** b)).doit()
        together = sp.summation(sp.expand(in_interval), (i, 0, Z - 1)) / Z
        factor = sp.expand(together / (mean(t**a).doit() * mean(t**b, Z * tau).doit()))
        agree(factor, symsil.factors.test_replacement(a, b, Z))
        return factor

    sizes = range(1, 5)
    rows = [[str(a), *(further(a, b) if a + b <= 5 else "" for b in sizes)] for a in sizes]
    yield symsil.Table("The further factor.", ["$a$", "$b = 1$", "2", "3", "4"], rows)


def ageing() -> Iterator[Block]:
    """Channels that age."""
    shape, multiplier, F, single = sp.symbols("shape A F PFD_1oo1", positive=True)
    formula = sp.binomial(n, m) * multiplier * F ** (m - 1) * single
    failed = 1 - sp.exp(-((lambda_du * tau) ** shape))
    yield (
        "Jigar (2013) takes channels that age as in [[other_methods]], with the shape $shape$. He "
        "gets a voting's mean in the first interval from that of one channel, by a multiplier "
        "$A$ for each cut set (his equation 7.12):"
    )
    yield Display(Equation("PFD_avg", formula, approximate=True), Equation(F, failed))
    first: dict[str, Any] = {"method": "jigar-weibull", "interval_number": 1}
    one_channel = in_positive_symbols(hidden_only("1oo1", "shape", **first))
    for voting in REDUNDANT:
        factor = symsil.factors.weibull(voting.m, shape)
        written = voting.of(formula).subs({multiplier: factor, F: failed, single: one_channel})
        agree(written, hidden_only(voting.name, "shape", **first))
    counts = range(2, 9)
    rows = [
        [f"{one:g}", *(f"{float(symsil.factors.weibull(size, one)):.4f}" for size in counts)]
        for one in (0.5, 1, 1.5, 2, 2.5, 3, 4, 5)
    ]
    yield symsil.Table(
        "The multiplier $A$ for a cut set of $m$ channels, by Jigar's equation 7.10.",
        ["shape", "$m = 2$", *map(str, counts[1:])],
        rows,
    )
