"""A report as an HTML page, as LaTeX, or as a PDF."""

import html
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from symsil.codegen.function import Function
from symsil.codegen.targets.javascript import javascript_module
from symsil.errors import SymsilError, quote, raise_warnings
from symsil.model.any_model import Target
from symsil.output.files import protect_inputs, replace_files
from symsil.output.table import Table, table_html
from symsil.output.table_latex import table_latex
from symsil.output.templates import render_document
from symsil.reports.content import Block, Bullets, Equations, Report
from symsil.reports.drawing.canvas import Drawing
from symsil.request import Request
from symsil.typeset import latex
from symsil.typeset.mathml import mathml
from symsil.typeset.printer import decimal

REPORT_FORMATS = {"html": ".html", "latex": ".tex", "pdf": ".pdf"}
NOTICE = (
    "symsil supports an assessment. It is not a certified tool, "
    "and a SIL band from one figure is not a SIL claim."
)


def _html(block: Block) -> str:
    if isinstance(block, Table):
        return f'<div class="wide">{table_html(block)}</div>'
    if isinstance(block, Drawing):
        return (
            f"<figure>{block.svg()}<figcaption>{html.escape(block.caption)}</figcaption></figure>"
        )
    if isinstance(block, Bullets):
        items = "".join(f"<li>{html.escape(item)}</li>" for item in block.items)
        return f'<ul class="{"alarm" if block.alarming else "notes"}">{items}</ul>'
    if isinstance(block, Equations):
        pairs = (row.split("&") for row in latex.equation_rows(block.lines))
        rows = "\n".join(
            f"<tr><td>{mathml(left)}</td><td>{mathml(right)}</td></tr>" for left, right in pairs
        )
        return f'<div class="wide"><table class="equations">{rows}</table></div>'
    return f"<p>{html.escape(block)}</p>"


def _latex(block: Block) -> str:
    if isinstance(block, Table):
        return table_latex(block, paged=True)
    if isinstance(block, Drawing):
        return rf"\drawing{{{block.latex()}}}{{{latex.paragraph(block.caption)}}}"
    if isinstance(block, Bullets):
        items = "".join(f"\\item{{}} {latex.paragraph(item)}\n" for item in block.items)
        font = r"\bfseries" * block.alarming
        return f"\\begin{{notes}}{font}\n{items}\\end{{notes}}" if items else ""
    if isinstance(block, Equations):
        return latex.display(latex.equation_rows(block.lines))
    return latex.paragraph(block)


def _live(report: Report) -> dict[str, Any] | None:
    """What the page needs to compute the result anew."""
    routine, measure, sil_target = (
        Function.of(report.formula, "calculate"),
        report.request.measure,
        report.analysis.sil_target,
    )
    try:
        script = javascript_module(routine, exported=False)
    except SymsilError:
        return None
    inputs = [
        {
            "name": argument.name,
            "value": decimal(argument.default) if argument.default.is_number else "",
            "follows": "" if argument.default.is_number else str(argument.default),
            "unit": parameter.kind.label,
            "meaning": parameter.meaning,
        }
        for argument in filter(routine.matters, routine.arguments)
        if argument.default is not None
        for parameter in [routine.interface.catalog[argument.name]]
    ]
    # The page cannot tell when other inputs leave a pfh or a chain's figure without a meaning.
    analysis = report.analysis
    banded = not (measure.name == "pfh" or analysis.is_chain or analysis.verdict.obstacle)
    facts: dict[str, Any] = {
        "name": measure.name,
        "unit": measure.unit,
        "ceilings": measure.sil_ceilings * banded,
    }
    facts |= (
        {
            "goal": sil_target.description,
            "limit": sil_target.limit(measure),
            "strict": sil_target.sil is not None,
        }
        if sil_target and banded
        else {}
    )
    return {"script": Markup(script), "inputs": inputs, "facts": facts} if inputs else None


def _pdf(source: str) -> bytes:
    if not (program := shutil.which("pdflatex")):
        raise SymsilError(
            "a PDF needs pdflatex: install TeX Live or MiKTeX, or write .html or .tex"
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "report.tex").write_text(source, encoding="utf-8")
        # The second run settles the widths of tables.
        for _ in range(2):
            command = [
                program,
                "-no-shell-escape",
                "-interaction=nonstopmode",
                "-halt-on-error",
                "report.tex",
            ]
            done = subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False
            )
            if done.returncode or not Path(folder, "report.pdf").exists():
                lines = done.stdout.decode(errors="replace").splitlines()
                cause = next((line for line in lines if line.startswith("!")), "it wrote no page")
                raise SymsilError(
                    f"pdflatex failed ({cause.lstrip('! ')}): write .tex to look into it"
                )
        return Path(folder, "report.pdf").read_bytes()


def rendered(report: Report, format: str, templates: Path | None) -> str | bytes:
    is_html = format == "html"
    name = "report.html.jinja" if is_html else "report.tex.jinja"
    if templates is not None and not any(templates.glob("*.jinja")):
        raise SymsilError(f"{str(templates)!r} holds no template: put {name} there")
    text: Callable[[str], str] = str if is_html else latex.paragraph
    sections = {
        title: Markup("\n".join(map(_html, blocks)))
        if is_html
        else "".join("\n" * (1 if isinstance(b, Equations) else 2) + _latex(b) for b in blocks)
        for title, blocks in report.sections.items()
    }
    values = {
        "title": text(report.title),
        "subtitle": text(report.subtitle),
        "notice": NOTICE,
        "version": version("symsil"),
    }
    try:
        source = render_document(
            name,
            templates,
            **values,
            sections=sections,
            value=report.analysis.value,
            missed=report.analysis.meets_target is False,
            live=_live(report) if is_html else None,
        )
    except (jinja2.TemplateError, UnicodeError, RecursionError) as error:
        line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise SymsilError(f"the template {name}{line}: {error}") from None
    return _pdf(source) if format == "pdf" else source


def report(
    target: Target,
    path: str | os.PathLike[str],
    measure: str | None = None,
    method: str | None = None,
    *,
    templates: str | os.PathLike[str] | None = None,
    **settings: object,
) -> None:
    """Write a report to an .html, .tex or .pdf file. A target to meet is given as for `analyse`."""
    formats = {suffix: name for name, suffix in REPORT_FORMATS.items()}
    if (suffix := Path(path).suffix.lower()) not in formats:
        raise SymsilError(f"{quote(suffix)} is no format of a report: use .html, .tex or .pdf")
    protect_inputs(Path(path), [target, templates])
    content = Report(Request.read(target, measure, method), settings)
    data = rendered(content, formats[suffix], None if templates is None else Path(templates))
    replace_files({Path(path): data.encode() if isinstance(data, str) else data})
    raise_warnings(content.analysis.warnings)
