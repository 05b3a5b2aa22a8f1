"""Writes docs/research-tutorial.ipynb from the page of that name: `python tools/notebook.py`."""

import doctest
import json
import re
from collections.abc import Iterator
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "research-tutorial.md"
NOTEBOOK = PAGE.with_suffix(".ipynb")


def notebook_text(page: str) -> str:
    """The notebook for a page: its prose and its examples, without their output."""
    cells: list[dict[str, object]] = []
    for number, part in enumerate(re.split(r"```pycon\n(.*?)```", page, flags=re.DOTALL)):
        if number % 2:
            cells += [
                {"cell_type": "code", "execution_count": None, "outputs": [], "source": code}
                for code in _code_cells(part)
            ]
        elif part.strip():
            cells.append({"cell_type": "markdown", "source": part.strip()})
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook = {
        "cells": [{"id": f"cell-{i}", "metadata": {}, **cell} for i, cell in enumerate(cells, 1)],
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _code_cells(block: str) -> Iterator[str]:
    """Cut a block after each statement that shows something, as a cell shows only its last."""
    code = ""
    for example in doctest.DocTestParser().get_examples(block):
        # A notebook typesets a formula that is not printed.
        code += example.source.replace("print(formula)", "formula")
        if example.want:
            yield code.rstrip()
            code = ""
    if code:
        yield code.rstrip()


if __name__ == "__main__":
    NOTEBOOK.write_text(notebook_text(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
