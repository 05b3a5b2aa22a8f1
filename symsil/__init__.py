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

    models      load, Component, Group, Structure, Chain, markov_chain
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

from symsil import factors
from symsil.analysis.audit import check
from symsil.analysis.comparison import compare
from symsil.analysis.findings import analyse
from symsil.analysis.logic import logic
from symsil.analysis.solving import solve
from symsil.analysis.uncertainty import uncertainty
from symsil.codegen.targets.workbook import workbook
from symsil.driver import code, derive, lambdify, latex, load, verify
from symsil.errors import SymsilError, SymsilWarning
from symsil.evaluation.values import evaluate
from symsil.generated_chain import graphviz, markov_chain
from symsil.model.chain import Chain
from symsil.model.items import Component, Group
from symsil.model.structure import Structure
from symsil.output.table import Table
from symsil.records.formula import Formula
from symsil.reports.rendering import report
from symsil.tables.named import table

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
    "report",
    "solve",
    "table",
    "uncertainty",
    "verify",
    "workbook",
]
