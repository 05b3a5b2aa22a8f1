"""A model as handbooks see it: voted groups of channels, in series."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from symsil.errors import quote
from symsil.fault_tree.listed_causes import geometric_mean
from symsil.quantities.parameters import BETA_OF, default_value, input_of
from symsil.records.resolved import ResolvedComponent, ResolvedGroup, nodes_of
from symsil.resolve.case import Case

Channel = tuple[ResolvedComponent, ...]
_RATES = tuple(BETA_OF)


def value(part: ResolvedComponent, name: str) -> sp.Expr:
    return input_of(part.inputs, name)


def total(channel: Channel, *rates: str) -> sp.Expr:
    return sp.Add(*(value(part, rate) for part in channel for rate in rates))


@dataclass(frozen=True)
class HandbookGroup:
    name: str
    key: str
    k: int
    channels: tuple[Channel, ...]
    listed: Mapping[str, sp.Expr] | None = None
    """The betas of members that are listed, and not copies."""
    staggered: bool = False

    @property
    def n(self) -> int:
        return len(self.channels)

    @property
    def order(self) -> int:
        return self.n - self.k + 1

    @property
    def parts(self) -> list[ResolvedComponent]:
        return list(dict.fromkeys(part for channel in self.channels for part in channel))

    def beta(self, part: ResolvedComponent, name: str) -> sp.Expr:
        """The share that a common cause takes out of this part's rate."""
        return value(part, name) if self.listed is None and self.n > 1 else sp.S.Zero

    def common(self, beta: str, *rates: str, times: str | None = None) -> sp.Expr:
        """The common-cause rate, times an interval or a repair time if that is named.

        Unlike channels give the geometric mean of their rates and the arithmetic mean of their
        times (Glæsner 2017, 4-10).
        """
        if self.listed is None:
            return sp.Add(
                *(
                    self.beta(p, beta) * total((p,), *rates) * (value(p, times) if times else 1)
                    for p in self.channels[0]
                )
            )
        spans = (
            [value(part, times) for part in self.parts if times in part.inputs]
            if times
            else [sp.S.One]
        )
        mean = geometric_mean([total(channel, *rates) for channel in self.channels])
        return self.listed.get(beta, 0) * mean * sp.Add(*spans) / max(1, len(spans))

    def merged(self) -> dict[str, sp.Expr] | None:
        """A channel as one component, if all are copies whose parts differ in rates alone."""
        if self.listed is not None:
            return None
        found = {name: total(self.channels[0], name) for name in _RATES}
        for part in self.channels[0]:
            for name, given in part.inputs.items():
                is_rate = name in (*_RATES, "lambda_d", "lambda_sd", "dc")
                if not is_rate and found.setdefault(name, given) != given:
                    return None
        betas = {name: sp.S.Zero for name in ("beta", "beta_d", "beta_s", "beta_r") if self.n == 1}
        always = ("tau", "mrt", "mttr", "beta", "beta_d", "beta_s", "ptc")
        return {name: default_value(name) for name in always} | found | betas


def is_channel(item: ResolvedComponent | ResolvedGroup) -> bool:
    return isinstance(item, ResolvedComponent) or (
        item.series and all(map(is_channel, item.members))
    )


def handbook_groups(case: Case) -> list[HandbookGroup] | str:
    """The groups; or else what keeps the model from being a series of them."""
    votes = [node for node in nodes_of(case.model) if isinstance(node, ResolvedGroup)]
    if shared := [
        m.name for m, count in Counter(m for v in votes for m in v.members).items() if count > 1
    ]:
        return f"shared items, such as {quote(shared[0])}"

    def parts(item: ResolvedComponent | ResolvedGroup) -> Channel:
        return tuple(node for node in nodes_of(item) if isinstance(node, ResolvedComponent))

    def groups(item: ResolvedComponent | ResolvedGroup) -> Iterator[HandbookGroup | str]:
        if isinstance(item, ResolvedComponent):
            yield HandbookGroup(item.name, item.key, 1, ((item,),))
        elif item.series:
            for member in item.members:
                yield from groups(member)
        elif all(map(is_channel, item.members)):
            channels = tuple(map(parts, item.members)) * (item.n if item.copies else 1)
            shifted = (
                len({value(part, "offset") for part in parts(item) if "tau" in part.inputs}) > 1
            )
            staggered = shifted or (not item.copies and "staggered" in item.options.values())
            yield HandbookGroup(
                item.name,
                item.key,
                item.k,
                channels,
                None if item.copies else item.inputs,
                staggered,
            )
        else:
            yield f"a vote over redundant groups, as in {quote(item.name)}"

    found = list(groups(nodes_of(case.model)[-1]))
    return next((one for one in found if isinstance(one, str)), None) or [
        g for g in found if isinstance(g, HandbookGroup)
    ]
