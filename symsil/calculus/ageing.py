"""Refuse a failure rate that grows with a symbol t, which would be taken for a constant."""

import sympy as sp

from symsil.errors import SymsilError
from symsil.records.expressions import expanded_definitions
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain

_TIME = sp.Symbol("t")


def refuse_ageing(formula: Formula) -> None:
    """Refuse a rate that changes with t. A t that has a value is a constant, and no time."""
    interface = formula.interface
    if not any(one.name == _TIME.name and one.default is None for one in interface.arguments):
        return
    derived = expanded_definitions(interface.derived)
    if isinstance(formula.model, ResolvedChain):
        rates = [rate.xreplace(derived) for rate in formula.model.rates.values()]
    else:
        roles = {name: parameter.role for name, parameter in interface.catalog.items()}
        rates = [derived[name] for name in derived if roles.get(name.name, "").startswith("lambda")]
    for rate in rates:
        # In c/t, the symbol is a mean time, and in t alone it is a rate.
        if rate.has(_TIME) and rate != _TIME and sp.cancel(rate * _TIME).has(_TIME):
            raise SymsilError(
                f"the rate {rate} changes with the time t, but rates are constant: use the "
                "method weibull for ageing, or rename t if it is no time"
            )
