"""The table of the kinds of model. A new kind is one resolver and one row here."""

from collections.abc import Callable
from typing import Any

from symsil.model.any_model import read_any_model
from symsil.model.chain import Chain
from symsil.model.structure import Structure
from symsil.model.voting import Voting
from symsil.resolve.chain_resolver import ChainResolver
from symsil.resolve.resolver import Resolver
from symsil.resolve.structure_resolver import StructureResolver
from symsil.resolve.voting_resolver import VotingResolver

RESOLVERS: dict[type, Callable[[Any], Resolver]] = {
    Voting: VotingResolver,
    Structure: StructureResolver,
    Chain: ChainResolver,
}


def resolver_for(target: object, resolve: Callable[[object], object] | None = None) -> Resolver:
    """Make the resolver for a voting such as "2oo3", for a model, or for a model file."""
    if isinstance(target, Resolver):
        return target
    model = target if isinstance(target, tuple(RESOLVERS)) else read_any_model(target, resolve)
    resolver = next(RESOLVERS[kind] for kind in RESOLVERS if isinstance(model, kind))(model)
    if isinstance(model, Voting) and isinstance(target, str):
        resolver.written = target
    return resolver
