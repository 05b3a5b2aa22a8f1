"""How a group of copies splits a rate between one channel and the sets of its channels."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import sympy as sp

from symsil.quantities.cause_factors import subset_shares
from symsil.quantities.parameters import BETA_OF
from symsil.records.resolved import ResolvedGroup

Rates = Mapping[str, sp.Expr]


@dataclass
class CauseShares:
    """Splits the rates of one fault tree, and collects the definitions of the factors' shares."""

    name: Callable[[str], sp.Symbol]
    """Gives the symbol for one of our own quantities."""
    definitions: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    meanings: dict[sp.Expr, str] = field(default_factory=dict)

    def split(self, group: ResolvedGroup, betas: Rates, rates: Rates) -> dict[int, Rates]:
        """The rates at which one set of j channels fails, by j. For j = 1, a channel's own.

        A rate goes by its beta, or by the group's factors if there is no such beta.
        """
        shares = {name: self._shares(group, betas.get(BETA_OF[name])) for name in rates}
        sizes = sorted({1}.union(*shares.values()))
        return {
            size: {name: shares[name].get(size, 0) * rate for name, rate in rates.items()}
            for size in sizes
        }

    def _shares(self, group: ResolvedGroup, beta: sp.Expr | None) -> dict[int, sp.Expr]:
        """The share of a rate for one set of channels, by the size of the set."""
        if beta is not None:
            return {1: 1 - beta, group.n: beta}
        if group.factors is None:
            return {1: sp.S.One}
        shares = subset_shares(group.factors.kind, group.factors.values)
        return {size: self._named(share, size, group) for size, share in shares.items()}

    def _named(self, share: sp.Expr, size: int, group: ResolvedGroup) -> sp.Expr:
        """Name the share for the sets of one size, unless it is a number or a symbol."""
        if share.is_Atom:
            return share
        symbol = self.name(f"kappa_{size}__{group.key}" if group.key else f"kappa_{size}")
        self.definitions[symbol] = share
        struck = f"one set of {size} channels" if size > 1 else "one channel alone"
        self.meanings[symbol] = f"share of a rate that fails {struck}"
        return symbol


def sets_with(channel: int, size: int, channels: int) -> Iterator[tuple[int, ...]]:
    """The sets of so many of the channels that hold this one."""
    return (one for one in combinations(range(channels), size) if channel in one)
