"""Architectural constraints: IEC 61508-2, route 1H, as tabled in Jigar (2013), Table 2.3."""

from dataclasses import dataclass
from fractions import Fraction

from symsil.algebra.logic import fault_tolerance
from symsil.model.bindings import Bindings
from symsil.model.measures import MEASURES
from symsil.model.overrides import Overridden
from symsil.model.structure import Component
from symsil.model.structure_case import structure_case
from symsil.model.system import build_system

_SFF_STEPS = (Fraction(60, 100), Fraction(90, 100), Fraction(99, 100))
_HIGHEST_SIL = {
    "a": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "b": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
"""By type, band of the safe failure fraction, and fault tolerance; 0 is "not allowed"."""


@dataclass(frozen=True)
class Element:
    name: str
    type: str | None
    sff: float
    hft: int
    sil_limit: int | None
    """None where no type is given."""


def has_types(model: Overridden) -> bool:
    return any(model.source(component, "type") for component in model.structure.components)


def elements(model: Overridden) -> list[Element]:
    """Every component whose failure can matter."""
    case, _ = structure_case(model, MEASURES["pfd"], None, {}, symbolic=False, logic_only=True)
    tolerance: dict[str, int] = {}
    for event, faults in fault_tolerance(build_system(case, True).top).items():
        tolerance[event.item] = min(faults, tolerance.get(event.item, faults))
    bindings, found = Bindings(model, None, symbolic=False), []
    for component in model.structure.components:
        if component.name in tolerance:
            slot, faults = model.source(component, "type"), tolerance[component.name]
            kind, fraction = model.entries[slot].choice if slot else None, _sff(component, bindings)
            band = sum(fraction >= step for step in _SFF_STEPS)
            limit = _HIGHEST_SIL[kind][band][min(faults, 2)] if kind else None
            found.append(
                Element(component.name, kind and kind.upper(), float(fraction), faults, limit)
            )
    return found


def _sff(component: Component, bindings: Bindings) -> Fraction:
    """Jigar (2013), equation 2.1. A safe rate that is not given counts as 0, which is cautious."""

    def rate(name: str) -> Fraction:
        slot = bindings.model.source(component, name)
        return bindings.number(bindings.bind(slot)) if slot else Fraction(0)

    undetected = rate("lambda_du") + rate("lambda_d") * (1 - rate("dc"))
    names = ("lambda_du", "lambda_dd", "lambda_d", "lambda_s", "lambda_sd", "lambda_su")
    total = sum(map(rate, names))
    return 1 - undetected / total if total else Fraction(1)
