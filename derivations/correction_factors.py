"""Correction factors."""

import sympy as sp

import symsil

PART = 1


def factors_for_tests() -> list[symsil.Table]:
    """Factors for tests and replacement.

    Channels that are tested together age together, so the mean of a product of their
    probabilities is not the product of the means. A correction factor is the ratio of the two
    (The 61508 Association 2024).
    """
    sizes = range(1, 11)
    rows = [
        [n, *(f"{float(symsil.factors.staggered(n, k)):.4f}" if k <= n else "" for k in sizes)]
        for n in sizes
    ]
    general = [[k, symsil.factors.staggered(sp.Symbol("n"), k)] for k in range(1, 7)]
    return [
        symsil.table("synchronous"),
        symsil.Table(
            "St(n, k), on k hidden failures when n channels are tested in turn.",
            ["n \\ k", *sizes],
            rows,
        ),
        symsil.Table("St(n, k) for any n.", ["k", "St(n, k)"], general),
        symsil.table("test-replacement"),
    ]


def weibull_multipliers() -> symsil.Table:
    """The multiplier for channels that age.

    Jigar (2013), equation 7.10.
    """
    counts = range(2, 9)
    rows = [
        [f"{shape:g}", *(f"{float(symsil.factors.weibull(k, shape)):.4f}" for k in counts)]
        for shape in (0.5, 1, 1.5, 2, 2.5, 3, 4, 5)
    ]
    return symsil.Table(
        "By the shape, and the number k of channels in a cut set.", ["shape \\ k", *counts], rows
    )
