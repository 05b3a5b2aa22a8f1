"""Print a Markov chain itself: its generator, its Kolmogorov equations and its diagram."""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symsil.quantities.names import own_name
from symsil.quantities.reduction import collected
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain
from symsil.typeset.latex import (
    PAGE_WIDTH,
    aligned,
    as_latex,
    display,
    equation_rows,
    prose_rows,
    width,
    within_pages,
)
from symsil.typeset.outline import Line
from symsil.typeset.text import as_text, equation_lines


class ChainParts(NamedTuple):
    """A chain's legend as lines of text, and its equations as rows of LaTeX."""

    legend: list[str]
    rows: list[str]


@lru_cache(maxsize=8)
def _users_names(chain: ResolvedChain) -> set[str]:
    """The names that the chain's own expressions use."""
    times = [time for when, _ in chain.tests for time in when]
    return {
        symbol.name
        for symbol in names_in(*chain.rates.values(), *chain.weights, *chain.chances, *times)
    }


def _symbol(chain: ResolvedChain, name: str) -> sp.Symbol:
    """One of our symbols, primed if the user has one of that name."""
    return sp.Symbol(own_name(name, _users_names(chain)))


def _probability(chain: ResolvedChain, state: int) -> sp.Expr:
    """P_i(t), the probability of a state."""
    return sp.Function(_symbol(chain, f"P_{state}").name)(_symbol(chain, "t"))


def _leaving(chain: ResolvedChain, state: int) -> sp.Expr:
    """The total rate of leaving a state."""
    return collected(sp.Add(*(rate for (i, _), rate in chain.rates.items() if i == state)))


def _kolmogorov(chain: ResolvedChain) -> list[sp.Expr]:
    """The right side of dP/dt for each state."""
    sides = [
        -_probability(chain, state) * _leaving(chain, state) for state in range(len(chain.states))
    ]
    for (source, target), rate in chain.rates.items():
        sides[target] += collected(rate) * _probability(chain, source)
    return sides


def _legend(chain: ResolvedChain) -> list[str]:
    """A line for each state, and one for each test."""
    lines = []
    for number, (state, weight) in enumerate(zip(chain.states, chain.weights, strict=True)):
        if weight == 0:
            lines.append(f"{number}: {state}")
        elif weight == 1:
            lines.append(f"{number}: {state} (failed)")
        else:
            lines.append(f"{number}: {state} (failed, weight {weight})")
    if len(chain.start) > 1:
        shares = ", ".join(f"{state} (chance {chance})" for state, chance in chain.start)
        lines.append(f"The chain starts in {shares}.")
    for test in chain.tests if chain.mission_time is None else chain.tests[:-1]:
        when = test.schedule
        start = "" if when.first == 0 else f", from {when.first},"
        lines.append(f"A test every {when.every}{start} moves {test.in_words(' to ')}.")
    if chain.mission_time is not None:
        lines.append(f"Every {chain.mission_time}, the chain starts anew.")
    return lines


def _entries(chain: ResolvedChain) -> list[Line]:
    """The generator's entries off the diagonal, as equations."""
    return [
        Line(_symbol(chain, f"Q_{i}_{j}"), collected(rate))
        for (i, j), rate in sorted(chain.rates.items())
    ]


def chain_text(chain: ResolvedChain, name: str) -> str:
    """The chain's states, generator and Kolmogorov equations as text."""
    derivatives = [Line(sp.Symbol(f"dP_{n}/dt"), side) for n, side in enumerate(_kolmogorov(chain))]
    initial = " or ".join(str(state) for state, _ in chain.start)
    lines = [f"{name}: {len(chain.states)} states, starting in {initial}", ""]
    lines += [f"  {line}" for line in _legend(chain)]
    lines += ["", "Generator; each row sums to 0", *equation_lines(_entries(chain))]
    lines += ["", "Kolmogorov equations", *equation_lines(derivatives)]
    return "\n".join(lines)


def chain_latex(chain: ResolvedChain, name: str, paged: bool = False) -> str:
    """The chain's states, generator and Kolmogorov equations as LaTeX."""
    legend, rows = chain_parts(chain)
    rows = [*(row for line in legend for row in prose_rows(line)), *rows]
    return within_pages([display(rows)]) if paged else aligned(rows)


def chain_parts(chain: ResolvedChain) -> ChainParts:
    """The chain for a document that sets its legend and its equations apart."""
    states = range(len(chain.states))
    leaving = [Line(_symbol(chain, f"S_{state}"), _leaving(chain, state)) for state in states]
    rows = [*_generator_rows(chain), *equation_rows(leaving)]
    for state in states:
        rows += _derivative_rows(chain, state)
    return ChainParts(_legend(chain), rows)


def _generator_rows(chain: ResolvedChain) -> list[str]:
    """The generator as a matrix if that fits the page, or else entry by entry."""
    size = len(chain.states)
    cells = [
        [as_latex(collected(chain.rates.get((i, j), sp.S.Zero))) for j in range(size)]
        for i in range(size)
    ]
    for state in range(size):
        cells[state][state] = as_latex(-_symbol(chain, f"S_{state}"))
    columns = zip(*cells, strict=True)
    if sum(max(map(width, column)) + 10 for column in columns) > PAGE_WIDTH - 90:
        return [*equation_rows(_entries(chain)), r"Q_{i,i} &= -S_{i}"]
    body = r" \\ ".join(" & ".join(row) for row in cells)
    return [rf"Q &= \left(\begin{{array}}{{{'c' * size}}} {body} \end{{array}}\right)"]


def _derivative_rows(chain: ResolvedChain, state: int) -> list[str]:
    """One state's Kolmogorov equation, with S for the rate of leaving it."""
    inflows = (
        collected(rate) * _probability(chain, i)
        for (i, j), rate in chain.rates.items()
        if j == state
    )
    change = sp.Add(*inflows)
    if _leaving(chain, state) != 0:
        change -= _symbol(chain, f"S_{state}") * _probability(chain, state)
    # The number only holds the place of the derivative, which is as wide.
    first, *rest = equation_rows([Line(sp.Integer(10**4), change)])
    _, right_side = first.split(" ", 1)
    return [rf"\frac{{\mathrm{{d}}P_{{{state}}}}}{{\mathrm{{d}}t}} {right_side}", *rest]


def _quoted(text: str) -> str:
    """Text as a string of the DOT language."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def chain_graphviz(chain: ResolvedChain, name: str) -> str:
    """The state diagram for Graphviz. Failed states are shaded, and a test's moves are dashed."""
    lines = [f"digraph {_quoted(name)} {{", "  rankdir=LR;", "  node [shape=box, style=rounded];"]
    for number, (state, weight) in enumerate(zip(chain.states, chain.weights, strict=True)):
        style = ""
        if weight != 0:
            style += ', style="rounded,filled", fillcolor=mistyrose'
        if number in dict(chain.start):
            style += ", penwidth=2"
        lines.append(f"  {number} [label={_quoted(state)}{style}];")
    lines += [
        f"  {i} -> {j} [label={_quoted(as_text(collected(rate)))}];"
        for (i, j), rate in chain.rates.items()
    ]
    moves: dict[str, None] = {}
    for number, test in enumerate(chain.tests, 1):
        is_renewal = chain.mission_time is not None and number == len(chain.tests)
        for source, target, chance in test.changes:
            label = "renewal" if is_renewal else "test"
            if chance != 1:
                label += f": {as_text(chance)}"
            moves[f"  {source} -> {target} [label={_quoted(label)}, style=dashed];"] = None
    lines += moves
    return "\n".join([*lines, "}"])


CHAIN_FORMATS = {"text": chain_text, "latex": chain_latex, "graphviz": chain_graphviz}
