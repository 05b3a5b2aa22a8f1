"""What a result says about how its fault tree was read: the assumptions, and the warnings."""

from collections.abc import Collection, Iterable, Iterator

from symsil.model.open_psa.definitions import Definitions
from symsil.model.open_psa.document import Document
from symsil.model.open_psa.gates import Gates
from symsil.model.open_psa.laws import Trait

_FEW = 4
_ASSUMED = {
    Trait.AT_MISSION_TIME: "The result is the probability at mission_time (8760 h unless it is "
    "given) of a system that is new at time 0, and no mean",
    Trait.NEVER_REPAIRED: "An event that is never repaired is renewed after each mission_time "
    "(8760 h unless it is given), and averaged over that time",
    Trait.TESTED: "A periodic test is averaged over its settled cycle, which the first test only "
    "shifts. A mean over the mission may be higher, unless that holds whole cycles",
    Trait.SETTLED: "A GLM event has its settled probability λ/(λ + μ) from the start",
    Trait.LASTING_ON_DEMAND: "Its γ counts at all times, though in Open-PSA it dies away, which "
    "errs on the safe side",
    Trait.SPLIT_RATE: "Common-cause factors split the rate, where Open-PSA splits the probability, "
    "which errs on the safe side",
}
_DOUBTED = {
    Trait.FIXED_REPAIR_TIME: "a repair after a test takes just 1/μ here, and a random time in "
    "Open-PSA, so the mean may be a little lower or higher than its own",
    Trait.LATE_FIRST_TEST: "the first test comes after more than one interval, and the mean leaves "
    "that longer wait out, which is optimistic until then",
}
MEAN_BY_DEFAULT = (
    "this is a mean over time, and Open-PSA tools give the probability at the mission time, which "
    "may be higher: give view=mission for that, or view=mean to confirm"
)
NO_COMMON_CAUSE = (
    "the tree has no common-cause group, so its basic events are taken as independent, which is "
    "optimistic unless it has its common causes as events of their own"
)
CONSTANTS_MULTIPLIED = (
    "constant probabilities are taken to hold at all times: if some are means over a test "
    "interval, their product in a gate is optimistic (by 25 % for two)"
)


def some(names: Iterable[str], most: int = _FEW) -> str:
    """List a few names, and count the rest."""
    listed = list(dict.fromkeys(names))
    if len(listed) <= most + 1:
        return ", ".join(listed)
    return f"{', '.join(listed[:most])} and {len(listed) - most} more"


def assumptions(document: Document, gates: Gates, chosen: Collection[str]) -> Iterator[str]:
    """Say how the tree maps to the model. `chosen` are the settings that it was read with."""
    traits = gates.laws.traits
    for trait, line in _ASSUMED.items():
        if trait in traits:
            yield f"{line} [{some(traits[trait])}]."
    if any(group in gates.definitions.used for group in gates.definitions.members):
        yield "Basic events are independent, but for the tree's common-cause groups."
    if gates.laws.arithmetic.has_deviates:
        yield "Each random deviate is taken at its mean."
    if gates.houses:
        values = (f"{name} = {str(value).lower()}" for name, value in gates.houses.items())
        yield f"House events: {some(values, 2 * _FEW)}."
    if chosen:
        yield f"The file is read with {', '.join(chosen)}."
    if ignored := [*map(_plural, document.descriptions), *_unused(gates.definitions)]:
        yield f"Ignored in the file: {'; '.join(ignored)}."


def doubts(gates: Gates) -> Iterator[str]:
    """Warn where the result may be lower than the file means it to be."""
    traits, arithmetic = gates.laws.traits, gates.laws.arithmetic
    for trait, line in _DOUBTED.items():
        if trait in traits:
            yield f"for {some(traits[trait])}, {line}: view=mission gives Open-PSA's own value"
    if arithmetic.converted:
        yield (
            f"the units of {some(arithmetic.converted)} are converted to hours, which SCRAM does "
            "not do: check that the values are in the units that they state"
        )
    if arithmetic.unconverted:
        yield (
            f"in arithmetic, the values of {some(arithmetic.unconverted)} count as they are "
            "written, in years or FIT: check that the file converts them to hours"
        )


def _plural(tag: str) -> str:
    return f"{tag.removesuffix('s')}s"


def _unused(definitions: Definitions) -> Iterator[str]:
    """Name the definitions on which the top gate does not rest, kind by kind."""
    unused = [one for one in definitions.all if one not in definitions.used]
    for kind in dict.fromkeys(one.kind for one in unused):
        names = [one.name for one in unused if one.kind == kind]
        noun = kind.replace("-event", " event")
        yield f"the unused {_plural(noun) if len(names) > 1 else noun} {some(names)}"
