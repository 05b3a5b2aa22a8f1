"""`table`: the tables of formulas, correction factors and methods, and the way to a sweep."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, Unpack, overload

import sympy as sp

from symsil import factors
from symsil.analysis.comparison import Comparison, Row
from symsil.driver import derive_quietly
from symsil.errors import SymsilError, choose, quote, raise_warnings
from symsil.methods import METHODS, MethodName
from symsil.model.any_model import Target
from symsil.model.files.reading import examples
from symsil.model.voting import Voting, read_general_voting
from symsil.output.table import Cell, Table
from symsil.quantities.measures import BASIC, MEASURES, MeasureName
from symsil.quantities.parameters import OPTIONS, Settings
from symsil.request import Request
from symsil.tables.sweeps import sweep, sweep_counts

MAX_SIZE = 20


def koon_table(size: int, measure: str, method: str | None, options: Mapping[str, object]) -> Table:
    """The formula of every koon up to n = `size`, for one kind of independent failure."""
    chosen = MEASURES[choose("measure", measure, BASIC)]
    keep = ["lambda_s", "mttr"] if chosen.spurious else ["lambda_du", "tau"]
    formulas = {}
    for n in range(1, size + 1):
        for k in range(1, n + 1):
            formulas[k, n], _ = derive_quietly(
                str(Voting(k, n)), chosen.name, method, keep, options
            )
    first = formulas[1, 1]
    testing = "" if chosen.spurious else f", with {first.options['testing']} tests"
    scope = "safe failures" if chosen.spurious else "undetected failures and no repair time"
    caption = (
        f"{chosen.meaning.capitalize()} of koon by {first.method}{testing}. "
        f"It holds only for independent {scope}."
    )
    if first.method == "exact":
        # These formulas are too long to stand side by side.
        rows = [[formula.target, formula.expanded()] for formula in formulas.values()]
        return Table(caption, ["voting", sp.Symbol(chosen.notation)], rows)
    sizes = range(1, size + 1)
    rows = [
        [f"k = {k}", *(formulas[k, n].expanded() if k <= n else "" for n in sizes)] for k in sizes
    ]
    return Table(caption, ["", *(f"n = {n}" for n in sizes)], rows)


def synchronous_table(size: int) -> Table:
    """The correction factors for synchronous tests, up to k = `size`."""
    rows = [[str(k), *_exact_and_rounded(factors.synchronous(k))] for k in range(1, size + 1)]
    caption = "Correction factor on k hidden failures when the channels are tested together."
    return Table(caption, ["k", "factor", "decimal"], rows)


def staggered_table(size: int) -> Table:
    """The factors St(n, k) up to n = `size`, and their closed forms in n for the first few k."""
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
    """The factors for proof-tested and residual failures together, up to `size` failures."""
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
    """A comparison with one row for each method."""
    measure = MEASURES[comparison.measure]
    rows = [
        [row.method, row.value, _ratio(row), _side(row), _band(row), row.leaves_out]
        for row in comparison
    ]
    header = ["method", "value", "ratio", "side", "SIL", "leaves out"]
    return Table(
        f"{comparison.target}: {measure.meaning}, with each method's ratio to exact.", header, rows
    )


def _side(row: Row) -> str:
    if row.safe is None or row.ratio == 1:
        return ""
    if row.safe:
        return "safe"
    return "UNSAFE" if row.unsafe else "close"


def _band(row: Row) -> str:
    if row.sil_band is None:
        return ""
    return f"{row.sil_band} (changes)" if row.band_changes else str(row.sil_band)


def _ratio(row: Row) -> str:
    """The ratio to the exact value, with enough digits to tell it from 1."""
    if row.ratio is None:
        return ""
    texts = (f"{row.ratio:.{digits}g}" for digits in range(4, 12))
    return next((text for text in texts if text != "1"), "1")


def _exact_and_rounded(factor: sp.Rational) -> tuple[Cell, Cell]:
    return factor, f"{float(factor):.4f}"


class _FactorTable(NamedTuple):
    build: Callable[[int], Table]
    default_size: int


FACTOR_TABLES = {
    "synchronous": _FactorTable(synchronous_table, 10),
    "staggered": _FactorTable(staggered_table, 10),
    "test-replacement": _FactorTable(replacement_table, 5),
}


def named_table(
    name: str, size: int | None, measure: str, method: str | None, options: Mapping[str, object]
) -> Table:
    """The table "koon", or one of the FACTOR_TABLES."""
    name = choose("table", name.replace("_", "-"), ["koon", *FACTOR_TABLES])
    if size is not None and not 1 <= size <= MAX_SIZE:
        raise SymsilError(f"the table's size is past its limits: give 1 to {MAX_SIZE}")
    if name == "koon":
        return koon_table(size or 4, measure, method, options)
    if measure != "pfd" or method or options:
        raise SymsilError(f"the table {name} has no measure, method or testing: leave them out")
    chosen = FACTOR_TABLES[name]
    return chosen.build(size or chosen.default_size)


def any_table(
    name: object,
    over: Mapping[str, object] | None,
    size: int | None,
    measure: str | None,
    method: str | None,
    given: Mapping[str, object],
) -> tuple[Table, tuple[str, ...]]:
    """Make a sweep if there is something to run `over`, or else a named table; with warnings."""
    if over and size is not None:
        raise SymsilError("a sweep has no size: leave it out")
    if over and read_general_voting(name) and over.keys() & {"k", "n"}:
        return sweep_counts(str(name), measure, method, over, given)
    if over:
        request, given = Request.read_with(name, measure, method, given, complete=False)
        return sweep(request, over, given)
    # A voting starts with a digit, and the path of a file has a dot.
    if not isinstance(name, str) or re.match(r"\d|.*\.", name) or name in examples():
        raise SymsilError(
            "a table of a model needs values to run over: give --over tau=1y,2y,5y, say"
        )
    if stray := given.keys() - OPTIONS.keys():
        raise SymsilError(f"a table of formulas takes no values: leave out {quote(min(stray))}")
    found = named_table(name, size, measure or "pfd", method, given)
    warning = METHODS[choose("method", method or "exact", METHODS)].warning
    return found, (warning,) if warning else ()


@overload
def table(
    name: Target,
    measure: MeasureName | None = None,
    method: MethodName | None = None,
    *,
    over: Mapping[str, object] | None = None,
    size: int | None = None,
    **settings: Unpack[Settings],
) -> Table: ...
@overload
def table(
    name: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    over: Mapping[str, object] | None = None,
    size: int | None = None,
    **settings: object,
) -> Table: ...
def table(
    name: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    over: Mapping[str, object] | None = None,
    size: int | None = None,
    **settings: object,
) -> Table:
    """Make a table of formulas or correction factors, or of a measure over one or two parameters.

    Args:
        name: "koon", "synchronous", "staggered" or "test-replacement". With `over`, it is a voting
            such as "2oo3", a model, or the path of a model file.
        measure: "pfd" (the default), "pfh", "mdt", "str", "mttfs", or another of the manual's.
            A chain's default is "probability".
        method: "simplified" (the default), "exact", "markov", or a published one such as
            "iec61508". A chain's default is "exact".
        over: One or two parameters, each with its values: a list, "1y,2y,5y", "first:last:count"
            or "first:last:count:log". The first parameter runs down the rows.
        size: How far a named table runs, from 1 to 20. The default is 4 for "koon", 5 for
            "test-replacement" and 10 for the others.
        **settings: With `over`, the other parameters, as for `evaluate`. A bare time is in hours,
            and a bare rate is per hour. For "koon", only choices such as `testing="staggered"`.

    Returns:
        The Table, with `caption`, `header` and `rows`. It prints as text, and shows in Jupyter.

    Raises:
        SymsilError: If the input is bad, or the table is past a size limit.

    Warns:
        SymsilWarning: As `evaluate` does, for the worst of the values.

    Example:
        >>> table("1oo1", lambda_du=1e-6, over={"tau": [1000, 4000]}).rows
        [[1000.0, 0.0005, 3], [4000.0, 0.002, 2]]
    """
    found, doubts = any_table(name, over, size, measure, method, settings)
    raise_warnings(doubts)
    return found
