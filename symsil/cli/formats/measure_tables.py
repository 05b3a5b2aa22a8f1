"""The tables of several measures as one result, in every format of a table."""

import json
from collections.abc import Mapping

from symsil.output.numbers import as_json
from symsil.output.table import Cell, Table
from symsil.output.table_formats import TABLE_FORMATS


def written_together(
    tables: Mapping[str, Table], format: str, same_rows: bool = False
) -> str | bytes:
    """Write a table for each measure. JSON is a list of them, and a sheet has one header.

    Tables that have the `same_rows`, as sweeps of one parameter do, stand side by side.
    """
    write = TABLE_FORMATS[format]
    if len(tables) == 1:
        return write(*tables.values())
    if format == "json":
        return as_json([json.loads(write(table)) for table in tables.values()])
    if same_rows:
        return write(_side_by_side(tables))
    if format in ("csv", "xlsx"):
        return write(_stacked(tables))
    return "\n\n".join(str(write(table)).rstrip("\n") for table in tables.values())


def _side_by_side(tables: Mapping[str, Table]) -> Table:
    """The shared first column, and then the others of each table, with the measure in the title."""
    first = next(iter(tables.values()))
    header: list[Cell] = [first.header[0]]
    rows: list[list[Cell]] = [[row[0]] for row in first.rows]
    for measure, table in tables.items():
        header += [one if one == measure else f"{one} of {measure}" for one in table.header[1:]]
        for row, more in zip(rows, table.rows, strict=True):
            row += more[1:]
    return Table(_captions(tables), header, rows)


def _stacked(tables: Mapping[str, Table]) -> Table:
    """The rows of all the tables, each led by its measure."""
    columns = zip(*(table.header for table in tables.values()), strict=True)
    header = [titles[0] if len(set(titles)) == 1 else "formula" for titles in columns]
    rows = [[measure, *row] for measure, table in tables.items() for row in table.rows]
    return Table(_captions(tables), ["measure", *header], rows)


def _captions(tables: Mapping[str, Table]) -> str:
    return " ".join(table.caption for table in tables.values())
