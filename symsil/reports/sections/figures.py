"""PFD, PFH and the trip rate side by side, whichever measure the report is about."""

import math
from collections.abc import Iterator

from symsil.analysis.findings import Analysis
from symsil.analysis.requirements.side_figures import Beside
from symsil.errors import SymsilError
from symsil.evaluation.values import Evaluation, assess
from symsil.output.numbers import figure, result_figure
from symsil.output.table import Cell, Table
from symsil.quantities.measures import MEASURES, Measure
from symsil.quantities.units import HOURS_IN_YEAR

_OF_A_STRUCTURE = ("pfd", "pfh", "mttfs")
_CHAIN_PARTNERS = {
    "pfd": "pfh",
    "pfh": "pfd",
    "probability": "frequency",
    "frequency": "probability",
}
"""A chain's failed states may be dangerous or safe ones, so it keeps to the side that was asked."""
_TRIPS = ("str", "mttfs")
_TITLES = {
    "pfd": "PFDavg",
    "pfh": "PFH",
    "str": "spurious trip rate",
    "mttfs": "time between trips",
}
_NAMES = {"pfd": "PFDavg", "pfh": "PFH", "str": "trip rate", "mttfs": "trip rate"}


class Figures:
    """The report's own measure, and then the others that the model's data allow."""

    def __init__(self, analysis: Analysis, given: dict[str, object]) -> None:
        self._analysis = analysis
        request = analysis.evaluation.request
        own = request.measure.name
        self._found = {own: Beside(analysis.evaluation)}
        if not analysis.is_chain:
            others = [one for one in _OF_A_STRUCTURE if _NAMES[one] != _NAMES.get(own)]
            self._found |= {measure: _if_known(analysis.beside(measure)) for measure in others}
        elif partner := _CHAIN_PARTNERS.get(own):
            try:
                self._found[partner] = Beside(assess(request.but(partner), given))
            except SymsilError as error:
                self._found[partner] = Beside(None, str(error))

    @property
    def evaluations(self) -> list[Evaluation]:
        """Those that there are, with the report's own first."""
        return [one.evaluation for one in self._found.values() if one.evaluation]

    def table(self) -> Table:
        """Each figure by its method, beside the exact value."""
        rows = [row for name, one in self._found.items() for row in _rows(MEASURES[name], one)]
        return Table("Figures.", ["figure", "value", "method", "exact value"], rows)

    def notes(self) -> Iterator[str]:
        """A sentence for each figure that is missing or in doubt."""
        for name, (evaluation, gap) in self._found.items():
            if evaluation is None:
                yield f"The {_NAMES.get(name, name)} is not available ({gap})."
                continue
            doubts = [gap] if gap else []
            doubts += [one for one in evaluation.warnings if one not in self._analysis.warnings]
            yield from (f"For the {_NAMES.get(name, name)}: {doubt}." for doubt in doubts)

    def assumptions(self) -> tuple[str, ...]:
        """The report's assumptions, and then the defaults that only the other figures took."""
        found = dict.fromkeys(self._analysis.assumptions)
        for evaluation in self.evaluations[1:]:
            for sentence in evaluation.numeric_case.case.assumptions:
                if not any(known.endswith(sentence) for known in found):
                    found[f"For {evaluation.request.measure.name}: {sentence}"] = None
        return tuple(found)


def _if_known(found: Beside) -> Beside:
    """Drop a time between trips that is infinite only for lack of safe rates."""
    is_empty = found.evaluation and found.gap and math.isinf(found.evaluation.value)
    return Beside(None, found.gap) if is_empty else found


def _rows(measure: Measure, found: Beside) -> Iterator[list[Cell]]:
    """A measure's row, and that of its reciprocal where the field quotes both."""
    evaluation = found.evaluation
    is_trips = measure.name in _TRIPS
    if evaluation is None:
        shown = MEASURES["str"] if is_trips else measure
        yield [_title(shown), "not available", "", ""]
        return
    method = evaluation.request.method_name
    value = float(evaluation.value)
    exact = value if method == "exact" else evaluation.exact
    for shown in [MEASURES[name] for name in _TRIPS] if is_trips else [measure]:
        texts = [
            "-" if one is None else _in_words(one if shown == measure else _inverse(one), shown)
            for one in (value, None if exact is None else float(exact))
        ]
        bound = ("at least " if shown.higher_is_worse else "at most ") if found.gap else ""
        yield [
            _title(shown),
            bound + texts[0],
            method,
            texts[1] if exact is None else bound + texts[1],
        ]
    if measure.name == "pfd":
        exact_reduction = "-" if exact is None else figure(_inverse(float(exact)))
        yield ["risk reduction", figure(_inverse(value)), method, exact_reduction]


def _title(measure: Measure) -> str:
    return _TITLES.get(measure.name, f"{measure.name}: {measure.meaning}")


def _inverse(value: float) -> float:
    return 1 / value if value else math.inf


def _in_words(value: float, measure: Measure) -> str:
    """A figure with its unit. A long time is in years."""
    if measure.hours == 1 and HOURS_IN_YEAR <= value < math.inf:
        return f"{figure(value / HOURS_IN_YEAR)} years"
    return "infinite" if math.isinf(value) else result_figure(value, measure)
