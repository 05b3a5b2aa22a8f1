"""Binary decision diagrams, for gates whose members share items (Bryant 1986; Rauzy 1993)."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

from symsil.algebra.boolean.shutdown import Split
from symsil.algebra.boolean.votes import Element, Namer, State
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_DIAGRAM_NODES, MAX_DIAGRAM_PAIRS

FALSE, TRUE = 0, 1
_LAST = 10**9
"""The variable of the two terminal nodes, which sorts after every real one."""

_Call = Generator[tuple[int, ...], Any, Any]
"""A recursive step: it yields the arguments of each call that it needs, and gets its result."""


def _recurse(step: Callable[..., _Call], known: dict[Any, Any], *arguments: int) -> Any:
    """Memoised recursion on a stack of our own, as diagrams can be deeper than Python's."""
    stack = [] if arguments in known else [(arguments, step(*arguments))]
    result: Any = None
    while stack:
        _, call = stack[-1]
        try:
            wanted = call.send(result)
        except StopIteration as done:
            finished, _ = stack.pop()
            result = done.value
            known[finished] = result
            continue
        result = known.get(wanted)
        if result is None:
            stack.append((wanted, step(*wanted)))
    return known[arguments]


class _Test(NamedTuple):
    """What a node asks: whether a variable is down. It leads to `high` if so, and else to `low`."""

    variable: int
    high: int
    low: int


class Diagram:
    """Boolean functions of numbered variables. A function is the number of its root node."""

    def __init__(self) -> None:
        self.nodes = [_Test(_LAST, FALSE, FALSE), _Test(_LAST, TRUE, TRUE)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[Any, int] = {}
        self._minimal: dict[Any, int] = {}
        self._differences: dict[Any, int] = {}

    def _node(self, variable: int, high: int, low: int) -> int:
        """The node with this test and these branches, which is made only once."""
        if (variable, high, low) not in self._numbers:
            if len(self.nodes) >= MAX_DIAGRAM_NODES:
                raise SymsilError(
                    f"the shared items need a decision diagram past the limit of "
                    f"{MAX_DIAGRAM_NODES:,} nodes: split the structure, or share fewer items"
                )
            self._numbers[variable, high, low] = len(self.nodes)
            self.nodes.append(_Test(variable, high, low))
        return self._numbers[variable, high, low]

    def variable(self, number: int) -> int:
        """The function that holds where this variable is down."""
        return self._node(number, TRUE, FALSE)

    def choose(self, test: int, then: int, otherwise: int) -> int:
        """If-then-else: the function that is `then` where `test` holds, and else `otherwise`."""
        return int(_recurse(self._choose, self._choices, test, then, otherwise))

    def _choose(self, test: int, then: int, otherwise: int) -> _Call:
        """One step of `choose`: split on the first variable of the three functions."""
        if test == TRUE or then == otherwise:
            return then
        if test == FALSE:
            return otherwise
        if (then, otherwise) == (TRUE, FALSE):
            return test
        operands = test, then, otherwise
        first = min(self.nodes[node].variable for node in operands)
        highs, lows = zip(*(self._branches(node, first) for node in operands), strict=True)
        high = yield highs
        low = yield lows
        return high if high == low else self._node(first, high, low)

    def _branches(self, node: int, variable: int) -> tuple[int, int]:
        """What a function becomes with a variable down, and with it up. None comes before it."""
        own, high, low = self.nodes[node]
        return (high, low) if own == variable else (node, node)

    def at_least(self, order: int, members: Sequence[int]) -> int:
        """The function that holds where at least `order` of the members do."""
        needed = [TRUE] + [FALSE] * order
        for left, member in reversed(list(enumerate(members))):
            for count in range(order, max(0, order - left - 1), -1):
                needed[count] = self.choose(member, needed[count - 1], needed[count])
        return needed[order]

    def _solutions(self, node: int) -> _Call:
        """The minimal cut sets, as a diagram in which each path to TRUE is one set."""
        if node in (FALSE, TRUE):
            return node
        variable, high, low = self.nodes[node]
        with_it, without_it = (yield (high,)), (yield (low,))
        with_it = _recurse(self._difference, self._differences, with_it, without_it)
        return without_it if with_it == FALSE else self._node(variable, with_it, without_it)

    def _difference(self, sets: int, others: int) -> _Call:
        """Those of the sets that are not among the others."""
        if sets in (FALSE, others):
            return FALSE
        if others == FALSE:
            return sets
        (variable, high, low), (other, other_high, other_low) = self.nodes[sets], self.nodes[others]
        if other < variable:
            return (yield sets, other_low)
        if other == variable:
            high, others = (yield high, other_high), other_low
        low = yield low, others
        return low if high == FALSE else self._node(variable, high, low)

    def _under(self, roots: Sequence[int]) -> list[int]:
        """The inner nodes under the roots, each after its branches."""
        found, pending = set(), list(roots)
        while pending:
            if (node := pending.pop()) > TRUE and node not in found:
                found.add(node)
                pending += self.nodes[node].high, self.nodes[node].low
        return sorted(found)

    def largest_cut_set(self, root: int, sizes: Sequence[int]) -> int:
        """The size of the largest minimal cut set, in which each variable counts with its size."""
        sets = _recurse(self._solutions, self._minimal, root)
        largest = {FALSE: 0, TRUE: 0}
        for node in self._under([sets]):
            variable, high, low = self.nodes[node]
            largest[node] = max(sizes[variable] + largest[high], largest[low])
        return largest[sets]

    def state(self, root: int, states: Sequence[State], cut_sets: bool, name: Namer) -> State:
        """The state of a function from those of its variables; nothing is subtracted."""
        if cut_sets:
            root = _recurse(self._solutions, self._minimal, root)

        def sweep(
            hint: str, roots: list[int], ends: tuple[int, int], source: Callable[[int], Element]
        ) -> dict[int, Element]:
            """Give each node its mean value plus its `source`, from FALSE and TRUE at `ends`."""
            values: dict[int, Element] = dict(enumerate(ends))
            for node in self._under(roots):
                variable, high, low = self.nodes[node]
                up, down, _ = states[variable]
                value = down * values[high] + up * values[low] + source(node)
                values[node] = name(f"{hint}_{node}", value)
            return values

        # Where a variable's failure decides: the function is down with it, and up without.
        deciding = {}
        for node in self._under([root]):
            variable, high, low = self.nodes[node]
            if states[variable].rate != 0:
                deciding[node] = high if cut_sets else self.choose(low, FALSE, high)
        down = sweep("down", [root, *deciding.values()], (0, 1), lambda node: 0)

        def entering(node: int) -> Element:
            if node not in deciding:
                return 0
            return states[self.nodes[node].variable].rate * down[deciding[node]]

        rate = sweep("w", [root], (0, 0), entering)[root] if deciding else 0
        up = 1 if cut_sets else sweep("up", [root], (1, 0), lambda node: 0)[root]
        return State(up, down[root], rate)

    def state_with_stops(self, root: int, states: Sequence[State], name: Namer) -> State:
        """The exact state of a function whose variables are split by what can stop the plant.

        It walks two functions at once. The first sees every failure, and the second only those
        that stop the plant.
        """
        chances: dict[Any, Split] = {}
        rates: dict[Any, Split] = {}

        def over_states(hint: str, failed: int, stopped: int, known: dict[Any, Split]) -> _Call:
            """Average what follows over the first variable's states: up, hidden or detected."""
            if len(known) > MAX_DIAGRAM_PAIRS:
                raise SymsilError(
                    f"the shared items need more than the limit of {MAX_DIAGRAM_PAIRS:,} steps "
                    "under on_detected=shutdown: use simplified, or share fewer items"
                )
            variable = min(self.nodes[failed].variable, self.nodes[stopped].variable)
            high, low = self._branches(failed, variable)
            stopped_high, stopped_low = self._branches(stopped, variable)
            up, down, rate = states[variable]
            mean = (yield low, stopped_low) * up
            mean += (yield high, stopped_low) * down.hidden
            mean += (yield high, stopped_high) * down.detected
            if known is rates and high != low:
                # The variable's own failure decides. If it is hidden, the plant cannot stop.
                deciding = self.choose(low, FALSE, high)
                mean += _recurse(chance, chances, deciding, FALSE) * rate.hidden
                mean += _recurse(chance, chances, deciding, stopped_high) * rate.detected
            hint = f"{hint}_{failed}_{stopped}"
            return Split(name(f"{hint}_D", mean.detected), name(hint, mean.hidden))

        def chance(failed: int, stopped: int) -> _Call:
            """The probability that the first function holds, split by whether the second does."""
            if failed == FALSE:
                return Split(0, 0)
            if failed == TRUE and stopped in (FALSE, TRUE):
                return Split(1, 0) if stopped == TRUE else Split(0, 1)
            return (yield from over_states("down", failed, stopped, chances))

        def entering(failed: int, stopped: int) -> _Call:
            """The rate at which the first function starts to hold, split in the same way."""
            if failed in (FALSE, TRUE):
                return Split(0, 0)
            return (yield from over_states("w", failed, stopped, rates))

        whole = self.state(root, [State(one.up, one.down.total) for one in states], False, name)
        down = _recurse(chance, chances, root, root)
        return State(whole.up, down, _recurse(entering, rates, root, root))
