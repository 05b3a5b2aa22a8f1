"""Architectural constraints: IEC 61508-2, route 1H, as tabled in Jigar (2013), Table 2.3."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from symsil.algebra.boolean.cut_sets import fault_tolerance
from symsil.evaluation.verdict import Architecture
from symsil.fault_tree.building import build_fault_tree
from symsil.model.items import Component
from symsil.model.structure import Structure
from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import CERTIFICATE
from symsil.quantities.units import Array
from symsil.resolve.bindings import Bindings
from symsil.resolve.overrides import Overridden
from symsil.resolve.structure_resolver import structure_case

_SFF_STEPS = (0.6, 0.9, 0.99)
_HIGHEST_SIL = {
    "a": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "b": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
"""By type, band of the safe failure fraction, and fault tolerance; 0 is "not allowed"."""


@dataclass(frozen=True)
class Element:
    """One component's architectural limit, by route 1H of IEC 61508-2.

    Attributes:
        name: The component's name.
        type: "A" or "B"; None if none is given.
        sff: Its safe failure fraction, from 0 to 1; None if it has a certificate's figures.
        hft: Its hardware fault tolerance: how many other components can fail before its own
            failure matters.
        sil_limit: The highest SIL that these allow, with 0 for none; None if it has no type or
            no safe failure fraction.
    """

    name: str
    type: str | None
    sff: float | None
    hft: int
    sil_limit: int | None


def architecture_of(
    structure: Structure | None, given: Mapping[str, object]
) -> Architecture | None:
    """The lowest limit among the elements that have a type; None if none has, or for a chain."""
    if structure is None:
        return None
    overridden = Overridden(structure, given)
    if not any(overridden.source(component, "type") for component in structure.components):
        return None
    found = elements(overridden)
    limits = {one.name: one.sil_limit for one in found if one.sil_limit is not None}
    if not limits:
        return None
    lowest = reduce(np.minimum, limits.values())
    return Architecture(
        sil=lowest,
        weakest=tuple(name for name, limit in limits.items() if np.min(limit) == np.min(lowest)),
        untyped=tuple(one.name for one in found if one.sil_limit is None),
    )


def elements(model: Overridden) -> list[Element]:
    """The limit of each component whose failure can matter. Arrays of rates give arrays."""
    case, _ = structure_case(model, MEASURES["pfd"], None, {}, symbolic=False, logic_only=True)
    tolerance: dict[str, int] = {}
    for event, faults in fault_tolerance(build_fault_tree(case, True).top).items():
        tolerance[event.item] = min(faults, tolerance.get(event.item, faults))
    bindings = Bindings(model, None, symbolic=False)
    return [
        _element(component, tolerance[component.name], bindings)
        for component in model.structure.components
        if component.name in tolerance
    ]


def _element(component: Component, hft: int, bindings: Bindings) -> Element:
    """Look up a component's limit, by its type, safe failure fraction and fault tolerance."""
    slot = bindings.model.source(component, "type")
    element_type = bindings.model.entries[slot].choice if slot else None
    if any(bindings.model.source(component, name) for name in CERTIFICATE):
        return Element(component.name, element_type and element_type.upper(), None, hft, None)
    sff = _sff(component, bindings)
    if not element_type:
        return Element(component.name, None, _plain(sff), hft, None)
    # The slack keeps a fraction of exactly 90 % in its band, though floats round it.
    band = np.searchsorted(_SFF_STEPS, sff + 1e-14)
    limit = np.array(_HIGHEST_SIL[element_type])[band, min(hft, 2)]
    return Element(component.name, element_type.upper(), _plain(sff), hft, _plain(limit))


def _plain(values: Any) -> Any:
    """A single value as a Python number."""
    return values if np.ndim(values) else values.item()


def _sff(component: Component, bindings: Bindings) -> Array:
    """The safe failure fraction: the share of all failures that are not dangerous and undetected.

    This is Jigar (2013), equation 2.1. A safe rate that is not given counts as 0, which is
    cautious.
    """

    def rate(name: str) -> sp.Expr:
        slot = bindings.model.source(component, name)
        return bindings.bind(slot) if slot else sp.S.Zero

    names = ("lambda_du", "lambda_dd", "lambda_d", "lambda_s", "lambda_sd", "lambda_su")
    total = sp.Add(*map(rate, names))
    undetected = rate("lambda_du") + rate("lambda_d") * (1 - rate("dc"))
    harmless, whole = bindings.number(total - undetected), bindings.number(total)
    if isinstance(whole, Fraction) and isinstance(harmless, Fraction):
        return np.asarray(float(harmless / whole) if whole else 1.0)
    with np.errstate(invalid="ignore"):
        fraction = np.asarray(harmless, dtype=float) / np.asarray(whole, dtype=float)
    return np.where(np.isnan(fraction), 1.0, fraction)
