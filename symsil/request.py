"""From a user's words to a case that a method covers: the start of deriving and evaluating."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from symsil.errors import NotCovered, SymsilError, choose, quote
from symsil.methods import CHAIN_METHODS, METHODS, methods_for, methods_of, require_cover
from symsil.methods.general import general_method
from symsil.methods.method import Method
from symsil.model.any_model import with_model_settings
from symsil.model.open_psa.tree import ImportedTree
from symsil.model.sil_target import SIL_TARGET_KEYS
from symsil.model.voting import stand_in
from symsil.quantities.kinds import COUNT
from symsil.quantities.measures import MEASURES, Measure
from symsil.records.general_voting import GeneralVoting
from symsil.records.interface import Argument, Condition, Parameter
from symsil.records.origin import Origin, snapshot
from symsil.resolve.case import Case, NumericCase
from symsil.resolve.resolver import Given, Purpose, Resolver
from symsil.resolve.resolvers import resolver_for


@dataclass(frozen=True)
class Request:
    """What a user asks for: which measure of which model, by which method.

    `for_formula` and `for_numbers` add the user's settings, and give the case to work on.
    """

    resolver: Resolver
    measure: Measure
    method_name: str
    defaults_of: str
    """The method whose defaults hold, so that a comparison is of like with like."""
    may_interpolate: bool = False
    """Whether the results for a long array may come from a checked interpolation."""

    @classmethod
    def read(cls, target: object, measure: object, method: object) -> "Request":
        """Read the three as a user gives them. A measure or a method of None is the default."""
        resolver = resolver_for(target)
        is_chain = resolver.structure is None
        if measure is None:
            measure = resolver.measures[0]
        measure_name = choose(
            "measure of a chain" if is_chain else "measure", measure, resolver.measures
        )
        if method is None:
            method = resolver.usual_method_for(MEASURES[measure_name])
        if is_chain:
            method_name = choose("method for a chain", method, CHAIN_METHODS)
        else:
            method_name = choose("method", method, METHODS)
        return cls(resolver, _row_of(measure_name, resolver), method_name, defaults_of=method_name)

    @classmethod
    def read_with(
        cls, target: object, measure: object, method: object, given: Given, complete: bool = True
    ) -> tuple["Request", dict[str, object]]:
        """Read a request whose settings may fix k and n. The other settings come with it.

        The settings are `complete` unless the caller will add more, as a sweep does. The error
        for a faulty file then also lists the values that neither it nor the settings give.
        """
        target, others = with_model_settings(target, given)
        settings = {name: raw for name, raw in others.items() if name not in SIL_TARGET_KEYS}

        def resolve(model: object) -> NumericCase:
            return cls.read(model, measure, method).for_numbers(settings)

        resolver = resolver_for(target, resolve if complete else None)
        request = cls.read(resolver, measure, method)
        return request if method is not None else request.or_fallback(others), others

    def or_fallback(self, given: Given) -> "Request":
        """The request by the measure's second default method, if the first does not cover it."""
        fallback = self.measure.fallback_method
        if fallback is None or self.is_chain:
            return self
        # The settings may lack values, or hold what only a later stage can read, such as a target.
        for resolve in (
            lambda: self.for_numbers(given),
            lambda: self.for_formula(given, None),
            lambda: self.for_formula({}, None),
        ):
            try:
                resolve()
            except NotCovered:
                return replace(self, method_name=fallback, defaults_of=fallback)
            except SymsilError:
                continue
            break
        return self

    def for_formula_or_fallback(
        self, given: Given, keep: Iterable[str] | None
    ) -> tuple["Request", Case]:
        """Resolve the case for a closed form, by the default method that covers it."""
        kept, fallback = _read_keep(keep), self.measure.fallback_method
        try:
            return self, self.for_formula(given, kept)
        except NotCovered:
            if fallback is None or self.is_chain:
                raise
        request = replace(self, method_name=fallback, defaults_of=fallback)
        return request, request.for_formula(given, kept)

    @property
    def is_chain(self) -> bool:
        """Whether the model is a chain, with states in place of components."""
        return self.resolver.structure is None

    @property
    def methods(self) -> Mapping[str, Method]:
        """All the methods for this kind of model."""
        return methods_of(self.measure.name, self.is_chain)

    @property
    def method(self) -> Method:
        """The method that was asked for."""
        return self.methods[self.method_name]

    def but(self, measure: str | None = None, method: str | None = None) -> "Request":
        """Make the request for the same model by another measure or method."""
        return replace(
            self,
            measure=_row_of(measure or self.measure.name, self.resolver),
            method_name=method or self.method_name,
        )

    def as_structure(self) -> "Request":
        """The same request of the model's components and groups, which a voting has too."""
        return replace(self, resolver=resolver_for(self.resolver.require_structure()))

    def for_formula(self, given: Given, keep: Iterable[str] | None) -> Case:
        """Resolve the case for a closed form. `keep` names the values that stay symbols."""
        kept = _read_keep(keep)
        names = None if kept is None else list(map(self.resolver.respelt_name, kept))
        given = self.resolver.with_kept_offsets(given, names)
        case = self.resolver.for_formula(self._purpose(), self.resolver.respelt(given), names)
        _admit(case, self.method_name)
        warnings = self._with_method_warning(case.warnings)
        return replace(case, warnings=warnings, origin=self.origin(given, kept))

    def with_free_intervals(self, given: Given) -> Case:
        """Resolve a structure for a program in which each value and interval is an argument."""
        purpose = replace(self._purpose(), ties_intervals=False)
        return self.resolver.for_formula(purpose, self.resolver.respelt(given), None)

    def origin(self, given: Given, keep: Iterable[str] | None = None) -> Origin:
        """Record the request as the user wrote it, for the checks to read by themselves."""
        names = None if keep is None else tuple(keep)
        model = self.resolver.written
        return Origin(model, snapshot(given), names, self.measure.name, self.defaults_of)

    def for_numbers(self, given: Given) -> NumericCase:
        """Resolve the case for numbers or arrays, with the values of its arguments."""
        found = self.resolver.for_numbers(self._purpose(), self.resolver.respelt(given))
        return self.admitted(found)

    def resolves_like(self, other: "Request") -> bool:
        """Whether another request of the same model gives the same case, but for its warnings."""
        return self._purpose() == other._purpose()

    def admitted(self, found: NumericCase) -> NumericCase:
        """Refuse a case that the method does not cover, or else add the method's warning."""
        _admit(found.case, self.method_name)
        return replace(found, warnings=self._with_method_warning(found.warnings))

    def _purpose(self) -> Purpose:
        """Collect what the resolver needs to know of the measure and the method."""
        options = METHODS[self.defaults_of].defaults(self.measure)
        return Purpose(
            self.measure,
            tuple(options.items()),
            self.method.also_keeps,
            self.method.drops,
            self.method.replaces_in_mttr,
        )

    def _with_method_warning(self, warnings: tuple[str, ...]) -> tuple[str, ...]:
        """Add the warning that the method gives with every result, if it has one."""
        return (*warnings, self.method.warning) if self.method.warning else warnings


def _row_of(measure: str, resolver: Resolver) -> Measure:
    """The row of a measure, as it applies to this model."""
    structure = resolver.structure
    if isinstance(structure, ImportedTree) and structure.is_one_instant:
        return MEASURES[measure].at_one_instant()
    return MEASURES[measure]


_COUNT_MEANINGS = {"k": "number of channels that must work", "n": "number of channels"}


def without_counts(keep: Iterable[str] | None) -> list[str] | None:
    """Take k and n out of `keep`: they stay symbols unless they have a value."""
    kept = _read_keep(keep)
    return None if kept is None else [name for name in kept if name not in ("k", "n")]


def general_case(
    voting: GeneralVoting, measure: object, method: object, keep: Iterable[str] | None, given: Given
) -> tuple[Case, Method]:
    """Resolve a voting whose k or n is a symbol, and find the method that derives it."""
    spurious = Request.read(stand_in(voting, False), measure, method).measure.spurious
    request = Request.read(stand_in(voting, spurious), measure, method)
    chosen = general_method(request.method, voting, request.measure.name)
    case = request.for_formula(given, keep)
    interface = case.interface
    if taken := sorted(interface.catalog.keys() & _COUNT_MEANINGS):
        raise SymsilError(f"{taken[0]} counts the channels of {voting}: rename your symbol")
    counts = {name: Parameter(name, COUNT, _COUNT_MEANINGS[name]) for name in voting.free}
    fix = f"give k from 1 to {voting.n}" if "k" in counts else f"give n from {voting.k} up"
    complaint = f"{voting} cannot need more channels than it has: {fix}"
    interface = replace(
        interface,
        arguments=(*map(Argument, counts), *interface.arguments),
        conditions=(Condition(voting.k, "at most", voting.n, complaint), *interface.conditions),
        catalog={**counts, **interface.catalog},
    )
    return replace(case, interface=interface), chosen


@lru_cache(maxsize=256)
def _admit(case: Case, method: str) -> None:
    """Refuse a case whose values contradict each other, or that the method does not cover."""
    case.check_conditions()
    require_cover(methods_for(case)[method], case)


def _read_keep(keep: Iterable[str] | None) -> list[str] | None:
    """Read `keep`: a list of names, or one text with commas between them."""
    if isinstance(keep, str):
        return [name.strip() for name in keep.split(",") if name.strip()]
    if keep is not None and not isinstance(keep, Iterable):
        raise SymsilError(f"keep={quote(keep)} is no list: give names, as in ['lambda_du', 'tau']")
    return None if keep is None else list(keep)
