"""Where the result comes from: the architecture, the contributions and the sensitivities.

Each part is given as far as the size limits allow, and else a sentence says why it is missing.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

from symsil.analysis.contributions import CutSet
from symsil.analysis.findings import SHARES_OF, Analysis
from symsil.analysis.sensitivity import Sensitivity
from symsil.analysis.summary import (
    ASSEMBLY_CAPTION,
    IMPORTANCE_TITLES,
    assembly_rows,
    element_rows,
    importance_rows,
    share_row,
)
from symsil.errors import SymsilError
from symsil.output.numbers import result_figure
from symsil.output.table import Table
from symsil.quantities.measures import WITH_DEMANDS
from symsil.reports.blocks import Block
from symsil.reports.drawing.bar_chart import Bar, bar_chart
from symsil.reports.sections.entered import Entered, with_unit

_MOST_BARS = 10
_CUT_SETS_SHOWN = 20
_SENSITIVITIES_SHOWN = 10


def architecture(analysis: Analysis) -> Iterator[Block]:
    """Each device's safe failure fraction, fault tolerance and limits, and each assembly's SFF."""
    if analysis.is_chain or analysis.evaluation.request.measure.spurious:
        return
    try:
        elements = element_rows({"elements": list(map(asdict, analysis.elements))})
        assemblies = assembly_rows({"assemblies": list(map(asdict, analysis.assemblies))})
    except SymsilError as error:
        yield f"There are no architectural limits: {error}."
        return
    capabilities = {
        item.name: str(own["sc"]) if "sc" in own else f"{own['certified_sil']} (certified)"
        for item, own in analysis.claims.items()
        if own
    }
    rows = [[*row, capabilities.pop(row[0], "-")] for row in elements]
    caption = (
        f"Architectural limits by {analysis.rules.route.title}. SFF is the safe failure fraction, "
        "in which a safe rate that is not given counts as 0; HFT is the hardware fault tolerance, "
        "and SC the systematic capability."
    )
    yield Table(caption, ["device", "type", "SFF", "HFT", "at most", "SC"], rows)
    if capabilities:
        claimed = ", ".join(f"{name}, SC {level}" for name, level in capabilities.items())
        yield f"Further capabilities are claimed for {claimed}."
    if assemblies:
        yield Table(f"{ASSEMBLY_CAPTION}.", ["assembly", "SFF", "parts"], assemblies)


def contributions(analysis: Analysis, entered: Mapping[str, Entered]) -> Iterator[Block]:
    """Charts of the subsystems and of the largest cut sets, and the inputs that matter most."""
    if not analysis.is_chain:
        try:
            yield from _charts(analysis)
        except SymsilError as error:
            yield f"There is no further breakdown: {error}."
    try:
        yield _sensitivity_table(analysis, entered)
    except SymsilError as error:
        yield f"There are no sensitivities: {error}."


def _charts(analysis: Analysis) -> Iterator[Block]:
    request = analysis.evaluation.request
    measure = request.measure.name
    if len(analysis.subsystems) > 1:
        bars = [Bar(one.name, one.value, one.share) for one in analysis.subsystems]
        caption = f"The subsystems' shares of {SHARES_OF.get(measure, measure)}."
        yield bar_chart(caption, _with_rest(bars, "subsystems", 2 * _MOST_BARS))
    bars = [
        Bar(", ".join(one.members), one.value, one.share, _is_common_cause(one))
        for one in analysis.cut_sets
    ]
    caption = f"The minimal cut sets' shares of {_cut_sets_of(analysis)}"
    caption += f", by {request.method.cut_sets_by}."
    if len(bars) < analysis.cut_set_count:
        caption += f" These are the largest of {analysis.cut_set_count:,}."
        bars = bars[:_MOST_BARS]
    if any(bar.is_common_cause for bar in bars):
        share = sum(bar.share for bar in bars if bar.is_common_cause)
        caption += f" Those with a common cause (CCF) are amber, and make {100 * share:.1f} %."
    if len(bars) > 1:
        yield bar_chart(caption, _with_rest(bars, "cut sets", _MOST_BARS))


def _cut_sets_of(analysis: Analysis) -> str:
    """The measure that the cut sets share out."""
    measure = analysis.evaluation.request.measure.name
    return "pfd" if measure in (*WITH_DEMANDS, "csu") else SHARES_OF.get(measure, measure)


def _is_common_cause(cut_set: CutSet) -> bool:
    return any(name == "CCF" or name.startswith(("CCF of ", "CCF (")) for name in cut_set.members)


def _with_rest(bars: list[Bar], noun: str, most: int) -> list[Bar]:
    """The bars; or, if they are too many, the largest and one for all others."""
    if len(bars) <= most:
        return bars
    ranked = sorted(bars, key=lambda bar: -bar.value)
    rest = ranked[most - 1 :]
    value, share = sum(bar.value for bar in rest), sum(bar.share for bar in rest)
    return [*ranked[: most - 1], Bar(f"{len(rest)} other {noun}", value, share)]


def _sensitivity_table(analysis: Analysis, entered: Mapping[str, Entered]) -> Table:
    """The strongest inputs, and each of several unlike intervals with the result at its half."""
    measure = analysis.evaluation.request.measure
    catalog = analysis.evaluation.numeric_case.case.interface.catalog
    shown = [
        one
        for place, one in enumerate(analysis.sensitivity)
        if place < _SENSITIVITIES_SHOWN or one.halved is not None
    ]

    def row(one: Sensitivity) -> list[str]:
        known = entered.get(one.parameter)
        if known is None or known.number is None or float(known.number) != one.value:
            unit = catalog[one.parameter].kind.unit if one.parameter in catalog else ""
            known = Entered(one.parameter, with_unit(one.value, unit), None)
        halved = "" if one.halved is None else result_figure(one.halved, measure)
        return [known.label, known.text, f"{one.elasticity:+.3g} %", halved]

    header = ["input", "value", "effect of +1 %", f"{measure.name} if it is halved"]
    rows = list(map(row, shown))
    if all(one.halved is None for one in shown):
        header, rows = header[:-1], [cells[:-1] for cells in rows]
    caption = f"The inputs that matter most, by {analysis.sensitivity_method}."
    if any("." in one.label for one in entered.values()):
        caption += (
            " An input with no device's name in front holds for the whole model, except for"
            " the devices that have a value of their own."
        )
    return Table(caption, header, rows)


def importance(analysis: Analysis) -> Iterator[Block]:
    """The table of cut sets, and the importances for pfd. A chain has neither."""
    if analysis.is_chain:
        return
    try:
        yield _cut_set_table(analysis)
    except SymsilError as error:
        yield f"There is no table of cut sets: {error}."
    if not analysis.evaluation.request.measure.spurious:
        try:
            rows = importance_rows(map(asdict, analysis.risk_importance))
            caption = (
                "Importances for PFDavg, by the exact method. Of identical devices, one is shown."
            )
            yield Table(caption, ["component or cause", *IMPORTANCE_TITLES], rows)
        except SymsilError as error:
            yield f"There are no importances: {error}."


def _cut_set_table(analysis: Analysis) -> Table:
    rows = [share_row(asdict(one)) for one in analysis.cut_sets[:_CUT_SETS_SHOWN]]
    count = analysis.cut_set_count
    which = f"the {len(rows)} largest of {count:,}" if len(rows) < count else "all"
    method = analysis.evaluation.request.method.cut_sets_by
    caption = f"Minimal cut sets of {_cut_sets_of(analysis)}, by {method}: {which}."
    return Table(caption, ["members", "value", "share", "correction factor"], rows)
