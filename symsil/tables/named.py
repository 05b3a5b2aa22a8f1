"""Tables of formulas, correction factors and methods."""

import re
from collections.abc import Callable, Mapping

import sympy as sp

from symsil import factors
from symsil.analysis.comparison import Comparison
from symsil.driver import derive_quietly
from symsil.errors import SymsilError, choose, quote, raise_warnings
from symsil.methods import METHODS
from symsil.model.any_model import Target
from symsil.model.files.reading import examples
from symsil.model.voting import Voting
from symsil.output.table import Cell, Table
from symsil.quantities.measures import BASIC, MEASURES
from symsil.quantities.parameters import OPTIONS
from symsil.request import Request
from symsil.tables.sweeps import sweep

MAX_SIZE = 20


def koon_table(size: int, measure: str, method: str | None, options: Mapping[str, object]) -> Table:
    """The measure for every koon, for one kind of independent failure."""
    what = MEASURES[choose("measure", measure, BASIC)]
    keep = ["lambda_s", "mttr"] if what.spurious else ["lambda_du", "tau"]
    formulas = {
        (k, n): derive_quietly(str(Voting(k, n)), what.name, method, keep, options)[0]
        for n in range(1, size + 1)
        for k in range(1, n + 1)
    }
    first = formulas[1, 1]
    testing = "" if what.spurious else f", with {first.options['testing']} tests"
    scope = "safe failures" if what.spurious else "undetected failures and no repair time"
    caption = (
        f"{what.meaning.capitalize()} of koon by {first.method}{testing}. "
        f"It holds only for independent {scope}."
    )
    if first.method == "exact":
        rows = [[formula.target, formula.expanded()] for formula in formulas.values()]
        return Table(caption, ["voting", sp.Symbol(what.notation)], rows)
    sizes = range(1, size + 1)
    rows = [
        [f"k = {k}", *(formulas[k, n].expanded() if k <= n else "" for n in sizes)] for k in sizes
    ]
    return Table(caption, ["", *(f"n = {n}" for n in sizes)], rows)


def synchronous_table(size: int) -> Table:
    rows = [[str(k), *_exact_and_rounded(factors.synchronous(k))] for k in range(1, size + 1)]
    caption = "Correction factor on k hidden failures when the channels are tested together."
    return Table(caption, ["k", "factor", "decimal"], rows)


def staggered_table(size: int) -> Table:
    n = sp.Symbol("n")
    rows: list[list[Cell]] = [
        [str(count), str(k), *_exact_and_rounded(factors.staggered(count, k))]
        for count in range(1, size + 1)
        for k in range(1, count + 1)
    ]
    rows += [["any", str(k), factors.staggered(n, k), ""] for k in range(1, min(size, 5) + 1)]
    caption = "Correction factor St(n, k) on k hidden failures when n channels are tested in turn."
    return Table(caption, ["n", "k", "St(n, k)", "decimal"], rows)


def replacement_table(size: int) -> Table:
    z = sp.Symbol("Z")
    rows = [
        [str(x), str(order - x), factors.test_replacement(x, order - x, z)]
        for order in range(2, max(size, 2) + 1)
        for x in range(1, order)
    ]
    caption = (
        "Correction factor on x proof-tested and y residual failures, with a whole number Z of "
        "synchronous tests in a mission."
    )
    return Table(caption, ["x", "y", "factor"], rows)


def comparison_table(comparison: Comparison) -> Table:
    measure, sides = MEASURES[comparison.measure], {True: "safe", False: "UNSAFE", None: ""}
    rows = [
        [
            row.method,
            row.value,
            "" if row.ratio is None else _ratio(row.ratio),
            "" if row.ratio == 1 else sides[row.safe],
            "" if row.sil_band is None else f"{row.sil_band}{' (changes)' * row.band_changes}",
            row.leaves_out,
        ]
        for row in comparison
    ]
    header = ["method", "value", "ratio", "side", "SIL", "leaves out"]
    return Table(
        f"{comparison.target}: {measure.meaning}, with each method's ratio to exact.", header, rows
    )


def _ratio(ratio: float) -> str:
    """With enough digits to tell it from 1."""
    texts = (f"{ratio:.{digits}g}" for digits in range(4, 12))
    return next((text for text in texts if text != "1"), "1")


def _exact_and_rounded(factor: sp.Rational) -> tuple[Cell, Cell]:
    return factor, f"{float(factor):.4f}"


FACTOR_TABLES: dict[str, tuple[Callable[[int], Table], int]] = {
    "synchronous": (synchronous_table, 10),
    "staggered": (staggered_table, 10),
    "test-replacement": (replacement_table, 5),
}
"""Each with its default size."""


def named_table(
    name: str, size: int | None, measure: str, method: str | None, options: Mapping[str, object]
) -> Table:
    name = choose("table", name.replace("_", "-"), ["koon", *FACTOR_TABLES])
    if size is not None and not 1 <= size <= MAX_SIZE:
        raise SymsilError(f"the table's size is past its limits: give 1 to {MAX_SIZE}")
    if name == "koon":
        return koon_table(size or 4, measure, method, options)
    if measure != "pfd" or method or options:
        raise SymsilError(f"the table {name} has no measure, method or testing: leave them out")
    build, default = FACTOR_TABLES[name]
    return build(size or default)


def any_table(
    name: object,
    over: Mapping[str, object] | None,
    size: int | None,
    measure: str | None,
    method: str | None,
    given: Mapping[str, object],
) -> tuple[Table, tuple[str, ...]]:
    """A sweep, or else a named table; with its warnings."""
    if over and size is not None:
        raise SymsilError("a sweep has no size: leave it out")
    if over:
        return sweep(Request.read(name, measure, method), over, given)
    if not isinstance(name, str) or re.match(r"\d|.*\.", name) or name in examples():
        raise SymsilError(
            "a table of a model needs values to run over: give --over tau=1y,2y,5y, say"
        )
    if stray := given.keys() - OPTIONS.keys():
        raise SymsilError(f"a table of formulas takes no values: leave out {quote(min(stray))}")
    found = named_table(name, size, measure or "pfd", method, given)
    return found, tuple(
        filter(None, [METHODS[choose("method", method or "exact", METHODS)].warning])
    )


def table(
    name: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    over: Mapping[str, object] | None = None,
    size: int | None = None,
    **settings: object,
) -> Table:
    """A named table of formulas, or a target's numbers `over` one or two parameters.

    >>> table("1oo1", lambda_du=1e-6, over={"tau": [1000, 4000]}).rows
    [[1000.0, 0.0005, 3], [4000.0, 0.002, 2]]
    """
    found, doubts = any_table(name, over, size, measure, method, settings)
    raise_warnings(doubts)
    return found
