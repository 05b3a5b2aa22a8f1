"""The result of `logic`, as text or JSON."""

from collections.abc import Callable
from typing import Any

from symsil.analysis.logic import Logic
from symsil.cli.formats.paragraphs import aligned
from symsil.errors import SymsilError
from symsil.output.numbers import as_json
from symsil.typeset.text import as_text, wrap


def _record(logic: Logic, show: Callable[[Any], str]) -> dict[str, Any]:
    """The logic as a dictionary, with the structure function as `show` writes it.

    What is past a size limit is left out, and `omitted` says why.
    """
    record: dict[str, Any] = {
        "variables": {str(variable): name for variable, name in logic.variables.items()},
        "omitted": [],
    }
    for name in "structure_function", "cut_sets", "path_sets":
        try:
            value = getattr(logic, name)
            record[name] = value if isinstance(value, list) else show(value)
        except SymsilError as error:
            record["omitted"].append(f"No {name.replace('_', ' ')}, as {error}.")
    return record


def _text(logic: Logic) -> str:
    """The structure function with its variables, and then the minimal cut and path sets."""
    record, lines = _record(logic, as_text), []
    if "structure_function" in record:
        lines += ["", "Structure function (1 is sound)"]
        lines += wrap(record["structure_function"], "  φ = ")
        lines += aligned("where", list(record["variables"].items()))
    for name in "cut_sets", "path_sets":
        rows = [[", ".join(members)] for members in record.get(name, [])]
        lines += aligned(f"Minimal {name.replace('_', ' ')} ({len(rows)})", rows)
    return "\n".join([*lines, "", *record["omitted"]]).strip()


def _json(logic: Logic) -> str:
    return as_json(_record(logic, str))


LOGIC_FORMATS = {"text": _text, "json": _json}
