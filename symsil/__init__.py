"""Derive, verify and emit the formulas of functional safety (IEC 61508, IEC 61511).

The names below are the public interface; every other module is internal.
"""

from symsil import factors
from symsil.analysis.audit import check
from symsil.analysis.comparison import compare
from symsil.analysis.findings import analyse
from symsil.analysis.logic import logic
from symsil.analysis.longest_interval import solve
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
