"""A model's values as the user entered them: "12 years", and not 105120."""

import re
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError
from symsil.quantities.entries import Entry
from symsil.quantities.parameters import PARAMETERS
from symsil.quantities.units import NUMERAL, is_quantity
from symsil.request import Request
from symsil.resolve.bindings import Bindings
from symsil.resolve.chain_resolver import ChainResolver
from symsil.resolve.overrides import Overridden, Slot
from symsil.typeset.printer import decimal

_BARE = re.compile(rf"\+?{NUMERAL}( ?/ ?{NUMERAL})?", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"(?<=\d)(?=[a-z%]+$)", re.IGNORECASE)


class Entered(NamedTuple):
    """One value of a model."""

    label: str
    """Its name in an override, such as valve.tau."""
    text: str
    number: Fraction | None
    """In hours, or per hour."""


def as_entered(entry: Entry, unit: str, used: Fraction | None = None) -> str:
    """An entry as it was written, with `unit` after a bare number.

    `used` is the number that it came to. That is added where the entry does not show it.
    """
    if entry.choice is not None:
        return entry.choice
    if entry.factors is not None:
        return ", ".join(as_entered(one, unit) for one in entry.factors.values())
    if entry.mean_time:
        return f"MTTF {as_entered(entry.mean_time, 'h')}"
    written = " ".join(entry.text.split())
    if not isinstance(entry.number, Fraction):
        written = written or str(entry.expr)
        return written if used is None else f"{written} = {with_unit(used, unit, digits=6)}"
    if not written:
        written = with_unit(entry.number, unit)
    elif _BARE.fullmatch(written):
        written = f"{written} {unit}".strip()
    elif is_quantity(written):
        written = _BEFORE_UNIT.sub(" ", written)
    else:
        written += f" = {with_unit(entry.number, unit, digits=6)}"
    if used is not None and used != entry.number:
        written += f", scaled to {with_unit(used, unit)}"
    return written


def with_unit(number: Fraction | float, unit: str, digits: int = 12) -> str:
    """A number in hours, or per hour, with that unit."""
    return f"{decimal(float(f'{float(number):.{digits}g}'))} {unit}".strip()


class StructureValues:
    """The values of a voting or a structure, after the user's overrides."""

    def __init__(self, request: Request, given: Mapping[str, object]) -> None:
        self.model = Overridden(request.resolver.require_structure(), given)
        self._bindings = Bindings(self.model, None, symbolic=False)
        # A symbol learns its unit from its use, so every value is bound before any is shown.
        for slot in list(self.model.entries):
            self._used(slot)

    def _used(self, slot: Slot) -> Fraction | None:
        """The number that a slot comes to; None for a choice, a list, or an open symbol."""
        entry = self.model.entries[slot]
        if entry.choice is None and entry.factors is None:
            with suppress(SymsilError):
                number = self._bindings.number(sp.S(self._bindings.bind(slot)))
                return number if isinstance(number, Fraction) else None
        return None

    def text(self, slot: Slot) -> str:
        """A slot's value as it was entered."""
        entry = self.model.entries[slot]
        if entry.factors is not None:
            # A single factor of the list may have been overridden.
            slots = self.model.factor_slots.get(slot)
            return ", ".join(map(self.text, slots)) if slots else as_entered(entry, "")
        parameter = PARAMETERS.get(slot.name) or self._bindings.catalog.get(slot.name)
        unit = parameter.kind.unit if parameter else ""
        if slot.name.startswith("test_times_"):
            unit = "h"
        text = as_entered(entry, unit, self._used(slot))
        return text.upper() if slot.name == "type" else text

    def by_argument(self) -> dict[str, Entered]:
        """Each number of the model, under the name that it has in a formula."""
        model = self.model
        return {
            model.identifier(slot): Entered(model.label(slot), self.text(slot), self._used(slot))
            for slot in list(model.entries)
        }


def entered_values(request: Request, given: Mapping[str, object]) -> dict[str, Entered]:
    """Each value of any model, under the name that it has in a formula."""
    if not isinstance(request.resolver, ChainResolver):
        return StructureValues(request, given).by_argument()
    symbols = request.resolver.stated_symbols(request.measure, given)
    return {
        name: Entered(
            name,
            as_entered(entry, symbols.catalog[name].kind.unit),
            entry.number if isinstance(entry.number, Fraction) else None,
        )
        for name, entry in symbols.entries.items()
    }
