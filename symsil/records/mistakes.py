"""Collecting the mistakes in a model, so that one run reports them all."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from symsil.errors import SymsilError, quote

Place = tuple[str, ...]
"""The path of a key in a model file, such as ("components", "valve", "tau")."""


class Mistakes:
    """The errors that a reader has met so far. It notes each, reads on, and refuses at the end."""

    def __init__(self) -> None:
        self.found: list[SymsilError] = []

    def __bool__(self) -> bool:
        return bool(self.found)

    def add(self, error: SymsilError) -> None:
        """Note an error, or each of those that it stands for."""
        self.found += parts_of(error)

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Note an error that the block raises, and carry on after the block."""
        try:
            yield
        except SymsilError as error:
            self.add(error)

    def refuse(self) -> None:
        """Raise one error for all that were noted, if there are any."""
        distinct = list({(place_of(one), str(one)): one for one in self.found}.values())
        if len(distinct) == 1:
            raise distinct[0]
        if distinct:
            raise several("the model", map(str, merged(distinct)), distinct)


def several(subject: object, lines: Iterable[str], parts: Sequence[SymsilError]) -> SymsilError:
    """Make the error that stands for these parts, with a line for each mistake under a count."""
    distinct = list(dict.fromkeys(lines))
    if len(distinct) > 1:
        distinct.insert(0, f"{subject} has {len(distinct)} mistakes:")
    error = SymsilError("\n  ".join(distinct))
    vars(error)["parts"] = tuple(parts)
    return error


def parts_of(error: SymsilError) -> Sequence[SymsilError]:
    """The single errors that an error stands for."""
    return getattr(error, "parts", (error,))


def placed(place: Place, message: str) -> SymsilError:
    """Make an error about a place, with a message that needs no path before it."""
    error = SymsilError(message)
    vars(error)["place"] = place
    return error


def place_of(error: SymsilError) -> Place:
    """The place that an error is about; empty if that is the whole model."""
    return getattr(error, "place", ())


def merged(mistakes: Sequence[SymsilError]) -> list[SymsilError]:
    """Join the errors that say the same of several components, as one default would mend all."""
    alike: dict[str, list[SymsilError]] = {}
    for mistake in mistakes:
        alike.setdefault(str(mistake).removeprefix(_owner(mistake)), []).append(mistake)
    found = []
    for fault, (first, *others) in alike.items():
        if others and _owner(first):
            owners = dict.fromkeys(_owner(one).removesuffix(": ") for one in (first, *others))
            found.append(placed(place_of(first), f"{', '.join(owners)}: {fault}"))
        else:
            found.append(first)
    return found


def _owner(mistake: SymsilError) -> str:
    """The component's name with which a message starts, as in "'valve': "; else nothing."""
    place = place_of(mistake)
    owner = f"{quote(place[1])}: " if len(place) > 1 else ""
    return owner if str(mistake).startswith(owner) else ""
