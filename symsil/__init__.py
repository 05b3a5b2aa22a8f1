"""Derive, verify and emit the formulas of functional safety (IEC 61508, IEC 61511).

The names below are the public interface; every other module is internal.
"""

from symsil import factors
from symsil.driver import code, derive, lambdify, latex, verify
from symsil.errors import SymsilError, SymsilWarning
from symsil.evaluation import evaluate
from symsil.formula import Formula

__all__ = [
    "Formula",
    "SymsilError",
    "SymsilWarning",
    "code",
    "derive",
    "evaluate",
    "factors",
    "lambdify",
    "latex",
    "verify",
]
