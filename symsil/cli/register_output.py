"""A register's results as text, JSON, CSV or a workbook, and the messages that go with them."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from symsil.cli.console import deliver, say, warn
from symsil.output.numbers import result_figure
from symsil.output.table import Table, table_text
from symsil.output.table_formats import as_csv
from symsil.output.workbook import table_workbook
from symsil.quantities.measures import MEASURES
from symsil.registers.evaluating import Register, evaluate_register
from symsil.registers.totals import Entry
from symsil.typeset.text import bullets

_WARNINGS_SHOWN = 30
_RESULTS = ("measure", "method", "value", "unit", "sil_band", "exact")
_TOTALS = ("function_value", "function_sil_band", "function_note")
_NOTES = ("assumptions", "warnings", "errors")


def _records(register: Register) -> Iterator[dict[str, object]]:
    """Parameters get their own names and base units; other columns stay as they were."""
    names: dict[str, int] = {}
    for place, column in enumerate(register.columns):
        name = column.name or column.title or f"column {place + 1}"
        while not column.name and (name in names or name in ("row", *_RESULTS, *_TOTALS, *_NOTES)):
            name = f"input {name}"
        if name not in _RESULTS:
            names[name] = place
    totalled = "function" in names
    for entry in register.entries:
        read = {**entry.words, **entry.numbers}
        record: dict[str, object] = {
            name: read.get(name, str(entry.cells[place])) for name, place in names.items()
        }
        measure, total = entry.words.get("measure"), entry.total
        unit = MEASURES[measure].unit if measure else None
        results = measure, entry.words.get("method"), entry.value, unit, entry.sil_band, entry.exact
        record |= zip(_RESULTS, results, strict=True)
        if totalled:
            record |= zip(
                _TOTALS,
                (total.value, total.sil_band, total.note) if total else (None, None, ""),
                strict=True,
            )
        yield record | dict(
            zip(_NOTES, (entry.assumptions, entry.warnings, entry.errors), strict=True)
        )


def _json(register: Register) -> str:
    lines = (
        json.dumps(
            {"row": entry.row, **{k: None if v == math.inf else v for k, v in record.items()}}
        )
        for entry, record in zip(register.entries, _records(register), strict=True)
    )
    return "[\n" + ",\n".join(lines) + "\n]"


def _rows(register: Register) -> Iterator[list[object]]:
    joined: dict[tuple[str, ...], str] = {}
    for number, record in enumerate(_records(register)):
        if not number:
            yield list(record)
        yield [
            joined.setdefault(c, " | ".join(c)) if isinstance(c, tuple) else c
            for c in record.values()
        ]


def _xlsx(register: Register) -> bytes:
    header, *rows = _rows(register)
    return table_workbook(header, rows)


def _shown(value: float | None, measure: str, band: int | None) -> list[str]:
    return [
        "-" if value is None else result_figure(value, MEASURES[measure]),
        "" if band is None else str(band),
    ]


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _text(register: Register) -> str:
    places = [n for n, column in enumerate(register.columns) if column.name in (None, "function")]
    header = [
        "row",
        *(_printable(register.columns[n].title) for n in places),
        "voting",
        "measure",
        "method",
        "value",
        "SIL",
        "",
    ]
    rows = [
        [
            str(entry.row),
            *(_printable(entry.cells[n]) for n in places),
            *(entry.words.get(name, "") for name in ("voting", "measure", "method")),
            *_shown(entry.value, entry.words.get("measure", "pfd"), entry.sil_band),
            "error" if entry.errors else "warning" * bool(entry.warnings),
        ]
        for entry in register.entries
    ]
    blocks = [table_text(Table("Voted groups. A SIL band is by the figure alone.", header, rows))]
    if register.totals:
        rows = [
            [
                _printable(t.function),
                str(t.groups),
                t.measure,
                *_shown(t.value, t.measure, t.sil_band),
                t.note,
            ]
            for t in register.totals
        ]
        header = ["function", "groups", "measure", "value", "SIL", ""]
        blocks.append(
            table_text(Table("Functions, each as its independent groups in series.", header, rows))
        )
    read = [f"{_printable(c.title)} as {c.name}" for c in register.columns if c.name]
    passed = ", ".join(_printable(c.title) for c in register.columns if not c.name) or "none"
    blocks.append(
        "\n".join(["Columns", *bullets([f"Read: {', '.join(read)}.", f"Not read: {passed}."])])
    )
    count = sum(not entry.errors for entry in register.entries)
    notes = _by_message(register, lambda entry: entry.assumptions)
    lines = [
        text if len(held) == count else f"{text} ({_listed(held)})" for text, held in notes.items()
    ]
    return "\n\n".join(
        [*blocks, *["\n".join(["Defaults and assumptions", *bullets(lines)])] * bool(lines)]
    )


def _by_message(
    register: Register, messages: Callable[[Entry], tuple[str, ...]]
) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for entry in register.entries:
        for message in messages(entry):
            rows[message].append(entry.row)
    return rows


def _listed(rows: list[int]) -> str:
    more = f" and {len(rows) - 6:,} more" * (len(rows) > 6)
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:6]))}{more}"


REGISTER_FORMATS: dict[str, Callable[[Register], str | bytes]] = {
    "text": _text,
    "json": _json,
    "csv": lambda register: as_csv(_rows(register)),
    "xlsx": _xlsx,
}


def run_register(path: Path, defaults: Mapping[str, str], format: str, output: Path | None) -> int:
    """Gives the exit status."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Computing", total=1)
        register = evaluate_register(
            path, defaults, lambda share: bar.update(task, completed=0.9 * share)
        )
        content = REGISTER_FORMATS[format](register)
    deliver(content, output)
    doubts = [
        f"{_listed(rows)}: {text}"
        for text, rows in _by_message(register, lambda entry: entry.warnings).items()
    ]
    # What may be optimistic must not drown among notes on the safe side.
    doubts.sort(key=lambda doubt: "on the safe side" in doubt)
    if len(doubts) > _WARNINGS_SHOWN:
        doubts[_WARNINGS_SHOWN:] = [
            f"and {len(doubts) - _WARNINGS_SHOWN:,} more, which --format csv lists"
        ]
    warn([*register.warnings, *doubts])
    errors = [error for entry in register.entries for error in entry.errors]
    for error in errors:
        say(f"error: {error}")
    return 2 if errors else 0
