"""What a printed formula shows, and in which order: the result, then what it refers to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symsil.quantities.implied import without_implied
from symsil.quantities.measures import MEASURES
from symsil.quantities.names import OWN, own_name
from symsil.records.calculus import Differentiation
from symsil.records.expressions import (
    AtTime,
    CycleMean,
    Partial,
    branches_of,
    expanded_definitions,
    names_in,
)
from symsil.records.formula import (
    Formula,
    Step,
    differentiated_by,
    hours_of,
    is_series,
    leading_terms_of,
)
from symsil.typeset.notation import name_of, rank, spelling

ROW_BY_ROW = "the rates out of each state, as (to: rate)"
SIGNS = {"at most": " ≤ ", "below": " < "}
_SETTLED = "The test cycle has settled: it ends with the probabilities p(0) with which it starts."


class Move(NamedTuple):
    """A test's move from one state to another, which is written with an arrow."""

    source: int
    target: int


Words = tuple[str | Move | sp.Expr, ...]
"""A sentence, as its text and the mathematics within it."""


@dataclass(frozen=True)
class Line:
    """One equation of a formula, or one sentence that goes with the equations."""

    left: sp.Expr
    right: sp.Expr
    meaning: str = ""
    unit: str | None = None
    """Set for a value that the user fixed, which is shown as a decimal."""
    whole: bool = False
    """Whether the value must be a whole number."""
    approximate: bool = False
    """Whether the right side only comes near to the left, as a series does."""
    words: Words = ()
    """Set for a sentence, which has no sides."""


def sentence(*words: str | Move | sp.Expr) -> Line:
    """A line that is a sentence."""
    return Line(sp.S.Zero, sp.S.Zero, words=words)


class _Look(NamedTuple):
    """What a reader sees of a name."""

    head: str
    subscript: str
    primes: int


def title(formula: Formula) -> str:
    """A formula's heading: its model, measure and method, and any staggering."""
    choices = [
        f"staggered {option}"
        for option in ("testing", "replacement")
        if formula.options[option] == "staggered"
    ]
    meaning = MEASURES[formula.measure].meaning
    done = [
        f"differentiated by {one.name}"
        if isinstance(one, Differentiation)
        else f"to {one.extent} in the failure rates"
        for one in formula.operations
    ]
    return ", ".join([f"{formula.target}: {meaning}", f"by {formula.method}", *choices, *done])


def result_unit(formula: Formula) -> str:
    """The unit of a formula's result, such as "/h". It is empty if there is none, or none known."""
    hours = hours_of(formula, MEASURES[formula.measure].hours) or 0
    return {-1: "/h", 0: "", 1: "h"}.get(hours, f"h^{hours}")


def outline(formula: Formula) -> list[Line]:
    """A formula's equations: the result, each definition after its users, then fixed values."""
    whole = [c.left / c.right for c in formula.interface.conditions if c.relation == "multiple of"]
    catalog = formula.interface.catalog
    result = sp.Symbol(own_name(MEASURES[formula.measure].notation, catalog))
    if variables := differentiated_by(formula):
        result = Partial(result, *map(sp.Symbol, variables))
    lines, fixed = [Line(result, formula.expr, approximate=is_series(formula))], []
    if (leading := leading_terms_of(formula)) is not None:
        lines.append(Line(result, leading, "its leading terms", approximate=True))
    for name in _in_reading_order(formula):
        if name not in formula.interface.constants:
            value = formula.definitions[name]
            lines.append(Line(name, value, formula.meanings.get(name, ""), whole=value in whole))
    for name, value in formula.definitions.items():
        if name in formula.interface.constants:
            parameter = formula.interface.catalog[name.name]
            fixed.append(Line(name, value, parameter.meaning, parameter.kind.unit))
    sentences = [
        *_calendar_conditions(formula),
        *_chain_sentences(formula),
        *map(sentence, formula.remarks),
    ]
    return [_shown(formula, line) for line in lines + fixed + sentences]


def _calendar_conditions(formula: Formula) -> list[Line]:
    """The sentence that says for which offsets and multiples the formula holds, if it has any."""
    conditions = formula.interface.conditions
    if not any(one.of_calendar for one in conditions):
        return []
    derived = expanded_definitions(formula.interface.derived)
    claims: dict[Words, None] = {}
    stated = [one for one in conditions if one.of_calendar or one.decides]
    for one in without_implied(stated, formula.interface):
        left, right = (side.xreplace(derived) for side in (one.left, one.right))
        if one.relation == "multiple of":
            claims[left / right, " is a whole number"] = None
            continue
        if left != 0 and right != 0 and (left + right).is_polynomial():
            shared = sp.gcd(left, right)
            left, right = sp.expand(left / shared), sp.expand(right / shared)
        claims[left, SIGNS[one.relation], right] = None
    if not claims:
        return []
    words = [piece for claim in claims for piece in (", ", *claim)][1:]
    return [sentence("This holds where ", *words, ".")]


def step_lines(formula: Formula, step: Step) -> list[Line]:
    """The equations of one step of the derivation."""
    return [_shown(formula, Line(left, right)) for left, right in step.equations]


def cycle_time(arguments: Sequence[sp.Expr]) -> sp.Expr:
    """The time in the exponent of a chain's mean: t, unless the user has a symbol of that name."""
    return arguments[3] if len(arguments) > 3 else sp.Symbol("t")


def _shown(formula: Formula, line: Line) -> Line:
    """The line, with a prime on each of our symbols that would look like one of the user's."""
    names = shown_apart(formula)
    if line.words:
        words = (one if isinstance(one, str | Move) else one.xreplace(names) for one in line.words)
        return sentence(*words)
    left, right = (sp.S(side).xreplace(names) for side in (line.left, line.right))
    if "t" in formula.interface.catalog and not right.is_Matrix:
        time = sp.Symbol(OWN + "t")
        right = right.xreplace({one: CycleMean(*one.args, time) for one in right.atoms(CycleMean)})
    return replace(line, left=left, right=right)


@lru_cache(maxsize=16)
def shown_apart(formula: Formula) -> dict[sp.Expr, sp.Expr]:
    """New names for the symbols that are written like another, as mttr is like a user's MTTR."""
    catalog = formula.interface.catalog
    # The user's own symbols have the first claim to their look.
    own = [sp.Symbol(name) for name, parameter in catalog.items() if parameter.is_users_own]
    if not own:
        return {}
    result = sp.Symbol(own_name(MEASURES[formula.measure].notation, catalog))
    equations = [side for step in formula.steps for pair in step.equations for side in pair]
    used = names_in(result, formula.expr, *formula.definitions.values(), *equations)
    looks: dict[_Look, sp.Expr] = {}
    names = {}
    for symbol in dict.fromkeys([*own, *sorted(used, key=name_of)]):
        name = name_of(symbol)
        if symbol not in own and _look(name) not in looks:
            continue
        while looks.setdefault(_look(name), symbol) != symbol:
            name = OWN + name
        if name != name_of(symbol):
            names[symbol] = sp.Symbol(name) if symbol.is_Symbol else sp.Function(name)(*symbol.args)
    return names


def _look(name: str) -> _Look:
    written = spelling(name)
    return _Look(written.head, written.full_subscript, written.primes)


def is_generator(line: Line) -> bool:
    """Whether a line defines a chain's generator."""
    return bool(line.right.is_Matrix) and line.right.cols > 1


def is_list(line: Line) -> bool:
    """Whether a line defines a column, or one row of a generator."""
    return isinstance(line.right, sp.Tuple) or (line.right.is_Matrix and line.right.cols == 1)


def off_diagonal(generator: sp.Matrix) -> dict[tuple[int, int], sp.Expr]:
    """The rates in a generator. Its diagonal follows from them."""
    return {(i, j): rate for (i, j), rate in sorted(generator.todok().items()) if i != j}


def row_by_row(line: Line) -> list[Line]:
    """A generator that is too wide for the page, as a line for each state that can be left."""
    head, joint, item = line.left.name.partition("__")
    rows: dict[int, list[tuple[int, sp.Expr]]] = {}
    for (source, target), rate in off_diagonal(line.right).items():
        rows.setdefault(source, []).append((target, rate))
    first, *rest = (
        Line(sp.Symbol(f"{head}_{source}{joint}{item}"), sp.Tuple(*rates))
        for source, rates in rows.items()
    )
    return [replace(first, meaning=ROW_BY_ROW), *rest]


def listed_entries(line: Line) -> list[tuple[int | None, sp.Expr]]:
    """The entries of a list, each with the state that it leads to; in a column, with None."""
    if line.right.is_Matrix:
        return [(None, value) for value in line.right]
    return [(int(target), rate) for target, rate in line.right]


def _chain_sentences(formula: Formula) -> list[Line]:
    """Say what the matrix exponentials of a formula mean, and when each chain is tested."""
    if not formula.solves_chains:
        return []
    exprs = [formula.expr, *(one for one in formula.definitions.values() if not one.is_Matrix)]
    nodes = sorted({node for one in exprs for node in one.atoms(CycleMean, AtTime)}, key=str)
    if not nodes:
        return []
    lines = [
        sentence(
            "A generator has a row for the state that is left, and its diagonal makes each row "
            "sum to 0. " + ("The chain starts in state 0." if nodes[0].func == AtTime else _SETTLED)
        )
    ]
    cycles = [node for node in nodes if node.func == CycleMean]
    for generator in dict.fromkeys(node.args[0] for node in cycles):
        own = [node for node in cycles if node.args[0] == generator]
        lines += [_test_sentence(own, place) for place in range(len(own[0].args[2]))]
    return lines


def _test_sentence(nodes: Sequence[sp.Expr], place: int) -> Line:
    """One test of a chain: its times, its moves, and what it adds to the frequencies in `nodes`."""
    generator, _, tests = nodes[0].args
    first, every, period, targets, _ = tests[place]
    words = ["A test of ", generator, " comes at ", first, " and then every ", every]
    if period != every:
        words += [", anew after ", period]
    branching = {i: branches_of(to) for i, to in enumerate(targets) if not to.is_Integer}
    moves = [Move(i, int(to)) for i, to in enumerate(targets) if i not in branching and i != to]
    if moves:
        words.append("; it moves ")
    else:
        words.append("; it moves no whole state" if branching else "; it moves no state")
    words += [piece for move in moves for piece in (", ", move)][1:]
    by_source = {f"state {source}": branches for source, branches in branching.items()}
    if branching and len(set(targets)) == 1:
        by_source = {"every state": branching[0]}
    for source, branches in by_source.items():
        for target, chance in branches:
            words += ["; for a share ", chance, f" of {source} it ends in state {target}"]
    for node in nodes:
        *_, gains = node.args[2][place]
        for state, gain in enumerate(gains):
            if gain != 0:
                words += ["; for ", node.args[1], " it counts ", gain, f" in state {state}"]
    return sentence(*words, ".")


def _in_reading_order(formula: Formula) -> list[sp.Expr]:
    """The names of the definitions, each after every one that uses it."""
    if formula.solves_chains:
        return _by_family(formula)
    return _by_depth(formula) if formula.is_voting else _by_subsystem(formula)


def _by_family(formula: Formula) -> list[sp.Expr]:
    """Keep together the names of one group and one letter, such as a chain's rates of decay."""
    depth, deepest = _depths(formula), Counter[tuple[str, str]]()
    written = {name: spelling(name_of(name)) for name in formula.definitions}
    for name, one in written.items():
        deepest[one.item, one.head] = max(deepest[one.item, one.head], depth.get(name, 0))

    def place(name: sp.Expr) -> tuple[object, ...]:
        item, head = written[name].item, written[name].head
        return not item, item, deepest[item, head], head, rank(name)

    return sorted(formula.definitions, key=place)


def _by_depth(formula: Formula) -> list[sp.Expr]:
    """Order definitions by how many steps they lie from the result, and then by rank."""
    depth = _depths(formula)
    return sorted(formula.definitions, key=lambda name: (depth.get(name, 0), rank(name)))


def _depths(formula: Formula) -> dict[sp.Expr, int]:
    """The most steps by which each name lies from the result."""
    depth = dict.fromkeys(names_in(formula.expr), 0)
    for name in reversed(list(formula.definitions)):
        for used in names_in(formula.definitions[name]):
            depth[used] = max(depth.get(used, 0), depth.get(name, 0) + 1)
    return depth


def _by_subsystem(formula: Formula) -> list[sp.Expr]:
    """Put each definition after the last that uses it, so that a subsystem's stand together."""
    definitions = formula.definitions
    uses = {name: names_in(value) & definitions.keys() for name, value in definitions.items()}
    waiting = Counter(used for names in uses.values() for used in names)
    ready = sorted((name for name in definitions if not waiting[name]), key=rank, reverse=True)
    ordered = []
    while ready:
        ordered.append(ready.pop())
        waiting.subtract(uses[ordered[-1]])
        ready += sorted((n for n in uses[ordered[-1]] if not waiting[n]), key=rank, reverse=True)
    return ordered
