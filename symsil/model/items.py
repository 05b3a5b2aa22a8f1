"""The items of a structure: components, and groups that vote on them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from symsil.errors import SymsilError, quote, unknown
from symsil.model.stated_values import read_entries
from symsil.model.voting import read_voting
from symsil.quantities.entries import Misplaced
from symsil.quantities.names import check_name
from symsil.quantities.parameters import BETAS, SETTINGS
from symsil.quantities.size_limits import MAX_DEPTH

GROUP_SETTINGS = (*BETAS, "testing", "replacement")


class Component:
    """A part with its own rates and tests, as numbers, quantities or expressions in symbols.

    >>> Component("valve", lambda_du="500 FIT", tau="T", offset="T/2")
    <Component 'valve'>
    """

    def __init__(self, name: str, /, **settings: object) -> None:
        self.name = check_name(name)
        self.place = ("components", name)
        self.entries = read_entries(self.place, settings, SETTINGS)

    def __repr__(self) -> str:
        return f"<Component {self.name!r}>"


class Group:
    """A vote ("2oo3", "series" or "parallel") over n copies of one item, or over a list of items.

    An item that is listed in two groups is one physical item, shared between them.

    >>> Group("sensors", "2oo3", Component("transmitter", lambda_du=1e-7), beta="2 %")
    <Group 'sensors': 2oo3>
    """

    def __init__(
        self, name: str, /, vote: str, of: "Item | Sequence[Item]", **settings: object
    ) -> None:
        self.name = check_name(name)
        self.place = ("groups", name)
        self.copies = not isinstance(of, Sequence)
        self.members: tuple[Item, ...] = tuple(of) if isinstance(of, Sequence) else (of,)
        if not self.members or not all(isinstance(m, Component | Group) for m in self.members):
            raise Misplaced((*self.place, "of"), "give a component or a group, or a list of them")
        for member, count in Counter(self.members).items():
            if count > 1:
                fix = (
                    f"for copies of it, give it alone and not in a list: of = {quote(member.name)}"
                )
                raise Misplaced((*self.place, "of"), f"{quote(member.name)} is listed twice: {fix}")
        word = vote.strip().lower() if isinstance(vote, str) else vote
        self.series = word == "series"
        try:
            self.k, self.n = self._read_vote(word)
        except SymsilError as error:
            raise Misplaced((*self.place, "vote"), error) from None
        self.entries = read_entries(self.place, settings, GROUP_SETTINGS)
        self.depth: int = 1 + max(m.depth if isinstance(m, Group) else 0 for m in self.members)
        if self.depth > MAX_DEPTH:
            raise Misplaced(self.place, f"groups nest past the limit of {MAX_DEPTH}: flatten some")
        self.parts: tuple[Component, ...] | None = None
        """If the group is nothing but components in series, those components."""
        if self.series and self.has_channels:
            self.parts = tuple(dict.fromkeys(p for m in self.members for p in channel_parts(m)))

    def _read_vote(self, word: str) -> tuple[int, int]:
        count = len(self.members)
        if word in ("series", "parallel"):
            if self.copies:
                raise SymsilError(
                    f"{word} does not say how many copies: write it like 1oo2, or list the members"
                )
            return count if self.series else 1, count
        if isinstance(word, str) and word.isalpha():
            raise unknown("vote", word, ["series", "parallel", "2oo3"])
        voting = read_voting(word)
        if voting.diagnostic:
            raise SymsilError("1oo2D stands alone: give it as the target, with the method iec61508")
        if not self.copies and voting.n != count:
            fix = f"list {voting.n}, or change the vote"
            if count == 1:
                fix = (
                    f"for {voting.n} copies, drop the brackets: of = {quote(self.members[0].name)}"
                )
            raise SymsilError(f"{voting} needs {voting.n} members, but `of` lists {count}: {fix}")
        return voting.k, voting.n

    @property
    def has_channels(self) -> bool:
        """Whether every member is a component or a series of components."""
        return all(channel_parts(member) for member in self.members)

    @property
    def takes_beta(self) -> bool:
        return self.n > 1 and not self.series

    def __repr__(self) -> str:
        return f"<Group {self.name!r}: {'series' if self.series else f'{self.k}oo{self.n}'}>"


Item = Component | Group


def channel_parts(item: Item) -> tuple[Component, ...]:
    """The components of an item that is one channel; none for any other item."""
    return (item,) if isinstance(item, Component) else item.parts or ()


def below(top: Item) -> Iterator[Item]:
    """An item and all under it, each once, members before their group."""
    seen: set[Item] = set()

    def visit(item: Item) -> Iterator[Item]:
        if item not in seen:
            seen.add(item)
            for member in item.members if isinstance(item, Group) else ():
                yield from visit(member)
            yield item

    return visit(top)
