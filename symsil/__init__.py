"""Derive, verify and emit the formulas of functional safety (IEC 61508, IEC 61511).

Start with a voting such as "2oo3", and ask for its formula or for its value:

    >>> import symsil
    >>> symsil.derive("1oo2", keep=["lambda_du", "tau"], beta=0).expr
    lambda_du**2*tau**2/3
    >>> value = symsil.evaluate("1oo2", lambda_du="500 FIT", tau="1 year", beta="5 %")
    >>> f"{value:.2e}"
    '1.15e-04'

Most functions take the same four things:

    target      the model: a voting, a Structure, a Chain, or the path of a model file
    measure     what to find: "pfd" (the default), "pfh", "mdt", "str", "mttfs", ...
    method      how: "simplified" (the default), "exact", "markov", "iec61508", ...
    **settings  the parameters; a bare time is in hours, and a bare rate is per hour

By job, the functions and classes are:

    models      load, Component, Group, Structure, Chain, markov_chain, open_psa
    formulas    derive, verify, Formula, factors
    numbers     evaluate, analyse, solve, uncertainty, logic
    judging     compare (the methods with each other), check (a formula of your own)
    to read     latex, table, Table, report, graphviz
    to run      lambdify, code, workbook

Bad input raises SymsilError, and a result that needs care comes with a SymsilWarning. help() on
any of these names gives its arguments and an example.

These names are the public interface, and every other module is internal. To read the source,
start with driver.py, which shows the whole flow.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "Chain",
    "Component",
    "Formula",
    "Group",
    "Structure",
    "SymsilError",
    "SymsilWarning",
    "Table",
    "analyse",
    "check",
    "code",
    "compare",
    "derive",
    "evaluate",
    "factors",
    "graphviz",
    "lambdify",
    "latex",
    "load",
    "logic",
    "markov_chain",
    "open_psa",
    "report",
    "solve",
    "table",
    "uncertainty",
    "verify",
    "workbook",
]

_HOMES = {
    "Chain": "symsil.model.chain",
    "Component": "symsil.model.items",
    "Formula": "symsil.records.formula",
    "Group": "symsil.model.items",
    "Structure": "symsil.model.structure",
    "SymsilError": "symsil.errors",
    "SymsilWarning": "symsil.errors",
    "Table": "symsil.output.table",
    "analyse": "symsil.analysis.analysing",
    "check": "symsil.analysis.audit",
    "code": "symsil.driver",
    "compare": "symsil.analysis.comparison",
    "derive": "symsil.driver",
    "evaluate": "symsil.evaluation.values",
    "graphviz": "symsil.generated_chain",
    "lambdify": "symsil.driver",
    "latex": "symsil.driver",
    "load": "symsil.driver",
    "logic": "symsil.analysis.logic",
    "markov_chain": "symsil.generated_chain",
    "open_psa": "symsil.exporting.open_psa",
    "report": "symsil.reports.rendering",
    "solve": "symsil.analysis.solving",
    "table": "symsil.tables.named",
    "uncertainty": "symsil.analysis.uncertainty",
    "verify": "symsil.driver",
    "workbook": "symsil.codegen.targets.workbook",
}
"""The module that defines each public name, apart from `factors`, which is a module itself."""

# Editors and type checkers read these imports. A running program loads each name at its first use
# instead, so that `symsil --help` does not wait for SymPy and NumPy.
if TYPE_CHECKING:
    from symsil import factors
    from symsil.analysis.analysing import analyse
    from symsil.analysis.audit import check
    from symsil.analysis.comparison import compare
    from symsil.analysis.logic import logic
    from symsil.analysis.solving import solve
    from symsil.analysis.uncertainty import uncertainty
    from symsil.codegen.targets.workbook import workbook
    from symsil.driver import code, derive, lambdify, latex, load, verify
    from symsil.errors import SymsilError, SymsilWarning
    from symsil.evaluation.values import evaluate
    from symsil.exporting.open_psa import open_psa
    from symsil.generated_chain import graphviz, markov_chain
    from symsil.model.chain import Chain
    from symsil.model.items import Component, Group
    from symsil.model.structure import Structure
    from symsil.output.table import Table
    from symsil.records.formula import Formula
    from symsil.reports.rendering import report
    from symsil.tables.named import table
else:

    def __getattr__(name: str) -> object:
        if name == "factors":
            return importlib.import_module("symsil.factors")
        if name not in _HOMES:
            raise AttributeError(f"module 'symsil' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
