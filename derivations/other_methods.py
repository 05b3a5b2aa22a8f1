"""Other published methods."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from _book import DANGEROUS, HIDDEN, SAFE, VOTINGS, Voting, by_voting, lambda_du, t, value

import symsil
from symsil.handbook.agreement import verified
from symsil.handbook.blocks import Block, Code, Display, Equation, Points, equations_of

PART = 14
QUESTION = "What do the other methods in use give, and what does each leave out?"
CALCULATORS = [
    *("pfd_rausand", "pfd_pds", "csu_pds", "t6a", "pfd_isa", "pfd_jigar"),
    *("str_published", "pfd_weibull"),
]


def _by_methods(caption: str, measure: str, methods: list[str], **given: Any) -> symsil.Table:
    def figure(voting: Voting, method: str) -> Any:
        try:
            return value(voting.name, measure, method, **given)
        except symsil.SymsilError as error:
            if "does not cover" not in str(error):
                raise
            return "–"

    rows = [[f"`{method}`", *(figure(one, method) for one in VOTINGS)] for method in methods]
    return symsil.Table(caption, ["method", *(voting.name for voting in VOTINGS)], rows)


def dangerous() -> Iterator[Block]:
    """Methods for the PFD."""
    yield (
        "All of them start from the textbook formula of [[hidden_failures]], and differ in what "
        "they add. symsil follows each source, apart from the slips in [[errata]]."
    )
    yield Points(
        [
            "**Rausand** (`rausand`, from Jigar 2013) adds the hidden common cause. It leaves out "
            "detected failures and all repair times.",
            "**PDS** (`pds`, from Jigar 2013) scales $beta$ by a factor for each voting, much as "
            "[[partial_common_causes]] does. Its PFD has hidden failures alone. Repair, testing "
            "and failures that no test can find go into a wider measure, `csu`.",
            "**The 61508 Association** (`t6a`, 2024) multiplies mean probabilities, and mends the "
            "product by the factors of [[correction_factors]]. It leaves out the repair after a "
            "hidden common cause.",
            "**ISA-TR84.00.02** (`isa`, from Jigar 2013) adds a term for repair, and one for "
            "systematic failures.",
            "**Jigar** (`jigar`, 2013) works out hidden and detected failures apart. So it leaves "
            "out a hidden failure in one channel together with a detected one in another. It too "
            "has no repair after a hidden common cause.",
            "**Older fault-tree tools** (`fta`) average each event before the logic. That makes "
            "the independent failures of every redundant voting too low.",
        ]
    )
    methods = ["exact", "simplified", "iec61508", "rausand", "pds", "t6a", "isa", "jigar", "fta"]
    yield _by_methods(
        "$PFD_avg$ of the worked channel by each method. The common cause hides most of their "
        "differences here; [[validity]] has their worst errors.",
        "pfd",
        methods,
        **DANGEROUS,
    )
    yield "PDS stands out, because of its factor on the common cause. Its 2oo3 is"
    yield Display(*equations_of(verified(symsil.derive("2oo3", "pfd", "pds"))))
    yield "To hold every method against your own data, run"
    yield Code("symsil compare 2oo3 lambda_du=5e-7 lambda_dd=2e-6 tau=1y mttr=8 beta=5%")


def spurious() -> Iterator[Block]:
    """Methods for spurious trips."""
    yield (
        "Dang, Schwarz and Börcsök collect the formulas of ISA, of PDS, and of Machleidt and Litz, "
        "and add their own. For $k > 1$, PDS counts only the common cause. ISA lets detected "
        "dangerous failures trip too; the table has none, so that the methods compare."
    )
    yield _by_methods(
        "$STR$ per hour, from the worked channel's safe failures. A dash marks a voting that the "
        "source does not cover.",
        "str",
        ["exact", "simplified", "isa", "pds", "machleidt-litz", "dang"],
        **SAFE,
    )


def ageing() -> Iterator[Block]:
    """Channels that age."""
    shape = sp.Symbol("shape", positive=True)
    yield (
        "With wear, the failure rate is not constant. In the Weibull model, $lambda_du$ is a "
        "scale, and a shape $shape$ above 1 makes the rate rise with age. A channel survives to "
        "the age $t$ with the probability"
    )
    yield Display(
        Equation(sp.Function("R")(t), sp.exp(-sp.Pow(lambda_du * t, shape, evaluate=False)))
    )
    yield (
        "The method `weibull` puts this in the structure function of [[hidden_failures]]. A test "
        "does not make a channel young again. One that is tested at the age $a$ survives $t$ more "
        "hours with the probability $R(a + t)/R(a)$, so with wear each interval is worse than the "
        "one before. Jigar (2013) approximates the mean with a multiplier, which "
        "[[correction_factors]] tabulates."
    )
    given = HIDDEN | {"shape": 1.5}

    def row(voting: Voting) -> Iterator[Any]:
        for number in 1, 10:
            for method in "weibull", "jigar-weibull":
                yield value(voting.name, method=method, interval_number=number, **given)

    yield by_voting(
        "$PFD_avg$ in the first and the tenth year, exact and by Jigar's multiplier, for the shape "
        f"{given['shape']} and the worked rate as the scale. There is no common cause or repair.",
        ["first, exact", "first, Jigar", "tenth, exact", "tenth, Jigar"],
        row,
    )
    ratio = value("1oo1", method="exact", **HIDDEN) / value("1oo1", method="weibull", **given)
    yield (
        "**A data sheet's constant rate is no scale.** To keep that rate and raise the shape moves "
        f"the failures to a great age. In the table it makes one channel look {ratio:.0f} times "
        "better in its first year than it is in [[hidden_failures]]. Take the scale and the shape "
        "from the same fit to life data."
    )
