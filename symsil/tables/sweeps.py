"""A measure over the values of one or two parameters."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symsil.errors import SymsilError, quote
from symsil.evaluation.values import Evaluation, assess
from symsil.evaluation.verdict import judge
from symsil.model.voting import with_counts
from symsil.output.table import Cell, Given, Table
from symsil.quantities.cause_factors import is_factor_list
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.kinds import NUMBER
from symsil.quantities.parameters import CHOICES, PARAMETERS
from symsil.quantities.units import Array, read_value
from symsil.records.interface import Parameter
from symsil.request import Request

_MAX_CELLS = 250_000
_RANGE = re.compile(
    r"(?P<first>[^:]+):(?P<last>[^:]+):\s*(?P<count>\d{1,9})\s*(?P<log>:\s*log\s*)?"
)


class _Axis(NamedTuple):
    """The values that one parameter runs over."""

    name: str
    values: Array
    written: NDArray[Any]
    """Those that the user wrote out, with their units: all of a list, or the ends of a range."""


def sweep(
    request: Request, over: Mapping[str, object], given: Mapping[str, object]
) -> tuple[Table, tuple[str, ...]]:
    """Tabulate a measure, with the first parameter down the rows. The warnings come with it."""
    over, given = request.resolver.respelt(over), request.resolver.respelt(given)
    axes = _read_axes(over, given)
    grids = dict(zip(over, np.ix_(*(axis.values for axis in axes)), strict=True))
    # What was written is read as the parameter itself would be, which checks its units.
    written = dict(zip(over, np.ix_(*(axis.written for axis in axes)), strict=True))
    _refuse_factor_lists(request, over, given)
    doubts = request.for_numbers({**given, **written}).warnings
    evaluation = assess(request, {**given, **grids})
    doubts += tuple(
        doubt for doubt in evaluation.warnings if doubt not in evaluation.numeric_case.warnings
    )
    doubts += evaluation.convention_warnings({**given, **grids})
    caption = _caption(evaluation, given)
    if len(axes) == 1:
        return _one_way_table(caption, evaluation, axes[0]), doubts
    down, across = axes
    return _grid_table(caption, np.asarray(evaluation.value).tolist(), down, across), doubts


def _refuse_factor_lists(
    request: Request, over: Mapping[str, object], given: Mapping[str, object]
) -> None:
    """Refuse to sweep `alpha` or `mgl`, whose values would be read as one list of factors."""
    texts = " ".join(str(raw) for raw in given.values())
    symbols = {*request.resolver.symbols(), *NAME.findall(spell(texts))}
    for name in over:
        if name not in symbols and is_factor_list(name):
            raise SymsilError(
                f"{name} is a list, so it cannot be swept: give it, and sweep one factor, such as "
                f"{name}_2, or a symbol in it"
            )


def sweep_counts(
    voting: str,
    measure: str | None,
    method: str | None,
    over: Mapping[str, object],
    given: Mapping[str, object],
) -> tuple[Table, tuple[str, ...]]:
    """Tabulate a general voting over k, n or both. A cell with k > n stays empty."""
    axes = _read_axes(over, given)
    counted = [axis for axis in axes if axis.name in ("k", "n")]
    others = [axis for axis in axes if axis.name not in ("k", "n")]
    doubts: tuple[str, ...] = ()
    convention: tuple[str, ...] = ()
    found: dict[tuple[int, ...], Evaluation] = {}
    for places in np.ndindex(*(axis.values.size for axis in counted)):
        counts = {axis.name: float(axis.values[i]) for axis, i in zip(counted, places, strict=True)}
        for name, count in counts.items():
            with_counts(voting, {name: count})  # Refuses a fraction, also in an empty cell.
        if len(counts) == 2 and counts["k"] > counts["n"]:
            continue
        request, settings = Request.read_with(
            voting, measure, method, {**given, **counts}, complete=False
        )
        # What was written is read as the parameter itself would be, which checks its units.
        doubts += request.for_numbers(settings | {x.name: x.written for x in others}).warnings
        swept = settings | {x.name: x.values for x in others}
        one = assess(request, swept)
        found[places] = one
        convention = convention or one.convention_warnings(swept)
        doubts += tuple(doubt for doubt in one.warnings if doubt not in one.numeric_case.warnings)
    if not found:
        raise SymsilError("every k is more than every n: koon needs k from 1 to n")
    first = next(iter(found.values()))
    doubts = (*dict.fromkeys(doubts), *convention)
    caption = f"{voting}:{_caption(first, given).partition(':')[2]}"
    if len(axes) == 1:
        tables = [
            _one_way_table(caption, one, axes[0]._replace(values=axes[0].values[list(places)]))
            for places, one in found.items()
        ]
        return Table(caption, tables[0].header, [table.rows[0] for table in tables]), doubts
    grid = np.full([axis.values.size for axis in axes], "", dtype=object)
    # The counted axes come first in this view of the grid.
    cells = grid if counted[0] is axes[0] else grid.T
    for places, one in found.items():
        cells[places] = np.asarray(one.value).tolist()
    return _grid_table(caption, grid.tolist(), *axes), doubts


def _read_axes(over: Mapping[str, object], given: Mapping[str, object]) -> list[_Axis]:
    """Read what a table runs over, and refuse what it cannot."""
    if len(over) not in (1, 2):
        raise SymsilError(
            "a table runs over one or two parameters: give one like --over tau=1y,2y,5y"
        )
    if twice := [name for name in over if given.get(name) is not None]:
        raise SymsilError(f"{quote(twice[0])} is both swept and given: leave out its value")
    if words := [name for name in over if name in (*CHOICES, "voting", "method", "measure")]:
        raise SymsilError(f"{words[0]} is no number, so it cannot be swept: use a register")
    axes = [_read_axis(name, raw) for name, raw in over.items()]
    if math.prod(axis.values.size for axis in axes) > _MAX_CELLS:
        raise SymsilError(f"the table is past the limit of {_MAX_CELLS:,} cells: take fewer values")
    return axes


def _read_axis(name: str, raw: Any) -> _Axis:
    """Read a list of values, a text with commas, or a range first:last:count[:log]."""
    if isinstance(raw, str) and ":" in raw:
        return _read_range(name, raw)
    written = np.array(raw.split(",") if isinstance(raw, str) else raw, dtype=object)
    if written.ndim != 1 or not 0 < written.size <= _MAX_CELLS:
        raise SymsilError(f"{name} needs a list of 1 to {_MAX_CELLS:,} values: give one")
    values, _ = read_value(Parameter(name, NUMBER, ""), written)
    return _Axis(name, np.asarray(values, dtype=float), written)


def _read_range(name: str, text: str) -> _Axis:
    """Spread the values of a range evenly, or in equal ratios, and round them to 12 digits."""
    match = _RANGE.fullmatch(text)
    if match is None:
        raise SymsilError(
            f"cannot read {name}={quote(text)}: write first:last:count, or a list with commas"
        )
    ends, count = [match["first"], match["last"]], int(match["count"])
    read = [read_value(Parameter(name, NUMBER, ""), end) for end in ends]
    first, last = (float(value) for value, _ in read)
    if len({bare for value, bare in read if value}) > 1:
        raise SymsilError(f"only one end of {name}={quote(text)} has a unit: give each its own")
    if not 2 <= count <= _MAX_CELLS or (match["log"] and first * last == 0):
        raise SymsilError(
            f"{name}={quote(text)} needs 2 to {_MAX_CELLS:,} values, and no 0 on a log scale"
        )
    spaced = np.geomspace(first, last, count) if match["log"] else np.linspace(first, last, count)
    return _Axis(name, np.array([float(f"{value:.12g}") for value in spaced]), np.array(ends))


def _caption(evaluation: Evaluation, given: Mapping[str, object]) -> str:
    """Name the model, the measure with its unit, the method, and the settings that are held."""
    request = evaluation.request
    caption = f"{evaluation.numeric_case.case.target}: {request.measure.meaning}"
    if request.measure.unit:
        caption += f" [{request.measure.unit}]"
    caption += f", by {request.method_name}"
    if held := [f"{name} = {raw}" for name, raw in given.items() if raw is not None]:
        caption += f", with {', '.join(held)}"
    return f"{caption}."


def _one_way_table(caption: str, evaluation: Evaluation, axis: _Axis) -> Table:
    """A row for each value of the parameter, with the measure and any SIL band."""
    measure, values = evaluation.request.measure, np.atleast_1d(evaluation.value).tolist()
    header: list[Cell] = [_heading(axis), measure.name]
    rows: list[list[Cell]] = [[Given(x), y] for x, y in zip(axis.values, values, strict=True)]
    if measure.sil_ceilings:
        header.append("SIL band")
        for row, band in zip(rows, judge(evaluation.figure).each_band(), strict=True):
            row.append("" if band is None else band)
    return Table(caption, header, rows)


def _grid_table(caption: str, grid: list[list[Cell]], down: _Axis, across: _Axis) -> Table:
    """The measure in a grid, with one parameter down the rows and the other across."""
    header = [f"{_heading(down)} \\ {_heading(across)}", *map(Given, across.values)]
    rows = [[Given(x), *row] for x, row in zip(down.values, grid, strict=True)]
    return Table(caption, header, rows)


def _heading(axis: _Axis) -> str:
    """The parameter's name, with its unit if that is known."""
    known = PARAMETERS.get(axis.name.rpartition(".")[2])
    return f"{axis.name} [{known.kind.unit}]" if known and known.kind.unit else axis.name
