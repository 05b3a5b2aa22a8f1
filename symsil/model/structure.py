"""An architecture as a user describes it: components, and groups that vote on them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from symsil.errors import SymsilError, quote, unknown
from symsil.model.sil_target import SilTarget
from symsil.model.voting import read_voting
from symsil.quantities.entries import Entry, Misplaced, read_entry, read_setting, symbol_parameter
from symsil.quantities.expressions import spell
from symsil.quantities.kinds import NUMBER
from symsil.quantities.names import check_name, identifiers
from symsil.quantities.parameters import BETAS, SETTINGS
from symsil.quantities.size_limits import MAX_COMPONENTS, MAX_DEPTH

GROUP_SETTINGS = (*BETAS, "testing", "replacement")


def _read_entries(
    place: tuple[str, ...], given: Mapping[str, object], known: Sequence[str]
) -> dict[str, Entry]:
    entries = {}
    for name, raw in given.items():
        try:
            if name in SETTINGS and name not in known:
                raise SymsilError(
                    f"{name} belongs to a component: move it there, or to the defaults"
                )
            if name not in known:
                raise unknown("key", name, known)
            if raw is not None:
                entries[name] = _single(read_setting(name, raw))
        except SymsilError as error:
            raise Misplaced((*place, name), error) from None
    return entries


def _single(entry: Entry) -> Entry:
    if not isinstance(entry.number, Fraction | None):
        raise SymsilError("a model holds single values: give one, and sweep it in evaluate")
    return entry


def read_symbols(values: Mapping[str, object], any_kind: bool = False) -> dict[str, Entry]:
    """The values of a model's own symbols. With `any_kind`, a name says nothing of its unit."""
    entries = {}
    for written, raw in values.items():
        try:
            parameter = symbol_parameter(spell(written) if isinstance(written, str) else written)
            if parameter.name in entries:
                raise SymsilError(f"it is {parameter.name} once more: keep one of the two")
            read_as = replace(parameter, kind=NUMBER) if any_kind else parameter
            entries[parameter.name] = _single(read_entry(read_as, raw))
        except SymsilError as error:
            raise Misplaced(("values", str(written)), error) from None
    return entries


class Component:
    """A part with its own rates and tests, as numbers, quantities or expressions in symbols.

    >>> Component("valve", lambda_du="500 FIT", tau="T", offset="T/2")
    <Component 'valve'>
    """

    def __init__(self, name: str, /, **settings: object) -> None:
        self.name = check_name(name)
        self.place = ("components", name)
        self.entries = _read_entries(self.place, settings, SETTINGS)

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
        self.entries = _read_entries(self.place, settings, GROUP_SETTINGS)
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


class Structure:
    """A safety function: its top item, and the defaults for every item.

    `values` gives values to the model's own symbols.

    >>> valve = Component("valve", lambda_du="500 FIT")
    >>> Structure(Group("valves", "1oo2", valve, beta="5 %"), name="Shutdown", tau="1 year")
    <Structure 'Shutdown': 2 components>
    """

    def __init__(
        self,
        top: Item,
        /,
        *,
        name: str | None = None,
        values: Mapping[str, object] | None = None,
        **defaults: object,
    ) -> None:
        if not isinstance(top, Component | Group):
            raise SymsilError(f"{quote(top)} cannot be the top: give a Component or a Group")
        self.top = top
        self.name = top.name if name is None else check_name(name)
        self.defaults = _read_entries(("defaults",), defaults, SETTINGS)
        self.values = read_symbols(values or {})
        for symbol in self.values.keys() & self.defaults.keys():
            raise Misplaced(("values", symbol), "the defaults give it too: keep one of the two")
        self.items = list(below(top))
        self.sil_target: SilTarget | None = None
        self.warnings: tuple[str, ...] = ()
        for shared, count in Counter(item.name for item in self.items).items():
            if count > 1:
                raise SymsilError(
                    f"two items are named {quote(shared)}: rename one, or to share an item, "
                    "use the same object twice"
                )
        self.keys = identifiers(item.name for item in self.items)
        self.parents: dict[Item, list[Group]] = {item: [] for item in self.items}
        for group in self.groups:
            for member in group.members:
                self.parents[member].append(group)
        self.copier = self._nearest_copiers()
        self.size = self._count_components()
        for item in self.items:
            self.check_betas(item, item.entries)

    @property
    def groups(self) -> list[Group]:
        return [item for item in self.items if isinstance(item, Group)]

    @property
    def components(self) -> list[Component]:
        return [item for item in self.items if isinstance(item, Component)]

    def _nearest_copiers(self) -> dict[Item, Group | None]:
        copier: dict[Item, Group | None] = {}
        for item in reversed(self.items):
            parents = self.parents[item]
            found = {parent if parent.copies else copier[parent] for parent in parents} or {None}
            if len(found) > 1:
                group = min((group for group in found if group), key=self.items.index)
                users = " and ".join(quote(parent.name) for parent in parents)
                raise Misplaced(
                    (*group.place, "of"),
                    f"it copies {quote(item.name)}, which is also used elsewhere (in {users}): "
                    "define a second item for the other use, or list the members",
                )
            copier[item] = found.pop()
        return copier

    def _count_components(self) -> int:
        copies: dict[Item | None, int] = {None: 1}
        for item in reversed(self.items):
            own = item.n if isinstance(item, Group) and item.copies else 1
            copies[item] = copies[self.copier[item]] * own
        size = sum(copies[component] for component in self.components)
        if max(size, sum(copies[self.copier[group]] for group in self.groups)) > MAX_COMPONENTS:
            raise SymsilError(
                f"the structure is past the limit of {MAX_COMPONENTS} components or groups, "
                "counting copies: split it"
            )
        return size

    def check_betas(self, item: Item, entries: Mapping[str, Entry]) -> None:
        """Refuse a beta that would be ignored."""
        if isinstance(item, Group):
            effective = item.takes_beta
            why = "it needs a vote between several members; move it to such a group"
        else:
            copier = self.copier[item]
            effective = copier is not None and copier.n > 1
            why = "no group copies this component; move it to the group that lists it"
        for name in BETAS:
            entry = entries.get(name)
            zero = entry is None or (isinstance(entry.number, Fraction) and entry.number == 0)
            if not zero and not effective:
                raise Misplaced((*item.place, name), f"{name} can have no effect here: {why}")

    def __repr__(self) -> str:
        return f"<Structure {self.name!r}: {self.size} component{'s' * (self.size > 1)}>"
