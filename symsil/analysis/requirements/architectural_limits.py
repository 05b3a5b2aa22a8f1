"""Architectural constraints: the highest SIL that each element's fault tolerance allows.

Route 1H of IEC 61508-2 is as tabled in Jigar (2013), Table 2.3. Route 2H and IEC 61511 ask only for
a least fault tolerance, and agree; their table is second-hand.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symsil.algebra.boolean.cut_sets import fault_tolerance
from symsil.evaluation.verdict import Ceiling
from symsil.fault_tree.building import build_fault_tree
from symsil.model.items import Component, Group, Item, below
from symsil.model.sil_target import ROUTE_1H, Route
from symsil.model.structure import Structure
from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import CERTIFICATE
from symsil.quantities.units import Array, Value
from symsil.resolve.bindings import Bindings
from symsil.resolve.overrides import Overridden
from symsil.resolve.structure_resolver import structure_case

_SFF_STEPS = (0.6, 0.9, 0.99)
_HIGHEST_SIL = {
    "a": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "b": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
"""By type, band of the safe failure fraction, and fault tolerance; 0 is "not allowed"."""
_BY_TOLERANCE_LOW_DEMAND = (2, 3, 4)
_BY_TOLERANCE_HIGH_DEMAND = (1, 3, 4)
_LEAST_COVERAGE = 0.6
"""The diagnostic coverage that a type B element needs on those routes. No source was at hand."""
_DANGEROUS = ("lambda_du", "lambda_dd", "lambda_d")
_SAFE = ("lambda_s", "lambda_sd", "lambda_su")
_SLACK = 1e-14
"""It keeps a fraction of exactly 90 % in its band, though floats round it."""


@dataclass(frozen=True)
class Rules:
    """What decides an element's limit, beside its own rates and place."""

    route: Route = ROUTE_1H
    high_demand: bool = False
    certified: Mapping[str, int] = field(default_factory=dict)
    """The `certified_sil` of the components that have one, by name."""


@dataclass(frozen=True)
class Element:
    """One component's architectural limit, by the target's route.

    Attributes:
        name: The component's name.
        type: "A" or "B"; None if none is given.
        sff: Its safe failure fraction, from 0 to 1; None if it has a certificate's figures.
        hft: Its hardware fault tolerance: how many other components can fail before its own
            failure matters.
        sil_limit: The highest SIL that these allow, with 0 for none; None if route 1H needs
            a type or a safe failure fraction that it lacks.
        certified_sil: The SIL that its certificate allows in single use; None if none is given.
    """

    name: str
    type: str | None
    sff: float | None
    hft: int
    sil_limit: int | None
    certified_sil: int | None = None


@dataclass(frozen=True)
class Assembly:
    """Components in series that form a channel or a subsystem. No limit rests on its `sff`."""

    name: str
    parts: tuple[str, ...]
    sff: float | None
    """That of the summed rates; None if a part has a certificate's figures."""


def architecture_of(
    structure: Structure | None, given: Mapping[str, object], rules: Rules
) -> Ceiling | None:
    """The lowest limit among the elements that have one; None if none has, or for a chain."""
    if structure is None:
        return None
    model = Overridden(structure, given)
    has_types = any(model.source(component, "type") for component in structure.components)
    if rules.route == ROUTE_1H and not has_types and not rules.certified:
        return None
    found = elements(model, rules)
    limits = {one.name: one.sil_limit for one in found if one.sil_limit is not None}
    if not limits:
        return None
    lowest = reduce(np.minimum, limits.values())
    weakest = tuple(name for name, limit in limits.items() if np.min(limit) == np.min(lowest))
    conditions = rules.route.conditions
    if certified := ", ".join(one.name for one in found if one.certified_sil):
        conditions += (
            f"The certified SIL is taken as stated for {certified}. The plant must keep to the "
            "conditions of each certificate.",
        )
    if rules.route == ROUTE_1H:
        untyped = tuple(one.name for one in found if one.sil_limit is None)
        return Ceiling(lowest, weakest, untyped, "no type and SFF, nor certified_sil,", conditions)
    by_route = [one for one in found if np.any(one.sil_limit != one.certified_sil)]
    if no_type := ", ".join(one.name for one in by_route if one.type is None):
        conditions += (
            f"No type is given for {no_type}, so the diagnostic coverage is not checked there.",
        )
    lack = f"type B, but no diagnostic coverage of {100 * _LEAST_COVERAGE:g} %,"
    return Ceiling(lowest, weakest, _short_of_coverage(found, model), lack, conditions)


def _short_of_coverage(found: Iterable[Element], model: Overridden) -> tuple[str, ...]:
    """The type B elements whose limit rests on the route, and whose rates lack its coverage."""
    bindings = Bindings(model, None, symbolic=False)
    components = {one.name: one for one in model.structure.components}
    short = []
    for one in found:
        if one.type == "B" and np.any(one.sil_limit != one.certified_sil):
            coverage = _harmless_share([_rates_of(components[one.name], _DANGEROUS, bindings)])
            if coverage is None or np.any(coverage + _SLACK < _LEAST_COVERAGE):
                short.append(one.name)
    return tuple(short)


def elements(model: Overridden, rules: Rules) -> list[Element]:
    """The limit of each component whose failure can matter. Arrays of rates give arrays."""
    case, _ = structure_case(model, MEASURES["pfd"], None, {}, symbolic=False, logic_only=True)
    tolerance: dict[str, int] = {}
    for event, faults in fault_tolerance(build_fault_tree(case, True).top).items():
        tolerance[event.item] = min(faults, tolerance.get(event.item, faults))
    bindings = Bindings(model, None, symbolic=False)
    return [
        _element(component, tolerance[component.name], bindings, rules)
        for component in model.structure.components
        if component.name in tolerance
    ]


def assemblies(model: Overridden) -> list[Assembly]:
    """Each series of components below the top, with the safe failure fraction of the whole."""
    bindings, found = Bindings(model, None, symbolic=False), []
    rates_of = cache(partial(_rates_of, names=(*_DANGEROUS, *_SAFE), bindings=bindings))
    for group in model.structure.groups:
        parts = _parts_in_series(group)
        if len(parts) > 1 and group is not model.structure.top:
            sff = _harmless_share(list(map(rates_of, parts)))
            names = tuple(part.name for part in parts)
            found.append(Assembly(group.name, names, None if sff is None else _plain(sff)))
    return found


def _parts_in_series(item: Item) -> list[Component]:
    """The components of a group that is nothing but a series of them; else none."""
    if isinstance(item, Group) and item.series and item.has_channels:
        return [one for one in below(item) if isinstance(one, Component)]
    return []


def _element(component: Component, hft: int, bindings: Bindings, rules: Rules) -> Element:
    """Look up a component's limit, by the route and by any certificate."""
    slot = bindings.model.source(component, "type")
    element_type = bindings.model.entries[slot].choice if slot else None
    sff = _harmless_share([_rates_of(component, (*_DANGEROUS, *_SAFE), bindings)])
    limit: Any = None
    if rules.route != ROUTE_1H:
        table = _BY_TOLERANCE_HIGH_DEMAND if rules.high_demand else _BY_TOLERANCE_LOW_DEMAND
        limit = table[min(hft, 2)]
    elif element_type and sff is not None:
        band = np.searchsorted(_SFF_STEPS, sff + _SLACK)
        limit = np.array(_HIGHEST_SIL[element_type])[band, min(hft, 2)]
    if certified := rules.certified.get(component.name):
        # Redundancy adds only what the route grants too, and at most one SIL for each fault.
        limit = certified if limit is None else np.clip(limit, certified, certified + hft)
    return Element(
        name=component.name,
        type=element_type and element_type.upper(),
        sff=None if sff is None else _plain(sff),
        hft=hft,
        sil_limit=None if limit is None else _plain(np.asarray(limit)),
        certified_sil=certified,
    )


def _plain(values: Any) -> Any:
    """A single value as a Python number."""
    return values if np.ndim(values) else values.item()


class _Rates(NamedTuple):
    """The sum of some of a component's rates, and the part that is not dangerous and undetected."""

    harmless: Value
    whole: Value


def _rates_of(part: Component, names: tuple[str, ...], bindings: Bindings) -> _Rates | None:
    """Add up these rates of a component; None if it has a certificate's figures.

    A safe rate that is not given counts as 0, which is cautious.
    """
    if any(bindings.model.source(part, name) for name in CERTIFICATE):
        return None

    def rate(name: str) -> sp.Expr:
        slot = bindings.model.source(part, name)
        return bindings.bind(slot) if slot else sp.S.Zero

    total = sp.Add(*map(rate, names))
    undetected = rate("lambda_du") + rate("lambda_d") * (1 - rate("dc"))
    return _Rates(bindings.number(total - undetected), bindings.number(total))


def _harmless_share(parts: Sequence[_Rates | None]) -> Array | None:
    """The share of the parts' rates that is not dangerous and undetected; None with a certificate.

    Of all rates, it is the safe failure fraction (Jigar 2013, equation 2.1), and of the dangerous
    ones the diagnostic coverage.
    """
    known = [one for one in parts if one is not None]
    if len(known) < len(parts):
        return None
    harmless, whole = sum(one.harmless for one in known), sum(one.whole for one in known)
    if isinstance(whole, Fraction) and isinstance(harmless, Fraction):
        return np.asarray(float(harmless / whole) if whole else 1.0)
    with np.errstate(invalid="ignore"):
        fraction = np.asarray(harmless, dtype=float) / np.asarray(whole, dtype=float)
    return np.where(np.isnan(fraction), 1.0, fraction)
