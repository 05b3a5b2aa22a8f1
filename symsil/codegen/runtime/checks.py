"""Reading a calculator's arguments, and checking their ranges and the formula's conditions."""

from typing import Any

import numpy as np

from symsil.errors import SymsilError
from symsil.quantities.units import Array

InputError = SymsilError
"""A generated module has its own, which is ValueError."""


class Input:
    """One argument of a calculator: its name, its value and its legal range."""

    def __init__(self, name: str, value: float | Array, lowest: float, highest: float) -> None:
        self.name = name
        self.value = value
        self.lowest = lowest
        self.highest = highest

    def checked(self, array: Array) -> Array:
        """Return a block of this argument's values, or refuse one that is out of range."""
        # As whole numbers, the bits of NaN and of a negative float exceed those of any legal
        # value, so one pass finds all three faults.
        largest = array.item(array.view(np.uint64).argmax())
        if 0 < largest <= self.highest and (
            self.lowest == 0 or array.item(array.argmin()) >= self.lowest
        ):
            return array
        legal = (array >= self.lowest) & (array <= self.highest)
        if not legal.all():
            start = "above" if self.lowest else "from"
            raise InputError(
                f"{self.name}={array[~legal].flat[0]:g} is out of range: "
                f"give a number {start} 0 up to {self.highest:g}"
            )
        # Adding 0 turns -0.0 into 0.0, whose inverse has the right sign.
        return array + 0.0


def require(condition: Any, complaint: str) -> None:
    """Refuse the input unless the condition holds for every set of values."""
    if condition is not True and not np.all(condition):
        raise InputError(complaint)


def read(name: str, value: Any) -> float | Array:
    """Convert an argument to a float, or to an array of floats."""
    if type(value) is float or (type(value) is int and abs(value) < 1e300):
        return float(value)
    array = np.asarray(value)
    if array.dtype.kind not in "iuf" or np.ma.is_masked(value):
        raise InputError(f"{name} must be a number or an array of numbers")
    return array.astype(float, copy=False) if array.ndim else float(array)
