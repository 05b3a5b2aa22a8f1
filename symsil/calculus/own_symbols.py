"""Find the SymPy symbols that a user has put into a model or its settings."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass

import sympy as sp

from symsil.errors import SymsilError
from symsil.quantities.expressions import spell
from symsil.records.formula import Formula


def own_symbols(
    formula: Formula, earlier: Mapping[sp.Symbol, sp.Symbol], given: Iterable[object] = ()
) -> dict[sp.Symbol, sp.Symbol]:
    """The user's symbols that are not plain, by the plain ones that stand for them.

    `given` are the values of the latest call, of which some, such as k, leave no other trace.
    """
    catalog = formula.interface.catalog
    found = {plain.name: own for plain, own in earlier.items() if plain.name in formula.parameters}
    for expr in _expressions_in(tuple(given)):
        named = {name_in(catalog, symbol): symbol for symbol in expr.free_symbols}
        found = {name: one for name, one in named.items() if name in formula.parameters} | found
    for expr in _expressions_in(formula.origin):
        for symbol in expr.free_symbols:
            name = name_in(catalog, symbol)
            if found.setdefault(name, symbol) != symbol:
                raise SymsilError(
                    f"two different symbols are named {name}, as their assumptions or their "
                    "spellings differ: make the symbol once, and use it throughout"
                )
    return {sp.Symbol(name): own for name, own in found.items() if own != sp.Symbol(name)}


def name_in(known: Collection[str], given: object) -> str:
    """The name that symsil has for a symbol or a name: tau for τ, and mttr for MTTR."""
    name = spell(str(given))
    return name.lower() if name not in known and name.lower() in known else name


def _expressions_in(written: object) -> Iterator[sp.Basic]:
    """Every SymPy object among what the user wrote."""
    pending = [written]
    seen: set[int] = set()
    """The records so far. Many paths may lead to a shared item."""
    while pending:
        part = pending.pop()
        if isinstance(part, sp.Basic):
            yield part
        elif isinstance(part, Mapping):
            pending += reversed(list(part.items()))
        elif isinstance(part, tuple | list):
            pending += reversed(part)
        elif is_dataclass(part) and id(part) not in seen:
            seen.add(id(part))
            pending += [getattr(part, one.name) for one in reversed(fields(part))]
