"""The items of a structure: components, and groups that vote on them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, TypedDict, Unpack, overload

from symsil.errors import SymsilError, quote, unknown
from symsil.model.stated_values import read_claims, read_entries, read_text, without_statements
from symsil.model.voting import Voting, read_voting
from symsil.quantities.cause_factors import FACTOR_LISTS, check_factors
from symsil.quantities.entries import Entry, Misplaced
from symsil.quantities.names import check_name
from symsil.quantities.parameters import SETTINGS, FactorValues, Quantity, Settings, Staggering
from symsil.quantities.size_limits import MAX_LEVELS
from symsil.records.mistakes import Mistakes, Place
from symsil.records.nesting import members_first
from symsil.records.origin import WrittenItem, snapshot


class GroupSettings(TypedDict, total=False):
    """The settings that a group can have. All others belong to components."""

    beta: Quantity
    beta_d: Quantity
    beta_s: Quantity
    alpha: FactorValues
    mgl: FactorValues
    testing: Staggering
    replacement: Staggering
    test_duration: Quantity
    test_outage: Literal["all", "one", None]


GROUP_SETTINGS = tuple(GroupSettings.__annotations__)


class Statements(TypedDict, total=False):
    """What any item may state for the verdict and the report. None of it enters a formula."""

    sc: int | str | None
    description: str | None
    source: str | None


class ComponentKeywords(Settings, Statements, total=False):
    """The keywords of a Component."""

    certified_sil: int | str | None


class GroupKeywords(GroupSettings, Statements, total=False):
    """The keywords of a Group."""


class Component:
    """A component of a structure, such as a valve, with its own failure rates and tests.

    Args:
        name: Its name in results and in overrides, such as `valve_tau`.
        **settings: Parameters, such as `lambda_du="500 FIT"`, and choices, such as `type="B"`.
            A value is a number, a quantity, or an expression as text or in SymPy. A bare time
            is in hours, and a bare rate is per hour. What is left out comes from the defaults
            of the Structure. `sc`, its systematic capability, and `certified_sil` are from 1 to 4.
            `description` and `source` are text for the report.

    Raises:
        SymsilError: If a setting is unknown, or its value is unreadable or out of range.

    Example:
        >>> Component("valve", lambda_du="500 FIT", tau="T", offset="T/2")
        <Component 'valve'>
    """

    @overload
    def __init__(self, name: str, /, **settings: Unpack[ComponentKeywords]) -> None: ...
    @overload
    def __init__(self, name: str, /, **settings: object) -> None: ...
    def __init__(self, name: str, /, **settings: object) -> None:
        self.name = check_name(name)
        self.place = ("components", name)
        """Its path in a model file, for messages."""
        self.entries = read_entries(self.place, settings, SETTINGS)
        self.claims = read_claims(settings)
        self.description = read_text(settings.get("description"))
        self.source = read_text(settings.get("source"))
        self.written = WrittenItem(name, snapshot(without_statements(settings)))

    def __repr__(self) -> str:
        return f"<Component {self.name!r}>"


class Group:
    """A group that votes on components or on other groups.

    Args:
        name: Its name in results and in overrides.
        vote: A voting such as "2oo3"; for a list of items also "series" or "parallel"; and for
            copies of a channel also "1oo1D" or "1oo2D".
        of: One item, of which the group holds n copies, or a list of n items. An item that is
            listed in two groups is one physical item, shared between them.
        **settings: The common-cause shares `beta`, `beta_d` and `beta_s`, from 0 to 1; for
            copies, a list of `alpha` or `mgl` factors in place of `beta`; and `testing` and
            `replacement`, each "synchronous" (the default) or "staggered".
            `test_duration` and `test_outage` hold for all within it that does not state its own.
            `sc`, `description` and `source` are as for a Component, but of the whole group.

    Raises:
        SymsilError: If the vote does not fit the members, or a setting is bad or belongs to a
            component.

    Example:
        >>> Group("sensors", "2oo3", Component("transmitter", lambda_du=1e-7), beta="2 %")
        <Group 'sensors': 2oo3>
    """

    @overload
    def __init__(
        self,
        name: str,
        /,
        vote: str,
        of: "Item | Sequence[Item]",
        **settings: Unpack[GroupKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self, name: str, /, vote: str, of: "Item | Sequence[Item]", **settings: object
    ) -> None: ...
    def __init__(
        self, name: str, /, vote: str, of: "Item | Sequence[Item]", **settings: object
    ) -> None:
        self.name = check_name(name)
        self.place = ("groups", name)
        """Its path in a model file, for messages."""
        self.copies = not isinstance(of, Sequence)
        """Whether it holds n copies of its one member."""
        self.members: tuple[Item, ...] = tuple(of) if isinstance(of, Sequence) else (of,)
        mistakes = Mistakes()
        with mistakes.noting():
            self._check_members()
        word = vote.strip().lower() if isinstance(vote, str) else vote
        self.series = word == "series"
        try:
            # No vote fits an empty list, and that has been said.
            voting = self._read_vote(word) if self.members else Voting(1, 1)
        except SymsilError as error:
            mistakes.add(Misplaced((*self.place, "vote"), error))
        with mistakes.noting():
            self.entries = read_entries(self.place, settings, GROUP_SETTINGS)
        mistakes.refuse()
        self.claims = read_claims(settings)
        self.description = read_text(settings.get("description"))
        self.source = read_text(settings.get("source"))
        self.k, self.n, self.diagnostic = voting.k, voting.n, voting.diagnostic
        for kind in (one for one in FACTOR_LISTS if one in self.entries):
            try:
                self.check_factors(self.entries, with_beta="beta" in self.entries)
            except SymsilError as error:
                raise Misplaced((*self.place, kind), error) from None
        members = tuple(member.written for member in self.members)
        self.written: WrittenItem = WrittenItem(
            name,
            snapshot(without_statements(settings)),
            vote,
            members,
            listed=isinstance(of, Sequence),
        )
        inner_depths = [member.depth for member in self.members if isinstance(member, Group)]
        self.depth: int = 1 + max(inner_depths, default=0)
        if self.depth > MAX_LEVELS:
            raise nested_too_deeply(self.place)
        self.has_channels: bool = all(map(_is_channel, self.members))
        """Whether every member is a component or a series of components."""

    def _check_members(self) -> None:
        """Refuse an empty list, a member that is no item, and one that is listed twice."""
        if not self.members or not all(isinstance(m, Component | Group) for m in self.members):
            raise Misplaced((*self.place, "of"), "give a component or a group, or a list of them")
        for member, count in Counter(self.members).items():
            if count > 1:
                name = quote(member.name)
                fix = f"for copies of it, give it alone and not in a list: of = {name}"
                raise Misplaced((*self.place, "of"), f"{name} is listed twice: {fix}")

    def _read_vote(self, word: str) -> Voting:
        """Read the vote as k out of n, and check it against the members."""
        count = len(self.members)
        if word in ("series", "parallel"):
            if self.copies:
                raise SymsilError(
                    f"{word} does not say how many copies: write it like 1oo2, or list the members"
                )
            return Voting(k=count if self.series else 1, n=count)
        if isinstance(word, str) and word.isalpha():
            raise unknown("vote", word, ["series", "parallel", "2oo3"])
        voting = read_voting(word)
        if voting.diagnostic and not (self.copies and _is_channel(self.members[0])):
            raise SymsilError(
                f"{voting} takes copies of one channel: give a component or a series of "
                "components as `of`, with no brackets"
            )
        if not self.copies and voting.n != count:
            fix = f"list {voting.n}, or change the vote"
            if voting.n == 1:
                raise SymsilError(
                    f"1oo1 has one member, but `of` lists {count}: if all of them must work, "
                    'write vote = "series"'
                )
            if count == 1:
                fix = (
                    f"for {voting.n} copies, drop the brackets: of = {quote(self.members[0].name)}"
                )
            raise SymsilError(f"{voting} needs {voting.n} members, but `of` lists {count}: {fix}")
        return voting

    def check_factors(self, entries: Mapping[str, Entry], with_beta: bool) -> None:
        """Refuse the `alpha` or `mgl` among these entries, unless it fits the group."""
        lengths = {name: len(entry.factors) for name, entry in entries.items() if entry.factors}
        if not self.copies:
            raise SymsilError(
                f"{next(iter(lengths))} is for identical copies, and not for listed members: "
                "use beta, or give one item as `of`"
            )
        check_factors(lengths, self.n, with_beta)

    @property
    def voting(self) -> Voting:
        """Its vote. A series is noon."""
        return Voting(self.k, self.n, self.diagnostic)

    def order(self, spurious: bool) -> int:
        """How many members must fail to trip the group, or else to defeat it."""
        return 1 if self.series else self.voting.order(spurious)

    @property
    def takes_beta(self) -> bool:
        """Whether it votes between several members, so that a common cause can matter."""
        return self.n > 1 and not self.series

    def __repr__(self) -> str:
        vote = "series" if self.series else str(self.voting)
        return f"<Group {self.name!r}: {vote}>"


Item = Component | Group


def nested_too_deeply(place: Place) -> Misplaced:
    """Make the error for a group that is past the limit on levels."""
    fix = "list the members of an inner series in the series around it, or split the structure"
    return Misplaced(place, f"groups nest past the limit of {MAX_LEVELS:,} levels: {fix}")


def _is_channel(item: Item) -> bool:
    """Whether an item is a component, or nothing but components in series."""
    return isinstance(item, Component) or (item.series and item.has_channels)


def below(top: Item) -> Iterator[Item]:
    """Yield an item and all under it, each once, members before their group."""
    return iter(members_first(top, _members_of))


def _members_of(item: Item) -> tuple[Item, ...]:
    return item.members if isinstance(item, Group) else ()
