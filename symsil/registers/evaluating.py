"""The flow from a register's file to its results: read, compute, add up and judge."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from symsil.errors import SymsilError, quote
from symsil.model.files.decoding import read_bytes
from symsil.registers.computing import batches, compute
from symsil.registers.files.csv_sheets import read_csv
from symsil.registers.files.json_sheets import read_json
from symsil.registers.files.sheets import Sheet
from symsil.registers.files.xlsx_sheets import read_xlsx
from symsil.registers.functions.assemblies import (
    compute_assemblies,
    settle_parts,
    settle_subsystems,
)
from symsil.registers.functions.membership import Membership, sort_by_function
from symsil.registers.functions.repeats import repeated_rows
from symsil.registers.functions.stated_totals import doubtful_totals
from symsil.registers.functions.targets import unread_targets
from symsil.registers.functions.totals import Outcome, SafetyFunction, add_up, safety_function
from symsil.registers.functions.verdicts import judge_functions
from symsil.registers.instructions import Instructions
from symsil.registers.reading.contents import Contents, read_contents
from symsil.registers.reading.rows import read_defaults
from symsil.registers.reading.tables import TableFinder
from symsil.registers.records import Effect, Layout, Notice, RegisterRow
from symsil.registers.wording.function_names import Key
from symsil.registers.wording.vocabulary import TARGETS
from symsil.registers.wording.words import read_word

_MAX_BYTES = 100_000_000
_XLSX_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(rb"\s*\[\s*\{")
Progress = Callable[[float], None]
"""Takes the share of the work that is done."""


@dataclass(frozen=True)
class Register:
    """A computed register. Its notices are on the whole file; each row has its own warnings."""

    layouts: list[Layout]
    rows: list[RegisterRow]
    functions: list[SafetyFunction]
    notices: list[Notice]
    stated_values: list[str]
    """The names of the settings that title lines give."""
    delimiter: str
    decimal_mark: str
    digest: str
    """The SHA-256 of the file, which tells one revision of it from another."""

    @property
    def errors(self) -> list[str]:
        """The error of each bad row and each bad assembly."""
        of_assemblies = (
            f"assembly {quote(block.name)} of {quote(function.name)}: {block.fault}"
            for function in self.functions
            for total in function.totals
            for block in total.blocks
            if block.fault
        )
        of_rows = (error for row in self.rows for error in row.errors)
        return list(dict.fromkeys([*of_rows, *of_assemblies]))

    def objections(self) -> list[str]:
        """What stands in the way of a pass for the whole register; nothing if it passes."""
        counts = {
            "missed targets": sum(one.outcome == Outcome.MISSED for one in self.functions),
            "open targets": sum(one.outcome == Outcome.OPEN for one in self.functions),
            "functions with no total": sum(one.is_incomplete for one in self.functions),
            "doubtful rows": sum(bool(row.doubt or row.reservation) for row in self.rows),
            "unsettled warnings": sum(one.effect > Effect.NONE for one in self.notices),
        }
        return [f"{what}: {count:,}" for what, count in counts.items() if count]


def evaluate_register(
    path: Path,
    given: Mapping[str, str],
    measures: Sequence[str | None],
    progress: Progress,
    instructions: Instructions | None = None,
) -> Register:
    """Compute each row of a register, and each safety function's total and verdict.

    The `given` settings hold where a column is missing or a cell is empty. A bad row gets errors,
    and the others are still computed; only a fault of the whole file is raised. A row that names no
    measure is computed for each of the `measures`, among which None stands for the default.
    """
    instructions = instructions or Instructions()
    defaults = read_defaults(given)
    asked = list(dict.fromkeys(read_word("measure", one) for one in measures if one is not None))
    data = read_bytes(path, _MAX_BYTES)
    sheets = _read_sheets(data, path, instructions)
    try:
        contents = read_contents(sheets, defaults, instructions)
    except SymsilError as error:
        raise SymsilError(f"{path}: {error}") from None
    rows = [one for row in contents.rows for one in _for_each_measure(row, asked)]

    done = 0
    conventions: dict[bool, str] = {}
    for batch in batches(rows):
        compute(batch, conventions)
        done += len(batch)
        progress(done / len(rows))

    membership = sort_by_function(rows)
    notices = [*contents.notices, *membership.notices, *map(Notice, conventions.values())]
    functions = _functions(membership, contents, notices)
    delimiter = sheets[0].delimiter
    has_commas = contents.marks == {","} or (not contents.marks and delimiter == ";")
    return Register(
        contents.layouts,
        membership.rows,
        functions,
        list(dict.fromkeys(notices)),
        list(dict.fromkeys(contents.stated_values)),
        delimiter,
        decimal_mark="," if has_commas else ".",
        digest=hashlib.sha256(data).hexdigest(),
    )


def _read_sheets(data: bytes, path: Path, instructions: Instructions) -> list[Sheet]:
    """Read a workbook, CSV or JSON. Its first bytes tell which it is, whatever its name."""
    if data.startswith(_XLS_START):
        raise SymsilError(f"{path} is an old or encrypted workbook: save it as xlsx or CSV")
    if data.startswith(_XLSX_START):
        return read_xlsx(data, path)
    if _JSON_START.match(data):
        return [read_json(data, path)]
    return [read_csv(data, path, TableFinder(instructions).score)]


def _for_each_measure(row: RegisterRow, measures: Sequence[str]) -> list[RegisterRow]:
    """A row for each of these measures; or the row alone, if it names its own or there are none."""
    if "measure" in row.words or not measures:
        return [row]
    return [replace(row, words={**row.words, "measure": measure}) for measure in measures]


def _functions(
    membership: Membership, contents: Contents, notices: list[Notice]
) -> list[SafetyFunction]:
    """Total and judge each function. What turns up on the way is added to the `notices`."""
    functions = {}
    for key, members in membership.members.items():
        notices += repeated_rows(membership.names[key], members)
        notices += settle_subsystems(membership.names[key], members)
        notices += settle_parts(membership.names[key], members)
        functions[key] = safety_function(membership.names[key], members)
    rows = membership.rows
    if not functions and any(row.default_target or row.facts.keys() & TARGETS for row in rows):
        advice = "give function=NAME if all rows are of one, or --column TITLE=function"
        notices.append(
            Notice("no target is judged, as no row names a function", advice, Effect.NO_PASS)
        )
    for heading in contents.headings:
        keys = membership.keys_of(heading.function)
        for key in keys:
            functions[key].stated.append(heading.facts)
        if not keys:
            finding = f"{quote(heading.function)} has a target and no rows"
            notices.append(Notice(finding, "add its groups, or --ignore its row", Effect.NO_PASS))
    totals = [total for function in functions.values() for total in function.totals]
    compute_assemblies(block for total in totals for block in total.blocks)
    gaps = _findings(notices, Effect.NO_TOTAL, membership) | membership.gaps
    for key, function in functions.items():
        add_up(function, gaps.get(key) or gaps.get(()))
    notices += doubtful_totals(contents.stated_totals, membership, functions)
    unread = _findings(notices, Effect.NO_PASS, membership)
    for key, members in membership.members.items():
        if reservation := next((row.reservation for row in members if row.reservation), None):
            unread.setdefault(key, reservation)
    obstacles = [unread.get(key) or unread.get(()) for key in functions]
    judge_functions(list(functions.values()), obstacles)
    notices += unread_targets(functions.values())
    return list(functions.values())


def _findings(notices: Sequence[Notice], effect: Effect, membership: Membership) -> dict[Key, str]:
    """For each function, the first finding with this effect. Under no name is that on all."""
    found: dict[Key, str] = {}
    for notice in notices:
        if notice.effect == effect:
            for key in membership.keys_of(notice.function) or [()]:
                found.setdefault(key, notice.finding)
    return found
