"""The keywords that give a SIL target, and their separation from the other settings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypedDict

from symsil.errors import SymsilError
from symsil.model.sil_target import SIL_TARGET_KEYS, SilTarget, read_sil_target
from symsil.quantities.entries import with_rates
from symsil.quantities.measures import Measure
from symsil.quantities.parameters import CERTIFICATE, DANGEROUS_RATES, Settings
from symsil.request import Request
from symsil.resolve.voting_resolver import VotingResolver


class SilTargetKeywords(TypedDict, total=False):
    """The ways to give a target to meet: `sil`, `pfd`, `pfh`, or both frequencies.

    `pfd` and `pfh` are among the Settings, as a certificate's figures have the same names.
    """

    sil: int | str | None
    """1 to 4."""
    tolerable_frequency: float | str | None
    """Of the hazardous event, such as "1e-4/yr"."""
    demand_frequency: float | str | None
    """Of demands on the function, such as "0.1/yr"."""


class SettingsWithSilTarget(Settings, SilTargetKeywords, total=False):
    """The keywords of the public functions that judge a result."""


class Limit(str):
    """The text of a flag such as --pfd, which can be nothing but a target."""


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
    keys = [name for name in SIL_TARGET_KEYS if not _is_certified(name, request, settings)]
    sil_target = read_sil_target({name: settings.get(name) for name in keys})
    if sil_target is None:
        sil_target = request.resolver.sil_target
    else:
        if not any(map(sil_target.applies_to, among)):
            sil_target.limit(request.measure)  # It raises if there is no limit for this measure.
        stated = {name for name in keys if settings.get(name) is not None}
        if ambiguous := stated & request.resolver.symbols():
            raise SymsilError(
                f"{min(ambiguous)} names both a target and a symbol of the model: rename the symbol"
            )
    if sil_target and not sil_target.applies_to(request.measure):
        sil_target = None
    given = {name: value for name, value in settings.items() if name not in keys}
    return SplitSettings(sil_target, request.resolver.respelt(given))


def _is_certified(name: str, request: Request, settings: Mapping[str, object]) -> bool:
    """Whether pfd or pfh is a certificate's figure, as in a voting with no dangerous rate."""
    value = settings.get(name)
    if name not in CERTIFICATE or value is None or isinstance(value, Limit):
        return False
    if not isinstance(request.resolver, VotingResolver):
        return False
    given = with_rates(request.resolver.respelt(settings), request.resolver.symbols)
    return all(given.get(rate) is None for rate in DANGEROUS_RATES)
