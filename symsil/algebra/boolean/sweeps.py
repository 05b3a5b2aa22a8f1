"""The state of a decision diagram, node by node, from the states of its variables.

The functions work on anything that adds and multiplies, and subtract nothing.
"""

from collections.abc import Callable, Sequence

from symsil.algebra.boolean.bdd import FALSE, TRUE, Diagram
from symsil.algebra.boolean.shutdown import Split
from symsil.algebra.boolean.votes import Element, Namer, State
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_DIAGRAM_PAIRS
from symsil.records.nesting import deeper_stack

_Pairs = dict[tuple[int, int], Split]


def state_of(
    diagram: Diagram, root: int, states: Sequence[State], cut_sets: bool, name: Namer
) -> State:
    """The state of a function: exact, or with `cut_sets` the sum over its minimal cut sets."""
    if cut_sets:
        root = diagram.minimal_sets(root)
    variable_of, high_of, low_of = diagram.variable_of, diagram.high_of, diagram.low_of
    nodes = diagram.under(root)
    # Where a variable's failure decides: the function is down with it, and up without.
    has_rate = [not _is_zero(state.rate) for state in states]
    deciding = {
        node: high_of[node] if cut_sets else diagram.deciding(node)
        for node in nodes
        if has_rate[variable_of[node]]
    }

    def sweep(
        hint: str, among: list[int], ends: tuple[int, int], sources: dict[int, Element]
    ) -> dict[int, Element]:
        """Give each node its mean value plus any source, from FALSE and TRUE at `ends`."""
        values: dict[int, Element] = dict(enumerate(ends))
        for place, node in enumerate(among, 1):
            up, down, _ = states[variable_of[node]]
            value = down * values[high_of[node]] + up * values[low_of[node]]
            if node in sources:
                value = value + sources[node]
            values[node] = name(f"{hint}_{place}", value)
        return values

    with_deciding = diagram.under(root, *deciding.values()) if deciding else nodes
    down = sweep("down", with_deciding, (0, 1), {})
    entering = {node: states[variable_of[node]].rate * down[at] for node, at in deciding.items()}
    rate = sweep("w", nodes, (0, 0), entering)[root] if deciding else 0
    up = 1 if cut_sets else sweep("up", nodes, (1, 0), {})[root]
    return State(up, down[root], rate)


def _is_zero(value: Element) -> bool:
    """Whether a value is a plain 0. An array is not, whatever it holds."""
    return (value == 0) is True


def state_with_stops(diagram: Diagram, root: int, states: Sequence[State], name: Namer) -> State:
    """The exact state of a function whose variables are split by what can stop the plant.

    It walks two functions at once. The first sees every failure, and the second only those that
    stop the plant.
    """
    chances: _Pairs = {}
    rates: _Pairs = {}

    def over_states(
        hint: str, failed: int, stopped: int, known: _Pairs, following: Callable[[int, int], Split]
    ) -> Split:
        """Average what follows over the first variable's states: up, hidden or detected."""
        if (failed, stopped) in known:
            return known[failed, stopped]
        if len(known) > MAX_DIAGRAM_PAIRS:
            raise SymsilError(
                f"the shared items need more than the limit of {MAX_DIAGRAM_PAIRS:,} steps "
                "under on_detected=shutdown: use simplified, or share fewer items"
            )
        variable = min(diagram.variable_of[failed], diagram.variable_of[stopped])
        high, low = diagram.branches(failed, variable)
        stopped_high, stopped_low = diagram.branches(stopped, variable)
        up, down, rate = states[variable]
        mean = following(low, stopped_low) * up
        mean += following(high, stopped_low) * down.hidden
        mean += following(high, stopped_high) * down.detected
        if known is rates and high != low:
            # The variable's own failure decides. If it is hidden, the plant cannot stop.
            deciding = diagram.deciding(failed)
            mean += chance(deciding, FALSE) * rate.hidden
            mean += chance(deciding, stopped_high) * rate.detected
        hint = f"{hint}_0_{len(known) + 1}"
        known[failed, stopped] = Split(name(f"{hint}_D", mean.detected), name(hint, mean.hidden))
        return known[failed, stopped]

    def chance(failed: int, stopped: int) -> Split:
        """The probability that the first function holds, split by whether the second does."""
        if failed == FALSE:
            return Split(0, 0)
        if failed == TRUE and stopped in (FALSE, TRUE):
            return Split(1, 0) if stopped == TRUE else Split(0, 1)
        return over_states("down", failed, stopped, chances, chance)

    def entering(failed: int, stopped: int) -> Split:
        """The rate at which the first function starts to hold, split in the same way."""
        if failed in (FALSE, TRUE):
            return Split(0, 0)
        return over_states("w", failed, stopped, rates, entering)

    whole = state_of(diagram, root, [State(one.up, one.down.total) for one in states], False, name)
    with deeper_stack(2 * diagram.variables):
        return State(whole.up, chance(root, root), entering(root, root))
