"""Walking items that nest deeply, and giving Python's stack the room that they need."""

import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)

_USUAL_LEVELS = 40
_USUAL_LIMIT = 1_000
_CALLS_FOR_A_LEVEL = 8
_STACK = RLock()
"""Held while the recursion limit is changed, as all threads share that."""


def members_first(top: Node, members_of: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """List a node and all under it, each once, and each after its members."""
    found: list[Node] = []
    seen = {top}
    path = [(top, iter(members_of(top)))]
    while path:
        node, members = path[-1]
        for member in members:
            if member not in seen:
                seen.add(member)
                path.append((member, iter(members_of(member))))
                break
        else:
            found.append(node)
            path.pop()
    return found


def make_room_for(levels: int) -> None:
    """Raise Python's recursion limit, if a model of so many levels would come near it.

    Each stage follows a model's groups by recursion. The limit stays raised, as the model may be
    used at any later time. A model of a usual depth leaves it as it is.
    """
    if levels > _USUAL_LEVELS:
        with _STACK:
            needed = _USUAL_LIMIT + _CALLS_FOR_A_LEVEL * levels
            sys.setrecursionlimit(max(sys.getrecursionlimit(), needed))


@contextmanager
def deeper_stack(calls: int) -> Iterator[None]:
    """Let so many more calls nest for a while. Only one thread at a time is within this."""
    with _STACK:
        sys.setrecursionlimit(sys.getrecursionlimit() + calls)
        try:
            yield
        finally:
            sys.setrecursionlimit(sys.getrecursionlimit() - calls)
