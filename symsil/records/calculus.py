"""What has been done to a formula since it was derived: derivatives and series."""

from dataclasses import dataclass

_ORDINALS = ("zeroth", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")


@dataclass(frozen=True)
class Differentiation:
    """The partial derivative by one parameter."""

    name: str


@dataclass(frozen=True)
class Truncation:
    """The power series in the failure rates, from its lowest order to the highest that is kept."""

    rates: tuple[str, ...]
    """The names of the quantities that count as small."""
    lowest: int
    highest: int


Operation = Differentiation | Truncation


def order_in_words(order: int) -> str:
    """An order of a series, as in "second order"."""
    return (
        f"{_ORDINALS[order]} order"
        if 0 <= order < len(_ORDINALS)
        else f"order {order}".replace("-", "minus ")
    )
