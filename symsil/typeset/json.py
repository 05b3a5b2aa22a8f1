"""Formulas as JSON, with expressions in SymPy's plain notation."""

import json

from symsil.records.formula import Formula, printed_steps
from symsil.typeset.latex import formula_latex


def formula_json(formula: Formula) -> str:
    """A formula with its definitions, derivation and assumptions, as one JSON object."""
    record = {
        "target": formula.target,
        "measure": formula.measure,
        "method": formula.method,
        **formula.options,
        "expr": str(formula.expr),
        "definitions": {str(name): str(value) for name, value in formula.definitions.items()},
        "parameters": list(formula.parameters),
        "latex": formula_latex(formula),
        "steps": [
            {"text": step, "equations": [f"{left} = {right}" for left, right in step.equations]}
            for step in printed_steps(formula)
        ],
        **({"remarks": formula.remarks} if formula.remarks else {}),
        "assumptions": formula.assumptions,
        "source": formula.source,
    }
    return json.dumps(record, indent=2)
