"""From the tables of a chain file to a Chain."""

from collections.abc import Mapping
from typing import Any

from symsil.model.chain import Chain
from symsil.model.files.toml_tables import as_table, folded, read_target_table, required

_KEYS = ("initial", "failed", "transitions", "test", "mission_time", "failure_rates")


def read_chain(document: Mapping[str, Any], default_name: str) -> Chain:
    """Build the Chain that a file's [chain], [values] and [target] tables describe."""
    document = folded(document, (), ("name", "chain", "values", "target"))
    place = ("chain",)
    table = folded(document["chain"], place, _KEYS)
    # [chain.test] is one table, and [[chain.test]] a list of them.
    tests = table.get("test", [])
    tests = tests if isinstance(tests, list) else [tests]
    chain = Chain(
        required(table, "transitions", place, '[["ok", "failed", "lambda_du"]]'),
        failed=required(table, "failed", place, '["failed"]'),
        initial=required(table, "initial", place, '"ok"'),
        name=document.get("name", default_name[:100] or "Chain"),
        values=as_table(document.get("values", {}), ("values",)),
        tests=[folded(test, ("chain", "test"), ("interval", "moves")) for test in tests],
        mission_time=table.get("mission_time"),
        failure_rates=table.get("failure_rates"),
    )
    chain.sil_target = read_target_table(document)
    return chain
