"""Reading a sheet from a JSON list of rows, such as a register's own results."""

import json
from pathlib import Path

from symsil.errors import SymsilError
from symsil.registers.files.sheets import Sheet, SheetRow, Stored, filled_rows, trimmed_row


def read_json(data: bytes, path: Path) -> Sheet:
    """Read a list of objects. Their keys are the header, which counts as row 1."""
    try:
        records = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise SymsilError(f"cannot read {path} as JSON ({error}): correct it") from None
    if not all(isinstance(record, dict) for record in records):
        raise SymsilError(f"{path} is no register: give a list with one object for each row")
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [
        trimmed_row(number, [_text(record.get(key)) for key in header])
        for number, record in enumerate(records, 2)
    ]
    return Sheet(filled_rows([SheetRow(1, header), *rows], path))


def _text(value: object) -> str:
    if isinstance(value, int | float):
        return Stored(repr(value))
    if isinstance(value, list):
        return " | ".join(map(str, value))
    return "" if value is None else str(value).strip()
