import io
import json

import pytest


@pytest.fixture
def register(run, tmp_path):
    """Evaluate a register, given as text, bytes or sheets. Gives the status, rows and messages."""

    def register(content, *arguments):
        path = tmp_path / "register.csv"
        if isinstance(content, dict):
            content = workbook(content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        status, out, err = run("eval", "--input", path, "--format", "json", *arguments)
        return status, json.loads(out or "[]"), err

    return register


def workbook(sheets):
    """A workbook with these rows on each sheet. A text in place of a row merges cells, as "A1:B1".

    The text "hidden" hides the sheet.
    """
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            if row == "hidden":
                page.sheet_state = "hidden"
            elif isinstance(row, str):
                page.merge_cells(row)
            else:
                page.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()
