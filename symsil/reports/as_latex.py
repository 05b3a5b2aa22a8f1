"""Setting a report's blocks as LaTeX, and running pdflatex on the document."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from symsil.errors import SymsilError
from symsil.output.table import Table
from symsil.output.table_latex import table_latex
from symsil.reports.blocks import Banner, Block, Bullets, Equations, Facts, Sentences
from symsil.reports.drawing.canvas import Drawing
from symsil.typeset import latex


def section_latex(blocks: list[Block]) -> str:
    """The body of a section. Equations run on from the block before; others start a paragraph."""
    pieces = []
    for block in blocks:
        gap = "\n" if isinstance(block, Equations) else "\n\n"
        pieces.append(gap + _block_latex(block))
    return "".join(pieces)


def _block_latex(block: Block) -> str:
    if isinstance(block, Table):
        return table_latex(block, paged=True)
    if isinstance(block, Drawing):
        return rf"\drawing{{{block.latex()}}}{{{latex.paragraph(block.caption)}}}"
    if isinstance(block, Bullets):
        items = "".join(f"\\item{{}} {latex.paragraph(item)}\n" for item in block.items)
        font = r"\bfseries" if block.alarming else ""
        return f"\\begin{{notes}}{font}\n{items}\\end{{notes}}" if items else ""
    if isinstance(block, Equations):
        return latex.display(latex.equation_rows(block.lines))
    if isinstance(block, Sentences):
        return latex.running_text(block.pieces)
    if isinstance(block, Facts):
        facts = [
            rf"\fact{{{latex.paragraph(label)}}}{{{latex.paragraph(text)}}}"
            for label, text in block.rows
        ]
        return "\n".join([*facts, r"\medskip"])
    if isinstance(block, Banner):
        return rf"\banner{{{latex.paragraph(block.outcome)}}}{{{latex.paragraph(block.grounds)}}}"
    return latex.paragraph(block)


def compile_pdf(source: str) -> bytes:
    """Run pdflatex on a document, in a temporary folder and with no shell escape."""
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
