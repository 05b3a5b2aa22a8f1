"""From a structure and its overrides to a case."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from symsil.model.items import Component, below
from symsil.model.structure import Structure
from symsil.quantities.measures import Measure
from symsil.quantities.parameters import (
    BASE,
)
from symsil.resolve.bindings import Bindings, demand_rates
from symsil.resolve.builders.structure_case import StructureBuilder
from symsil.resolve.case import Case, NumericCase
from symsil.resolve.overrides import Overridden, Slot
from symsil.resolve.resolver import Given, Purpose, Resolver, require_single_values


class BoundCase(NamedTuple):
    """A structure's case, with the bindings that hold the values of its symbols."""

    case: Case
    bindings: Bindings


class StructureResolver(Resolver):
    """Resolves a structure. Every value stays a symbol, with the model's value as its default."""

    def __init__(self, structure: Structure) -> None:
        self._structure, self.sil_target = structure, structure.sil_target
        self.written = structure.written

    @property
    def structure(self) -> Structure:
        return self._structure

    def symbols(self) -> set[str]:
        return set(Overridden(self.structure, {}).symbols())

    def for_formula(self, purpose: Purpose, given: Given, keep: Sequence[str] | None) -> Case:
        model = Overridden(self.structure, given)
        require_single_values(model.shown())
        return self._case(purpose, model, keep, symbolic=True).case

    def with_kept_offsets(self, given: Given, keep: Sequence[str] | None) -> Given:
        offsets = [name for name in keep or () if str(name).endswith("offset")]
        if not offsets:
            return given
        model, zeros = Overridden(self.structure, self.respelt(given)), {}
        for name in offsets:
            slot = model.address(name)
            if slot.owner is not None and slot.name == "offset":
                components = [one for one in below(slot.owner) if isinstance(one, Component)]
                if not any(model.source(one, "offset") for one in components):
                    zeros[name] = 0
        return {**given, **zeros}

    def for_numbers(self, purpose: Purpose, given: Given) -> NumericCase:
        model = Overridden(self.structure, given)
        case, bindings = self._case(purpose, model, None, symbolic=False)
        values = {symbol.name: value for symbol, value in bindings.values.items()}
        return self.numeric_case(case, values, model.shown(), demand_rates(model))

    def _case(
        self, purpose: Purpose, model: Overridden, keep: Sequence[str] | None, symbolic: bool
    ) -> BoundCase:
        """Build the case, and put the warnings of the model file before its own."""
        options = dict(purpose.method_options)
        case, bindings = structure_case(
            model,
            purpose.measure,
            keep,
            options,
            symbolic,
            replaces_in_mttr=purpose.replaces_in_mttr,
            ties_intervals=purpose.ties_intervals,
        )
        warnings = (*self.structure.warnings, *case.warnings)
        return BoundCase(replace(case, warnings=warnings), bindings)


def structure_case(
    model: Overridden,
    measure: Measure,
    keep: Collection[str] | None,
    method_options: Mapping[str, str],
    symbolic: bool,
    logic_only: bool = False,
    replaces_in_mttr: bool = False,
    ties_intervals: bool = True,
) -> BoundCase:
    """Build the case of a structure whose overrides have been applied.

    With `logic_only`, values that are missing get stand-ins, as only the events matter.
    """
    kept = None
    if keep is not None:
        kept = {Slot(None, name) if name == BASE.name else model.address(name) for name in keep}
        for listed, factors in model.factor_slots.items():
            if listed in kept or Slot(None, listed.name) in kept:
                kept.update(factors)
    bindings = Bindings(model, kept, symbolic, ties_intervals)
    case = StructureBuilder(bindings, measure, method_options, logic_only, replaces_in_mttr).case()
    return BoundCase(case, bindings)
