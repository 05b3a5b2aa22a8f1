"""What a report says, in blocks that each format sets in its own way."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import cached_property

import sympy as sp

from symsil.analysis.comparison import compare_methods
from symsil.analysis.findings import SHARES_OF, Analysis
from symsil.analysis.summary import (
    ASSEMBLY_CAPTION,
    IMPORTANCE_TITLES,
    REQUIREMENT_TITLES,
    analysis_record,
    assembly_rows,
    band_rows,
    element_rows,
    headline,
    importance_rows,
    requirement_rows,
    share_row,
)
from symsil.codegen.calculator import Calculator
from symsil.codegen.function import Function
from symsil.driver import formula_of, with_advice
from symsil.errors import SymsilError, Unverified
from symsil.evaluation.sil_keywords import split_sil_target
from symsil.output.stages import announce
from symsil.output.table import Cell, Given, Table
from symsil.quantities.parameters import BASE, CALENDAR
from symsil.records.formula import Formula, printed_steps
from symsil.records.resolved import ResolvedChain
from symsil.reports.blocks import Banner, Block, Bullets, Document, Equations
from symsil.reports.charts import PLOTTED_MEASURES, over_interval, over_time
from symsil.reports.drawing.block_diagram import block_diagram
from symsil.reports.drawing.state_diagram import state_diagram
from symsil.request import Request
from symsil.resolve.case import is_structural
from symsil.tables.named import comparison_table
from symsil.typeset import latex
from symsil.typeset.mathml import equation_table
from symsil.typeset.outline import outline, shown_apart, step_lines
from symsil.verification import checks
from symsil.verification.delivered.formats import report_script

_HOW_IT_IS_CHECKED = (
    "The closed form is the formula above, evaluated to many digits. It is compared with the "
    "independent numerics, a second implementation of the model. What is printed or run is then "
    "compared with the closed form. A point is one set of values for the inputs; the points are "
    "seeded, and go far beyond a plant's values. A skipped check is no evidence, and the others "
    "are evidence at their points, not a proof."
)
_CUT_SETS_SHOWN = 20
_SENSITIVITIES_SHOWN = 10


class Report:
    """The content of a report: a title, a subtitle, and the blocks of each section."""

    def __init__(
        self,
        request: Request,
        settings: Mapping[str, object],
        long_checks: bool = False,
        no_checks: bool = False,
        has_script: bool = False,
    ) -> None:
        self._max_effort = checks.effort_allowed(long_checks, no_checks)
        self._has_script = has_script
        self.request = request
        self.given = split_sil_target(request, settings).given
        self.analysis = Analysis(request, settings)
        self.record = analysis_record(self.analysis, details=False)
        self.formula = self._formula()
        self.title = self.formula.target
        self.subtitle = (
            f"{request.measure.meaning.capitalize()}, by the method {request.method_name}"
        )
        parts: dict[str, Callable[[], Iterator[Block]]] = {
            "Result": self._result,
            "Model and inputs": self._inputs,
            "Plots": self._plots,
            "Contributions": self._contributions,
            "Comparison of methods": self._comparison,
            "Formula": self._equations,
            "Derivation": self._derivation,
            "Verification": self._verification,
        }
        sections: dict[str, list[Block]] = {}
        for title, part in parts.items():
            announce(f"writing the section {title}")
            sections[title] = list(part())
        appendices = {title: sections.pop(title) for title in list(parts)[4:]}
        missed = self.analysis.meets_target is False
        head: list[Block] = [Banner("The target is missed.", "", "missed")] if missed else []
        self.document = Document(
            self.title, self.subtitle, head, sections, appendices, self.analysis.value, missed
        )

    @cached_property
    def script(self) -> str | None:
        """The JavaScript of an HTML report's calculator; None if the formula cannot have one."""
        try:
            return report_script(self.formula)
        except SymsilError:
            return None

    def _formula(self) -> Formula:
        """The formula with as many inputs as symbols as still gives the evaluated result."""
        refusal: SymsilError = Unverified(
            "the formula and the evaluation disagree, so nothing is written"
        )
        for keep in self._symbols_to_try():
            try:
                formula = self._formula_keeping(keep)
                with warnings.catch_warnings(action="ignore"):
                    value = float(Calculator(Function.of(formula))())
            except SymsilError as error:
                refusal = error
                continue
            if math.isclose(value, self.analysis.value, rel_tol=1e-8):
                return formula
        raise refusal

    def _formula_keeping(self, keep: list[str] | None) -> Formula:
        if keep is None:
            return self.analysis.own_formula
        case = self.request.for_formula(self.given, keep)
        return with_advice(formula_of(case, self.request.method), case, self.request)

    def _symbols_to_try(self) -> list[list[str] | None]:
        """The choices of `keep`, from the most symbols to the fewest. None keeps every value."""
        numeric_case = self.analysis.evaluation.numeric_case
        if numeric_case.case.voting:
            shown = numeric_case.shown
            ordinary = [name for name in shown if not is_structural(name, float(shown[name]))]
            return [list(shown), ordinary, [name for name in ordinary if name not in CALENDAR]]
        if self.analysis.is_chain:
            return [None, [name for name, value in numeric_case.values.items() if value != 0]]
        return [None]

    def _result(self) -> Iterator[Block]:
        """The value, its SIL band and the verdict, and then any warnings."""
        (_, value), *others = headline(self.analysis, self.record)
        rows: list[list[Cell]] = [[sp.Symbol(self.request.measure.notation), value]]
        rows += [[label, text] for label, text in others]
        if self.analysis.sil_target is None and self.request.measure.sil_ceilings:
            rows.append(["Target", "none is given"])
        yield Table("", ["", ""], rows)
        if requirements := requirement_rows(self.analysis.verdict.requirements):
            yield Table("Requirements.", list(REQUIREMENT_TITLES), requirements)
        if self.record["conditions"]:
            yield Bullets(tuple(self.record["conditions"]))
        if self.analysis.warnings:
            yield Bullets(
                tuple(f"Warning: {doubt}." for doubt in self.analysis.warnings), alarming=True
            )

    def _inputs(self) -> Iterator[Block]:
        """The diagram of the model, its inputs, and the assumptions."""
        model, interface = self.formula.model, self.formula.interface
        diagram = (
            state_diagram(model) if isinstance(model, ResolvedChain) else block_diagram(model, {})
        )
        yield diagram or "The model is too large for a diagram on one page."
        if isinstance(model, ResolvedChain):
            moves = [
                [f"{i}: {model.states[i]}", f"{j}: {model.states[j]}", rate]
                for (i, j), rate in model.rates.items()
            ]
            yield Table("Transitions.", ["from", "to", "rate"], moves)
        values = {sp.Symbol(one.name): one.default for one in interface.arguments}
        values |= interface.constants
        yield self._input_table(values)
        if BASE.name in interface.catalog and sp.Symbol(BASE.name) in values:
            yield self._interval_table()
        yield "Defaults and assumptions:"
        yield Bullets(self.analysis.assumptions)

    def _input_table(self, values: Mapping[sp.Symbol, sp.Expr | None]) -> Table:
        """Each input's symbol, value, unit and meaning. A value may be another input's symbol."""
        symbols = shown_apart(self.formula)
        rows: list[list[Cell]] = []
        for name, value in values.items():
            parameter = self.formula.interface.catalog[name.name]
            shown: Cell = ""
            if value is not None:
                shown = Given(value) if value.is_number else value
            rows.append([symbols.get(name, name), shown, parameter.kind.unit, parameter.meaning])
        return Table("Inputs.", ["symbol", "value", "unit", "meaning"], rows)

    def _interval_table(self) -> Table:
        """Each component's intervals, which the formula hides behind the base interval."""
        case = self.analysis.evaluation.numeric_case.case
        components = case.parts
        names = [name for name in CALENDAR if any(c.inputs.get(name, 0) != 0 for c in components)]
        rows = []
        for component in components:
            inputs = component.inputs
            hours = [Given(case.sample(inputs[name])) if name in inputs else "" for name in names]
            rows.append([component.name, *hours])
        caption = "Intervals in hours. The formula has them as multiples of the base interval."
        return Table(caption, ["component", *names], rows)

    def _plots(self) -> Iterator[Block]:
        """Each of the two plots, or a sentence that says why there is none."""
        if (measure := self.request.measure.name) not in PLOTTED_MEASURES:
            yield f"The plots show PFD and its low-demand SIL bands, and not {measure}."
        for name, draw in (
            ("PFD(t)", over_time),
            ("PFDavg against the test interval", over_interval),
        ):
            try:
                yield draw(self.analysis, self.given)
            except SymsilError as error:
                yield f"There is no plot of {name}: {error}."

    def _contributions(self) -> Iterator[Block]:
        """Where the result comes from, as far as the size limits allow it to be worked out."""
        analysis = self.analysis
        try:
            if not analysis.is_chain:
                yield from self._share_tables()
            if rows := element_rows(self.record):
                yield Table(
                    "Architectural limits.", ["element", "type", "SFF", "HFT", "at most"], rows
                )
            if rows := assembly_rows(self.record):
                yield Table(f"{ASSEMBLY_CAPTION}.", ["assembly", "SFF", "parts"], rows)
            strongest = analysis.sensitivity[:_SENSITIVITIES_SHOWN]
            effects = [
                [one.parameter, Given(one.value), f"{one.elasticity:+.3g} %"] for one in strongest
            ]
            yield Table(
                f"The inputs that matter most, by {analysis.sensitivity_method}.",
                ["input", "value", "effect of +1 %"],
                effects,
            )
        except SymsilError as error:
            missing = "breakdown" if analysis.is_chain else "further breakdown"
            yield f"There is no {missing}: {error}."
        yield from self._importance_tables()

    def _importance_tables(self) -> Iterator[Block]:
        """The importances for pfd, and the time in each SIL band; or why there are none."""
        analysis, measure = self.analysis, self.request.measure
        if not analysis.is_chain and not measure.spurious:
            try:
                rows = importance_rows(map(asdict, analysis.risk_importance))
                caption = "Importance of one copy for pfd, by exact."
                yield Table(caption, ["component or cause", *IMPORTANCE_TITLES], rows)
            except SymsilError as error:
                yield f"There are no importances: {error}."
        if measure.name == "pfd" and analysis.has_cycle:
            try:
                rows = band_rows(analysis.time_in_bands)
                caption = "The time that PFD(t) is in each SIL band, by exact."
                yield Table(caption, ["band", "share of the time"], rows)
            except SymsilError as error:
                yield f"There is no time in each SIL band: {error}."

    def _share_tables(self) -> Iterator[Table]:
        """The shares of the subsystems, if there are several, and of the largest cut sets."""
        analysis, measure = self.analysis, self.request.measure.name
        of_measure = f" of {SHARES_OF[measure]}" if measure in SHARES_OF else ""
        if len(analysis.subsystems) > 1:
            rows = [share_row(asdict(one)) for one in analysis.subsystems]
            yield Table(f"Subsystems{of_measure}.", ["subsystem", "value", "share"], rows)
        rows = [share_row(asdict(one)) for one in analysis.cut_sets[:_CUT_SETS_SHOWN]]
        count = len(analysis.cut_sets)
        which = f"the {len(rows)} largest of {count}" if len(rows) < count else "all"
        method = self.request.method.cut_sets_by
        caption = f"Minimal cut sets{of_measure}, by {method}: {which}."
        yield Table(caption, ["members", "value", "share", "correction factor"], rows)

    def _comparison(self) -> Iterator[Block]:
        """The value by each method that applies."""
        # The other methods get the choices that this one made by default.
        own = self.request.method.defaults(self.request.measure)
        comparison = compare_methods(
            self.request,
            {**(own if self.formula.is_voting else {}), **self.given},
            self.analysis.sil_target,
        )
        yield replace(
            comparison_table(comparison),
            caption="Each method that applies, with its ratio to exact.",
        )

    def _equations(self) -> Iterator[Block]:
        """The formula and its definitions. Lines with a unit are inputs, and are left out."""
        lines = [line for line in outline(self.formula) if line.unit is None]
        yield Equations(lines)
        meanings = [
            [line.left, line.meaning] for line in lines if line.meaning and not line.approximate
        ]
        if meanings:
            yield Table("Notation.", ["symbol", "meaning"], meanings)

    def _derivation(self) -> Iterator[Block]:
        """The numbered steps that lead to the formula, and its source."""
        for number, step in enumerate(printed_steps(self.formula), 1):
            yield f"{number}. {step}"
            if step.equations:
                yield Equations(step_lines(self.formula, step))
        yield f"Source: {self.formula.source}"

    def _delivered(self) -> checks.Delivered:
        """The equations as the report sets them, with the fixed values, and any script."""
        lines = outline(self.formula)
        rows = latex.equation_rows([line for line in lines if line.unit is None])
        rows += latex.equation_rows([line for line in lines if line.unit is not None])
        delivered = {"latex": latex.aligned(rows)}
        if self._has_script:
            delivered["mathml"] = equation_table(rows)
            if self.script is not None:
                delivered["script"] = self.script
        return delivered

    def _verification(self) -> Iterator[Block]:
        """The checks of the formula. If one fails, there is no report."""
        if self._max_effort is None:
            notice = "This formula is NOT verified: all checks were skipped, as asked."
            yield Bullets((notice,), alarming=True)
            return
        verification = checks.verify(self.formula, self._delivered(), max_effort=self._max_effort)
        if not verification:
            raise Unverified(
                f"the formula failed verification, so nothing is written:\n{verification}"
            )
        if not verification.verified:
            notice = "This formula is NOT verified: its comparison with the numerics was skipped."
            yield Bullets((notice,), alarming=True)
        yield _HOW_IT_IS_CHECKED
        rows = [[check.name, check.status, check.detail] for check in verification.checks]
        yield Table("The checks of this formula.", ["check", "result", "evidence"], rows)
