"""From the tables of a chain file to a Chain."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from symsil.model.chain import Chain
from symsil.model.chain_reading import written_tests
from symsil.model.files.toml_tables import Tables

_KEYS = ("initial", "failed", "transitions", "test", "mission_time", "failure_rates")


def read_chain(document: Mapping[str, Any], default_name: str, tables: Tables) -> Chain | None:
    """Build the Chain that a file's [chain], [values] and [target] tables describe.

    Mistakes are noted in `tables`. If they leave no chain to build, the result is None.
    """
    document = tables.folded(
        document, (), ("name", "chain", "values", "target", "description", "document")
    )
    place = ("chain",)
    table = tables.folded(document.get("chain", {}), place, _KEYS)
    tests = _tests(table.get("test", []), tables)
    transitions = tables.required(table, "transitions", place, '[["ok", "failed", "lambda_du"]]')
    failed = tables.required(table, "failed", place, '["failed"]')
    initial = tables.required(table, "initial", place, '"ok"')
    name = tables.name(document.get("name", default_name[:100] or "Chain"), "Chain")
    values = tables.values(document, any_kind=True)
    sil_target = tables.sil_target(document)
    head = tables.head(document)
    chain = tables.attempt(
        lambda: Chain(
            transitions,
            failed=failed,
            initial=initial,
            name=name,
            values=values,
            tests=tests,
            mission_time=table.get("mission_time"),
            failure_rates=table.get("failure_rates"),
            **head,
        )
    )
    if chain is not None:
        chain.sil_target = sil_target
    return chain


def _tests(written: object, tables: Tables) -> list[dict[str, Any]]:
    """Read [chain.test], which is one table, or [[chain.test]]. An incomplete test is left out."""
    tests = [
        tables.folded(test, ("chain", "test"), ("interval", "moves"))
        for test in (written if isinstance(written, list) else [written])
    ]
    return [test for test in tests if tables.attempt(partial(written_tests, [test], None, None))]
