"""The loops that take a mean over time for one set of values, in the Python of `scalar_source`."""

from collections.abc import Container, Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from symsil.codegen.lowering import Integral
from symsil.codegen.means.rules import (
    CALENDAR_LIMIT,
    Piece,
    RuleSize,
    fixed_pieces,
    gauss_rule,
    has_fixed_calendar,
    rule_sizes,
)
from symsil.codegen.operations import Op
from symsil.codegen.statements import Statements, indented
from symsil.errors import SymsilError

_MAX_LISTED_AGES = 200
"""A calendar with more is cut into pieces as the code runs, which keeps the source short."""
_OVER_PIECES = (
    "Integrate each piece from one test to the next, in panels that halve towards its start."
)


class Table(NamedTuple):
    """Numbers that are the same in every call, and so stand outside the functions."""

    about: str
    numbers: tuple[float, ...]


class MeanLoops:
    """Writes the loops around an integrand. `tables` gathers those that they read, by name."""

    def __init__(self, text: Statements, live: Container[Op]) -> None:
        self._text = text
        self._live = live
        self.tables: dict[str, Table] = {}

    def from_0_to_1(self, integral: Integral, at_node: list[str]) -> Iterator[str]:
        """Run the lines `at_node` for each `_weight` of an integral from 0 to 1."""
        [variable] = integral.variables
        yield repr("Integrate from 0 to 1 by the tanh-sinh rule.")
        yield "for _i in range(1025):"
        yield "    _step = (_i - 512.0)/128.0"
        yield "    _odds = math.exp(-3.141592653589793*math.sinh(_step))"
        yield "    _weight = math.cosh(_step)*_odds/((1.0 + _odds)*(1.0 + _odds))"
        if variable in self._live:
            yield f"    {self._text[variable]} = 1.0/(1.0 + _odds)"
        yield from indented(at_node)

    def over_the_calendar(self, own: str, integral: Integral, at_node: list[str]) -> Iterator[str]:
        """The same for a mean over a test calendar. Its variables start with the name `own`."""
        yield repr("the hours in one unit of the calendar")
        yield f"{own}_unit = {self._text[integral.unit]}"
        if pieces := _few_pieces(integral):
            yield from self._listed_pieces(own, integral, pieces, at_node)
        else:
            yield from self._pieces_as_it_runs(own, integral, at_node)

    def _listed_pieces(
        self, own: str, integral: Integral, pieces: Sequence[Piece], at_node: list[str]
    ) -> Iterator[str]:
        """The loop over pieces that are known beforehand."""
        about = "The time from each test to the next, in the calendar's units."
        widths = self._table("widths", about, [piece.width for piece in pieces])
        about = "For each clock in turn: its age as each piece between two tests starts."
        by_clock = zip(*(piece.ages for piece in pieces), strict=True)
        ages = self._table("ages", about, [age for clock in by_clock for age in clock])
        starts = [f"{ages}[{n * len(pieces)} + _piece]" for n in range(len(integral.clocks))]
        yield repr(_OVER_PIECES)
        yield f"for _piece in range({len(pieces)}):"
        yield f"    _high = {widths}[_piece]"
        yield from indented(self._panels(own, integral, starts, at_node))

    def _pieces_as_it_runs(self, own: str, integral: Integral, at_node: list[str]) -> Iterator[str]:
        """The loop that finds each next test."""
        rows = [
            f"{float(number)}, {self._text.listed([clock.delay, *schedule])}"
            for number, clock in enumerate(integral.clocks)
            for schedule in clock.schedules
        ]
        calendar = f"{own}_calendar, {len(rows)}"
        share = 1e-14 if integral.first_piece_only else 1 - 1e-13
        yield from f"""\
"For each test schedule: its clock, the delay, the first test, the interval and the period."
{own}_calendar = np.array([{", ".join(rows)}])
{own}_ages = np.zeros({len(integral.clocks)})
{own}_total = _common_period({calendar})
if not {own}_total > 0.0:
    return _refuse({CALENDAR_LIMIT!a})
{own}_start = _next_test({calendar}, {own}_total, 0.0, {own}_ages)
{own}_stop = {own}_start + {own}_total*{share!r}
{_OVER_PIECES!r}
while {own}_start < {own}_stop:
    _end = _next_test({calendar}, {own}_total, {own}_start, {own}_ages)
    _high = _end - {own}_start""".splitlines()
        starts = [f"{own}_ages[{number}]" for number in range(len(integral.clocks))]
        yield from indented(self._panels(own, integral, starts, at_node))
        yield f"    {own}_start = _end"

    def _panels(
        self, own: str, integral: Integral, starts: list[str], at_node: list[str]
    ) -> Iterator[str]:
        """The loops over a piece of the width `_high`, at whose start the ages are `starts`."""
        sizes = rule_sizes(integral)
        nodes = [node for size in sizes for node in gauss_rule(size.nodes)]
        counts = ", ".join(str(size.nodes) for size in sizes)
        about = (
            f"The Gauss-Legendre points on [0, 1], for each of these numbers of nodes: {counts}."
        )
        points = self._table("points", about, [point for point, _ in nodes])
        weights = self._table("weights", "Their weights.", [weight for _, weight in nodes])
        yield "while _high > 0.0:"
        yield f"    _folds = ({self._text[integral.decay]})*{own}_unit*_high"
        yield "    _low = 0.5*_high if _folds > 4.0 else 0.0"
        if len(sizes) == 1:
            yield f"    for _i in range({sizes[0].nodes}):"
        else:
            places = list(accumulate((size.nodes for size in sizes), initial=0))
            yield f"    {'The less the exponentials fall, the fewer nodes give full precision.'!r}"
            yield f"    _first: int = {_by_folds(sizes, places[:-1])}"
            yield f"    _nodes: int = {_by_folds(sizes, [size.nodes for size in sizes])}"
            yield "    for _i in range(_first, _first + _nodes):"
        yield f"        _weight = (_high - _low)*{weights}[_i]"
        yield f"        _elapsed = _low + (_high - _low)*{points}[_i]"
        for age, start in zip(integral.variables, starts, strict=True):
            if age in self._live:
                yield f"        {self._text[age]} = {own}_unit*({start} + _elapsed)"
        yield from indented(at_node, 2)
        yield "    _high = _low"

    def _table(self, stem: str, about: str, numbers: Sequence[float]) -> str:
        """The name of a table, which is added unless an earlier integral has the same."""
        table = Table(about, tuple(numbers))
        number = 1
        while self.tables.setdefault(f"_{stem}{number}", table) != table:
            number += 1
        return f"_{stem}{number}"


def _few_pieces(integral: Integral) -> list[Piece]:
    """The pieces of a calendar that is fixed and short enough to be listed; else none."""
    if not has_fixed_calendar(integral):
        return []
    most = _MAX_LISTED_AGES // len(integral.clocks)
    try:
        pieces = list(islice(fixed_pieces(integral), most + 1))
    except SymsilError:
        return []  # The code refuses such a calendar itself.
    return pieces if len(pieces) <= most else []


def _by_folds(sizes: Sequence[RuleSize], choices: Sequence[int]) -> str:
    """The expression that gives the choice of the first rule that reaches `_folds`."""
    smaller = zip(sizes[:-1], choices[:-1], strict=True)
    tests = "".join(f"{choice} if _folds < {size.reach!r} else " for size, choice in smaller)
    return f"{tests}{choices[-1]}"
