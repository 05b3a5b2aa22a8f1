"""From the tables of a chain file to a Chain."""

from collections.abc import Mapping
from typing import Any

from symsil.model.chain import Chain
from symsil.model.files.toml_tables import as_table, folded, read_target_table, required


def read_chain(document: Mapping[str, Any], default_name: str) -> Chain:
    """Build the Chain that a file's [chain], [values] and [target] tables describe."""
    document = folded(document, (), ("name", "chain", "values", "target"))
    place = ("chain",)
    table = folded(
        document["chain"], place, ("initial", "failed", "transitions", "test", "failure_rates")
    )
    test = folded(table.get("test", {}), ("chain", "test"), ("interval", "moves"))
    chain = Chain(
        required(table, "transitions", place, '[["ok", "failed", "lambda_du"]]'),
        failed=required(table, "failed", place, '["failed"]'),
        initial=required(table, "initial", place, '"ok"'),
        name=document.get("name", default_name[:100] or "Chain"),
        values=as_table(document.get("values", {}), ("values",)),
        test_interval=test.get("interval"),
        test_moves=test.get("moves", {} if "test" in table else None),
        failure_rates=table.get("failure_rates"),
    )
    chain.sil_target = read_target_table(document)
    return chain
