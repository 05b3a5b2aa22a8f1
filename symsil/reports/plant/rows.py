"""A register's rows in a plant summary: the values that were used, in an engineer's units."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from symsil.output.numbers import result_figure
from symsil.output.table import Cell, Given, Table, cell_text
from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import CERTIFICATE, DANGEROUS_RATES, PARAMETERS, SAFE_RATES
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.registers.functions.models import name_of, printable
from symsil.registers.messages import place_of
from symsil.registers.records import RegisterRow
from symsil.registers.wording.vocabulary import TARGETS, TRAITS
from symsil.reports.blocks import Block

_FAILURE_DATA = (*DANGEROUS_RATES, *SAFE_RATES, *CERTIFICATE, *TRAITS)
_SHOWN_ELSEWHERE = ("voting", "method", "measure", "function", "tag", "subsystem", "assembly")
_TEXTS = ("source", "description")
_TIME_UNITS = {"y": HOURS_IN_YEAR, "mo": HOURS_IN_YEAR / 12}
_FIT = 1e-9


def value_text(value: float | None, measure: str) -> str:
    """A result with its unit, or a dash."""
    return "-" if value is None else result_figure(value, MEASURES[measure])


def band_text(band: int | None) -> str:
    """A SIL band, or a dash where none may be shown."""
    if band is None:
        return "-"
    return f"SIL {band}" if band else "no SIL"


def loose_rows(rows: Sequence[RegisterRow]) -> Iterator[Block]:
    """The values and the inputs of rows that count in no total."""
    lines = [
        [
            printable(name_of(row)),
            place_of(row),
            *(row.words.get(name, "-") for name in ("voting", "method", "measure")),
            value_text(row.value, row.measure),
            band_text(row.sil_band),
        ]
        for row in rows
    ]
    header = ["device", "row", "voting", "method", "measure", "figure", "band"]
    yield Table("Voted groups. A SIL band is by the figure alone.", header, lines)
    yield from input_tables(rows)


def input_tables(rows: Sequence[RegisterRow], with_descriptions: bool = True) -> Iterator[Table]:
    """Every value that these rows have or take, with one line for each row of the file."""
    inputs = {place_of(row): (row, _inputs(row)) for row in rows}
    names = dict.fromkeys(name for _, own in inputs.values() for name in own)
    others = [name for name in names if name not in (*_FAILURE_DATA, *_TEXTS)]
    others.sort(key=lambda name: [*PARAMETERS, name].index(name))
    for caption, wanted in (
        ("Failure data.", _FAILURE_DATA),
        ("Tests, repair and common cause.", others),
        ("Remarks.", _TEXTS if with_descriptions else ("source",)),
    ):
        if shown := [name for name in wanted if name in names]:
            lines = [
                [place, printable(row.facts.get("tag", "-")), *(own.get(n, "-") for n in shown)]
                for place, (row, own) in inputs.items()
            ]
            yield Table(caption, ["row", "tag", *map(_title, shown)], lines)


def legend(rows: Sequence[RegisterRow]) -> Table:
    """What the symbols above the inputs mean."""
    used = {name for row in rows for name in (*row.numbers, *row.words)}
    lines = [[_title(name), name, one.meaning] for name, one in PARAMETERS.items() if name in used]
    caption = (
        "The inputs are shown as they were used, with those from the command line and the title "
        "lines. A FIT is 1e-9 per hour, a year (y) is 8,760 h, and a month (mo) is 730 h."
    )
    return Table(caption, ["symbol", "setting", "meaning"], lines)


def _title(name: str) -> Cell:
    return sp.Symbol(name) if name in PARAMETERS else name


def remarks_of(row: RegisterRow) -> dict[str, str]:
    """A row's description and the source of its data, where it has them."""
    cells = zip(row.layout.columns, row.cells, strict=False)
    return {one.name: cell for one, cell in cells if cell and one.name and one.name in _TEXTS}


def _inputs(row: RegisterRow) -> Mapping[str, str]:
    """A row's inputs and remarks as text, by their names."""
    found = {**remarks_of(row), **row.words, **row.facts}
    found |= {name: _quantity(name, number) for name, number in row.numbers.items()}
    if row.count > 1:
        found["in series"] = str(row.count)
    left_out = (*_SHOWN_ELSEWHERE, *TARGETS)
    return {name: printable(text) for name, text in found.items() if name not in left_out}


def _quantity(name: str, number: float) -> str:
    """A number in FIT, percent, whole years or months, or else as it is kept."""
    kind, unit = PARAMETERS[name].kind, PARAMETERS[name].kind.unit
    if name == "demand_rate":
        number, unit = number * HOURS_IN_YEAR, "/y"
    elif kind == RATE and name not in CERTIFICATE:
        number, unit = number / _FIT, "FIT"
    elif kind == SHARE and name not in CERTIFICATE:
        number, unit = number * 100, "%"
    elif kind.hours == 1 and number:
        for word, hours in _TIME_UNITS.items():
            if number % hours == 0:
                return f"{number / hours:g} {word}"
    return f"{cell_text(Given(f'{number:.6g}'))} {unit}".strip()
