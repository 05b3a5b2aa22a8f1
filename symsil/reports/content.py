"""What a report says, in blocks that each format sets in its own way."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace

import sympy as sp

from symsil.analysis.comparison import compare_methods
from symsil.analysis.findings import Analysis
from symsil.analysis.summary import analysis_record, element_rows, headline, share_row
from symsil.codegen.calculator import Calculator
from symsil.codegen.function import Function
from symsil.driver import formula_of
from symsil.errors import SymsilError, Unverified
from symsil.evaluation.sil_keywords import split_sil_target
from symsil.output.table import Cell, Given, Table
from symsil.quantities.parameters import BASE, CALENDAR
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.reports.charts import over_interval, over_time
from symsil.reports.drawing.canvas import Drawing
from symsil.reports.drawing.diagrams import block_diagram
from symsil.reports.drawing.state_diagram import state_diagram
from symsil.request import Request
from symsil.resolve.case import is_structural
from symsil.tables.named import comparison_table
from symsil.typeset.outline import Line, outline, shown_apart, step_lines
from symsil.verification import checks

_MAX_EFFORT, _MAX_CUT_SETS = 40_000, 20


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]
    alarming: bool = False


@dataclass(frozen=True)
class Equations:
    lines: list[Line]


Block = str | Table | Drawing | Bullets | Equations


class Report:
    def __init__(self, request: Request, settings: Mapping[str, object]) -> None:
        self.request, self.given = request, split_sil_target(request, settings).given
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
        self.sections = {title: list(part()) for title, part in parts.items()}

    def _formula(self) -> Formula:
        """With as many inputs as symbols as still gives the result."""
        numeric_case, choices = (
            self.analysis.evaluation.numeric_case,
            list[list[str] | None]([None]),
        )
        if numeric_case.case.voting:
            plain = [
                name
                for name, value in numeric_case.shown.items()
                if not is_structural(name, float(value))
            ]
            choices = [
                list(numeric_case.shown),
                plain,
                [name for name in plain if name not in CALENDAR],
            ]
        elif self.analysis.is_chain:
            choices.append([name for name, value in numeric_case.values.items() if value != 0])
        refusal: SymsilError = Unverified(
            "the formula and the evaluation disagree, so nothing is written"
        )
        for keep in choices:
            try:
                formula = formula_of(
                    self.request.for_formula(self.given, keep), self.request.method
                )
                with warnings.catch_warnings(action="ignore"):
                    value = float(Calculator(Function.of(formula))())
            except SymsilError as error:
                refusal = error
                continue
            if math.isclose(value, self.analysis.value, rel_tol=1e-8):
                return formula
        raise refusal

    def _result(self) -> Iterator[Block]:
        rows = [
            [sp.Symbol(self.request.measure.notation) if not n else name, text]
            for n, (name, text) in enumerate(headline(self.analysis, self.record))
        ]
        if self.analysis.sil_target is None and self.request.measure.sil_ceilings:
            rows.append(["Target", "none is given"])
        yield Table("", ["", ""], rows)
        if self.analysis.warnings:
            yield Bullets(
                tuple(f"Warning: {doubt}." for doubt in self.analysis.warnings), alarming=True
            )

    def _inputs(self) -> Iterator[Block]:
        model, interface = self.formula.model, self.formula.interface
        diagram = state_diagram(model) if isinstance(model, ResolvedChain) else block_diagram(model)
        yield diagram or "The model is too large for a diagram on one page."
        if isinstance(model, ResolvedChain):
            moves = [
                [f"{i}: {model.states[i]}", f"{j}: {model.states[j]}", rate]
                for (i, j), rate in model.rates.items()
            ]
            yield Table("Transitions.", ["from", "to", "rate"], moves)
        rows: list[list[Cell]] = []
        values = {sp.Symbol(one.name): one.default for one in interface.arguments}
        for name, value in {**values, **interface.constants}.items():
            parameter = interface.catalog[name.name]
            shown = "" if value is None else Given(value) if value.is_number else value
            rows.append(
                [
                    shown_apart(self.formula).get(name, name),
                    shown,
                    parameter.kind.unit,
                    parameter.meaning,
                ]
            )
        yield Table("Inputs.", ["symbol", "value", "unit", "meaning"], rows)
        if BASE.name in interface.catalog and sp.Symbol(BASE.name) in {
            **values,
            **interface.constants,
        }:
            case = self.analysis.evaluation.numeric_case.case
            times = [n for n in CALENDAR if any(p.inputs.get(n, 0) != 0 for p in case.parts)]
            rows = [
                [p.name, *(Given(case.sample(p.inputs[n])) if n in p.inputs else "" for n in times)]
                for p in case.parts
            ]
            yield Table(
                "Intervals in hours. The formula has them as multiples of the base interval.",
                ["component", *times],
                rows,
            )
        yield "Defaults and assumptions:"
        yield Bullets(self.analysis.assumptions)

    def _plots(self) -> Iterator[Block]:
        if (measure := self.request.measure.name) not in ("pfd", "probability", "csu"):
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
        analysis = self.analysis
        try:
            if not analysis.is_chain:
                of = {"mdt": " of pfd", "mttfs": " of str", "pfs": " of str"}.get(
                    self.request.measure.name, ""
                )
                if len(analysis.subsystems) > 1:
                    rows = [share_row(asdict(one)) for one in analysis.subsystems]
                    yield Table(f"Subsystems{of}.", ["subsystem", "value", "share"], rows)
                sets, by = (
                    analysis.cut_sets[:_MAX_CUT_SETS],
                    "fta" if self.request.method_name == "fta" else "simplified",
                )
                rows = [share_row(asdict(one)) for one in sets]
                count = len(analysis.cut_sets)
                which = f"the {len(sets)} largest of {count}" if len(sets) < count else "all"
                caption = f"Minimal cut sets{of}, by {by}: {which}."
                yield Table(caption, ["members", "value", "share", "correction factor"], rows)
            if rows := element_rows(self.record):
                yield Table(
                    "Architectural limits.", ["element", "type", "SFF", "HFT", "at most"], rows
                )
            moves = analysis.sensitivity[:10]
            effects = [
                [one.parameter, Given(one.value), f"{one.elasticity:+.3g} %"] for one in moves
            ]
            yield Table(
                f"The inputs that matter most, by {analysis.sensitivity_method}.",
                ["input", "value", "effect of +1 %"],
                effects,
            )
        except SymsilError as error:
            yield f"There is no {'further ' * (not analysis.is_chain)}breakdown: {error}."

    def _comparison(self) -> Iterator[Block]:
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
        lines = outline(self.formula)
        yield Equations([line for line in lines if line.unit is None])
        meanings = [
            [line.left, line.meaning] for line in lines if line.meaning and line.unit is None
        ]
        if meanings:
            yield Table("Notation.", ["symbol", "meaning"], meanings)

    def _derivation(self) -> Iterator[Block]:
        for number, step in enumerate(self.formula.steps, 1):
            yield f"{number}. {step}"
            if step.equations:
                yield Equations(step_lines(self.formula, step))
        yield f"Source: {self.formula.source}"

    def _verification(self) -> Iterator[Block]:
        if checks.effort(self.formula) > _MAX_EFFORT:
            yield Bullets(
                (
                    "This formula is NOT verified here, as that takes "
                    "long at its size: run symsil verify.",
                ),
                True,
            )
            return
        verification = checks.verify(self.formula)
        if not verification:
            raise Unverified(
                f"the formula failed verification, so nothing is written:\n{verification}"
            )
        rows = [[check.name, "passed", check.detail] for check in verification.checks]
        yield Table("The checks of this formula.", ["check", "result", "evidence"], rows)
