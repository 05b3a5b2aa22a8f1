"""`report`: filling a template with a report's content, and writing the file."""

import os
from importlib.metadata import version
from pathlib import Path
from typing import Unpack, overload

import jinja2

from symsil.errors import SymsilError, quote, raise_warnings
from symsil.evaluation.sil_keywords import SettingsWithSilTarget
from symsil.methods import MethodName
from symsil.model.any_model import Target
from symsil.output.files import protect_inputs, replace_files
from symsil.output.stages import announce
from symsil.output.templates import render_document
from symsil.quantities.measures import MeasureName
from symsil.reports.as_html import section_html
from symsil.reports.as_latex import compile_pdf, section_latex
from symsil.reports.blocks import Document
from symsil.reports.content import Report
from symsil.reports.live_calculator import LiveCalculator
from symsil.request import Request
from symsil.typeset import latex

REPORT_FORMATS = {"html": ".html", "latex": ".tex", "pdf": ".pdf"}
NOTICE = (
    "symsil supports an assessment. It is not a certified tool, "
    "and a SIL band from one figure is not a SIL claim."
)


@overload
def report(
    target: Target,
    path: str | os.PathLike[str],
    measure: MeasureName | None = None,
    method: MethodName | None = None,
    *,
    templates: str | os.PathLike[str] | None = None,
    long_checks: bool = False,
    no_checks: bool = False,
    **settings: Unpack[SettingsWithSilTarget],
) -> None: ...
@overload
def report(
    target: Target,
    path: str | os.PathLike[str],
    measure: str | None = None,
    method: str | None = None,
    *,
    templates: str | os.PathLike[str] | None = None,
    long_checks: bool = False,
    no_checks: bool = False,
    **settings: object,
) -> None: ...
def report(
    target: Target,
    path: str | os.PathLike[str],
    measure: str | None = None,
    method: str | None = None,
    *,
    templates: str | os.PathLike[str] | None = None,
    long_checks: bool = False,
    no_checks: bool = False,
    **settings: object,
) -> None:
    """Write a report on a safety function: its result, inputs, plots, formula and verification.

    Args:
        target: A voting such as "2oo3", a model, or the path of a model file.
        path: The file to write. Its suffix gives the format: .html, .tex or .pdf. A PDF needs
            pdflatex.
        measure: "pfd" (the default), "pfh", "mdt", "str", "mttfs", or another of the manual's.
            A chain's default is "probability".
        method: "simplified" (the default), "exact", "markov", or a published one such as
            "iec61508". A chain's default is "exact".
        templates: A folder with your own report.html.jinja or report.tex.jinja, which may extend
            "symsil/report.html.jinja" or "symsil/report.tex.jinja".
        long_checks: Whether to run the checks that take long at the formula's size, too.
        no_checks: Whether to skip all checks. The report then says that it is not verified.
        **settings: Parameters, choices, overrides and the SIL target, as for `analyse`. A bare
            time is in hours, and a bare rate is per hour.

    Raises:
        SymsilError: If the input or a template is bad, or the formula fails verification.
            Nothing is written then. A missed SIL target is no error: the report says so.

    Warns:
        SymsilWarning: As `analyse` does. The report holds the same warnings.

    Example:
        >>> report("svend-hipps", "hipps.html", sil=2)
    """
    formats = {suffix: name for name, suffix in REPORT_FORMATS.items()}
    if (suffix := Path(path).suffix.lower()) not in formats:
        raise SymsilError(f"{quote(suffix)} is no format of a report: use .html, .tex or .pdf")
    protect_inputs(Path(path), [target, templates])
    request, settings = Request.read_with(target, measure, method, settings)
    content = Report(request, settings, long_checks, no_checks, has_script=suffix == ".html")
    data = rendered(content, formats[suffix], None if templates is None else Path(templates))
    replace_files({Path(path): data.encode() if isinstance(data, str) else data})
    raise_warnings(content.analysis.warnings)


def rendered(report: Report, format: str, templates: Path | None) -> str | bytes:
    """The report in one of the REPORT_FORMATS, by the user's template if `templates` has one."""
    return set_document(report.document, format, templates, report.live)


def set_document(
    document: Document, format: str, templates: Path | None, live: LiveCalculator | None = None
) -> str | bytes:
    """Set any document in one of the REPORT_FORMATS. `live` is an HTML page's calculator."""
    announce("setting the report")
    is_html = format == "html"
    name = "report.html.jinja" if is_html else "report.tex.jinja"
    text = str if is_html else latex.paragraph  # The HTML template escapes text by itself.
    body = section_html if is_html else section_latex
    sections = {**document.sections, **document.appendices}
    source = _filled(
        name,
        templates,
        title=text(document.title),
        subtitle=text(document.subtitle),
        head=body(document.head),
        sections={text(heading): body(blocks) for heading, blocks in sections.items()},
        appendices=[text(heading) for heading in document.appendices],
        value=document.value,
        missed=document.missed,
        live=live,
    )
    return compile_pdf(source) if format == "pdf" else source


def _filled(name: str, templates: Path | None, **variables: object) -> str:
    """Fill the named template with these variables, the notice and the version."""
    if templates is not None and not any(templates.glob("*.jinja")):
        raise SymsilError(f"{str(templates)!r} holds no template: put {name} there")
    try:
        return render_document(
            name, templates, **variables, notice=NOTICE, version=version("symsil")
        )
    except (jinja2.TemplateError, UnicodeError, RecursionError) as error:
        line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise SymsilError(f"the template {name}{line}: {error}") from None
