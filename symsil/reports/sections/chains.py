"""The model of a chain: its state diagram, states, transitions, tests and values."""

from collections.abc import Iterator, Mapping

import sympy as sp

from symsil.output.table import Cell, Table
from symsil.records.resolved import ResolvedChain
from symsil.reports.blocks import Block
from symsil.reports.drawing.state_diagram import state_diagram
from symsil.reports.sections.entered import Entered, with_unit
from symsil.resolve.case import NumericCase


def chain_blocks(
    chain: ResolvedChain, case: NumericCase, values: Mapping[str, Entered]
) -> Iterator[Block]:
    """The diagram and the inputs. `chain` has the formula's symbols, and `case` their values."""
    yield state_diagram(chain) or "The model is too large for a diagram on one page."
    states = [f"{number}: {name}" for number, name in enumerate(chain.states)]
    yield _value_table(case, values)
    moves: list[list[Cell]] = [
        [f"#{number}", states[source], states[target], rate]
        for number, ((source, target), rate) in enumerate(chain.rates.items(), 1)
    ]
    yield Table("Transitions.", ["number", "from", "to", "rate"], moves)
    tested: list[list[Cell]] = [
        [test.schedule.every, states[move.source], states[move.target], move.chance]
        for test in chain.tests
        for move in test.changes
    ]
    if tested:
        caption = "The moves of the tests. Tests that fall together act in this order."
        yield Table(caption, ["every", "from", "to", "probability"], tested)
    start = dict(chain.start)
    special: list[list[Cell]] = [
        [states[number], start.get(number, sp.S.Zero), weight]
        for number, weight in enumerate(chain.weights)
        if weight != 0 or number in start
    ]
    header = ["state", "probability at the start", "share that counts as failed"]
    yield Table("The initial and the failed states.", header, special)


def _value_table(case: NumericCase, values: Mapping[str, Entered]) -> Table:
    interface = case.case.interface
    rows: list[list[Cell]] = []
    for name, entered in values.items():
        parameter, text = interface.catalog[name], entered.text
        if sp.Symbol(name) in interface.derived:
            text += f" = {with_unit(case.number(sp.Symbol(name)), parameter.kind.unit, digits=6)}"
        rows.append([sp.Symbol(name), name, text, parameter.meaning])
    return Table("Inputs, as entered.", ["symbol", "name", "value", "meaning"], rows)
