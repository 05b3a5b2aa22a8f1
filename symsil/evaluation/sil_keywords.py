"""The keywords that give a SIL target, and their separation from the other settings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypedDict

from symsil.errors import SymsilError
from symsil.model.sil_target import SIL_TARGET_KEYS, SilTarget, read_sil_target
from symsil.quantities.measures import Measure
from symsil.quantities.parameters import Settings
from symsil.request import Request


class SilTargetKeywords(TypedDict, total=False):
    """The ways to give a target to meet: one of the first three, or both frequencies."""

    sil: int | str | None
    """1 to 4."""
    pfd: float | str | None
    """The highest PFDavg."""
    pfh: float | str | None
    """The highest PFH, per hour."""
    tolerable_frequency: float | str | None
    """Of the hazardous event, such as "1e-4/yr"."""
    demand_frequency: float | str | None
    """Of demands on the function, such as "0.1/yr"."""


class SettingsWithSilTarget(Settings, SilTargetKeywords, total=False):
    """The keywords of the public functions that judge a result."""


class SplitSettings(NamedTuple):
    sil_target: SilTarget | None
    given: dict[str, object]
    """The other settings, under their usual names."""


def split_sil_target(
    request: Request, settings: Mapping[str, object], among: Sequence[Measure] = ()
) -> SplitSettings:
    """Take the SIL target out of the settings. If they have none, the model's own holds.

    A given target that says nothing of the measure is refused, unless it fits another `among`
    those of the run. The model's own is dropped.
    """
    sil_target = read_sil_target({name: settings.get(name) for name in SIL_TARGET_KEYS})
    if sil_target is None:
        sil_target = request.resolver.sil_target
    else:
        if not any(map(sil_target.applies_to, among)):
            sil_target.limit(request.measure)  # It raises if there is no limit for this measure.
        stated = {name for name in SIL_TARGET_KEYS if settings.get(name) is not None}
        if ambiguous := stated & request.resolver.symbols():
            raise SymsilError(
                f"{min(ambiguous)} names both a target and a symbol of the model: rename the symbol"
            )
    if sil_target and not sil_target.applies_to(request.measure):
        sil_target = None
    given = {name: value for name, value in settings.items() if name not in SIL_TARGET_KEYS}
    return SplitSettings(sil_target, request.resolver.respelt(given))
