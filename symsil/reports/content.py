"""The report on one safety function: which sections it has, and in which order."""

from collections.abc import Iterable, Iterator, Mapping

from symsil.analysis.findings import Analysis
from symsil.analysis.summary import analysis_record
from symsil.evaluation.sil_keywords import split_sil_target
from symsil.output.stages import announce
from symsil.records.resolved import ResolvedChain
from symsil.reports.blocks import Block, Bullets, Document
from symsil.reports.charts import plots
from symsil.reports.live_calculator import live_calculator
from symsil.reports.sections import appendices, breakdown, first_page
from symsil.reports.sections.chains import chain_blocks
from symsil.reports.sections.devices import structure_blocks
from symsil.reports.sections.entered import StructureValues, entered_values
from symsil.reports.sections.figures import Figures
from symsil.request import Request
from symsil.verification.checks import effort_allowed


class Report:
    """Works out all that a report says, and verifies its formula.

    Attributes:
        analysis: The result, with its verdict and warnings.
        document: The sections, in blocks that each format sets in its own way.
        live: The calculator of an HTML page, if it has one.
    """

    def __init__(
        self,
        request: Request,
        settings: Mapping[str, object],
        long_checks: bool = False,
        no_checks: bool = False,
        has_script: bool = False,
    ) -> None:
        max_effort = effort_allowed(long_checks, no_checks)
        self._request = request
        self._given = given = split_sil_target(request, settings).given
        self.analysis = analysis = Analysis(request, settings)
        self._figures = Figures(analysis, given)
        self._entered = entered_values(request, given)
        self.live, formula, verification = None, None, None
        if not analysis.is_too_long_to_write:
            formula = appendices.shown_formula(analysis, given)
            if has_script:
                self.live = live_calculator(analysis, given, formula, self._entered)
            if max_effort is not None:
                script = self.live.script_to_check if self.live else None
                verification = appendices.verified(formula, max_effort, has_script, script)
        self._formula = formula
        is_verified = verification is not None and verification.verified
        record = analysis_record(analysis, details=False)
        sections = {
            "Result": first_page.result(analysis, record, self._figures, is_verified),
            "Model and inputs": self._model(),
            "Architecture": breakdown.architecture(analysis),
            "Contributions": breakdown.contributions(analysis, self._entered),
            "Plots": plots(analysis, given),
            "Defaults and assumptions": [Bullets(self._figures.assumptions())],
        }
        at_the_back: dict[str, Iterable[Block]] = {
            "Cut sets and importance": breakdown.importance(analysis),
            "Comparison of methods": appendices.comparison(analysis, given),
        }
        if formula is None:
            at_the_back["Verification"] = [Bullets((appendices.NO_FORMULA,), alarming=True)]
        else:
            at_the_back["Formula"] = appendices.equations(formula)
            at_the_back["Derivation"] = appendices.derivation(formula)
            at_the_back["Verification"] = appendices.evidence(verification)
        self.document = Document(
            title=(formula or analysis.evaluation.numeric_case.case).target,
            subtitle=f"{request.measure.meaning.capitalize()}, by the method {request.method_name}",
            head=first_page.head(analysis),
            sections=_written(sections),
            appendices=_written(at_the_back),
            value=analysis.value,
            missed=analysis.meets_target is False,
        )

    def _model(self) -> Iterator[Block]:
        cases = [one.numeric_case for one in self._figures.evaluations]
        if self._formula and isinstance(chain := self._formula.model, ResolvedChain):
            return chain_blocks(chain, cases[0], self._entered)
        return structure_blocks(StructureValues(self._request, self._given), cases)


def _written(sections: Mapping[str, Iterable[Block]]) -> dict[str, list[Block]]:
    """Work each section out, and leave out those that have nothing to say."""
    written = {}
    for heading, blocks in sections.items():
        announce(f"writing the section {heading}")
        if found := list(blocks):
            written[heading] = found
    return written
