"""A measure over the values of one or two parameters."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from symsil.errors import SymsilError, quote
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import judge
from symsil.output.table import Cell, Given, Table
from symsil.quantities.kinds import NUMBER
from symsil.quantities.parameters import CHOICES, PARAMETERS
from symsil.quantities.units import read_value
from symsil.records.interface import Parameter
from symsil.request import Request

_MAX_CELLS = 250_000
_RANGE = re.compile(r"([^:]+):([^:]+):\s*(\d{1,9})\s*(:\s*log\s*)?")


def _axis(name: str, raw: Any) -> tuple[Any, Any]:
    """Its values as numbers, and as far as they were written out."""
    parameter = Parameter(name, NUMBER, "")
    if isinstance(raw, str) and (match := _RANGE.fullmatch(raw)):
        ends, count = np.array([match[1], match[2]]), int(match[3])
        read = [read_value(parameter, str(end)) for end in ends]
        first, last = (float(value) for value, _ in read)
        if len({bare for value, bare in read if value}) > 1:
            raise SymsilError(f"only one end of {name}={quote(raw)} has a unit: give each its own")
        if not 2 <= count <= _MAX_CELLS or (match[4] and not first * last):
            raise SymsilError(
                f"{name}={quote(raw)} needs 2 to {_MAX_CELLS:,} values, and no 0 on a log scale"
            )
        spaced = (np.geomspace if match[4] else np.linspace)(first, last, count)
        return np.array([float(f"{value:.12g}") for value in spaced]), ends
    if isinstance(raw, str) and ":" in raw:
        raise SymsilError(
            f"cannot read {name}={quote(raw)}: write first:last:count, or a list with commas"
        )
    written = np.array(raw.split(",") if isinstance(raw, str) else raw, dtype=object)
    if written.ndim != 1 or not 0 < written.size <= _MAX_CELLS:
        raise SymsilError(f"{name} needs a list of 1 to {_MAX_CELLS:,} values: give one")
    return np.asarray(read_value(parameter, written)[0], dtype=float), written


def sweep(
    request: Request, over: Mapping[str, object], given: Mapping[str, object]
) -> tuple[Table, tuple[str, ...]]:
    """The first parameter runs down the rows. The warnings come with the table."""
    over, given = request.resolver.respelt(over), request.resolver.respelt(given)
    if len(over) not in (1, 2):
        raise SymsilError(
            "a table runs over one or two parameters: give one like --over tau=1y,2y,5y"
        )
    if twice := [name for name in over if given.get(name) is not None]:
        raise SymsilError(f"{quote(twice[0])} is both swept and given: leave out its value")
    if words := [name for name in over if name in (*CHOICES, "voting", "method", "measure")]:
        raise SymsilError(f"{words[0]} is no number, so it cannot be swept: use a register")
    axes = {name: _axis(name, raw) for name, raw in over.items()}
    if np.prod([values.size for values, _ in axes.values()]) > _MAX_CELLS:
        raise SymsilError(f"the table is past the limit of {_MAX_CELLS:,} cells: take fewer values")
    grids = dict(zip(axes, np.ix_(*(values for values, _ in axes.values())), strict=True))
    # What was written is read as the parameter itself would be, which checks its units.
    written = dict(zip(axes, np.ix_(*(texts for _, texts in axes.values())), strict=True))
    doubts = request.for_numbers({**given, **written}).warnings
    evaluation = assess(request, {**given, **grids})
    doubts += tuple(
        doubt for doubt in evaluation.warnings if doubt not in evaluation.numeric_case.warnings
    )

    def heading(name: str) -> str:
        known = PARAMETERS.get(name.rpartition(".")[2])
        return f"{name} [{known.kind.unit}]" if known and known.kind.unit else name

    measure, values = request.measure, np.asarray(evaluation.value)
    down, *across = axes
    settings = ", ".join(f"{name} = {raw}" for name, raw in given.items() if raw is not None)
    caption = (
        f"{evaluation.numeric_case.case.target}: "
        f"{measure.meaning}{f' [{measure.unit}]' * bool(measure.unit)}, "
        f"by {request.method_name}{f', with {settings}' * bool(settings)}."
    )
    header: list[Cell] = [heading(down), measure.name, *["SIL band"] * bool(measure.sil_ceilings)]
    rows: list[list[Cell]] = [[Given(x)] for x in axes[down][0]]
    if across:
        header = [f"{heading(down)} \\ {heading(across[0])}", *map(Given, axes[across[0]][0])]
    bands = judge(evaluation.figure).each_band()
    for place, (row, found) in enumerate(zip(rows, values.tolist(), strict=True)):
        row += found if across else [found]
        if not across and measure.sil_ceilings:
            band = bands[place]
            row.append("" if band is None else band)
    return Table(caption, header, rows), doubts
