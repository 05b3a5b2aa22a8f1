"""Names that symsil makes, kept apart from those of its users."""

from collections.abc import Container

OWN = "_own_"
"""No user's name starts with an underscore. In print, this mark is a prime: t′."""


def own_name(name: str, taken: Container[str]) -> str:
    """The plain name if that is free, and else a form of it that no user's name can take."""
    while name in taken:
        name = OWN + name
    return name


def without_marks(name: str) -> tuple[str, int]:
    """The plain name, and how many marks it had."""
    marks = 0
    while name.startswith(OWN):
        name, marks = name.removeprefix(OWN), marks + 1
    return name, marks
