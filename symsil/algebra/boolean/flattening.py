"""The bare logic of gates that share members, and how to make it smaller.

Two steps take turns until neither changes anything. A gate whose only user is of its own kind, as
an OR within an OR, gives its members to that user. And variables that always stand together, in
ORs alone or in ANDs alone, become one variable.
"""

from collections import defaultdict
from typing import NamedTuple

from symsil.records.nesting import members_first


class Vote(NamedTuple):
    """A gate that holds where at least `order` of its members do. Each member is a number."""

    order: int
    members: tuple[int, ...]

    @property
    def kind(self) -> str:
        """One of "or", "and" and "at least"."""
        if self.order == 1:
            return "or"
        return "and" if self.order == len(self.members) else "at least"

    def over(self, members: list[int]) -> "Vote":
        """A gate of the same kind over other members. Only "at least" counts one twice."""
        if self.kind == "at least":
            return Vote(self.order, tuple(members))
        distinct = tuple(dict.fromkeys(members))
        return Vote(1 if self.kind == "or" else len(distinct), distinct)


Gates = dict[int, Vote]
"""Gates by their numbers, each after its members, and the top last. Other numbers are variables."""


class Flattened(NamedTuple):
    """Smaller gates with the same function."""

    gates: Gates
    joined: Gates
    """What each new variable stands for: a gate over variables that nothing else uses."""


def top_of(gates: Gates) -> int:
    """The number of the top gate."""
    return next(reversed(gates))


def in_order(gates: Gates, top: int) -> list[int]:
    """The gates and variables under a top, depth first, and each after its members."""
    return members_first(top, lambda one: gates[one].members if one in gates else ())


def flattened(gates: Gates) -> Flattened:
    """Merge nested gates, and join the variables that always stand together."""
    joined: Gates = {}
    first_new = 1 + max(in_order(gates, top_of(gates)))
    while True:
        smaller = _with_variables_joined(_with_gates_merged(gates), joined, first_new)
        if smaller == gates:
            return Flattened(gates, joined)
        gates = smaller


def _users(gates: Gates) -> dict[int, list[int]]:
    """For each gate and variable, the gates that have it as a member."""
    users = defaultdict(list)
    for number, gate in gates.items():
        for member in gate.members:
            users[member].append(number)
    return users


def _with_gates_merged(gates: Gates) -> Gates:
    """Dissolve each gate that has one member, or whose one user is of its own kind."""
    users, top = _users(gates), top_of(gates)
    dissolved: dict[int, tuple[int, ...]] = {}
    merged: Gates = {}
    for number, gate in gates.items():
        members = [one for member in gate.members for one in dissolved.get(member, (member,))]
        new = gate.over(members)
        kinds_of_users = [gates[user].kind for user in users[number]]
        is_nested = kinds_of_users == [gate.kind] and gate.kind != "at least"
        if number != top and (len(new.members) == 1 or is_nested):
            dissolved[number] = new.members
        else:
            merged[number] = new
    return merged


def _with_variables_joined(gates: Gates, joined: Gates, first_new: int) -> Gates:
    """Put a new variable for each set that has the same users, and note it in `joined`."""
    together: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for member, users in _users(gates).items():
        if member not in gates and {gates[user].kind for user in users} in ({"or"}, {"and"}):
            together[tuple(users)].append(member)
    new_for: dict[int, int] = {}
    for their_users, variables in together.items():
        if len(variables) > 1:
            number = first_new + len(joined)
            joined[number] = gates[their_users[0]].over(variables)
            new_for |= dict.fromkeys(variables, number)
    return {
        number: gate.over([new_for.get(member, member) for member in gate.members])
        for number, gate in gates.items()
    }
