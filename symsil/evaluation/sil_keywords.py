"""The keywords that give a SIL target, and their separation from the other settings."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypedDict

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.sil_target import (
    FURTHER_KEYS,
    LEVEL_KEYS,
    SIL_TARGET_KEYS,
    SilTarget,
    read_sil_target,
)
from symsil.quantities.entries import with_rates
from symsil.quantities.expressions import NAME
from symsil.quantities.measures import Measure
from symsil.quantities.parameters import CERTIFICATE, Settings
from symsil.request import Request
from symsil.resolve.voting_resolver import VotingResolver

_CLAIM = re.compile(r"(.+[._])?(sc|certified_sil)")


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
    route: str | None
    """By which the architecture is judged: "1H" (the default), "2H" or "iec61511"."""
    rrf: float | str | None
    """The least risk reduction."""
    mttfs: float | str | None
    """The least mean time between spurious trips, such as "20 years"."""
    sc: int | str | None
    """The systematic capability of every component, 1 to 4."""
    certified_sil: int | str | None
    """The SIL that every component's certificate allows in single use."""


class SettingsWithSilTarget(Settings, SilTargetKeywords, total=False):
    """The keywords of the public functions that judge a result."""


class Limit(str):
    """The text of a flag such as --pfd, which can be nothing but a target."""


class SplitSettings(NamedTuple):
    sil_target: SilTarget | None
    given: dict[str, object]
    """The other settings, under their usual names."""


class Grounds(NamedTuple):
    """What the settings and the model state for a verdict, whatever the measure."""

    target: SilTarget
    """All requirements. It may have none, and then holds only the route."""
    stated: dict[str, object]
    """The keywords of the target that the settings give."""
    claims: dict[str, object]
    """The overrides of `sc` and `certified_sil`, under the user's names."""
    others: dict[str, object]


def read_grounds(request: Request, settings: Mapping[str, object]) -> Grounds:
    """Sort the settings. The level, route, rrf and mttfs each replace only that of the model."""
    keys = [name for name in LEVEL_KEYS if not _is_certified(name, request, settings)]
    further = [name for name in settings if name in FURTHER_KEYS or _CLAIM.fullmatch(str(name))]
    if further:
        symbols = _own_symbols(request, settings)
        further = [n for n in further if n not in symbols or isinstance(settings[n], Limit)]
    keys += [name for name in further if name in FURTHER_KEYS]
    stated = {name: settings[name] for name in keys if settings.get(name) is not None}
    return Grounds(
        target=read_sil_target(stated, request.resolver.sil_target) or SilTarget(),
        stated=stated,
        claims={n: settings[n] for n in further if n not in keys and settings[n] is not None},
        others={name: raw for name, raw in settings.items() if name not in (*keys, *further)},
    )


def _own_symbols(request: Request, settings: Mapping[str, object]) -> set[str]:
    """The names that the model or the settings' expressions use, which may be `rrf` or `sc`."""
    values = [
        one
        for name, raw in settings.items()
        if name not in SIL_TARGET_KEYS and not _CLAIM.fullmatch(str(name))
        for one in (raw if isinstance(raw, list | tuple) else [raw])
    ]
    texts = [str(one) for one in values if isinstance(one, str | sp.Expr)]
    return request.resolver.symbols() | set(NAME.findall(" ".join(texts)))


def split_sil_target(
    request: Request, settings: Mapping[str, object], among: Sequence[Measure] = ()
) -> SplitSettings:
    """Take the target and the claims out of the settings. Where they give none, the model's hold.

    A given requirement that says nothing of the measure is refused, unless it fits another `among`
    those of the run. The model's own is dropped.
    """
    grounds = read_grounds(request, settings)
    level = {name: raw for name, raw in grounds.stated.items() if name in LEVEL_KEYS}
    further = [{name: grounds.stated.get(name)} for name in ("rrf", "mttfs")]
    for requirement in filter(None, map(read_sil_target, (level, *further))):
        if not any(map(requirement.applies_to, (request.measure, *among))):
            requirement.limit(request.measure)  # It raises, as there is no limit for this measure.
    if level and (ambiguous := level.keys() & request.resolver.symbols()):
        raise SymsilError(
            f"{min(ambiguous)} names both a target and a symbol of the model: rename the symbol"
        )
    sil_target = grounds.target.for_measure(request.measure)
    return SplitSettings(sil_target, request.resolver.respelt(grounds.others))


def _is_certified(name: str, request: Request, settings: Mapping[str, object]) -> bool:
    """Whether pfd or pfh is a certificate's figure, as in a voting with no hidden failure rate."""
    value = settings.get(name)
    if name not in CERTIFICATE or value is None or isinstance(value, Limit):
        return False
    if not isinstance(request.resolver, VotingResolver):
        return False
    given = with_rates(request.resolver.respelt(settings), request.resolver.symbols)
    return all(given.get(rate) is None for rate in ("lambda_du", "lambda_d"))
