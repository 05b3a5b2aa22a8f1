"""The model and its symbols."""

from collections.abc import Iterator

import sympy as sp
from _book import DANGEROUS, FIT, SAFE, TOLERANCE, YEAR, percent, sil_bands

import symsil
from symsil.handbook.blocks import Block, Points
from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.parameters import PARAMETERS

PART = 1
QUESTION = "What do the symbols mean, and what does every formula take for granted?"


def votings() -> Iterator[Block]:
    """Votings and failures."""
    yield (
        "A safety function is built of channels, such as transmitters or valves. In the voting "
        "**koon**, $k$ of the $n$ channels must work for the function to act. It is therefore "
        "defeated by $m = n - k + 1$ dangerous failures, and tripped by $k$ safe ones. Any set of "
        "$m$ channels is a **minimal cut set**: a smallest set of failures that defeats it."
    )
    yield "A channel can fail in three ways."
    yield Points(
        [
            "A **dangerous undetected** failure stays hidden until a proof test reveals it. This "
            "book calls it a hidden failure.",
            "A **dangerous detected** failure is announced by the diagnostics, and repair starts "
            "at once. The share of the dangerous failures that is detected is the diagnostic "
            "coverage, DC.",
            "A **safe** failure makes the channel vote for a trip when there is no demand.",
        ]
    )
    yield "A **common cause** is one event that fails several channels at once."


def measures() -> Iterator[Block]:
    """What is measured."""
    yield (
        "$PFD_avg$ is the probability that the function is failed when a demand comes, averaged "
        "over time. It is the measure for a function that is demanded at most once a year, and its "
        "reciprocal is the risk reduction. $PFH$ is the mean rate at which the function enters the "
        "failed state, and serves where demands are more frequent. $STR$, the spurious trip rate, "
        "is the mean rate of trips that no demand has called for. The first two have a band for "
        "each safety integrity level (SIL)."
    )
    yield sil_bands()


def symbols() -> Iterator[Block]:
    """Symbols, and the worked channel."""
    yield (
        f"Times are in hours and rates are per hour. A year has {YEAR} h, and one FIT is a rate of "
        f"{FIT:.0e} per hour. Unless a chapter says otherwise, its worked numbers are for channels "
        "with the data in the last column. These data are made up, but would suit a transmitter."
    )
    worked = DANGEROUS | SAFE
    rows = [
        [sp.Symbol(name), f"`{name}`", parameter.meaning, _with_unit(name, worked[name])]
        for name, parameter in PARAMETERS.items()
        if name in worked
    ]
    yield symsil.Table(
        "The symbols that all chapters share.", ["symbol", "in symsil", "meaning", "worked"], rows
    )


def _with_unit(name: str, number: float) -> str:
    if PARAMETERS[name].kind == RATE:
        return f"{number / FIT:.0f} FIT"
    return percent(number) if PARAMETERS[name].kind == SHARE else f"{number:g} h"


def assumptions() -> Iterator[Block]:
    """Assumptions."""
    yield "These hold throughout the book. Where a chapter drops one, it says so at its start."
    yield Points(
        [
            "Failure rates are constant, so parts do not wear out. [[other_methods]] lets them "
            "age.",
            "The channels of a voting are identical. [[own_architecture]] lets them differ.",
            "Failures are independent, except that the share $beta$ of them strikes all channels "
            "at once. [[partial_common_causes]] has causes that strike only some.",
            "All channels are proof-tested together, every $tau$ hours. [[staggered_tests]] tests "
            "them in turn.",
            "A proof test reveals every hidden failure, takes no time and does no harm. "
            "[[imperfect_tests]] and [[real_tests]] drop this.",
            "The diagnostics never fail. What they detect is known at once, and so is every safe "
            "failure. For diagnostics that run only now and then, add half their interval to "
            "$mttr$.",
            "A repair waits for no other, and leaves the channel as good as new. Meanwhile the "
            "plant runs on, and the channel counts as failed. [[high_demand]] and [[switch_over]] "
            "have other responses.",
            "Only random hardware failures count. Errors of specification, design and software "
            "are outside these formulas.",
        ]
    )


def reading() -> Iterator[Block]:
    """How to read the tables."""
    yield (
        "Under these assumptions a measure has an **exact** value. Its formula is a sum of "
        "exponentials, which is hard to read and loses its digits on a calculator. Most formulas "
        "in this book are therefore **simplified** ones: sums over the minimal cut sets, which "
        "take a channel's probability of failure as its rate times the time. A simplified "
        "$PFD_avg$, $PFH$ or $STR$ is never below the exact one. That holds for the same "
        "assumptions: a formula that leaves out a common cause or a repair is too low where there "
        "is one."
    )
    yield (
        f"The column **range** says how far a formula stays within {percent(TOLERANCE)} of the "
        "exact value. It is a limit on the **load**: the rate times the time for which a failure "
        "can last, which is $lambda_du tau$ for hidden failures. If a caption names the data for "
        "which its range holds, other data have another range. Any other range is the narrowest "
        "that a search over all the formula's parameters has found, which is evidence and no "
        "proof. The column **worked** is the formula's value for the worked channel, and **exact** "
        "is the exact value for the same data."
    )


def checks() -> Iterator[Block]:
    """How this book is checked."""
    yield (
        "Each chapter is written by a script in the folder `derivations`. The script derives the "
        "chapter's formulas in plain SymPy, by the steps that you read, and the book is built "
        "only if each of them is identical to the one that symsil derives for itself. A formula "
        "that is quoted from symsil without such steps must pass symsil's own checks, which "
        "compare it with a second, independent computation in many digits."
    )
    yield (
        "Every result is computed when the book is built. A formula or figure that is taken from "
        "elsewhere is marked as published, second-hand or recalled. [[sources]] lists the works."
    )
