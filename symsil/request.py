"""From a user's words to a case that a method covers: the start of deriving and evaluating."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

import numpy as np

from symsil.errors import SymsilError, choose, quote
from symsil.methods import CHAIN_METHODS, METHODS, require_cover
from symsil.methods.method import Method
from symsil.model.any_model import AnyModel, read_any_model
from symsil.model.chain import Chain
from symsil.model.voting import Voting
from symsil.quantities.expressions import spell
from symsil.quantities.measures import BASIC, MEASURES, OF_CHAINS, OF_METHODS, WITH_DEMANDS, Measure
from symsil.quantities.parameters import BASE, CHOICES, PARAMETERS, parameter_named
from symsil.quantities.units import Array, Value, common_shape, read_settings
from symsil.resolve.bindings import Bindings
from symsil.resolve.case import Case, is_structural
from symsil.resolve.chain_case import DEMANDS, chain_case
from symsil.resolve.overrides import Overridden, symbols_of
from symsil.resolve.structure_case import structure_case
from symsil.resolve.voting_case import default_keep, voting_case

Setting = TypeVar("Setting")
_SETTINGS = {*PARAMETERS, *CHOICES, BASE.name}


@dataclass(frozen=True)
class NumericCase:
    """A case for numbers, with the values of its arguments."""

    case: Case
    values: Mapping[str, Value]
    shown: Mapping[str, Value]
    """What the user gave, under the user's names."""
    warnings: tuple[str, ...]
    demand_rate: float | Array = 0.0
    """The highest that the model, its target or the settings state."""

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the arrays that were given, broadcast together."""
        return common_shape(self.shown)


@dataclass(frozen=True)
class Request:
    """Which measure of which model, by which method."""

    model: AnyModel
    measure: Measure
    method_name: str
    defaults_of: str
    """The method whose defaults hold, so that a comparison is of like with like."""

    @classmethod
    def read(cls, target: object, measure: object, method: object) -> "Request":
        model = read_any_model(target)
        if isinstance(model, Chain):
            what = choose(
                "measure of a chain", "probability" if measure is None else measure, OF_CHAINS
            )
            name = choose(
                "method for a chain", "exact" if method is None else method, CHAIN_METHODS
            )
        else:
            what = choose(
                "measure", "pfd" if measure is None else measure, BASIC + OF_METHODS + WITH_DEMANDS
            )
            usual = "markov" if what in WITH_DEMANDS else "pds" if what == "csu" else "simplified"
            usual = "iec61508" if isinstance(model, Voting) and model.diagnostic else usual
            name = choose("method", usual if method is None else method, METHODS)
        return cls(model, MEASURES[what], name, name)

    @property
    def method(self) -> Method:
        return (CHAIN_METHODS if isinstance(self.model, Chain) else METHODS)[self.method_name]

    def but(self, measure: str | None = None, method: str | None = None) -> "Request":
        return replace(
            self,
            measure=MEASURES[measure or self.measure.name],
            method_name=method or self.method_name,
        )

    def respelt(self, given: Mapping[str, Setting]) -> dict[str, Setting]:
        """The settings under symsil's own spelling of their names: PTC is ptc, and β is beta."""
        found: dict[str, Setting] = {}
        for written, raw in given.items():
            name = self._respelt(written)
            if found.get(name) is not None and raw is not None:
                raise SymsilError(f"{quote(name)} is given twice: give it once")
            if found.get(name) is None:
                found[name] = raw
        return found

    def _respelt(self, name: str) -> str:
        if not isinstance(name, str) or name in _SETTINGS or "." in name:
            return name
        spelt = spell(name)
        standard = spelt.lower() in _SETTINGS and spelt not in symbols_of(self.model)
        return spelt.lower() if standard and not isinstance(self.model, Chain) else spelt

    def for_formula(
        self, given: Mapping[str, object], keep: Iterable[str] | None
    ) -> tuple[Case, tuple[str, ...]]:
        """The case, and the warnings that go with it."""
        given, keep = self.respelt(given), _read_keep(keep)
        keep = None if keep is None else list(map(self._respelt, keep))
        options = METHODS[self.defaults_of].defaults(self.measure)
        if isinstance(self.model, Voting):
            settings = read_settings(given)
            values = {name: _single(name, value) for name, value in settings.values.items()}
            if keep is None:
                keep = default_keep(
                    self.model, self.measure, {**options, **settings.options}, values
                )
                keep = [*keep, *(name for name in self.method.also_keeps if name not in values)]
                drops = () if self.measure.spurious else self.method.drops
                keep = [name for name in keep if name not in drops]
            keep = [parameter_named(name).name for name in keep]
            case = voting_case(
                self.model, self.measure, settings.options, values, keep, options, True
            )
            return self._admitted(case), self._warnings(case, settings.warnings)
        if isinstance(self.model, Chain):
            case, _, shown = chain_case(self.model, self.measure, given, keep, symbolic=True)
            for name, value in shown.items():
                _single(name, value)
            return self._admitted(case), self._warnings(case, self.model.warnings)
        model = Overridden(self.model, given)
        for slot in model.overridden:
            if (number := model.entries[slot].number) is not None:
                _single(model.label(slot), number)
        case, _ = structure_case(model, self.measure, keep, options, symbolic=True)
        return self._admitted(case), self._warnings(case, self.model.warnings)

    def for_numbers(self, given: Mapping[str, object]) -> NumericCase:
        given = self.respelt(given)
        if isinstance(self.model, Voting):
            settings = read_settings(given)
            # Values that remove terms are fixed; all others stay symbols, so code can be reused.
            uniform = {name: _uniform(value) for name, value in settings.values.items()}
            fixed = {n: v for n, v in uniform.items() if v is not None and is_structural(n, v)}
            kept = {name: value for name, value in settings.values.items() if name not in fixed}
            options = frozenset(settings.options.items())
            case = _voting_case(self, options, frozenset(fixed.items()), frozenset(kept))
            doubts = self._warnings(case, settings.warnings)
            demands = [settings.values.get("demand_rate", Fraction(0))]
            return NumericCase(case, kept, settings.values, doubts, _highest(demands))
        if isinstance(self.model, Chain):
            case, known, shown = chain_case(self.model, self.measure, given, None, symbolic=False)
            demands = [known["demand_rate"]] if "demand_rate" in known else []
            if DEMANDS in case.interface.derived:
                demands.append(case.sample(DEMANDS))
        else:
            model, defaults = (
                Overridden(self.model, given),
                METHODS[self.defaults_of].defaults(self.measure),
            )
            case, bindings = structure_case(model, self.measure, None, defaults, symbolic=False)
            known = {symbol.name: value for symbol, value in bindings.values.items()}
            numbers = [(model.label(slot), model.entries[slot].number) for slot in model.overridden]
            numbers.append((BASE.name, model.base))
            shown = {label: number for label, number in numbers if number is not None}
            stated = Bindings(model, None, symbolic=False)
            slots = [slot for slot in model.entries if slot.name == "demand_rate"]
            demands = [stated.number(stated.bind(slot)) for slot in slots]
        if self.model.sil_target:
            demands.append(Fraction(self.model.sil_target.demand_rate))
        for argument in case.interface.arguments:
            if argument.name not in known:
                raise SymsilError(
                    f"the symbol {argument.name} has no value: give {argument.name}=VALUE, "
                    "or add it to the model's [values]"
                )
        return NumericCase(
            self._admitted(case),
            {argument.name: known[argument.name] for argument in case.interface.arguments},
            shown,
            self._warnings(case, self.model.warnings),
            _highest(demands),
        )

    def _admitted(self, case: Case) -> Case:
        case.check_conditions()
        require_cover(self.method, case)
        return case

    def _warnings(self, case: Case, others: Collection[str]) -> tuple[str, ...]:
        return (*others, *case.warnings, *filter(None, [self.method.warning]))


@lru_cache(maxsize=256)
def _voting_case(
    request: Request,
    options: frozenset[tuple[str, str]],
    fixed: frozenset[tuple[str, Fraction]],
    kept: frozenset[str],
) -> Case:
    assert isinstance(request.model, Voting)
    defaults = METHODS[request.defaults_of].defaults(request.measure)
    case = voting_case(
        request.model, request.measure, dict(options), dict(fixed), kept, defaults, False
    )
    return request._admitted(case)


def _highest(values: Iterable[Value]) -> float | Array:
    highest: float | Array = 0.0
    for value in values:
        highest = np.maximum(highest, np.asarray(value, dtype=float))
    return highest


def _uniform(value: Value) -> Fraction | None:
    if isinstance(value, Fraction):
        return value
    return Fraction(value.flat[0]) if value.size and np.all(value == value.flat[0]) else None


def _single(name: str, value: Value) -> Fraction:
    if not isinstance(value, Fraction):
        raise SymsilError(f"{name} is an array, but a formula fixes single values: keep {name}")
    return value


def _read_keep(keep: Iterable[str] | None) -> list[str] | None:
    if isinstance(keep, str):
        return [name.strip() for name in keep.split(",") if name.strip()]
    if keep is not None and not isinstance(keep, Iterable):
        raise SymsilError(f"keep={quote(keep)} is no list: give names, as in ['lambda_du', 'tau']")
    return None if keep is None else list(keep)
