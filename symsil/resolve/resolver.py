"""What the later stages need from any kind of model."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.sil_target import SilTarget
from symsil.model.structure import Structure
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.measures import BASIC, OF_METHODS, WITH_DEMANDS, Measure
from symsil.quantities.parameters import BASE, PARAMETERS, SETTINGS
from symsil.quantities.units import Array, Value
from symsil.records.mistakes import Mistakes, placed
from symsil.records.origin import Origin, WrittenChain, WrittenStructure
from symsil.resolve.case import Case, NumericCase

Given = Mapping[str, object]
"""The user's settings, by name. None stands for one that is not given."""


@dataclass(frozen=True)
class Purpose:
    """What a model is resolved for: a measure, and the habits of the method that will give it."""

    measure: Measure
    method_options: tuple[tuple[str, str], ...] = ()
    """The choices for which the method has a default of its own."""
    also_keeps: tuple[str, ...] = ()
    drops: tuple[str, ...] = ()
    """How the parameters that the method keeps as symbols differ from the usual ones."""
    replaces_in_mttr: bool = False
    """Whether the method takes `mttr` as the time for a replacement."""
    ties_intervals: bool = True
    """Whether a structure's intervals are multiples of one base, as a closed form needs."""


class Resolver(ABC):
    """Turns one model and the user's settings into a case. Each kind of model has its own.

    A case holds either a tree of components and groups, or a chain. The later stages know only
    those two, so a new kind of model needs nothing but its resolver and a row in `resolvers`.
    """

    written: str | WrittenStructure | WrittenChain | Origin
    """The model as the user wrote it."""
    measures: Sequence[str] = (*BASIC, *OF_METHODS, *WITH_DEMANDS)
    """The measures that this kind of model has; the first is the default."""
    usual_method: str | None = None
    """Its default method, where that does not depend on the measure."""
    sil_target: SilTarget | None = None
    """The target that the model itself states."""
    other_way_to_give = ", or add it to the model's [values]"
    """How else a symbol can get its value, for the message about one that has none."""

    @property
    @abstractmethod
    def structure(self) -> Structure | None:
        """The model as components and groups; None for one that resolves to a chain."""

    @abstractmethod
    def symbols(self) -> set[str]:
        """The names of the model's own symbols."""

    @abstractmethod
    def for_formula(self, purpose: Purpose, given: Given, keep: Sequence[str] | None) -> Case:
        """The case for a closed form, in which the values that `keep` names stay symbols."""

    @abstractmethod
    def for_numbers(self, purpose: Purpose, given: Given) -> NumericCase:
        """The case for numbers or arrays, with a value for each of its arguments."""

    def usual_method_for(self, measure: Measure) -> str:
        """The method that gives a measure of this model, unless the user names another."""
        return self.usual_method or measure.usual_method

    def with_kept_offsets(self, given: Given, keep: Sequence[str] | None) -> Given:
        """The settings, with a stand-in for a kept offset or list of factors that has no value."""
        return given

    def require_structure(self) -> Structure:
        """Return the model as components and groups, and refuse a chain."""
        if self.structure is None:
            raise SymsilError(
                "a chain has no components or cut sets: ask this of a voting or structure"
            )
        return self.structure

    def respelt(self, given: Given) -> dict[str, object]:
        """Spell the settings as symsil does: PTC is ptc and β is beta, also in expressions."""
        found: dict[str, object] = {}
        for written, raw in given.items():
            name = self.respelt_name(written)
            if found.get(name) is None:
                found[name] = self._respelt_value(raw)
            elif raw is not None:
                raise SymsilError(f"{quote(name)} is given twice: give it once")
        return found

    def _respelt_value(self, raw: object) -> object:
        """Respell the parameters in an expression, so that MTTR there is the keyword MTTR."""
        if isinstance(raw, sp.Expr):
            return raw.xreplace(
                {s: sp.Symbol(self._as_parameter(str(s))) for s in raw.free_symbols}
            )
        if isinstance(raw, list | tuple) and any(isinstance(one, str | sp.Expr) for one in raw):
            return [self._respelt_value(one) for one in raw]
        if not isinstance(raw, str):
            return raw
        respelt = NAME.sub(lambda match: self._as_parameter(match[0]), spell(raw))
        return raw if respelt == spell(raw) else respelt

    def _as_parameter(self, name: str) -> str:
        """Respell a name if it is a parameter's in another letter case."""
        return self.respelt_name(name) if name.lower() in PARAMETERS else name

    def respelt_name(self, name: str) -> str:
        """Spell one name as symsil does. A symbol of the model keeps its capitals."""
        if not isinstance(name, str) or name in SETTINGS or "." in name:
            return name
        spelt = spell(name)
        # Alpha is likelier to be a symbol of the user's than the list of factors.
        is_known = spelt.lower() in (*SETTINGS, BASE.name) and spelt.lower() != "alpha"
        if is_known and spelt not in self.symbols():
            return spelt.lower()
        return spelt

    def numeric_case(
        self,
        case: Case,
        values: Mapping[str, Value],
        shown: Mapping[str, Value],
        demand_rates: Iterable[Value],
    ) -> NumericCase:
        """Give a case the values of its arguments, and refuse it if one has none."""
        mistakes = Mistakes()
        for name in (one.name for one in case.interface.arguments if one.name not in values):
            mistakes.add(no_value(name, self.other_way_to_give))
        mistakes.refuse()
        highest: float | Array = self.sil_target.demand_rate if self.sil_target else 0.0
        for rate in demand_rates:
            highest = np.maximum(highest, np.asarray(rate, dtype=float))
        arguments = {argument.name: values[argument.name] for argument in case.interface.arguments}
        return NumericCase(case, arguments, shown, case.warnings, highest)


def no_value(name: str, other_way: str = Resolver.other_way_to_give) -> SymsilError:
    """Make the error for a symbol that has no value, where numbers are asked for."""
    return placed(("values", name), f"the symbol {name} has no value: give {name}=VALUE{other_way}")


def require_single_values(values: Mapping[str, Value]) -> None:
    """Refuse an array among the values that a formula is to fix."""
    for name, value in values.items():
        if not isinstance(value, Fraction):
            raise SymsilError(f"{name} is an array, but a formula fixes single values: keep {name}")
