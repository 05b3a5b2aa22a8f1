"""The list of a formula's symbols with their meanings, which goes with its steps."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import PARAMETERS
from symsil.records.expressions import expanded_definitions
from symsil.records.formula import Formula
from symsil.records.interface import Parameter
from symsil.records.resolved import ResolvedChain, nodes_of
from symsil.typeset.outline import outline, result_unit, shown_apart

_MAX_OWNERS = 4
_UNITS = {"h": "in hours", "/h": "per hour"}


class Entry(NamedTuple):
    """One meaning, and the symbols that have it."""

    symbols: tuple[sp.Expr, ...]
    meaning: str


def inputs(formula: Formula) -> list[Entry]:
    """The parameters that stay free. Text shows the other meanings beside their equations."""
    catalog = formula.interface.catalog
    parameters = {name: catalog[name] for name in formula.parameters}
    for name, parameter in parameters.items():
        if parameter.is_users_own and (use := _use_of(sp.Symbol(name), formula)):
            parameters[name] = replace(parameter, meaning=use)
    return _entries(formula, parameters)


def _use_of(symbol: sp.Symbol, formula: Formula) -> str:
    """What a user's own symbol stands for, from its place in the model; empty if unknown."""
    derived = expanded_definitions(formula.interface.derived)
    whole: dict[str, list[str]] = {}
    part: dict[str, list[str]] = {}
    for meaning, owner, written in _quantities(formula):
        value = written.xreplace(derived)
        if value.has(symbol):
            (whole if value == symbol else part).setdefault(meaning, []).append(owner)
    if not (uses := whole or part):
        return ""
    meaning, owners = next(iter(uses.items()))
    listed = ", ".join(owners[:_MAX_OWNERS]) + (" and others" if owners[_MAX_OWNERS:] else "")
    text = f"{meaning} of {listed}" if listed else meaning
    return text if whole else f"a parameter of the {text}"


def _quantities(formula: Formula) -> Iterator[tuple[str, str, sp.Expr]]:
    """Each quantity of a model: its meaning, its owner, and its expression."""
    model = formula.model
    if isinstance(model, ResolvedChain):
        for (source, target), rate in model.rates.items():
            yield "rate", f"the move {source}→{target}", rate
        for number, test in enumerate(model.tests, 1):
            yield "interval", f"test {number}", sp.S(test.schedule.every)
    for node in nodes_of(model):
        for name, value in node.inputs.items():
            if name in PARAMETERS:
                yield PARAMETERS[name].meaning, "" if formula.is_voting else node.name, value


def all_symbols(formula: Formula) -> list[Entry]:
    """The result, the parameters, the definitions, and the settings that the assumptions name."""
    result, *lines = (line for line in outline(formula) if not line.words)
    meanings = {}
    if not formula.operations:
        meanings[result.left] = _with_unit(MEASURES[formula.measure].meaning, result_unit(formula))
    meanings |= {one: entry.meaning for entry in inputs(formula) for one in entry.symbols}
    for line in lines:
        if line.meaning and not line.approximate:
            meanings[line.left] = _with_unit(line.meaning, line.unit or "")
    equations = re.findall(r"(?<![\w.])(\w+) = (\w+)", " ".join(formula.assumptions))
    names = (name for sides in equations for name in sides)
    settings = {name: PARAMETERS[name] for name in names if name in PARAMETERS}
    for entry in _entries(formula, settings):
        meanings |= {one: entry.meaning for one in entry.symbols if one not in meanings}
    return _by_meaning(meanings)


def _entries(formula: Formula, parameters: dict[str, Parameter]) -> list[Entry]:
    shown = shown_apart(formula)
    return _by_meaning(
        {
            shown.get(sp.Symbol(name), sp.Symbol(name)): _with_unit(one.meaning, one.kind.unit)
            for name, one in parameters.items()
        }
    )


def _with_unit(meaning: str, unit: str) -> str:
    return f"{meaning}, {_UNITS[unit]}" if unit in _UNITS else meaning


def _by_meaning(meanings: dict[sp.Expr, str]) -> list[Entry]:
    """Gather the symbols that have one meaning."""
    gathered: dict[str, list[sp.Expr]] = {}
    for symbol, meaning in meanings.items():
        gathered.setdefault(meaning, []).append(symbol)
    return [Entry(tuple(symbols), meaning) for meaning, symbols in gathered.items()]
