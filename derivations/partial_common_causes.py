"""Common causes of some of the channels."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy as sp
from _book import (
    HIDDEN,
    Voting,
    at,
    by_voting,
    lambda_du,
    mean,
    percent,
    reach,
    t,
    tau,
    value,
)

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Code, Display, Equation, Result

PART = 4
QUESTION = "What changes if a common cause can fail two channels and spare the third?"

VOTINGS = [Voting(1, 2), Voting(2, 3), Voting(1, 3)]
LETTERS = {"mgl_2": 0.05, "mgl_3": 0.3}
x = sp.Symbol("x", positive=True)
kappa = dict(enumerate(sp.symbols("kappa_1:4", positive=True), 1))


def _shares_by_letters(n: int) -> dict[sp.Expr, sp.Expr]:
    """The share of a channel's rate that goes to each one set of j channels."""
    rho = {j: sp.Symbol(f"mgl_{j}", positive=True) for j in range(2, n + 1)} | {n + 1: 0}
    return {
        kappa[j]: sp.prod(rho[i] for i in range(2, j + 1))
        * (1 - rho[j + 1])
        / sp.binomial(n - 1, j - 1)
        for j in range(1, n + 1)
    }


def _shares_by_alphas(n: int) -> dict[sp.Expr, sp.Expr]:
    alpha = {j: sp.Symbol(f"alpha_{j}", positive=True) for j in range(1, n + 1)}
    total = sum(j * alpha[j] for j in alpha)
    return {kappa[j]: j * alpha[j] / (sp.binomial(n - 1, j - 1) * total) for j in alpha}


def _pfd(voting: Voting) -> sp.Expr:
    """The mean sum over the minimal cut sets, where each set of channels has its own event."""
    events = [set(one) for j in range(voting.n) for one in combinations(range(voting.n), j + 1)]
    minimal: list[list[set[int]]] = []
    for size in range(1, voting.m + 1):
        for cut_set in combinations(events, size):
            holds_another = any(all(event in cut_set for event in one) for one in minimal)
            if len(set().union(*cut_set)) >= voting.m and not holds_another:
                minimal.append(list(cut_set))
    failed = sum(sp.prod(kappa[len(event)] * x * t / tau for event in one) for one in minimal)
    return sp.expand(mean(failed).doit())


def shares() -> Iterator[Block]:
    """An event for each set of channels."""
    yield (
        "The $beta$ model knows only single failures and the failure of all channels. With three "
        "or more channels it therefore gives every voting the same common cause. In a finer "
        "model, each set of $j$ channels has an event of its own, which takes the share "
        "$`\\kappa_j`$ of a channel's rate. Data come in two forms, which we read as the Open-PSA "
        "Model Exchange Format does."
    )
    yield (
        "Of the **multiple Greek letters**, $mgl_2$ is the share of a channel's failures that "
        "take at least one other channel with them, and $mgl_3$ is the share of those that take a "
        "third. The **alpha factor** $`\\alpha_j`$ is the share of all failure events that fail "
        "$j$ channels. For three channels:"
    )
    letters, alphas = _shares_by_letters(3), _shares_by_alphas(3)
    by_alphas = symsil.derive("1oo3", keep=["lambda_du", "tau", "alpha"], alpha=[0.9, 0.07, 0.03])
    agree(_pfd(Voting(1, 3)).subs(alphas).subs(x, lambda_du * tau), by_alphas)
    yield Display(*(Equation(share, letters[share], sp.factor(alphas[share])) for share in letters))
    yield "A group of two channels has only one pair, so its shares are different:"
    letters, alphas = _shares_by_letters(2), _shares_by_alphas(2)
    by_alphas = symsil.derive("1oo2", keep=["lambda_du", "tau", "alpha"], alpha=[0.9, 0.1])
    agree(_pfd(Voting(1, 2)).subs(alphas).subs(x, lambda_du * tau), by_alphas)
    yield Display(*(Equation(share, letters[share], sp.factor(alphas[share])) for share in letters))


def formulas() -> Iterator[Block]:
    """The formulas."""
    yield (
        "The cut sets are now sets of events. A 2oo3 is defeated by any of the three events that "
        "fail a pair, by the one that fails all, or by two single failures. We average the sum "
        "over them as before, with the load $x = lambda_du tau$:"
    )
    yield Result(Equation("PFD_avg", _pfd(Voting(2, 3)), approximate=True))

    def row(voting: Voting) -> Iterator[Any]:
        letters = list(LETTERS.values())[: voting.n - 1]
        given = {"lambda_du": HIDDEN["lambda_du"], "tau": HIDDEN["tau"], "mgl": letters}
        formula = symsil.derive(voting.name, keep=list(given), **given)
        pfd = _pfd(voting)
        agree(pfd.subs(_shares_by_letters(voting.n)).subs(x, lambda_du * tau), formula)
        yield from (pfd, reach(voting.name, "pfd", "simplified", **given))
        yield at(in_positive_symbols(formula), HIDDEN | LETTERS)
        yield value(voting.name, method="exact", **given)
        yield value(voting.name, **HIDDEN | {"beta": LETTERS["mgl_2"]})

    two, three = map(percent, LETTERS.values())
    yield by_voting(
        f"$PFD_avg$ of the worked channel's hidden failures, with $mgl_2$ = {two} and $mgl_3$ = "
        f"{three}. 1oo2 takes the shares of two channels. The range is for these letters, and the "
        f"last column has $beta$ = {two} instead.",
        ["formula", "range", "worked", "exact", "by $beta$"],
        row,
        VOTINGS,
    )
    yield (
        "For the same data, the $beta$ model is too low for 2oo3, which any pair defeats, and too "
        "high for 1oo3, which survives a pair. To enter the letters, write"
    )
    yield Code(f"symsil eval 2oo3 lambda_du=5e-7 tau=1y mgl={','.join(map(str, LETTERS.values()))}")
