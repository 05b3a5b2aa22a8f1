"""A chain itself: its generator, its Kolmogorov equations and its diagram."""

from functools import lru_cache

import sympy as sp

from symsil.quantities.names import own_name
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain
from symsil.typeset.latex import PAGE_WIDTH, aligned, as_latex, equation_rows, prose_rows
from symsil.typeset.mathml import width
from symsil.typeset.outline import Line
from symsil.typeset.text import as_text, equation_lines


@lru_cache(maxsize=8)
def _users_names(chain: ResolvedChain) -> set[str]:
    times = [time for when, _ in chain.tests for time in when]
    return {symbol.name for symbol in names_in(*chain.rates.values(), *chain.weights, *times)}


def _symbol(chain: ResolvedChain, name: str) -> sp.Symbol:
    return sp.Symbol(own_name(name, _users_names(chain)))


def _probability(chain: ResolvedChain, state: int) -> sp.Expr:
    return sp.Function(_symbol(chain, f"P_{state}").name)(_symbol(chain, "t"))


def _leaving(chain: ResolvedChain, state: int) -> sp.Expr:
    return sp.Add(*(rate for (source, _), rate in chain.rates.items() if source == state))


def _kolmogorov(chain: ResolvedChain) -> list[sp.Expr]:
    """The right side of dP/dt for each state."""
    sides = [
        -_probability(chain, state) * _leaving(chain, state) for state in range(len(chain.states))
    ]
    for (source, target), rate in chain.rates.items():
        sides[target] += rate * _probability(chain, source)
    return sides


def _legend(chain: ResolvedChain) -> list[str]:
    def mark(weight: sp.Expr) -> str:
        return "" if weight == 0 else " (failed)" if weight == 1 else f" (failed, weight {weight})"

    lines = [
        f"{n}: {s}{mark(w)}"
        for n, (s, w) in enumerate(zip(chain.states, chain.weights, strict=True))
    ]
    for when, targets in chain.tests:
        moves = ", ".join(f"{i} to {j}" for i, j in enumerate(targets) if i != j)
        lines.append(
            f"A test every {when.every}{f', from {when.first},' * (when.first != 0)} moves {moves}."
        )
    return lines


def _entries(chain: ResolvedChain) -> list[Line]:
    return [
        Line(_symbol(chain, f"Q_{i}_{j}"), rate) for (i, j), rate in sorted(chain.rates.items())
    ]


def chain_text(chain: ResolvedChain, name: str) -> str:
    derivatives = [Line(sp.Symbol(f"dP_{n}/dt"), side) for n, side in enumerate(_kolmogorov(chain))]
    return "\n".join(
        [
            *(f"{name}: {len(chain.states)} states, starting in 0", ""),
            *(f"  {line}" for line in _legend(chain)),
            *("", "Generator; each row sums to 0", *equation_lines(_entries(chain))),
            *("", "Kolmogorov equations", *equation_lines(derivatives)),
        ]
    )


def chain_latex(chain: ResolvedChain, name: str) -> str:
    legend, rows = chain_parts(chain)
    return aligned([*(row for line in legend for row in prose_rows(line)), *rows])


def chain_parts(chain: ResolvedChain) -> tuple[list[str], list[str]]:
    """The legend as text, and the equations as rows of LaTeX."""
    size = len(chain.states)
    cells = [[chain.rates.get((i, j), sp.S.Zero) for j in range(size)] for i in range(size)]
    for state in range(size):
        cells[state][state] = -_symbol(chain, f"S_{state}")
    rows = []
    columns = zip(*cells, strict=True)
    if sum(max(width(as_latex(cell)) for cell in one) + 10 for one in columns) <= PAGE_WIDTH - 90:
        body = r" \\ ".join(" & ".join(map(as_latex, row)) for row in cells)
        rows.append(rf"Q &= \left(\begin{{array}}{{{'c' * size}}} {body} \end{{array}}\right)")
    else:
        rows += [*equation_rows(_entries(chain)), r"Q_{i,i} &= -S_{i}"]
    rows += equation_rows([Line(_symbol(chain, f"S_{s}"), _leaving(chain, s)) for s in range(size)])
    for state in range(size):
        inflow = sp.Add(
            *(rate * _probability(chain, i) for (i, j), rate in chain.rates.items() if j == state)
        )
        outflow = (
            _symbol(chain, f"S_{state}")
            * _probability(chain, state)
            * int(_leaving(chain, state) != 0)
        )
        # The number only holds the place of the derivative, which is as wide.
        first, *rest = equation_rows([Line(sp.Integer(10**4), inflow - outflow)])
        rows += [
            rf"\frac{{\mathrm{{d}}P_{{{state}}}}}{{\mathrm{{d}}t}} {first.partition(' ')[2]}",
            *rest,
        ]
    return _legend(chain), rows


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def chain_graphviz(chain: ResolvedChain, name: str) -> str:
    """Failed states are shaded, and a test's moves are dashed."""
    lines = [f"digraph {_quoted(name)} {{", "  rankdir=LR;", "  node [shape=box, style=rounded];"]
    for number, (state, weight) in enumerate(zip(chain.states, chain.weights, strict=True)):
        style = ', style="rounded,filled", fillcolor=mistyrose' * (weight != 0) + ", penwidth=2" * (
            number == 0
        )
        lines.append(f"  {number} [label={_quoted(state)}{style}];")
    lines += [
        f"  {i} -> {j} [label={_quoted(as_text(rate))}];" for (i, j), rate in chain.rates.items()
    ]
    moves = {(i, j): None for _, targets in chain.tests for i, j in enumerate(targets) if i != j}
    lines += [f'  {i} -> {j} [label="test", style=dashed];' for i, j in moves]
    return "\n".join([*lines, "}"])


CHAIN_FORMATS = {"text": chain_text, "latex": chain_latex, "graphviz": chain_graphviz}
