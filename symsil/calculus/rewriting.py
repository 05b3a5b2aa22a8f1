"""Put an expression in the place of a symbol that it holds itself, as in `subs(L, 2*L)`.

No setting can say that, as L = 2·L is a cycle. So it is replaced wherever the user wrote it.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

import sympy as sp

from symsil.calculus.own_symbols import name_in
from symsil.errors import SymsilError
from symsil.model.chain import Chain
from symsil.model.items import Component, Group, Item
from symsil.model.structure import Structure
from symsil.quantities.entries import as_expression
from symsil.quantities.parameters import CHOICES, SETTINGS
from symsil.records.formula import Formula
from symsil.records.origin import Origin, Written, WrittenChain, WrittenItem, WrittenStructure
from symsil.records.resolved import ResolvedChain


def in_terms_of_themselves(formula: Formula, values: Written) -> dict[str, sp.Expr]:
    """Those of the new values that hold the symbol which they replace, and more than it."""
    found, catalog = {}, formula.interface.catalog
    for name, raw in values.items():
        expr = None if name in CHOICES else as_expression(raw)
        if expr is None or expr.is_Symbol or name not in formula.parameters:
            continue
        if name in (name_in(catalog, symbol) for symbol in expr.free_symbols):
            found[name] = expr
    return found


def rewritten(formula: Formula, values: Mapping[str, sp.Expr]) -> Formula:
    """The formula as it is, but that deriving it again starts from the rewritten words."""
    origin, catalog, met = formula.origin, formula.interface.catalog, set[str]()

    def value(raw: object) -> object:
        expr = as_expression(raw)
        names = {} if expr is None else {one: name_in(catalog, one) for one in expr.free_symbols}
        if expr is None or values.keys().isdisjoint(names.values()):
            return raw
        met.update(names.values())
        return str(expr.xreplace({one: values.get(name, one) for one, name in names.items()}))

    def table(written: Written) -> dict[str, object]:
        return {name: raw if name in CHOICES else value(raw) for name, raw in written.items()}

    model: object = None
    if isinstance(origin.model, WrittenStructure):
        model = _structure(origin.model, formula.target, table)
    elif isinstance(origin.model, WrittenChain):
        model = _chain(origin.model, formula, value, table)
    settings = table(origin.settings)
    for name in values:
        # A setting has an effect by its name alone, which no rewriting reaches.
        is_setting = name in SETTINGS and not isinstance(origin.model, WrittenChain)
        if name not in met or is_setting or isinstance(origin.model, Origin):
            raise SymsilError(
                f"{name} is no symbol of your own, so it cannot stand in its own value: give the "
                f"new one another name, as in subs({name}='2*x')"
            )
    assert formula.derive_again is not None
    again = partial(formula.derive_again, other_model=model)
    return replace(formula, origin=replace(origin, settings=settings), derive_again=again)


def _structure(
    written: WrittenStructure, name: str, table: Callable[[Written], dict[str, object]]
) -> Structure:
    @cache  # An item that two groups list stays one item.
    def item(one: WrittenItem) -> Item:
        if not one.vote:
            return Component(one.name, **table(one.settings))
        members = [item(member) for member in one.members]
        return Group(
            one.name, one.vote, members if one.listed else members[0], **table(one.settings)
        )

    values = table(written.values)
    defaults = table(written.defaults)
    return Structure(
        item(written.top), name=name, values=values, description=None, document=None, **defaults
    )


def _chain(
    written: WrittenChain,
    formula: Formula,
    value: Callable[[object], object],
    table: Callable[[Written], dict[str, object]],
) -> Chain:
    assert isinstance(formula.model, ResolvedChain)

    def target(states: object) -> object:
        return table(states) if isinstance(states, Mapping) else states

    # Unpacked in full, so that no part of a chain can be left out unnoticed.
    transitions, failed, initial, values, tests, mission_time = vars(written).values()
    return Chain(
        [(source, end, value(rate)) for source, end, rate in transitions],
        failed=table(failed),
        initial=target(initial),
        name=formula.target,
        values=table(values),
        tests=[
            {
                "interval": value(test.interval),
                "moves": {source: target(end) for source, end in test.moves.items()},
            }
            for test in tests
        ],
        mission_time=value(mission_time),
        failure_rates=[rate.name for rate in formula.model.small] or None,
    )
