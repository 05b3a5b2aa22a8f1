"""Binary decision diagrams, for gates whose members share items (Bryant 1986; Rauzy 1993).

A large tree takes millions of steps here. So nodes are rows in three lists, the keys of the tables
are single integers, and each operation is a closure that calls nothing but itself.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_DIAGRAM_STEPS
from symsil.records.nesting import deeper_stack, members_first

FALSE, TRUE = 0, 1
_LAST = 10**9
"""The variable of the two terminal nodes, which sorts after every real one."""
_BITS = 26
"""The room for one node's number in a key. The limit on steps keeps the numbers far below it."""
_BOTH, _EITHER, _UNLESS, _DIFFERENCE = range(4)
"""The operations, whose number is the lowest two bits of a key in the table of results."""


class OutOfSteps(Exception):
    """An operation has used up the steps that were allowed. With more, it can be run again."""


class Diagram:
    """Boolean functions of numbered variables. A function is the number of its root node.

    A node asks whether its variable is down. It leads to its high branch if so, and else to its
    low one. Both are older nodes, and ask for later variables.
    """

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.variable_of = [_LAST, _LAST]
        self.high_of = [FALSE, TRUE]
        self.low_of = [FALSE, TRUE]
        self._numbers: dict[int, int] = {}
        self._results: dict[int, int] = {}
        self._minimal_sets: dict[int, int | None] = {}
        self._first_root = FALSE
        """The root of a function whose nodes came first, and in the order of `under`."""

    @property
    def steps(self) -> int:
        """The work done so far: the number of results that it remembers."""
        return len(self._results)

    def node(self, variable: int, high: int, low: int) -> int:
        """The node with this test and these branches, which is made only once."""
        new = len(self.variable_of)
        number = self._numbers.setdefault((variable << _BITS | high) << _BITS | low, new)
        if number == new:
            self.variable_of.append(variable)
            self.high_of.append(high)
            self.low_of.append(low)
        return number

    def branches(self, node: int, variable: int) -> tuple[int, int]:
        """What a function becomes with a variable down, and with it up. None comes before it."""
        if self.variable_of[node] == variable:
            return self.high_of[node], self.low_of[node]
        return node, node

    def under(self, *roots: int) -> list[int]:
        """The inner nodes under the roots, each after its branches, in an order of their shape."""
        if roots == (self._first_root,):
            return list(range(TRUE + 1, self._first_root + 1))
        high_of, low_of = self.high_of, self.low_of
        above_all = -1
        found = members_first(
            above_all, lambda node: roots if node == above_all else (high_of[node], low_of[node])
        )
        return [node for node in found if node > TRUE]

    def only(self, root: int) -> tuple["Diagram", int]:
        """A new diagram that holds just this function, and its root there."""
        kept, numbers = Diagram(self.variables), {FALSE: FALSE, TRUE: TRUE}
        for node in self.under(root):
            high, low = numbers[self.high_of[node]], numbers[self.low_of[node]]
            numbers[node] = kept.node(self.variable_of[node], high, low)
        kept._first_root = numbers[root]
        return kept, numbers[root]

    def discard(self) -> None:
        """Free its memory now. The operations refer to themselves, which would keep it for long."""
        for table in self.variable_of, self.high_of, self.low_of, self._numbers, self._results:
            table.clear()

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Make room for operations, which nest once or twice for each variable.

        It also keeps out other threads, which may have been given the same diagram.
        """
        with deeper_stack(3 * self.variables):
            yield

    def at_least(self, order: int, members: Sequence[int], max_steps: int) -> int:
        """The function that holds where at least `order` of the members do.

        It raises OutOfSteps once the diagram has taken `max_steps` in all.
        """
        both, either = self._joining(_BOTH, max_steps), self._joining(_EITHER, max_steps)
        # A member that comes before all that it is joined with costs only its own nodes.
        members = sorted(members, key=self.variable_of.__getitem__)
        needed = [TRUE] + [FALSE] * order
        with self._working():
            for left, member in reversed(list(enumerate(members))):
                for count in range(min(order, len(members) - left), max(0, order - left - 1), -1):
                    needed[count] = either(both(member, needed[count - 1]), needed[count])
        return needed[order]

    def _joining(self, operation: int, max_steps: int) -> Callable[[int, int], int]:
        """The operation that gives the AND, or else the OR, of two functions."""
        variable_of, high_of, low_of = self.variable_of, self.high_of, self.low_of
        results, node = self._results, self.node
        neutral = TRUE if operation == _BOTH else FALSE

        def join(one: int, other: int) -> int:
            if one > other:
                one, other = other, one
            if one <= TRUE:
                return other if one == neutral else one
            if one == other:
                return one
            key = (one << _BITS | other) << 2 | operation
            found = results.get(key)
            if found is not None:
                return found
            variable, others = variable_of[one], variable_of[other]
            if variable == others:
                high, low = join(high_of[one], high_of[other]), join(low_of[one], low_of[other])
            elif variable < others:
                high, low = join(high_of[one], other), join(low_of[one], other)
            else:
                variable = others
                high, low = join(one, high_of[other]), join(one, low_of[other])
            if len(results) >= max_steps:
                raise OutOfSteps
            found = high if high == low else node(variable, high, low)
            results[key] = found
            return found

        return join

    def deciding(self, node: int) -> int:
        """The function that holds where a node's variable decides: its high branch, but not low."""

        def unless(one: int, other: int) -> int:
            if one in (FALSE, other) or other == TRUE:
                return FALSE
            if other == FALSE:
                return one
            key = (one << _BITS | other) << 2 | _UNLESS
            if key not in self._results:
                first = min(self.variable_of[one], self.variable_of[other])
                high, low = self.branches(one, first)
                other_high, other_low = self.branches(other, first)
                high, low = unless(high, other_high), unless(low, other_low)
                if self.steps >= MAX_DIAGRAM_STEPS:
                    raise too_many_for_a_frequency()
                self._results[key] = high if high == low else self.node(first, high, low)
            return self._results[key]

        with self._working():
            return unless(self.high_of[node], self.low_of[node])

    def minimal_sets(self, root: int) -> int:
        """The minimal cut sets, as a diagram in which each path to TRUE is one set.

        A set holds the variables that its path leaves by the high branch.
        """
        with self._working():
            if root not in self._minimal_sets:
                try:
                    self._minimal_sets[root] = self._find_minimal_sets(root)
                except OutOfSteps:
                    self._minimal_sets[root] = None
                self._results.clear()
        if (found := self._minimal_sets[root]) is None:
            raise SymsilError(
                f"the minimal cut sets take more than the limit of {MAX_DIAGRAM_STEPS:,} steps "
                "to find: use the method exact, which needs none"
            )
        return found

    def _find_minimal_sets(self, root: int) -> int:
        """Do the work of `minimal_sets`. It may raise OutOfSteps."""
        variable_of, high_of, low_of = self.variable_of, self.high_of, self.low_of
        results, node = self._results, self.node

        def difference(sets: int, others: int) -> int:
            """Those of the sets that are not among the others."""
            variable = variable_of[sets]
            while variable_of[others] < variable:
                others = low_of[others]
            if sets in (FALSE, others):
                return FALSE
            if others == FALSE:
                return sets
            key = (sets << _BITS | others) << 2 | _DIFFERENCE
            found = results.get(key)
            if found is not None:
                return found
            high = high_of[sets]
            if variable_of[others] == variable:
                high, others = difference(high, high_of[others]), low_of[others]
            low = difference(low_of[sets], others)
            if len(results) >= MAX_DIAGRAM_STEPS:
                raise OutOfSteps
            found = low if high == FALSE else node(variable, high, low)
            results[key] = found
            return found

        sets = {FALSE: FALSE, TRUE: TRUE}
        for one in self.under(root):
            without_it = sets[low_of[one]]
            with_it = difference(sets[high_of[one]], without_it)
            is_idle = with_it == FALSE
            sets[one] = without_it if is_idle else node(variable_of[one], with_it, without_it)
        return sets[root]

    def largest_cut_set(self, root: int, sizes: Sequence[int]) -> int:
        """The size of the largest minimal cut set, in which each variable counts with its size."""
        sets = self.minimal_sets(root)
        largest = {FALSE: 0, TRUE: 0}
        for node in self.under(sets):
            with_it = sizes[self.variable_of[node]] + largest[self.high_of[node]]
            largest[node] = max(with_it, largest[self.low_of[node]])
        return largest[sets]


def too_many_for_a_frequency() -> SymsilError:
    """Make the error for a diagram whose exact frequency of failure is past the limit."""
    return SymsilError(
        "the exact frequency of failure of the shared items is past the size limit: use "
        "simplified, or ask for a subsystem"
    )
