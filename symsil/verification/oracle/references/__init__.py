"""The reference formula of each method: its definition in numbers, which `verify` compares with.

The method "some-name" has the file some_name_reference.py, here or under published/, which
defines `REFERENCE`. The file is found by its name, so no table lists it.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from symsil.errors import SymsilError
from symsil.verification.oracle.chains.first_failure import time_to_failure
from symsil.verification.oracle.plant import NumericGroup, Plant, Real, components_in, mp, real
from symsil.verification.oracle.references.reference import Reference

_YEAR = 8760


@cache
def reference_of(method: str) -> Reference:
    """Find a method's reference formula by the method's name."""
    stem = f"{method.replace('-', '_')}_reference"
    for module in f"{__name__}.{stem}", f"{__name__}.published.{stem}":
        if find_spec(module):
            reference: Reference = import_module(module).REFERENCE
            return reference
    raise SymsilError(
        f"the method {method} has no reference formula, so it cannot be verified: define "
        f"REFERENCE in symsil/verification/oracle/references/published/{stem}.py"
    )


def reference_value(method: str, plant: Plant, measure: str) -> Real:
    """The value of a measure for a plant, by a method's reference formula."""
    formula = reference_of(method).formula
    if measure == "pfs":
        return _trip_probability(plant, formula(plant, "str"))
    if measure == "mttf" and method == "simplified":
        rate = formula(plant, "pfh")
        return 1 / rate if rate else mp.inf
    if measure == "mttf":
        return time_to_failure(plant)
    return formula(plant, measure)


def _trip_probability(plant: Plant, trip_rate: Real) -> Real:
    """PFS, the mean of 1 - exp(-STR·t) over `pfs_period`, from any method's trip rate."""
    components = components_in(plant)
    periods = [value for one in components for name, value in one.extras if name == "pfs_period"]
    trips = trip_rate * real(max(periods, default=_YEAR))
    if dict(components[0].extras)["variant"] == "printed":
        return trips / 2 if isinstance(plant, NumericGroup) and plant.n == 1 else trips**2 / 3
    # This is 1 - (1 - exp(-trips))/trips, without the cancellation.
    return trips * mp.hyp1f1(1, 3, -trips) / 2
