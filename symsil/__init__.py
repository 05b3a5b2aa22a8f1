"""Derive, verify and emit the formulas of functional safety (IEC 61508, IEC 61511).

The names below are the public interface; every other module is internal.
"""

from symsil import factors
from symsil.analysis import analyse, logic, solve
from symsil.analysis.audit import check
from symsil.analysis.comparison import compare
from symsil.analysis.sampling import uncertainty
from symsil.chains import graphviz, markov_chain
from symsil.documents.reports import report
from symsil.documents.table_formats import Table
from symsil.documents.tables import table
from symsil.documents.workbook import workbook
from symsil.driver import code, derive, lambdify, latex, load, verify
from symsil.errors import SymsilError, SymsilWarning
from symsil.evaluation import evaluate
from symsil.formula import Formula
from symsil.model.chain import Chain
from symsil.model.structure import Component, Group, Structure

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
