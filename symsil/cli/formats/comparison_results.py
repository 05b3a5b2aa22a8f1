"""The results of `compare`, in every format of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from symsil.analysis.comparison import Comparison
from symsil.cli.formats.measure_tables import written_together
from symsil.output.numbers import as_json
from symsil.output.table import table_text
from symsil.tables.named import comparison_table
from symsil.typeset.text import bullets


def written_comparisons(comparisons: Sequence[Comparison], format: str) -> str | bytes:
    """Write the comparison of each measure, as one result."""
    if format == "json":
        records = list(map(asdict, comparisons))
        return as_json(records if len(records) > 1 else records[0])
    if format == "text":
        return "\n\n".join(map(_comparison_text, comparisons))
    tables = {one.measure: comparison_table(one) for one in comparisons}
    return written_together(tables, format)


def _comparison_text(comparison: Comparison) -> str:
    table = table_text(comparison_table(comparison))
    return "\n".join([table, *_not_shown(comparison.not_covered)])


def _not_shown(not_covered: Mapping[str, str]) -> list[str]:
    """Why each other method does not apply. Those that are for other measures go unmentioned."""
    reasons = [f"{name} {why}" for name, why in not_covered.items() if "the measure" not in why]
    return ["", "Not shown", *bullets(reasons)] if reasons else []
